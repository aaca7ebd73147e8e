package channel

import (
	"strings"
	"time"
	"unicode"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Message is what is sent. Its texts may have anything that a user wrote.
type Message struct {
	// ID is the same in every attempt.
	ID string
	// Type and At are the event's.
	Type    string
	At      time.Time
	Subject string
	Lines   []string
	// Link may be empty.
	Link  string
	Facts Facts
	// Attachments go only by e-mail.
	Attachments []Attachment
}

// Attachment is a file, with its media type.
type Attachment struct {
	Name, Type string
	Content    []byte
}

// Facts are the figures of a message, for a program that receives it.
type Facts struct {
	Monitor   string       `json:"monitor,omitempty"`
	Title     string       `json:"title,omitempty"`
	Source    string       `json:"source,omitempty"`
	Channel   string       `json:"channel,omitempty"`
	Threshold string       `json:"threshold,omitempty"`
	Indicator string       `json:"indicator,omitempty"`
	Direction string       `json:"direction,omitempty"`
	Level     *float64     `json:"level,omitempty"`
	Date      *series.Date `json:"date,omitempty"`
	Value     *float64     `json:"value,omitempty"`
	Since     *series.Date `json:"since,omitempty"`
	Reason    string       `json:"reason,omitempty"`
	Change    *Change      `json:"change,omitempty"`
}

// Change is how the indicator got to its value.
type Change struct {
	From   series.Date `json:"from"`
	Before float64     `json:"before"`
	// Parts are those that moved most, largest first.
	Parts []Part `json:"parts"`
}

// Part is one part of a Change.
type Part struct {
	Part   string  `json:"part"`
	Change float64 `json:"change"`
}

// These lengths, in bytes, keep a message within the 28 KB that Teams takes.
const (
	longestSubject = 300
	longestLine    = 1500
)

// plain returns the message with texts that are single lines of bounded length.
func (m Message) plain() Message {
	m.Subject = plainLine(m.Subject, longestSubject)
	lines := make([]string, len(m.Lines))
	for i, line := range m.Lines {
		lines[i] = plainLine(line, longestLine)
	}
	m.Lines = lines
	return m
}

func plainLine(text string, longest int) string {
	text = strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, text)
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return text
}

// body is all of the message but its subject and link.
func (m Message) body() string { return strings.Join(m.Lines, "\n") }

// footer lets a reader tell a repeat.
func (m Message) footer() string {
	return "sysrisk notice " + m.ID + ", recorded " + m.At.UTC().Format("2006-01-02 15:04:05 UTC")
}

package mailings

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/briefing"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

const (
	// firstRetry doubles with each further failure, up to longestRetry.
	firstRetry   = 30 * time.Second
	longestRetry = 30 * time.Minute
	// lateAfter is the delay that a mail owns up to.
	lateAfter = 15 * time.Minute
	// sendLimit keeps one briefing from holding up the others for good.
	sendLimit = 5 * time.Minute
	// recordLimit is how long a stopping server tries to record a mail that has gone out.
	recordLimit = 5 * time.Second
)

func (m *Mailings) sweep(ctx context.Context) error {
	ids, err := m.db.DueBriefings(ctx)
	for _, id := range ids {
		err = errors.Join(err, m.db.WithBriefing(ctx, id, func(b *store.SavedBriefing) error { return m.sendDue(ctx, b) }))
	}
	return err
}

// sendDue sends before it records, so a death in between gives a repeat, under the same
// Message-ID, and never a loss. One mail stands for all the due times that have passed.
func (m *Mailings) sendDue(ctx context.Context, b *store.SavedBriefing) error {
	saved, err := savedOf(b)
	if err != nil {
		return err
	}
	when, err := saved.schedule()
	if err != nil {
		return err
	}
	started := m.db.Now()
	l := letter{SavedMailing: saved, messageID: b.MessageID}
	if b.CoveredThrough != nil && b.CoveredThrough.Before(started) {
		l.since = *b.CoveredThrough
	}
	if started.Sub(b.DueAt) > lateAfter {
		l.apology = "This briefing is late: it was due on " + b.DueAt.In(when.zone).Format("2 Jan 2006 at 15:04 MST") + "."
	}
	outcome := m.send(ctx, l)
	return m.record(ctx, b.ID, outcome, func(ctx context.Context, tx *store.Tx) error {
		if outcome.Failed {
			return tx.RetryBriefing(ctx, b, min(firstRetry<<min(b.Attempts, 10), longestRetry))
		}
		return tx.AdvanceBriefing(ctx, b, started, when.next(tx.Now()))
	})
}

// SendNow mails one at once, with the changes of a week. It leaves the schedule as it
// is, and does not try again.
func (m *Mailings) SendNow(ctx context.Context, id string) error {
	saved, err := m.Get(ctx, id)
	if err != nil {
		return err
	}
	outcome := m.send(ctx, letter{SavedMailing: saved, messageID: rand.Text()})
	err = m.record(ctx, id, outcome, func(ctx context.Context, tx *store.Tx) error {
		return tx.Audit(ctx, "briefing.send", id, outcome.Error)
	})
	if err == nil && outcome.Failed {
		return fault.Conflictf("the briefing was not sent: %s", outcome.Error)
	}
	return err
}

// record leaves out a failure that only comes of stopping.
func (m *Mailings) record(ctx context.Context, id string, outcome store.BriefingOutcome, more func(context.Context, *store.Tx) error) error {
	if outcome.Failed && ctx.Err() != nil {
		return ctx.Err()
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordLimit)
	defer cancel()
	return m.db.Write(ctx, func(tx *store.Tx) error {
		if err := tx.RecordBriefing(ctx, id, outcome); err != nil {
			return err
		}
		return more(ctx, tx)
	})
}

// letter is one mail to send.
type letter struct {
	SavedMailing
	messageID string
	// since is zero for a week before.
	since   time.Time
	apology string
}

func (m *Mailings) send(ctx context.Context, l letter) store.BriefingOutcome {
	ctx, cancel := context.WithTimeout(ctx, sendLimit)
	defer cancel()
	var warning string
	// The sweep has no server of requests above it to survive a panic.
	err := parallel.Contain(func() (err error) {
		warning, err = m.deliver(ctx, l)
		return err
	})
	if err == nil {
		m.maker.Log.Info("briefing mailed", "briefing", l.ID, "channel", l.Channel)
		return store.BriefingOutcome{Error: warning}
	}
	m.maker.Log.Warn("could not mail a briefing", "briefing", l.ID, "channel", l.Channel, "error", err)
	if failure, ok := errors.AsType[*channel.Failure](err); ok {
		return store.BriefingOutcome{Failed: true, Error: failure.Reason}
	}
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return store.BriefingOutcome{Failed: true, Error: known.Message}
	}
	return store.BriefingOutcome{Failed: true, Error: "the briefing could not be made: the server's log has the cause"}
}

func (m *Mailings) deliver(ctx context.Context, l letter) (warning string, err error) {
	through, err := m.channel(l.Channel)
	if err != nil {
		return "", err
	}
	b, err := m.maker.Make(ctx, briefing.Request{Title: l.Title, Monitors: l.Monitors, Cutoff: series.Latest, Since: l.since})
	if err != nil {
		return "", err
	}
	message := messageOf(b, l)
	if m.publicURL != "" {
		message.Link = strings.TrimSuffix(m.publicURL+"/#/briefing?"+url.Values{"monitors": l.Monitors}.Encode(), "?")
	}
	for _, format := range l.Attachments {
		var file bytes.Buffer
		if err := b.Write(&file, format); err != nil {
			return "", err
		}
		message.Attachments = append(message.Attachments, channel.Attachment{Name: b.FileName(format), Type: format.ContentType(), Content: file.Bytes()})
	}
	return through.Send(ctx, message)
}

// messageOf puts the summary in the body, for a reader who opens no attachment.
func messageOf(b *briefing.Briefing, l letter) channel.Message {
	message := channel.Message{ID: "briefing-" + l.messageID, At: b.At, Subject: b.Caption()}
	switch b.Verdict.Tone {
	case figure.Bad:
		message.Subject += ": a threshold is breached"
	case figure.Warn:
		message.Subject += ": not all is known"
	}
	lines := []string{b.Verdict.Text, "", b.Dateline()}
	if b.Simulated {
		lines = append(lines, briefing.SimulatedNote)
	}
	if l.apology != "" {
		lines = append(lines, l.apology)
	}
	for _, topic := range b.Summary {
		lines = append(lines, "", topic.Heading)
		for _, sentence := range topic.Sentences {
			lines = append(lines, "- "+sentence)
		}
	}
	message.Lines = lines
	return message
}

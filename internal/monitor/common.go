package monitor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Common is the part of a definition that all kinds share.
type Common struct {
	Kind       string       `json:"kind"`
	Title      string       `json:"title,omitempty" maxLength:"300" basic:"true"`
	Group      string       `json:"group,omitempty" maxLength:"100" doc:"A heading to list it under in the overview, such as a country."`
	From       *series.Date `json:"from,omitempty" format:"date" doc:"First date of the sample." label:"Sample from"`
	Through    *series.Date `json:"through,omitempty" format:"date" doc:"Last date of the sample." label:"Sample through"`
	AsOf       string       `json:"as_of,omitempty" doc:"Freezes the inputs as they were known at this date or time." label:"Freeze as of"`
	ReceivedBy string       `json:"received_by,omitempty" doc:"Also leaves out whatever the service stored after this time, whatever its vintage."`
	Thresholds []Threshold  `json:"thresholds,omitempty" maxItems:"100" basic:"true"`
	Notify     []string     `json:"notify,omitempty" maxItems:"20" doc:"Channels for its notices, in place of the default ones. An empty list tells nobody. GET /v1/channels lists them." label:"Who is told of this monitor" picks:"channels"`
	Renamed    Renamings    `json:"renamed,omitempty" doc:"Series that have been renamed, which the monitor goes on knowing by their former ids. A rename fills this in." label:"Renamed series"`
	RealTime   *Schedule    `json:"real_time,omitempty" doc:"Replays what the monitor would have had on past days, with the data of then." label:"Real-time replay"`
	// Tolerance holds for the inputs that set none of their own.
	Tolerance
}

// Shared implements Definition for the types that embed Common.
func (c *Common) Shared() *Common { return c }

// Sample is the span from From through Through.
func (c *Common) Sample() series.Span { return SpanOf(c.From, c.Through) }

// SpanOf returns the span between two dates, either of which may be left open.
func SpanOf(from, through *series.Date) series.Span {
	span := series.AllDates
	if from != nil {
		span.From = *from
	}
	if through != nil {
		span.Through = *through
	}
	return span
}

// CheckSpan returns a fault about field, which holds the span's end, if that is before its start.
func CheckSpan(field string, span series.Span) error {
	if span.From > span.Through {
		return fault.Invalidf(field, "%s is before from, %s", span.Through, span.From)
	}
	return nil
}

// Cutoff selects the data that the monitor reads.
func (c *Common) Cutoff() (series.Cutoff, error) { return ParseCutoff(c.AsOf, c.ReceivedBy) }

// Bounded reports whether the monitor has an end that later data does not move.
func (c *Common) Bounded() bool { return c.Through != nil || c.AsOf != "" || c.ReceivedBy != "" }

// JudgedBy returns the day at which the monitor's time stops, or series.Never.
func (c *Common) JudgedBy() series.Date {
	day := series.Never
	if c.Through != nil {
		day = *c.Through
	}
	if cutoff, err := c.Cutoff(); err == nil && cutoff.Frozen() {
		day = min(day, series.DateOf(cutoff.Moment().UTC()))
	}
	return day
}

// ParseCutoff reads as_of and received_by, either of which may be empty.
func ParseCutoff(asOf, receivedBy string) (series.Cutoff, error) {
	cutoff := series.Latest
	if asOf != "" {
		moment, err := ParseMoment("as_of", asOf)
		if err != nil {
			return cutoff, err
		}
		cutoff.AsOf = moment.End
	}
	if receivedBy != "" {
		moment, err := ParseMoment("received_by", receivedBy)
		if err != nil {
			return cutoff, err
		}
		cutoff.ReceivedBy = moment.End
	}
	return cutoff, nil
}

// ParseMoment reads a date or time, or returns a fault about field.
func ParseMoment(field, text string) (series.Moment, error) {
	moment, err := series.ParseMoment(text)
	if err != nil {
		return series.Moment{}, fault.Invalidf(field, "%v", err)
	}
	return moment, nil
}

// Check finds the faults of a decoded definition.
func Check(d Definition) error {
	c := d.Shared()
	if err := CheckSpan("through", c.Sample()); err != nil {
		return err
	}
	if _, err := c.Cutoff(); err != nil {
		return err
	}
	if err := cmp.Or(c.check(""), c.Renamed.check(), EstimatingOf(d).check(), checkSchedules(d), d.Check()); err != nil {
		return err
	}
	names := Names{}
	for i, t := range c.Thresholds {
		field := fmt.Sprintf("thresholds[%d]", i)
		if err := names.Claim(field+".name", t.Name); err != nil {
			return err
		}
		if err := t.check(field, d); err != nil {
			return err
		}
	}
	return nil
}

// Find returns the position of an indicator, or a fault about field.
func (l Layout) Find(field, indicator string) (int, error) {
	at := slices.Index(l.Indicators, indicator)
	if at < 0 {
		return 0, fault.Invalidf(field, "there is no indicator %q: use one of %s", indicator, List(l.Indicators))
	}
	return at, nil
}

// Names are the names that are taken in one list of a definition.
type Names map[string]bool

// RowNames returns the names that every row takes beside its indicators, with some more.
func RowNames(more ...string) Names {
	names := Names{"date": true, "provisional": true}
	for _, name := range more {
		names[name] = true
	}
	return names
}

// ClaimAll takes some names, or returns a fault about field.
func (n Names) ClaimAll(field string, names []string) error {
	for _, name := range names {
		if err := n.Claim(field, name); err != nil {
			return err
		}
	}
	return nil
}

// Claim takes a name, or returns a fault about field.
func (n Names) Claim(field, name string) error {
	if strings.TrimSpace(name) == "" || strings.ContainsFunc(name, unicode.IsControl) {
		return fault.Invalidf(field, "%q is not a name: use printable text", name)
	}
	if n[name] {
		return fault.Invalidf(field, "the name %q is taken: give another", name)
	}
	n[name] = true
	return nil
}

// List joins names for a message, and cuts a long list short.
func List(names []string) string {
	const most = 50
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

func count(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}

package report

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Headline is the newest value of an indicator, as people are shown it.
type Headline struct {
	Indicator   string       `json:"indicator"`
	Label       string       `json:"label"`
	Units       string       `json:"units"`
	Risk        monitor.Risk `json:"risk" enum:"higher,lower,neither"`
	Reading     string       `json:"reading"`
	Value       float64      `json:"value" doc:"The served value times the factor of its label's shown, if it has one."`
	Text        string       `json:"text" doc:"The value, rounded."`
	Date        series.Date  `json:"date" format:"date" doc:"Of its row."`
	Period      string       `json:"period" doc:"The period that it is about."`
	Provisional bool         `json:"provisional"`
	Change      *Change      `json:"change,omitempty"`
}

// Change is a headline's since the last publication in which it was another, or
// if there was none, since the period before.
type Change struct {
	Before      float64    `json:"before"`
	Period      string     `json:"period" doc:"The period that the value before is about."`
	PublishedAt *time.Time `json:"published_at,omitempty" doc:"When that was published, if it was a headline."`
	Direction   string     `json:"direction" enum:"up,down,none"`
	Riskier     *bool      `json:"riskier,omitempty" doc:"Whether the change means more risk. Absent if it means neither more nor less, or if a revision of the value before has turned it round."`
	Text        string     `json:"text" doc:"Such as: down 0.340 from 0.850, as published on 3 Mar 2026."`
}

// Newest returns the headline's value.
func (h *Headline) Newest() Value { return Value{h.Date, h.Period, h.Value, h.Provisional} }

// Value is one of an indicator's, as people are shown it.
type Value struct {
	// Date is of its row, and Period is the one that it is about.
	Date        series.Date
	Period      string
	Number      float64
	Provisional bool
}

// MarkedPeriod is the period, with a mark if the value is provisional.
func (v Value) MarkedPeriod() string {
	if v.Provisional {
		return v.Period + " (provisional)"
	}
	return v.Period
}

// headlineOf returns nil if the headline has no value.
func headlineOf(ctx context.Context, s *monitor.Subject) (*Headline, error) {
	label, _ := s.Shown(s.Headline)
	newest, err := NewestValue(ctx, s, s.Headline)
	if newest == nil {
		return nil, err
	}
	h := &Headline{
		Indicator: s.Headline, Label: opening(label.Text), Units: label.Units, Risk: label.Risk, Reading: label.Reading,
		Value: newest.Number, Text: figure.Number(newest.Number), Date: newest.Date, Period: newest.Period, Provisional: newest.Provisional,
	}
	before, publishedAt, err := lastOther(ctx, s, *newest)
	if fault.Is(err, fault.Gone) {
		return h, nil // The change since the period before could point the other way.
	}
	var withdrawal string
	if before != nil && before.Date > newest.Date && before.Period != newest.Period {
		// A change from a later period to an earlier one would point the wrong way.
		withdrawal = "; there is no longer a value for " + before.Period
		before = nil
		publishedAt = nil
	}
	if before == nil && err == nil {
		before, err = newestValue(ctx, s, s.Published, s.Headline, newest.Period)
	}
	if before == nil {
		return h, err
	}
	step, err := StepTo(ctx, s, h, *before)
	h.Change = &Change{
		Before: before.Number, Period: before.Period, PublishedAt: publishedAt,
		Direction: step.direction(), Riskier: step.riskier(), Text: step.phrase(publishedAt) + withdrawal,
	}
	return h, err
}

// NewestValue returns the last of an indicator that is no projection, or nil.
func NewestValue(ctx context.Context, s *monitor.Subject, indicator string) (*Value, error) {
	return newestValue(ctx, s, s.Published, indicator, "")
}

// newestValue returns that of some publication of the subject, leaving out those about one period.
func newestValue(ctx context.Context, s *monitor.Subject, p *monitor.Published, indicator, notAbout string) (*Value, error) {
	position := slices.Index(p.Indicators, indicator)
	if position < 0 {
		return nil, nil
	}
	label, factor := s.Shown(indicator)
	row, err := p.LastRow(ctx, min(p.LastDate, p.ProjectedFrom(indicator)-1), position, 1, func(row monitor.Row) bool {
		return !math.IsNaN(row.Numbers[0]) && label.Period(p.Calendar(), row.Date) != notAbout
	})
	if row == nil {
		return nil, err
	}
	return &Value{row.Date, label.Period(p.Calendar(), row.Date), factor * row.Numbers[0], p.ProvisionalAmong([]string{indicator})(row.Date)}, nil
}

// lastOther looks for the last publication of the same model whose headline was
// another. A new title or an unrelated input publishes too, and must not hide a fall.
func lastOther(ctx context.Context, s *monitor.Subject, newest Value) (*Value, *time.Time, error) {
	const mostPublications = 50
	p := s.Published
	for range mostPublications {
		var err error
		p, err = p.At(ctx, p.PublishedAt.Add(-time.Microsecond))
		if p == nil || p.Model != s.Model {
			return nil, nil, err
		}
		then, err := newestValue(ctx, s, p, s.Headline, "")
		if then == nil {
			return nil, nil, err
		}
		if then.Period != newest.Period || Difference(newest.Number, then.Number) != 0 {
			return then, new(p.PublishedAt.UTC()), nil
		}
	}
	return nil, nil, nil
}

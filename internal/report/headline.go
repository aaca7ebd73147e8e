package report

import (
	"context"
	"fmt"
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
	Riskier     *bool      `json:"riskier,omitempty" doc:"Whether the change means more risk. Absent if it means neither more nor less."`
	Text        string     `json:"text" doc:"Such as: down 0.340 from 0.850, as published on 3 Mar 2026."`
}

// usualReach is how many periods an indicator may ordinarily end before its monitor's newest row.
const usualReach = 8

// value is an indicator's, as shown.
type value struct {
	date   series.Date
	period string
	number float64
}

// HeadlineOf returns the newest value of an indicator with its change, or nil if it has no value.
func HeadlineOf(ctx context.Context, s *monitor.Subject, indicator string) (*Headline, error) {
	label, _ := s.Shown(indicator)
	newest, err := newestValue(ctx, s, s.Revision, indicator, "")
	if newest == nil {
		return nil, err
	}
	h := &Headline{
		Indicator: indicator, Label: opening(label.Text), Units: label.Units, Risk: label.Risk, Reading: label.Reading,
		Value: newest.number, Text: figure.Number(newest.number), Date: newest.date, Period: newest.period,
		Provisional: s.ProvisionalAmong([]string{indicator})(newest.date),
	}
	before, publishedAt, err := lastOther(ctx, s, indicator, *newest)
	var remark string
	if before != nil && before.date > newest.date && before.period != newest.period {
		// A change from a later period to an earlier one would point the wrong way.
		remark = "; there is no longer a value for " + before.period
		before = nil
		publishedAt = nil
	}
	if before == nil && err == nil {
		before, err = newestValue(ctx, s, s.Revision, indicator, newest.period)
	}
	if before == nil {
		return h, err
	}
	if publishedAt != nil && before.period != newest.period {
		remark, err = revisedSince(ctx, s, indicator, *before)
	}
	h.Change = changeOf(h, *before, publishedAt)
	h.Change.Text += remark
	return h, err
}

// revisedSince says what an earlier headline's row has now, if a reader would see the difference.
func revisedSince(ctx context.Context, s *monitor.Subject, indicator string, then value) (string, error) {
	history, err := s.History(ctx, series.Span{From: then.date, Through: then.date}, indicator)
	if err != nil || history.Shown(indicator).Empty() {
		return "", err
	}
	if now := figure.Number(history.Shown(indicator)[0]); now != figure.Number(then.number) {
		return " (since revised to " + now + ")", nil
	}
	return "", nil
}

// newestValue returns that of a revision, leaving out those about one period, or nil.
func newestValue(ctx context.Context, s *monitor.Subject, revision *monitor.Revision, indicator, notAbout string) (*value, error) {
	position := slices.Index(revision.Indicators, indicator)
	if position < 0 {
		return nil, nil
	}
	label, factor := s.Shown(indicator)
	through := min(revision.LastDate, revision.ProjectedFrom(indicator)-1)
	for _, from := range []series.Date{max(revision.Frequency.Add(through, -usualReach), series.MinDate), series.MinDate} {
		list, err := s.Archive.RowsOf(ctx, revision, series.Span{From: from, Through: through}, position, 1)
		if err != nil {
			return nil, err
		}
		for _, row := range slices.Backward(list) {
			if row.Withheld || math.IsNaN(row.Numbers[0]) {
				continue
			}
			if period := label.Period(revision.Calendar(), row.Date); period != notAbout {
				return &value{row.Date, period, factor * row.Numbers[0]}, nil
			}
		}
	}
	return nil, nil
}

// lastOther looks for the last publication of the same model whose headline was
// another. A new title or an unrelated input publishes too, and must not hide a fall.
func lastOther(ctx context.Context, s *monitor.Subject, indicator string, newest value) (*value, *time.Time, error) {
	const mostPublications = 50
	revision := s.Revision
	for range mostPublications {
		var err error
		revision, err = s.Archive.RevisionAt(ctx, s.Monitor, revision.PublishedAt.Add(-time.Microsecond))
		if fault.Is(err, fault.Gone) {
			return nil, nil, nil
		}
		if revision == nil || revision.Model != s.Model {
			return nil, nil, err
		}
		then, err := newestValue(ctx, s, revision, indicator, "")
		if then == nil {
			return nil, nil, err
		}
		if then.period != newest.period || !EqualButForRounding(then.number, newest.number) {
			return then, new(revision.PublishedAt.UTC()), nil
		}
	}
	return nil, nil, nil
}

// EqualButForRounding reports whether two values differ by too little to call a change.
func EqualButForRounding(a, b float64) bool {
	return math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b))
}

func changeOf(h *Headline, before value, publishedAt *time.Time) *Change {
	c := &Change{Before: before.number, Period: before.period, PublishedAt: publishedAt, Direction: "none"}
	was, _ := figure.Apart(before.number, h.Value)
	c.Text = "unchanged from " + before.period
	if !EqualButForRounding(before.number, h.Value) {
		rose := h.Value > before.number
		c.Direction = "down"
		if rose {
			c.Direction = "up"
		}
		if h.Risk != monitor.Neither {
			c.Riskier = new(rose == (h.Risk == monitor.Higher))
		}
		c.Text = fmt.Sprintf("%s %s from %s", c.Direction, figure.Number(math.Abs(h.Value-before.number)), was)
		if before.period != h.Period {
			c.Text += " for " + before.period
		}
	}
	if publishedAt != nil && before.period == h.Period {
		c.Text += ", as published on " + figure.Day(series.DateOf(*publishedAt))
	}
	return c
}

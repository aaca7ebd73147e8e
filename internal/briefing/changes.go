package briefing

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Shift is a headline's change over the time that the briefing covers, as people are shown it.
type Shift struct {
	Before    float64     `json:"before"`
	Date      series.Date `json:"date" format:"date" doc:"Of the row that the value before is from."`
	Period    string      `json:"period" doc:"The period that the value before is about."`
	Published bool        `json:"published" doc:"The value before had been published then. If not, it is from the history as it is now."`
	Change    float64     `json:"change"`
	Size      float64     `json:"size" doc:"Of the change, in standard deviations of the headline's history. It ranks the monitors."`
	Text      string      `json:"text"`
}

func (w *writer) findChanges(ctx context.Context) error {
	past := report.New(ctx, w.DB, w.Engine, w.request.Cutoff.And(series.Cutoff{AsOf: w.request.Since, ReceivedBy: series.EndOfTime}))
	then, err := past.Card(ctx, w.ID)
	isGone := fault.Is(err, fault.Gone)
	if err != nil && !isGone && !fault.Is(err, fault.NotFound) {
		return err
	}
	if then != nil && then.Subject != nil {
		w.findEdits(then)
	}
	lack := ""
	switch {
	case isGone:
		lack = "The retention has removed what the monitor had published by " + dayOf(w.request.Since)
		w.Gaps = append(w.Gaps, lack+", so revisions, and edits of thresholds, since then can't be shown.")
	case then == nil || then.Subject == nil:
		lack = "The monitor had published nothing by " + dayOf(w.request.Since)
	case then.Subject.Model != w.Subject.Model:
		lack = "The monitor's model has been changed since " + dayOf(w.request.Since)
	}
	if err := w.findCrossings(ctx, then, isGone); err != nil || w.Headline == nil {
		return err
	}
	if lack != "" {
		then = nil
	}
	if err := w.findShift(ctx, then); err != nil {
		return err
	}
	switch {
	case w.Shift == nil && lack == "":
		w.changes = []string{"It had no value then to compare with."}
	case w.Shift == nil:
		w.changes = []string{lack + ", so there is nothing to compare with."}
	default:
		w.changes = []string{w.Shift.Text}
		if err := w.findParts(ctx); err != nil {
			return err
		}
		if lack != "" {
			w.changes = append(w.changes, lack+", so the earlier value is from its history as it is now.")
		}
	}
	return nil
}

// findShift compares with what had been published. If then is nil, it goes by the dates of the history.
func (w *writer) findShift(ctx context.Context, then *report.Card) error {
	s := w.Subject
	now := w.Headline
	history, err := s.History(ctx, series.Span{From: series.MinDate, Through: now.Date}, now.Indicator)
	if err != nil {
		return err
	}
	since := series.DateOf(w.request.Since.UTC())
	var before *report.Value
	var values []float64
	for i, value := range history.Shown(now.Indicator) {
		if math.IsNaN(value) {
			continue
		}
		values = append(values, value)
		if history.Dates[i] <= since && now.Date > since {
			before = &report.Value{Date: history.Dates[i], Number: value}
		}
	}
	if then != nil {
		before, err = report.NewestValue(ctx, then.Subject, now.Indicator)
	} else if before != nil {
		before.Period = s.Labels.Of(now.Indicator).Period(s.Calendar(), before.Date)
	}
	if before == nil {
		return err
	}
	step, err := report.StepTo(ctx, s, now, *before)
	if err != nil {
		return err
	}
	if math.IsInf(step.Change(), 0) {
		return fault.Conflictf("the change is too large to write")
	}
	w.Shift = &Shift{Before: before.Number, Date: before.Date, Period: before.Period, Published: then != nil, Change: step.Change(), Text: step.Sentences()}
	if size := math.Abs(step.Change()) / stat.StdDev(values, nil); figure.IsNumber(size) {
		w.Shift.Size = size
	}
	return nil
}

// findParts names the largest parts of the shift. The history splits the change between
// its own rows, so a revision of the earlier row is a part by itself.
func (w *writer) findParts(ctx context.Context) error {
	now := w.Headline
	if w.Shift.Change == 0 || w.Shift.Date >= now.Date || !monitor.Explains(w.Subject.Definition, now.Indicator) {
		return nil
	}
	e, err := monitor.Explain(ctx, w.Subject.Published, now.Indicator, w.Shift.Date, now.Date)
	if fault.Is(err, fault.Invalid) {
		return nil // The earlier row has been withdrawn since.
	}
	if err != nil {
		return err
	}
	_, factor := w.Subject.Shown(now.Indicator)
	var parts []string
	for _, move := range e.Largest() {
		parts = append(parts, fmt.Sprintf("%s (%s)", move.Part, figure.Signed(factor*move.Change)))
	}
	if len(parts) > 0 {
		w.changes = append(w.changes, "What moved it most: "+listed(parts)+".")
	}
	if revision := report.Difference(factor*e.Before, w.Shift.Before); revision != 0 && e.From == w.Shift.Date {
		w.changes = append(w.changes, fmt.Sprintf("Of the change, %s is a revision of the earlier value.", figure.Signed(revision)))
	}
	return nil
}

func listed(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

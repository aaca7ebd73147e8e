package briefing

import (
	"context"
	"fmt"
	"math"
	"slices"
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

	// revised is what the history now has in place of Before.
	revised float64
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
	case then == nil || then.Subject == nil:
		lack = "The monitor had published nothing by " + dayOf(w.request.Since)
	case then.Subject.Model != w.Subject.Model:
		lack = "The monitor's model has been changed since " + dayOf(w.request.Since)
	}
	if err := w.findCrossings(ctx, then); err != nil || w.Headline == nil {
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
	var shift *Shift
	var values []float64
	for i, value := range history.Shown(now.Indicator) {
		if math.IsNaN(value) {
			continue
		}
		values = append(values, value)
		if then == nil && history.Dates[i] <= since && now.Date > since {
			shift = &Shift{Before: value, Date: history.Dates[i]}
		}
	}
	if shift != nil {
		shift.Period = s.Labels.Of(now.Indicator).Period(s.Calendar(), shift.Date)
	}
	if then != nil {
		before, err := report.HeadlineOf(ctx, then.Subject, now.Indicator)
		if before == nil {
			return err
		}
		shift = &Shift{Before: before.Value, Date: before.Date, Period: before.Period, Published: true}
	}
	if shift == nil {
		return nil
	}
	shift.revised = shift.Before
	if at := slices.Index(history.Dates, shift.Date); at >= 0 && shift.Period != now.Period {
		if value := history.Shown(now.Indicator)[at]; !math.IsNaN(value) {
			shift.revised = value
		}
	}
	shift.Change = difference(now.Value, shift.Before)
	if math.IsInf(shift.Change, 0) {
		return fault.Conflictf("the change is too large to write")
	}
	if size := math.Abs(shift.Change) / stat.StdDev(values, nil); size <= math.MaxFloat64 {
		shift.Size = size
	}
	shift.Text = join(shiftText(now, shift), revisionText(now, shift))
	w.Shift = shift
	return nil
}

// difference is zero for values that differ only by rounding.
func difference(a, b float64) float64 {
	if report.EqualButForRounding(a, b) {
		return 0
	}
	return a - b
}

func shiftText(now *report.Headline, shift *Shift) string {
	if shift.Change == 0 && shift.Period == now.Period {
		return fmt.Sprintf("%s is unchanged, at %s for %s.", now.Label, figure.WithUnits(now.Text, now.Units), periodOf(now))
	}
	if shift.Change == 0 {
		return fmt.Sprintf("%s is %s for %s, as it was for %s.", now.Label, figure.WithUnits(now.Text, now.Units), periodOf(now), shift.Period)
	}
	verb := "rose"
	if shift.Change < 0 {
		verb = "fell"
	}
	before, after := figure.Apart(shift.Before, now.Value)
	text := fmt.Sprintf("%s %s from %s for %s to %s for %s.", now.Label, verb, before, shift.Period, figure.WithUnits(after, now.Units), periodOf(now))
	if shift.Period == now.Period {
		text = fmt.Sprintf("%s for %s %s from %s to %s.", now.Label, periodOf(now), verb, before, figure.WithUnits(after, now.Units))
	}
	switch {
	case now.Risk == monitor.Neither || shift.turned(now.Value):
		return text
	case (shift.Change > 0) == (now.Risk == monitor.Higher):
		return text + " That means more risk."
	}
	return text + " That means less risk."
}

// isRevised reports whether a reader would see that the earlier value is no longer what it was.
func (s *Shift) isRevised() bool { return figure.Number(s.revised) != figure.Number(s.Before) }

// turned reports whether the history, as revised, moves the other way.
func (s *Shift) turned(now float64) bool {
	return s.isRevised() && s.Change*difference(now, s.revised) < 0
}

func revisionText(now *report.Headline, shift *Shift) string {
	if !shift.isRevised() {
		return ""
	}
	text := fmt.Sprintf("The value for %s has since been revised to %s", shift.Period, figure.Number(shift.revised))
	switch {
	case !shift.turned(now.Value):
		return text + "."
	case shift.Change < 0:
		return text + ", and from that it rose."
	}
	return text + ", and from that it fell."
}

func periodOf(h *report.Headline) string {
	if h.Provisional {
		return h.Period + " (provisional)"
	}
	return h.Period
}

// findParts names the largest parts of the shift. The history splits the change between
// its own rows, so a revision of the earlier row is a part by itself.
func (w *writer) findParts(ctx context.Context) error {
	const mostParts = 3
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
	for _, move := range e.Moves {
		if math.Abs(move.Change) > 0 && len(parts) < mostParts {
			parts = append(parts, fmt.Sprintf("%s (%s)", move.Part, figure.Signed(factor*move.Change)))
		}
	}
	if len(parts) > 0 {
		w.changes = append(w.changes, "What moved it most: "+listed(parts)+".")
	}
	if revision := difference(factor*e.Before, w.Shift.Before); revision != 0 && e.From == w.Shift.Date {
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

package briefing

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// findEdits words the thresholds that were removed or given another rule. Either can end a breach while the risk stays.
func (w *writer) findEdits(then *report.Card) {
	for _, earlier := range then.Thresholds {
		var edit string
		switch {
		case thresholdIn(&w.Card, earlier.Name) == nil:
			edit = "removed"
		case !reflect.DeepEqual(ruleOf(then.Subject, earlier.Name), ruleOf(w.Subject, earlier.Name)):
			edit = "changed"
		default:
			continue
		}
		text := fmt.Sprintf("%s has been %s since %s, when it stood as %s.", nameOf(earlier), edit, dayOf(w.request.Since), earlier.State)
		if earlier.Rule != "" {
			text += " The rule was “" + strings.TrimSuffix(earlier.Rule, ".") + "”."
		}
		w.crossings = append(w.crossings, text)
	}
}

// ruleOf is a threshold as it was declared, without who is told.
func ruleOf(s *monitor.Subject, name string) monitor.Threshold {
	t := s.Definition.Shared().ThresholdNamed(name)
	t.Notify = nil
	return t
}

// findCrossings words those since the earlier publication. Without one of the same model, it goes by their dates,
// and if a retention has removed it, by when they were recorded or retracted.
func (w *writer) findCrossings(ctx context.Context, then *report.Card, isGone bool) error {
	if then != nil && then.Subject == nil {
		then = nil
	}
	isComparable := then != nil && then.Subject.Model == w.Subject.Model
	for _, t := range w.Thresholds {
		from := series.DateOf(w.request.Since.UTC()) + 1
		if isGone {
			from = series.MinDate
		}
		if isComparable {
			// An indicator may end before the monitor's last row.
			newest, err := report.NewestValue(ctx, then.Subject, t.Indicator)
			if err != nil {
				return err
			}
			from = then.Subject.LastDate
			if newest != nil {
				from = newest.Date
			}
		}
		recorded, err := w.DB.Crossings(ctx, w.Subject.Revision, series.Span{From: from, Through: series.MaxDate})
		if err != nil {
			return err
		}
		recorded = slices.DeleteFunc(recorded, func(c store.RecordedCrossing) bool {
			isNew := c.RecordedAt.After(w.request.Since)
			isUndone := c.RetractedAt != nil && c.RetractedAt.After(w.request.Since)
			return c.Threshold != t.Name || (isComparable && !isNew) || (isGone && !isNew && !isUndone)
		})
		if text := w.crossingText(t, thresholdIn(then, t.Name), recorded); text != "" {
			w.crossings = append(w.crossings, text)
		}
	}
	return nil
}

// crossingText is empty if nothing has happened to a threshold. Earlier may be nil.
func (w *writer) crossingText(t report.Threshold, earlier *report.Threshold, recorded []store.RecordedCrossing) string {
	const mostEach = 3
	var events []string
	var undone string
	breachStands := t.State == engine.Breached
	for _, c := range recorded {
		when := figure.When(w.Subject.Calendar(), c.Date)
		switch {
		case c.RetractedAt == nil && c.Breached:
			events = append(events, "breached "+when)
			breachStands = true
		case c.RetractedAt == nil:
			events = append(events, "cleared "+when)
		case c.Breached:
			undone = fmt.Sprintf("%s was reported as breached %s, but revised results no longer show that.", nameOf(t), when)
		}
	}
	if breachStands {
		undone = ""
	}
	switch {
	case len(events) > mostEach:
		return join(fmt.Sprintf("%s was crossed %d times, and last %s.", nameOf(t), len(events), events[len(events)-1]), undone)
	case len(events) > 0:
		return join(fmt.Sprintf("%s was %s.", nameOf(t), strings.Join(events, ", then ")), undone)
	case earlier != nil && earlier.State != t.State:
		// "Was breached on" would read as the day on which it was crossed.
		return join(fmt.Sprintf("%s stood as %s on %s, and is now %s.", nameOf(t), earlier.State, dayOf(w.request.Since), t.State), undone)
	}
	return undone
}

func thresholdIn(card *report.Card, name string) *report.Threshold {
	if card == nil {
		return nil
	}
	if at := slices.IndexFunc(card.Thresholds, func(t report.Threshold) bool { return t.Name == name }); at >= 0 {
		return &card.Thresholds[at]
	}
	return nil
}

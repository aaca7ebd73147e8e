package report

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// CrossingValues returns the value and the level of a crossing: those of the revision if
// it stands, and else those that were recorded.
func CrossingValues(p *monitor.Published, c store.RecordedCrossing) (value, level float64) {
	for _, t := range p.Thresholds {
		if t.Name == c.Threshold && c.RetractedAt == nil {
			level, _ = t.AllLevels().On(c.Date) // A crossing that stands has one.
			return c.Current[slices.Index(p.Indicators, t.Indicator)], level
		}
	}
	return c.Value, c.Level
}

// crossingsFigure lists when thresholds were breached and cleared, newest first.
func crossingsFigure(db *store.DB) monitor.Figure {
	return monitor.Figure{
		Name: "crossings", Title: "Threshold crossings",
		Applies: func(s *monitor.Subject) bool { return len(s.Thresholds) > 0 },
		Draw: func(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
			recorded, err := db.Crossings(ctx, s.Revision, series.AllDates)
			if err != nil {
				return nil, err
			}
			table := figure.NewTable("Date", "Threshold", "Event", "Indicator", "Value", "Level")
			table.Fold = 8
			f := &figure.Figure{}
			if slices.ContainsFunc(s.Thresholds, func(t monitor.ThresholdRecord) bool { return s.Labels.Of(t.Indicator).Ahead > 0 }) {
				f.Notes = []string{"A forecast's date is the " + figure.Noun(s.Frequency) + " from which it is made."}
			}
			for _, c := range slices.Backward(recorded) {
				at := slices.IndexFunc(s.Thresholds, func(t monitor.ThresholdRecord) bool { return t.Name == c.Threshold })
				if c.RetractedAt == nil && at >= 0 {
					table.Add(crossingCells(s, c, s.Thresholds[at].Indicator)...)
				}
			}
			if len(table.Rows) == 0 {
				return new(figure.Figure).Add(figure.Part{Text: "No threshold has been crossed."}), nil
			}
			return f.Add(figure.Part{Table: table}), nil
		},
	}
}

func crossingCells(s *monitor.Subject, c store.RecordedCrossing, indicator string) []figure.Cell {
	event := figure.ToneCell("Cleared", figure.Good)
	if c.Breached {
		event = figure.ToneCell("Breached", figure.Bad)
	}
	label, factor := s.Shown(indicator)
	value, level := CrossingValues(s.Published, c)
	valueText, levelText := figure.Apart(factor*value, factor*level)
	return []figure.Cell{
		figure.PeriodCell(s.Calendar(), c.Date), figure.TextCell(c.Threshold), event, figure.TextCell(label.Text),
		figure.WrittenCell(factor*value, valueText), figure.WrittenCell(factor*level, levelText),
	}
}

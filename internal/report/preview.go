package report

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Preview draws one indicator of what a draft would publish, by default its headline,
// and says how often each threshold on it was passed. It returns the indicator too.
func (r *Reporter) Preview(ctx context.Context, p *monitor.Published, indicator string) (*figure.Figure, string, error) {
	indicator = cmp.Or(indicator, monitor.HeadlineOf(p.Definition))
	if _, err := p.Definition.Layout().Find("indicator", indicator); err != nil {
		return nil, "", err
	}
	s := &monitor.Subject{Published: p, Labels: r.describer.Labels(p.Definition)}
	f, err := s.DrawIndicators(ctx, series.AllDates, indicator)
	if err != nil {
		return nil, "", err
	}
	f.Title = "Preview"
	for _, t := range p.Thresholds {
		if t.Indicator == indicator {
			f.Notes = append(f.Notes, previewedThreshold(s, t))
		}
	}
	return f, indicator, r.describer.Err()
}

// previewedThreshold speaks as the chart shows the indicator, so that a level which
// was given with the wrong sign or scale stands out.
func previewedThreshold(s *monitor.Subject, t monitor.ThresholdRecord) string {
	if t.Level == nil {
		return fmt.Sprintf("Threshold %s has no level yet: %s.", t.Name, t.Reason)
	}
	label, factor := s.Shown(t.Indicator)
	side, _ := sidesOf(t, factor)
	text := fmt.Sprintf("Threshold %s is breached %s %s", t.Name, side, figure.WithUnits(figure.Number(factor**t.Level), label.Units))
	if t.Levels != nil {
		text += " at present"
	}
	if t.Periods == 0 {
		return text + "."
	}
	share := figure.Percent(float64(t.Beyond)/float64(t.Periods), 1)
	return fmt.Sprintf("%s. Of %s, %s (%s) lay %s its level.", text, figure.Count(t.Periods, figure.Noun(s.Frequency)), figure.Number(float64(t.Beyond)), share, side)
}

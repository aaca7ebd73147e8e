package tracker

import (
	"context"
	"fmt"
	"regexp"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// historyFigure has the warnings that rest on the titles and units of series, which no update sees.
func historyFigure() monitor.Figure {
	history := monitor.IndicatorsFigure()
	history.Briefed = true
	draw := history.Draw
	history.Draw = func(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
		f, err := draw(ctx, s, q)
		if err != nil {
			return nil, err
		}
		f.Warnings = append(f.Warnings, s.Definition.(*Definition).summedRates(s.Input)...)
		return f, nil
	}
	return history
}

var annualRate = regexp.MustCompile(`(?i)annual rate|annuali[sz]ed|\bsaar\b`)

// summedRates warns of each input at annual rates that a formula adds up unscaled. With GDP,
// that makes a credit gap a quarter of its size.
func (d *Definition) summedRates(input monitor.InputLabels) (warnings []string) {
	list, err := d.parseFormulas()
	if err != nil || d.Frequency == series.Annual {
		return nil
	}
	for _, i := range list.Summed() {
		in := d.Inputs[i]
		if label := input(in); in.Scale == nil && annualRate.MatchString(label.Text+" "+label.Units) {
			const text = "%q is at annual rates, so its rolling_sum is %d times the amount of those periods: unless the formula allows for that, take its rolling_mean over a year, or give it a scale of %.6g"
			warnings = append(warnings, fmt.Sprintf(text, in.Label(), d.Frequency.PerYear(), 1/float64(d.Frequency.PerYear())))
		}
	}
	return warnings
}

package interpolation

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/litterman"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// explain restates a model's error in dates and in the fields of the definition.
func (d *Definition) explain(err error, p *dataset) error {
	if gap, ok := errors.AsType[*litterman.GapError](err); ok {
		return d.explainGap(gap, p)
	}
	if value, ok := errors.AsType[*litterman.NotPositiveError](err); ok {
		const text = "%q is %g on %s, and by default an interpolation relates logarithms, which only positive values have: %s"
		if value.Series == p.target.Name {
			date := p.target.Dates[slices.Index(p.target.Values, value.Value)]
			return fmt.Errorf(text, value.Series, value.Value, date, d.levelsRemedy())
		}
		return fmt.Errorf(text, value.Series, value.Value, p.grid.Date(value.Position), `set "unlogged": true on that predictor, or `+d.levelsRemedy())
	}
	if errors.Is(err, litterman.ErrNotConverged) {
		return fmt.Errorf("%w: %s", err, d.levelsRemedy())
	}
	return err
}

func (d *Definition) levelsRemedy() string {
	const remedy = `set "log": false to relate levels`
	if len(d.spec().Unlogged) > 0 {
		return remedy + ", and leave unlogged out"
	}
	return remedy
}

func (d *Definition) explainGap(gap *litterman.GapError, p *dataset) error {
	i := slices.IndexFunc(p.predictors, func(c panel.Column) bool { return c.Name == gap.Indicator })
	c := p.predictors[i]
	first := p.grid.Date(gap.Position)
	last := d.Frequency.Add(c.Between(first, series.MaxDate).Dates[0], -1)
	length := p.grid.Position(last) - gap.Position + 1
	if d.bridge(i) < length && length <= defaultBridge {
		return fmt.Errorf(`the predictor %q has no value for %s: upload one, or set "bridge": %d`, c.Name, first, length)
	}
	// Exclusions go by the dates of the source.
	lag := d.Predictors[i].Lag
	from := c.Calendar.Extent(d.Frequency.Add(first, -lag)).From
	through := c.Calendar.Extent(d.Frequency.Add(last, -lag)).Through
	const text = `the predictor %q has no value for %s to %s, which is not bridged: upload the values, or remove the predictor, ` +
		`or add %s to exclude, which draws a straight line across the gap and keeps it out of the fit`
	return fmt.Errorf(text, c.Name, first, last, monitor.Dates{From: from, Through: through}.Written())
}

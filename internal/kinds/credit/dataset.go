package credit

import (
	"context"
	"fmt"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// measure is what one of the model's series is made from.
type measure struct {
	// Series has no values.
	model.Series
	// values are a cohort's defaults, a firm's log-odds or a macro series.
	values    panel.Column
	exposures panel.Column
	// isList says that a cohort's defaults were dated events.
	isList bool
}

func (m measure) columns() []panel.Column {
	if m.Kind == model.Cohort {
		return []panel.Column{m.values, m.exposures}
	}
	return []panel.Column{m.values}
}

func (m measure) forFit() measure {
	m.values = m.values.ForFit()
	m.exposures = m.exposures.ForFit()
	return m
}

func (m measure) on(grid panel.Grid) model.Series {
	s := m.Series
	s.Values = grid.Values(m.values).Values
	if s.Kind == model.Cohort {
		s.Exposures = grid.Values(m.exposures).Values
	}
	return s
}

// dataset is the usable series on one grid, which begins with the first count or
// default probability and ends with the newest value of any of them.
type dataset struct {
	panel.Grid
	measures []measure
	// data has the measures on the grid.
	data []model.Series
	// counted is the last period with a default count.
	counted int
}

func (d *Definition) read(ctx context.Context, run *monitor.Run) (*dataset, error) {
	measures, err := d.readMeasures(ctx, run)
	if err != nil {
		return nil, err
	}
	p := &dataset{}
	if p.Grid, err = d.grid(measures); err != nil {
		return nil, err
	}
	spec := d.spec()
	for _, m := range measures {
		if why := spec.Unusable(new(m.forFit().on(p.Grid))); why != "" {
			run.Warnf("%q is left out, as %s", m.Name, why)
			continue
		}
		if err := p.add(m); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// readMeasures returns the cohorts, the macro series and the firms, in that order.
func (d *Definition) readMeasures(ctx context.Context, run *monitor.Run) (measures []measure, err error) {
	cohorts, err := d.readCounts(ctx, run)
	if err != nil {
		return nil, err
	}
	for i, c := range cohorts {
		s := model.Series{Name: d.Cohorts[i].Name, Kind: model.Cohort, Labels: model.Labels(d.Cohorts[i].Labels)}
		measures = append(measures, measure{Series: s, values: c.defaults, exposures: c.exposures, isList: c.isList})
	}
	macro, err := panel.Read(ctx, run.Data, d.Macro, d.Frequency)
	if err != nil {
		return nil, err
	}
	for _, c := range macro {
		measures = append(measures, measure{Series: model.Series{Name: c.Name, Kind: model.Macro}, values: c})
	}
	if len(d.Firms) == 0 {
		return measures, nil
	}
	firms, err := panel.ReadProbabilities(ctx, run.Data, d.firmInputs(), d.Frequency, *d.Percent)
	for _, c := range firms {
		logOdds := series.Series{Frequency: c.Frequency}
		for t, annual := range c.Values {
			logOdds.Append(c.Dates[t], model.PeriodLogOdds(annual/panel.Certainty(*d.Percent), float64(d.Frequency.PerYear())))
		}
		s := model.Series{Name: c.Name, Kind: model.Firm, Labels: model.Labels(d.Firms[c.Input].Labels)}
		measures = append(measures, measure{Series: s, values: c.With(logOdds)})
	}
	return measures, err
}

func (d *Definition) grid(measures []measure) (panel.Grid, error) {
	var columns []panel.Column
	for _, m := range measures {
		if m.Kind != model.Macro {
			columns = append(columns, m.values)
		}
	}
	credit, err := panel.GridOver(d.Frequency, columns...)
	if err != nil {
		return credit, err
	}
	for _, m := range measures {
		if m.Kind == model.Macro {
			columns = append(columns, m.values.With(m.values.Between(credit.Date(0), series.MaxDate)))
		}
	}
	return panel.GridOver(d.Frequency, columns...)
}

func (p *dataset) add(m measure) error {
	if slices.ContainsFunc(p.measures, func(other measure) bool { return other.Name == m.Name && other.Kind == m.Kind }) {
		return fmt.Errorf("%q is taken in twice: narrow the pattern that matches it, or give one input another name", m.Name)
	}
	s := m.on(p.Grid)
	for t := p.counted; t < p.Len; t++ {
		if s.Kind == model.Cohort && s.Observed(t) {
			p.counted = t
		}
	}
	p.measures = append(p.measures, m)
	p.data = append(p.data, s)
	return nil
}

// forFit returns the series that an estimation may use, and their columns. They
// end with their last value, so that an open period doesn't even shift the draws.
func (p *dataset) forFit() (data []model.Series, columns []panel.Column) {
	grid := p.Grid
	grid.Len = 0
	for _, m := range p.measures {
		if values := m.values.ForFit(); values.Len() > 0 {
			grid.Len = max(grid.Len, grid.Position(values.Last())+1)
		}
	}
	for _, m := range p.measures {
		m = m.forFit()
		data = append(data, m.on(grid))
		for _, c := range m.columns() {
			columns = append(columns, c.With(c.Between(grid.Date(0), grid.Date(grid.Len-1))))
		}
	}
	return data, columns
}

// keepEstimated drops the series that the model has no equation for: those that
// are long enough only with their projections.
func (p *dataset) keepEstimated(m *model.Model) {
	for i, s := range slices.Backward(p.data) {
		if !slices.ContainsFunc(m.Equations, func(e model.Equation) bool { return e.Name == s.Name && e.Kind == s.Kind }) {
			p.data = slices.Delete(p.data, i, i+1)
			p.measures = slices.Delete(p.measures, i, i+1)
		}
	}
}

// warnOfExtrapolation names the macro series that have left the range which they
// had up to the end of the fit.
func (p *dataset) warnOfExtrapolation(run *monitor.Run, end series.Date) {
	for _, m := range p.measures {
		if m.Kind == model.Macro {
			panel.WarnOfExtrapolation(run.Data, m.values, m.values.ForFit().Between(p.Date(0), end).Values, end)
		}
	}
}

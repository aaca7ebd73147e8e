package hurdle

import (
	"context"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/hurdle"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// pool is the regions' periods on one grid, stacked for the model.
type pool struct {
	grid    panel.Grid
	records []*record
	// data has all that is known, and forFit what an estimation may use.
	data, forFit model.Data
}

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	p, err := d.pool(ctx, run)
	if err != nil {
		return nil, err
	}
	f, err := d.currentFit(ctx, run, p)
	if err != nil {
		return nil, err
	}
	p.warnOfExtrapolation(run, f)
	if !run.RowsOnly {
		p.publishCovariates(run)
	}
	return d.support(p, f).Result(run.Data, series.MinDate, p.rows(f.predictor())), nil
}

func (d *Definition) pool(ctx context.Context, run *monitor.Run) (*pool, error) {
	records, err := d.records(ctx, run)
	if err != nil {
		return nil, err
	}
	var all []panel.Column
	var known, forFit [][]panel.Column
	for _, r := range records {
		if r.covariates, err = panel.Read(ctx, run.Data, slices.Concat(r.Zero, r.Count), d.Frequency); err != nil {
			return nil, err
		}
		columns := append([]panel.Column{r.events}, r.covariates...)
		all = append(all, columns...)
		known = append(known, columns)
		forFit = append(forFit, append([]panel.Column{d.eventsForFit(r)}, panel.ForFit(r.covariates)...))
	}
	p := &pool{records: records}
	if p.grid, err = panel.GridOver(d.Frequency, all...); err != nil {
		return nil, err
	}
	p.data = p.stack(known)
	p.forFit = p.stack(forFit)
	return p, nil
}

// stack takes each region's events and covariates, and puts one region below another.
func (p *pool) stack(regions [][]panel.Column) model.Data {
	stacked := make([]sample.Column, len(regions[0]))
	for _, columns := range regions {
		for j, c := range columns {
			stacked[j].Name = c.Name
			stacked[j].Values = append(stacked[j].Values, p.grid.Values(c).Values...)
		}
	}
	stacked[0].Name = "systemic events"
	firstOfCount := 1 + len(p.records[0].Zero)
	return model.Data{Events: stacked[0], Zero: stacked[1:firstOfCount], Count: stacked[firstOfCount:]}
}

// rows run from the first probability to the last period with any value, which
// lies ahead of the data as far as the covariates' lags allow.
func (p *pool) rows(m *model.Model) (rows []monitor.Row) {
	end := 0
	for t := range p.grid.Len {
		row := monitor.Row{Date: p.grid.Date(t)}
		predicted := false
		for i := range p.records {
			position := i*p.grid.Len + t
			probability, expected := m.Predict(p.data, position)
			row.Numbers = append(row.Numbers, probability, expected, p.data.Events.Values[position])
			predicted = predicted || !math.IsNaN(probability)
		}
		if rows == nil && !predicted {
			continue
		}
		rows = append(rows, row)
		if slices.ContainsFunc(row.Numbers, func(v float64) bool { return !math.IsNaN(v) }) {
			end = len(rows)
		}
	}
	return rows[:end]
}

// support keeps each indicator apart, as probabilities run ahead of the events, and
// one region's late data says nothing of another's.
func (d *Definition) support(p *pool, f *fit) panel.Support {
	support := panel.Support{Own: map[string][]panel.Column{}}
	for _, r := range p.records {
		zero, count := r.used(f)
		used := slices.Concat(zero, count)
		for _, c := range r.covariates {
			if !slices.ContainsFunc(used, func(other panel.Column) bool { return other.Input == c.Input }) {
				c = c.Aside()
			}
			support.Columns = append(support.Columns, c)
		}
		counted := d.counted(r)
		support.Columns = append(support.Columns, counted...)
		support.Own[d.inRegion(probabilityName, r.Region)] = zero
		support.Own[d.inRegion(expectedName, r.Region)] = used
		support.Own[d.inRegion(eventsName, r.Region)] = counted
	}
	return support
}

// used returns the covariates that each equation has kept, in the order of its terms.
func (r *record) used(f *fit) (zero, count []panel.Column) {
	kept := func(terms []model.Term, covariates []panel.Column) (columns []panel.Column) {
		for _, term := range terms {
			if term.Name != model.Intercept {
				columns = append(columns, covariates[term.Covariate])
			}
		}
		return columns
	}
	return kept(f.Zero, r.covariates), kept(f.Count, r.covariates[len(r.Zero):])
}

// counted returns the columns that a region's events rest on.
func (d *Definition) counted(r *record) []panel.Column {
	events := r.events
	switch {
	case r.Defaults == "":
		return nil
	case r.isList && !r.closed:
		events = events.AwaitingFrom(events.AwaitedFrom)
	case !r.isList && r.closed:
		events = events.Aside()
	}
	if d.MinShare == 0 {
		return []panel.Column{events}
	}
	return []panel.Column{events, r.size.Aside(), r.market.Aside()}
}

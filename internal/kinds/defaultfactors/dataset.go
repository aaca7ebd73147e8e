package defaultfactors

import (
	"context"
	"fmt"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// maxFirms keeps a fit within minutes: its cost grows with their square.
const maxFirms = 500

// dataset is the inputs, and the periods that the probabilities span.
type dataset struct {
	grid           panel.Grid
	rated          bool
	autocorrelated bool
	macro          []panel.Column
	regions        []regionData
}

// regionData is the inputs of one region.
type regionData struct {
	name  string
	macro []panel.Column
	// firms hold log-odds. ratings has a column for each, if the model has ratings.
	firms, ratings []panel.Column
}

func (d *Definition) read(ctx context.Context, run *monitor.Run) (p *dataset, err error) {
	p = &dataset{rated: d.rated(), autocorrelated: d.Idiosyncratic == dfm.AR1, regions: make([]regionData, len(d.Regions))}
	for i, region := range d.Regions {
		if p.regions[i], err = d.readFirms(ctx, run, region); err != nil {
			return nil, err
		}
	}
	if err := checkFirms(p.firms()); err != nil {
		return nil, err
	}
	if p.grid, err = panel.GridOver(d.Frequency, p.firms()...); err != nil {
		return nil, err
	}
	if p.macro, err = p.readMacro(ctx, run, d.Macro); err != nil {
		return nil, err
	}
	for i, region := range d.Regions {
		if p.regions[i].macro, err = p.readMacro(ctx, run, region.Macro); err != nil {
			return nil, err
		}
		p.warnOfUnrated(run, p.regions[i])
	}
	return p, nil
}

func (d *Definition) readFirms(ctx context.Context, run *monitor.Run, region Region) (r regionData, err error) {
	r.name = region.Name
	inputs := make([]monitor.Input, len(region.Firms))
	for i, f := range region.Firms {
		inputs[i] = f.probabilities()
	}
	if r.firms, err = panel.ReadProbabilities(ctx, run.Data, inputs, d.Frequency, d.Percent); err != nil {
		return r, err
	}
	for i, c := range r.firms {
		logOdds, _ := c.Scale(1 / panel.Certainty(d.Percent)).Transform(series.Logit)
		r.firms[i] = c.With(logOdds)
	}
	panel.NeedOne(r.firms)
	if d.rated() {
		r.ratings, err = readRatings(ctx, run, region, r.firms)
	}
	return r, err
}

func (p *dataset) firms() (firms []panel.Column) {
	for _, r := range p.regions {
		firms = append(firms, r.firms...)
	}
	return firms
}

// allMacro is in the order of the model's coefficients.
func (p *dataset) allMacro() []panel.Column {
	macro := slices.Clone(p.macro)
	for _, r := range p.regions {
		macro = append(macro, r.macro...)
	}
	return macro
}

func checkFirms(firms []panel.Column) error {
	if len(firms) > maxFirms {
		return fmt.Errorf("there are more than %d firms: narrow the patterns, or give each region a monitor", maxFirms)
	}
	seen := map[string]bool{}
	for _, f := range firms {
		id := series.FoldID(f.Name)
		if seen[id] {
			return fmt.Errorf("%q is among the firms twice: list it once, or narrow the patterns", f.Name)
		}
		seen[id] = true
	}
	return nil
}

func (p *dataset) readMacro(ctx context.Context, run *monitor.Run, inputs []monitor.Input) ([]panel.Column, error) {
	columns, err := panel.Read(ctx, run.Data, inputs, p.grid.Frequency)
	if err != nil {
		return nil, err
	}
	first := p.grid.Date(0)
	last := p.grid.Date(p.grid.Len - 1)
	for i, c := range columns {
		known := c.Unscreened().Between(first, last)
		if known.Len() == 0 {
			return nil, monitor.Waitingf("waiting for data: %s has no value for the dates of the default probabilities", inputs[i].Source)
		}
		if known.Len() < p.grid.Len {
			const text = "%s has no value for %d periods, the first %s, so the default probabilities of those are left out: upload the values, or set from or bridge"
			run.Warnf(text, inputs[i].Source, p.grid.Len-known.Len(), p.grid.Date(slices.IndexFunc(known.Dense(first, p.grid.Len), math.IsNaN)))
		}
		columns[i] = c.With(c.Between(first, last))
	}
	return columns, nil
}

// warnOfUnrated names the firms that have probabilities from before any rating.
func (p *dataset) warnOfUnrated(run *monitor.Run, r regionData) {
	var unrated []string
	for i, ratings := range r.ratings {
		if f := r.firms[i]; f.Len() > 0 && math.IsNaN(p.grid.InForce(ratings)[p.grid.Position(f.Dates[0])]) {
			unrated = append(unrated, f.Name)
		}
	}
	if unrated != nil {
		run.Warnf("these firms are left out until they have a rating: %s", monitor.List(unrated))
	}
}

// forFit returns the inputs with only the values that an estimation may use.
func (p *dataset) forFit() *dataset {
	fit := &dataset{grid: p.grid, rated: p.rated, autocorrelated: p.autocorrelated, macro: panel.ForFit(p.macro)}
	for _, r := range p.regions {
		fit.regions = append(fit.regions, regionData{name: r.name, macro: panel.ForFit(r.macro), firms: panel.ForFit(r.firms), ratings: r.ratings})
	}
	return fit
}

// data lays the inputs out for the model.
func (p *dataset) data() model.Data {
	place := func(columns []panel.Column) (placed []sample.Column) {
		for _, c := range columns {
			placed = append(placed, p.grid.Values(c))
		}
		return placed
	}
	data := model.Data{Rated: p.rated, Autocorrelated: p.autocorrelated, Macro: place(p.macro)}
	for _, r := range p.regions {
		region := model.Region{Name: r.name, Macro: place(r.macro)}
		for i, c := range r.firms {
			firm := model.Firm{Name: c.Name, LogOdds: p.grid.Values(c).Values}
			if p.rated {
				firm.Ratings = p.grid.InForce(r.ratings[i])
			}
			region.Firms = append(region.Firms, firm)
		}
		data.Regions = append(data.Regions, region)
	}
	return data
}

// summaries describes the data to the refit rule by region and not by firm, so
// that a firm can enter or leave under the saved parameters.
func (p *dataset) summaries(data model.Data) []monitor.Named {
	summaries := panel.Sample(p.allMacro())
	for _, region := range data.Regions {
		named := func(what string) monitor.Named {
			return monitor.Named{Name: what + " of " + region.Name, Series: series.Series{Frequency: p.grid.Frequency}}
		}
		firms := named("the number of firms")
		logOdds := named("the mean log-odds")
		ratings := named("the mean rating")
		for t := range p.grid.Len {
			var n, sum, ranks float64
			for _, f := range region.Firms {
				if math.IsNaN(f.LogOdds[t]) || (p.rated && math.IsNaN(f.Ratings[t])) {
					continue
				}
				n++
				sum += f.LogOdds[t]
				if p.rated {
					ranks += f.Ratings[t]
				}
			}
			if date := p.grid.Date(t); n > 0 {
				firms.Append(date, n)
				logOdds.Append(date, sum/n)
				ratings.Append(date, ranks/n)
			}
		}
		summaries = append(summaries, firms, logOdds, ratings)
	}
	return summaries
}

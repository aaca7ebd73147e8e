// Package defaultfactors estimates the financial risk factors of section 3 of
// Sheen, Trück, Truong and Wang (2014). The log-odds of default of firm i in
// region r, whose rating has the rank A, are
//
//	z_it = F_rt + F_At A_it + κ′M_t + κ_r′M_rt + ε_it    (3.1)
//	F_t  = β F_t-1 + η_t, for each factor by itself      (3.3)
//
// given macro factors M. The factors carry the level of the log-odds and have no
// intercept, so β is close to 1. Each has an exact diffuse start, on the first
// date on which it is measured. The paper's errors ε are white; ours may also
// follow an autoregression.
package defaultfactors

import (
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Data is columns over the same consecutive periods, with NaN for missing.
type Data struct {
	// Macro have one coefficient for all regions.
	Macro   []sample.Column
	Regions []Region
	// Rated says that the firms have ratings, and the model a ratings factor.
	Rated bool
	// Autocorrelated gives the errors the law ε_it = ρ ε_i,t-1 + u_it, with one ρ
	// for all firms and a stationary start.
	Autocorrelated bool
}

// Region has a factor of its own.
type Region struct {
	Name  string
	Macro []sample.Column
	Firms []Firm
}

// Firm counts on the dates on which it has all that equation 3.1 needs. Its
// name is unique among all regions.
type Firm struct {
	Name             string
	LogOdds, Ratings []float64
}

// RatingsFactor names the last factor of a model with ratings.
const RatingsFactor = "ratings"

// panel is the usable observations of some data.
type panel struct {
	Data
	firms []member
	// dates holds each date's observations, in the order of the firms.
	dates [][]cell
	// regressors are the macro columns: the common ones, then each region's.
	regressors []regressor
	// entry is the first date of each factor, or len(dates) if it has none.
	entry []int
	// observed counts the dates with any firm, those that begin drops included.
	observed int
}

type member struct {
	Firm
	region, count int
}

type cell struct {
	firm, region    int
	logOdds, rating float64
}

type regressor struct {
	sample.Column
	// region is common for all regions.
	region int
}

const common = -1

func (r regressor) enters(region int) bool { return r.region == common || r.region == region }

// newPanel leaves out the firms with fewer than least usable dates.
func newPanel(data Data, least int) *panel {
	p := &panel{Data: data}
	for _, c := range data.Macro {
		p.regressors = append(p.regressors, regressor{c, common})
	}
	for r, region := range data.Regions {
		for _, c := range region.Macro {
			p.regressors = append(p.regressors, regressor{c, r})
		}
	}
	for r, region := range data.Regions {
		for _, firm := range region.Firms {
			p.add(firm, r, least)
		}
	}
	p.begin()
	return p
}

func (p *panel) add(firm Firm, region, least int) {
	if p.dates == nil {
		p.dates = make([][]cell, len(firm.LogOdds))
	}
	needed := []sample.Column{{Values: firm.LogOdds}}
	if p.Rated {
		needed = append(needed, sample.Column{Values: firm.Ratings})
	}
	usable := sample.CompleteRows(slices.Concat(needed, p.Macro, p.Regions[region].Macro)...)
	if len(usable) < least {
		return
	}
	for _, t := range usable {
		c := cell{firm: len(p.firms), region: region, logOdds: firm.LogOdds[t]}
		if p.Rated {
			c.rating = firm.Ratings[t]
		}
		p.dates[t] = append(p.dates[t], c)
	}
	p.firms = append(p.firms, member{Firm: firm, region: region})
}

// begin drops the dates before ratings first differ within a region. Only such
// a difference tells the ratings factor from the regions'.
func (p *panel) begin() {
	p.entry = slices.Repeat([]int{len(p.dates)}, p.factors())
	for t := range p.dates {
		if len(p.dates[t]) > 0 {
			p.observed++
		}
		if ratings := len(p.Regions); p.Rated && p.entry[ratings] > t {
			if !ratingsDiffer(p.dates[t]) {
				p.dates[t] = nil
				continue
			}
			p.entry[ratings] = t
		}
		for _, c := range p.dates[t] {
			p.entry[c.region] = min(p.entry[c.region], t)
			p.firms[c.firm].count++
		}
	}
}

func ratingsDiffer(cells []cell) bool {
	for i := 1; i < len(cells); i++ {
		if cells[i].region == cells[i-1].region && cells[i].rating != cells[i-1].rating {
			return true
		}
	}
	return false
}

func (p *panel) factors() int {
	if p.Rated {
		return len(p.Regions) + 1
	}
	return len(p.Regions)
}

func (p *panel) factorName(k int) string {
	if k == len(p.Regions) {
		return RatingsFactor
	}
	return p.Regions[k].Name
}

// macroEffect returns κ′M for a region on a date.
func (p *panel) macroEffect(kappa []float64, region, t int) (effect float64) {
	for j, r := range p.regressors {
		if r.enters(region) {
			effect += kappa[j] * r.Values[t]
		}
	}
	return effect
}

func (d Data) check() error {
	columns := slices.Clone(d.Macro)
	for _, region := range d.Regions {
		columns = append(columns, region.Macro...)
		for _, firm := range region.Firms {
			columns = append(columns, sample.Column{Name: firm.Name, Values: firm.LogOdds})
			if d.Rated {
				columns = append(columns, sample.Column{Name: firm.Name, Values: firm.Ratings})
			}
		}
	}
	return sample.Check(columns...)
}

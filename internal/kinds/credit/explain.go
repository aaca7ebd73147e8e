package credit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/attribution"
	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// mix is the firms at risk in a region's sector.
type mix struct {
	First series.Date
	// Equations are those of the sector's cohorts, and Firms are by period and cohort.
	Equations []int
	Firms     [][]float64
}

func publishMixes(run *monitor.Run, sectors []sector) {
	var mixes []mix
	for _, s := range sectors {
		m := mix{First: s.Date(0), Equations: s.members, Firms: make([][]float64, s.Len)}
		for t := range m.Firms {
			firms := s.atRisk(t)
			for _, i := range s.members {
				m.Firms[t] = append(m.Firms[t], firms[i])
			}
		}
		mixes = append(mixes, m)
	}
	mixesDocument.Publish(run, &mixes)
}

// explained is one form of a gauge in one region.
type explained struct {
	name, suffix string
	region       int
}

func (d *Definition) explained() (list []explained) {
	spec := d.spec()
	for _, suffix := range []string{filtered, ""} {
		for r, region := range spec.Regions {
			for _, m := range d.gauges() {
				list = append(list, explained{spec.InRegion(m.Name, region) + suffix, suffix, r})
			}
		}
	}
	return list
}

// Explained implements monitor.Explainer.
func (d *Definition) Explained() (indicators []string) {
	for _, e := range d.explained() {
		indicators = append(indicators, e.name)
	}
	return indicators
}

// sourceNames are those of the view variance-shares.
var sourceNames = map[model.Source]string{model.MacroFactor: "macro", model.Frailty: "frailty", model.IndustryFactor: "industry"}

// Moves implements monitor.Explainer. An indicator is a function of the factors and
// of the cohorts' firms at risk, which move together from their earlier values to
// their later ones. Parts that have no effect are left out.
func (d *Definition) Moves(ctx context.Context, p *monitor.Published, indicator string, from, to monitor.Row) (moves []monitor.Move, err error) {
	const steps = 64
	fitted, fitErr := fitDocument.Read(ctx, p)
	mixes, err := mixesDocument.Read(ctx, p)
	if mixes == nil || fitErr != nil {
		return nil, cmp.Or(err, fitErr, fault.NotFoundf("these results are from a release that kept no past firms at risk: recompute the monitor"))
	}
	e := d.explained()[slices.Index(d.Explained(), indicator)]
	m := &fitted.Model.Model
	spec := d.spec()
	mix := (*mixes)[e.region]
	firmsOn := func(row monitor.Row) []float64 {
		return mix.Firms[d.Frequency.Period(row.Date)-d.Frequency.Period(mix.First)]
	}
	var columns []int
	for _, f := range m.Factors {
		columns = append(columns, slices.Index(p.Indicators, f.Name+e.suffix))
	}
	position := slices.Index(sectorNames(spec, spec.Regions[e.region], e.suffix), indicator)
	n := len(m.Factors)
	factors := model.Moments{Mean: make([]float64, n), Cov: make([]float64, n*n)}
	firms := make([]float64, len(m.Equations))
	shares := attribution.Split(n+1, steps, func(weights []float64) float64 {
		for j, column := range columns {
			factors.Mean[j] = attribution.Between(from.Numbers[column], to.Numbers[column], weights[j])
		}
		for k, i := range mix.Equations {
			firms[i] = attribution.Between(firmsOn(from)[k], firmsOn(to)[k], weights[n])
		}
		return d.indicators(m, [][]float64{firms}, factors)[position]
	})
	for j, f := range m.Factors {
		moves = append(moves, monitor.Move{Part: f.Name, Group: sourceNames[f.Source], Change: shares[j]})
	}
	moves = append(moves, monitor.Move{Part: "mix of firms", Group: "mix of firms", Change: shares[n]})
	return slices.DeleteFunc(moves, func(move monitor.Move) bool { return math.Abs(move.Change) < rounding }), nil
}

// rounding is more than is left of a part without effect, such as the mix of cohorts that all have the same loadings.
const rounding = 1e-13

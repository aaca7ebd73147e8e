package stress

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
)

// Day is the indices on one day. Each is NaN if it has under half of the components.
type Day struct {
	AverageCDF, PCACDF, AverageStd, PCAStd, DynamicFactor, Turbulence float64
	// Present counts the components that have a value.
	Present int
}

// Filter holds states of the dynamic factor's filter, from which a later call can
// go on. Those that other data or estimates have outdated are ignored.
type Filter struct{ saved []dfm.Checkpoint }

// Indices returns the days from position from on. The dynamic factor is smoothed
// with later days if smooth, and else filtered. It renews the filter.
func (p *Params) Indices(ctx context.Context, panel Panel, from int, smooth bool, filter *Filter) ([]Day, error) {
	factor, err := p.factor(ctx, panel, from, smooth, filter)
	if err != nil {
		return nil, err
	}
	R := mat.NewSymDense(len(p.Members), p.Correlations)
	days := make([]Day, panel.Days()-from)
	var present, before []int
	var precision *mat.Dense
	for t := from; t < panel.Days(); t++ {
		day := &days[t-from]
		none := math.NaN()
		*day = Day{none, none, none, none, none, none, 0}
		day.AverageCDF, day.Present = panel.meanRank(t)
		present = present[:0]
		for j, m := range p.Members {
			if !math.IsNaN(panel[m.Component].Raw[t]) {
				present = append(present, j)
			}
		}
		if 2*len(present) < len(panel) {
			continue
		}
		if !slices.Equal(present, before) {
			precision = inverse(R, present)
			before = slices.Clone(present)
		}
		p.combine(day, panel, t, present, precision)
		if factor != nil {
			day.DynamicFactor = factor[t-from]
		}
	}
	return days, nil
}

func (p Panel) meanRank(t int) (mean float64, present int) {
	var weight float64
	for _, c := range p {
		if !math.IsNaN(c.Ranks[t]) {
			mean += c.Weight * c.Ranks[t]
			weight += c.Weight
			present++
		}
	}
	if 2*present < len(p) {
		return math.NaN(), present
	}
	return mean / weight, present
}

// combine sets the static designs. A principal component is the least squares fit
// to the members present, which is e′x when all are.
func (p *Params) combine(day *Day, panel Panel, t int, present []int, precision *mat.Dense) {
	var weight, sum, ranks, rankNorm, scores, scoreNorm float64
	weighted := mat.NewVecDense(len(present), nil)
	for k, j := range present {
		m := p.Members[j]
		c := panel[m.Component]
		x := (c.Raw[t] - m.Mean) / m.StdDev
		weighted.SetVec(k, c.Weight*x)
		weight += c.Weight
		sum += c.Weight * x
		ranks += m.OnRanks * c.Ranks[t]
		rankNorm += m.OnRanks * m.OnRanks
		scores += m.OnScores * x
		scoreNorm += m.OnScores * m.OnScores
	}
	day.AverageStd = sum / weight
	day.PCACDF = ranks / rankNorm
	day.PCAStd = scores / scoreNorm
	day.Turbulence = mat.Inner(weighted, precision, weighted) / (weight * weight)
}

func (p *Params) factor(ctx context.Context, panel Panel, from int, smooth bool, filter *Filter) ([]float64, error) {
	if p.Factor == nil {
		return nil, nil
	}
	found, err := dfm.Run(ctx, &p.Factor.Params, p.factorData(panel), dfm.Request{Saved: filter.saved, From: from})
	if err != nil {
		return nil, err
	}
	filter.saved = found.Saved
	if smooth {
		return found.Smoothed[0].Mean[from-found.From:], nil
	}
	return found.Filtered[0].Mean[from-found.From:], nil
}

// Package stress computes the six designs of financial stress index that Table 1
// of Chavleishvili and Kremer (2023) sets beside the CISS. With z the ranks of the
// components, x their z-scores, w their weights and R the correlations of x:
//
//	averages              w′z and w′x
//	principal components  e′z and e′x, with e the first eigenvector of each one's correlations
//	dynamic factor        f in x = γf + v, f = φf₋₁ + u
//	turbulence            (w∘x)′ R⁻¹ (w∘x)
//
// Fit estimates what they need on some days, and Indices applies that to any.
package stress

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Component is one stress indicator on consecutive days, NaN while it is absent.
type Component struct {
	Name       string
	Weight     float64
	Raw, Ranks []float64
}

// Panel is components on the same days.
type Panel []Component

// Days is the number of days.
func (p Panel) Days() int { return len(p[0].Raw) }

// Before returns the first days of the panel.
func (p Panel) Before(end int) Panel {
	part := make(Panel, len(p))
	for i, c := range p {
		part[i] = Component{c.Name, c.Weight, c.Raw[:end], c.Ranks[:end]}
	}
	return part
}

// MissingFrom returns the component without its values from a position on.
func (c Component) MissingFrom(day int) Component {
	if rest := len(c.Raw) - day; rest > 0 {
		c.Raw = slices.Concat(c.Raw[:day], sample.Missing(rest))
		c.Ranks = slices.Concat(c.Ranks[:day], sample.Missing(rest))
	}
	return c
}

// FewestValues is what a component needs to be estimated: a year of five-day weeks.
const FewestValues = 260

// Params are the estimates.
type Params struct {
	// Members are the components that had enough values, and were not constant.
	Members []Member
	// Correlations is R, row by row.
	Correlations []float64
	// Factor is nil if the dynamic factor could not be estimated, and NoFactor says why.
	Factor   *dfm.Estimate
	NoFactor string
}

// Member holds the estimates of one component.
type Member struct {
	Component    int
	Mean, StdDev float64
	// OnRanks and OnScores are its elements of the two eigenvectors.
	OnRanks, OnScores float64
}

// Fit estimates the designs, starting the dynamic factor from earlier estimates
// if there are any. With under half of the components, the error is a
// [*sample.TooFewRowsError].
func Fit(ctx context.Context, panel Panel, earlier *Params) (*Params, error) {
	p := &Params{}
	var scores, ranks [][]float64
	for i, c := range panel {
		x := sample.Observed(c.Raw)
		z := sample.Observed(c.Ranks)
		if len(x) < FewestValues || sample.Constant(x) || sample.Constant(z) {
			continue
		}
		m := Member{Component: i}
		m.Mean, m.StdDev = stat.MeanStdDev(x, nil)
		p.Members = append(p.Members, m)
		scores = append(scores, standardised(c.Raw))
		ranks = append(ranks, standardised(c.Ranks))
	}
	if 2*len(p.Members) < len(panel) {
		return nil, tooFew(panel)
	}
	R, err := correlations(ctx, scores)
	if err != nil {
		return nil, err
	}
	ofRanks, err := correlations(ctx, ranks)
	if err != nil {
		return nil, err
	}
	onRanks := firstEigenvector(ofRanks)
	onScores := firstEigenvector(R)
	for j := range p.Members {
		p.Members[j].OnRanks = onRanks[j]
		p.Members[j].OnScores = onScores[j]
	}
	p.Correlations = mat.DenseCopyOf(R).RawMatrix().Data
	p.fitFactor(ctx, panel, earlier)
	return p, ctx.Err()
}

// tooFew names a component that could not be estimated. A constant has one value.
func tooFew(panel Panel) error {
	short := &sample.TooFewRowsError{Have: math.MaxInt, Need: FewestValues}
	for _, c := range panel {
		x := sample.Observed(c.Raw)
		if sample.Constant(x) || sample.Constant(sample.Observed(c.Ranks)) {
			x = x[:min(len(x), 1)]
		}
		if len(x) < short.Have {
			short.Have = len(x)
			short.Column = c.Name
		}
	}
	return short
}

func standardised(values []float64) []float64 {
	mean, deviation := stat.MeanStdDev(sample.Observed(values), nil)
	scores := make([]float64, len(values))
	for t, v := range values {
		scores[t] = (v - mean) / deviation
	}
	return scores
}

func (p *Params) factorData(panel Panel) (data dfm.Data) {
	for _, m := range p.Members {
		data.Series = append(data.Series, dfm.Series{Name: panel[m.Component].Name, Values: panel[m.Component].Raw})
	}
	return data
}

func (p *Params) fitFactor(ctx context.Context, panel Panel, earlier *Params) {
	var options dfm.Options
	if earlier != nil && earlier.Factor != nil {
		options.Start = &earlier.Factor.Params
	}
	spec := dfm.Spec{Blocks: []dfm.Block{{Name: "factor", Factors: 1, Lags: 1}}, Errors: dfm.White}
	switch found, err := dfm.Fit(ctx, spec, p.factorData(panel), options); {
	case err != nil:
		p.NoFactor = err.Error()
	case found.Stop != mle.Converged:
		p.NoFactor = fmt.Sprintf("the estimation has %s", found.Stop)
	default:
		p.Factor = found
	}
}

package credit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/pca"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Starting values. A loading must not start at zero, where its gradient vanishes.
const (
	startPersistence = 0.7
	startLoading     = 0.4
	// startNoise is the least share of a series' variance that starts as noise.
	startNoise = 0.1
)

// coldStart returns parameters from the data alone.
func (d *design) coldStart(ctx context.Context) ([]float64, error) {
	m := d.shape.with(d.shape.coefficients())
	for j := range m.Factors {
		m.Factors[j].Persistence = startPersistence
	}
	for i := range m.Equations {
		e := &m.Equations[i]
		for k, j := range e.Factors {
			if m.Factors[j].Source != MacroFactor {
				e.Loadings[k] = startLoading
			}
		}
		e.Variance /= 2
	}
	if m.Factors[0].Source == MacroFactor {
		if err := d.startMacro(ctx, m); err != nil {
			return nil, fmt.Errorf("find the principal components of the macro series: %w", err)
		}
	}
	return d.project(m.coefficients()), nil
}

// startMacro takes the principal components, with gaps at the mean, and rotates
// them so that none follows another's lag, as in the model.
func (d *design) startMacro(ctx context.Context, m *Model) error {
	macro := ofKind(d.data, Macro)
	var columns []sample.Column
	for _, i := range macro {
		column := sample.Column{Name: d.data[i].Name, Values: make([]float64, len(d.data[i].Values))}
		for t, v := range d.data[i].Values {
			if !math.IsNaN(v) {
				column.Values[t] = (v - m.Equations[i].Center) / m.Equations[i].Scale
			}
		}
		columns = append(columns, column)
	}
	components, err := pca.Fit(ctx, columns, len(m.Equations[macro[0]].Factors))
	if err != nil {
		return err
	}
	scores, err := components.Scores(columns)
	if err != nil {
		return err
	}
	persistences, rotation := decouple(scores)
	for j, phi := range persistences {
		m.Factors[j].Persistence = max(-0.95, min(phi, 0.95))
	}
	for _, s := range components.Series {
		e := &m.Equations[macro[s.Column]]
		mat.NewVecDense(len(e.Loadings), e.Loadings).MulVec(rotation.T(), mat.NewVecDense(len(s.Loadings), s.Loadings))
		e.Variance = max(1-floats.Dot(e.Loadings, e.Loadings), startNoise, d.leastVariance(macro[s.Column])+startNoise/2)
	}
	return nil
}

// decouple diagonalises the symmetric part of the first autocovariance.
func decouple(scores []sample.Column) (persistences []float64, rotation *mat.Dense) {
	n := len(scores[0].Values) - 1
	lagged := mat.NewSymDense(len(scores), nil)
	for i, a := range scores {
		for j, b := range scores[:i+1] {
			lagged.SetSym(i, j, (floats.Dot(a.Values[1:], b.Values[:n])+floats.Dot(b.Values[1:], a.Values[:n]))/float64(2*n))
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(lagged, true)
	rotation = &mat.Dense{}
	eigen.VectorsTo(rotation)
	return eigen.Values(nil), rotation
}

// warmStart returns parameters near an earlier model's, or nil if that has
// other factors. A series that is new keeps its cold start.
func (d *design) warmStart(cold []float64, earlier *Model) []float64 {
	m := d.model(cold)
	if earlier == nil || !slices.EqualFunc(m.Factors, earlier.Factors, func(a, b Factor) bool { return a.Name == b.Name }) {
		return nil
	}
	// On a bound the gradient in x vanishes, so a search that began there would stay.
	const inside = 0.99
	for j, f := range earlier.Factors {
		m.Factors[j].Persistence = max(-inside, min(f.Persistence, inside))
	}
	for i := range m.Equations {
		e := &m.Equations[i]
		at := slices.IndexFunc(earlier.Equations, func(old Equation) bool {
			return old.Name == e.Name && old.Kind == e.Kind && slices.Equal(old.Factors, e.Factors)
		})
		if at >= 0 {
			old := earlier.Equations[at]
			e.Intercept = old.Intercept
			e.Loadings = old.Loadings
			e.Variance = max(old.Variance, d.leastVariance(i)+2*LeastNoise*d.shape.Equations[i].Variance)
		}
	}
	return d.project(m.coefficients())
}

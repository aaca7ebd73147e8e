package credit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

// Moments are the mean and the covariance, by rows, of the factors in one period.
type Moments struct{ Mean, Cov []float64 }

// StdError is the standard deviation of one factor.
func (m Moments) StdError(factor int) float64 { return math.Sqrt(m.Cov[factor*(len(m.Mean)+1)]) }

func unconditional(factors int) Moments {
	m := Moments{Mean: make([]float64, factors), Cov: make([]float64, factors*factors)}
	for j := range factors {
		m.Cov[j*(factors+1)] = 1
	}
	return m
}

// Smooth returns the factors of each period given all the data, and the
// effective sample size of the weights.
func (m *Model) Smooth(ctx context.Context, data []Series, sim Simulation) (path []Moments, effective float64, err error) {
	return m.condition(ctx, data, 0, len(data[0].Values), unconditional(len(m.Factors)), sim)
}

// window is the number of periods that a filtered value samples anew. What came
// before enters as a Gaussian with the filtered moments of that time, so that a
// period costs the same however long the past is.
const window = 8

// Filter returns the factors of each period given the data up to it. known are
// its earlier results for the first periods, if their data has not changed;
// they save work and change no number.
func (m *Model) Filter(ctx context.Context, data []Series, sim Simulation, known []Moments, progress parallel.Progress) ([]Moments, error) {
	path := slices.Clone(known)
	periods := len(data[0].Values)
	for t := len(path); t < periods; t++ {
		first := max(t+1-window, 0)
		before := unconditional(len(m.Factors))
		if first > 0 {
			before = path[first-1]
		}
		recent, _, err := m.condition(ctx, data, first, t+1, before, sim)
		if err != nil {
			return nil, err
		}
		path = append(path, recent[t-first])
		if progress != nil {
			progress(t+1, periods)
		}
	}
	return path, nil
}

// Forecast returns the factors a number of periods after those given.
func (m *Model) Forecast(from Moments, horizon int) Moments {
	n := len(m.Factors)
	decay := make([]float64, n)
	for j, f := range m.Factors {
		decay[j] = math.Pow(f.Persistence, float64(horizon))
	}
	ahead := unconditional(n)
	floats.MulTo(ahead.Mean, decay, from.Mean)
	for k, settled := range ahead.Cov {
		ahead.Cov[k] += decay[k/n] * decay[k%n] * (from.Cov[k] - settled)
	}
	return ahead
}

// condition returns the factors of some periods given the data of those periods.
// Integration by parts turns the weighted means of appendix A1 into E[e] = E[b]
// and E[ee′] = V + E[be′], in which only what is not Gaussian is left to chance.
func (m *Model) condition(ctx context.Context, data []Series, first, end int, before Moments, sim Simulation) ([]Moments, float64, error) {
	a, err := newApproximation(m, data, first, end, before)
	if err != nil {
		return nil, 0, err
	}
	if err := a.findMode(ctx); err != nil {
		return nil, 0, err
	}
	w, err := a.simulate(ctx, sim)
	if err != nil {
		return nil, 0, err
	}
	gaussian, err := a.filter.Smooth(ctx)
	if err != nil {
		return nil, 0, err
	}
	path := make([]Moments, end-first)
	for t, shift := range a.tilt(w.residual) {
		path[t] = Moments{Mean: floats.AddTo(make([]float64, a.factors), a.centre[t], shift), Cov: corrected(gaussian[t].Cov, w.cross[t], shift)}
	}
	return path, w.effective(), nil
}

// corrected returns V + E[be′] - E[e]E[e]′, or V if too few draws have left that
// without a positive variance in some direction.
func corrected(V, cross, shift []float64) []float64 {
	n := len(shift)
	cov := slices.Clone(V)
	for k := range cov {
		i := k / n
		j := k % n
		cov[k] += (cross[k]+cross[j*n+i])/2 - shift[i]*shift[j]
	}
	if !new(mat.Cholesky).Factorize(mat.NewSymDense(n, cov)) {
		return V
	}
	return cov
}

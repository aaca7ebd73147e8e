package credit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/statespace"
)

// likelihood is a design's, as an [mle.Objective]. It is for one goroutine at a time.
type likelihood struct {
	*design
	approx *approximation
	sim    Simulation
	// weighted are the draws at the point last valued, if sim has any.
	weighted *weighted
}

func newLikelihood(d *design) (*likelihood, error) {
	a, err := newApproximation(d.shape, d.data, 0, len(d.data[0].Values), unconditional(len(d.shape.Factors)))
	return &likelihood{design: d, approx: a}, err
}

// Value gives A.18, or without draws Laplace's approximation.
func (l *likelihood) Value(ctx context.Context, x []float64) (value float64, err error) {
	a := l.approx
	l.weighted = nil
	l.expand(a.Params, x)
	if err := a.findMode(ctx); err != nil {
		return 0, err
	}
	if l.sim.Draws <= 0 {
		return a.laplace(), nil
	}
	if l.weighted, err = a.simulate(ctx, l.sim); err != nil {
		return 0, err
	}
	return a.laplace() + l.weighted.correction(), nil
}

// Gradient sets dst to the gradient at x, which must be the point last valued.
func (l *likelihood) Gradient(dst, x []float64) error {
	a := l.approx
	byCoef, byCell, err := a.laplaceScore()
	if err != nil {
		return err
	}
	if l.weighted != nil {
		a.addDrawsGradient(byCoef, byCell, l.weighted)
	}
	a.addCentreGradient(byCoef, byCell)
	l.chainRule(dst, byCoef, x)
	return nil
}

// effective is the effective sample size at the point last valued, or 0 without draws.
func (l *likelihood) effective() float64 {
	if l.weighted == nil {
		return 0
	}
	return l.weighted.effective()
}

// laplaceScore returns the derivatives of Laplace's approximation: in the
// coefficients with the cells' curvatures held, which are those of the Gaussian
// model, and in each cell's log-odds through its curvature.
func (a *approximation) laplaceScore() (byCoef, byCell []float64, err error) {
	byCoef = make([]float64, len(a.Params))
	byCell = make([]float64, len(a.cells))
	D := table(len(a.Dates), len(a.signals))
	err = a.filter.Score(byCoef, statespace.Watcher{Observation: func(t, i int, _, d float64) { D[t][i] = d }})
	for i := range a.cells {
		c := &a.cells[i]
		variance := (1 - D[c.t][c.equation]/c.w) / c.w
		byCell[i] = -c.curvatureDerivative * variance / 2
	}
	return byCoef, byCell, err
}

// addDrawsGradient adds the derivatives of the log mean weight. A change dΩ in the
// precision of the factors is taken to move a deviation e by -V dΩ e / 2. That
// gives the deviations their new covariance, so it is a derivative along common
// random numbers, whose noise is far below that of the weights.
func (a *approximation) addDrawsGradient(byCoef, byCell []float64, w *weighted) {
	floats.Add(byCoef, w.byCoef)
	Az := make([]float64, a.factors)
	for i := range a.cells {
		c := &a.cells[i]
		zAz := c.symmetricProduct(Az, w.cross[c.t])
		c.addLoadingsGradient(byCoef, -c.w, Az)
		byCell[i] += w.residual[i] + c.curvatureDerivative*(w.spread[i]-zAz)/2
	}
	a.eachGaussian(func(t int, s *signal, _, precision float64) {
		zAz := s.symmetricProduct(Az, w.cross[t])
		s.addLoadingsGradient(byCoef, -precision, Az)
		byCoef[s.at+varianceAt] += zAz * precision * precision / 2
	})
}

// symmetricProduct sets the elements of dst that the signal loads on to those
// of (A + A′)z/2, and returns z′Az.
func (s *signal) symmetricProduct(dst, A []float64) float64 {
	m := len(dst)
	for _, i := range s.factors {
		dst[i] = 0
		for k, j := range s.factors {
			dst[i] += (A[i*m+j] + A[j*m+i]) * s.loadings[k] / 2
		}
	}
	return s.dot(dst)
}

// addCentreGradient passes derivatives in the cells' log-odds on to the coefficients,
// which move those both directly and through the centre.
func (a *approximation) addCentreGradient(byCoef, byCell []float64) {
	shift := a.tilt(byCell)
	add := func(t int, s *signal, direct, score, curvature float64) {
		total := direct - curvature*s.dot(shift[t])
		byCoef[s.at+interceptAt] += total
		s.addLoadingsGradient(byCoef, total, a.centre[t])
		s.addLoadingsGradient(byCoef, score, shift[t])
	}
	for i := range a.cells {
		c := &a.cells[i]
		add(c.t, c.signal, byCell[i], c.slope(), c.w)
	}
	a.eachGaussian(func(t int, s *signal, value, precision float64) {
		score := (value - a.Params[s.at+interceptAt] - s.dot(a.centre[t])) * precision
		add(t, s, 0, score, precision)
		byCoef[s.at+varianceAt] -= score * precision * s.dot(shift[t])
	})
	a.addPersistenceGradient(byCoef, -1, shift, a.centre)
}

// tilt returns VZ′r for a number r of each cell.
func (a *approximation) tilt(byCell []float64) [][]float64 {
	pull := table(len(a.Dates), a.factors)
	for i := range a.cells {
		a.cells[i].addTo(pull[a.cells[i].t], byCell[i])
	}
	return a.sampler.Tilt(pull)
}

func (a *approximation) eachGaussian(visit func(t int, s *signal, value, precision float64)) {
	for t, date := range a.Dates {
		for i := range a.signals {
			s := &a.signals[i]
			value := date.Observations[i].Value
			if s.gaussian && !math.IsNaN(value) {
				visit(t, s, value, 1/a.Params[s.at+varianceAt])
			}
		}
	}
}

// addPersistenceGradient adds scale times the derivatives of x′Qy, where Q is the
// precision of the factors before any data.
func (a *approximation) addPersistenceGradient(byCoef []float64, scale float64, x, y [][]float64) {
	for j := range a.factors {
		phi := a.Params[persistenceAt(j)]
		q := a.Params[shockAt(j)]
		var shocks, lagged float64
		for t := 1; t < len(x); t++ {
			u := x[t][j] - phi*x[t-1][j]
			v := y[t][j] - phi*y[t-1][j]
			shocks += u * v
			lagged += u*y[t-1][j] + v*x[t-1][j]
		}
		byCoef[persistenceAt(j)] -= scale * lagged / q
		byCoef[shockAt(j)] -= scale * shocks / (q * q)
	}
}

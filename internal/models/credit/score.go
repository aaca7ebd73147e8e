package credit

import (
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/statespace"
)

// evaluation is the log-likelihood at a point, with its derivatives.
type evaluation struct {
	x, gradient []float64
	value       float64
	// effective is the effective sample size, if there were draws.
	effective float64
}

// likelihood evaluates a design. It is for one goroutine at a time.
type likelihood struct {
	*design
	approx *approximation
}

func newLikelihood(d *design) (*likelihood, error) {
	a, err := newApproximation(d.shape, d.data, 0, len(d.data[0].Values), unconditional(len(d.shape.Factors)))
	return &likelihood{d, a}, err
}

// evaluate gives A.18, or without draws Laplace's approximation.
func (l *likelihood) evaluate(ctx context.Context, x []float64, sim Simulation) (*evaluation, error) {
	a := l.approx
	l.expand(a.Params, x)
	if err := a.findMode(ctx); err != nil {
		return nil, err
	}
	e := &evaluation{x: x, value: a.laplace()}
	slopes, byCell, err := a.laplaceScore()
	if err != nil {
		return nil, err
	}
	if sim.Draws > 0 {
		w, err := a.simulate(ctx, sim)
		if err != nil {
			return nil, err
		}
		e.value, e.effective = e.value+w.correction(), w.effective()
		a.creditDraws(slopes, byCell, w)
	}
	a.creditMode(slopes, byCell)
	e.gradient = l.chain(slopes, x)
	return e, nil
}

// laplaceScore returns the derivatives of Laplace's approximation: in the
// coefficients with the cells' curvatures held, which are those of the Gaussian
// model, and in each cell's log-odds through its curvature.
func (a *approximation) laplaceScore() (slopes, byCell []float64, err error) {
	slopes, byCell = make([]float64, len(a.Params)), make([]float64, len(a.cells))
	D := table(len(a.Dates), len(a.signals))
	err = a.filter.Score(slopes, statespace.Watcher{Observation: func(t, i int, _, d float64) { D[t][i] = d }})
	for i := range a.cells {
		c := &a.cells[i]
		variance := (1 - D[c.t][c.equation]/c.w) / c.w
		byCell[i] = -c.skew() * variance / 2
	}
	return slopes, byCell, err
}

// creditDraws adds the derivatives of the log mean weight. A change dΩ in the
// precision of the factors is taken to move a deviation e by -V dΩ e / 2. That
// gives the deviations their new covariance, so it is a derivative along common
// random numbers, whose noise is far below that of the weights.
func (a *approximation) creditDraws(slopes, byCell []float64, w *weighted) {
	for k, slope := range w.slopes {
		slopes[k] += slope
	}
	Az := make([]float64, a.factors)
	for i := range a.cells {
		c := &a.cells[i]
		zAz := c.symmetricProduct(Az, w.cross[c.t])
		c.credit(slopes, -c.w, Az)
		byCell[i] += w.residual[i] + c.skew()*(w.spread[i]-zAz)/2
	}
	a.eachGaussian(func(t int, s *signal, _, precision float64) {
		zAz := s.symmetricProduct(Az, w.cross[t])
		s.credit(slopes, -precision, Az)
		slopes[s.at+varianceAt] += zAz * precision * precision / 2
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

// creditMode passes derivatives in the cells' log-odds on to the coefficients,
// which move those both directly and through the mode.
func (a *approximation) creditMode(slopes, byCell []float64) {
	shift := a.tilt(byCell)
	credit := func(t int, s *signal, direct, slope, curvature float64) {
		total := direct - curvature*s.dot(shift[t])
		slopes[s.at+interceptAt] += total
		s.credit(slopes, total, a.mode[t])
		s.credit(slopes, slope, shift[t])
	}
	for i := range a.cells {
		c := &a.cells[i]
		credit(c.t, c.signal, byCell[i], c.slope(), c.w)
	}
	a.eachGaussian(func(t int, s *signal, value, precision float64) {
		slope := (value - a.Params[s.at+interceptAt] - s.dot(a.mode[t])) * precision
		credit(t, s, 0, slope, precision)
		slopes[s.at+varianceAt] -= slope * precision * s.dot(shift[t])
	})
	a.creditPersistence(slopes, -1, shift, a.mode)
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
			if s, value := &a.signals[i], date.Observations[i].Value; s.gaussian && !math.IsNaN(value) {
				visit(t, s, value, 1/a.Params[s.at+varianceAt])
			}
		}
	}
}

// creditPersistence adds scale times the derivatives of x′Qy, where Q is the
// precision of the factors before any data.
func (a *approximation) creditPersistence(slopes []float64, scale float64, x, y [][]float64) {
	for j := range a.factors {
		phi, q := a.Params[persistenceAt(j)], a.Params[shockAt(j)]
		var shocks, lagged float64
		for t := 1; t < len(x); t++ {
			u, v := x[t][j]-phi*x[t-1][j], y[t][j]-phi*y[t-1][j]
			shocks += u * v
			lagged += u*y[t-1][j] + v*x[t-1][j]
		}
		slopes[persistenceAt(j)] -= scale * lagged / q
		slopes[shockAt(j)] -= scale * shocks / (q * q)
	}
}

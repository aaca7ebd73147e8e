package credit

import (
	"context"
	"errors"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/statespace"
)

var errNoMode = errors.New("the most likely path of the factors was not found: look for values in the wrong units")

const (
	// modeTolerance is the change in any log-odds at which the mode is found.
	modeTolerance = 1e-8
	// longestMove bounds a Newton step in log-odds, which overshoots from afar.
	longestMove   = 2.0
	mostModeSteps = 100
	// leastCurvature keeps the pseudo-observation of a hopeless cell finite.
	leastCurvature = 1e-12
)

// approximation is the linear Gaussian model A.19. Its parameters are a Model's
// coefficients.
type approximation struct {
	statespace.Model
	filter  *statespace.Filter
	sampler *statespace.Sampler
	factors int
	signals []signal
	cells   []cell
	// centre is the smoothed factors: the true model's mode, until accelerate moves it.
	centre [][]float64
	// logChoose is the sum of the log binomial coefficients.
	logChoose float64
}

// signal is the linear part of an equation. loadings follow the parameters.
type signal struct {
	at       int
	gaussian bool
	factors  []int
	loadings []float64
}

// dot returns z′x.
func (s *signal) dot(x []float64) (sum float64) {
	for k, j := range s.factors {
		sum += s.loadings[k] * x[j]
	}
	return sum
}

// addTo adds scale·z to x.
func (s *signal) addTo(x []float64, scale float64) {
	for k, j := range s.factors {
		x[j] += scale * s.loadings[k]
	}
}

// addLoadingsGradient adds scale·x to the derivatives in the loadings.
func (s *signal) addLoadingsGradient(byCoef []float64, scale float64, x []float64) {
	byCoef = byCoef[s.at+loadingsAt:]
	for k, j := range s.factors {
		byCoef[k] += scale * x[j]
	}
}

// cell is one default count, with the quadratic that stands for its log-density.
type cell struct {
	*signal
	t, equation         int
	defaults, exposures float64
	// theta is the log-odds at the centre, and p the probability there.
	theta, p float64
	// w is the quadratic's curvature, and gap what its slope at theta lacks of the
	// log-density's. At the mode they are kp(1-p) and 0.
	w, gap float64
	// curvatureDerivative is that of w in theta. An accelerated density counts as
	// fixed, since the likelihood is the same under any.
	curvatureDerivative float64
}

// slope is the derivative of the quadratic at theta.
func (c *cell) slope() float64 { return c.defaults - c.exposures*c.p - c.gap }

// newApproximation covers the periods from first to before end, given the
// factors of the period before.
func newApproximation(m *Model, data []Series, first, end int, before Moments) (a *approximation, err error) {
	a = &approximation{factors: len(m.Factors), centre: table(end-first, len(m.Factors))}
	a.Params = m.coefficients()
	a.Collapse = a.factors
	a.Start.State = &statespace.State{Mean: before.Mean, Cov: before.Cov}
	offsets, _ := m.offsets()
	for i, e := range m.Equations {
		a.signals = append(a.signals, signal{offsets[i], e.Kind != Cohort, e.Factors, a.Params[offsets[i]+loadingsAt:][:len(e.Factors)]})
	}
	transition := a.transition()
	blank := a.blankObservations()
	for t := first; t < end; t++ {
		observations := append([]statespace.Observation(nil), blank...)
		for i := range data {
			s := &data[i]
			e := &m.Equations[i]
			switch {
			case !s.Observed(t):
			case s.Kind == Cohort:
				a.cells = append(a.cells, cell{signal: &a.signals[i], t: t - first, equation: i, defaults: s.Values[t], exposures: s.Exposures[t]})
				a.logChoose += logFactorial(s.Exposures[t]) - logFactorial(s.Values[t]) - logFactorial(s.Exposures[t]-s.Values[t])
			default:
				observations[i].Value = (s.Values[t] - e.Center) / e.Scale
			}
		}
		a.Dates = append(a.Dates, statespace.Date{Transition: transition, Observations: observations})
	}
	a.resetMode()
	a.filter, err = statespace.NewFilter(&a.Model)
	return a, err
}

func logFactorial(n float64) float64 {
	value, _ := math.Lgamma(n + 1)
	return value
}

// transition is equation 12.
func (a *approximation) transition() *statespace.Transition {
	tr := &statespace.Transition{}
	for j := range a.factors {
		tr.Rows = append(tr.Rows, statespace.Row{Terms: []statespace.Term{{State: j, Coef: statespace.Param(persistenceAt(j))}}})
		tr.Shocks = append(tr.Shocks, statespace.Shock{
			Variance: statespace.Param(shockAt(j)), Terms: []statespace.Term{{State: j, Coef: statespace.Fixed(1)}},
		})
	}
	return tr
}

// blankObservations are equations 8 to 10, with every value missing.
func (a *approximation) blankObservations() (observations []statespace.Observation) {
	for _, s := range a.signals {
		o := statespace.Observation{
			Value:    math.NaN(),
			Offset:   statespace.Param(s.at + interceptAt),
			Variance: statespace.Param(s.at + varianceAt),
		}
		for k, j := range s.factors {
			o.Terms = append(o.Terms, statespace.Term{State: j, Coef: statespace.Param(s.at + loadingsAt + k)})
		}
		observations = append(observations, o)
	}
	return observations
}

// resetMode makes the next search start from the data, not from the last mode.
func (a *approximation) resetMode() {
	for i := range a.cells {
		c := &a.cells[i]
		c.theta = empiricalLogOdds(c.defaults, c.exposures)
		if c.defaults == 0 {
			c.theta = min(c.theta, a.Params[c.at+interceptAt])
		}
	}
}

// findMode iterates the approximation to the mode, by Newton's method. It
// leaves the filter and the sampler at the last step.
func (a *approximation) findMode(ctx context.Context) error {
	for range mostModeSteps {
		a.linearise()
		if a.smoothMeans(ctx) != nil {
			break
		}
		if a.stepToMode() < modeTolerance {
			return nil
		}
	}
	a.resetMode()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return errNoMode
}

// smoothMeans runs the filter, and sets the sampler and the centre.
func (a *approximation) smoothMeans(ctx context.Context) (err error) {
	if err = a.filter.Run(ctx); err != nil {
		return err
	}
	if a.sampler, err = a.filter.Sampler(); err != nil {
		return err
	}
	for t, mean := range a.sampler.Mean() {
		copy(a.centre[t], mean)
	}
	return nil
}

// linearise gives each count the Gaussian observation that has the same first
// and second derivatives at theta.
func (a *approximation) linearise() {
	for i := range a.cells {
		c := &a.cells[i]
		c.p = logistic(c.theta)
		c.w = max(c.exposures*c.p*(1-c.p), leastCurvature)
		c.gap = 0
		c.curvatureDerivative = c.w * (1 - 2*c.p)
		a.observe(c)
	}
}

// observe sets the Gaussian observation whose log-density is the cell's quadratic.
func (a *approximation) observe(c *cell) {
	o := &a.Dates[c.t].Observations[c.equation]
	o.Value = c.theta + c.slope()/c.w
	o.Variance = statespace.Fixed(1 / c.w)
}

// stepToMode moves each theta towards the mode, and returns the largest distance.
func (a *approximation) stepToMode() (largest float64) {
	for i := range a.cells {
		c := &a.cells[i]
		move := a.Params[c.at+interceptAt] + c.dot(a.centre[c.t]) - c.theta
		if c.w == leastCurvature && move*c.theta > 0 {
			continue
		}
		largest = max(largest, math.Abs(move))
		c.theta += max(-longestMove, min(move, longestMove))
	}
	return largest
}

// laplace returns log g(y) of A.18 plus the log weight of the centre. At the mode
// that is Laplace's approximation of the log-likelihood.
func (a *approximation) laplace() float64 {
	sum := a.filter.LogLikelihood() + a.logChoose
	for i := range a.cells {
		c := &a.cells[i]
		binomial := c.defaults*c.theta - c.exposures*(max(c.theta, 0)+math.Log1p(math.Exp(-math.Abs(c.theta))))
		gaussian := -(math.Log(2*math.Pi/c.w) + c.slope()*c.slope()/c.w) / 2
		sum += binomial - gaussian
	}
	return sum
}

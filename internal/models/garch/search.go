package garch

import (
	"context"
	"fmt"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/mle"
)

const (
	// daysPerLogarithm share one, of their product, as it costs more than the rest of
	// a day. So many of the least variance do not underflow.
	daysPerLogarithm = 24
	// tolerance leaves each estimate within 1e-4 standard errors of the maximum.
	tolerance = 1e-9
	// noise is the rounding in a log-likelihood of some thousand days.
	noise = 1e-10
	// sameMaximum keeps rounding from choosing between two searches.
	sameMaximum = 1e-7
	// longestMove, in radians, keeps a search near its start's own maximum.
	longestMove   = 0.25
	maxIterations = 500
)

// likelihood is an objective in free variables, which stand for bounded parameters.
type likelihood interface {
	mle.Objective
	// information is the expected one at x, in the parameters.
	information(x []float64) *information
	// chain sets dst to a gradient in the free variables, from one in the parameters.
	chain(dst, x []float64, byParams slopes)
}

// maximise returns the highest maximum that the starts lead to.
func maximise(ctx context.Context, starts int, start func(k int) (likelihood, []float64)) (mle.Best[[]float64], error) {
	best, err := mle.BestOf(ctx, mle.Starts{Count: starts, Margin: sameMaximum}, func(k int) (mle.Outcome[[]float64], error) {
		objective, x := start(k)
		method := &mle.BFGS{Covariance: objective.information(x).covariance(objective, x)}
		search := mle.Search{
			Objective: objective, Method: method, LineSearch: mle.LineSearch{MaxMove: longestMove, Noise: noise},
			Tolerance: tolerance, MaxIterations: maxIterations, Restart: true,
		}
		stop, err := search.Maximise(ctx, x)
		return mle.Outcome[[]float64]{Estimate: search.X, Value: search.Value, Stop: stop}, err
	})
	if err == nil && best.Stop != mle.Converged {
		err = fmt.Errorf("the search has %s", best.Stop)
	}
	return best, err
}

// simplex keeps up to three parts at or above 0, and their sum at or below its own
// value. Each takes a share of what those before it have left.
type simplex float64

type parts [3]float64

var unit = mle.Between{Low: 0, High: 1}

// settle moves onto its bound each share that a search has left a hair's breadth off it.
func settle(x []float64) {
	const hair = 1e-9
	for i := range x {
		if share := unit.Value(x[i]); share < hair || share > 1-hair {
			x[i] = unit.Free(math.Round(share))
		}
	}
}

func (s simplex) parts(x []float64) (p parts) {
	left := float64(s)
	for i := range x {
		p[i] = left * unit.Value(x[i])
		left -= p[i]
	}
	return p
}

// free is the inverse of parts.
func (s simplex) free(p []float64) []float64 {
	x := make([]float64, len(p))
	left := float64(s)
	for i := range p {
		x[i] = unit.Free(p[i] / left)
		left -= p[i]
	}
	return x
}

// gradient sets dst to that in the free variables, from that in the parts.
func (s simplex) gradient(dst, x []float64, byPart parts) {
	// byLeft is the gradient in what is left for the later parts.
	byLeft := 0.0
	for i := len(x) - 1; i >= 0; i-- {
		dst[i] = (byPart[i] - byLeft) * unit.Derivative(x[i])
		byLeft += (byPart[i] - byLeft) * unit.Value(x[i])
	}
	left := float64(s)
	for i := range x {
		dst[i] *= left
		left *= 1 - unit.Value(x[i])
	}
}

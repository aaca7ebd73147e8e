package hurdle

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/ortho"
)

const (
	maxIterations = 100
	maxHalvings   = 50
	// settled is the largest move of any row's index that counts as none. The
	// gain in likelihood would not do: it also vanishes under separation.
	settled = 1e-9
	// rounding is the relative error allowed in a sum of log-likelihoods.
	rounding = 1e-12
	// overlap is the share of a move that may go against the data while the move
	// still counts as separating them.
	overlap = 1e-8
)

// ErrNotConverged means that Newton's method found no maximum.
var ErrNotConverged = errors.New("the estimation did not converge, as the covariates all but separate the outcomes: use fewer covariates, or add periods or regions")

// SeparationError says that the likelihood has no maximum, because it rises for
// ever along some combination of covariates.
type SeparationError struct {
	Covariates []string
	outcomes   string
}

func (e *SeparationError) Error() string {
	return fmt.Sprintf("separation: the covariates %q tell some or all %s without fail, so their coefficients have no finite estimate; remove one, change the hurdle, or add periods or regions",
		e.Covariates, e.outcomes)
}

// search is Newton's method on orthonormal covariates. Both families have a
// concave log-likelihood, so it finds the maximum if there is one.
type search struct {
	problem
	basis                      *ortho.Basis
	weights                    []float64
	index, slopes, information []float64 // by row
	work                       []float64
	logLikelihood              float64
	curvature                  mat.Cholesky
	iterations                 int
}

func newSearch(p problem, basis *ortho.Basis, start float64) *search {
	n := len(p.events)
	s := &search{
		problem: p, basis: basis, weights: make([]float64, len(basis.Q)),
		index: make([]float64, n), slopes: make([]float64, n), information: make([]float64, n), work: make([]float64, n),
	}
	s.weights[0] = start / basis.Q[0][0]
	floats.AddConst(start, s.index)
	s.logLikelihood = s.evaluate(s.index)
	return s
}

func (s *search) maximise(ctx context.Context) error {
	move := make([]float64, len(s.events))
	for ; s.iterations < maxIterations; s.iterations++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		step, ok := s.direction()
		if !ok {
			break
		}
		clear(move)
		for j, q := range s.basis.Q {
			floats.AddScaled(move, step[j], q)
		}
		if largest(move) < settled {
			return nil
		}
		if s.separates(move) {
			return &SeparationError{s.involved(s.basis.Coefficients(step)), s.family.outcomes()}
		}
		if !s.advance(step, move) {
			break
		}
	}
	return ErrNotConverged
}

// evaluate returns the log-likelihood, and sets each row's derivatives.
func (s *search) evaluate(index []float64) (sum float64) {
	for i, n := range s.events {
		var part float64
		part, s.slopes[i], s.information[i] = s.family.at(n, index[i])
		sum += part
	}
	return sum
}

func (s *search) direction() (step []float64, ok bool) {
	k := len(s.basis.Q)
	gradient, information := mat.NewVecDense(k, nil), mat.NewSymDense(k, nil)
	for j, q := range s.basis.Q {
		gradient.SetVec(j, floats.Dot(q, s.slopes))
		floats.MulTo(s.work, q, s.information)
		for i, other := range s.basis.Q[:j+1] {
			information.SetSym(i, j, floats.Dot(s.work, other))
		}
	}
	ok = s.curvature.Factorize(information) && s.curvature.SolveVecTo(gradient, gradient) == nil
	return gradient.RawVector().Data, ok
}

// separates reports whether no row ever loses by a move, however far it goes.
func (s *search) separates(move []float64) bool {
	allowed := overlap * largest(move)
	for i, n := range s.events {
		if s.family.against(n, move[i]) > allowed {
			return false
		}
	}
	return true
}

// advance takes a step, halved until the likelihood does not fall.
func (s *search) advance(step, move []float64) bool {
	length := 1.0
	for range maxHalvings {
		floats.AddScaledTo(s.work, s.index, length, move)
		if next := s.evaluate(s.work); next >= s.logLikelihood-rounding*(1+math.Abs(s.logLikelihood)) {
			floats.AddScaled(s.weights, length, step)
			s.index, s.work, s.logLikelihood = s.work, s.index, next
			return true
		}
		length /= 2
	}
	return false
}

// covarianceRoot returns vectors whose outer products add up to the covariance
// of the weights, the inverse of the information U′U.
func (s *search) covarianceRoot() [][]float64 {
	var inverse mat.TriDense
	// The last step solved with this factor, so it can be inverted.
	_ = inverse.InverseTri(s.curvature.RawU())
	columns := make([][]float64, len(s.weights))
	for j := range columns {
		columns[j] = mat.Col(nil, j, &inverse)
	}
	return columns
}

// largest is the greatest magnitude. floats.Norm would take a sixth of a fit.
func largest(values []float64) float64 { return max(floats.Max(values), -floats.Min(values)) }

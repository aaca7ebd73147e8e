package dfm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// curvature is minus the Hessian at x, in units of scale, which are rough
// standard errors, so that its eigenvalues can be judged.
type curvature struct {
	base     *likelihood
	x, scale []float64
	H        *mat.Dense
	idle     sync.Pool // of *likelihood
}

func newCurvature(ctx context.Context, s *structure, p *Params, panel []Series) (*curvature, error) {
	l, err := newLikelihood(s, p, panel)
	if err != nil {
		return nil, err
	}
	start := newClimber(l, l.point(p))
	if err := start.restart(ctx); err != nil {
		return nil, err
	}
	c := &curvature{base: l, x: start.here.x, scale: make([]float64, s.free), H: mat.NewDense(s.free, s.free, nil)}
	start.info.deviations(c.scale)
	return c, nil
}

// step is that of the central differences, in rough standard errors.
const step = 1e-3

// differentiate fills row j by central differences of the exact score.
func (c *curvature) differentiate(ctx context.Context, j int) (err error) {
	l, ok := c.idle.Get().(*likelihood)
	if !ok {
		if l, err = newLikelihood(c.base.structure, c.base.params, c.base.panel); err != nil {
			return err
		}
	}
	defer c.idle.Put(l)
	x, gradient, row := slices.Clone(c.x), make([]float64, len(c.x)), c.H.RawRowView(j)
	for _, sign := range []float64{-1, 1} {
		x[j] = c.x[j] + sign*step*c.scale[j]
		l.moveTo(x)
		if err := l.filter.Run(ctx); err != nil {
			return fmt.Errorf("%w: next to them, %w", ErrNotIdentified, err)
		}
		if err := l.slope(gradient, x); err != nil {
			return err
		}
		floats.AddScaled(row, -sign/(2*step), gradient)
	}
	floats.Mul(row, c.scale)
	return nil
}

// deviations returns the standard errors of x. The likelihood is flat along the
// scales and rotations of a block, which the constraints C remove: with M = H + C′C, the
// covariance is M⁻¹ - M⁻¹C′CM⁻¹ (Silvey 1959).
func (c *curvature) deviations(ctx context.Context, terms []Term) ([]float64, error) {
	// flat is the curvature below which differencing errors would show.
	const flat = 1e-6
	constraints, err := c.constraints(ctx)
	if err != nil {
		return nil, err
	}
	n := len(terms)
	M := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			M.SetSym(i, j, (c.H.At(i, j)+c.H.At(j, i))/2)
		}
	}
	for _, row := range constraints {
		M.SymRankOne(M, 1, row)
	}
	var cholesky mat.Cholesky
	var inverse mat.SymDense
	if !cholesky.Factorize(M) || cholesky.InverseTo(&inverse) != nil || mat.Max(&inverse) > 1/flat {
		worst := terms[flattest(M)]
		return nil, fmt.Errorf("%w: the data do not pin down %s in the equation of %q", ErrNotIdentified, worst.Name, worst.Equation)
	}
	cov := mat.NewSymDense(n, nil)
	cov.CopySym(&inverse)
	for _, row := range constraints {
		var moved mat.VecDense
		moved.MulVec(&inverse, row)
		cov.SymRankOne(cov, -1, &moved)
	}
	deviations := make([]float64, n)
	for j := range deviations {
		deviations[j] = c.scale[j] * math.Sqrt(max(cov.At(j, j), 0))
	}
	return deviations, nil
}

// constraints returns the gradients, of unit length, of what identify holds
// fixed: the covariances within a block, and the inner products of its loadings.
func (c *curvature) constraints(ctx context.Context) (constraints []*mat.VecDense, err error) {
	s := c.base.structure
	rows := table(len(s.roots), s.free)
	for j := s.equations[0].first; j < s.free; j++ {
		for _, sign := range []float64{-1, 1} {
			x := slices.Clone(c.x)
			x[j] += sign * step * c.scale[j]
			cov, err := s.covariance(ctx, x)
			if err != nil {
				return nil, err
			}
			for i, pair := range s.roots {
				rows[i][j] += sign * cov.At(pair.row, pair.column)
			}
		}
	}
	for _, pair := range s.roots {
		if pair.row != pair.column {
			rows = append(rows, c.innerProductSlope(pair.row, pair.column))
		}
	}
	for _, row := range rows {
		floats.Scale(1/floats.Norm(row, 2), row)
		constraints = append(constraints, mat.NewVecDense(len(row), row))
	}
	return constraints, nil
}

func (c *curvature) innerProductSlope(factor, other int) []float64 {
	slope := make([]float64, len(c.x))
	for _, in := range c.base.inputs {
		if a := slices.Index(in.factors, factor); a >= 0 {
			a, b := in.loadings+a, in.loadings+slices.Index(in.factors, other)
			slope[a], slope[b] = c.x[b]*c.scale[a], c.x[a]*c.scale[b]
		}
	}
	return slope
}

// flattest returns the coordinate that leads the direction of least curvature.
func flattest(M *mat.SymDense) int {
	var eigen mat.EigenSym
	if !eigen.Factorize(M, true) {
		return 0
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	direction := mat.Col(nil, 0, &vectors)
	floats.Mul(direction, direction)
	return floats.MaxIdx(direction)
}

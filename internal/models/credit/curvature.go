package credit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

const (
	// differenceStep is in units of the design's scale.
	differenceStep = 1e-2
	// flat is the curvature below which the data do not determine a direction.
	// It is a standard error of 10, in parameters of the order of 1.
	flat = 1e-2
)

// curvature is minus the Hessian of Laplace's approximation, by its eigenvalues
// in rising order.
type curvature struct {
	values  []float64
	vectors mat.Dense
}

// newCurvature takes central differences of the exact score.
func newCurvature(ctx context.Context, d *design, x []float64, progress parallel.Progress) (*curvature, error) {
	n := len(x)
	H := mat.NewDense(n, n, nil)
	err := parallel.Each(ctx, batches, progress, func(batch int) error {
		l, err := newLikelihood(d)
		for k := batch; k < n && err == nil; k += batches {
			err = l.differentiate(ctx, H.RawRowView(k), x, k)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			symmetric.SetSym(i, j, (H.At(i, j)+H.At(j, i))/2)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(symmetric, true) {
		return nil, errors.New("the likelihood has no finite curvature at the estimates: use fewer factors or effects")
	}
	c := &curvature{values: eigen.Values(nil)}
	eigen.VectorsTo(&c.vectors)
	return c, nil
}

func (l *likelihood) differentiate(ctx context.Context, row, x []float64, k int) error {
	step := differenceStep * min(l.scale[k], 0.1)
	for _, h := range []float64{-step, step} {
		moved := slices.Clone(x)
		moved[k] += h
		e, err := l.evaluate(ctx, moved, Simulation{})
		if err != nil {
			return err
		}
		floats.AddScaled(row, -1/(2*h), e.gradient)
	}
	return nil
}

// inverse is positive definite, also where the likelihood is not concave.
func (c *curvature) inverse() *mat.SymDense {
	var root mat.Dense
	root.Apply(func(_, k int, v float64) float64 { return v / math.Sqrt(max(math.Abs(c.values[k]), flat)) }, &c.vectors)
	var inverse mat.SymDense
	inverse.SymOuterK(1, &root)
	return &inverse
}

// saddle reports whether the likelihood bends upwards in some direction.
func (c *curvature) saddle() bool { return c.values[0] < -10*flat }

// stdError is that of parameter i, or NaN if it has a part in a flat direction.
func (c *curvature) stdError(i int) float64 {
	const part = 1e-3
	var variance, undetermined float64
	for k, v := range c.vectors.RawRowView(i) {
		if c.values[k] < flat {
			undetermined += v * v
		} else {
			variance += v * v / c.values[k]
		}
	}
	if undetermined > part {
		return math.NaN()
	}
	return math.Sqrt(variance)
}

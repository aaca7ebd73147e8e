package stress

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// pattern is the days on which the same columns have values.
type pattern struct {
	present  []int
	days     float64
	products *mat.SymDense
}

func patternsOf(columns [][]float64) (patterns []*pattern, days float64) {
	var present []int
	var row []float64
	at := -1
	for t := range columns[0] {
		present, row = present[:0], row[:0]
		for j, c := range columns {
			if !math.IsNaN(c[t]) {
				present, row = append(present, j), append(row, c[t])
			}
		}
		if len(present) == 0 {
			continue
		}
		if same := func(p *pattern) bool { return slices.Equal(p.present, present) }; at < 0 || !same(patterns[at]) {
			if at = slices.IndexFunc(patterns, same); at < 0 {
				at, patterns = len(patterns), append(patterns, &pattern{slices.Clone(present), 0, mat.NewSymDense(len(present), nil)})
			}
		}
		p := patterns[at]
		p.products.SymRankOne(p.products, 1, mat.NewVecDense(len(row), row))
		p.days, days = p.days+1, days+1
	}
	return patterns, days
}

const (
	settled   = 1e-10
	maxRounds = 50_000
	// negligible is the share of the largest eigenvalue that is only rounding.
	negligible = 1e-11
)

// correlations returns the correlations of centred columns: the sample's without
// gaps, and otherwise the normal maximum likelihood estimate, by EM (Dempster,
// Laird and Rubin 1977). Unlike pairwise correlations, it is always a valid matrix.
func correlations(ctx context.Context, columns [][]float64) (*mat.SymDense, error) {
	n := len(columns)
	patterns, days := patternsOf(columns)
	S := mat.NewSymDense(n, nil)
	for j := range n {
		S.SetSym(j, j, 1)
	}
	for round := 0; round < maxRounds && ctx.Err() == nil; round++ {
		step := mat.NewDense(n, n, nil)
		for _, p := range patterns {
			step.Add(step, p.surprise(S))
		}
		for i := range n {
			for j := i; j < n; j++ {
				S.SetSym(i, j, S.At(i, j)+step.At(i, j)/days)
			}
		}
		if floats.Norm(step.RawMatrix().Data, math.Inf(1)) < settled*days {
			return normalised(S), nil
		}
	}
	return nil, cmp.Or(ctx.Err(), errors.New("the correlations of the components did not converge: remove those that overlap little with the others"))
}

// surprise is the pattern's cross-products less what S expects, carried over to
// all columns by their regression on those present.
func (p *pattern) surprise(S *mat.SymDense) *mat.Dense {
	n, k := S.SymmetricDim(), len(p.present)
	across, excess := mat.NewDense(n, k, nil), mat.NewDense(k, k, nil)
	for b, j := range p.present {
		for i := range n {
			across.Set(i, b, S.At(i, j))
		}
		for a, i := range p.present {
			excess.Set(a, b, p.products.At(a, b)-p.days*S.At(i, j))
		}
	}
	var regression, carried mat.Dense
	regression.Mul(across, inverse(S, p.present))
	carried.Product(&regression, excess, regression.T())
	return &carried
}

func normalised(S *mat.SymDense) *mat.SymDense {
	n := S.SymmetricDim()
	R := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			R.SetSym(i, j, S.At(i, j)/math.Sqrt(S.At(i, i)*S.At(j, j)))
		}
	}
	return R
}

// eigen returns the eigenvalues, smallest first, and their vectors. It can fail
// only on numbers that are not finite, which standardised columns don't give.
func eigen(S mat.Symmetric) ([]float64, *mat.Dense) {
	var e mat.EigenSym
	var vectors mat.Dense
	e.Factorize(S, true)
	e.VectorsTo(&vectors)
	return e.Values(nil), &vectors
}

// inverse returns the pseudo-inverse of some rows and columns of S, so that a
// spread that is the sum of two others adds nothing instead of failing.
func inverse(S *mat.SymDense, present []int) *mat.Dense {
	var part mat.SymDense
	part.SubsetSym(S, present)
	values, vectors := eigen(&part)
	var scaled, result mat.Dense
	scaled.Apply(func(_, j int, v float64) float64 {
		if values[j] <= negligible*values[len(values)-1] {
			return 0
		}
		return v / values[j]
	}, vectors)
	result.Mul(&scaled, vectors.T())
	return &result
}

// firstEigenvector has the sign with which more stress raises the index.
func firstEigenvector(R *mat.SymDense) []float64 {
	values, vectors := eigen(R)
	e := mat.Col(nil, len(values)-1, vectors)
	if floats.Sum(e) < 0 {
		floats.Scale(-1, e)
	}
	return e
}

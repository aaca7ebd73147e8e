package garch

import (
	"gonum.org/v1/gonum/mat"
)

// A search that starts from the expected information takes about half the steps, and
// its first ones are less likely to leap to a bound.

// slopes are the derivatives of a day's variance or correlation in the parameters, or
// a gradient in them.
type slopes [4]float64

// information is a sum of outer products of slopes, in its upper triangle.
type information [4]slopes

func (in *information) add(weight float64, d *slopes, count int) {
	for i := range count {
		weighted := weight * d[i]
		for j := i; j < count; j++ {
			in[i][j] += weighted * d[j]
		}
	}
}

// covariance inverts the information in a likelihood's free variables, or returns nil.
func (in *information) covariance(l likelihood, x []float64) *mat.SymDense {
	const count = len(slopes{})
	byParams := mat.NewSymDense(count, nil)
	jacobian := mat.NewDense(count, len(x), nil)
	for i := range count {
		for j := i; j < count; j++ {
			byParams.SetSym(i, j, in[i][j])
		}
		var unit slopes
		unit[i] = 1
		l.chain(jacobian.RawRowView(i), x, unit)
	}
	var byFree mat.Dense
	byFree.Product(jacobian.T(), byParams, jacobian)
	var cholesky mat.Cholesky
	var covariance mat.SymDense
	if !cholesky.Factorize(mat.NewSymDense(len(x), byFree.RawMatrix().Data)) || cholesky.InverseTo(&covariance) != nil {
		return nil
	}
	return &covariance
}

// information is in ω, α, α + γ and β.
func (l *gjrLikelihood) information(x []float64) *information {
	var in information
	p := l.params(x)
	h := p.first()
	d := slopes{1, 0.5, 0.5, 1}
	for _, s := range l.squares {
		in.add(0.5/(h*h), &d, len(d))
		d = slopes{1 + p.beta*d[0], s.rise + p.beta*d[1], s.fall + p.beta*d[2], h + p.beta*d[3]}
		h = p.next(h, s)
	}
	return &in
}

// information is in a and b.
func (l *dccLikelihood) information(x []float64) *information {
	var in information
	var newsByB Moments
	l.filter(x)
	for t := range l.days {
		day := &l.days[t]
		byQ := day.byMoments(l.mean.plus(l.a, day.news))
		unexplained := 1 - day.rho*day.rho
		in.add((2-unexplained)/(unexplained*unexplained), &slopes{byQ.dot(day.news), l.a * byQ.dot(newsByB)}, 2)
		newsByB = day.news.plus(l.b, newsByB)
	}
	return &in
}

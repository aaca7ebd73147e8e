package statespace

import "math"

const (
	// leastNoise is the share of a signal's variance that its noise must reach
	// for it to be collapsed. Dividing by a smaller one would cost precision.
	leastNoise = 1e-4
	// pivotTolerance is the share of its diagonal element below which a pivot of
	// Z′H⁻¹Z is rounding: the observations say nothing in that direction.
	pivotTolerance = 1e-14
)

// pool sums the noisy observations of a date into C = Z′H⁻¹Z and b = Z′H⁻¹v.
type pool struct {
	C, b, diagonal, prior []float64
}

func newPool(k int) pool {
	return pool{C: make([]float64, k*k), b: make([]float64, k), diagonal: make([]float64, k), prior: make([]float64, k)}
}

// collapse updates s with the observations that can be collapsed, and returns
// their indices. With C = U′U they carry the same information as observations
// U⁻ᵀb with loadings U and unit variance; the rest of their likelihood does not
// involve the state.
func (f *Filter) collapse(s *State, observations []Observation) []int {
	k := f.model.Collapse
	if k == 0 || s.Rank > 0 || len(observations) <= k {
		return nil
	}
	first, p := len(f.pooled), &f.pool
	s.LogLikelihood += f.gather(s, observations)
	copy(p.prior, s.Mean)
	for j := range k {
		p.diagonal[j] = p.C[j*k+j]
	}
	for j := range k {
		if p.C[j*k+j] <= pivotTolerance*p.diagonal[j] {
			continue
		}
		z, v := p.eliminate(j, f.entries.take(k-j))
		u := f.innovate(s, z, v+z.dot(p.prior), 1)
		s.update(&u)
		s.LogLikelihood += (log2Pi + v*v) / 2
		f.updates = append(f.updates, u)
	}
	return f.pooled[first:]
}

// gather fills the pool, and returns the log-density that the pooled
// observations would have if the state were at its mean.
func (f *Filter) gather(s *State, observations []Observation) float64 {
	k, p, params := f.model.Collapse, &f.pool, f.model.Params
	clear(p.C)
	clear(p.b)
	variances, sum := logProduct{product: 1}, 0.0
	for i := range observations {
		o := &observations[i]
		if math.IsNaN(o.Value) || !within(o.Terms, k) {
			continue
		}
		h := o.Variance.At(params)
		f.z = resolve(f.z[:0], o.Terms, params)
		if !(h > leastNoise*f.z.magnitude(s.Cov, len(s.Mean))) {
			continue
		}
		v, precision := o.Value-o.Offset.At(params)-f.z.dot(s.Mean), 1/h
		f.z.addOuter(p.C, k, precision)
		f.z.addTo(p.b, v*precision)
		variances.add(h)
		sum += log2Pi + v*v*precision
		f.pooled = append(f.pooled, i)
	}
	return -(sum + variances.sum()) / 2
}

func within(terms []Term, k int) bool {
	for i := range terms {
		if terms[i].State >= k {
			return false
		}
	}
	return true
}

// eliminate does step j of the Cholesky factorisation. It returns row j of U,
// written to z, and element j of U⁻ᵀb.
func (p *pool) eliminate(j int, z sparse) (sparse, float64) {
	k := len(p.b)
	scale := 1 / math.Sqrt(p.C[j*k+j])
	for i := range z {
		z[i] = entry{j + i, p.C[j*k+j+i] * scale}
	}
	v := p.b[j] * scale
	z[1:].addOuter(p.C, k, -1)
	z[1:].addTo(p.b, -v)
	return z, v
}

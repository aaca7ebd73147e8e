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
	C, b, diagonal []float64
	// prior and spread are the predicted means and variances of the elements.
	prior, spread []float64
	z             sparse
}

func newPool(k int) pool {
	vector := func() []float64 { return make([]float64, k) }
	return pool{C: make([]float64, k*k), b: vector(), diagonal: vector(), prior: vector(), spread: vector()}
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
	p, params := &f.pool, f.model.Params
	p.begin(s)
	variances, sum := logProduct{product: 1}, 0.0
	for i := range observations {
		o := &observations[i]
		if math.IsNaN(o.Value) {
			continue
		}
		h := o.Variance.At(params)
		if signal, magnitude, ok := p.load(o.Terms, params); ok && h > leastNoise*magnitude {
			v, precision := o.Value-o.Offset.At(params)-signal, 1/h
			p.add(v, precision)
			variances.add(h)
			sum += log2Pi + v*v*precision
			f.pooled = append(f.pooled, i)
		}
	}
	p.finish()
	return -(sum + variances.sum()) / 2
}

func (p *pool) begin(s *State) {
	clear(p.C)
	clear(p.b)
	copy(p.prior, s.Mean)
	for j := range p.spread {
		p.spread[j] = math.Abs(s.Cov[j*len(s.Mean)+j])
	}
}

// load sets z, and returns z′a and the magnitude of z′Pz. It fails if a term lies
// beyond the elements that are collapsed.
func (p *pool) load(terms []Term, params []float64) (signal, magnitude float64, ok bool) {
	z := p.z[:0]
	for _, term := range terms {
		if term.State >= len(p.prior) {
			return 0, 0, false
		}
		value := term.Coef.At(params)
		signal += value * p.prior[term.State]
		magnitude += value * value * p.spread[term.State]
		z = append(z, entry{term.State, value})
	}
	p.z = z
	return signal, magnitude, true
}

// add adds the loaded observation to b, and half of its part to C.
func (p *pool) add(v, precision float64) {
	z := p.z
	for i, a := range z {
		weight, C := a.value*precision, row(p.C, a.at, len(p.b))
		p.b[a.at] += weight * v
		C[a.at] += weight * a.value / 2
		for _, other := range z[:i] {
			C[other.at] += weight * other.value
		}
	}
}

// finish adds its transpose to C, in the upper triangle, which is all that is read.
func (p *pool) finish() {
	k := len(p.b)
	for i := range k {
		for j := i; j < k; j++ {
			p.C[i*k+j] += p.C[j*k+i]
		}
		p.diagonal[i] = p.C[i*k+i]
	}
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
	for _, e := range z[1:] {
		addScaled(p.C[e.at*k+e.at:(e.at+1)*k], -e.value*scale, p.C[j*k+e.at:(j+1)*k])
	}
	z[1:].addTo(p.b, -v)
	return z, v
}

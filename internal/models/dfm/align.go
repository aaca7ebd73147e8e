package dfm

import "slices"

// Align gives each factor without an anchor the sign that it had in earlier
// estimates of the same model, so that a refit never turns an indicator over.
func (p *Params) Align(earlier *Params) {
	var blocks []Block
	for _, b := range p.Spec.Blocks {
		blocks = append(blocks, slices.Repeat([]Block{b}, b.Factors)...)
	}
	for k, b := range blocks {
		agreement := 0.0
		for i, in := range p.Inputs {
			agreement += in.Loadings[k] * earlier.Inputs[i].Loadings[k]
		}
		if b.Anchor == "" && agreement < 0 {
			p.negate(k)
		}
	}
	// A hidden factor shows only in its spillovers, to factors that are settled now.
	for k, b := range blocks {
		agreement := 0.0
		for i, other := range blocks {
			if !other.Hidden {
				agreement += p.Dynamics[0][i][k] * earlier.Dynamics[0][i][k]
			}
		}
		if b.Hidden && agreement < 0 {
			p.negate(k)
		}
	}
}

// negate changes the sign of factor k, which leaves the model the same.
func (p *Params) negate(k int) {
	for _, in := range p.Inputs {
		in.Loadings[k] = 0 - in.Loadings[k]
	}
	for _, A := range append(slices.Clone(p.Dynamics), p.Shocks) {
		for j := range A {
			A[k][j] = 0 - A[k][j]
			A[j][k] = 0 - A[j][k]
		}
	}
}

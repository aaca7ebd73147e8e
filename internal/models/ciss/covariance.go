package ciss

import "math"

// uniformVariance is the variance of a rank, and so the diagonal that H starts from.
const uniformVariance = 1.0 / 12

// Covariance is H of equation 4, the EWMA covariance of the centred ranks.
type Covariance struct {
	// Lower is the lower triangle, row by row.
	Lower []float64
}

// at is the place in Lower of element (i, j), for j up to i.
func at(i, j int) int { return i*(i+1)>>1 + j }

// NewCovariance returns I/12 for n components.
func NewCovariance(n int) Covariance {
	h := Covariance{Lower: make([]float64, at(n, 0))}
	for i := range n {
		h.Lower[at(i, i)] = uniformVariance
	}
	return h
}

// step is equation 4 for one element. news is one centred rank times 1-decay.
func step(element, decay, news, centred float64) float64 { return decay*element + news*centred }

// Update is equation 4 for one day's ranks z. The row and column of an absent
// component become those of I/12.
func (h *Covariance) Update(z []float64, decay float64) {
	for i, zi := range z {
		news := (1 - decay) * (zi - 0.5)
		row := h.Lower[at(i, 0):]
		for j, zj := range z[:i+1] {
			row[j] = step(row[j], decay, news, zj-0.5)
		}
	}
	for i, zi := range z {
		if math.IsNaN(zi) {
			h.reset(i, len(z))
		}
	}
}

// reset gives component i of n the row and column of I/12.
func (h *Covariance) reset(i, n int) {
	for j := range n {
		h.Lower[at(max(i, j), min(i, j))] = 0
	}
	h.Lower[at(i, i)] = uniformVariance
}

// Correlation is element (i, j) of R.
func (h *Covariance) Correlation(i, j int) float64 {
	if i == j {
		return 1
	}
	i, j = max(i, j), min(i, j)
	return min(max(h.Lower[at(i, j)]*inverseRoot(h.Lower[at(i, i)])*inverseRoot(h.Lower[at(j, j)]), -1), 1)
}

// inverseRoot is one over a standard deviation. It is zero where a variance has decayed to
// nothing, which makes that component uncorrelated instead of making the index NaN.
func inverseRoot(variance float64) float64 {
	if variance > 0 {
		return 1 / math.Sqrt(variance)
	}
	return 0
}

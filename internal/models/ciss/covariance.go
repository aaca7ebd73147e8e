package ciss

import "math"

// uniformVariance is the variance of a rank, and so the diagonal that H starts from.
const uniformVariance = 1.0 / 12

// Covariance is H of equation 4, the EWMA covariance of the centred ranks.
type Covariance struct {
	// Lower is the lower triangle, row by row.
	Lower []float64
}

// NewCovariance returns I/12 for n components.
func NewCovariance(n int) Covariance {
	h := Covariance{Lower: make([]float64, n*(n+1)/2)}
	for i := range n {
		h.row(i)[i] = uniformVariance
	}
	return h
}

func (h *Covariance) row(i int) []float64 {
	start := i * (i + 1) / 2
	return h.Lower[start : start+i+1]
}

// Update is equation 4 for one day's ranks z. The row and column of an absent
// component become those of I/12.
func (h *Covariance) Update(z []float64, decay float64) {
	for i, zi := range z {
		row := h.row(i)
		if math.IsNaN(zi) {
			clear(row)
			row[i] = uniformVariance
			continue
		}
		news := (1 - decay) * (zi - 0.5)
		for j, zj := range z[:len(row)] {
			if math.IsNaN(zj) {
				row[j] = 0
			} else {
				row[j] = decay*row[j] + news*(zj-0.5)
			}
		}
	}
}

// Correlation is element (i, j) of R.
func (h *Covariance) Correlation(i, j int) float64 {
	if i == j {
		return 1
	}
	i, j = max(i, j), min(i, j)
	return min(max(h.row(i)[j]*h.inverseDeviation(i)*h.inverseDeviation(j), -1), 1)
}

// inverseDeviation is zero where the variance has decayed to nothing, which
// makes that component uncorrelated instead of making the index NaN.
func (h *Covariance) inverseDeviation(i int) float64 {
	if variance := h.row(i)[i]; variance > 0 {
		return 1 / math.Sqrt(variance)
	}
	return 0
}

// crossProducts returns the sums of a[i] H[i,j] a[j] and of b[i] H[i,j] b[j]
// over the pairs j < i.
func (h *Covariance) crossProducts(a, b []float64) (sumA, sumB float64) {
	for i := 1; i < len(a); i++ {
		row := h.row(i)[:i]
		earlierA, earlierB := a[:len(row)], b[:len(row)]
		var rowA, rowB float64
		for j, hij := range row {
			rowA += hij * earlierA[j]
			rowB += hij * earlierB[j]
		}
		sumA += a[i] * rowA
		sumB += b[i] * rowB
	}
	return sumA, sumB
}

package quantreg

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The vectors here have one element a coefficient. At that length a call into
// gonum costs more than the arithmetic, and these loops are inlined.

func dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range b[:len(a)] {
		sum += a[i] * v
	}
	return sum
}

func addScaled(dst []float64, factor float64, v []float64) {
	for i, x := range v[:len(dst)] {
		dst[i] += factor * x
	}
}

func scale(dst []float64, factor float64) {
	for i := range dst {
		dst[i] *= factor
	}
}

// combine sets dst to the weighted sum of the columns.
func combine(dst []float64, columns [][]float64, weights []float64) {
	floats.ScaleTo(dst, weights[0], columns[0])
	for k := 1; k < len(columns); k++ {
		floats.AddScaled(dst, weights[k], columns[k])
	}
}

// invert sets inverse to that of a, which it destroys, by Gauss-Jordan
// elimination. It reports whether every pivot was above leastPivot.
func invert(inverse, a [][]float64, leastPivot float64) bool {
	for i, row := range inverse {
		clear(row)
		row[i] = 1
	}
	for k := range a {
		best := k
		for i := k + 1; i < len(a); i++ {
			if math.Abs(a[i][k]) > math.Abs(a[best][k]) {
				best = i
			}
		}
		if !(math.Abs(a[best][k]) > leastPivot) {
			return false
		}
		a[k], a[best] = a[best], a[k]
		inverse[k], inverse[best] = inverse[best], inverse[k]
		rest, factor := a[k][k+1:], 1/a[k][k]
		scale(rest, factor)
		scale(inverse[k], factor)
		for i, row := range a {
			if i != k {
				addScaled(row[k+1:], -row[k], rest)
				addScaled(inverse[i], -row[k], inverse[k])
			}
		}
	}
	return true
}

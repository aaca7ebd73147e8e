package ciss

import (
	"math"
	"slices"
)

// Recall is about how many days it takes H to forget its past to the last bit.
func Recall(decay float64) float64 {
	// Beyond the 53 bits of a number, some are for elements near zero, and some for luck in rounding.
	const bits = 80
	return math.Ceil(bits / -math.Log2(decay))
}

// CovarianceAfter returns H after the ranks of some days, without knowing those before.
// It is not ok unless H is the same to the last bit whatever they were.
//
// It steps both the least and the greatest H that there can have been. A step keeps the
// order of two elements, rounding included, so where those two meet the true one is too.
func CovarianceAfter(ranks [][]float64, components int, decay float64) (h Covariance, ok bool) {
	bound := greatestElement(decay)
	least := Covariance{slices.Repeat([]float64{-bound}, at(components, 0))}
	greatest := Covariance{slices.Repeat([]float64{bound}, at(components, 0))}
	for _, z := range ranks {
		least.Update(z, decay)
		greatest.Update(z, decay)
	}
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	return least, slices.EqualFunc(least.Lower, greatest.Lower, sameBits)
}

// greatestElement is where the variance of a component that always ranks at 1 comes to
// rest. Rounding stops it just short of 1/4, and would stop a looser bound just above, so
// the bounds would never meet for a peg.
func greatestElement(decay float64) float64 {
	h := NewCovariance(1)
	for {
		before := h.Lower[0]
		h.Update([]float64{1}, decay)
		if h.Lower[0] <= before {
			return before
		}
	}
}

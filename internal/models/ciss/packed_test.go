package ciss

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPackingLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	odd := []float64{math.Inf(1), math.Inf(-1), -1e300, 1 << 63, 5e-324, math.Copysign(0, -1), 0.1}
	for name, c := range map[string]struct {
		draw      func() float64
		mostBytes float64
	}{
		"quotes":       {func() float64 { return math.Round(1e4*random.NormFloat64()) / 1e4 }, 1.5},
		"volatilities": {func() float64 { return math.Exp(0.3 * random.NormFloat64()) }, 7},
		"extremes":     {func() float64 { return odd[random.IntN(len(odd))] }, 1.5},
	} {
		for _, n := range []int{0, 1, pageLength, pageLength + 1, 13000} {
			keys := make([]key, n)
			for i := range keys {
				keys[i] = keyOf(c.draw())
			}
			slices.Sort(keys)
			p := pack(keys)
			if !slices.Equal(p.appendTo(nil), keys) {
				t.Fatalf("%d %s have changed", n, name)
			}
			for i := 0; i < n; i += 1 + n/300 {
				for _, limit := range []key{keys[i] - 1, keys[i]} {
					if want, _ := slices.BinarySearch(keys, limit+1); p.countAtOrBelow(limit) != want || p.at(i) != keys[i] {
						t.Fatalf("%d %s: number %d is not found", n, name, i)
					}
				}
			}
			if each := float64(p.bytes()) / float64(n); n > 1000 && each > c.mostBytes {
				t.Errorf("%s take %.2f bytes each", name, each)
			}
		}
	}
}

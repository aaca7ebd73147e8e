package ciss

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The components wander, have gaps, or are pegged for ever or for years.
func TestCovarianceAfterIsThatOfAllDaysOrNone(t *testing.T) {
	for _, decay := range []float64{1e-9, 0.3, DefaultDecay, 0.93, 0.99} {
		random := rand.New(rand.NewPCG(1, math.Float64bits(decay)))
		recall := int(Recall(decay)) + 2
		const components = 7
		want := NewCovariance(components)
		var ranks [][]float64
		for day := range 4 * recall {
			z := []float64{random.Float64(), random.Float64(), 0.5 + 0.5*math.Sin(float64(day)/50), random.Float64(), 1, 1, 1 / float64(day+1)}
			if day%900 > 880 {
				z[3] = math.NaN()
			}
			if day < recall {
				z[5] = random.Float64()
			}
			ranks = append(ranks, z)
			want.Update(z, decay)
		}
		for _, days := range []int{0, recall / 4, recall * 6 / 10, recall * 7 / 10, recall * 3 / 4, recall, 2 * recall} {
			got, ok := CovarianceAfter(ranks[len(ranks)-days:], components, decay)
			if ok && !slices.Equal(got.Lower, want.Lower) {
				t.Errorf("decay %v: %d days give %v, want %v", decay, days, got, want)
			}
			if (days >= recall && !ok) || (days <= recall/4 && ok) {
				t.Errorf("decay %v: %d days determine H: %v", decay, days, ok)
			}
		}
	}
}

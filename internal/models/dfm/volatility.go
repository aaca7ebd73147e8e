package dfm

import (
	"math"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// widen scales each nowcast's error by the volatility of the panel up to the end
// of its period, or of the data if that is earlier. The model's variances are
// constant, so its own errors are the same in a crash as in a calm.
func widen(nowcasts [][]Nowcast, panel []Series, window int) {
	newest := -1
	for _, s := range panel {
		newest = max(newest, sample.LastObserved(s.Values))
	}
	scales := map[int]float64{}
	for _, own := range nowcasts {
		for k := range own {
			n := &own[k]
			if n.Observed {
				continue
			}
			last := min(n.Period.Last, newest)
			if _, known := scales[last]; !known {
				scales[last] = volatility(panel, max(0, last-window+1), last)
			}
			n.StdError *= scales[last]
		}
	}
}

// volatility is the root mean square of the standardised values from first through
// last. It is at least 1, as a few quiet dates are no reason for a narrower band.
func volatility(panel []Series, first, last int) float64 {
	squares := 0.0
	count := 0
	for _, s := range panel {
		for _, value := range s.Values[first : last+1] {
			if observed(value) {
				squares += value * value
				count++
			}
		}
	}
	return max(1, math.Sqrt(squares/float64(max(count, 1))))
}

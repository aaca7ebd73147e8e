package srisk

import (
	"cmp"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// MESWindow is the number of days that MES looks back over.
const MESWindow = 252

// WorstDays returns the positions of the lowest twentieth of the market's returns,
// rounded up. The earlier day wins a tie.
func WorstDays(market []float64) []int {
	days := sample.Positions(len(market))
	slices.SortFunc(days, func(s, t int) int { return cmp.Or(cmp.Compare(market[s], market[t]), s-t) })
	return days[:(len(days)+19)/20]
}

// MES is a firm's mean loss on those days, in percent of its price.
func MES(returns []float64, worstDays []int) float64 {
	sum := 0.0
	for _, t := range worstDays {
		sum -= 100 * math.Expm1(returns[t]/100)
	}
	return sum / float64(len(worstDays))
}

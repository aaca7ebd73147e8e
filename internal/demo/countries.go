package demo

import (
	"math"

	"github.com/sysrisk/sysrisk/internal/series"
)

// countries simulates a quarterly credit gap for each of some neighbours, and the
// banking crises that tend to follow their booms.
func countries(today series.Date) (all []simulated) {
	const (
		delay  = 8 // quarters from a boom to the crisis that it causes
		length = 6 // quarters of a crisis
	)
	for i, name := range []string{"alder", "birch", "cedar", "elm", "fir", "hazel", "larch", "maple", "oak", "pine"} {
		random := stream(900 + uint64(i))
		gaps := series.Series{Frequency: series.Quarterly}
		crises := series.Series{Frequency: series.Quarterly}
		var gap, momentum float64
		sinceCrisis := 2 * length
		for quarter := firstDay; series.Quarterly.End(quarter) < today; quarter = series.Quarterly.Add(quarter, 1) {
			momentum = 0.8*momentum - 0.02*gap + 0.55*random.NormFloat64()
			gap += momentum
			sinceCrisis++
			if t := gaps.Len(); t >= delay && sinceCrisis > 3*length && random.Float64() < 0.014*math.Exp(0.2*gaps.Values[t-delay]) {
				sinceCrisis = 0
			}
			inCrisis := 0.0
			if sinceCrisis < length {
				inCrisis = 1
			}
			gaps.Append(quarter, gap)
			crises.Append(quarter, inCrisis)
		}
		all = append(all,
			simulated{"demo.credit_gap." + name, "Credit-to-GDP gap of " + name, "percentage points", gaps},
			simulated{"demo.crisis." + name, "Banking crisis in " + name, "1 in a crisis", crises})
	}
	return all
}

package firms

import (
	"cmp"
	"math"
	"slices"
)

// Units differ by a factor of 100 or more, as pence do from pounds. These limits lie
// between what real firms show and what such a slip makes of them.
const (
	// Debt over capitalisation is mostly within the usual two. A failing firm's is far
	// higher, so a slip must show on nine days in ten.
	usualLow, usualHigh             = 2, 50
	lowestLeverage, highestLeverage = 0.3, 200
	// Capitalisation over book equity is usually 0.2 to 5.
	lowestPriceToBook, highestPriceToBook = 0.05, 20
	// greatestStep is from one debt to the next, and greatestLead from one firm's to the others'.
	greatestStep, greatestLead = 50, 500
	// leverageStride thins the days out, since leverage moves slowly.
	leverageStride = 10
)

func (u *update) warnOfUnits() {
	var mismatched, stepped findings
	for i, f := range u.firms {
		if leverage, doubtful := u.doubtfulLeverage(i); doubtful {
			mismatched.add(f.name, "%.3g times", leverage)
		}
		debts := f.accountsDue
		for k := 1; k < debts.Len(); k++ {
			if ratio := debts.Values[k] / debts.Values[k-1]; max(ratio, 1/ratio) > greatestStep {
				stepped.add(f.name, "%.3g times the last, from %s", ratio, debts.Dates[k])
				break
			}
		}
	}
	mismatched.warn(u.run.Data, "the debt of these firms is an unlikely multiple of their capitalisation: %s. SRISK and default probabilities are wrong unless both have the same units and currency: set accounts_scale or cap_scale")
	stepped.warn(u.run.Data, "the debt of these firms leaps between two accounts: %s. Upload all of their accounts in the same units")
	u.warnOfOutliers()
}

// doubtfulLeverage returns a firm's median debt over capitalisation, and whether that
// suggests a slip. Book equity tells one from a firm with little debt, such as an asset manager.
func (u *update) doubtfulLeverage(i int) (median float64, doubtful bool) {
	f := &u.firms[i]
	leverage := sortedRatios(f.debt, f.cap)
	n := len(leverage)
	if n == 0 {
		return 0, false
	}
	low := leverage[n/10]
	high := leverage[n-1-n/10]
	if declared := u.Firms[i]; declared.Equity != "" {
		equity := atPeriodEnds(u.in.firms[i].accounts[1]).Scale(cmp.Or(declared.AccountsScale, u.AccountsScale, 1))
		if toBook := sortedRatios(f.cap, u.inForce(equity)); len(toBook) > 0 {
			usual := toBook[len(toBook)/2]
			return leverage[n/2], (usual < lowestPriceToBook && low > usualHigh) || (usual > highestPriceToBook && high < usualLow)
		}
	}
	return leverage[n/2], low > highestLeverage || high < lowestLeverage
}

// sortedRatios returns those that are positive, of some of the days.
func sortedRatios(numerators, denominators []float64) (ratios []float64) {
	for t := len(numerators) - 1; t >= 0; t -= leverageStride {
		if ratio := numerators[t] / denominators[t]; ratio > 0 {
			ratios = append(ratios, ratio)
		}
	}
	slices.Sort(ratios)
	return ratios
}

// warnOfOutliers names the firms whose figures agree with each other, but not with
// the other firms'.
func (u *update) warnOfOutliers() {
	last := len(u.days) - 1
	var debts []float64
	for _, f := range u.firms {
		if !math.IsNaN(f.debt[last]) {
			debts = append(debts, f.debt[last])
		}
	}
	if len(debts) < 2 {
		return
	}
	slices.Sort(debts)
	var outliers findings
	for _, f := range u.firms {
		if ratio := f.debt[last] / debts[(len(debts)-1)/2]; max(ratio, 1/ratio) > greatestLead {
			outliers.add(f.name, "%.3g times", ratio)
		}
	}
	outliers.warn(u.run.Data, "the debt of these firms is far from that of the median firm: %s. The total needs one unit and currency: if theirs differs, set accounts_scale and cap_scale on the firm")
}

package firms

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// findings gathers the firms that one warning is about.
type findings []string

func (f *findings) add(firm, format string, args ...any) {
	*f = append(*f, fmt.Sprintf("%q (%s)", firm, fmt.Sprintf(format, args...)))
}

// warn gives the warning if there is any firm, with the list in place of %s.
func (f findings) warn(data monitor.Data, text string) {
	if len(f) > 0 {
		data.Warnf(text, monitor.List(f))
	}
}

// byReason groups firms by what is said of them, in the order in which it is first said.
type byReason []reasoned

type reasoned struct {
	reason string
	firms  []string
}

func (groups *byReason) add(reason, firm string) {
	at := slices.IndexFunc(*groups, func(g reasoned) bool { return g.reason == reason })
	if at < 0 {
		at = len(*groups)
		*groups = append(*groups, reasoned{reason: reason})
	}
	(*groups)[at].firms = append((*groups)[at].firms, firm)
}

// warn says which firms the results lack, and what is doubtful about the others. It
// goes by the data and the fits, and so does not depend on where the update resumed.
func (u *update) warn(fits schedule, newest *fit) {
	if u.run.RowsOnly {
		return
	}
	u.warnOfAbsences(fits, newest)
	u.warnOfTails(newest)
	u.warnOfPrices()
	u.warnOfAccounts()
	u.warnOfRate(fits)
	u.warnOfUnits()
}

const noCap, noAccounts = "no capitalisation", "no accounts that are due"

// absence says why a firm has no SRISK in a row, if it has none.
func (d *Definition) absence(row monitor.Row, firm int, f firmFit) string {
	switch own := d.block(row, firm); {
	case math.IsNaN(row.Numbers[firstReturn+firm]):
		return "no price on that day, or on the one before"
	case f.Unfit != "":
		return "at the last fit, " + f.Unfit
	case math.IsNaN(own[ownCap]):
		return noCap
	case math.IsNaN(own[ownDebt]):
		return noAccounts
	}
	return ""
}

func (u *update) warnOfAbsences(fits schedule, newest *fit) {
	last := len(u.days) - 1
	var now, earlier, never findings
	for i, f := range u.firms {
		if reason := u.absence(*u.row(last), i, newest.Firms[i]); reason != "" && f.streak[last] > 0 {
			now.add(f.name, "%s", reason)
		}
		failed := slices.DeleteFunc(slices.Clone(fits), func(s scheduled) bool { return !slices.Contains(s.Failed, i) })
		if n := len(failed); n > 0 && (!newest.Firms[i].Failed || f.streak[last] == 0) {
			earlier.add(f.name, "%d from %s to %s", n, failed[0].Date, failed[n-1].Date)
		}
		if count := len(sample.Observed(f.all)); count < fewestReturns && f.streak[last] == 0 {
			never.add(f.name, "%d", count)
		}
	}
	now.warn(u.run.Data, "these firms are left out of srisk: %s. Supply what they lack, or if one has failed or merged, set its through")
	earlier.warn(u.run.Data, "these firms could not be estimated in some earlier fits, and are left out of srisk until the next: %s. The route firms gives the reason for any date")
	never.warn(u.run.Data, "these firms have too few daily returns on the market's days ever to count: %s. Check the dates of their prices")
}

func (u *update) warnOfTails(newest *fit) {
	var missing byReason
	var thin findings
	for i, f := range u.firms {
		switch own := newest.Firms[i]; {
		case !f.listed(len(u.days) - 1):
		case own.Tail == nil:
			missing.add(own.NoTail, strconv.Quote(f.name))
		case own.Tail.isThin(u.CoVaRQuantile):
			thin.add(f.name, "%d weeks", own.Tail.Weeks)
		}
	}
	for _, g := range missing {
		u.run.Warnf("delta_covar is missing for %s: %s", monitor.List(g.firms), g.reason)
	}
	thin.warn(u.run.Data, "delta_covar rests on fewer weeks beyond its quantile than it has coefficients for %s: use a covar_quantile of 0.95, or fewer state variables")
}

// isThin reports whether the fit at a quantile is likely to pass through the worst weeks.
func (t *tail) isThin(quantile float64) bool {
	return float64(t.Weeks)*(1-quantile) < float64(len(t.State)+2)
}

const (
	// A price that falls or rises by the ratio of a 3-for-2 split, or more, while the
	// capitalisation moves less than a quarter as much, has probably had one.
	splitReturn, splitCapShare = 38, 0.25
	// thinShare of days without a move is far more than local holidays explain.
	thinShare = 0.25
	// stillDays without a move are more than any closure of an exchange.
	stillDays = 15
)

func (u *update) warnOfPrices() {
	last := len(u.days) - 1
	var splits, gaps, thin, still, capless findings
	for _, f := range u.firms {
		if t := f.firstSplit(); t >= 0 {
			splits.add(f.name, "%s", u.days[t])
		}
		if t := f.lastComeback(); t >= 0 {
			gaps.add(f.name, "back on %s", u.days[t])
		}
		if t := f.lastWithoutCap(); t >= 0 && t < last {
			capless.add(f.name, "last on %s", u.days[t])
		}
		switch year := f.window(last, fewestReturns); {
		case f.still[last] >= stillDays:
			still.add(f.name, "since %s", u.days[last-int(f.still[last])])
		case shareOfZeros(year) > thinShare:
			thin.add(f.name, "%.0f%%", 100*shareOfZeros(year))
		}
	}
	if share := shareOfZeros(u.market.all[max(last-fewestReturns, 0):]); share > thinShare {
		u.run.Warnf("the market did not move on %.0f%% of its last year's days: withdraw the values that only repeat an earlier day's, as at weekends", 100*share)
	}
	splits.warn(u.run.Data, "these prices jump on a day on which the capitalisation does not: %s. If that is a split, it counts as a crash or a boom: upload prices that are adjusted for it")
	gaps.warn(u.run.Data, "these firms were out while they had no price for over 7 days, and the move across that gap is in no daily return: %s. Upload any prices that are missing")
	capless.warn(u.run.Data, "these firms are left out of srisk on days on which they have a price but no capitalisation: %s. Upload those that are missing")
	thin.warn(u.run.Data, "these prices did not move on many of the last year's days, so beta and SRISK are understated: %s. Use the firm's most traded share")
	still.warn(u.run.Data, "these prices have stopped moving: %s. If a firm has failed or merged and its last price is only repeated, set its through")
}

func shareOfZeros(returns []float64) float64 {
	zeros := 0.0
	for _, r := range returns {
		if r == 0 {
			zeros++
		}
	}
	return zeros / float64(len(returns))
}

// firstSplit returns the position of the first day that looks like one, or -1.
func (f *firm) firstSplit() int {
	for t, r := range f.all {
		// A capitalisation that is only carried on shows nothing.
		if math.Abs(r) > splitReturn && f.cap[t] != f.cap[t-1] && math.Abs(100*math.Log(f.cap[t]/f.cap[t-1])) < splitCapShare*math.Abs(r) {
			return t
		}
	}
	return -1
}

// lastComeback returns the position of the last day on which the firm had a price again, or -1.
func (f *firm) lastComeback() int {
	first := slices.IndexFunc(f.price, func(price float64) bool { return !math.IsNaN(price) })
	for t := len(f.price) - 1; t > first && first >= 0; t-- {
		if f.listed(t) && !f.listed(t-1) {
			return t
		}
	}
	return -1
}

// lastWithoutCap returns the position of the last day after its first year on which the
// firm had a price but no capitalisation, or -1.
func (f *firm) lastWithoutCap() int {
	for t, capitalisation := range slices.Backward(f.cap) {
		if math.IsNaN(capitalisation) && f.streak[t] >= fewestReturns && f.still[t] == 0 {
			return t
		}
	}
	return -1
}

// oldestAccounts, in days since they became due, have missed even an annual successor.
const oldestAccounts = 400

func (u *update) warnOfAccounts() {
	last := len(u.days) - 1
	var old, early, started, firstQuarters findings
	for i, f := range u.firms {
		switch c := u.in.firms[i].accounts[0]; {
		case c.Frequency == series.Annual && c.Calendar.FiscalShift() != 0 && !c.Calendar.DatedAtEnd:
			started.add(f.name, "%s", c.Calendar.Describe())
		case c.Frequency == series.Quarterly && hasLoneFirstQuarters(c.Dates):
			firstQuarters.add(f.name, "%s", c.Name)
		}
		if due := f.accountsDue; f.listed(last) && due.Len() > 0 && u.days[last]-due.Last() > oldestAccounts {
			old.add(f.name, "due on %s", due.Last())
		}
		if delay := u.delay(u.Firms[i], series.Annual); u.in.firms[i].accounts[0].Frequency == series.Annual && delay < annualDelay && u.Firms[i].AccountsDelayDays == nil {
			early.add(f.name, "%d days", delay)
		}
	}
	old.warn(u.run.Data, "the debt of these firms is still that of accounts more than a year old: %s. Upload newer ones")
	early.warn(u.run.Data, "these firms' annual accounts count sooner after the year's end than the usual 90 days: %s. Leave accounts_delay_days out, or set it on the firm")
	started.warn(u.run.Data, "the dates of these firms' annual accounts are taken for the first days of their years: %s. If they stand for a year's last month or quarter, the accounts count too late: set year_end on each of their series")
	firstQuarters.warn(u.run.Data, "these firms have accounts a year apart that are stored as first quarters: %s. If they are those of calendar years, they count nine months too early: date them at the year's end")
}

// hasLoneFirstQuarters reports whether two in a row of some quarters are the first of their years.
func hasLoneFirstQuarters(quarters []series.Date) bool {
	opensYear := func(quarter series.Date) bool { return series.Annual.Start(quarter) == quarter }
	for k := 1; k < len(quarters); k++ {
		if opensYear(quarters[k-1]) && opensYear(quarters[k]) {
			return true
		}
	}
	return false
}

// warnOfRate names a rate that starts after the results.
func (u *update) warnOfRate(fits schedule) {
	if t := u.position(fits[0].Date); t < len(u.days) && math.IsNaN(u.rate[t]) {
		u.run.Warnf("%s has no value by %s, and distances to default are missing until it has: upload its earlier values", u.Rate.Source, fits[0].Date)
	}
}

package firms

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// A firm can be out of the total while its series are current: on its first day back
// from a suspension, or when it can't be fitted. The total is then low for the want of
// it, and must clear no threshold.

// entry returns the position of the first fit at which a firm had enough returns, or
// the number of fits.
func (u *update) entry(fits schedule, i int) int {
	t := dayOfEnough(u.firms[i].forFit)
	if t == len(u.days) {
		return len(fits)
	}
	return fits.inForce(u.days[t]-1) + 1
}

// lapses returns the stretches in which a firm was out of the total, having been in it.
// Each starts at its last price.
func (u *update) lapses(fits schedule, i int) (gaps []series.Gap) {
	f := &u.firms[i]
	counted := false
	for k := u.entry(fits, i); k < len(fits); k++ {
		failed := slices.Contains(fits[k].Failed, i)
		for t := u.position(fits[k].Date); t < len(u.days) && (k+1 == len(fits) || u.days[t] < fits[k+1].Date); t++ {
			counts := !failed && !math.IsNaN(f.all[t]+f.cap[t]+f.debt[t])
			switch {
			case counted && !counts:
				last := u.in.firms[i].price.Between(series.MinDate, u.days[t-1]).Last()
				gaps = append(gaps, series.Gap{Before: last, After: series.Never})
			case counts && !counted && gaps != nil:
				gaps[len(gaps)-1].After = u.days[t]
			}
			counted = counts
		}
	}
	return gaps
}

// lacking gives a daily column some gaps, and one for the days that the market is ahead
// of it. Its last value stands in there, so a crash would lower the firm's beta.
func (u *update) lacking(c panel.Column, gaps []series.Gap) panel.Column {
	if c.Frequency != series.Daily {
		return c
	}
	if c.Len() > 0 && c.Last() < u.days[len(u.days)-1] {
		gaps = append(gaps, series.Gap{Before: c.Last(), After: series.Never})
	}
	return c.Using(c.Reach(), gaps)
}

// markAbsences makes an input late for each firm that the newest total should have but
// lacks, unless its dates already say so.
func (u *update) markAbsences(inputs []monitor.InputState, fits schedule, newest *fit) {
	last := len(u.days) - 1
	for i, f := range u.Firms {
		reason := u.absence(*u.row(last), i, newest.Firms[i])
		if reason == "" || f.lastDay() < u.days[last] || u.entry(fits, i) == len(fits) {
			continue
		}
		id := f.Price
		switch reason {
		case noCap:
			id = cmp.Or(f.Cap, f.Price)
		case noAccounts:
			id = cmp.Or(f.Assets, f.Debt)
		}
		late := monitor.Phase{From: u.days[last-1], Standing: monitor.Late, Reason: fmt.Sprintf("%q is left out of srisk (%s)", f.Name, reason)}
		for j, in := range inputs {
			if series.FoldID(in.Series) == series.FoldID(id) && in.Standing(u.days[last]) == monitor.Current {
				later := slices.DeleteFunc(slices.Clone(in.Timeline), func(p monitor.Phase) bool { return p.Standing <= monitor.Late })
				inputs[j].Timeline = append(monitor.Timeline{late}, later...)
			}
		}
	}
}

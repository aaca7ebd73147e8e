package connectedness

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

const (
	singularRemedy = "Correct or leave out that input, or lengthen the window"
	// mostReasons for failed windows are named, from the newest.
	mostReasons = 5
	// nearUnitRoot is the correlation with the period before above which an input is
	// taken for a price or a rate. Log volatilities have 0.3 to 0.9.
	nearUnitRoot = 0.99
	// fewShared is the share of its days that an input may lose to the others' holidays.
	fewShared = 0.8
)

func (d *Definition) warn(run monitor.Data, columns []panel.Column, data dataset, failures []failure) {
	warnOfFailures(run, failures)
	if sound := d.spec().SoundPeriods(len(columns)); d.Window < sound {
		const text = "a window has %d rows for each equation's %d coefficients, so much of the total is noise, which always raises it: read its changes, or use a window of %d, or fewer lags or inputs"
		run.Warnf(text, d.Window-d.Lags, d.spec().Coefficients(len(columns)), sound)
	}
	var persistent, thinned []string
	shared := len(sharedDates(columns))
	for _, c := range columns {
		if stat.Correlation(c.Values[1:], c.Values[:c.Len()-1], nil) > nearUnitRoot {
			persistent = append(persistent, fmt.Sprintf("%q", c.Name))
		}
		if own := c.Between(data.dates[0], data.dates[len(data.dates)-1]).Len(); d.Frequency == series.Daily && float64(shared) < fewShared*float64(own) {
			thinned = append(thinned, fmt.Sprintf("%q (%d)", c.Name, own))
		}
	}
	if persistent != nil {
		const text = "these inputs move like prices or rates, whose common trends pass for spillovers: %s. Give them a transform such as log_diff or diff"
		run.Warnf(text, monitor.List(persistent))
	}
	if thinned != nil {
		const text = "only the %d days that all inputs have are used, and these have many more: %s. Upload what the others lack, or if markets trade on different days, use a weekly frequency"
		run.Warnf(text, shared, monitor.List(thinned))
	}
}

// warnOfFailures gives one warning for each reason.
func warnOfFailures(run monitor.Data, failures []failure) {
	var reasons []string
	dates := map[string][]series.Date{}
	for _, f := range slices.Backward(failures) {
		if dates[f.Reason] == nil {
			reasons = append(reasons, f.Reason)
		}
		dates[f.Reason] = append(dates[f.Reason], f.Date)
	}
	for i, reason := range reasons {
		if i == mostReasons {
			run.Warnf("earlier windows have no result for %d other reasons: set through to see them", len(reasons)-i)
			return
		}
		own := dates[reason]
		when := fmt.Sprintf("the %d windows that end from %s to %s have", len(own), own[len(own)-1], own[0])
		if len(own) == 1 {
			when = fmt.Sprintf("the window that ends on %s has", own[0])
		}
		run.Warnf("%s no result, as %s there. %s", when, reason, singularRemedy)
	}
}

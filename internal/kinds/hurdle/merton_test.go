package hurdle_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/models/merton"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// mertonProbabilities is a file of the month ends' default probabilities from 2003, in
// percent and at least floor, of the firms that have one from CDS.
func mertonProbabilities(t *testing.T, floor float64) string {
	prices := st.Read(t, "data/firms/us_firms_prices_daily.csv")
	caps := st.Read(t, "data/firms/us_firms_caps_daily.csv")
	accounts := st.Read(t, "data/firms/us_firms_balance_quarterly.csv")
	rates := st.Read(t, "data/firms/us_rates_daily.csv")
	days := prices.Labels
	if !slices.Equal(caps.Labels, days) || !slices.Equal(rates.Labels, days) {
		t.Fatal("the daily files have different days")
	}
	var monthEnds []int
	for i, day := range days {
		if day >= "2003" && (i == len(days)-1 || days[i+1][:7] != day[:7]) {
			monthEnds = append(monthEnds, i)
		}
	}
	var solver merton.Solver
	var columns []sample.Column
	for _, name := range sample.Names(st.Read(t, "data/us_default_probabilities_monthly.csv").Columns) {
		firm := "us." + strings.ToLower(strings.TrimPrefix(name, "pd_"))
		returns := st.Scaled(st.Diff(st.Log(prices.Column(firm+".price"))), 100).Values
		c := sample.Column{Name: "merton." + firm, Values: sample.Missing(len(monthEnds))}
		for month, i := range monthEnds {
			q := publishedQuarter(accounts.Labels, days[i])
			debt := accounts.Column(firm + ".assets").Values[q] - accounts.Column(firm + ".equity").Values[q]
			found, ok := solver.Solve(caps.Column(firm + ".cap").Values[i], debt, rates.Column("us.rate").Values[i], returns[i+1-merton.Window:i+1])
			if ok {
				c.Values[month] = math.Max(100*found.Probability(), floor)
			}
		}
		columns = append(columns, c)
	}
	return st.File(func(i int) series.Date { return series.Monthly.Add(series.NewDate(2003, 1, 1), i) }, columns...)
}

// publishedQuarter is the last quarter that had ended 60 days before a day.
func publishedQuarter(starts []string, day string) (last int) {
	for q, start := range starts {
		if st.Must(time.Parse(time.DateOnly, start)).AddDate(0, 3, 59).Format(time.DateOnly) <= day {
			last = q
		}
	}
	return last
}

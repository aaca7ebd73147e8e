package absorption

import (
	"math"
	"slices"
	"testing"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestRatioOfUncorrelatedAssets(t *testing.T) {
	returns := [][]float64{{8, 2, 8, 2}, {1, 1, -1, -1}, {2, -2, -2, 2}}
	st.Close(t, "the ratio", Decaying(4, math.Inf(1)).Ratio(returns), 9.0/14, 1e-12)
	if got := Decaying(4, 2).Ratio(returns[:1]); !math.IsNaN(got) {
		t.Errorf("one asset has a ratio of %g", got)
	}
}

func TestShiftNeedsAYear(t *testing.T) {
	ratios := append(make([]float64, Year-recent), slices.Repeat([]float64{1}, recent)...)
	st.Close(t, "the shift", Shift(ratios), math.Sqrt(237.0*251/(15*252)), 1e-12)
	if got := Shift(ratios[1:]); !math.IsNaN(got) {
		t.Errorf("251 ratios have a shift of %g", got)
	}
}

func TestEqualWeightsOnUSFirms(t *testing.T) {
	prices := st.Read(t, "data/firms/us_firms_prices_daily.csv")
	want := st.Read(t, "expected/firms/us_absorption.csv")
	var all [][]float64
	for _, c := range prices.Columns[1:] {
		all = append(all, st.Diff(st.Log(c)).Values)
	}
	for i, date := range want.Labels {
		end := slices.Index(prices.Labels, date) + 1
		var windows [][]float64
		for _, returns := range all {
			if window := returns[end-Window : end]; !slices.ContainsFunc(window, math.IsNaN) {
				windows = append(windows, window)
			}
		}
		st.Close(t, date, Decaying(Window, math.Inf(1)).Ratio(windows), want.Column("ratio_unweighted").Values[i], 1e-8)
	}
}

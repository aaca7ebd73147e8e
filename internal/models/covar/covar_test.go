package covar

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestSystemLossTakesTheFirmsThatArePresent(t *testing.T) {
	nan := math.NaN()
	got := SystemLoss([][]float64{{1, 1, nan}, {5, 5, 5}}, [][]float64{{3, nan, 3}, {1, 1, nan}})
	st.NearWithGaps(t, "losses", got, []float64{2, 5, nan}, 1e-15)
}

// For normal losses, ΔCoVaR is the slope times the firm's deviation times the normal quantile.
func TestNormalLosses(t *testing.T) {
	columns := st.Normal(1, 20000, 3)
	firm := columns[0]
	system := columns[1]
	state := columns[2:]
	for w, m := range state[0].Values {
		firm.Values[w] = m + 3*firm.Values[w]
		system.Values[w] += 0.5 * firm.Values[w]
	}
	models, _, err := Fit(firm, system, state, []float64{0.95})
	if err != nil {
		t.Fatal(err)
	}
	const z = 1.6449
	r := models[0].At([]float64{1})
	st.Near(t, "risk", []float64{r.Median, r.VaR, r.CoVaR, r.DeltaCoVaR}, []float64{1, 1 + 3*z, 0.5*(1+3*z) + z, 1.5 * z}, 0.15)

	system.Values = append(sample.Missing(20000-259), system.Values[:259]...)
	if _, _, err := Fit(firm, system, state, []float64{0.95}); !errors.As(err, new(*sample.TooFewRowsError)) {
		t.Errorf("259 weeks give %v", err)
	}
}

// weekEnds returns the Monday of each week, and the position of its last day.
func weekEnds(labels []string) (mondays []string, ends []int) {
	for t, label := range labels {
		monday := series.Weekly.Start(st.Must(series.ParseDate(label))).String()
		if len(mondays) == 0 || mondays[len(mondays)-1] != monday {
			mondays = append(mondays, monday)
			ends = append(ends, 0)
		}
		ends[len(ends)-1] = t
	}
	return mondays, ends
}

func TestInSampleHistoryOfUSFirms(t *testing.T) {
	prices := st.Read(t, "data/firms/us_firms_prices_daily.csv")
	caps := st.Read(t, "data/firms/us_firms_caps_daily.csv")
	want := st.Read(t, "expected/firms/us_delta_covar_weekly.csv")
	mondays, ends := weekEnds(prices.Labels)
	ends = ends[slices.Index(mondays, want.Labels[0])-1:]
	// Lehman's last price is that of its week's Monday.
	closing := func(c sample.Column, week int) float64 {
		days := sample.Observed(c.Values[max(ends[week]-4, 0) : ends[week]+1])
		if len(days) == 0 {
			return math.NaN()
		}
		return days[len(days)-1]
	}
	losses := make([][]float64, len(caps.Columns))
	weights := make([][]float64, len(caps.Columns))
	for i, price := range prices.Columns[1:] {
		for week := range want.Labels {
			losses[i] = append(losses[i], 100*(1-closing(price, week+1)/closing(price, week)))
			weights[i] = append(weights[i], closing(caps.Columns[i], week))
		}
	}
	system := sample.Column{Values: SystemLoss(losses, weights)}
	st.Near(t, "the system's loss", system.Values, want.Columns[0].Values, 1e-5)
	state := st.Read(t, "data/firms/us_state_weekly.csv").Between("2002-01-28", "2019-12-16").Columns
	for i, firm := range want.Columns[1:] {
		models, weeks, err := Fit(sample.Column{Values: losses[i]}, system, state, []float64{0.95})
		if err != nil {
			t.Fatal(err)
		}
		var got []float64
		for _, week := range weeks {
			got = append(got, models[0].At(sample.Row(state, week)).DeltaCoVaR)
		}
		st.Near(t, firm.Name, got, firm.Take(weeks).Values, 1e-5)
	}
}

package defaultfactors

import (
	"math"
	"testing"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// With one factor and a diffuse start, the first date's estimate is the mean of
// the firms weighted by their precisions, and the next follows by one Kalman step.
func TestANewFirmHasTheMeanErrorVariance(t *testing.T) {
	const persistence, shock = 0.9, 0.2
	params := &Params{Persistence: []float64{persistence}, Shocks: []float64{shock}, Noise: map[string]float64{"a": 0.1, "b": 0.7}}
	firms := []Firm{{Name: "a", LogOdds: []float64{-5, -4}}, {Name: "b", LogOdds: []float64{-6, -6.5}}, {Name: "new", LogOdds: []float64{-3, -2}}}
	variances := []float64{0.01, 0.49, 0.25}
	got := st.Must(Run(t.Context(), params, Data{Regions: []Region{{Name: "r", Firms: firms}}})).Filtered[0]

	var precision, weightedSum float64
	for date := range 2 {
		for i, firm := range firms {
			precision += 1 / variances[i]
			weightedSum += firm.LogOdds[date] / variances[i]
		}
		mean := weightedSum / precision
		st.Near(t, "mean and variance", []float64{got.Mean[date], got.Variance[date]}, []float64{mean, 1 / precision}, 1e-12)
		precision = 1 / (persistence*persistence/precision + shock*shock)
		weightedSum = precision * persistence * mean
	}
}

func TestTheErrorsAutocorrelationIsRecovered(t *testing.T) {
	const rho, dates = 0.6, 500
	params := &Params{Persistence: []float64{1}, Shocks: []float64{1e-3}, Noise: map[string]float64{}}
	region := Region{Name: "r"}
	for i, c := range st.Normal(1, dates, 20) {
		deviation := 0.1 * float64(1+i)
		u := 0.0
		for date, shock := range c.Values {
			u = rho*u + math.Sqrt(1-rho*rho)*shock
			c.Values[date] = -5 + deviation*u
		}
		params.Noise[c.Name] = deviation
		region.Firms = append(region.Firms, Firm{Name: c.Name, LogOdds: c.Values})
	}
	s := st.Must(newSystem(newPanel(Data{Regions: []Region{region}}, 0)))
	if err := s.set(params); err != nil {
		t.Fatal(err)
	}
	if err := s.run(t.Context(), nil, 0); err != nil {
		t.Fatal(err)
	}
	// The standard error is √((1-ρ²)/10,000), or 0.008.
	st.Close(t, "the autocorrelation", st.Must(s.residualAutocorrelation(t.Context())), rho, 0.025)
}

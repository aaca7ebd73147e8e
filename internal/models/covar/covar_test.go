package covar

import (
	"errors"
	"math"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestSystemLossTakesTheFirmsThatArePresent(t *testing.T) {
	nan := math.NaN()
	got := SystemLoss([][]float64{{1, 1, nan}, {5, 5, 5}}, [][]float64{{3, nan, 3}, {1, 1, nan}})
	st.NearWithGaps(t, "losses", got, []float64{2, 5, nan}, 1e-15)
}

// For normal losses, ΔCoVaR is the slope times the firm's deviation times the normal quantile.
func TestNormalLosses(t *testing.T) {
	columns := st.Normal(1, 20000, 3)
	firm, system, state := columns[0], columns[1], columns[2:]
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

package stress

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// raggedPanel has unequal weights, a late component, and days with four, three,
// two and one of its four components.
func raggedPanel() Panel {
	columns := st.Normal(9, 500, 5)
	copy(columns[3].Values, sample.Missing(100))
	copy(columns[0].Values[200:], sample.Missing(30))
	copy(columns[1].Values[210:], sample.Missing(30))
	copy(columns[2].Values[220:], sample.Missing(30))
	copy(columns[1].Values[450:], sample.Missing(20))
	var panel Panel
	for j, weight := range []float64{3, 1, 0.5, 2} {
		c := Component{Name: columns[j].Name, Weight: weight, Raw: columns[j].Values}
		floats.AddScaled(c.Raw, 1.5-0.3*float64(j), columns[4].Values)
		for _, v := range c.Raw {
			c.Ranks = append(c.Ranks, distuv.UnitNormal.CDF(v/2))
		}
		floats.Scale(float64(j+1), c.Raw)
		floats.AddConst(10, c.Raw)
		panel = append(panel, c)
	}
	return panel
}

func TestGoldenIndices(t *testing.T) {
	panel := raggedPanel()
	var raw, ranks []sample.Column
	for _, c := range panel {
		raw = append(raw, sample.Column{Name: c.Name, Values: c.Raw})
		ranks = append(ranks, sample.Column{Name: "rank_" + c.Name, Values: c.Ranks})
	}
	want := st.Golden{Script: "testdata/peer.py", Arguments: []string{"400", "3", "1", "0.5", "2"}}.Results(t, append(raw, ranks...)...)

	params := st.Must(Fit(t.Context(), panel.Before(400), nil))
	got := map[string][]float64{"correlations": params.Correlations}
	for _, day := range st.Every(5, st.Must(params.Indices(t.Context(), panel, 0, false, &Filter{}))) {
		for label, value := range map[string]float64{
			"average_cdf": day.AverageCDF, "average_std": day.AverageStd, "pca_cdf": day.PCACDF, "pca_std": day.PCAStd,
			"turbulence": day.Turbulence, "present": float64(day.Present),
		} {
			got[label] = append(got[label], value)
		}
	}
	for label := range want {
		st.NearWithGaps(t, label, got[label], want[label], 1e-8)
	}
}

// The factor has a variance of 1, so its first filtered value
// is the regression of the factor on that day's components.
func TestTheFilteredFactorStartsFromOneDay(t *testing.T) {
	panel := raggedPanel()
	params := st.Must(Fit(t.Context(), panel, nil))
	signal, precision := 0.0, 1.0
	for j, in := range params.Factor.Params.Inputs {
		if x := (panel[j].Raw[0] - in.Mean) / in.StdDev; !math.IsNaN(x) {
			signal += in.Loadings[0] * x / in.Variance
			precision += in.Loadings[0] * in.Loadings[0] / in.Variance
		}
	}
	filtered := st.Must(params.Indices(t.Context(), panel, 0, false, &Filter{}))
	smoothed := st.Must(params.Indices(t.Context(), panel, 0, true, &Filter{}))
	st.Close(t, "the first filtered value", filtered[0].DynamicFactor, signal/precision, 1e-9)
	st.Close(t, "the last smoothed value", smoothed[499].DynamicFactor, filtered[499].DynamicFactor, 1e-9)
	if smoothed[0].DynamicFactor == filtered[0].DynamicFactor {
		t.Error("the smoothed factor ignores later days")
	}
}

func TestHalfOfTheComponentsNeedAYearOfValues(t *testing.T) {
	panel := raggedPanel()
	// The first three components each lack 30 of the first days.
	if params := st.Must(Fit(t.Context(), panel.Before(290), nil)); len(params.Members) != 3 {
		t.Errorf("the members are %+v", params.Members)
	}
	var short *sample.TooFewRowsError
	if _, err := Fit(t.Context(), panel.Before(289), nil); !errors.As(err, &short) || short.Need != 260 {
		t.Errorf("259 values gave %v", err)
	}
}

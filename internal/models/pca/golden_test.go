package pca

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func baiNg(c Counts) []float64 {
	return []float64{float64(c.BaiNg[0]), float64(c.BaiNg[1]), float64(c.BaiNg[2])}
}

func TestGoldenComponents(t *testing.T) {
	for name, c := range map[string]struct {
		columns   []sample.Column
		tolerance float64
	}{
		"long": {simulate(90, 40), 1e-10},
		"wide": {simulate(50, 80), 1e-10},
		// Filling is a search, which each side ends in its own way.
		"gaps": {withGaps(simulate(60, 30)), 1e-7},
	} {
		t.Run(name, func(t *testing.T) {
			want := st.Golden{Script: "testdata/peer.py"}.Results(t, c.columns...)
			model, scores := fitScores(t, c.columns, 3)
			st.Near(t, "eigenvalues", model.Eigenvalues[:12], want["eigenvalues"], c.tolerance)
			st.Near(t, "explained", model.Explained(), want["explained"], c.tolerance)
			st.Near(t, "Bai and Ng", baiNg(model.Counts()), want["bai_ng"], 0)
			for f, score := range scores {
				var loadings []float64
				for _, s := range model.Series {
					loadings = append(loadings, s.Loadings[f])
				}
				st.Near(t, score.Name, score.Values, want[score.Name], c.tolerance)
				st.Near(t, "loadings on "+score.Name, loadings, want[score.Name+"_loadings"], c.tolerance)
			}
		})
	}
}

// The factors fade one by one, so that a small change in a penalty changes a count.
func TestGoldenCounts(t *testing.T) {
	const periods, series, factors = 120, 70, 10
	paths := st.Normal(1, periods, factors)
	loadings := st.Normal(2, series, factors)
	panel := st.Normal(3, periods, series)
	for i, c := range panel {
		for f, path := range paths {
			floats.AddScaled(c.Values, (0.6-0.045*float64(f))*loadings[f].Values[i], path.Values)
		}
	}
	want := st.Golden{Script: "testdata/peer.py", Arguments: []string{"counts"}}.Results(t, panel...)
	var got []float64
	for rows := 40; rows <= periods; rows += 20 {
		for columns := 30; columns <= series; columns += 10 {
			corner := sample.Map(panel[:columns], func(c sample.Column) sample.Column {
				return c.Slice(0, rows)
			})
			counts := st.Must(Fit(t.Context(), corner, 1)).Counts()
			got = append(append(got, float64(counts.AboveOne)), baiNg(counts)...)
		}
	}
	st.Near(t, "counts", got, want["counts"], 0)
}

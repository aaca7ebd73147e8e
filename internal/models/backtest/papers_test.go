package backtest

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// These repeat the exercise of De Nicolò and Lucchetta: data from 1980Q1 to
// 2010Q1, and origins from 1999Q1 to 2008Q4. With -v they print their figures.
var (
	paperSpec    = growth.Spec{Horizons: 8, TargetLags: 1, Factors: 5, FactorLags: 1}
	paperOrigins = Options{From: 76, Through: 115, CorrectionRate: DefaultCorrectionRate}
)

func realRisk(tb testing.TB) growth.Data {
	table := st.FREDQD(tb).Between("3/1/1980", "3/1/2010")
	return growth.Data{Target: st.Scaled(table.Column("GDPC1"), 100), Panel: table.Columns}
}

// runPaper backtests 40 origins and prints the first four horizons.
func runPaper(t *testing.T, name string, data growth.Data, spec growth.Spec) *Result {
	t.Helper()
	result := st.Must(Run(t.Context(), data, spec, paperOrigins))
	for i, scores := range [][]Score{result.Scores[:4], result.Corrected[:4]} {
		var below, q, coverage, gains []float64
		for _, s := range scores {
			if s.Forecasts != 40 {
				t.Fatalf("%s: %d forecasts at horizon %d; skipped %v", name, s.Forecasts, s.Horizon, result.Skipped)
			}
			below, q = append(below, s.AtQ20.Observed[0]), append(q, s.AtQ20.Q)
			coverage, gains = append(coverage, 100*s.Quantiles[9].Coverage), append(gains, s.Quantiles[9].Gain)
		}
		t.Logf("%-22s below q20 %2.0f  Q %5.2f  %% below q10 %4.1f  gain at q10 %3.0f", name+[]string{"", ", corrected"}[i], below, q, coverage, gains)
	}
	return result
}

func TestUSRealRisk(t *testing.T) {
	sharedtest.Long(t)
	data, iterated, chosen := realRisk(t), paperSpec, paperSpec
	iterated.Iterated = true
	chosen.TargetLags, chosen.Factors, chosen.FactorLags = growth.Auto, growth.Auto, growth.Auto
	for i, spec := range []growth.Spec{paperSpec, iterated, chosen} {
		result := runPaper(t, []string{"direct", "iterated", "by BIC"}[i], data, spec)
		if s := result.Scores[0]; s.Quantiles[9].Gain <= 0 {
			t.Errorf("%+v does not beat the autoregression a quarter ahead: %+v", spec, s.Quantiles[9])
		}
	}
	s := st.Must(Run(t.Context(), data, paperSpec, Options{InSample: true, Through: 120})).Scores[0]
	t.Logf("in sample: Q %.2f in the left tail, %.2f on the whole", s.LeftTail.Q, s.Whole.Q)
	if s.LeftTail.Q > s.LeftTail.Critical || s.Whole.Q > s.Whole.Critical {
		t.Error("the fit in sample is rejected")
	}
}

func TestUSRealRiskTurnsOnHowGapsAreFilled(t *testing.T) {
	sharedtest.Long(t)
	data := realRisk(t)
	complete := slices.DeleteFunc(slices.Clone(data.Panel), func(c sample.Column) bool { return floats.HasNaN(c.Values) })
	withGaps := len(data.Panel) - len(complete)
	atMeans := sample.Map(data.Panel, func(c sample.Column) sample.Column {
		mean := stat.Mean(c.Observed(), nil)
		c.Values = slices.Clone(c.Values)
		for i, value := range c.Values {
			if math.IsNaN(value) {
				c.Values[i] = mean
			}
		}
		return c
	})
	q := func(name string, panel []sample.Column) float64 {
		return runPaper(t, name, growth.Data{Target: data.Target, Panel: panel}, paperSpec).Scores[2].AtQ20.Q
	}
	figuretest.QuotedIn(t, "docs/papers.md", "Dropping the %d series with gaps gives a Q of %.2f, and filling them with their means %.2f", withGaps, q("dropped", complete), q("means", atMeans))
	figuretest.QuotedIn(t, "docs/papers.md", "filling them by EM, as the service does, gives %.2f", q("EM", data.Panel))
}

func TestFinancialConditionsMatterInTheLowerTail(t *testing.T) {
	table := st.Read(t, "data/us_growth_nfci_quarterly.csv")
	data := growth.Data{Target: table.Columns[0], Predictors: table.Columns[1:]}
	spec := growth.Spec{Horizons: 4, Cumulative: true, TargetLags: 1}
	standings := st.Must(Race(t.Context(), data, spec, nil, Options{InSample: true, Through: len(table.Labels)}))
	var gains []float64
	for _, s := range slices.Backward(standings) {
		gains = append(gains, s.Gain)
	}
	if !slices.IsSorted(gains) {
		t.Errorf("the gains at 90, 50, 20 and 10%% are %.1f", gains)
	}
}

func BenchmarkUSRealRisk(b *testing.B) {
	data := realRisk(b)
	for b.Loop() {
		st.Must(Run(b.Context(), data, paperSpec, paperOrigins))
	}
}

package backtest

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// simulate returns a target that follows its first predictor and not its second,
// and a panel with a late series.
func simulate(periods int) growth.Data {
	columns := st.Normal(1, periods, 13)
	floats.Add(columns[0].Values[1:], columns[1].Values[:periods-1])
	for _, c := range columns[4:] {
		floats.AddScaled(c.Values, 2, columns[3].Values)
	}
	copy(columns[5].Values, sample.Missing(20))
	return growth.Data{Target: columns[0], Predictors: columns[1:3], Panel: columns[4:]}
}

func withoutPanel(data growth.Data) growth.Data {
	data.Panel = nil
	return data
}

// disturb returns a copy with other values in the periods from up to end.
func disturb(data growth.Data, from, end int) growth.Data {
	return data.Map(func(c sample.Column) sample.Column {
		c.Values = slices.Clone(c.Values)
		for t := from; t < end; t++ {
			c.Values[t] = 5*c.Values[t] - float64(t%7)
		}
		return c
	})
}

func published(r Record) [][]density.Percentiles {
	return [][]density.Percentiles{r.Forecast, r.Benchmark, r.Corrected}
}

var plain = growth.Spec{Horizons: 2, TargetLags: 1, Factors: 1, FactorLags: 1}

func TestLaterDataLeavesAForecastAlone(t *testing.T) {
	data := simulate(90)
	for _, spec := range []growth.Spec{
		{Horizons: 3, Cumulative: true, TargetLags: growth.Auto, Factors: growth.Auto, FactorLags: growth.Auto},
		{Horizons: 3, Iterated: true, TargetLags: 1, Factors: 2, FactorLags: 2},
	} {
		options := Options{From: 60, Through: 71, CorrectionRate: 0.1}
		want := st.Must(Run(t.Context(), data, spec, options)).Records
		for i, got := range st.Must(Run(t.Context(), disturb(data, 71, 90), spec, options)).Records {
			if same := reflect.DeepEqual(published(got), published(want[i])); same != (got.Origin <= 70) {
				t.Errorf("origin %d unchanged: %t", got.Origin, same)
			}
		}
	}
}

func TestRollingWindowEqualsAFitToItsPeriods(t *testing.T) {
	data := simulate(90)
	got := st.Must(Run(t.Context(), data, plain, Options{From: 67, Through: 70, Window: 45})).Records[3]
	window := data.Map(func(c sample.Column) sample.Column { return c.Slice(26, 71) })
	want, _ := st.Must(st.Must(growth.Fit(t.Context(), window, plain, growth.Options{})).On(window)).At(44)
	if !reflect.DeepEqual(got.Forecast, want.Percentiles) || !slices.Equal(got.Outcomes, data.Target.Values[71:73]) {
		t.Error("the forecast or its outcomes differ")
	}
}

func TestVintagesDecideForecastsAndCorrections(t *testing.T) {
	first := withoutPanel(simulate(90))
	options := Options{From: 60, Through: 70, CorrectionRate: 0.1}
	want := st.Must(Run(t.Context(), first, plain, options)).Records
	// Each period is published one period late, and nothing new comes at the last origin.
	options.From, options.Through = 61, 72
	options.KnownAt = func(_ context.Context, origin int) (Known, error) {
		then := first.Map(func(c sample.Column) sample.Column {
			return c.Slice(0, min(origin, 71))
		})
		return Known{Data: then, ForFit: then}, nil
	}
	revised := disturb(first, 0, 90)
	got := st.Must(Run(t.Context(), revised, plain, options))
	for i, r := range got.Records {
		if r.Start != r.Origin-1 || !reflect.DeepEqual(published(r), published(want[i])) || r.Outcomes[0] != revised.Target.Values[r.Origin] {
			t.Errorf("origin %d is not its vintage's forecast with the revised outcome", r.Origin)
		}
	}
	if len(got.Records) != 11 || len(got.Skipped) != 1 {
		t.Errorf("%d records, and skipped %v", len(got.Records), got.Skipped)
	}
	broken := errors.New("broken")
	options.KnownAt = func(context.Context, int) (Known, error) { return Known{}, broken }
	if _, err := Run(t.Context(), revised, plain, options); !errors.Is(err, broken) {
		t.Errorf("a failing source gave %v", err)
	}
}

func TestBenchmarkWaitsForALateTarget(t *testing.T) {
	data := withoutPanel(simulate(70))
	data.Target.Values[69] = math.NaN()
	result := st.Must(Run(t.Context(), data, growth.Spec{Horizons: 1}, Options{From: 69, Through: 69}))
	if len(result.Records) != 1 || !reflect.DeepEqual(result.Scores, []Score{{Horizon: 1}}) {
		t.Errorf("%d records with scores %+v", len(result.Records), result.Scores)
	}
}

func TestSameOnAnyCores(t *testing.T) {
	run := func(cores int) []Score {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return st.Must(Run(t.Context(), simulate(90), plain, Options{From: 60, Through: 80, CorrectionRate: 0.1})).Corrected
	}
	if !reflect.DeepEqual(run(1), run(7)) {
		t.Error("the scores depend on the cores")
	}
}

func TestInSampleCoverageIsNearlyExact(t *testing.T) {
	result := st.Must(Run(t.Context(), simulate(300), plain, Options{InSample: true, Through: 1000}))
	s := result.Scores[0]
	st.Near(t, "coverage", []float64{s.Quantiles[19].Coverage, s.Inside(5, 95)}, []float64{0.2, 0.9}, 5.0/299)
	if s.Forecasts != 299 || s.Whole.PValue < 0.9 {
		t.Errorf("%d forecasts, %+v", s.Forecasts, s.Whole)
	}
}

func TestCorrectionRestoresCoverageAfterABreak(t *testing.T) {
	data := withoutPanel(simulate(500))
	floats.AddConst(-1, data.Target.Values[300:])
	result := st.Must(Run(t.Context(), data, growth.Spec{Horizons: 1}, Options{From: 300, Through: 498, CorrectionRate: DefaultCorrectionRate}))
	before, after := result.Scores[0].Quantiles[19], result.Corrected[0].Quantiles[19]
	if before.Coverage < 0.35 || math.Abs(after.Coverage-0.2) > 0.05 || after.Loss >= before.Loss || result.Levels[0][19] >= 0.2 {
		t.Errorf("before %+v, after %+v", before, after)
	}
}

func TestRaceFindsTheTruePredictor(t *testing.T) {
	data := withoutPanel(simulate(150))
	twin := st.Scaled(data.Predictors[0], 1e6)
	twin.Name = "twin"
	copy(twin.Values, sample.Missing(10))
	data.Predictors = append(slices.Clone(data.Predictors), twin)
	vintages := func(_ context.Context, origin int) (Known, error) {
		then := data.Map(func(c sample.Column) sample.Column { return resized(c, origin+1) })
		return Known{Data: then, ForFit: then}, nil
	}
	for forecasts, o := range map[int]Options{139: {InSample: true, Through: 149}, 50: {From: 99, Through: 149}, 49: {From: 100, Through: 149, KnownAt: vintages}} {
		table := st.Must(Race(t.Context(), data, growth.Spec{Horizons: 1, TargetLags: 1}, []int{20}, o))
		st.Near(t, "ranks", []float64{table[0].Rank, table[1].Rank, table[2].Rank}, []float64{1.5, 1.5, 3}, 0)
		if table[2].Predictor != "x3" || table[2].Forecasts[0] != forecasts || table[0].Gain < 10 {
			t.Errorf("standings %+v", table)
		}
	}
}

func TestRefusals(t *testing.T) {
	data := simulate(60)
	for _, o := range []Options{{From: 9, Through: 8}, {Through: 50, Window: -1}, {Through: 50, CorrectionRate: 2}, {Through: 50, InSample: true, Window: 30}} {
		if _, err := Run(t.Context(), data, plain, o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
	var short *sample.TooFewRowsError
	for _, o := range []Options{{Through: 20}, {Through: 59, Window: 10}, {From: 70, Through: 80}} {
		if _, err := Run(t.Context(), data, plain, o); !errors.As(err, &short) {
			t.Errorf("%+v gave %v", o, err)
		}
	}
	if result := st.Must(Run(t.Context(), data, plain, Options{Through: 30})); len(result.Skipped) != 21 {
		t.Errorf("skipped %v, want the origins with under 20 rows", result.Skipped)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Run(ctx, data, plain, Options{From: 25, Through: 59, Progress: func(int, int) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled backtest gave %v", err)
	}
}

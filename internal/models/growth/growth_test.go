package growth

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// simulate returns a target that depends on a predictor and on two lags of the
// two factors of a panel with gaps.
func simulate(periods int) Data {
	noise, loadings, panel := st.Normal(1, periods, 4), st.Normal(2, 40, 2), st.Normal(3, periods, 40)
	y, x, f, g := noise[0].Values, noise[1].Values, noise[2].Values, noise[3].Values
	for t := 2; t < periods; t++ {
		x[t], f[t], g[t] = x[t]+0.7*x[t-1], f[t]+0.6*f[t-1], g[t]+0.3*g[t-1]
		y[t] += 0.3*y[t-1] - x[t-1] + f[t-1] + g[t-2]
	}
	for i, c := range panel {
		floats.AddScaled(c.Values, 2*loadings[0].Values[i], f)
		floats.AddScaled(c.Values, 2*loadings[1].Values[i], g)
	}
	copy(panel[0].Values, sample.Missing(periods/3))
	return Data{Target: sample.Column{Name: "y", Values: y}, Predictors: []sample.Column{{Name: "x", Values: x}}, Panel: panel}
}

func fitOn(t *testing.T, data Data, spec Spec) (*Model, *Forecaster) {
	t.Helper()
	model := st.Must(Fit(t.Context(), data, spec, Options{}))
	return model, st.Must(model.On(data))
}

func latest(f *Forecaster) (values []float64) {
	forecast, _ := f.At(f.Last())
	for _, p := range forecast.Percentiles {
		values = append(values, p[:]...)
	}
	return values
}

var direct = Spec{Horizons: 3, TargetLags: 2, Factors: 2, FactorLags: 2}

func iterated() Spec {
	spec := direct
	spec.Iterated = true
	return spec
}

func TestUSGrowthMatchesR(t *testing.T) {
	table := st.Read(t, "data/us_growth_nfci_quarterly.csv").Between("1973-01-01", "2015-10-01")
	model, f := fitOn(t, Data{Target: table.Columns[0], Predictors: table.Columns[1:]}, Spec{Horizons: 4, Cumulative: true, TargetLags: 1})
	coefficients := st.Read(t, "expected/us_growth_coefficients.csv")
	for i := range coefficients.Labels {
		fit := model.Equations[i/density.Count].Quantiles[i%density.Count]
		got := slices.Concat([]float64{fit.Quantile}, fit.Coefficients, []float64{fit.Loss})
		st.Near(t, "quantile, coefficients and loss", got, sample.Row(coefficients.Columns, i), 1e-6)
	}
	fan := st.Read(t, "expected/us_growth_fan_chart.csv")
	forecast, _ := f.At(f.Last())
	for i, p := range forecast.Percentiles {
		got := []float64{p.At(5), p.At(25), p.At(50), p.At(75), p.At(95), p.Risk(5, density.MeanTail).Shortfall, p.Risk(20, density.MeanTail).Shortfall}
		st.Near(t, "fan chart", got, sample.Row(fan.Columns, i), 1e-6)
	}
}

func TestBICFindsTheTrueModel(t *testing.T) {
	model, _ := fitOn(t, simulate(300), Spec{Horizons: 1, TargetLags: 1, Factors: Auto, FactorLags: Auto})
	want := []string{"intercept", "y", "x", "factor1", "factor2", "factor1_lag1", "factor2_lag1"}
	if counts := model.Panel.Counts(); !slices.Equal(model.Terms, want) || counts.AboveOne != 2 {
		t.Errorf("chose %v; the panel's counts are %+v", model.Terms, counts)
	}
}

func TestSavedModelForecastsAndStartsTheNextFit(t *testing.T) {
	data := simulate(120)
	before := data.Map(func(c sample.Column) sample.Column { return c.Slice(0, 119) })
	for _, spec := range []Spec{direct, iterated()} {
		model, then := fitOn(t, before, spec)
		var saved Model
		if err := cbor.Unmarshal(st.Must(cbor.Marshal(model)), &saved); err != nil {
			t.Fatal(err)
		}
		if now := st.Must(saved.On(data)); now.Last() != 119 || !reflect.DeepEqual(now.History()[:len(then.origins)], then.History()) {
			t.Error("a new period must add a forecast and leave the others")
		}
		_, cold := fitOn(t, data, spec)
		warm := st.Must(Fit(t.Context(), data, spec, Options{Earlier: &saved}))
		if !reflect.DeepEqual(st.Must(warm.On(data)).History(), cold.History()) {
			t.Error("an updated model differs from one fitted from scratch")
		}
	}
}

func TestForecastsIgnoreUnits(t *testing.T) {
	for _, spec := range []Spec{direct, iterated(), {Horizons: 2, Cumulative: true, TargetLags: Auto, Factors: Auto, FactorLags: Auto}} {
		data := simulate(120)
		_, f := fitOn(t, data, spec)
		want := latest(f)
		data.Target, data.Predictors[0], data.Panel[0] = st.Scaled(data.Target, 1e-6), st.Scaled(data.Predictors[0], 1e6), st.Scaled(data.Panel[0], 1e6)
		_, f = fitOn(t, data, spec)
		got := latest(f)
		floats.Scale(1e6, got)
		st.Near(t, "percentiles", got, want, 1e-8)
	}
}

// Iterating must equal forecasting one period ahead from data that has been
// extended by the mean forecasts.
func TestIteratedFollowsTheMeanPath(t *testing.T) {
	model, f := fitOn(t, simulate(120), iterated())
	v, got := f.variables, latest(f)
	for h, drivers := range model.VAR.Forecast(v.drivers(), 119, 3) {
		row := sample.Row(v.regressors(model.Spec), 119+h)
		want := density.Rearrange(model.Equations[0].predict(row))
		st.Near(t, "percentiles", got[h*density.Count:][:density.Count], want[:], 1e-12)
		v.Target.Values = append(v.Target.Values, model.Equations[0].Mean.Predict(row))
		for j, c := range []*sample.Column{&v.Predictors[0], &v.Factors[0], &v.Factors[1]} {
			c.Values = append(c.Values, drivers[j])
		}
	}
}

func TestContributionsAddUp(t *testing.T) {
	for _, spec := range []Spec{direct, iterated()} {
		_, f := fitOn(t, simulate(60), spec)
		crossed := false
		for _, forecast := range f.History() {
			b := st.Must(f.Explain(forecast.Origin, 3, 10))
			total := b.Baseline
			for _, c := range b.Contributions {
				total += c.Effect
			}
			st.Near(t, "sum and value", []float64{total, b.Value}, slices.Repeat([]float64{forecast.Percentiles[2].At(10)}, 2), 1e-11)
			crossed = crossed || b.Regression != 10
		}
		if _, err := f.Explain(0, 1, 5); err == nil || !crossed {
			t.Errorf("a period without lags gave %v; crossings seen: %t", err, crossed)
		}
	}
}

func TestFanStartsAtTheLastCompletePeriod(t *testing.T) {
	data := simulate(80)
	data.Predictors[0].Values[79] = math.NaN()
	model, f := fitOn(t, data, direct)
	if got := []int{f.Origins()[0], f.Last(), model.Equations[2].Rows}; !slices.Equal(got, []int{1, 78, 76}) {
		t.Errorf("first origin, last origin and rows are %v", got)
	}
}

func TestBandsHoldTheTrueCoefficient(t *testing.T) {
	data := simulate(200)
	model, _ := fitOn(t, data, direct)
	done := 0
	u := st.Must(model.Bootstrap(t.Context(), data, quantreg.Resampling{Draws: 60}, func(d, _ int) { done = d }))
	if b := u[0].Quantiles[49][slices.Index(model.Terms, "x")]; b.Lower > -1 || b.Upper < -1 || b.StdError > 0.2 || done != 180 || u[2].Resampling.Block != 8 {
		t.Errorf("band %+v after %d draws, %+v", b, done, u[2].Resampling)
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*Data, *Spec){
		"horizons must":             func(_ *Data, s *Spec) { s.Horizons = 0 },
		"cannot be cumulative":      func(_ *Data, s *Spec) { s.Iterated, s.Cumulative = true, true },
		"1 to 40 factors":           func(_ *Data, s *Spec) { s.Factors = 41 },
		`named "y"`:                 func(d *Data, _ *Spec) { d.Predictors[0].Name = "y" },
		`"x" is collinear with "y"`: func(d *Data, _ *Spec) { d.Predictors[0].Values = d.Target.Values },
		`shortest column is "x"`:    func(d *Data, _ *Spec) { copy(d.Predictors[0].Values, sample.Missing(50)) },
		`"x" has 0 periods`:         func(d *Data, _ *Spec) { d.Predictors[0].Values = nil },
	} {
		for _, lags := range []int{2, Auto} {
			data, spec := simulate(60), direct
			spec.TargetLags = lags
			spoil(&data, &spec)
			if _, err := Fit(t.Context(), data, spec, Options{}); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		}
	}
	var short *sample.TooFewRowsError
	for periods := range 28 {
		if _, err := Fit(t.Context(), simulate(periods), direct, Options{}); !errors.As(err, &short) {
			t.Errorf("%d periods gave %v", periods, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, simulate(60), direct, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit gave %v", err)
	}
}

package formula

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	none = math.NaN()
	// start is a Monday that starts a year.
	start      = series.NewDate(2001, 1, 1)
	inputNames = []string{"x", "y", "old", "new"}
)

// dated puts values on consecutive periods, or weekdays, from start.
func dated(frequency series.Frequency, values ...float64) Operand {
	x := Operand{Series: series.Series{Frequency: frequency}, AwaitedFrom: series.Never, Reach: series.Never}
	for i, value := range values {
		if x.add(frequency.Shift(start, i), value, false) {
			x.Reach = x.Last()
			x.AwaitedFrom = frequency.Shift(start, i+1)
		}
	}
	return x
}

func months(values ...float64) Operand { return dated(series.Monthly, values...) }

func evaluate(tb testing.TB, text string, inputs ...Operand) (Operand, Outcome) {
	tb.Helper()
	list, err := Parse(inputNames[:len(inputs)], []Named{{"f", text}})
	if err != nil {
		tb.Fatalf("%s: %v", text, err)
	}
	outcome := st.Must(list.Evaluate(tb.Context(), inputs, series.MinDate))
	return outcome.Results[0], outcome
}

func firstValues(x Operand, frequency series.Frequency, n int) (values []float64) {
	for i := range n {
		values = append(values, x.At(frequency.Shift(start, i)))
	}
	return values
}

func TestGoldenFunctions(t *testing.T) {
	const n = 60
	columns := st.Normal(1, n, 4)
	var inputs []Operand
	for j, missing := range []func(int) bool{
		func(i int) bool { return i == 0 || i == 20 || i == 41 || i == 42 },
		func(int) bool { return false },
		func(i int) bool { return i > 35 },
		func(i int) bool { return i < 30 || i == 33 },
	} {
		columns[j].Name = inputNames[j]
		for i := range n {
			if missing(i) {
				columns[j].Values[i] = none
			} else if j >= 2 {
				columns[j].Values[i] += 10 * float64(j)
			}
		}
		inputs = append(inputs, months(columns[j].Values...))
	}
	want := st.Golden{Script: "testdata/peer.py"}.Results(t, columns...)
	for label, text := range map[string]string{
		"arithmetic": "-x^2 + 3 * (y - 1) / 2 - 2**-y",
		"extremes":   "min(0.5, max(x, y, 0))",
		"logs":       "log(x) + log10(abs(y)) + sqrt(exp(y))",
		"lag":        "lag(lag(x), 2)",
		"diff":       "diff(x, 2)",
		"sum":        "rolling_sum(x, 4)",
		"mean":       "rolling_mean(x, 2 * 3)",
		"sd":         "rolling_sd(x, 5)",
		"range":      "rolling_max(x, 7) - rolling_min(x, 7)",
		"rank":       "rank(max(x, 0))",
		"zscore":     "zscore(x, 3)",
		"splice":     "splice(old, new)",
		"ratio":      "splice_ratio(old, new)",
		"shift":      "splice_shift(old, new)",
		"hp":         "hp_gap(y, 1600)",
	} {
		got, _ := evaluate(t, text, inputs...)
		st.NearWithGaps(t, text, firstValues(got, series.Monthly, n), want[label], 1e-9)
	}
}

// randomFormula draws on every function.
func randomFormula(random *rand.Rand, names []string, depth int) string {
	if depth == 0 {
		return inputNames[random.IntN(len(inputNames))]
	}
	inner := func() string { return randomFormula(random, names, random.IntN(depth)) }
	name := names[random.IntN(len(names))]
	f := functions[name]
	switch {
	case f == nil:
		return "(" + inner() + name + inner() + ")"
	case f.operands == 2:
		return name + "(" + inner() + "," + inner() + ")"
	case f.parameter == nil:
		return name + "(" + inner() + ")"
	case name == "since":
		return "since(" + inner() + ", 2002)"
	}
	return fmt.Sprintf("%s(%s, %d)", name, inner(), 2+random.IntN(6))
}

// randomValues start late, and have holidays, holes, ties and straight stretches.
func randomValues(random *rand.Rand, n int) []float64 {
	values := sample.Missing(n)
	straightUntil := random.IntN(n)
	for i := random.IntN(n / 3); i < n; i++ {
		values[i] = math.Round(30*random.NormFloat64())/10 + 2
		if i < straightUntil/2 {
			values[i] = 0.1 * float64(i)
		}
		if random.IntN(20) == 0 {
			i += random.IntN(9)
		}
	}
	return values
}

func TestNoFormulaLooksAhead(t *testing.T) {
	const n = 400
	names := []string{"+", "-", "*", "/", "^"}
	for name := range functions {
		names = append(names, name)
	}
	slices.Sort(names)
	compared := 0
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		frequency := []series.Frequency{series.Daily, series.Weekly, series.Monthly}[seed%3]
		text := randomFormula(random, names, 3)
		known := 1 + random.IntN(n-1)
		var whole, cut, changed []Operand
		for range inputNames {
			values := randomValues(random, n)
			whole = append(whole, dated(frequency, values...))
			cut = append(cut, dated(frequency, values[:known]...))
			changed = append(changed, dated(frequency, slices.Concat(values[:known], randomValues(random, n)[known:])...))
		}
		want, _ := evaluate(t, text, whole...)
		for what, inputs := range map[string][]Operand{"cut": cut, "changed": changed} {
			got, _ := evaluate(t, text, inputs...)
			st.NearWithGaps(t, fmt.Sprintf("seed %d, %s, %s", seed, what, text), firstValues(got, frequency, known), firstValues(want, frequency, known), 0)
		}
		compared += want.Between(series.MinDate, frequency.Shift(start, known-1)).Len()
	}
	if compared < 20_000 {
		t.Errorf("only %d values were compared", compared)
	}
}

func TestDaysGoByTradingDaysAndHolidaysAreNoHoles(t *testing.T) {
	// Wednesday is a holiday, and the five days from the next Tuesday are a hole.
	x := dated(series.Daily, 1, 2, none, 4, 8, 16, none, none, none, none, none, 32, 64, 128)
	for text, want := range map[string][]float64{
		"lag(x)":             {none, 1, 2, 2, 4, 8, 16, none, none, none, none, none, 32, 64},
		"diff(x, 2)":         {none, none, none, 2, 6, 12, none, none, none, none, none, none, none, 96},
		"rolling_sum(x, 3)":  {none, none, none, 6, 12, 28, none, none, none, none, none, none, none, 224},
		"rolling_mean(x, 2)": {none, 1.5, none, 4, 6, 12, none, none, none, none, none, none, 48, 96},
	} {
		got, _ := evaluate(t, text, x)
		st.NearWithGaps(t, text, firstValues(got, series.Daily, len(want)), want, 0)
	}

	sundays := Operand{Series: series.Series{Frequency: series.Daily, Dates: []series.Date{start + 3, start + 5, start + 6}, Values: []float64{1, 9, 3}}}
	sundays.Week = st.Must(series.ParseWeek("sun-thu"))
	got, outcome := evaluate(t, "diff(x)", sundays)
	if got.Len() != 1 || got.At(start+6) != 2 || !strings.Contains(fmt.Sprint(outcome.Warnings), "leaves out the value of 2001-01-06") {
		t.Errorf("Sunday less Thursday is %v: %v", got, outcome.Warnings)
	}

	events := Operand{Series: series.Series{Frequency: series.Daily, Dates: []series.Date{start, start + 40, start + 69, start + 70}, Values: []float64{1, 2, 4, 8}}, Events: true}
	got, _ = evaluate(t, "rolling_sum(x, 30)", events)
	st.Near(t, "events in 30 days", got.Values, slices.Concat([]float64{1}, make([]float64, 10), slices.Repeat([]float64{2}, 29), []float64{6, 12}), 0)

	events.Watched = &series.Span{From: start, Through: start + 120}
	events.Reach = series.Never
	for text, want := range map[string][]float64{
		"rolling_sum(2 * x, 30)":             {0, 24, 16, 0, 0},
		"rolling_mean(x, 30)":                {none, 6, 8, none, none},
		"rolling_max(-x, 30)":                {none, -4, -8, none, none},
		"rolling_sd(x, 30)":                  {none, math.Sqrt(8), none, none, none},
		"diff(rolling_sum(x, 30))":           {-1, 0, -4, -8, 0},
		"rolling_sum(lag(x), 30)":            {1, 12, 12, 8, 0},
		"rolling_min(rolling_sum(x, 30), 2)": {0, 12, 8, 0, 0},
	} {
		got, _ = evaluate(t, text, events)
		for i, day := range []series.Date{30, 98, 99, 100, 120} {
			if value := got.At(start + day); value != want[i] && !(math.IsNaN(value) && math.IsNaN(want[i])) {
				t.Errorf("%s is %v on day %d, not %v", text, value, day, want[i])
			}
		}
		if got.Reach != start+120 {
			t.Errorf("%s calls for values up to %s", text, got.Reach)
		}
	}
}

func TestWhatCannotBeComputedIsMissingWithAWarning(t *testing.T) {
	x := months(1, 0, -1, 1)
	for text, c := range map[string]struct {
		want    []float64
		mention string
	}{
		"2 + 1 / x":              {[]float64{3, none, 1, 3}, `formula "f", at character 7: there is a division by zero on 2001-02-01`},
		"log(x)":                 {[]float64{0, none, none, 0}, "logarithm of zero or less on 2 dates from 2001-02-01 to 2001-03-01"},
		"min(5, 1 / x)":          {[]float64{1, none, -1, 1}, "division by zero"},
		"x ^ 0.5":                {[]float64{1, 0, none, 1}, "power"},
		"exp(1000 * x) ^ 0":      {[]float64{none, 1, 1, none}, "too large"},
		"zscore(0 * x + 1.1, 3)": {[]float64{none, none, none, none}, "have not varied"},
	} {
		got, outcome := evaluate(t, text, x)
		st.NearWithGaps(t, text, firstValues(got, series.Monthly, 4), c.want, 0)
		if len(outcome.Warnings) != 1 || !strings.Contains(outcome.Warnings[0], c.mention) {
			t.Errorf("%s warns %q", text, outcome.Warnings)
		}
	}
}

func TestAnOutlierLeavesNoTraceInLaterWindows(t *testing.T) {
	x := months(1, 1e18, 1, 2, 3, 3, 3)
	got, _ := evaluate(t, "rolling_sum(x, 3) + rolling_sd(x, 3)", x)
	st.Near(t, "sums and deviations", got.Values[2:], []float64{7, 8 + math.Sqrt(1.0/3), 9}, 1e-14)
}

func TestCoverageFollowsTheValues(t *testing.T) {
	month := func(i int) series.Date { return series.Monthly.Add(start, i) }
	x := months(1, 2, 4, 8, 16, 32)
	x.Holed = []series.Date{month(1)}
	x.AwaitedFrom = month(5)
	got, _ := evaluate(t, "lag(rolling_sum(x, 2), 2) + y", x, months(1, 1, 1, 1, 1, 1, 1, 1, 1))
	if !slices.Equal(got.Holed, []series.Date{month(3), month(4)}) || got.AwaitedFrom != month(7) || got.Reach != month(7) || !slices.Equal(got.Inputs, []int{0, 1}) {
		t.Errorf("got %+v", got)
	}
	got, _ = evaluate(t, "rank(-x, 1)", x)
	st.NearWithGaps(t, "ranks without the holed month", firstValues(got, series.Monthly, 3), []float64{1, none, 0.5}, 0)
}

func TestASpliceRestsOnTheSeriesInUse(t *testing.T) {
	old := months(1, 2, 3)
	for _, c := range []struct {
		text             string
		fresh            Operand
		inputs, replaced []int
		mention          string
	}{
		{"splice(x, y)", months(none, none, none, 4), []int{1}, []int{0}, ""},
		{"splice(x, y)", months(), []int{0}, nil, ""},
		{"splice(x, y) + x", months(none, 4), []int{0, 1}, nil, ""},
		{"splice(y, x)", months(none, 4), []int{0}, []int{1}, "put the old one first"},
		{"splice_ratio(x, y)", months(none, none, none, 4), []int{0}, nil, "share no whole period"},
	} {
		got, outcome := evaluate(t, c.text, old, c.fresh)
		warnings := strings.Join(outcome.Warnings, "")
		if !slices.Equal(got.Inputs, c.inputs) || !slices.Equal(outcome.Replaced, c.replaced) || !strings.Contains(warnings, c.mention) || (warnings == "") != (c.mention == "") {
			t.Errorf("%s on %v: %+v", c.text, c.fresh.Dates, outcome)
		}
	}
}

func TestAMistypedYearBendsNoTrend(t *testing.T) {
	x := dated(series.Daily, st.Normal(2, 30, 1)[0].Values...)
	want, _ := evaluate(t, "hp_gap(x, 1600)", x)
	x.Series = x.Merge(series.Series{Dates: []series.Date{series.NewDate(1001, 1, 5)}, Values: []float64{1}})
	got, outcome := evaluate(t, "hp_gap(x, 1600)", x)
	st.Near(t, "gaps", got.Values, want.Values, 0)
	if !strings.Contains(fmt.Sprint(outcome.Warnings), "starts anew on 2001-01-01") {
		t.Errorf("the warnings are %q", outcome.Warnings)
	}
}

func TestAGapStartsWithTheValueAskedFor(t *testing.T) {
	x := dated(series.Quarterly, st.Normal(2, 45, 1)[0].Values...)
	all, _ := evaluate(t, "hp_gap(x, 400000)", x)
	late, _ := evaluate(t, "hp_gap(x, 400000, 41)", x)
	if late.Dates[0] != x.Dates[40] || !slices.Equal(late.Values, all.Between(x.Dates[40], series.MaxDate).Values) {
		t.Errorf("the gaps are %v", late.Series)
	}
	none, outcome := evaluate(t, "hp_gap(x, 400000, 46)", x)
	if none.Len() != 0 || !strings.Contains(fmt.Sprint(outcome.Warnings), "number 46 and there are 45") {
		t.Errorf("there are %d gaps, and the warnings are %q", none.Len(), outcome.Warnings)
	}
}

func TestEvaluationCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	list, _ := Parse(inputNames[:1], []Named{{"f", "x + 1"}})
	if _, err := list.Evaluate(ctx, []Operand{months(1)}, series.MinDate); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkOneSidedGap(b *testing.B) {
	for _, n := range []int{1000, 10_000, 100_000} {
		x := dated(series.Daily, st.Normal(1, n, 1)[0].Values...)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				evaluate(b, "hp_gap(x, 400000)", x)
			}
		})
	}
}

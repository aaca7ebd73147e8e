package connectedness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// simulate returns variables that share a factor, and each follow their neighbour.
func simulate(seed uint64, periods, n int) []sample.Column {
	drawn := st.Normal(seed, periods, n+1)
	for t := 1; t < periods; t++ {
		for j, c := range drawn[:n] {
			c.Values[t] += 0.7*drawn[n].Values[t] + 0.4*c.Values[t-1] + 0.3*drawn[(j+1)%n].Values[t-1]
		}
	}
	return drawn[:n]
}

func endsOf(variables []sample.Column, periods, step int) (ends []int) {
	for end := periods - 1; end < len(variables[0].Values); end += step {
		ends = append(ends, end)
	}
	return ends
}

func totalsAndNets(windows []Window) (totals, nets []float64) {
	for _, w := range windows {
		totals = append(totals, w.Total)
		for i := range w.To {
			nets = append(nets, w.Net(i))
		}
	}
	return totals, nets
}

type size struct {
	n, length, periods, step int
	Spec
}

func (s size) arguments() []string {
	return []string{fmt.Sprint(s.Lags), fmt.Sprint(s.Horizon), fmt.Sprint(s.periods), fmt.Sprint(s.step)}
}

func TestGoldenTables(t *testing.T) {
	for name, s := range map[string]size{
		"markets": {4, 400, 200, 23, Spec{Lags: 4, Horizon: 10}},
		"impact":  {3, 90, 40, 17, Spec{Lags: 1, Horizon: 1}},
		"firms":   {100, 260, 252, 8, Spec{Lags: 2, Horizon: 10}},
	} {
		t.Run(name, func(t *testing.T) {
			variables := simulate(1, s.length, s.n)
			want := st.Golden{Script: "testdata/peer.R", Arguments: s.arguments()}.Results(t, variables...)
			totals, nets := totalsAndNets(st.Must(Rolling(t.Context(), variables, s.Spec, s.periods, endsOf(variables, s.periods, s.step))))
			st.Near(t, "total", totals, want["total"], 1e-9)
			st.Near(t, "net", nets, want["net"], 1e-8)
			if s.n <= 20 {
				st.Near(t, "shares", slices.Concat(st.Must(Decompose(variables, s.Spec)).Shares...), want["shares"], 1e-9)
			}
		})
	}
}

func TestRollingEqualsDecompose(t *testing.T) {
	defer func(wasVectorised, wasWide bool) { vectorised, wide = wasVectorised, wasWide }(vectorised, wide)
	for _, kernel := range [][2]bool{{vectorised, wide}, {vectorised, false}, {false, false}} {
		vectorised = kernel[0]
		wide = kernel[1]
		for _, s := range []size{{2, 40, 8, 1, Spec{Lags: 1, Horizon: 3}}, {5, 150, 60, 1, Spec{Lags: 3, Horizon: 2}}, {7, 200, 90, 3, Spec{Lags: 1, Horizon: 12}}, {21, 300, 252, 12, Spec{Lags: 2, Horizon: 10}}} {
			variables := simulate(2, s.length, s.n)
			fast := newMoments(variables, s.Spec, s.periods)
			for _, end := range endsOf(variables, s.periods, s.step) {
				got := newSpillovers(s.n)
				if !fast.decompose(end, &got) {
					t.Fatalf("%v: the cross products of window %d are not trusted", s, end)
				}
				want := st.Must(Decompose(Cut(variables, s.periods, end), s.Spec))
				st.Near(t, "from", got.From, want.From, 1e-9)
				st.Near(t, "to", got.To, want.To, 1e-9)
			}
		}
	}
}

func TestAWindowDependsOnNothingOutsideIt(t *testing.T) {
	const periods = 50
	spec := Spec{Lags: 2, Horizon: 5}
	variables := simulate(3, 400, 3)
	ends := endsOf(variables, periods, 1)
	all := st.Must(Rolling(t.Context(), variables, spec, periods, ends))
	for i, end := range ends {
		alone := sample.Map(variables, func(c sample.Column) sample.Column {
			return sample.Column{Name: c.Name, Values: slices.Concat(sample.Missing(end+1-periods), c.Values[end+1-periods:end+1])}
		})
		if got := st.Must(Rolling(t.Context(), alone, spec, periods, []int{end}))[0]; !reflect.DeepEqual(got, all[i]) {
			t.Fatalf("window %d alone is %v, and among all %v", end, got, all[i])
		}
	}
}

func TestAwkwardDataKeepsItsPrecision(t *testing.T) {
	const periods = 60
	spec := Spec{Lags: 2, Horizon: 10}
	for name, change := range map[string]func(t int, v, other float64) float64{
		"huge":      func(_ int, v, _ float64) float64 { return v * 1e140 },
		"tiny":      func(_ int, v, _ float64) float64 { return v * 1e-200 },
		"far":       func(_ int, v, _ float64) float64 { return v + 1e6 },
		"trending":  func(t int, v, _ float64) float64 { return v + 300*float64(t) },
		"near copy": func(_ int, v, other float64) float64 { return other + 1e-4*v },
		"outlier":   func(t int, v, _ float64) float64 { return v + map[int]float64{80: 1e5}[t] },
	} {
		variables := simulate(4, 170, 3)
		for i, v := range variables[0].Values {
			variables[0].Values[i] = change(i, v, variables[1].Values[i])
		}
		ends := endsOf(variables, periods, 1)
		for i, got := range st.Must(Rolling(t.Context(), variables, spec, periods, ends)) {
			st.Near(t, name, got.To, st.Must(Decompose(Cut(variables, periods, ends[i]), spec)).To, 1e-6)
		}
	}
}

func TestAWindowMayLoseSomeRowsToGaps(t *testing.T) {
	const periods = 52
	spec := Spec{Lags: 2, Horizon: 6, Missing: 0.2}
	variables := simulate(8, 260, 3)
	copy(variables[0].Values[60:], sample.Missing(3))
	copy(variables[1].Values[130:], sample.Missing(60))
	ends := endsOf(variables, periods, 1)
	for i, got := range st.Must(Rolling(t.Context(), variables, spec, periods, ends)) {
		table, err := TableAt(variables, spec, periods, ends[i])
		want, _ := Decompose(Cut(variables, periods, ends[i]), spec)
		if want == nil || want.Rows < 40 {
			if err == nil || got.Err == nil || got.Err.Error() != `"x2" lacks values` {
				t.Fatalf("window %d has the errors %v and %v", ends[i], got.Err, err)
			}
			continue
		}
		if err != nil || table.Rows != want.Rows || !reflect.DeepEqual(table.Spillovers, got.Spillovers) {
			t.Fatalf("window %d has the table %v (%v) and the margins %v", ends[i], table, err, got)
		}
		st.Near(t, "shares", slices.Concat(table.Shares...), slices.Concat(want.Shares...), 1e-9)
	}
}

func TestNoiseAloneRaisesTheTotal(t *testing.T) {
	total := st.Must(TableAt(st.Normal(9, 252, 100), Spec{Lags: 2, Horizon: 10}, 252, 251)).Total
	figuretest.QuotedIn(t, "docs/connectedness.md", "would show a total of about %.0f", total)
}

func TestOrderAndUnitsDoNotMatter(t *testing.T) {
	v := simulate(5, 120, 3)
	want := st.Must(Decompose(v, Spec{Lags: 2, Horizon: 8}))
	got := st.Must(Decompose([]sample.Column{st.Scaled(v[2], -1e120), v[0], st.Scaled(v[1], 1e-120)}, Spec{Lags: 2, Horizon: 8}))
	st.Near(t, "to", got.To, []float64{want.To[2], want.To[0], want.To[1]}, 1e-10)
}

func TestSingularWindowsAreNamed(t *testing.T) {
	const periods = 30
	for want, value := range map[string]func(t int, others []float64) float64{
		`"x3" does not move`:                       func(t int, _ []float64) float64 { return 0.1*float64(t+1) - 0.1*float64(t) },
		`"x3" lacks values`:                        func(int, []float64) float64 { return math.NaN() },
		`"x3" is a combination of ["x1" "x2"]`:     func(_ int, x []float64) float64 { return x[0] - 2*x[1] },
		`"x3" follows exactly from earlier values`: func(t int, _ []float64) float64 { return float64(t) },
	} {
		for lags := 1; lags <= 2; lags++ {
			variables := simulate(6, 150, 3)
			for i := 50; i < 100; i++ {
				variables[2].Values[i] = value(i, sample.Row(variables, i))
			}
			windows := st.Must(Rolling(t.Context(), variables, Spec{Lags: lags, Horizon: 10}, periods, []int{49, 80, 99, 129}))
			for i, w := range windows {
				var singular *SingularError
				if inside := i == 1 || i == 2; inside != math.IsNaN(w.Total) || inside != errors.As(w.Err, &singular) || inside && w.Err.Error() != want {
					t.Errorf("%s, %d lags: window %d has the total %v and the error %v", want, lags, i, w.Total, w.Err)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	variables := simulate(7, 50, 3)
	spec := Spec{Lags: 2, Horizon: 10}
	fewest := spec.FewestPeriods(3)
	if w := st.Must(Rolling(t.Context(), variables, spec, fewest, []int{49}))[0]; w.Err != nil {
		t.Errorf("the shortest window: %v", w.Err)
	}
	var short *sample.TooFewRowsError
	if _, err := Decompose(Cut(variables, fewest-1, 49), spec); !errors.As(err, &short) {
		t.Errorf("a short sample gives %v", err)
	}
	for periods, ends := range map[int][]int{fewest - 1: {49}, 20: {18}, 21: {50}, 22: {40, 30}} {
		if _, err := Rolling(t.Context(), variables, spec, periods, ends); err == nil {
			t.Errorf("windows of %d that end at %v are accepted", periods, ends)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Rolling(ctx, variables, spec, 20, []int{30}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gives %v", err)
	}
}

func TestDieboldAndYilmaz(t *testing.T) {
	variables := st.Read(t, "data/firms/dy2012_daily.csv").Columns
	want := st.Read(t, "expected/firms/dy2012_rolling.csv")
	totals, _ := totalsAndNets(st.Must(Rolling(t.Context(), variables, Spec{Lags: 4, Horizon: 10}, 200, endsOf(variables, 200, 1))))
	st.Near(t, "rolling total", totals, want.Column("total").Values, 1e-5)
	st.Close(t, "total", st.Must(Decompose(variables, Spec{Lags: 4, Horizon: 10})).Total, 12.592113, 1e-6)
}

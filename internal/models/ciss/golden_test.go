package ciss

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// awkwardPrices have what the real data lacks: late starters, long gaps and
// negative prices.
func awkwardPrices() []sample.Column {
	random := rand.New(rand.NewPCG(1, 2))
	columns := []sample.Column{{Name: "a"}, {Name: "b"}, {Name: "straddles"}, {Name: "late"}, {Name: "gaps"}}
	prices := slices.Repeat([]float64{100}, len(columns))
	for day := range 2400 {
		for i := range prices {
			prices[i] *= math.Exp(0.01 * random.NormFloat64())
			quote := math.Round(10*prices[i]) / 10
			switch {
			case i > 0 && random.IntN(20) == 0, i == 2 && day < 500, i == 3 && day < 1100, i == 4 && day%400 > 370:
				quote = math.NaN()
			case i == 1 && day%333 == 7:
				quote = -1
			}
			columns[i].Values = append(columns[i].Values, quote)
		}
	}
	return columns
}

func TestGoldenIndex(t *testing.T) {
	const firstDay = 8000
	definition := fmt.Sprintf(`{"recursion_start": "%s", "volatility_decay": 0.9, "correlation_decay": 0.93, "components": [
		{"measure": "volatility", "series": "b", "weight": 3}, {"measure": "cmax", "series": "b", "weight": 1},
		{"measure": "spread", "series": "a", "minus": "gaps", "weight": 2}, {"measure": "cmax", "series": "gaps", "weight": 1},
		{"measure": "volatility", "series": "straddles", "weight": 1.5}, {"measure": "level", "series": "late", "weight": 4},
		{"measure": "volatility", "change": "diff", "series": "gaps", "weight": 1}, {"measure": "volatility", "series": "late", "weight": 1}]}`,
		series.FromWeekdayIndex(firstDay+800))
	columns, byName := awkwardPrices(), map[string][]float64{}
	for _, c := range columns {
		byName[c.Name] = c.Values
	}
	want := st.Golden{Script: "testdata/ciss.py", Arguments: []string{series.FromWeekdayIndex(firstDay).String(), definition}}.Results(t, columns...)
	m, quotes := declare([]byte(definition), func(name string) []float64 { return byName[name] })
	days := compute(m, firstDay, quotes)
	checkIndex(t, days.Each, want["index"])
	ranks := days.byDay()

	got := map[string][]float64{}
	for _, at := range want["days"] {
		day := &days.Each[int(at)]
		got["summary"] = append(got["summary"], float64(day.Present), day.MeanRank, day.MeanCorrelation, day.Discount())
		got["ranks"] = append(got["ranks"], ranks[int(at)]...)
		for i := range days.Ranks {
			got["contributions"] = append(got["contributions"], m.Contribution(days, int(at), i))
		}
	}
	for _, raw := range rawOf(m, firstDay, quotes) {
		got["raw"] = append(got["raw"], st.Every(25, raw[1700:])...)
	}
	for _, label := range []string{"raw", "ranks", "summary", "contributions"} {
		st.NearWithGaps(t, label, got[label], want[label], 1e-12)
	}

	for i, alpha := range []float64{0.01, 0.1} {
		b := Bootstrap{Alpha: alpha, From: firstDay + 1700, Through: firstDay + 1799, Draws: 4000}
		// The two draw other numbers: their difference has a standard error of up to 0.0005.
		st.Close(t, fmt.Sprint("the critical value at ", alpha), must(m.CriticalValue(t.Context(), b, firstDay, ranks)), want["critical"][i], 0.002)
	}
}

func rawOf(m *Model, firstDay int, quotes []Quotes) [][]float64 {
	state, histories := m.Start(firstDay)
	raw, _ := m.Factors(state, histories, quotes)
	return raw
}

func TestAHighCountsFor520Weekdays(t *testing.T) {
	prices := slices.Repeat([]float64{75}, 700)
	prices[10] = 100
	m := &Model{Components: []Component{component(CMAX, 1)}, RecursionStart: len(prices)}
	want := slices.Concat(make([]float64, 11), slices.Repeat([]float64{0.25}, 520), make([]float64, 169))
	st.Near(t, "CMAX", rawOf(m, 0, []Quotes{{Values: prices}})[0], want, 0)
}

func TestTheConstantsAreThoseOfTheMethod(t *testing.T) {
	st.Near(t, "decay and warm-up", []float64{DefaultDecay, WarmUp}, []float64{0.85, 520}, 0)
}

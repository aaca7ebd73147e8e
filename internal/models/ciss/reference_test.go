package ciss

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readCSV(path string) [][]string {
	return must(csv.NewReader(strings.NewReader(string(must(os.ReadFile(path))))).ReadAll())
}

func weekday(text string) int { return must(series.ParseDate(text)).WeekdayIndex() }

// load reads a wide file and a monitor definition.
func load(dataPath, definitionPath string) (m *Model, firstDay int, quotes []Quotes) {
	records := readCSV(dataPath)
	firstDay = weekday(records[1][0])
	column := func(name string) []float64 {
		at := slices.Index(records[0], name)
		if at < 0 {
			return nil
		}
		values := slices.Repeat([]float64{math.NaN()}, weekday(records[len(records)-1][0])-firstDay+1)
		for _, record := range records[1:] {
			if record[at] != "" && !must(series.ParseDate(record[0])).Weekend() {
				values[weekday(record[0])-firstDay] = must(strconv.ParseFloat(record[at], 64))
			}
		}
		return values
	}
	m, quotes = declare(must(os.ReadFile(definitionPath)), column)
	return m, firstDay, quotes
}

// declare returns the model of a monitor definition, and the quotes that it reads.
func declare(text []byte, column func(name string) []float64) (m *Model, quotes []Quotes) {
	definition := struct {
		Start       string  `json:"recursion_start"`
		Volatility  float64 `json:"volatility_decay"`
		Correlation float64 `json:"correlation_decay"`
		Components  []struct {
			Measure, Series, Minus, Change string
			Weight                         float64
		}
	}{Volatility: DefaultDecay, Correlation: DefaultDecay}
	must(0, json.Unmarshal(text, &definition))
	m = &Model{RecursionStart: weekday(definition.Start), VolatilityDecay: definition.Volatility, CorrelationDecay: definition.Correlation}
	measures := map[string]Measure{"level": Level, "spread": Spread, "cmax": CMAX, "volatility": LogVolatility, "volatilitydiff": DiffVolatility}
	for _, c := range definition.Components {
		m.Components = append(m.Components, component(measures[c.Measure+c.Change], max(c.Weight, 1)))
		quotes = append(quotes, Quotes{Values: column(c.Series), Minus: column(c.Minus)})
	}
	return m, quotes
}

func compute(m *Model, firstDay int, quotes []Quotes) *Days {
	state, histories := m.Start(firstDay)
	return m.Advance(state, histories, quotes)
}

// byDay returns the ranks of each day.
func (d *Days) byDay() [][]float64 {
	ranks := make([][]float64, len(d.Each))
	for _, column := range d.Ranks {
		for t, z := range column {
			ranks[t] = append(ranks[t], z)
		}
	}
	return ranks
}

// numpy returns the peer's best time and its index.
func numpy(tb testing.TB, dataPath, definitionPath string, repeats int) (seconds float64, index []float64) {
	peer := exec.Command(sharedtest.Python(tb, "pandas"), "testdata/ciss.py", dataPath, definitionPath, strconv.Itoa(repeats))
	peer.Stderr = os.Stderr
	for line := range strings.FieldsSeq(string(must(peer.Output()))) {
		index = append(index, must(strconv.ParseFloat(line, 64)))
	}
	return index[0], index[1:]
}

func checkIndex(tb testing.TB, days []Day, want []float64) {
	tb.Helper()
	if len(days) != len(want) {
		tb.Fatalf("%d days, want %d", len(days), len(want))
	}
	for t, day := range days {
		if math.IsNaN(day.Index) != math.IsNaN(want[t]) || math.Abs(day.Index-want[t]) > 1e-12 {
			tb.Fatalf("day %d: index %v, want %v", t, day.Index, want[t])
		}
	}
}

func usPaths(tb testing.TB) (data, definition string) {
	return sharedtest.Path(tb, "data/us_markets_daily.csv"), sharedtest.Path(tb, "monitors/us-ciss.json")
}

func TestUSReference(t *testing.T) {
	sharedtest.Long(t)
	m, firstDay, quotes := load(usPaths(t))
	days := compute(m, firstDay, quotes)
	want := slices.Repeat([]float64{math.NaN()}, len(days.Each))
	for _, record := range readCSV(sharedtest.Path(t, "expected/us_ciss.csv"))[1:] {
		want[weekday(record[0])-firstDay] = must(strconv.ParseFloat(record[1], 64))
	}
	checkIndex(t, days.Each, want)

	ranks := days.byDay()
	for alpha, want := range map[float64]float64{0.01: 0.0859, 0.05: 0.0764, 0.10: 0.0713} {
		b := Bootstrap{Alpha: alpha, From: weekday("1992-01-01"), Through: weekday("2006-12-29"), Draws: 500}
		if got := must(m.CriticalValue(t.Context(), b, firstDay, ranks)); math.Abs(got-want) > 0.001 {
			t.Errorf("critical value at %v is %v, want %v", alpha, got, want)
		}
	}
}

func TestUSHistoriesPackToHalf(t *testing.T) {
	m, firstDay, quotes := load(usPaths(t))
	state, histories := m.Start(firstDay)
	m.Advance(state, histories, quotes)
	var plain, packed int
	for i := range histories {
		plain += 8 * histories[i].Len()
		packed += new(histories[i].Pack()).Bytes()
	}
	t.Logf("%d bytes pack to %d", plain, packed)
	if 100*packed > 55*plain {
		t.Error("that is over 55%")
	}
}

// BenchmarkKernel compares the best run of each side on the US data.
func BenchmarkKernel(b *testing.B) {
	dataPath, definitionPath := usPaths(b)
	peer, want := numpy(b, dataPath, definitionPath, 5)
	m, firstDay, quotes := load(dataPath, definitionPath)
	checkIndex(b, compute(m, firstDay, quotes).Each, want)
	best := math.Inf(1)
	for b.Loop() {
		started := time.Now()
		compute(m, firstDay, quotes)
		best = min(best, time.Since(started).Seconds())
	}
	b.ReportMetric(1000*best, "go-ms")
	b.ReportMetric(1000*peer, "numpy-ms")
	b.ReportMetric(peer/best, "times-faster")
}

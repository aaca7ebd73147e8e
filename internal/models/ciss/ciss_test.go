package ciss

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

const carriedDays = 10

func component(measure Measure, weight float64) Component {
	carry := func(day int) int { return day + carriedDays }
	return Component{Measure: measure, Weight: weight, Carry: carry, MinusCarry: carry}
}

// randomCase has rounded quotes, holidays, long gaps, late starts and series
// that freeze.
func randomCase(seed uint64) (*Model, []Quotes) {
	random := rand.New(rand.NewPCG(seed, 0))
	length := 700 + random.IntN(900)
	column := func() []float64 {
		values := make([]float64, length)
		start, gap, frozen := max(random.IntN(900)-500, 0), random.IntN(length), random.IntN(3*length)
		price := 3.0
		for t := range values {
			if t < frozen {
				price += 0.1 * random.NormFloat64()
			}
			values[t] = math.Round(10*price) / 10
			if t < start || (t >= gap && t < gap+25) || random.IntN(15) == 0 {
				values[t] = math.NaN()
			}
		}
		return values
	}
	m := &Model{RecursionStart: random.IntN(length), VolatilityDecay: DefaultDecay, CorrelationDecay: 0.5 + 0.49*random.Float64()}
	var quotes []Quotes
	for range 1 + random.IntN(7) {
		m.Components = append(m.Components, component(Measure(random.IntN(5)), 0.1+random.Float64()))
		quotes = append(quotes, Quotes{Values: column(), Minus: column()})
	}
	return m, quotes
}

func slice(quotes []Quotes, from, to int) []Quotes {
	var part []Quotes
	for _, q := range quotes {
		part = append(part, Quotes{Values: q.Values[from:to], Minus: q.Minus[from:to]})
	}
	return part
}

func TestStepsEqualOneBatch(t *testing.T) {
	for seed := range uint64(40) {
		m, quotes := randomCase(seed)
		want := compute(m, 0, quotes)
		random := rand.New(rand.NewPCG(seed, 1))
		state, histories := m.Start(0)
		gained := make([][]float64, len(quotes))
		var got []Day
		var ranks [][]float64
		for to := m.RecursionStart; state.Day < len(want.Each); to = min(to+1+random.IntN(40), len(want.Each)) {
			days := m.Advance(state, histories, slice(quotes, state.Day, to))
			got = append(got, days.Each...)
			ranks = append(ranks, days.byDay()...)
			for i := range histories {
				gained[i] = append(gained[i], days.Gained[i]...)
				if random.IntN(20) == 0 {
					histories[i] = History{}
					histories[i].Add(gained[i])
				}
				if random.IntN(10) == 0 {
					histories[i] = histories[i].Pack()
				}
			}
		}
		if fmt.Sprint(got, ranks) != fmt.Sprint(want.Each, want.byDay()) {
			t.Fatalf("seed %d: stepping differs from one batch", seed)
		}
	}
}

func TestDaysAgainstEquations(t *testing.T) {
	for seed := range uint64(40) {
		m, quotes := randomCase(seed)
		h := NewCovariance(len(quotes))
		state, histories := m.Start(0)
		days := m.Advance(state, histories, quotes)
		for at, ranks := range days.byDay() {
			day := days.Each[at]
			h.Update(ranks, m.CorrelationDecay)
			if math.IsNaN(day.Index) != (2*day.Present < len(quotes)) {
				t.Fatalf("seed %d day %d: index %v with %d of %d components", seed, at, day.Index, day.Present, len(quotes))
			}
			if math.IsNaN(day.Index) {
				continue
			}
			var cells, contributions, correlations float64
			for _, cell := range m.cells(ranks, &h) {
				cells += cell
			}
			for i, z := range ranks {
				if !math.IsNaN(z) {
					contributions += m.Contribution(days, at, i)
					for j := range i {
						correlations += h.Correlation(i, j)
					}
				}
			}
			pairs := float64(day.Present * (day.Present - 1) / 2)
			if cells < -1e-14 || cells > day.MeanRank*day.MeanRank+1e-14 || math.Abs(cells-day.Index) > 1e-14 ||
				math.Abs(contributions-day.Discount()-day.Index) > 1e-14 || math.Abs(correlations-pairs*day.MeanCorrelation) > 1e-13 {
				t.Fatalf("seed %d day %d: %+v has cells %v, contributions %v, correlations %v", seed, at, day, cells, contributions, correlations)
			}
		}
		if fmt.Sprint(state.Covariance) != fmt.Sprint(h) {
			t.Fatalf("seed %d: the index has used another H than Update gives", seed)
		}
	}
}

func TestFlatInputsGiveNumbers(t *testing.T) {
	flat := slices.Repeat([]float64{7}, 6000)
	m := &Model{RecursionStart: 600, VolatilityDecay: DefaultDecay, CorrelationDecay: DefaultDecay}
	var quotes []Quotes
	for measure := range DiffVolatility + 1 {
		m.Components = append(m.Components, component(measure, 1))
		quotes = append(quotes, Quotes{Values: flat, Minus: flat})
	}
	for at, day := range compute(m, 0, quotes).Each {
		if math.IsNaN(day.Index + day.MeanCorrelation + day.Discount()) {
			t.Fatalf("day %d: %+v", at, day)
		}
	}
}

func TestCarryAndWarmUpBoundaries(t *testing.T) {
	values := slices.Repeat([]float64{math.NaN()}, 700)
	for day := 5; day <= 600; day++ {
		values[day] = float64(day)
	}
	for recursionStart, firstPresent := range map[int]int{5 + WarmUp: 5, 4 + WarmUp: 5 + WarmUp} {
		m := &Model{Components: []Component{component(Level, 1)}, RecursionStart: recursionStart, CorrelationDecay: DefaultDecay}
		for at, day := range compute(m, 0, []Quotes{{Values: values}}).Each {
			if want := at >= firstPresent && at <= 600+carriedDays; (day.Present == 1) != want {
				t.Fatalf("recursion from %d: presence on day %d is %v", recursionStart, at, !want)
			}
		}
	}
}

func TestLargestTieAgainstCounting(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 9))
	for range 300 {
		var history History
		counts := make([]int, 2+random.IntN(4))
		for range 1 + random.IntN(3) {
			values := make([]float64, random.IntN(400))
			for i := range values {
				values[i] = float64(random.IntN(len(counts)))
				counts[int(values[i])]++
			}
			history.Add(values)
			if random.IntN(3) == 0 {
				history = history.Pack()
			}
		}
		most := slices.Max(counts)
		atOrBelow := 0
		for _, n := range counts[:slices.Index(counts, most)+1] {
			atOrBelow += n
		}
		n := float64(history.Len())
		tie, ok := history.LargestTie()
		if ok != (3*most > history.Len()) || (ok && tie != Tie{float64(most) / n, float64(atOrBelow) / n}) {
			t.Fatalf("counts %v give %v, %v", counts, tie, ok)
		}
	}
}

func TestRanksAgainstCounting(t *testing.T) {
	checkRanks(t, false)
	checkRanks(t, true)
}

func checkRanks(t *testing.T, tiesLow bool) {
	random := rand.New(rand.NewPCG(3, 4))
	share := func(values []float64, x float64) float64 {
		count := 0
		if tiesLow {
			count = 1
		}
		for _, v := range values {
			if v < x || (v == x && !tiesLow) {
				count++
			}
		}
		return float64(count) / float64(len(values))
	}
	values := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), 5e-324}
	for range 1500 {
		values = append(values, math.Round(30*random.NormFloat64())/7, random.NormFloat64())
	}
	var history History
	var space ranker
	z := slices.Clone(values)
	for from := 0; from < len(z); {
		to := min(from+[]int{1, 7, 600}[random.IntN(3)], len(z))
		fork := history.Fork()
		fork.Add(slices.Repeat([]float64{-1000}, 2*recentLimit))
		copy(z[from:], space.rank(&history, values[from:to], 0, tiesLow))
		if random.IntN(4) == 0 {
			history = history.Pack()
		}
		from = to
	}
	for n, x := range values {
		if want := share(values[:n+1], x); z[n] != want {
			t.Fatalf("value %d: recursive rank %v, want %v", n, z[n], want)
		}
	}
	// Infinities put all in one bucket, and an outlier most.
	finite := values[5:]
	for _, values := range [][]float64{values, finite, append(finite[:900:900], 1e7), finite[:40], {3}} {
		for _, together := range []int{0, len(values) / 3, len(values)} {
			for n, got := range space.rank(new(History), values, together, tiesLow) {
				if want := share(values[:max(n+1, together)], values[n]); got != want {
					t.Fatalf("value %d of %d, with %d together: rank %v, want %v", n, len(values), together, got, want)
				}
			}
		}
	}
}

// A sum of n cells drawn with replacement has n times their mean and variance.
func TestResampledSumHasTheRightMoments(t *testing.T) {
	cells := []float64{0, 1, 2, 3, 4, 5, 6, 7, 8}
	source := rand.NewPCG(1, 1)
	const draws = 200_000
	var mean, variance float64
	for range draws {
		sum := resampledSum(cells, source)
		mean += sum / draws
		variance += (sum - 36) * (sum - 36) / draws
	}
	if math.Abs(mean-36) > 0.07 || math.Abs(variance-60) > 0.8 { // Four standard errors.
		t.Errorf("mean %v and variance %v, want 36 and 60", mean, variance)
	}
}

func TestCriticalValueIgnoresCoreCount(t *testing.T) {
	m := &Model{Components: []Component{component(Level, 1), component(Level, 2), component(Level, 1)}, CorrelationDecay: DefaultDecay}
	var ranks [][]float64
	random := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		ranks = append(ranks, []float64{random.Float64(), random.Float64(), random.Float64()})
	}
	b := Bootstrap{Alpha: 0.05, From: 20, Through: 150, Draws: 200}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := must(m.CriticalValue(t.Context(), b, 0, ranks))
	runtime.GOMAXPROCS(8)
	if many := must(m.CriticalValue(t.Context(), b, 0, ranks)); many != one {
		t.Errorf("%v on eight threads, %v on one", many, one)
	}
	if _, err := m.CriticalValue(t.Context(), b, 151, ranks); !errors.Is(err, ErrNoCalmDays) {
		t.Errorf("a calm period before the data gave %v", err)
	}
}

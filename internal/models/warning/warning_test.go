package warning

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// simulate gives cases whose crises follow high signals, with ties, gaps and ragged ends.
func simulate(seed uint64, n, periods int) (cases []Case) {
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range n {
		c := Case{Name: fmt.Sprint("c", i), Signal: make([]float64, periods), Crises: make([]float64, periods)}
		level := 0.0
		for t := range periods {
			level = 0.85*level + random.NormFloat64()
			c.Signal[t] = math.Round(4*level) / 4
			if t+7 < periods && random.Float64() < 0.015*math.Exp(0.5*level) {
				copy(c.Crises[t+5:], []float64{1, 1})
			}
		}
		copy(c.Signal, sample.Missing(2*i))
		copy(c.Crises[periods-i:], sample.Missing(i))
		c.Signal[random.IntN(periods)] = math.NaN()
		c.Crises[random.IntN(periods)] = math.NaN()
		cases = append(cases, c)
	}
	return cases
}

var lead = Lead{From: 3, Through: 8}

func TestGoldenScores(t *testing.T) {
	const periods = 100
	cases := simulate(1, 12, periods)
	var columns []sample.Column
	for _, c := range cases {
		columns = append(columns, sample.Column{Name: c.Name, Values: c.Signal}, sample.Column{Name: c.Name + "_crises", Values: c.Crises})
	}
	want := st.Golden{Script: "testdata/peer.R"}.Results(t, columns...)
	s := Label(cases, lead)
	curve := s.Curve()
	var missed, falseAlarms, realTime []float64
	for _, p := range curve {
		missed = append(missed, p.Missed())
		falseAlarms = append(falseAlarms, p.FalseAlarms())
	}
	st.Near(t, "missed", missed, want["missed"], 1e-12)
	st.Near(t, "false alarms", falseAlarms, want["false_alarms"], 1e-12)
	st.Close(t, "area", curve.Area(), want["area"][0], 1e-12)
	st.Close(t, "best", curve.Best(0.6).Threshold, want["best"][0], 0)

	record := st.Must(s.RealTime(t.Context(), periods, Learning{Theta: 0.6, Wait: lead.Through, FewestCrises: 1}))
	for period := 10; period < periods; period += 5 {
		realTime = append(realTime, record.Thresholds[period], record.Areas[period])
	}
	st.NearWithGaps(t, "real time", realTime, want["real_time"], 1e-12)

	// R draws other cases, so the two differ by the error of 4,000 draws.
	lower, upper, _ := s.Interval(t.Context(), Bootstrap{Draws: 4000, Coverage: 0.9})
	st.Near(t, "interval", []float64{lower, upper}, want["interval"], 0.008)
}

func TestLabels(t *testing.T) {
	// A dot is a period that is left out, and a digit counts the crises ahead.
	for crises, want := range map[string]string{
		"00000000110000000": "0000111...000....",
		"00000010100000":    "00112....0....",
		"11000000":          "..00....",
		"000000?1100000":    "00.......0....",
		"00000001":          "0001....",
		"000":               "...",
	} {
		c := Case{Signal: make([]float64, len(crises))}
		for _, mark := range crises {
			c.Crises = append(c.Crises, map[rune]float64{'1': 1, '?': math.NaN()}[mark])
		}
		got := []byte(strings.Repeat(".", len(crises)))
		for _, o := range Label([]Case{c}, Lead{From: 2, Through: 4}).Observations {
			got[o.Period] = byte('0' + len(o.Ahead))
		}
		if string(got) != want {
			t.Errorf("%s is labelled %s, not %s", crises, got, want)
		}
	}
}

func TestTheCurveEqualsPlainCounts(t *testing.T) {
	s := Label(simulate(2, 8, 120), lead)
	curve := s.Curve()
	for threshold := -8.0; threshold < 8; threshold += 0.125 {
		if got, want := curve.At(threshold).Counts, s.Count(Above(threshold)); got != want {
			t.Fatalf("above %v, the curve has %+v, not %+v", threshold, got, want)
		}
	}
	st.Close(t, "the corners' area", curve.Corners().Area(), curve.Area(), 0)
}

func TestADrawEqualsItsCasesPooled(t *testing.T) {
	c := simulate(3, 4, 150)
	got := Label(c, lead).pairs().area([]float64{2, 0, 1, 1})
	st.Close(t, "area", got, Label([]Case{c[0], c[0], c[2], c[3]}, lead).Curve().Area(), 1e-14)
	if lower, _, _ := Label(c[:1], lead).Interval(t.Context(), Bootstrap{Draws: 100, Coverage: 0.9}); !math.IsNaN(lower) {
		t.Errorf("one case has an interval from %v", lower)
	}
}

func TestTheFutureMovesNoEarlierThreshold(t *testing.T) {
	const periods, delay = 90, 2
	learning := Learning{Theta: 0.5, Wait: lead.Through + delay, FewestCrises: 2}
	whole := st.Must(Label(simulate(4, 8, periods), lead).RealTime(t.Context(), periods, learning))
	for now := 20; now < periods; now += 7 {
		cases := simulate(4, 8, periods)
		for i, other := range simulate(5, 8, periods) {
			copy(cases[i].Signal[now:], other.Signal[now:])
			copy(cases[i].Crises[now-delay:], other.Crises[now-delay:])
		}
		got := st.Must(Label(cases, lead).RealTime(t.Context(), periods, learning))
		st.NearWithGaps(t, "areas", got.Areas[:now+1], whole.Areas[:now+1], 0)
		st.NearWithGaps(t, "thresholds", got.Thresholds[:now+1], whole.Thresholds[:now+1], 0)
	}
}

func TestTheHighestOfTiedThresholdsIsBest(t *testing.T) {
	var s Sample
	s.Crises = make([]Crisis, 1)
	for i, ahead := range [][]int{nil, {0}, nil, {0}, nil, {0}} {
		s.Observations = append(s.Observations, Observation{Value: float64(i), Ahead: ahead})
	}
	st.Close(t, "best", s.Curve().Best(0.5).Threshold, 4, 0)
}

// creditGaps labels the BIS's gaps by one list of crises.
func creditGaps(t *testing.T, list string) Sample {
	crises := st.Read(t, "data/firms/crises_quarterly.csv")
	gaps := st.Read(t, "data/firms/bis_published_gaps_quarterly.csv").Between(crises.Labels[0], crises.Labels[len(crises.Labels)-1])
	var cases []Case
	for _, c := range crises.Columns {
		if parts := strings.Split(c.Name, "."); parts[0] == list {
			cases = append(cases, Case{Signal: gaps.Column("bis." + parts[1] + ".gap").Values, Crises: c.Values})
		}
	}
	return Label(cases, Lead{From: 5, Through: 12})
}

func numbers(cells []string) (values []float64) {
	for _, cell := range cells {
		values = append(values, st.Must(strconv.ParseFloat(cell, 64)))
	}
	return values
}

func TestTheCreditGap(t *testing.T) {
	for _, row := range sharedtest.Records(t, "expected/firms/warning_auroc.csv")[1:] {
		s := creditGaps(t, row[0])
		curve := s.Curve()
		want := numbers(row[2:])
		st.Near(t, row[0], []float64{float64(len(s.Observations)), float64(curve[0].Positives()), float64(curve[0].Crises), curve.Area()}, want[:4], 1e-9)
		lower, upper, _ := s.Interval(t.Context(), Bootstrap{Draws: 4000, Coverage: 0.95})
		st.Near(t, row[0]+" interval", []float64{lower, upper}, want[4:], 0.015)
	}
	for _, row := range sharedtest.Records(t, "expected/firms/warning_thresholds.csv")[1:] {
		curve := creditGaps(t, row[0]).Curve()
		want := numbers(row[2:])
		theta := want[0]
		p := curve.At(want[1])
		if row[1] == "best" && !reflect.DeepEqual(curve.Best(theta), p) {
			t.Errorf("%v: the best is %+v", row[:4], curve.Best(theta))
		}
		got := []float64{
			float64(p.TruePositives), float64(p.FalsePositives), float64(p.FalseNegatives), float64(p.TrueNegatives),
			p.Missed(), p.FalseAlarms(), p.NoiseToSignal(), p.Usefulness(theta), p.RelativeUsefulness(theta), float64(p.Called),
		}
		st.Near(t, fmt.Sprint(row[:4]), got, want[2:], 1e-8)
	}
}

package dfm

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func throughCBOR[T Params | []Checkpoint](t *testing.T, value T) (back T) {
	t.Helper()
	if err := cbor.Unmarshal(sampletest.Must(cbor.Marshal(value)), &back); err != nil {
		t.Fatal(err)
	}
	return back
}

// checkSameAsScratch runs from the saved checkpoints, and compares to the last bit.
func checkSameAsScratch(t *testing.T, p *Params, data Data, saved []Checkpoint) *Result {
	t.Helper()
	restored := throughCBOR(t, *p)
	got := mustRun(t, &restored, data, Request{Saved: throughCBOR(t, saved), From: data.dates()})
	want := mustRun(t, p, data, Request{})
	want.From = got.From
	for _, paths := range [][]Path{want.Filtered, want.Smoothed} {
		for k := range paths {
			paths[k].Mean = paths[k].Mean[got.From:]
			paths[k].Variance = paths[k].Variance[got.From:]
		}
	}
	for i, rows := range want.Nowcasts {
		want.Nowcasts[i] = slices.DeleteFunc(rows, func(n Nowcast) bool { return n.Period.Last < got.From })
	}
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("from position %d:\n got %v\nwant %v", got.From, got, want)
	}
	return got
}

func TestLiveUpdatesEqualARunFromScratch(t *testing.T) {
	forEachKind(t, func(t *testing.T, errors Errors) {
		p, full := ragged(errors)
		known := full.clone()
		for i := range known.Series {
			known.Series[i].Values = nil
		}
		var saved []Checkpoint
		for today := range full.dates() {
			// Each input reports with its own delay, and the grid grows.
			for i := range known.Series {
				s := &known.Series[i]
				s.Values = append(s.Values, math.NaN())
				if today >= i%3 {
					s.Values[today-i%3] = full.Series[i].Values[today-i%3]
				}
			}
			result := checkSameAsScratch(t, p, known, saved)
			saved = result.Saved
			if today < 38 && result.From < today-10 {
				t.Errorf("date %d was updated from %d", today, result.From)
			}
		}
		known.Series[0].Values[17] = 3
		if result := checkSameAsScratch(t, p, known, saved); result.From > 17 {
			t.Errorf("a revision at 17 was updated from %d", result.From)
		}
		p.Inputs[3].Variance *= 2
		if result := checkSameAsScratch(t, p, known, saved); result.From != 0 {
			t.Errorf("new parameters were applied from %d", result.From)
		}
	})
}

func TestFilteredFactorsUseOnlyThePast(t *testing.T) {
	forEachKind(t, func(t *testing.T, errors Errors) {
		p, data := ragged(errors)
		const today = 25
		filtered := mustRun(t, p, data, Request{}).Filtered
		for _, s := range data.Series {
			copy(s.Values[today+1:], sample.Missing(data.dates()))
		}
		for k, path := range mustRun(t, p, data, Request{}).Smoothed {
			lower, upper := path.Band(today)
			reach := 1.96 * math.Sqrt(filtered[k].Variance[today])
			sampletest.Near(t, "band", []float64{lower, upper}, []float64{filtered[k].Mean[today] - reach, filtered[k].Mean[today] + reach}, 1e-4)
		}
	})
}

func TestNewsAddsUp(t *testing.T) {
	forEachKind(t, func(t *testing.T, errors Errors) {
		p, old := ragged(errors)
		newer, _ := example(errors, old.dates())
		newer.Inputs[0].Loadings[0] *= 1.3
		for i := range p.Inputs {
			p.Inputs[i].Mean = 0.1 * float64(i)
			p.Inputs[i].StdDev = 1 + 0.2*float64(i)
		}
		now := old.clone()
		for i := range old.Series {
			old.Series[i].Values = old.Series[i].Values[:34]
		}
		now.Series[0].Values[21] = 1
		now.Series[3].Values[2] = -1
		now.Series[4].Values[sample.LastObserved(old.Series[4].Values)] = math.NaN()
		now.Series[6].Values[sample.LastObserved(old.Series[6].Values)]++
		now.Series[9].Values[sample.LastObserved(old.Series[9].Values)]--
		for _, target := range []cell{{8, 38}, {8, 32}, {1, 40}, {10, 41}, {0, 21}} {
			news, err := Explain(t.Context(), Moment{p, old}, Moment{newer, now}, p.Inputs[target.input].Name, target.position)
			if err != nil {
				t.Fatal(err)
			}
			count := map[Cause]int{}
			sum := 0.0
			for _, impact := range news.Impacts {
				count[impact.Cause]++
				sum += impact.Impact
			}
			if count[Revision] != 2 || count[Coverage] != 2 || count[Release] < 10 {
				t.Errorf("impacts by cause: %v", count)
			}
			rows := mustRun(t, newer, now, Request{}).Nowcasts[target.input]
			served := rows[slices.IndexFunc(rows, func(n Nowcast) bool { return n.Period.Last >= target.position })].Value
			sampletest.Near(t, "totals", []float64{news.Before + sum + news.Parameters, sum, news.After},
				[]float64{served, news.Releases + news.Revisions, served}, 1e-10)
		}
	})
}

func TestNewsWeightIsTheNowcastsSlopeInTheValue(t *testing.T) {
	forEachKind(t, func(t *testing.T, errors Errors) {
		p, old := ragged(errors)
		p.Inputs[1].StdDev = 3
		p.Inputs[8].StdDev = 0.5
		now := old.clone()
		now.Series[1].Values[39] = 1
		now.Series[1].Values[40] = 2
		now.Series[10].Values[42] = 3
		news := sampletest.Must(Explain(t.Context(), Moment{p, old}, Moment{p, now}, "x8", 44))
		if len(news.Impacts) != 3 || news.Parameters != 0 {
			t.Fatalf("%+v", news)
		}
		for _, impact := range news.Impacts {
			moved := now.clone()
			moved.Series[moved.index(impact.Series)].Values[impact.Period.Last]++
			slope := lastNowcast(mustRun(t, p, moved, Request{}), 8).Value - news.After
			sampletest.Near(t, "weight and impact", []float64{impact.Weight, impact.Impact}, []float64{slope, slope * (impact.Actual - impact.Expected)}, 1e-10)
		}
	})
}

func wantError(t *testing.T, what string, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("%s: got %v, want it to mention %s", what, err, text)
	}
}

func TestMismatchedRequestsAreErrors(t *testing.T) {
	p, data := ragged(White)
	for what, c := range map[string]struct {
		series   string
		position int
	}{"unknown": {"gdp", 40}, "beyond the grid": {"x11", 44}, "before the first value": {"x3", 0}} {
		_, err := Explain(t.Context(), Moment{p, data}, Moment{p, data}, c.series, c.position)
		wantError(t, what, err, c.series)
	}
	_, err := Explain(t.Context(), Moment{p, Data{Series: data.Series[:11]}}, Moment{p, data}, "x8", 44)
	wantError(t, "another input", err, "x11")
	data.Series[8].Link = Sum
	_, err = Run(t.Context(), p, data, Request{})
	wantError(t, "another link", err, "x8")
}

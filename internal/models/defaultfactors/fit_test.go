package defaultfactors

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

type world struct {
	Data
	truth   Params
	factors [][]float64
}

// simulate draws a panel with parameters like those of the paper's Table C.6.
// Firms enter and leave, and the last region starts a quarter of the way in.
func simulate(seed uint64, regions, firms, dates int) world {
	return simulateWithNoise(seed, regions, firms, dates, 1)
}

func simulateWithNoise(seed uint64, regions, firms, dates int, scale float64) world {
	return simulateWithMemory(seed, regions, firms, dates, scale, 0)
}

// simulateWithMemory gives the errors the autocorrelation rho.
func simulateWithMemory(seed uint64, regions, firms, dates int, scale, rho float64) world {
	random := rand.New(rand.NewPCG(seed, 3))
	path := func(start, beta, shock float64) []float64 {
		values := []float64{start}
		for len(values) < dates {
			values = append(values, beta*values[len(values)-1]+shock*random.NormFloat64())
		}
		return values
	}
	w := world{Data: Data{Rated: true, Macro: []sample.Column{{Name: "world", Values: path(0, 0.8, 1)}}}}
	w.truth = Params{Macro: []float64{0.01}, Noise: map[string]float64{}}
	w.Autocorrelated = rho != 0
	w.truth.ErrorPersistence = rho
	factor := func(start, beta, shock float64) {
		w.truth.Persistence = append(w.truth.Persistence, beta)
		w.truth.Shocks = append(w.truth.Shocks, shock)
		w.factors = append(w.factors, path(start, beta, shock))
	}
	for r := range regions {
		factor(-7, 0.999, 0.11+0.03*float64(r))
		w.truth.Macro = append(w.truth.Macro, -0.02*float64(r+1))
		w.Regions = append(w.Regions, Region{Name: fmt.Sprint("r", r), Macro: []sample.Column{{Name: fmt.Sprint("m", r), Values: path(0, 0.9, 1)}}})
	}
	factor(0.25, 1, 0.01)
	for r := range w.Regions {
		region := &w.Regions[r]
		for i := range firms {
			firm := Firm{Name: fmt.Sprintf("%d_%d", r, i), LogOdds: sample.Missing(dates), Ratings: make([]float64, dates)}
			noise := scale * (0.2 + 1.6*math.Pow(random.Float64(), 2))
			rating := float64(2 + i)
			firmError := math.NaN()
			first := 0
			end := dates
			switch i % 4 {
			case 2:
				first = random.IntN(dates / 2)
			case 3:
				end -= random.IntN(dates / 2)
			}
			for t := range dates {
				if t > 0 && random.Float64() < 0.03 {
					rating = min(max(rating+float64(2*random.IntN(2)-1), 1), 16)
				}
				firm.Ratings[t] = rating
				if first <= t && t < end && (r < regions-1 || t >= dates/4) {
					macro := w.truth.Macro[0]*w.Macro[0].Values[t] + w.truth.Macro[1+r]*region.Macro[0].Values[t]
					shock := noise * random.NormFloat64()
					if math.IsNaN(firmError) {
						firmError = shock / math.Sqrt(1-rho*rho)
					} else {
						firmError = rho*firmError + shock
					}
					firm.LogOdds[t] = w.factors[r][t] + w.factors[regions][t]*rating + macro + firmError
				}
			}
			w.truth.Noise[firm.Name] = noise
			region.Firms = append(region.Firms, firm)
		}
	}
	return w
}

func (d Data) flat(p Params) []float64 {
	values := slices.Concat(p.Persistence, p.Shocks)
	for _, region := range d.Regions {
		for _, firm := range region.Firms {
			values = append(values, p.Noise[firm.Name])
		}
	}
	values = append(values, p.Macro...)
	if d.Autocorrelated {
		values = append(values, p.ErrorPersistence)
	}
	return values
}

func entry(path dfm.Path) int {
	return slices.IndexFunc(path.Mean, func(v float64) bool { return !math.IsNaN(v) })
}

func TestGoldenFit(t *testing.T) {
	// With the paper's noise, so small a panel has variances on their bounds.
	matchesPeer(t, simulateWithNoise(1, 2, 3, 100, 0.1), "testdata/peer.py")
}

func matchesPeer(t *testing.T, w world, script string) {
	columns := append(slices.Clone(w.Macro), sample.Column{Name: "truth", Values: w.flat(w.truth)})
	for _, region := range w.Regions {
		columns = append(columns, region.Macro...)
		for _, firm := range region.Firms {
			columns = append(columns, sample.Column{Name: "z" + firm.Name, Values: firm.LogOdds}, sample.Column{Name: "a" + firm.Name, Values: firm.Ratings})
		}
	}
	want := st.Golden{Script: script, Rounding: 1e-6}.Results(t, columns...)

	got := st.Must(Run(t.Context(), &w.truth, w.Data))
	st.Near(t, "log-likelihood at the truth", []float64{got.LogLikelihood}, want["likelihood"], 1e-8)
	for label, paths := range map[string][]dfm.Path{"filtered": got.Filtered, "smoothed": got.Smoothed} {
		for k, path := range paths {
			first := entry(path)
			st.Near(t, label, path.Mean[first:], want[label][100*k:][first:100], 1e-8)
			st.Near(t, label+" variance", path.Variance[first:], want[label+"_variance"][100*k:][first:100], 1e-8)
		}
	}

	e := st.Must(Fit(t.Context(), w.Data, nil, nil))
	st.Close(t, "the fit's log-likelihood", e.LogLikelihood, st.Must(Run(t.Context(), &e.Params, w.Data)).LogLikelihood, 1e-8)
	st.Close(t, "the maximum", e.LogLikelihood, want["maximum"][0], 1e-5)
	stdErrors := w.flat(e.StdErrors)
	for j, estimate := range w.flat(e.Params) {
		st.Close(t, fmt.Sprint("estimate ", j), estimate, want["estimates"][j], 0.005*want["errors"][j])
		st.Close(t, fmt.Sprint("standard error ", j), stdErrors[j], want["errors"][j], 1e-3*want["errors"][j])
	}
}

func TestRecoversThePapersPanel(t *testing.T) {
	var z []float64
	var covered, values float64
	worst := 1.0
	for seed := range uint64(5) {
		w := simulate(seed, 4, 11, 276)
		e := st.Must(Fit(t.Context(), w.Data, nil, nil))
		truth := w.flat(w.truth)
		stdErrors := w.flat(e.StdErrors)
		for j, estimate := range w.flat(e.Params) {
			z = append(z, (estimate-truth[j])/stdErrors[j])
		}
		for k, path := range st.Must(Run(t.Context(), &e.Params, w.Data)).Smoothed {
			first := entry(path)
			worst = min(worst, stat.Correlation(path.Mean[first:], w.factors[k][first:], nil))
			for i := first; i < len(path.Mean); i++ {
				values++
				if lower, upper := path.Band(i); lower < w.factors[k][i] && w.factors[k][i] < upper {
					covered++
				}
			}
		}
		if len(truth) != 59 || e.Warnings != nil {
			t.Errorf("seed %d: %d parameters, warnings %q", seed, len(truth), e.Warnings)
		}
	}
	spread := stat.StdDev(z, nil)
	furthest := floats.Norm(z, math.Inf(1))
	t.Logf("errors in standard errors: deviation %.2f, largest %.2f; least correlation %.3f; bands cover %.3f", spread, furthest, worst, covered/values)
	if !(math.Abs(spread-1) < 0.2) || furthest > 4.5 || worst < 0.9 || math.Abs(covered/values-0.95) > 0.05 {
		t.Error("the truth was not recovered")
	}
}

func TestUnitsOfMacroInputsAndRestartsChangeNothing(t *testing.T) {
	w := simulate(2, 2, 5, 120)
	want := st.Must(Fit(t.Context(), w.Data, nil, nil))
	again := st.Must(Fit(t.Context(), w.Data, &want.Params, nil))
	st.Near(t, "a restart", w.flat(again.Params), w.flat(want.Params), 1e-4)
	w.Macro[0] = st.Scaled(w.Macro[0], 1e8)
	got := st.Must(Fit(t.Context(), w.Data, nil, nil))
	got.Params.Macro[0] *= 1e8
	st.Near(t, "other units", w.flat(got.Params), w.flat(want.Params), 1e-4)
}

func TestFilteredValuesIgnoreLaterDataAndNewFirmsCount(t *testing.T) {
	w := simulate(3, 2, 5, 120)
	before := st.Must(Run(t.Context(), &w.truth, w.Data))
	newcomer := Firm{Name: "new", LogOdds: sample.Missing(120), Ratings: slices.Repeat([]float64{5}, 120)}
	newcomer.LogOdds[119] = 0
	w.Regions[0].Firms = append(w.Regions[0].Firms, newcomer)
	after := st.Must(Run(t.Context(), &w.truth, w.Data))
	a := before.Filtered[0].Mean
	b := after.Filtered[0].Mean
	if !slices.Equal(a[:119], b[:119]) || b[119] <= a[119] || after.Smoothed[0].Mean[118] <= before.Smoothed[0].Mean[118] {
		t.Errorf("the last filtered values went from %v to %v", a[117:], b[117:])
	}
	if e := st.Must(Fit(t.Context(), w.Data, nil, nil)); len(e.Params.Noise) != 10 || after.Firms[0][119] != before.Firms[0][119]+1 {
		t.Errorf("noise %v, firms %d", e.Params.Noise, after.Firms[0][119])
	}
}

func TestOddPanels(t *testing.T) {
	eachFirm := func(edit func(*Firm)) func(*Data) {
		return func(d *Data) {
			for _, region := range d.Regions {
				for i := range region.Firms {
					edit(&region.Firms[i])
				}
			}
		}
	}
	for mention, edit := range map[string]func(*Data){
		"hardly ever differ": eachFirm(func(f *Firm) { f.Ratings = slices.Repeat([]float64{4}, 120) }),
		"too few rows":       eachFirm(func(f *Firm) { copy(f.LogOdds, sample.Missing(105)) }),
		"no movement":        eachFirm(func(f *Firm) { f.LogOdds = slices.Repeat([]float64{-5}, 120) }),
		"collinear":          func(d *Data) { d.Macro = append(d.Macro, st.Scaled(d.Macro[0], 2)) },
		"without error": func(d *Data) {
			d.Regions[0].Firms[1].LogOdds = d.Regions[0].Firms[0].LogOdds
			d.Regions[0].Firms[1].Ratings = d.Regions[0].Firms[0].Ratings
		},
		"autocorrelation": func(d *Data) {
			for _, firm := range d.Regions[0].Firms[:4] {
				floats.AddConst(5, firm.LogOdds)
			}
			d.Rated = false
		},
	} {
		w := simulate(4, 2, 8, 120)
		edit(&w.Data)
		e, err := Fit(t.Context(), w.Data, nil, nil)
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(e.Warnings, "; ")
		}
		if !strings.Contains(said, mention) {
			t.Errorf("%q does not mention %q", said, mention)
		}
	}
}

// A root of zero has no gradient, so the search stops there, on a saddle.
func TestASaddleDoesNotPassForAMaximum(t *testing.T) {
	p := newPanel(simulateWithNoise(5, 2, 4, 200, 0.1).Data, minFirmDates)
	s := &search{system: st.Must(newSystem(p)), start: st.Must(p.twoStage())}
	shocks, _, _ := s.variances()
	s.values[shocks] = 0
	if err := s.maximise(t.Context(), nil); !errors.Is(err, ErrNotConverged) {
		t.Errorf("got %v", err)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Fit(ctx, simulate(5, 2, 4, 60).Data, nil, func(int, int) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkFit(b *testing.B) {
	for _, firms := range []int{11, 50} {
		b.Run(fmt.Sprintf("4x%dx276", firms), func(b *testing.B) {
			w := simulate(1, 4, firms, 276)
			for b.Loop() {
				b.ReportMetric(float64(st.Must(Fit(b.Context(), w.Data, nil, nil)).Iterations), "iterations")
			}
		})
	}
}

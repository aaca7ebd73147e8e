package defaultfactors

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// withGaps has gaps that overlap, a date without any firm, and a firm that reports
// on every third date.
func withGaps(w world) world {
	firms := w.Regions[0].Firms
	copy(firms[0].LogOdds[10:], sample.Missing(7))
	copy(firms[1].LogOdds[14:], sample.Missing(20))
	for _, region := range w.Regions {
		for _, firm := range region.Firms {
			firm.LogOdds[60] = math.NaN()
		}
	}
	for t := range firms[2].LogOdds {
		if t%3 > 0 {
			w.Regions[1].Firms[1].LogOdds[t] = math.NaN()
		}
	}
	return w
}

func TestGoldenAutocorrelatedErrors(t *testing.T) {
	// The peer has no bounds, and in this panel no variance lies on one.
	matchesPeer(t, withGaps(simulateWithMemory(2, 2, 4, 100, 0.1, 0.7)), "testdata/peer_ar1.py")
}

// So many firms are collapsed, unlike those of the golden test.
func TestTheScoreWithAutocorrelatedErrorsIsTheDerivative(t *testing.T) {
	p := newPanel(withGaps(simulateWithMemory(2, 2, 9, 70, 0.3, 0.9)).Data, minFirmDates)
	s := &search{system: st.Must(newSystem(p)), start: st.Must(p.twoStage())}
	value := func(x []float64) float64 { return st.Must(s.Value(t.Context(), x)) }
	origin := make([]float64, len(s.values))
	want := fd.Gradient(nil, value, origin, &fd.Settings{Formula: fd.Central, Step: 1e-3})
	collapsed := value(origin)
	got := make([]float64, len(origin))
	if err := s.Gradient(got, origin); err != nil {
		t.Fatal(err)
	}
	st.Near(t, "the score", got, want, 1e-4)
	s.model.Collapse = 0
	st.Close(t, "the likelihood without collapsing", value(origin), collapsed, 1e-7)
}

func TestAutocorrelatedErrorsNeitherLookAheadNorDependOnTheStart(t *testing.T) {
	w := withGaps(simulateWithMemory(3, 2, 5, 90, 0.3, 0.8))
	e := st.Must(Fit(t.Context(), w.Data, nil, nil))
	st.Near(t, "a restart", w.flat(st.Must(Fit(t.Context(), w.Data, &w.truth, nil)).Params), w.flat(e.Params), 1e-4)

	whole := st.Must(Run(t.Context(), &e.Params, w.Data)).Filtered[0].Mean
	for _, firm := range slices.Concat(w.Regions[0].Firms, w.Regions[1].Firms) {
		copy(firm.LogOdds[30:], sample.Missing(60))
	}
	st.Near(t, "filtered within a gap", st.Must(Run(t.Context(), &e.Params, w.Data)).Filtered[0].Mean[:30], whole[:30], 1e-10)
}

func TestFirmsWithLevelsOfTheirOwnPutThePersistenceOnItsBound(t *testing.T) {
	w := simulateWithMemory(4, 1, 6, 90, 0.02, 0.99)
	w.Rated = false
	for i, firm := range w.Regions[0].Firms {
		floats.AddConst(float64(10*i), firm.LogOdds)
	}
	e := st.Must(Fit(t.Context(), w.Data, nil, nil))
	if !math.IsNaN(e.StdErrors.ErrorPersistence) || !strings.Contains(strings.Join(e.Warnings, "; "), "on its bound") {
		t.Errorf("ρ is %v ± %v, with the warnings %q", e.Params.ErrorPersistence, e.StdErrors.ErrorPersistence, e.Warnings)
	}
}

// coverage returns the percentages of the macro coefficients, and of the smoothed
// factors, that lie in their 95% bands. The true errors have an autocorrelation of 0.92.
func coverage(t *testing.T, panels uint64, regions, dates int, autocorrelated bool) (coefficients, factors float64) {
	var coefficientsSeen, factorsSeen float64
	for seed := range panels {
		w := simulateWithMemory(seed, regions, 11, dates, math.Sqrt(1-0.92*0.92), 0.92)
		w.Autocorrelated = autocorrelated
		e := st.Must(Fit(t.Context(), w.Data, nil, nil))
		for j, truth := range w.truth.Macro {
			coefficientsSeen++
			if math.Abs(e.Params.Macro[j]-truth) < 1.96*e.StdErrors.Macro[j] {
				coefficients++
			}
		}
		for k, path := range st.Must(Run(t.Context(), &e.Params, w.Data)).Smoothed {
			for i := entry(path); i < dates; i++ {
				factorsSeen++
				if lower, upper := path.Band(i); lower < w.factors[k][i] && w.factors[k][i] < upper {
					factors++
				}
			}
		}
	}
	return 100 * coefficients / coefficientsSeen, 100 * factors / factorsSeen
}

func TestBandsHoldOnlyIfTheErrorsMemoryIsModelled(t *testing.T) {
	_, white := coverage(t, 3, 2, 120, false)
	_, ar1 := coverage(t, 3, 2, 120, true)
	if white > 70 || ar1 < 85 {
		t.Errorf("the bands cover %.0f%% with white errors, and %.0f%% with autocorrelated ones", white, ar1)
	}
}

func TestCoverageAtThePapersSize(t *testing.T) {
	sharedtest.Study(t)
	for label, autocorrelated := range map[string]bool{"white": false, "ar1": true} {
		coefficients, factors := coverage(t, 6, 4, 276, autocorrelated)
		figuretest.QuotedIn(t, "docs/papers.md", "%s | %.0f | %.0f", label, factors, coefficients)
	}
}

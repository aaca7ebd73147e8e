package qvar

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/models/autoreg"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// bandCoverage returns the percentage of 90% bands that hold the true response.
func bandCoverage(t *testing.T, samples uint64, block int) float64 {
	truth := [][]float64{{1, 0.5, -0.2}, {0.6, 0.55, 0.08}}
	impulse, s := []Impulse{{Size: 1}}, Subsampling{Simulation{Paths: 2000, Horizons: 2}, 40, 0.9, block}
	var covered, cases float64
	for seed := range samples {
		columns := gaussian(seed, 220)
		m := st.Must(Fit(columns, 2, PaperGrid))
		bands := st.Must(m.Bands(t.Context(), columns, m.Typical(), impulse, s, nil))
		for i, r := range st.Must(m.Respond(t.Context(), m.Typical(), impulse, Simulation{Paths: 20000, Horizons: 2})) {
			if r.Variable == 0 && r.Horizon == 1 {
				continue
			}
			cases++
			if miss := truth[r.Horizon-1][r.Variable] - r.Value; bands[i].Lower <= miss && miss <= bands[i].Upper {
				covered++
			}
		}
	}
	return 100 * covered / cases
}

func TestBandsCoverTheTruth(t *testing.T) {
	share := bandCoverage(t, 50, 0)
	t.Logf("90%% bands cover %.1f%%", share)
	if share < 85 || share > 97 {
		t.Errorf("90%% bands cover %.1f%%", share)
	}
}

func TestStudyOfBlocks(t *testing.T) {
	sharedtest.Study(t)
	figuretest.QuotedIn(t, "docs/papers.md", "%.0f%%, %.0f%% and %.0f%% with blocks of 36, 55 and 109 periods, and %.0f%% with the default",
		bandCoverage(t, 100, 36), bandCoverage(t, 100, 55), bandCoverage(t, 100, 109), bandCoverage(t, 100, 0))
}

func TestBlocksAreRunsOfConsecutivePeriods(t *testing.T) {
	columns := gaussian(6, 122)
	m := st.Must(Fit(columns, 2, PaperGrid))
	impulse, s := []Impulse{{Size: 1}}, Subsampling{Simulation{Paths: 1000, Horizons: 2}, 3, 0.9, 40}
	last := func(m *Model) float64 {
		responses := st.Must(m.Respond(t.Context(), st.Must(Fit(columns, 2, PaperGrid)).Typical(), impulse, s.Simulation))
		return responses[len(responses)-1].Value
	}
	var errors []float64
	for _, first := range []int{0, 40, 80} {
		part := slices.Clone(columns)
		for i := range part {
			part[i].Values = part[i].Values[first : first+42]
		}
		errors = append(errors, math.Sqrt(40.0/80)*(last(st.Must(Fit(part, 2, PaperGrid)))-last(m)))
	}
	bands := st.Must(m.Bands(t.Context(), columns, m.Typical(), impulse, s, nil))
	band := bands[len(bands)-1]
	st.Near(t, "the band", []float64{band.Lower, band.Upper}, []float64{-slices.Max(errors), -slices.Min(errors)}, 1e-12)
	for _, s.Block = range []int{26, 61} {
		if _, err := m.Bands(t.Context(), columns, m.Typical(), impulse, s, nil); err == nil {
			t.Errorf("a block of %d was accepted", s.Block)
		}
	}
}

// The truth is normal, so the chance of falling below a percentile is known.
func TestStudyOfTheGrid(t *testing.T) {
	sharedtest.Study(t)
	const samples, horizons, variable = 100, 6, 2
	truth := st.Must(autoreg.FitVAR(gaussian(999, 200000), 2))
	variances := make([]float64, horizons)
	for _, impact := range [][]float64{{1, 0.5, -0.2}, {0, 1, -0.4}, {0, 0, 1}} {
		for h, response := range truth.Responses(impact, horizons-1) {
			for later := h; later < horizons; later++ {
				variances[later] += response[variable] * response[variable]
			}
		}
	}
	for _, grid := range []Grid{19, 39, 99, 199} {
		row := fmt.Sprint(int(grid))
		for _, periods := range []int{250, 1000} {
			var below [4]float64
			for seed := range uint64(samples) {
				columns := gaussian(seed, periods)
				m := st.Must(Fit(columns, 2, grid))
				state, _ := m.StateAt(columns, periods-1)
				fan := st.Must(m.Simulate(t.Context(), state, nil, Simulation{Paths: 20000, Horizons: horizons}))
				means := truth.Forecast(columns, periods-1, horizons)
				for j := range below {
					h := j / 2 * (horizons - 1)
					normal := distuv.Normal{Mu: means[h][variable], Sigma: math.Sqrt(variances[h])}
					below[j] += 100 * normal.CDF(fan.Percentiles[variable][h].At(1+j%2*4)) / samples
				}
			}
			row += fmt.Sprintf(" | %.1f", below)
		}
		figuretest.QuotedIn(t, "docs/papers.md", "%s", row)
	}
}

package ciss

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// countedRanks is an archive of ranks that counts the rows read.
type countedRanks struct {
	monitor.Archive
	rows []monitor.Row
	read int
}

func (a *countedRanks) RowsOf(_ context.Context, _ *monitor.Revision, span series.Span, _, _ int) (rows []monitor.Row, _ error) {
	for _, row := range a.rows {
		if span.Holds(row.Date) {
			rows = append(rows, row)
		}
	}
	a.read += len(rows)
	return rows, nil
}

// fiftyYears has a peg, closures, and a gap of years that the calendar skips.
func fiftyYears(seed uint64) *countedRanks {
	random := rand.New(rand.NewPCG(seed, 0))
	a := &countedRanks{}
	for day := range 13000 {
		z := []float64{random.Float64(), random.Float64(), 0.5 + 0.5*math.Sin(float64(day)/90), 1}
		if day%1500 > 1470 {
			z[1] = math.NaN()
		}
		if day >= 5000 && day < 7000 {
			z = slices.Repeat([]float64{math.NaN()}, len(z))
		}
		if day <= 5000+model.Memory || day >= 7000 {
			a.rows = append(a.rows, monitor.Row{Date: series.FromWeekdayIndex(day), Numbers: z})
		}
	}
	return a
}

func TestAShortReplayEqualsTheWholeAndReadsLittle(t *testing.T) {
	t.Parallel()
	for seed, decay := range []float64{0.01, model.DefaultDecay, 0.97, 1 - 1e-15} {
		a := fiftyYears(uint64(seed))
		d := &Definition{Components: make([]Component, 4), CorrelationDecay: decay}
		p := &monitor.Published{Revision: &monitor.Revision{Frequency: series.Daily}, Definition: d, Archive: a}
		want := map[series.Date][]float64{}
		h := model.NewCovariance(len(d.Components))
		for _, row := range a.rows {
			h.Update(row.Numbers, decay)
			want[row.Date] = slices.Clone(h.Lower)
		}
		for _, day := range []int{0, 1, 260, 1480, 2600, 4990, 7000, 7100, 10000, 12995} {
			afterGap := day >= 7000 && day < 7350
			a.read = 0
			visited := 0
			span := series.Span{From: series.FromWeekdayIndex(day), Through: series.FromWeekdayIndex(day + 4)}
			err := replay(t.Context(), p, span, func(row monitor.Row, h *model.Covariance) {
				visited++
				if !slices.Equal(h.Lower, want[row.Date]) {
					t.Errorf("decay %v: H on %s is %v, want %v", decay, row.Date, h.Lower, want[row.Date])
				}
			})
			if err != nil || visited != 5 {
				t.Fatalf("decay %v: %d days from %s: %v", decay, visited, span.From, err)
			}
			if decay == model.DefaultDecay && a.read > 350 && !afterGap {
				t.Errorf("a week from %s read %d rows", span.From, a.read)
			}
		}
	}
}

package credit

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// filteredPath is the filtered factors, each period with a digest of all that it
// was computed from.
type filteredPath struct {
	Digests []uint64
	Path    []model.Moments
}

// standing is what forecasts and variance shares need.
type standing struct {
	Date    series.Date
	Factors model.Moments
	// Newest and Mean are the sector's firms at risk, by region and equation.
	Newest, Mean [][]float64
}

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	p, err := d.read(ctx, run)
	if err != nil {
		return nil, err
	}
	fitted, err := d.currentFit(ctx, run, p)
	if err != nil {
		return nil, err
	}
	estimate := &fitted.Model
	m := &estimate.Model
	p.keepEstimated(m)
	sim := d.simulation(estimate.Accelerated)
	smoothed, effective, err := m.Smooth(ctx, p.data, sim)
	if err != nil {
		return nil, err
	}
	path, err := filter(ctx, run, m, p, sim)
	if err != nil {
		return nil, err
	}
	d.warnOfEstimates(run, estimate, effective)
	p.warnOfExtrapolation(run, fitted.Basis.Span().Through)
	if p.Len-1-p.counted > d.Frequency.PerYear() {
		run.Warnf("the default counts end with %s, so later rows rest on the other inputs alone: send more, or set through", p.Date(p.counted))
	}

	var rows []monitor.Row
	now := &standing{Date: p.Date(p.Len - 1), Factors: path[p.Len-1]}
	sectors := d.sectors(p)
	for t := range p.Len {
		now.Newest = nil
		var observed []float64
		for _, s := range sectors {
			now.Newest = append(now.Newest, s.atRisk(t))
			observed = append(observed, s.observedRate(t))
		}
		numbers := slices.Concat(d.indicators(m, now.Newest, smoothed[t]), d.indicators(m, now.Newest, path[t]), observed)
		rows = append(rows, monitor.Row{Date: p.Date(t), Numbers: numbers})
	}
	for _, s := range sectors {
		now.Mean = append(now.Mean, s.meanAtRisk())
	}
	d.warnOfUnwatchedCrisis(run, m, now)
	d.warnOfBlindBubble(run, m, now)
	latestDocument.Publish(run, now)
	if !run.RowsOnly {
		publishMixes(run, sectors)
	}
	return d.support(p).Result(run.Data, series.MinDate, rows), nil
}

// filter computes the filtered factors from the first period that has changed.
func filter(ctx context.Context, run *monitor.Run, m *model.Model, p *dataset, sim model.Simulation) ([]model.Moments, error) {
	saved, err := filteredPart.Last(ctx, run, series.MaxDate)
	if err != nil {
		return nil, err
	}
	next := &filteredPath{Digests: digests(m, p)}
	for t := 0; saved != nil && t < min(len(saved.Path), p.Len) && saved.Digests[t] == next.Digests[t]; t++ {
		next.Path = saved.Path[:t+1]
	}
	if next.Path, err = m.Filter(ctx, p.data, sim, next.Path, filtering.Progress(run)); err != nil {
		return nil, err
	}
	filteredPart.Save(run, series.MinDate, next)
	return next.Path, nil
}

func digests(m *model.Model, p *dataset) []uint64 {
	hash := fnv.New64a()
	sums := make([]uint64, p.Len)
	fmt.Fprint(hash, *m)
	for t := range sums {
		for _, s := range p.data {
			exposures := math.NaN()
			if s.Kind == model.Cohort {
				exposures = s.Exposures[t]
			}
			fmt.Fprintln(hash, s.Values[t], exposures)
		}
		sums[t] = hash.Sum64()
	}
	return sums
}

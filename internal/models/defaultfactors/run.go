package defaultfactors

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/statespace"
)

// Result is the factors under given parameters.
type Result struct {
	// Filtered use the data up to each date, and Smoothed all of it. Both have the
	// regions and then the ratings factor, with NaN before a factor enters.
	Filtered, Smoothed []dfm.Path
	// Firms is the number that count, by region and date.
	Firms         [][]int
	LogLikelihood float64
}

// Run filters and smooths. A firm that the parameters don't know counts at once,
// with the mean error variance of those that they do.
func Run(ctx context.Context, params *Params, data Data) (*Result, error) {
	if err := data.check(); err != nil {
		return nil, err
	}
	s, err := newSystem(newPanel(data, 0))
	if err != nil {
		return nil, err
	}
	if err := s.set(params); err != nil {
		return nil, err
	}
	if err := s.run(ctx, params.Macro, params.ErrorPersistence); err != nil {
		return nil, err
	}
	smoothed, err := s.filter.Smooth(ctx)
	if err != nil {
		return nil, err
	}
	result := &Result{
		Filtered: s.paths(s.filter.Filtered), Smoothed: s.paths(func(t int) statespace.State { return smoothed[t] }),
		LogLikelihood: s.filter.LogLikelihood(),
	}
	for range data.Regions {
		result.Firms = append(result.Firms, make([]int, len(s.dates)))
	}
	for t, cells := range s.dates {
		for _, c := range cells {
			result.Firms[c.region][t]++
		}
	}
	return result, nil
}

func (s *system) set(params *Params) error {
	k := s.factors()
	if len(params.Persistence) != k || len(params.Shocks) != k || len(params.Macro) != len(s.regressors) {
		return errors.New("the parameters are those of another model")
	}
	copy(s.model.Params, params.Persistence)
	floats.MulTo(s.model.Params[k:2*k], params.Shocks, params.Shocks)
	// Sorting makes the sum the same to the bit in every run.
	known := slices.Sorted(maps.Values(params.Noise))
	for i, firm := range s.firms {
		variance := floats.Dot(known, known) / float64(len(known))
		if noise, ok := params.Noise[firm.Name]; ok {
			variance = noise * noise
		}
		s.model.Params[s.noiseAt(i)] = variance
	}
	return nil
}

func (s *system) paths(state func(t int) statespace.State) []dfm.Path {
	paths := make([]dfm.Path, s.factors())
	for k := range paths {
		paths[k] = dfm.Path{Name: s.factorName(k), Mean: sample.Missing(len(s.dates)), Variance: sample.Missing(len(s.dates))}
		for t := s.entry[k]; t < len(s.dates); t++ {
			paths[k].Mean[t], paths[k].Variance[t] = state(t).Element(k)
		}
	}
	return paths
}

// residualAutocorrelation returns the correlation of the firms' smoothed errors, or
// of their shocks, each over its standard deviation, with those of the date before.
func (s *system) residualAutocorrelation(ctx context.Context) (float64, error) {
	smoothed, err := s.filter.Smooth(ctx)
	if err != nil {
		return 0, err
	}
	var products, squares float64
	before := sample.Missing(len(s.firms))
	now := sample.Missing(len(s.firms))
	for t, cells := range s.dates {
		for i, c := range cells {
			o := &s.model.Dates[t].Observations[i]
			e := (o.Value - o.Mean(smoothed[t].Mean, s.model.Params)) / math.Sqrt(o.Variance.At(s.model.Params))
			now[c.firm] = e
			if !math.IsNaN(before[c.firm]) {
				products += e * before[c.firm]
				squares += e * e
			}
		}
		before = now
		now = sample.Missing(len(s.firms))
	}
	return products / squares, nil
}

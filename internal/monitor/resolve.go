package monitor

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Resolve returns a column for each input, and for each series that a pattern
// matches, at the given frequency and within the definition's sample.
func (d Data) Resolve(ctx context.Context, inputs []Input, frequency series.Frequency) ([]Column, error) {
	columns, err := d.ResolveMixed(ctx, inputs, frequency)
	for _, c := range columns {
		if c.Frequency != frequency {
			return nil, fmt.Errorf("input %q is %s, which can't be made %s: lower the monitor's frequency, or use another input", c.Name, c.Frequency, frequency)
		}
	}
	return columns, err
}

// ResolveMixed is Resolve, except that an input of a lower frequency keeps its own.
func (d Data) ResolveMixed(ctx context.Context, inputs []Input, frequency series.Frequency) ([]Column, error) {
	expanded, origins, err := d.expand(ctx, inputs)
	if err != nil {
		return nil, err
	}
	var sources []Source
	for _, in := range expanded {
		if sources = append(sources, in.Source); in.Minus != "" {
			sources = append(sources, Source{Series: in.Minus})
		}
	}
	loaded, err := d.Load(ctx, sources, store.AllDates)
	if err != nil {
		return nil, err
	}

	columns := make([]Column, len(expanded))
	for i, in := range expanded {
		legs := 1 + count(in.Minus != "")
		if columns[i], err = d.derive(in, loaded[:legs], frequency); err != nil {
			return nil, err
		}
		columns[i].Input, loaded = origins[i], loaded[legs:]
	}
	return columns, nil
}

// expand replaces each pattern with its series, and says which input each came from.
func (d Data) expand(ctx context.Context, inputs []Input) (expanded []Input, origins []int, err error) {
	for i, in := range inputs {
		if in.Match == "" {
			expanded, origins = append(expanded, in), append(origins, i)
			continue
		}
		matches, err := d.reader.MatchSeries(ctx, in.Match)
		if err != nil {
			return nil, nil, err
		}
		if len(matches) == 0 {
			return nil, nil, Waitingf("waiting for series that match %q", in.Match)
		}
		for _, match := range matches {
			in.Series = match.ID
			expanded, origins = append(expanded, in), append(origins, i)
		}
	}
	return expanded, origins, nil
}

// derive applies an input's steps to its source and, if it has one, its minus.
func (d Data) derive(in Input, legs []Column, frequency series.Frequency) (Column, error) {
	for _, leg := range legs {
		if frequency.Finer(leg.Frequency) {
			frequency = leg.Frequency
		}
	}
	result := Column{Name: in.Label(), ProvisionalFrom: series.Never}
	whole := d.wholeSums && in.Aggregate == series.Sum
	for i, leg := range legs {
		transform := in.Transform
		if transform == auto {
			var known bool
			if transform, known = series.TransformOfCode(leg.transformCode); !known {
				return result, fmt.Errorf("series %q has no transform code for auto to use: name a transform, or set the series' transform_code", leg.Name)
			}
		}
		aggregated := leg.Aggregate(frequency, in.Aggregate)
		if whole && leg.Len() > 0 {
			aggregated = aggregated.Between(leg.Frequency.FirstWhole(leg.Dates[0], frequency), series.MaxDate)
		}
		values, outside := aggregated.Transform(transform)
		if len(outside) > 0 {
			d.Warnf("%q has %d values that %s can't take, the first on %s; they count as missing", leg.Name, len(outside), transform, outside[0])
		}
		if i == 0 {
			result.Series = values
		} else {
			result.Series = result.Minus(values)
		}
		if n := leg.Len(); n > 0 {
			result.ProvisionalFrom = min(result.ProvisionalFrom, leg.Frequency.Provisional(leg.Dates[n-1], leg.ProvisionalFrom, frequency))
		}
	}
	if in.Scale != nil {
		result.Series = result.Scale(*in.Scale)
	}
	result.Series = result.Lag(in.Lag).Between(d.sample.From, d.sample.Through)
	if result.ProvisionalFrom != series.Never {
		result.ProvisionalFrom = frequency.Shift(result.ProvisionalFrom, in.Lag)
	}
	if n := result.Len(); n == 0 || result.ProvisionalFrom > result.Dates[n-1] {
		result.ProvisionalFrom = series.Never
	}
	if whole {
		result.Series = result.Between(series.MinDate, result.ProvisionalFrom-1)
	}
	return result, nil
}

package monitor

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Usage says where the values of an input at a past moment came from.
type Usage string

// The first three are of series, and all but the first of indicators.
const (
	// ByVintage is the vintage of the time.
	ByVintage Usage = "vintage"
	// ByRule is today's values, as far as known_after_days has them known.
	ByRule Usage = "known_after_days"
	// ByHindsight is today's values, for want of either.
	ByHindsight Usage = "latest"
	// AsPublished is what the monitor had published.
	AsPublished Usage = "published"
	// Computed is what the monitor's own inputs of the time give.
	Computed Usage = "computed"
)

// Mixed is the [DataUsed] of some values of the time and some of today.
const Mixed = "mixed"

// Use is one source as a past moment had it.
type Use struct {
	Source
	Usage Usage
}

// DataUsed is "vintage" if no source needed hindsight, "latest" if all did, and else Mixed.
func DataUsed(uses []Use) string {
	var kinds []string
	for _, use := range uses {
		switch use.Usage {
		case Computed: // Its own inputs are among the uses.
		case ByHindsight:
			kinds = append(kinds, string(ByHindsight))
		default:
			kinds = append(kinds, string(ByVintage))
		}
	}
	return CommonData(kinds)
}

// CommonData returns the [DataUsed] of several results together.
func CommonData(kinds []string) string {
	switch {
	case len(kinds) == 0:
		return string(ByHindsight)
	case slices.ContainsFunc(kinds, func(kind string) bool { return kind != kinds[0] }):
		return Mixed
	}
	return kinds[0]
}

// Origin is what a monitor that was frozen at the end of a past day would have had.
type Origin struct {
	MadeOn series.Date
	// Status is ready, waiting or failed, and Reason says why unless it is ready.
	Status, Reason string
	// Date is that of the newest row, or series.Never, and Numbers are its indicators.
	Date        series.Date
	Numbers     []float64
	Provisional bool
	Standing    string
	Thresholds  []PastThreshold
	// Uses has the sources of the whole chain.
	Uses      []Use
	Forecasts []Forecast
}

// PastThreshold is how a threshold stood at an origin.
type PastThreshold struct {
	Name, Indicator string
	State, Reason   string
	Level           *float64
	Since           *series.Date
}

// Forecast is what was said at one origin of one period of a target.
type Forecast struct {
	Series string
	// Date is the period, or the last of those whose mean is forecast.
	Date    series.Date
	Horizon int
	// Periods is how many the mean is over, and Ahead how far Date lay beyond the
	// target's newest whole period.
	Periods, Ahead int
	Prediction
	// Benchmarks are from simple forecasters with the same data.
	Benchmarks []Benchmark
}

// Prediction is a value with either the standard error of a normal distribution
// around it, or the percentiles 1 to 99 of which it is the median.
type Prediction struct {
	Value, StdError float64
	Percentiles     []float64
}

// Benchmark is the prediction of a named rival.
type Benchmark struct {
	Name string
	Prediction
}

// Outcomes are the whole periods of a target.
type Outcomes struct {
	Series        string
	Calendar      series.Calendar
	Latest, First series.Series
	// ReleasedFrom is the first date whose first release is among the vintages, or
	// series.Never. Before it, First has the oldest values that are stored.
	ReleasedFrom series.Date
}

// Mean returns the mean of some periods up to a date in one release, or NaN.
func (o Outcomes) Mean(release string, date series.Date, periods int) float64 {
	values := o.Latest
	if release == FirstRelease {
		values = o.First
	}
	sum := 0.0
	for back := range periods {
		sum += values.At(o.Calendar.Frequency.Add(date, -back))
	}
	return sum / float64(periods)
}

// ReplaySummary is what the origins of a replay share.
type ReplaySummary struct {
	Indicators, Thresholds []string
	RealTime, Backtest     Days
	Outcomes               []Outcomes
}

// Replay is a monitor's past origins, by date.
type Replay struct {
	ReplaySummary
	Origins []Origin
}

// On returns the origins of some days.
func (r *Replay) On(days Days) []Origin {
	return slices.DeleteFunc(slices.Clone(r.Origins), func(o Origin) bool { return !days.Holds(o.MadeOn) })
}

// Annex is what the service held beside a publication, at the moment that was
// asked for. It can change without a new revision, so only a view that is
// Annexed may read it.
type Annex interface {
	// Replay returns the last finished replay of the model, or else a fault.
	Replay(ctx context.Context) (*Replay, error)
	// Series returns a span of a series with the cutoff that selects what was held of it, or else a fault.
	Series(ctx context.Context, id string, span series.Span) (*series.History, series.Cutoff, error)
}

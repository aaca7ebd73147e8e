package trackrecord

import (
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// uploaded is a forecaster whose forecasts are a series.
type uploaded struct {
	history *series.History
	cutoff  series.Cutoff
	// lag is the number of periods by which a value is dated before the one that it forecasts.
	lag int
	// undated has all its values, if it came without vintages.
	undated series.Series
	// byDay has what it had said by the end of some days.
	byDay map[series.Date]series.Series
}

// uploadedOf returns the forecasters that a request names.
func uploadedOf(ctx context.Context, annex monitor.Annex, q monitor.Query, targets []target) (rivals []*uploaded, err error) {
	const mostRivals = 10
	lag, err := q.Whole("against_lag", 0, 0, mostSteps)
	if err != nil {
		return nil, err
	}
	ids := q.Values["against"]
	switch {
	case len(ids) > mostRivals:
		return nil, fault.Invalidf("against", "%d forecasters are too many: give up to %d", len(ids), mostRivals)
	case len(ids) > 0 && len(targets) > 1:
		return nil, fault.Invalidf("series", "the monitor forecasts several variables: name the one that %q does", ids[0])
	}
	for _, id := range ids {
		u := &uploaded{lag: lag, byDay: map[series.Date]series.Series{}}
		if u.history, u.cutoff, err = annex.Series(ctx, id, series.AllDates); err != nil {
			return nil, err
		}
		if own, wanted := u.history.Calendar.Frequency, targets[0].Calendar.Frequency; own != wanted {
			return nil, fault.Invalidf("against", "%q is %s, and %q is %s: date each forecast by the period that it is for, and give the day of its making as its vintage",
				id, own, targets[0].Series, wanted)
		}
		if !u.history.Backdated() {
			u.undated = u.history.At(u.cutoff).Projected().Series
		}
		rivals = append(rivals, u)
	}
	return rivals, nil
}

// value returns its forecast as it stood when the model's was made, or NaN, and
// where that came from.
func (u *uploaded) value(f judged) (float64, monitor.Usage) {
	said, seen := u.byDay[f.MadeOn]
	if !seen {
		said = u.history.At(u.cutoff.And(series.Cutoff{AsOf: f.MadeOn.End(), ReceivedBy: series.EndOfTime})).Projected().Series
		u.byDay[f.MadeOn] = said
	}
	usage := monitor.ByVintage
	if said.Len() == 0 {
		said = u.undated
		usage = monitor.ByHindsight
	}
	if said.Len() == 0 {
		return math.NaN(), usage
	}
	return said.At(said.Frequency.Add(f.Date, -u.lag)), usage
}

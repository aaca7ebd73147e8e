package monitor

import (
	"context"
	"fmt"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Data is a monitor's inputs as they were known at one moment. Package panel
// reads them. It is safe for concurrent use.
type Data struct {
	Sources    Sources
	Definition Definition
	Cutoff     series.Cutoff
	// Now is the time of the update.
	Now time.Time
	// Projecting shows the projections of the inputs that ask for them.
	Projecting bool
	// Past is set in a replay. There, today's values of the periods that had ended
	// stand in for an input of which nothing was known at the cutoff.
	Past Past
	// Uncut gives all of today's values instead, for the kind to cut. It gives those
	// of an indicator too, unless something of its chain was known.
	Uncut bool
	// Warn is nil where warnings are not wanted.
	Warn func(string)
}

// Sources holds all that a definition reads.
type Sources interface {
	// Series returns nil if there is no such series.
	Series(id string) *series.History
	// Match returns the series whose ids fit a pattern, by id.
	Match(pattern string) []*series.History
	// Indicator returns an input that is another monitor's indicator: as it was
	// published at the update's cutoff, or else as the data of then gives it. With
	// known_after_days it has today's values.
	Indicator(ctx context.Context, in Input) (*Upstream, error)
	// Published returns an indicator as it was published at a moment, or nil.
	Published(ctx context.Context, source Source, moment time.Time) (*Upstream, error)
	// Publications counts those of a monitor up to a moment.
	Publications(ctx context.Context, id string, moment time.Time) (int, error)
	// Bounds returns those of another monitor's indicator. They are infinite unless
	// its definition is a [Bounder].
	Bounds(ctx context.Context, source Source) (lowest, highest float64, err error)
	// Past begins the replay of an earlier cutoff.
	Past(cutoff series.Cutoff) Past
	// Digests identifies the model, and all that a replay reads of its chain, at each
	// of some ever later moments. It does not cover what stands in when Uncut.
	Digests(ctx context.Context, moments []time.Time) ([]uint64, error)
	// Method is the edition of the program's methods, which rises when results change.
	Method() int
}

// Past is one moment of a replay, for a monitor and the chain that it reads.
type Past interface {
	// Present is the cutoff of the monitor that is replayed.
	Present() series.Cutoff
	// Compute returns an indicator as the data of the moment gives it. A model's
	// failure is a fault.
	Compute(ctx context.Context, source Source) (*Upstream, error)
	// Edition identifies what was known of a monitor's own inputs, and is zero if
	// nothing was.
	Edition(ctx context.Context, id string) (uint64, error)
	// Note records where an input's values came from, and Uses lists the notes.
	Note(use Use)
	Uses() []Use
}

// Upstream is one indicator of another monitor.
type Upstream struct {
	*series.Record
	// Support is that monitor's, and is nil if it was published without.
	Support  *Support
	Dropouts []Dropout
	// Blocked says why that monitor can't take in new data, if it can't.
	Blocked string
	// Withheld is how long beyond known_after_days today's values are held back, where they stand in.
	Withheld Overhang
}

// At returns the inputs as a backtest within an update sees them at an earlier
// moment, Uncut. It adds no warnings to the update.
func (d Data) At(moment time.Time) Data {
	d.Cutoff = d.Cutoff.And(series.Cutoff{AsOf: moment, ReceivedBy: series.EndOfTime})
	d.Past = d.Sources.Past(d.Cutoff)
	d.Uncut = true
	d.Projecting = false
	return d.Quietly()
}

// Quietly returns the same inputs without their warnings.
func (d Data) Quietly() Data {
	d.Warn = nil
	return d
}

// Today is the latest day that has begun anywhere, now or at the cutoff. No value
// may be carried on past it.
func (d Data) Today() series.Date {
	if moment := d.Cutoff.Moment(); moment.Before(d.Now) {
		return series.NewestDay(moment)
	}
	return series.NewestDay(d.Now)
}

// Warnf adds a warning to those published with the update. They replace the
// earlier ones, so each update repeats those that still hold.
func (d Data) Warnf(format string, args ...any) {
	if d.Warn != nil {
		d.Warn(fmt.Sprintf(format, args...))
	}
}

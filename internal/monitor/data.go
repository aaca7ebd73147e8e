package monitor

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Data reads a monitor's inputs, from one snapshot and as known at one moment.
// It is not safe for concurrent use.
type Data struct {
	reader    store.Reader
	known     time.Time
	sample    store.Span
	warn      func(string)
	wholeSums bool
}

// KnownAt returns the inputs as they were known at an earlier moment. It adds
// no warnings to the update.
func (d Data) KnownAt(moment time.Time) Data {
	if moment.Before(d.known) {
		d.known = moment
	}
	d.warn = func(string) {}
	return d
}

// WholeSums returns the inputs as a model needs them: without the sum of a first
// or last period that the data covers in part, which would pass for the whole.
func (d Data) WholeSums() Data {
	d.wholeSums = true
	return d
}

// Warnf adds a warning to those published with the update. They replace the
// earlier ones, so each update repeats those that still hold.
func (d Data) Warnf(format string, args ...any) { d.warn(fmt.Sprintf(format, args...)) }

// Column is the values of a source or an input.
type Column struct {
	Name string
	series.Series
	// ProvisionalFrom is the first date whose value still awaits data, or series.Never.
	ProvisionalFrom series.Date
	// Input is the position of the input that it comes from.
	Input int

	transformCode int
}

// Load returns the values of each source within span, as they are stored. If
// any source does not exist yet, the error is a *WaitingError.
func (d Data) Load(ctx context.Context, sources []Source, span store.Span) ([]Column, error) {
	var ids []string
	position := map[string]int{}
	for _, source := range sources {
		if _, seen := position[source.Series]; source.Series != "" && !seen {
			position[source.Series], ids = len(ids), append(ids, source.Series)
		}
	}
	infos, err := d.reader.FindSeries(ctx, ids)
	if err != nil {
		return nil, err
	}
	if slices.Contains(infos, nil) {
		missing := slices.DeleteFunc(ids, func(id string) bool { return infos[position[id]] != nil })
		return nil, Waitingf("waiting for series that have not been uploaded: %s", List(missing))
	}
	stored, err := d.reader.Observations(ctx, infos, span, d.known)
	if err != nil {
		return nil, err
	}

	columns := make([]Column, len(sources))
	for i, source := range sources {
		if source.Monitor == "" {
			at := position[source.Series]
			columns[i] = Column{Series: stored[at], ProvisionalFrom: series.Never, transformCode: infos[at].TransformCode}
		} else if columns[i], err = d.indicator(ctx, source, span); err != nil {
			return nil, err
		}
		columns[i].Name = source.Label()
	}
	return columns, nil
}

func (d Data) indicator(ctx context.Context, source Source, span store.Span) (Column, error) {
	m, err := d.reader.FindMonitor(ctx, source.Monitor)
	if err != nil {
		return Column{}, err
	}
	if m == nil {
		return Column{}, Waitingf("waiting for monitor %q, which has not been declared", source.Monitor)
	}
	revision, err := d.reader.RevisionAt(ctx, m.Key, d.known)
	if err != nil {
		return Column{}, err
	}
	if revision == nil {
		return Column{}, Waitingf("waiting for monitor %q, which has published nothing", source.Monitor)
	}
	if m.Outcome != store.Ready && d.known.Equal(store.Now) {
		d.Warnf("monitor %q has the status %s, so its last good results are used", source.Monitor, m.Outcome)
	}
	at, err := Layout{Indicators: revision.Indicators}.Find(fmt.Sprintf("monitor %q", source.Monitor), source.Indicator)
	if err != nil {
		return Column{}, err
	}
	rows, err := d.reader.RowsOf(ctx, revision, span, at, 1)
	return Column{Series: SeriesOf(rows, 0, revision.Frequency), ProvisionalFrom: revision.ProvisionalFrom}, err
}

// SeriesOf returns the served values of the indicator at one position.
func SeriesOf(rows []Row, indicator int, frequency series.Frequency) series.Series {
	s := series.Series{Frequency: frequency}
	for _, row := range rows {
		if !row.Withheld {
			s.Append(row.Date, row.Numbers[indicator])
		}
	}
	return s
}

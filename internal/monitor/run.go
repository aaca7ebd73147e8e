package monitor

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Run is one update of one monitor. What it saves and publishes is committed
// together with its result, or not at all.
type Run struct {
	Data
	// Work says what has changed since the last successful update.
	store.Work
	// Previous is what that update published. It is nil if there was none under
	// this definition, and then there is no saved state either.
	Previous *store.Revision
	// Memo is what an earlier update on this server left in memory, or nil. It
	// is only a cache: other servers may have moved the monitor on since.
	Memo Memo
	// Progress reports the share of long work that is done, and what the work
	// is. It is cheap, and safe for concurrent use.
	Progress func(done float64, note string)

	// The engine commits these.
	State     store.StateEdit
	Documents map[string][]byte
	Warnings  []string
}

// Memo is something costly to rebuild from saved state.
type Memo interface {
	// Bytes is roughly the memory that it holds.
	Bytes() int
}

// NewRun prepares an update that reads from a snapshot.
func NewRun(reader store.Reader, d Definition, previous *store.Revision, work store.Work) (*Run, error) {
	known, err := d.Shared().Known()
	run := &Run{Work: work, Previous: previous, Documents: map[string][]byte{}}
	run.Data = Data{reader: reader, known: known, sample: d.Shared().Sample(), warn: func(warning string) {
		if !slices.Contains(run.Warnings, warning) {
			run.Warnings = append(run.Warnings, warning)
		}
	}}
	run.State.DropFrom = map[string]series.Date{}
	if previous == nil {
		run.From, run.State.Clear = series.MinDate, true
	}
	return run, err
}

// Part names a piece of saved state, of which there may be one for each date.
// Field names of T are a stored format: fields may be added, but not renamed.
type Part[T any] string

// Last returns the newest part dated up to a day, or nil.
func (p Part[T]) Last(ctx context.Context, run *Run, upTo series.Date) (*T, error) {
	parts, err := p.load(ctx, run, upTo, 1)
	if len(parts) == 0 {
		return nil, err
	}
	return parts[0], err
}

// All returns the parts dated up to a day, newest first.
func (p Part[T]) All(ctx context.Context, run *Run, upTo series.Date) ([]*T, error) {
	return p.load(ctx, run, upTo, int(series.Never-series.MinDate))
}

func (p Part[T]) load(ctx context.Context, run *Run, upTo series.Date, limit int) ([]*T, error) {
	if run.Previous == nil {
		return nil, nil
	}
	bodies, err := run.reader.State(ctx, run.Previous.Monitor, string(p), upTo, limit)
	if err != nil {
		return nil, err
	}
	parts := make([]*T, len(bodies))
	for i, body := range bodies {
		if parts[i], err = decode[T](body); err != nil {
			return nil, fmt.Errorf("read the saved state %q: %w", p, err)
		}
	}
	return parts, nil
}

// Save stores a part as value stands now, in place of any of the same date.
func (p Part[T]) Save(run *Run, date series.Date, value *T) {
	run.State.Put = append(run.State.Put, store.StatePart{Name: string(p), Date: date, Body: encode(value)})
}

// DropFrom removes the parts that earlier updates saved, from a date on.
func (p Part[T]) DropFrom(run *Run, date series.Date) { run.State.DropFrom[string(p)] = date }

// Document names a published result that is not rows by date, such as
// estimates. It holds until it is published anew or the definition changes,
// and stays readable through as_of. Field names of T are a stored format.
type Document[T any] string

// Publish makes value part of the update's results. It is written only if it
// has changed.
func (d Document[T]) Publish(run *Run, value *T) { run.Documents[string(d)] = encode(value) }

// Previous returns the document as the last update left it, or nil.
func (d Document[T]) Previous(ctx context.Context, run *Run) (*T, error) {
	if run.Previous == nil {
		return nil, nil
	}
	return d.Read(ctx, &Published{Revision: run.Previous, Reader: run.reader})
}

// Read returns the document as it was published, or nil.
func (d Document[T]) Read(ctx context.Context, p *Published) (*T, error) {
	body, err := p.Reader.Document(ctx, p.Revision, string(d))
	if body == nil {
		return nil, err
	}
	return decode[T](body)
}

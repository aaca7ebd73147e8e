package engine

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Outline is what can be said of a definition without computing or storing anything.
type Outline struct {
	// Fault is the first reason why it would be refused, or nil.
	Fault *fault.Error
	// Labels are empty if the definition is too far from whole to have indicators.
	Labels   monitor.Labels
	Headline string
	// Quick says that a preview has nothing to estimate.
	Quick bool
}

// Outline checks a draft for the monitor of an id, which may be empty or new.
func (e *Engine) Outline(ctx context.Context, id string, body []byte) (outline Outline, err error) {
	_, stored, err := e.parseDraft(ctx, id, body)
	if err != nil && !errors.As(err, &outline.Fault) {
		return outline, err
	}
	// A threshold or a formula is written against the indicators, so they are wanted
	// most while the definition is unfinished. No kind has promised a layout then.
	describer := e.Describer(ctx, e.db.Reader, series.EndOfTime)
	_ = parallel.Contain(func() error {
		d, err := e.Decode(stored)
		if err == nil {
			outline.Labels = describer.Labels(d)
			outline.Headline = monitor.HeadlineOf(d)
		}
		return err
	})
	if outline.Fault != nil || describer.Err() != nil {
		return outline, describer.Err()
	}
	kind, _ := e.Kind(stored.Kind) // It has been parsed.
	published, err := e.publishedModel(ctx, e.db.Reader, id, stored)
	outline.Quick = !kind.Estimates || published != nil
	return outline, err
}

// parseDraft is Parse with the further checks of Put.
func (e *Engine) parseDraft(ctx context.Context, id string, body []byte) (monitor.Definition, store.Definition, error) {
	d, stored, err := e.Parse(body)
	if err != nil {
		return nil, stored, err
	}
	if err := e.checkNotify(d.Shared()); err != nil {
		return nil, stored, err
	}
	if id != "" && slices.Contains(edgesOf(d).Monitors, id) {
		return nil, stored, readsItself(id)
	}
	return d, stored, e.awaitCutoff(ctx, d)
}

// publishedModel returns a monitor's newest revision if the monitor is current, and
// the draft declares the same model. Otherwise it returns nil.
func (e *Engine) publishedModel(ctx context.Context, r store.Reader, id string, draft store.Definition) (*monitor.Revision, error) {
	if id == "" {
		return nil, nil
	}
	m, err := r.FindMonitor(ctx, id)
	if m == nil || m.Outcome != store.Ready {
		return nil, err
	}
	revision, err := r.RevisionAt(ctx, m.Key, series.EndOfTime)
	if revision == nil {
		return nil, err
	}
	published, err := r.Definition(ctx, m.Key, revision.Version)
	if err != nil || !e.sameModel(published, draft) {
		return nil, err
	}
	return revision, nil
}

// loadDraft reads the inputs of a definition that is not stored.
func (e *Engine) loadDraft(ctx context.Context, snapshot store.Reader, d monitor.Definition) (*inputs, error) {
	l := &loader{Engine: e, snapshot: snapshot, now: snapshot.Now(), declared: snapshot.Now(), mode: estimating}
	return l.load(ctx, d, series.Latest, nil)
}

// withoutDefaults returns a definition as JSON, less the fields that are as in a new one of its kind.
func withoutDefaults(kind monitor.Kind, d monitor.Definition) (json.RawMessage, error) {
	fresh, err := json.Marshal(kind.New())
	if err != nil {
		return nil, err
	}
	whole, err := json.Marshal(d)
	return withoutMembersOf(whole, fresh), err
}

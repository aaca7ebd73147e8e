package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

const (
	// previewLimit ends a preview before a proxy gives up on its request.
	previewLimit = 45 * time.Second
	// previewsAtOnce leaves cores for the monitors that are real.
	previewsAtOnce = 2
)

// Preview is what a draft would publish.
type Preview struct {
	// Status is that which the monitor would have, and Reason says why it is not ready.
	Status   store.Status
	Reason   string
	Warnings []string
	// Published is nil unless it is ready. Only its rows can be read, and its
	// thresholds have only their levels and tallies.
	Published *monitor.Published
}

// Preview computes a draft for the monitor of an id, which may be empty or new, and stores nothing.
func (e *Engine) Preview(ctx context.Context, id string, body []byte) (*Preview, error) {
	d, stored, err := e.parseDraft(ctx, id, body)
	if err != nil {
		return nil, err
	}
	var p *Preview
	var in *inputs
	var drawn map[monitor.Bootstrap]*float64
	err = e.db.View(ctx, func(snapshot store.Reader) error {
		revision, err := e.publishedModel(ctx, snapshot, id, stored)
		if err != nil {
			return err
		}
		if revision == nil || !slices.Equal(revision.Indicators, d.Layout().Indicators) {
			in, err = e.loadDraft(ctx, snapshot, d)
			return err
		}
		published := &monitor.Published{Revision: new(*revision), Definition: d, Archive: e.db.Reader}
		p = &Preview{Status: store.Ready, Warnings: revision.Warnings, Published: published}
		drawn, err = e.criticalValues(ctx, snapshot, revision)
		return err
	})
	if err == nil && p == nil {
		p, err = e.computePreview(ctx, in)
	}
	if err != nil || p.Published == nil {
		return p, err
	}
	p.Published.Thresholds = nil
	for _, t := range d.Shared().Thresholds {
		record, err := previewThreshold(ctx, p.Published, t, drawn)
		if err != nil {
			return nil, err
		}
		p.Published.Thresholds = append(p.Published.Thresholds, record)
	}
	return p, nil
}

// computePreview takes the steps of a first update. A model's failure is part of
// the preview, and an error says that there is none.
func (e *Engine) computePreview(request context.Context, in *inputs) (*Preview, error) {
	select {
	case e.previews <- struct{}{}:
		defer func() { <-e.previews }()
	case <-request.Done():
		return nil, request.Err()
	}
	ctx, cancel := context.WithTimeout(request, previewLimit)
	defer cancel()
	var found *outcome
	failure := parallel.Contain(func() (err error) {
		h := &host{mode: estimating, frozen: in.cutoff.Frozen()}
		found, err = e.evaluate(ctx, in, h, monitor.Run{From: series.MinDate, RowsOnly: true, Progress: func(float64, string) {}})
		return err
	})
	_, waiting := errors.AsType[*monitor.WaitingError](failure)
	switch {
	case request.Err() != nil:
		return nil, request.Err()
	case failure != nil && ctx.Err() != nil:
		return &Preview{Status: store.Running, Reason: fmt.Sprintf("it takes longer than the %s that a preview may: save it, and follow its progress", previewLimit)}, nil
	case store.Passing(failure):
		return nil, failure
	case waiting:
		return &Preview{Status: store.Waiting, Reason: failure.Error()}, nil
	case failure != nil:
		return &Preview{Status: store.Failed, Reason: failure.Error()}, nil
	case found.lastDate == series.Never:
		return &Preview{Status: store.Waiting, Reason: "waiting for data: the inputs give no results in the sample", Warnings: found.warnings}, nil
	}
	published := &monitor.Published{Revision: new(found.revision(in.definition)), Definition: in.definition, Archive: unstored(found.Rows)}
	return &Preview{Status: store.Ready, Warnings: found.warnings, Published: published}, nil
}

// unstored is the archive of rows that were never published.
type unstored []monitor.Row

func (unstored) RevisionAt(context.Context, int32, time.Time) (*monitor.Revision, error) {
	return nil, nil
}

func (unstored) Document(context.Context, *monitor.Revision, string) ([]byte, error) { return nil, nil }

func (u unstored) RowsOf(_ context.Context, _ *monitor.Revision, span series.Span, start, count int) ([]monitor.Row, error) {
	rows := slices.Clone(rowsWithin(u, span))
	for i := range rows {
		rows[i].Numbers = rows[i].Numbers[start : start+count]
	}
	return rows, nil
}

// criticalValues returns the levels of a revision's bootstrap thresholds.
func (e *Engine) criticalValues(ctx context.Context, r store.Reader, revision *monitor.Revision) (map[monitor.Bootstrap]*float64, error) {
	d, err := e.definition(ctx, r, revision.Monitor, revision.Version)
	if err != nil {
		return nil, err
	}
	drawn := map[monitor.Bootstrap]*float64{}
	for _, t := range d.Shared().Thresholds {
		at := slices.IndexFunc(revision.Thresholds, func(record monitor.ThresholdRecord) bool { return record.Name == t.Name })
		if t.Bootstrap != nil && at >= 0 {
			drawn[*t.Bootstrap] = revision.Thresholds[at].Level
		}
	}
	return drawn, nil
}

// previewThreshold draws no critical value, which would take seconds at each keystroke.
func previewThreshold(ctx context.Context, p *monitor.Published, t monitor.Threshold, drawn map[monitor.Bootstrap]*float64) (monitor.ThresholdRecord, error) {
	record := monitor.ThresholdRecord{Name: t.Name, Indicator: t.Indicator, Below: t.WatchesBelow()}
	known := series.Span{From: series.MinDate, Through: p.ProjectedFrom(t.Indicator) - 1}
	rows, err := p.Archive.RowsOf(ctx, p.Revision, known, slices.Index(p.Indicators, t.Indicator), 1)
	if err != nil {
		return record, err
	}
	values := monitor.SeriesOf(rows, 0, p.Frequency)
	switch {
	case t.Bootstrap != nil:
		record.Level = drawn[*t.Bootstrap]
		if record.Level == nil {
			record.Reason = "its critical value is drawn once it is saved"
		}
	case t.Percentile != nil:
		record.Levels = t.Percentile.Levels(values)
		if n := len(record.Levels); n > 0 {
			record.Level = &record.Levels[n-1].Value
		} else {
			record.Reason = fmt.Sprintf("its percentile needs %d values in earlier years", t.Percentile.FewestValues())
		}
	default:
		record.Level = cmp.Or(t.Above, t.Below)
	}
	record.Tally = record.Count(values)
	return record, nil
}

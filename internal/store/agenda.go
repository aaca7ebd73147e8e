package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Agenda is what an update of a monitor starts from.
type Agenda struct {
	Changes Changes
	// Monitor is nil if it has been deleted, and Definition is the one in force.
	Monitor    *Monitor
	Definition Definition

	newest *storedRevision
}

// Agenda reads that of a monitor, in one round trip. r must be a snapshot.
func (r Reader) Agenda(ctx context.Context, key int32) (a Agenda, err error) {
	var batch pgx.Batch
	queueChanges(&batch, key, &a.Changes)
	queueEach(&batch, func(row pgx.Row) error {
		a.Monitor = &Monitor{}
		return scanMonitor(row, a.Monitor)
	}, selectMonitor+`WHERE key = $1`, key)
	queueEach(&batch, func(row pgx.Row) error { return scanDefinition(row, &a.Definition) },
		selectDefinition+`WHERE monitor = $1 AND version = (SELECT version FROM monitors WHERE key = $1)`, key)
	queueEach(&batch, func(row pgx.Row) error {
		a.newest = &storedRevision{}
		return a.newest.scan(row)
	}, `SELECT `+revisionColumns+` FROM monitor_revisions r WHERE monitor = $1 ORDER BY revision DESC LIMIT 1`, key)
	err = r.q.SendBatch(ctx, &batch).Close()
	return a, err
}

// NewestRevision returns the monitor's, or nil.
func (a Agenda) NewestRevision() (*monitor.Revision, error) {
	if a.newest == nil {
		return nil, nil
	}
	if err := a.newest.decode(); err != nil {
		return nil, err
	}
	return &a.newest.Revision, nil
}

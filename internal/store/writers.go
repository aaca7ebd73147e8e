package store

import (
	"context"
	"time"
)

// WrittenOnlyBy reports whether no actor but one has stored or changed any series,
// monitor or source.
func (r Reader) WrittenOnlyBy(ctx context.Context, actor Actor) (only bool, err error) {
	err = r.q.QueryRow(ctx, `
		SELECT NOT (EXISTS (SELECT FROM uploads WHERE actor <> $1)
			OR EXISTS (SELECT FROM monitor_definitions WHERE actor <> $1)
			OR EXISTS (SELECT FROM audit WHERE actor <> $1 AND action NOT LIKE 'token.%' AND action NOT LIKE 'session.%')
			OR EXISTS (SELECT FROM sources))`, actor.Name).Scan(&only)
	return only, err
}

// NewestStamp returns the time of the newest upload, definition or publication,
// or the start of 1970 if there is none.
func (r Reader) NewestStamp(ctx context.Context) (newest time.Time, err error) {
	err = r.q.QueryRow(ctx, `
		SELECT greatest('epoch', (SELECT max(received_at) FROM uploads), (SELECT max(created_at) FROM monitor_definitions),
			(SELECT max(published_at) FROM monitor_revisions))`).Scan(&newest)
	return newest, err
}

package monitor

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/store"
)

// PreviousRows returns the rows within span as the last update left them.
func (r *Run) PreviousRows(ctx context.Context, span store.Span) ([]Row, error) {
	if r.Previous == nil {
		return nil, nil
	}
	return r.reader.Rows(ctx, r.Previous, span)
}

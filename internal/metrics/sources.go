package metrics

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/store"
)

var (
	sourceSuccess = describe("source_last_success_timestamp_seconds", "When the source was last pulled without error.", "source")
	sourceFailed  = describe("source_failed", "1 if the source's last pull failed, else 0.", "source")
	sourceNewest  = describe("source_newest_observation_timestamp_seconds", "Date of the provider's newest value.", "source")
)

func (g *gauges) sources(ctx context.Context, r store.Reader) error {
	sources, err := r.Sources(ctx)
	for _, s := range sources {
		g.add(sourceFailed, flag(s.Failures > 0), s.ID)
		if s.LastSuccess != nil {
			g.add(sourceSuccess, float64(s.LastSuccess.UnixMilli())/1000, s.ID)
			g.add(sourceNewest, float64(s.NewestDate.Time().Unix()), s.ID)
		}
	}
	return err
}

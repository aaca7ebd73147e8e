package metrics

import (
	"context"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/store"
)

var (
	breachCount = describe("threshold_breaches_total", "Breaches that were news, however soon they cleared.", "monitor", "threshold")
	lastBreach  = describe("threshold_last_breach_timestamp_seconds", "When the last of those was recorded, or 0.", "monitor", "threshold")
	historical  = describe("threshold_historical", "1 while a threshold is breached but that was no news, as in old data, else 0.", "monitor", "threshold")
)

type thresholdID struct{ monitor, name string }

// news is what the record of events says of breaches.
type news struct {
	breaches map[thresholdID]store.BreachCount
	// told is by the monitor's key.
	told map[int32]store.Told
}

func readNews(ctx context.Context, r store.Reader) (n news, err error) {
	counts, err := r.BreachCounts(ctx)
	if err != nil {
		return n, err
	}
	n.breaches = make(map[thresholdID]store.BreachCount, len(counts))
	for _, count := range counts {
		n.breaches[thresholdID{count.Monitor, count.Threshold}] = count
	}
	n.told, err = r.AllTold(ctx)
	return n, err
}

func (g *gauges) breaches(m *store.Monitor, v engine.Verdict, n news) {
	told, isReviewed := n.told[m.Key]
	for _, t := range v.Thresholds {
		past := n.breaches[thresholdID{m.ID, t.Name}]
		last := 0.0
		if past.Count > 0 {
			last = float64(past.Last.UnixMilli()) / 1000
		}
		g.count(breachCount, float64(past.Count), m.ID, t.Name)
		g.add(lastBreach, last, m.ID, t.Name)
		// A breach that is yet to be reviewed must not be kept quiet.
		g.add(historical, flag(t.Level != nil && t.Breached && isReviewed && !told.Thresholds[t.Name].Breached), m.ID, t.Name)
	}
}

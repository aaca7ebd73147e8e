package notices

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/metrics"
	"github.com/sysrisk/sysrisk/internal/store"
)

func describe(name, help string) *prometheus.Desc {
	return prometheus.NewDesc("sysrisk_"+name, help, []string{"channel"}, nil)
}

var (
	pending = describe("deliveries_pending", "Notices that have yet to get through the channel.")
	failing = describe("deliveries_failing", "Those of them of which an attempt has failed.")
	waited  = describe("deliveries_oldest_pending_seconds", "How long the oldest of them has waited, or 0.")
	missing = describe("channel_missing", "1 for a channel that a definition names but that is not configured.")
)

// Describe describes nothing, as the metrics depend on the channels.
func (*Notices) Describe(chan<- *prometheus.Desc) {}

// Collect implements prometheus.Collector. Without the database it gives nothing,
// and sysrisk_database_up says so.
func (n *Notices) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), metrics.ScrapeLimit)
	defer cancel()
	backlogs, err := n.db.Backlogs(ctx)
	if err != nil {
		return
	}
	add := func(desc *prometheus.Desc, value float64, channel string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, channel)
	}
	now := n.db.Now()
	byChannel := map[string]store.Backlog{}
	for _, c := range n.channels {
		byChannel[c.Name] = store.Backlog{Oldest: now}
	}
	for _, b := range backlogs {
		byChannel[b.Channel] = b
	}
	for name, b := range byChannel {
		add(pending, float64(b.Pending), name)
		add(failing, float64(b.Failing), name)
		add(waited, now.Sub(b.Oldest).Seconds(), name)
	}
	if names, err := n.Missing(ctx); err == nil {
		for name := range names {
			add(missing, 1, name)
		}
	}
}

package mailings

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/metrics"
)

var (
	failed  = prometheus.NewDesc("sysrisk_briefing_failed", "1 if the last attempt to mail a saved briefing failed.", []string{"briefing"}, nil)
	overdue = prometheus.NewDesc("sysrisk_briefing_overdue_seconds", "How long a saved briefing has been due without being sent, or 0.", []string{"briefing"}, nil)
)

// Describe implements prometheus.Collector.
func (*Mailings) Describe(out chan<- *prometheus.Desc) {
	out <- failed
	out <- overdue
}

// Collect gives nothing without the database, and sysrisk_database_up says so.
func (m *Mailings) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), metrics.ScrapeLimit)
	defer cancel()
	list, err := m.db.Briefings(ctx)
	if err != nil {
		return
	}
	for _, b := range list {
		hasFailed := 0.0
		if b.Failed {
			hasFailed = 1
		}
		out <- prometheus.MustNewConstMetric(failed, prometheus.GaugeValue, hasFailed, b.ID)
		out <- prometheus.MustNewConstMetric(overdue, prometheus.GaugeValue, max(m.db.Now().Sub(b.DueAt).Seconds(), 0), b.ID)
	}
}

// Package metrics exports what is in the database to Prometheus. It reads at
// each scrape, so every server that shares the database gives the same figures.
package metrics

import (
	"context"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// ScrapeLimit is half of Prometheus's default timeout.
const ScrapeLimit = 5 * time.Second

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("sysrisk_"+name, help, labels, nil)
}

var (
	indicator   = describe("indicator", "Value of an indicator in the monitor's newest row.", "monitor", "indicator")
	level       = describe("threshold", "Level of a threshold.", "monitor", "threshold")
	breached    = describe("threshold_breached", "1 while a threshold is breached, else 0.", "monitor", "threshold")
	unknown     = describe("threshold_unknown", "1 while the state of a threshold is unknown, else 0.", "monitor", "threshold")
	standing    = describe("monitor_standing", "1 for the standing of the monitor's newest row, 0 for the others.", "monitor", "standing")
	inputCount  = describe("monitor_inputs", "How many of the monitor's inputs have each standing.", "monitor", "standing")
	date        = describe("indicator_date_timestamp_seconds", "Date of the monitor's newest row.", "monitor")
	periodEnd   = describe("indicator_period_end_timestamp_seconds", "End of the period of the monitor's newest row.", "monitor", "frequency")
	provisional = describe("indicator_provisional", "1 while the monitor's newest row awaits data, else 0.", "monitor")
	publishedAt = describe("monitor_published_timestamp_seconds", "When the monitor last published.", "monitor")
	status      = describe("monitor_status", "1 for the monitor's status, 0 for the others.", "monitor", "status")
	bounded     = describe("monitor_bounded", "1 if through, as_of or received_by keeps the monitor from moving on, else 0.", "monitor")
	jobs        = describe("jobs", "Jobs that have yet to finish.", "queue", "state")
	databaseUp  = describe("database_up", "1 if this scrape could read the database, else 0.")
	connections = describe("database_connections", "Connections in this server's pool.", "state")
	poolLimit   = describe("database_connections_max", "Most connections that this server's pool may hold.")
	poolWait    = describe("database_wait_seconds_total", "Time that this server has waited for a connection.")

	inputOverdue  = describe("input_overdue", "1 for each input that is late or stopped, unless it is gone for good.", "monitor", "input", "standing")
	workerUp      = describe("worker_up", "1 if any server is working jobs, else 0.")
	writeFailures = describe("write_failures_total", "Statements of this server that the database could not carry out.", "cause")
	writesFailing = describe("writes_failing", "1 from a write that failed for this cause until a trial write succeeds, else 0.", "cause")
)

// standings are those that users see.
var standings = []monitor.Standing{monitor.Current, monitor.Late, monitor.Stopped}

// Collector is a prometheus.Collector.
type Collector struct {
	db        *store.DB
	timelines *timelines
	selection Selection
}

// New returns the collector of one server.
func New(db *store.DB, selection Selection) Collector {
	return Collector{db: db, selection: selection, timelines: &timelines{byKey: map[int32]editionTimeline{}}}
}

// Describe describes nothing, as the metrics depend on the monitors declared.
func (Collector) Describe(chan<- *prometheus.Desc) {}

// gauges gathers samples, so that a scrape that fails halfway gives none.
type gauges []prometheus.Metric

func (g *gauges) add(desc *prometheus.Desc, value float64, labels ...string) {
	*g = append(*g, prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...))
}

func (g *gauges) count(desc *prometheus.Desc, value float64, labels ...string) {
	*g = append(*g, prometheus.MustNewConstMetric(desc, prometheus.CounterValue, value, labels...))
}

// Collect implements prometheus.Collector.
func (c Collector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), ScrapeLimit)
	defer cancel()
	var g gauges
	err := c.db.View(ctx, func(r store.Reader) error {
		read := seriesStandings{}
		if err := g.monitors(ctx, r, read, c.selection); err != nil {
			return err
		}
		if err := g.sources(ctx, r, read, c.timelines); err != nil {
			return err
		}
		hasWorker, err := r.HasWorker(ctx)
		if err != nil {
			return err
		}
		g.add(workerUp, flag(hasWorker))
		depths, err := r.QueueDepths(ctx)
		for _, d := range depths {
			g.add(jobs, float64(d.Jobs), d.Queue, d.State)
		}
		return err
	})
	if err != nil {
		g = gauges{prometheus.NewInvalidMetric(indicator, err)}
	}
	g.add(databaseUp, flag(err == nil))
	for _, refusal := range store.Refusals {
		g.count(writeFailures, float64(c.db.Refused(refusal)), string(refusal))
	}
	for _, refusal := range []store.Refusal{store.DiskFull, store.ReadOnly} {
		g.add(writesFailing, flag(c.db.Refusing() == refusal), string(refusal))
	}

	pool := c.db.Pool.Stat()
	g.add(connections, float64(pool.AcquiredConns()), "in_use")
	g.add(connections, float64(pool.IdleConns()), "idle")
	g.add(poolLimit, float64(pool.MaxConns()))
	g.count(poolWait, pool.EmptyAcquireWaitTime().Seconds())
	for _, metric := range g {
		out <- metric
	}
}

func (g *gauges) monitors(ctx context.Context, r store.Reader, read seriesStandings, selection Selection) error {
	cases, err := engine.Cases(ctx, r)
	if err != nil {
		return err
	}
	numbers, err := r.NewestNumbers(ctx)
	if err != nil {
		return err
	}
	recorded, err := readNews(ctx, r)
	if err != nil {
		return err
	}
	for _, c := range cases {
		m := c.Monitor
		for _, s := range []store.Status{store.Waiting, store.Running, store.Ready, store.Failed, store.Paused} {
			g.add(status, flag(m.Status() == s), m.ID, string(s))
		}
		if c.Revision != nil {
			g.results(m.ID, c.Revision, numbers[m.Key], selection)
		}
		verdict, err := engine.Judge(ctx, r, c)
		if err != nil {
			return err
		}
		g.verdict(m.ID, verdict)
		g.breaches(m, verdict, recorded)
		// A paused monitor knows its inputs only as they were, and would call them all late.
		if !verdict.Paused {
			g.overdueInputs(m.ID, verdict)
			read.add(verdict)
		}
	}
	return nil
}

// results leaves a missing number out, since a NaN would pass every alert rule.
func (g *gauges) results(id string, r *monitor.Revision, numbers []float64, selection Selection) {
	g.add(date, float64(r.LastDate.Time().Unix()), id)
	g.add(periodEnd, float64((r.Calendar().Extent(r.LastDate).Through + 1).Time().Unix()), id, string(r.Frequency))
	g.add(provisional, flag(r.Provisional(r.LastDate)), id)
	g.add(publishedAt, float64(r.PublishedAt.UnixMilli())/1000, id)
	r.DropProjections(monitor.Row{Date: r.LastDate, Numbers: numbers})
	for i, value := range numbers {
		if !math.IsNaN(value) && selection.has(id, r, r.Indicators[i]) {
			g.add(indicator, value, id, r.Indicators[i])
		}
	}
}

func (g *gauges) verdict(id string, v engine.Verdict) {
	g.add(bounded, flag(v.Bounded), id)
	inputs := map[string]int{}
	for _, input := range v.Inputs {
		inputs[input.Standing(v.Day).String()]++
	}
	for _, s := range standings {
		g.add(standing, flag(v.Standing.String() == s.String()), id, s.String())
		g.add(inputCount, float64(inputs[s.String()]), id, s.String())
	}
	for _, t := range v.Thresholds {
		g.add(unknown, flag(t.State == engine.Unknown), id, t.Name)
		if t.Level != nil {
			g.add(level, *t.Level, id, t.Name)
			g.add(breached, flag(t.Breached), id, t.Name)
		}
	}
}

// overdueInputs gives an input that is read twice, with two allowances, the worse standing.
func (g *gauges) overdueInputs(id string, v engine.Verdict) {
	worst := map[string]monitor.Standing{}
	for _, input := range v.Inputs {
		name := input.Series
		if input.Monitor != "" {
			name = input.Monitor + "/" + input.Indicator
		}
		if s := input.Standing(v.Day); s == monitor.Late || s == monitor.Stopped {
			worst[name] = max(worst[name], s)
		}
	}
	for name, s := range worst {
		g.add(inputOverdue, 1, id, name, s.String())
	}
}

func flag(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

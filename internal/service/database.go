package service

import (
	"context"
	"log/slog"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/store"
)

// notableSkew is more than a slow reply of the database could feign.
const notableSkew = 5 * time.Second

// describeDatabase tells the operator what about the database shapes the service's work.
func describeDatabase(ctx context.Context, db *store.DB, log *slog.Logger, registry *prometheus.Registry) error {
	setup, err := db.Setup(ctx)
	if err != nil {
		return err
	}
	log.Info("using the database", "schema", setup.Schema)
	if len(setup.Obeyed)+len(setup.Lifted) > 0 {
		log.Info("the database sets time-outs", "obeyed", strings.Join(setup.Obeyed, " "), "switched_off", strings.Join(setup.Lifted, " "))
	}
	if skew := db.ClockSkew(); skew.Abs() > notableSkew {
		log.Warn("the database's clock differs from this machine's, and dates and vintages go by the database's: synchronise them",
			"database_ahead_by", skew.Round(time.Second))
	}
	registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "sysrisk_database_clock_offset_seconds", Help: "How far the database's clock is ahead of this server's.",
	}, func() float64 { return db.ClockSkew().Seconds() }))
	return nil
}

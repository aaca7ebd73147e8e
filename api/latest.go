package api

import (
	"context"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/api/internal/shape"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

type latestTable struct {
	Data indicatorRow `json:"data" doc:"null until the monitor has published."`
	shape.Freshness
}

type latestRequest struct {
	param.MonitorID
	param.Table
	param.Known
	param.Columns
}

func (s *server) latest(ctx context.Context, in *latestRequest) (*stream, error) {
	c, verdict, err := s.stood(ctx, in.ID, in.Known)
	if err != nil {
		return nil, err
	}
	m := c.Monitor
	table := noRows()
	facts := shape.Freshness{Monitor: m.ID, Status: m.Status(), Reason: m.StatusReason(), Standing: verdict.Standing.String(), StandingReason: verdict.Reason}
	for _, t := range verdict.Thresholds {
		switch t.State {
		case engine.Breached:
			facts.Breached = append(facts.Breached, t.Name)
		case engine.Unknown:
			facts.Unknown = append(facts.Unknown, t.Name)
		}
	}
	if p := c.Revision; p != nil {
		last, err := s.db.Rows(ctx, p, series.Span{From: p.LastDate, Through: p.LastDate})
		if err != nil {
			return nil, err
		}
		for _, row := range last {
			p.DropProjections(row)
		}
		if table, err = in.Layout(p.Indicators, last, in.Provisional(p)); err != nil {
			return nil, err
		}
		facts.AgeDays = &verdict.RowAge
		facts.PublishedAt = &p.PublishedAt
		facts.Provisional = p.Provisional(p.LastDate)
		facts.Warnings = p.Warnings
	}
	table.Single = true
	table.Beside = rows.Fields(facts)
	return sendTable(&in.Table, table)
}

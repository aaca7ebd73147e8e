package api

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) crossingRoutes() {
	route(s, describeTable[tableOf[crossingRow]](s,
		monitorOperation(http.MethodGet, "/{id}/crossings", "crossings", "When its thresholds were breached and cleared")), s.crossings)
}

type crossingRow struct {
	Date          series.Date `json:"date" format:"date"`
	Threshold     string      `json:"threshold"`
	Breached      bool        `json:"breached" doc:"true for a breach, false for its clearing."`
	Value         float64     `json:"value" doc:"The indicator on that date: as it stands, or if the crossing is retracted, as it was recorded."`
	Level         float64     `json:"level"`
	RecordedAt    time.Time   `json:"recorded_at"`
	RetractedAt   *time.Time  `json:"retracted_at" nullable:"true"`
	RecordedValue float64     `json:"recorded_value" doc:"The indicator when the crossing was recorded."`
}

func crossingRowOf(p *monitor.Published, c store.RecordedCrossing) crossingRow {
	row := crossingRow{
		Date: c.Date, Threshold: c.Threshold, Breached: c.Breached,
		RecordedAt: c.RecordedAt, RetractedAt: c.RetractedAt, RecordedValue: c.Value,
	}
	row.Value, row.Level = report.CrossingValues(p, c)
	return row
}

type crossingsRequest struct {
	param.MonitorID
	param.History
	Threshold string `query:"threshold" doc:"Only the crossings of this threshold."`
	Retracted bool   `query:"retracted" doc:"Include those that a revision or a new definition has undone."`
}

func (s *server) crossings(ctx context.Context, in *crossingsRequest) (*stream, error) {
	return s.readMonitor(ctx, in.ID, &in.History, func(p *monitor.Published, span series.Span) (*rows.Table, error) {
		var list []crossingRow
		if p == nil {
			return rows.Of(list), nil
		}
		known := slices.ContainsFunc(p.Thresholds, func(t monitor.ThresholdRecord) bool { return t.Name == in.Threshold })
		if in.Threshold != "" && !known && !in.Retracted {
			return nil, fault.Invalidf("threshold", "there is no threshold %q: the monitor's thresholds route lists them", in.Threshold)
		}
		recorded, err := s.db.Crossings(ctx, p.Revision, span)
		for _, c := range recorded {
			if (in.Retracted || c.RetractedAt == nil) && (in.Threshold == "" || in.Threshold == c.Threshold) {
				list = append(list, crossingRowOf(p, c))
			}
		}
		return rows.Of(param.Page(&in.History, list)), err
	})
}

// mostCausedCrossings keeps the reply to a first upload of decades short.
const mostCausedCrossings = 200

type causedCrossing struct {
	Monitor   string      `json:"monitor"`
	Threshold string      `json:"threshold"`
	Date      series.Date `json:"date" format:"date"`
	Breached  bool        `json:"breached" doc:"true for a breach, false for its clearing."`
	Value     float64     `json:"value" doc:"The indicator when the crossing was recorded."`
	Level     float64     `json:"level"`
	Retracted bool        `json:"retracted" doc:"The change has undone this crossing."`
}

// addCrossings lists in a receipt those of a change that has been taken in.
func (s *server) addCrossings(ctx context.Context, r *receipt, ticket engine.Ticket) {
	newest, total, err := s.engine.Crossings(ctx, ticket, mostCausedCrossings)
	if err != nil {
		r.Warnings = append(r.Warnings, "the change is stored, but its crossings could not be read")
		return
	}
	r.Crossings = []causedCrossing{}
	for _, c := range slices.Backward(newest) {
		r.Crossings = append(r.Crossings, causedCrossing{c.Monitor, c.Threshold, c.Date, c.Breached, c.Value, c.Level, c.Retracted})
	}
	if total > len(newest) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("only the newest %d of %d crossings are listed: each monitor's crossings route has them all", len(newest), total))
	}
}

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

func (s *server) thresholdRoutes() {
	route(s, describeTable[tableOf[thresholdRow]](s,
		monitorOperation(http.MethodGet, "/{id}/thresholds", "thresholds", "How a monitor's thresholds stand")), s.thresholds)
	route(s, describeTable[tableOf[crossingRow]](s,
		monitorOperation(http.MethodGet, "/{id}/crossings", "crossings", "When its thresholds were breached and cleared")), s.crossings)
}

type thresholdRow struct {
	Name        string       `json:"name"`
	Indicator   string       `json:"indicator"`
	Value       *float64     `json:"value" doc:"The threshold's level."`
	Breached    *bool        `json:"breached" doc:"null while there is no level."`
	Since       *series.Date `json:"since" format:"date" nullable:"true" doc:"When it was last breached or cleared."`
	Direction   string       `json:"direction" enum:"above,below"`
	Reason      string       `json:"reason" doc:"As state_reason, but for results published before schema 5 it only says why there is no level."`
	State       engine.State `json:"state" enum:"breached,clear,unknown" doc:"It is never clear on a value that is stale or missing, or while the monitor can't take in new data. It is unknown while the monitor is paused."`
	StateReason string       `json:"state_reason" doc:"Why the state is unknown, or why a breach may be out of date."`
	ShareBeyond *float64     `json:"share_beyond" doc:"The share of past periods whose value is beyond the level, from 0 to 1. For a percentile, each is compared with the level of its time."`
	Periods     *int         `json:"periods" doc:"How many periods that share is of. Both are null without a level."`
	Meaning     string       `json:"meaning" doc:"What a bootstrap or percentile level is."`
}

type thresholdsRequest struct {
	param.MonitorID
	param.Table
	param.Known
}

func (s *server) thresholds(ctx context.Context, in *thresholdsRequest) (*stream, error) {
	_, p, verdict, err := s.judged(ctx, in.ID, in.Known)
	if err != nil {
		return nil, err
	}
	var list []thresholdRow
	for _, t := range verdict.Thresholds {
		row := thresholdRow{Name: t.Name, Indicator: t.Indicator, Value: t.Level, Since: t.Since, Direction: "above", Reason: t.Doubt, State: t.State, StateReason: t.Doubt}
		if p != nil && p.Report == nil {
			row.Reason = t.Reason // What a release has answered stays as it was.
		}
		if t.Level != nil {
			row.Breached = &t.Breached
		}
		if t.Below {
			row.Direction = "below"
		}
		tally, err := report.TallyOf(ctx, p, t.ThresholdRecord)
		if err != nil {
			return nil, err
		}
		if tally.Periods > 0 {
			row.ShareBeyond = new(float64(tally.Beyond) / float64(tally.Periods))
			row.Periods = &tally.Periods
		}
		row.Meaning = report.MeaningOf(p, t.Name)
		list = append(list, row)
	}
	return sendTable(&in.Table, rows.Of(list))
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
	row.Value, row.Level = report.Standing(p, c)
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

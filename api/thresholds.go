package api

import (
	"context"
	"net/http"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func (s *server) thresholdRoutes() {
	route(s, describeTable[tableOf[thresholdRow]](s,
		monitorOperation(http.MethodGet, "/{id}/thresholds", "thresholds", "How a monitor's thresholds stand")), s.thresholds)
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

func (s *server) thresholds(ctx context.Context, in *resultRequest) (*stream, error) {
	c, verdict, err := s.stood(ctx, in.ID, in.Known)
	if err != nil {
		return nil, err
	}
	p, err := s.engine.PublishedIn(ctx, c)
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
		if p != nil {
			row.Meaning = p.Definition.Shared().ThresholdNamed(t.Name).Meaning()
		}
		list = append(list, row)
	}
	return sendTable(&in.Table, rows.Of(list))
}

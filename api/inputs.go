package api

import (
	"context"
	"net/http"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func (s *server) inputRoutes() {
	route(s, describeTable[tableOf[inputRow]](s,
		monitorOperation(http.MethodGet, "/{id}/inputs", "inputs", "Whether each of a monitor's inputs is current, late or stopped")), s.inputs)
}

type inputRow struct {
	Series      string       `json:"series" doc:"Empty for an indicator."`
	Monitor     string       `json:"monitor" doc:"Empty for a series."`
	Indicator   string       `json:"indicator"`
	LastDate    *series.Date `json:"last_date" format:"date" nullable:"true" doc:"Of the newest value that the monitor has read."`
	Standing    string       `json:"standing" enum:"current,late,stopped"`
	Reason      string       `json:"reason" doc:"Why it is not current."`
	Gone        bool         `json:"gone" doc:"It stopped so long ago that the other inputs go on without it."`
	Events      bool         `json:"events" doc:"It is a list of events, which is never late."`
	LateFrom    *series.Date `json:"late_from" format:"date" nullable:"true" doc:"The day from which it is late unless new data comes."`
	StoppedFrom *series.Date `json:"stopped_from" format:"date" nullable:"true"`
	GoneFrom    *series.Date `json:"gone_from" format:"date" nullable:"true"`
}

func (s *server) inputs(ctx context.Context, in *resultRequest) (*stream, error) {
	_, verdict, err := s.stood(ctx, in.ID, in.Known)
	if err != nil {
		return nil, err
	}
	var list []inputRow
	for _, input := range verdict.Inputs {
		from := func(standing monitor.Standing) *series.Date {
			if day := input.Timeline.From(standing); day > series.MinDate {
				return day.OrNil()
			}
			return nil
		}
		standing := input.Standing(verdict.Day)
		reason := input.Explain(verdict.Day)
		if verdict.Paused && reason != "" {
			reason += ". The monitor is paused, so it has not read any newer value"
		}
		list = append(list, inputRow{
			Series: input.Series, Monitor: input.Monitor, Indicator: input.Indicator, LastDate: input.Last.OrNil(),
			Standing: standing.String(), Reason: reason, Gone: standing == monitor.Gone, Events: input.Events,
			LateFrom: from(monitor.Late), StoppedFrom: from(monitor.Stopped), GoneFrom: from(monitor.Gone),
		})
	}
	return sendTable(&in.Table, rows.Of(list))
}

package api

import (
	"context"
	"net/http"
	"time"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) eventRoutes() {
	route(s, describeTable[tableOf[eventRow]](s,
		operation(http.MethodGet, "/v1/events", "Notices", "list-events", "What was news, newest first")), s.events)
}

type eventRow struct {
	ID        string          `json:"id"`
	At        time.Time       `json:"at" doc:"When it was recorded."`
	Type      store.EventType `json:"type" doc:"Such as threshold.breached or source.failed."`
	Monitor   string          `json:"monitor"`
	Threshold string          `json:"threshold"`
	Source    string          `json:"source"`
	Channel   string          `json:"channel" doc:"The channel that has failed or recovered."`
	Indicator string          `json:"indicator"`
	Date      *series.Date    `json:"date" format:"date" nullable:"true" doc:"Date of the value."`
	Value     *float64        `json:"value"`
	Level     *float64        `json:"level"`
	Since     *series.Date    `json:"since" format:"date" nullable:"true" doc:"Date of the last crossing up to then."`
	Reason    string          `json:"reason"`
}

type eventsRequest struct {
	param.Table
	param.Dates
	Type    store.EventType `query:"type" enum:"threshold.breached,threshold.cleared,threshold.unknown,threshold.known,monitor.failed,monitor.waiting,monitor.paused,monitor.recovered,source.failed,source.recovered,channel.failed,channel.recovered,service.resumed"`
	Monitor string          `query:"monitor" pattern:"^[^\\x00\\x{FFFD}]*$"`
	Source  string          `query:"source" pattern:"^[^\\x00\\x{FFFD}]*$"`
	Offset  int             `query:"offset" minimum:"0"`
	Limit   int             `query:"limit" minimum:"1" maximum:"100000" default:"1000"`
}

func (s *server) events(ctx context.Context, in *eventsRequest) (*stream, error) {
	span, err := in.Span()
	if err != nil {
		return nil, err
	}
	events, err := s.db.Events(ctx, store.EventFilter{Span: span, Type: in.Type, Monitor: in.Monitor, Source: in.Source, Offset: in.Offset, Limit: in.Limit})
	if err != nil {
		return nil, err
	}
	list := make([]eventRow, len(events))
	for i, e := range events {
		list[i] = eventRow{
			ID: e.ID, At: e.At, Type: e.Type, Monitor: e.Monitor, Threshold: e.Threshold, Source: e.Source, Channel: e.Channel,
			Indicator: e.Indicator, Date: e.Date, Value: e.Value, Level: e.Level, Since: e.Since, Reason: e.Reason,
		}
	}
	return sendTable(&in.Table, rows.Of(list))
}

package api

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) deliveryRoutes() {
	route(s, describeTable[tableOf[channelRow]](s,
		operation(http.MethodGet, "/v1/channels", "Notices", "list-channels", "The channels that a definition can name in notify")), s.channels)
	route(s, describeTable[tableOf[deliveryRow]](s,
		operation(http.MethodGet, "/v1/deliveries", "Notices", "list-deliveries", "How far each notice has got, newest first")), s.deliveries)
	route(s, operation(http.MethodDelete, "/v1/deliveries", "Notices", "drop-deliveries", "Give up notices that await a channel"), s.dropDeliveries)
}

type channelRow struct {
	Name    string `json:"name"`
	Type    string `json:"type" enum:"email,webhook,slack,teams,missing" doc:"missing if a definition names it but it is not configured."`
	Default bool   `json:"default" doc:"Whether it is told of the monitors that name no channel."`
}

func (s *server) channels(ctx context.Context, in *param.Table) (*stream, error) {
	missing, err := s.config.Notices.Missing(ctx)
	if err != nil {
		return nil, err
	}
	var list []channelRow
	for _, c := range s.config.Notices.Channels() {
		list = append(list, channelRow{Name: c.Name, Type: string(c.Type), Default: slices.Contains(s.db.Routes().Monitors, c.Name)})
	}
	for _, name := range slices.Sorted(maps.Keys(missing)) {
		list = append(list, channelRow{Name: name, Type: "missing"})
	}
	return sendTable(in, rows.Of(list))
}

type deliveryRow struct {
	ID          string               `json:"id" doc:"The event's, which the receiver gets too."`
	Channel     string               `json:"channel"`
	QueuedAt    time.Time            `json:"queued_at"`
	Type        store.EventType      `json:"type"`
	Monitor     string               `json:"monitor"`
	Threshold   string               `json:"threshold"`
	Source      string               `json:"source"`
	Status      store.DeliveryStatus `json:"status" enum:"pending,failing,delivered,dropped"`
	Attempts    int                  `json:"attempts"`
	NextAttempt *time.Time           `json:"next_attempt_at" nullable:"true" doc:"The earliest: it also waits for the channel's older notices."`
	EndedAt     *time.Time           `json:"ended_at" nullable:"true" doc:"When it was delivered or dropped."`
	LastError   string               `json:"last_error" doc:"It stays after a later success."`
}

type deliveriesRequest struct {
	param.Table
	param.Dates
	Channel string               `query:"channel" pattern:"^[^\\x00\\x{FFFD}]*$"`
	Monitor string               `query:"monitor" pattern:"^[^\\x00\\x{FFFD}]*$"`
	Status  store.DeliveryStatus `query:"status" enum:"pending,failing,delivered,dropped"`
	Offset  int                  `query:"offset" minimum:"0"`
	Limit   int                  `query:"limit" minimum:"1" maximum:"100000" default:"1000"`
}

func (s *server) deliveries(ctx context.Context, in *deliveriesRequest) (*stream, error) {
	span, err := in.Span()
	if err != nil {
		return nil, err
	}
	filter := store.DeliveryFilter{Span: span, Channel: in.Channel, Monitor: in.Monitor, Status: in.Status, Offset: in.Offset, Limit: in.Limit}
	deliveries, err := s.db.Deliveries(ctx, filter)
	if err != nil {
		return nil, err
	}
	list := make([]deliveryRow, len(deliveries))
	for i, d := range deliveries {
		e := d.Event
		list[i] = deliveryRow{
			ID: e.ID, Channel: d.Channel, QueuedAt: e.At, Type: e.Type, Monitor: e.Monitor, Threshold: e.Threshold, Source: e.Source,
			Status: d.Status, Attempts: d.Attempts, NextAttempt: d.NextAt, EndedAt: d.EndedAt, LastError: d.LastError,
		}
	}
	return sendTable(&in.Table, rows.Of(list))
}

type dropRequest struct {
	Channel string `query:"channel" required:"true" pattern:"^[^\\x00\\x{FFFD}]*$"`
	ID      string `query:"id" pattern:"^[0-9a-f-]*$" doc:"Only this notice. The default is all that await the channel."`
}

func (s *server) dropDeliveries(ctx context.Context, in *dropRequest) (*struct{}, error) {
	return nil, s.db.Write(ctx, func(tx *store.Tx) error {
		dropped, err := tx.DropDeliveries(ctx, in.Channel, in.ID)
		if err == nil && dropped == 0 {
			return fault.NotFoundf("no such notice awaits the channel %q: GET /v1/deliveries lists them", in.Channel)
		}
		return err
	})
}

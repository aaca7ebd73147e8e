package api

import (
	"context"
	"encoding/json"
	"net/http"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/hints"
	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

const maxDefinitionBytes = 4 << 20

func monitorOperation(method, path, id, summary string) huma.Operation {
	return operation(method, "/v1/monitors"+path, "Monitors", id, summary)
}

func (s *server) monitorRoutes() {
	op := monitorOperation
	route(s, describeTable[tableOf[monitorRow]](s, op(http.MethodGet, "", "list-monitors", "List the monitors")), s.listMonitors)
	route(s, describe[monitorRow](s, op(http.MethodGet, "/{id}", "get-monitor", "A monitor's definition and status")), s.getMonitor)
	route(s, op(http.MethodDelete, "/{id}", "delete-monitor", "Delete a monitor with all that it has published"), s.deleteMonitor)
	route(s, op(http.MethodPost, "/{id}/recompute", "recompute", "Go through all the data again, and estimate anew"), s.recompute)
	route(s, op(http.MethodPost, "/{id}/cancel", "cancel", "Stop the update or replay under way"), s.cancel)
	route(s, op(http.MethodPost, "/{id}/pause", "pause", "Do no work until resumed, and lose no change"), s.pause)
	route(s, op(http.MethodPost, "/{id}/resume", "resume", "End a pause, and take in what has changed"), s.resume)

	put := op(http.MethodPut, "/{id}", "put-monitor", "Create (201) or replace (200) a monitor")
	put.MaxBodyBytes = maxDefinitionBytes
	route(s, put, s.putMonitor)
	// Documented only now: the engine's own check says far better what is wrong.
	s.api.OpenAPI().Paths[put.Path].Put.RequestBody.Content = map[string]*huma.MediaType{jsonType: {Schema: s.definitionSchema()}}
}

func (s *server) definitionSchema() *huma.Schema {
	registry := s.api.OpenAPI().Components.Schemas
	schema := &huma.Schema{Discriminator: &huma.Discriminator{PropertyName: "kind", Mapping: map[string]string{}}}
	for _, kind := range s.engine.Kinds() {
		ref := registry.Schema(reflect.TypeOf(kind.New()), true, "")
		registry.SchemaFromRef(ref.Ref).Properties["kind"].Const = kind.Name
		hints.AddKind(registry, kind)
		schema.OneOf = append(schema.OneOf, ref)
		schema.Discriminator.Mapping[kind.Name] = ref.Ref
	}
	return schema
}

type monitorRow struct {
	ID             string          `json:"id"`
	Kind           string          `json:"kind"`
	Title          string          `json:"title"`
	Status         store.Status    `json:"status" enum:"waiting,running,ready,failed,paused"`
	Reason         string          `json:"reason" doc:"What it waits for, is doing or failed on, or who paused it."`
	Progress       *float64        `json:"progress" doc:"Share of long work that is done, from 0 to 1."`
	Warnings       []string        `json:"warnings" nullable:"false"`
	LastDate       *series.Date    `json:"last_date" format:"date" nullable:"true"`
	PublishedAt    *time.Time      `json:"published_at" nullable:"true"`
	Version        int32           `json:"version" doc:"Counts the definitions that it has had."`
	DefinedAt      time.Time       `json:"defined_at"`
	DefinedBy      string          `json:"defined_by" doc:"The token's name, or in brackets what acted without one."`
	ResultsMatch   bool            `json:"results_match_definition" doc:"False while the results served are those of an earlier definition."`
	Indicators     []string        `json:"indicators" nullable:"false" doc:"Those of the results served."`
	Definition     json.RawMessage `json:"definition"`
	Standing       string          `json:"standing" enum:"current,late,stopped" doc:"Whether its newest row is as new as it should be, and its headline has not ended with an input."`
	StandingReason string          `json:"standing_reason" doc:"Why it is not current."`
}

func monitorRowOf(ctx context.Context, r store.Reader, c engine.Case) (monitorRow, error) {
	verdict, err := engine.Judge(ctx, r, c)
	m := c.Monitor
	d := c.Definition
	row := monitorRow{
		ID: m.ID, Kind: d.Kind, Title: d.Title, Status: m.Status(), Reason: m.StatusReason(), Progress: m.Progress,
		Version: d.Version, DefinedAt: d.CreatedAt.UTC(), DefinedBy: d.Actor,
		Definition: d.JSON, Warnings: listOf(report.Warnings(c)), Indicators: []string{},
		Standing: verdict.Standing.String(), StandingReason: verdict.Reason,
	}
	if published := c.Revision; published != nil {
		row.LastDate = &published.LastDate
		row.PublishedAt = new(published.PublishedAt.UTC())
		row.Indicators = published.Indicators
		row.ResultsMatch = published.Version == d.Version
	}
	return row, err
}

func (s *server) listMonitors(ctx context.Context, in *param.List) (*stream, error) {
	var list []monitorRow
	if err := s.db.View(ctx, func(r store.Reader) error {
		cases, err := engine.Cases(ctx, r)
		if err != nil {
			return err
		}
		cases = param.Cut(in.Paging, cases, func(c engine.Case) string { return c.Monitor.ID })
		list = make([]monitorRow, len(cases))
		for i, c := range cases {
			if list[i], err = monitorRowOf(ctx, r, c); err != nil {
				return err
			}
		}
		return nil
	}); err != nil {
		return nil, err
	}
	return sendTable(&in.Table, rows.Of(list))
}

func (s *server) monitorAt(ctx context.Context, id string, cutoff series.Cutoff) (row monitorRow, err error) {
	err = s.db.View(ctx, func(r store.Reader) error {
		m, err := engine.Find(ctx, r, id)
		if err != nil {
			return err
		}
		c, err := engine.CaseAt(ctx, r, m, cutoff.Moment())
		if err == nil && cutoff.ReceivedBy.Before(series.EndOfTime) {
			c.Monitor, err = engine.AsItStood(ctx, r, m, c.Revision != nil, c.Moment)
		}
		if err != nil {
			return err
		}
		row, err = monitorRowOf(ctx, r, c)
		return err
	})
	return row, err
}

type getMonitorRequest struct {
	param.MonitorID
	param.Known
}

func (s *server) getMonitor(ctx context.Context, in *getMonitorRequest) (*stream, error) {
	cutoff, err := s.cutoff(ctx, in.Known)
	if err != nil {
		return nil, err
	}
	row, err := s.monitorAt(ctx, in.ID, cutoff)
	if err != nil {
		return nil, err
	}
	return sendDefined(monitorEdition(row.Version, row.DefinedAt), row)
}

type monitorReply struct {
	Status int
	ETag   string `header:"ETag"`
	Body   monitorRow
}

func (s *server) monitorReply(ctx context.Context, id string, status int) (*monitorReply, error) {
	row, err := s.monitorAt(ctx, id, series.Latest)
	if err != nil {
		return nil, err
	}
	_, etag, err := encodeDefined(monitorEdition(row.Version, row.DefinedAt), row)
	return &monitorReply{status, etag, row}, err
}

type putMonitorRequest struct {
	param.MonitorID
	param.Waiting
	param.Preconditions
	RawBody []byte
}

func (s *server) putMonitor(ctx context.Context, in *putMonitorRequest) (*monitorReply, error) {
	ticket, created, err := s.engine.PutIf(ctx, in.ID, in.RawBody, func(d *store.Definition) error {
		var inForce edition
		if d != nil {
			inForce = monitorEdition(d.Version, d.CreatedAt)
		}
		return inForce.check(in.Preconditions, "monitor", in.ID)
	})
	if err != nil {
		return nil, err
	}
	status := http.StatusOK
	if created {
		status = http.StatusCreated
	}
	return s.monitorReply(ctx, in.ID, s.await(ctx, in.Waiting, ticket, status))
}

type workRequest struct {
	param.MonitorID
	param.Waiting
}

func (s *server) recompute(ctx context.Context, in *workRequest) (*monitorReply, error) {
	ticket, err := s.engine.Recompute(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	return s.monitorReply(ctx, in.ID, s.await(ctx, in.Waiting, ticket, http.StatusOK))
}

type pauseRequest struct {
	param.MonitorID
	param.Waiting
	Note string `query:"note" maxLength:"300" pattern:"^[^\\x00-\\x1f\\x{FFFD}]*$" patternDescription:"one line of text" doc:"Why, for the monitor's reason, the notice and the audit trail."`
}

func (s *server) pause(ctx context.Context, in *pauseRequest) (*monitorReply, error) {
	ticket, err := s.engine.Pause(ctx, in.ID, in.Note)
	if err != nil {
		return nil, err
	}
	return s.monitorReply(ctx, in.ID, s.await(ctx, in.Waiting, ticket, http.StatusOK))
}

func (s *server) resume(ctx context.Context, in *workRequest) (*monitorReply, error) {
	ticket, err := s.engine.Resume(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	return s.monitorReply(ctx, in.ID, s.await(ctx, in.Waiting, ticket, http.StatusOK))
}

func (s *server) cancel(ctx context.Context, in *param.MonitorID) (*monitorReply, error) {
	if err := s.engine.Cancel(ctx, in.ID); err != nil {
		return nil, err
	}
	return s.monitorReply(ctx, in.ID, http.StatusOK)
}

type deleteMonitorRequest struct {
	param.MonitorID
	param.Forced
}

func (s *server) deleteMonitor(ctx context.Context, in *deleteMonitorRequest) (*struct{}, error) {
	return nil, s.engine.Delete(ctx, in.ID, in.Force)
}

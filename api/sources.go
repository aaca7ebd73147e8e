package api

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/hints"
	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/feeds"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) sourceRoutes() {
	op := func(method, path, id, summary string) huma.Operation {
		return operation(method, "/v1/sources"+path, "Sources", id, summary)
	}
	route(s, describeTable[tableOf[sourceRow]](s, op(http.MethodGet, "", "list-sources", "List the sources")), s.listSources)
	route(s, describe[sourceRow](s, op(http.MethodGet, "/{id}", "get-source", "A source's definition and status")), s.getSource)
	route(s, op(http.MethodDelete, "/{id}", "delete-source", "Delete a source, and keep its series"), s.deleteSource)
	route(s, op(http.MethodPost, "/{id}/pull", "pull", "Read the whole series now"), s.pull)
	put := op(http.MethodPut, "/{id}", "put-source", "Create (201) or replace (200) a source")
	put.Middlewares = huma.Middlewares{assumeJSON}
	route(s, put, s.putSource)
	hints.Add[feeds.SourceDefinition](s.api.OpenAPI().Components.Schemas)
}

type sourceRow struct {
	ID          string       `json:"id"`
	Provider    string       `json:"provider"`
	Code        string       `json:"code"`
	Series      string       `json:"series"`
	Every       string       `json:"every"`
	From        *series.Date `json:"from" format:"date" nullable:"true"`
	Vintages    bool         `json:"vintages"`
	Status      store.Status `json:"status" enum:"running,ready,failed" doc:"running while a pull that was asked for has yet to end."`
	LastSuccess *time.Time   `json:"last_success_at" nullable:"true"`
	LastErrorAt *time.Time   `json:"last_error_at" nullable:"true"`
	LastError   string       `json:"last_error" doc:"It stays after later successes."`
	NewestDate  *series.Date `json:"newest_observation_date" format:"date" nullable:"true" doc:"Date of the provider's newest value."`
	NextPull    time.Time    `json:"next_pull_at"`
	Warnings    []string     `json:"warnings" nullable:"false" doc:"Those of the last pull that changed a value."`
}

// wholeUnits writes 1h for 1h0m0s.
var wholeUnits = strings.NewReplacer("h0m0s", "h", "m0s", "m")

func sourceRowOf(source *store.Source) sourceRow {
	utc := func(t *time.Time) *time.Time {
		if t == nil {
			return nil
		}
		return new(t.UTC())
	}
	row := sourceRow{
		ID: source.ID, Provider: source.Provider, Code: source.Code, Series: source.Series, Every: wholeUnits.Replace(source.Every.String()),
		From: source.From.OrNil(), Vintages: source.Vintages, Status: store.Ready, LastSuccess: utc(source.LastSuccess),
		LastErrorAt: utc(source.LastErrorAt), LastError: source.LastError, NewestDate: source.NewestDate.OrNil(),
		NextPull: source.DueAt.UTC(), Warnings: source.Warnings,
	}
	if source.Requested > source.Served {
		row.Status = store.Running
	} else if source.Failures > 0 {
		row.Status = store.Failed
	}
	return row
}

func (s *server) listSources(ctx context.Context, in *param.List) (*stream, error) {
	sources, err := s.db.Sources(ctx)
	if err != nil {
		return nil, err
	}
	sources = param.Cut(in.Paging, sources, func(source store.Source) string { return source.ID })
	list := make([]sourceRow, len(sources))
	for i := range sources {
		list[i] = sourceRowOf(&sources[i])
	}
	return sendTable(&in.Table, rows.Of(list))
}

func (s *server) getSource(ctx context.Context, in *param.SourceID) (*stream, error) {
	source, err := s.config.Feeds.Find(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	return sendDefined(sourceEdition(source), sourceRowOf(source))
}

type sourceReply struct {
	Status int
	ETag   string `header:"ETag"`
	Body   sourceRow
}

func (s *server) sourceReply(ctx context.Context, id string, p param.Waiting, status int) (*sourceReply, error) {
	status = s.awaitFunc(ctx, p, status, func(ctx context.Context) error { return s.config.Feeds.Wait(ctx, id) })
	source, err := s.config.Feeds.Find(ctx, id)
	if err != nil {
		return nil, err
	}
	row := sourceRowOf(source)
	_, etag, err := encodeDefined(sourceEdition(source), row)
	return &sourceReply{status, etag, row}, err
}

type putSourceRequest struct {
	param.SourceID
	param.Waiting
	param.Preconditions
	Body feeds.SourceDefinition
}

func (s *server) putSource(ctx context.Context, in *putSourceRequest) (*sourceReply, error) {
	created, err := s.config.Feeds.PutIf(ctx, in.ID, in.Body, func(source *store.Source) error {
		var inForce edition
		if source != nil {
			inForce = sourceEdition(source)
		}
		return inForce.check(in.Preconditions, "source", in.ID)
	})
	if err != nil {
		return nil, err
	}
	if created {
		return s.sourceReply(ctx, in.ID, in.Waiting, http.StatusCreated)
	}
	return s.sourceReply(ctx, in.ID, in.Waiting, http.StatusOK)
}

type pullRequest struct {
	param.SourceID
	param.Waiting
}

func (s *server) pull(ctx context.Context, in *pullRequest) (*sourceReply, error) {
	if err := s.config.Feeds.Pull(ctx, in.ID); err != nil {
		return nil, err
	}
	return s.sourceReply(ctx, in.ID, in.Waiting, http.StatusOK)
}

func (s *server) deleteSource(ctx context.Context, in *param.SourceID) (*struct{}, error) {
	return nil, s.config.Feeds.Delete(ctx, in.ID)
}

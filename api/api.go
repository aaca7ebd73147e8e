// Package api serves sysrisk over HTTP. The routes are the product; the Go
// names here exist for the server's own wiring.
package api

import (
	"context"
	"log/slog"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"
	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/klauspost/compress/gzhttp"
	"github.com/klauspost/compress/gzip"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/feeds"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/monitor/engine"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Config is what the routes work with.
type Config struct {
	DB      *store.DB
	Engine  *engine.Engine
	Feeds   *feeds.Feeds
	Logger  *slog.Logger
	Metrics *prometheus.Registry
	Version string
	// Draining ends when the server begins to stop, which answers the requests
	// that are waiting for monitors.
	Draining context.Context
}

type server struct {
	config Config
	db     *store.DB
	engine *engine.Engine
	intake intake.Intake
	api    huma.API
}

// New returns the handler of all routes.
func New(config Config) (http.Handler, error) {
	s := &server{config: config, db: config.DB, engine: config.Engine, intake: intake.Intake{Engine: config.Engine}}
	compress, err := gzhttp.NewWrapper(gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.EnableZstd(false))
	if err != nil {
		return nil, err
	}
	router := chi.NewRouter()
	router.Use(s.observe(), s.cache(), func(next http.Handler) http.Handler { return compress(next) }, middleware.GetHead)
	router.NotFound(func(w http.ResponseWriter, r *http.Request) {
		writeProblem(w, http.StatusNotFound, "there is no route "+r.URL.Path+": /openapi.json lists them. Escape a slash in a series id as %2F")
	})
	router.MethodNotAllowed(methodNotAllowed(router))

	settings := huma.DefaultConfig("sysrisk", config.Version)
	settings.Info.Description = "Systemic financial risk from market and macro series, kept current as data arrives."
	settings.Components.Schemas = engine.NewRegistry()
	// The stock reference page loads scripts from another host.
	settings.DocsPath, settings.SchemasPath, settings.CreateHooks = "", "", nil
	// A misspelt as_of would otherwise give a plausible wrong answer.
	settings.RejectUnknownQueryParameters = true
	settings.Transformers = []huma.Transformer{explainValidation}
	s.api = humachi.New(router, settings)
	s.api.UseMiddleware(s.refuseLongBodies)

	s.uploadRoutes()
	s.seriesRoutes()
	s.monitorRoutes()
	s.indicatorRoutes()
	s.thresholdRoutes()
	s.viewRoutes()
	s.sourceRoutes()
	s.operationsRoutes(router)
	return router, s.templateRoutes()
}

// route registers a handler whose errors become problem replies.
func route[In, Out any](s *server, op huma.Operation, handle func(context.Context, *In) (*Out, error)) {
	huma.Register(s.api, op, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, s.problem(ctx, op.OperationID, err)
		}
		return out, nil
	})
}

func operation(method, path, tag, id, summary string) huma.Operation {
	return huma.Operation{Method: method, Path: path, Tags: []string{tag}, OperationID: id, Summary: summary}
}

// Package api serves sysrisk over HTTP. The routes are the product; the Go
// names here exist for the server's own wiring.
package api

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"
	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/klauspost/compress/gzhttp"
	"github.com/klauspost/compress/gzip"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/feeds"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/mailings"
	"github.com/sysrisk/sysrisk/internal/notices"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Config is what the routes work with.
type Config struct {
	DB       *store.DB
	Engine   *engine.Engine
	Feeds    *feeds.Feeds
	Notices  *notices.Notices
	Mailings *mailings.Mailings
	Logger   *slog.Logger
	Metrics  *prometheus.Registry
	Version  string
	// Draining ends when the server begins to stop, which answers the requests
	// that are waiting for monitors.
	Draining context.Context
	Access   Access
	Keyring  *access.Keyring
	// SignOn is nil without single sign-on.
	SignOn *signon.Provider
	// OperationsOnly serves nothing but the health checks and the metrics.
	OperationsOnly bool
}

// Access says who may call, beyond what the tokens say.
type Access struct {
	// AllowedOrigins are the sites whose pages may call, such as https://example.org.
	AllowedOrigins []string
	// AllowedHosts are the names, in lower case and besides localhost, that a
	// service without tokens answers to.
	AllowedHosts []string
	// RateLimit is the requests a second that each caller may make, or 0 for any number.
	RateLimit int
	// StallLimit is how long a request's body may pause, or 0 for any time.
	StallLimit time.Duration
}

type server struct {
	config  Config
	db      *store.DB
	engine  *engine.Engine
	intake  intake.Intake
	api     huma.API
	cookies cookies
	cards   *report.Memory
}

// New returns the handler of all routes.
func New(config Config) (http.Handler, error) {
	s := &server{config: config, db: config.DB, engine: config.Engine, intake: intake.Intake{Engine: config.Engine}, cards: report.NewMemory()}
	compress, err := gzhttp.NewWrapper(gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.EnableZstd(false))
	if err != nil {
		return nil, err
	}
	if s.offersSignOn() {
		if s.cookies, err = cookiesFor(config.SignOn.PublicURL); err != nil {
			return nil, err
		}
	}
	router := chi.NewRouter()
	router.Use(s.observe(), s.limitStalls, s.crossOrigin, s.guard, s.cache, s.limitRate,
		func(next http.Handler) http.Handler { return compress(next) }, middleware.GetHead)
	router.NotFound(func(w http.ResponseWriter, r *http.Request) {
		writeProblem(w, http.StatusNotFound, "there is no route "+r.URL.Path+": /openapi.json lists them. Escape a slash in a series id as %2F")
	})
	router.MethodNotAllowed(methodNotAllowed(router))

	settings := huma.DefaultConfig("sysrisk", config.Version)
	settings.Info.Description = "Systemic financial risk from market and macro series, kept current as data arrives."
	settings.Components.Schemas = engine.NewRegistry()
	// The stock reference page loads scripts from another host.
	settings.DocsPath = ""
	settings.SchemasPath = ""
	settings.CreateHooks = nil
	// A misspelt as_of would otherwise give a plausible wrong answer.
	settings.RejectUnknownQueryParameters = true
	settings.Transformers = []huma.Transformer{explainValidation}
	settings.Components.SecuritySchemes = map[string]*huma.SecurityScheme{
		"token": {Type: "http", Scheme: "bearer", Description: "Needed once the operator has made a token or turned on single sign-on, whose provider's tokens also count."},
	}
	settings.OnAddOperation = append(settings.OnAddOperation, documentScope, documentErrors)
	s.api = humachi.New(router, settings)
	s.api.UseMiddleware(s.refuseLongBodies)

	s.operationsRoutes(router)
	if config.OperationsOnly {
		return router, nil
	}
	s.uploadRoutes()
	s.ledgerRoutes()
	s.seriesRoutes()
	s.seriesManagementRoutes()
	s.monitorRoutes()
	s.draftRoutes()
	s.indicatorRoutes()
	s.tableRoutes()
	s.thresholdRoutes()
	s.crossingRoutes()
	s.inputRoutes()
	s.viewRoutes()
	s.overviewRoutes()
	s.chartRoutes()
	s.briefingRoutes()
	s.mailingRoutes()
	dashboardRoutes(router)
	manualRoutes(router)
	s.sourceRoutes()
	s.eventRoutes()
	s.deliveryRoutes()
	s.auditRoutes()
	s.signOnRoutes(router)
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

// assumeJSON spares callers the header, which curl would get wrong by default.
func assumeJSON(ctx huma.Context, next func(huma.Context)) {
	r, _ := humachi.Unwrap(ctx)
	r.Header.Set("Content-Type", jsonType)
	next(ctx)
}

package api

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// readyLimit is below the usual timeout of a readiness probe's caller.
const readyLimit = 2 * time.Second

func (s *server) operationsRoutes(router chi.Router) {
	get := func(path, id, summary string, handler http.HandlerFunc) {
		router.Get(path, handler)
		op := operation(http.MethodGet, path, "Operations", id, summary)
		op.Responses = map[string]*huma.Response{"200": {Description: "OK"}}
		s.api.OpenAPI().AddOperation(&op)
	}
	get("/healthz", "health", "Whether the process is alive", writeOK)
	get("/readyz", "readiness", "Whether the service can answer, or else 503", s.ready)
	get("/metrics", "metrics", "Indicators, thresholds and the server's own figures, for Prometheus",
		promhttp.HandlerFor(s.config.Metrics, promhttp.HandlerOpts{
			// Without the database the server's own figures still matter.
			ErrorHandling:      promhttp.ContinueOnError,
			ErrorLog:           slog.NewLogLogger(s.config.Logger.Handler(), slog.LevelWarn),
			DisableCompression: true,
		}).ServeHTTP)
}

func writeOK(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", jsonType)
	_, _ = io.WriteString(w, `{"status":"ok"}`+"\n") // Only a vanished caller can make this fail.
}

func (s *server) ready(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), readyLimit)
	defer cancel()
	switch {
	case s.config.Draining.Err() != nil:
		writeProblem(w, http.StatusServiceUnavailable, "the server is stopping")
	case s.db.Pool.Ping(ctx) != nil:
		writeProblem(w, http.StatusServiceUnavailable, "the database can't be reached")
	default:
		writeOK(w, r)
	}
}

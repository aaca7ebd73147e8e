package api

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strconv"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// observe counts, times and logs requests, and contains their panics.
// Successful reads are logged only at debug level, as pollers would drown the rest.
func (s *server) observe() func(http.Handler) http.Handler {
	factory := promauto.With(s.config.Metrics)
	requests := factory.NewCounterVec(prometheus.CounterOpts{
		Name: "sysrisk_http_requests_total", Help: "Requests that this server has answered.",
	}, []string{"method", "route", "code"})
	durations := factory.NewHistogramVec(prometheus.HistogramOpts{
		Name: "sysrisk_http_request_duration_seconds", Help: "Time taken to answer requests.",
		Buckets: prometheus.ExponentialBuckets(0.00025, 4, 10),
	}, []string{"method", "route"})

	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(inner http.ResponseWriter, r *http.Request) {
			started := time.Now()
			w := middleware.NewWrapResponseWriter(inner, r.ProtoMajor)
			w.Header().Set("X-Content-Type-Options", "nosniff")
			var note logNote
			r = r.WithContext(context.WithValue(r.Context(), logNoteKey{}, &note))
			s.serveContained(next, w, r)

			elapsed := time.Since(started)
			status := cmp.Or(w.Status(), http.StatusOK)
			method := r.Method
			pattern := chi.RouteContext(r.Context()).RoutePattern()
			if pattern == "" || status == http.StatusMethodNotAllowed {
				method = "other"
				pattern = "other" // Keeps the labels bounded.
			}
			requests.WithLabelValues(method, pattern, strconv.Itoa(status)).Inc()
			durations.WithLabelValues(method, pattern).Observe(elapsed.Seconds())
			level := slog.LevelInfo
			if isReading(r.Method) && status < http.StatusBadRequest {
				level = slog.LevelDebug
			}
			var refused slog.Attr // The log leaves out an empty one.
			if note.refusal != "" {
				refused = slog.String("refused", note.refusal)
			}
			s.config.Logger.LogAttrs(r.Context(), level, "request", slog.String("method", r.Method), slog.String("path", r.URL.Path),
				slog.Int("status", status), slog.Int("bytes", w.BytesWritten()), slog.Duration("duration", elapsed),
				slog.String("caller", cmp.Or(note.caller, "(unknown)")), slog.String("address", addressOf(r)), refused)
		})
	}
}

// logNote tells observe, which runs before anyone is recognised, who called and why they were refused.
type logNote struct{ caller, refusal string }

type logNoteKey struct{}

func logNoteOf(r *http.Request) *logNote {
	if note, ok := r.Context().Value(logNoteKey{}).(*logNote); ok {
		return note
	}
	return &logNote{}
}

func (s *server) serveContained(next http.Handler, w middleware.WrapResponseWriter, r *http.Request) {
	defer func() {
		panicked := recover()
		if panicked == nil {
			return
		}
		s.config.Logger.Error("request panicked", "path", r.URL.Path, "panic", panicked, "stack", string(debug.Stack()))
		if w.Status() != 0 {
			panic(http.ErrAbortHandler) // A cut connection shows that the reply is not whole.
		}
		writeProblem(w, http.StatusInternalServerError, internalDetail)
	}()
	next.ServeHTTP(w, r)
}

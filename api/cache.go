package api

import (
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sysrisk/sysrisk/internal/series"
)

// The cache holds at most 64 MB of bodies. Longer replies are streamed each time.
const (
	cachedReplies = 2048
	cachedBytes   = 32 << 10
)

type cacheKey struct{ uri, acceptEncoding string }

type cachedReply struct {
	generation uint64
	// day is when it was made, since a reply may give an age in days.
	day    series.Date
	route  string
	header http.Header
	body   []byte
}

// cache answers repeated reads of a monitor from memory, until a notice says
// that the monitor has changed.
func (s *server) cache() func(http.Handler) http.Handler {
	replies, _ := lru.New[cacheKey, *cachedReply](cachedReplies) // It fails only on a size below 1.
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			rest, ofMonitor := strings.CutPrefix(r.URL.Path, "/v1/monitors/")
			if !ofMonitor || r.Method != http.MethodGet {
				next.ServeHTTP(w, r)
				return
			}
			id, _, _ := strings.Cut(rest, "/")
			// Taken before the reads, so that a change during them outdates the reply.
			generation, current := s.engine.Generation(id)
			key, today := cacheKey{r.RequestURI, r.Header.Get("Accept-Encoding")}, series.DateOf(time.Now().UTC())
			routing := chi.RouteContext(r.Context())
			if reply, ok := replies.Get(key); ok && current && reply.generation == generation && reply.day == today {
				routing.RoutePatterns = append(routing.RoutePatterns, reply.route)
				reply.serve(w, r)
				return
			}
			recorded := &recorder{ResponseWriter: w}
			next.ServeHTTP(recorded, r)
			if current && !recorded.unfit && len(key.uri)+len(key.acceptEncoding) < cachedBytes {
				replies.Add(key, &cachedReply{generation, today, routing.RoutePattern(), w.Header().Clone(), recorded.body})
			}
		})
	}
}

func (c *cachedReply) serve(w http.ResponseWriter, r *http.Request) {
	maps.Copy(w.Header(), c.header)
	if matches(r.Header.Get("If-None-Match"), c.header.Get("Etag")) {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	_, _ = w.Write(c.body) // Only a vanished caller can make this fail.
}

// recorder keeps a copy of a reply, unless that is unfit for the cache.
type recorder struct {
	http.ResponseWriter
	body  []byte
	unfit bool
}

func (r *recorder) WriteHeader(status int) {
	r.unfit = r.unfit || status != http.StatusOK
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Write(p []byte) (int, error) {
	n, err := r.ResponseWriter.Write(p)
	if r.unfit = r.unfit || err != nil || len(r.body)+len(p) > cachedBytes; !r.unfit {
		r.body = append(r.body, p...)
	}
	return n, err
}

func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }

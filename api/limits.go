package api

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"

	"github.com/sysrisk/sysrisk/internal/store"
)

const (
	// burstSeconds is how much of its rate a caller may use at once.
	burstSeconds = 10
	knownCallers = 10_000
	// bodyLimit is the longest that a body may take to arrive, however steadily.
	bodyLimit = 10 * time.Minute
)

// limitRate holds each token, or without tokens each address, to the rate. It
// stands behind the cache, since a cached reply costs no more than a refusal.
func (s *server) limitRate(next http.Handler) http.Handler {
	perSecond := s.config.Access.RateLimit
	if perSecond <= 0 {
		return next
	}
	var mu sync.Mutex
	limiters, _ := simplelru.NewLRU[store.Actor, *rate.Limiter](knownCallers, nil) // It fails only on a size below 1.
	allow := func(caller store.Actor) bool {
		mu.Lock()
		defer mu.Unlock()
		limiter, ok := limiters.Get(caller)
		if !ok {
			limiter = rate.NewLimiter(rate.Limit(perSecond), burstSeconds*perSecond)
			limiters.Add(caller, limiter)
		}
		return limiter.Allow()
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller := store.ActorOf(r.Context())
		if caller.Name != anonymous {
			caller.Address = ""
		}
		limited := scopeFor(r.Method, routedPath(r)) != "" || isSignOnPath(routedPath(r))
		if limited && !allow(caller) {
			w.Header().Set("Retry-After", "1")
			writeProblem(w, http.StatusTooManyRequests, fmt.Sprintf("over %d requests a second: slow down, or send several series in one upload", perSecond))
			return
		}
		next.ServeHTTP(w, r)
	})
}

// limitStalls drops a caller whose body stops arriving.
func (s *server) limitStalls(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength != 0 && s.config.Access.StallLimit > 0 {
			body := &steadyBody{r.Body, http.NewResponseController(w), s.config.Access.StallLimit, time.Now().Add(bodyLimit)}
			body.extend() // Also for a body that is never read, which net/http then drains.
			r.Body = body
		}
		next.ServeHTTP(w, r)
	})
}

type steadyBody struct {
	io.ReadCloser
	control *http.ResponseController
	stall   time.Duration
	end     time.Time
}

// extend ignores a connection without deadlines, which is then merely not limited.
func (b *steadyBody) extend() {
	_ = b.control.SetReadDeadline(time.Now().Add(min(b.stall, time.Until(b.end))))
}

func (b *steadyBody) Read(p []byte) (int, error) {
	b.extend()
	n, err := b.ReadCloser.Read(p)
	if err == io.EOF {
		// A deadline that passed while the request waited would cancel it.
		_ = b.control.SetReadDeadline(time.Time{})
	}
	return n, err
}

// refuseLongBodies goes by the stated length, where huma would first read as
// much as the limit allows.
func (s *server) refuseLongBodies(ctx huma.Context, next func(huma.Context)) {
	limit := ctx.Operation().MaxBodyBytes
	if length, _ := strconv.ParseInt(ctx.Header("Content-Length"), 10, 64); limit <= 0 || length <= limit {
		next(ctx)
		return
	}
	detail := fmt.Sprintf("the body is too large: send at most %d MiB at a time", limit>>20)
	_ = huma.WriteErr(s.api, ctx, http.StatusRequestEntityTooLarge, detail) // Only a vanished caller can make this fail.
}

package api

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/rs/cors"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/store"
)

// anonymous is the actor of a service that has no tokens, and of a sign-in under way.
const anonymous = "(anonymous)"

// scopeFor returns the scope that a request needs, or nothing for the health
// checks, the manual and the dashboard's files, which hold no data and must load
// to offer the sign-in. It takes a path or the pattern of one.
func scopeFor(method, path string) access.Scope {
	reading := isReading(method)
	switch {
	case reading && (path == "/healthz" || path == "/readyz" || path == "/" || path == "/docs" || strings.HasPrefix(path, "/assets/")):
		return ""
	case isSignOnPath(path):
		return ""
	case reading && (path == "/manual" || strings.HasPrefix(path, "/manual/")):
		return ""
	case path == "/v1/audit":
		return access.Admin
	case reading:
		return access.Read
	// A withdrawal keeps the history, and other deletions don't.
	case method == http.MethodDelete && (strings.Count(path, "/") != 4 || !strings.HasSuffix(path, "/observations")):
		return access.Admin
	// A rename changes sources, and what every sender must write.
	case method == http.MethodPost && strings.HasPrefix(path, "/v1/series/") && strings.HasSuffix(path, "/rename"):
		return access.Admin
	case method == http.MethodPut && strings.HasPrefix(path, "/v1/sources/"):
		return access.Admin
	}
	return access.Write
}

func isReading(method string) bool { return method == http.MethodGet || method == http.MethodHead }

// routedPath is the path as the router sees it, in which an id's slash is still escaped.
func routedPath(r *http.Request) string { return cmp.Or(r.URL.RawPath, r.URL.Path) }

// documentScope says in an operation's description which token it needs.
func documentScope(_ *huma.OpenAPI, op *huma.Operation) {
	if scope := scopeFor(op.Method, op.Path); scope != "" {
		op.Security = []map[string][]string{{"token": {string(scope)}}}
	}
}

// guard lets a request through if its token or session allows it or, while the service
// is open, if it does not come from another site's page. It stands before the cache.
func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		needed := scopeFor(r.Method, routedPath(r))
		if needed == "" {
			next.ServeHTTP(w, actingAs(r, anonymous))
			return
		}
		tokens, err := s.config.Keyring.Current(r.Context())
		// The metrics must be able to report that the database is away.
		if err != nil && (tokens == nil || r.URL.Path != "/metrics") {
			s.failure(r.Context(), "read the tokens", err).write(w)
			return
		}
		name, refused := s.admit(r, tokens, needed)
		if refused != nil {
			*logNoteOf(r) = logNote{caller: name, refusal: refused.detail}
			refused.write(w)
			return
		}
		if s.offersSignOn() {
			// A proxy knows not to share the reply to a token, but not that to a cookie.
			w.Header().Set("Cache-Control", "private, no-cache")
		}
		next.ServeHTTP(w, actingAs(r, name))
	})
}

// actingAs puts a request down to a caller, in the log and in the audit trail.
func actingAs(r *http.Request, name string) *http.Request {
	logNoteOf(r).caller = name
	return r.WithContext(store.WithActor(r.Context(), store.Actor{Name: name, Address: addressOf(r)}))
}

func addressOf(r *http.Request) string {
	address, _, _ := net.SplitHostPort(r.RemoteAddr)
	return address
}

// admit returns who is calling, as far as that is known, and any refusal.
func (s *server) admit(r *http.Request, tokens *access.Tokens, needed access.Scope) (string, *refusal) {
	if !tokens.Required && s.config.SignOn == nil {
		if detail := s.foreign(r); detail != "" {
			return anonymous, &refusal{http.StatusForbidden, detail}
		}
		return anonymous, nil
	}
	holder, refused := s.identify(r, tokens)
	if refused != nil || holder.Scope.Includes(needed) {
		return holder.Name, refused
	}
	detail := fmt.Sprintf("this needs a token with the scope %s, and %q has %s", needed, holder.Name, holder.Scope)
	if strings.HasPrefix(holder.Name, signon.NamePrefix) {
		detail = fmt.Sprintf("this needs the scope %s, and the groups of %s give %s: ask the operator for access", needed, holder.Name, holder.Scope)
	}
	return holder.Name, &refusal{http.StatusForbidden, detail}
}

// foreign says why a request looks like the work of another site's page, if it
// does. Such a page can have a browser call us either under our own name, which
// shows in Origin, or under its name pointed at our address, which shows in Host.
func (s *server) foreign(r *http.Request) string {
	host := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
	if _, err := netip.ParseAddr(host); err != nil && host != "localhost" && !slices.Contains(s.config.Access.AllowedHosts, host) {
		return fmt.Sprintf("without tokens, the service does not answer to the name %q: create a token, or add the name to --allowed-hosts", host)
	}
	origin := r.Header.Get("Origin")
	site := r.Header.Get("Sec-Fetch-Site")
	switch {
	case site == "same-origin" || site == "none" || slices.Contains(s.config.Access.AllowedOrigins, origin):
		return ""
	case site == "" && (origin == "" || origin == "http://"+r.Host || origin == "https://"+r.Host):
		return ""
	case r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document":
		return "" // A link that someone followed. The page that had it can't see the reply.
	}
	return "pages of other sites may not use this service: add the site to --allowed-origins"
}

// crossOrigin lets the pages of the allowed origins read replies.
func (s *server) crossOrigin(next http.Handler) http.Handler {
	if len(s.config.Access.AllowedOrigins) == 0 {
		return next
	}
	return cors.New(cors.Options{
		AllowOriginFunc: func(origin string) bool { return slices.Contains(s.config.Access.AllowedOrigins, origin) },
		AllowedMethods:  methods,
		AllowedHeaders:  []string{"Authorization", "Content-Type", "Content-Encoding", "If-Match", "If-None-Match"},
		ExposedHeaders:  []string{"ETag", "Retry-After"},
		MaxAge:          600,
	}).Handler(next)
}

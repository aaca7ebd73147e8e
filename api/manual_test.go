package api

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
)

func TestTheManualIsOpenAndWorksBehindAPrefix(t *testing.T) {
	t.Parallel()
	router := chi.NewRouter()
	manualRoutes(router)
	proxy := httptest.NewServer(http.StripPrefix("/risk", router))
	defer proxy.Close()
	for path, want := range map[string]struct {
		status      int
		contentType string
	}{
		"/manual":                    {200, "text/html"},
		"/manual/":                   {200, "text/html"},
		"/manual/ciss":               {200, "text/html"},
		"/manual/dashboard.png":      {200, "image/png"},
		"/manual/sample-markets.csv": {200, "text/csv"},
		"/manual/docs.go":            {404, "application/problem+json"},
		"/manual/ciss/":              {404, "application/problem+json"},
	} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, proxy.URL+"/risk"+path, nil)
		if err != nil {
			t.Fatal(err)
		}
		reply, err := proxy.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		_ = reply.Body.Close()
		if got := reply.Header.Get("Content-Type"); reply.StatusCode != want.status || !strings.HasPrefix(got, want.contentType) {
			t.Errorf("%s: %d, %s", path, reply.StatusCode, got)
		}
		if scope := scopeFor(http.MethodGet, path); scope != "" {
			t.Errorf("%s needs the scope %s", path, scope)
		}
	}
}

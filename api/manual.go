package api

import (
	"net/http"
	"path"
	"sync"

	"github.com/go-chi/chi/v5"

	"github.com/sysrisk/sysrisk/docs"
	"github.com/sysrisk/sysrisk/internal/dashboard"
	"github.com/sysrisk/sysrisk/internal/manual"
)

// manualSite is rendered for its first reader, so that no start waits for it.
var manualSite = sync.OnceValues(func() (manual.Site, error) { return manual.Build(docs.Files) })

// manualRoutes serves the manual. It holds no data, so it needs no token.
func manualRoutes(router chi.Router) {
	router.Get("/manual", func(w http.ResponseWriter, _ *http.Request) {
		// http.Redirect would make the address absolute, and so lose a proxy's prefix.
		w.Header().Set("Location", "manual/")
		w.WriteHeader(http.StatusMovedPermanently)
	})
	router.Get("/manual/*", func(w http.ResponseWriter, r *http.Request) {
		site, err := manualSite()
		if err != nil {
			writeProblem(w, http.StatusInternalServerError, "the manual could not be rendered: "+err.Error())
			return
		}
		name := chi.URLParam(r, "*")
		content, found := site[name]
		if path.Ext(name) == "" {
			name += ".html"
		}
		if !found || !dashboard.Send(w, r, name, content) {
			writeProblem(w, http.StatusNotFound, "the manual has no such page: /manual/ lists them")
		}
	})
}

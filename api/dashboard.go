package api

import (
	"cmp"
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/sysrisk/sysrisk/internal/dashboard"
)

// dashboardRoutes serves the pages. They hold no data, so they need no token.
func dashboardRoutes(router chi.Router) {
	for _, pattern := range []string{"/", "/docs", "/assets/*"} {
		router.Get(pattern, func(w http.ResponseWriter, r *http.Request) {
			if !dashboard.Serve(w, r, cmp.Or(chi.URLParam(r, "*"), dashboard.Page)) {
				writeProblem(w, http.StatusNotFound, "the dashboard has no such file: load the page again")
			}
		})
	}
}

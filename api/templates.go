package api

import (
	"context"
	"net/http"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/templates"
)

type templateRequest struct {
	ID string `path:"id" doc:"Id of the template."`
}

func (s *server) templateRoutes() error {
	all, err := templates.All()
	if err != nil {
		return err
	}
	list := operation(http.MethodGet, "/v1/templates", "Monitors", "list-templates", "List definitions to start a monitor from")
	route(s, describeTable[tableOf[templates.Template]](s, list), func(_ context.Context, in *param.Table) (*stream, error) {
		return sendTable(in, rows.Of(all))
	})
	get := operation(http.MethodGet, "/v1/templates/{id}", "Monitors", "get-template", "A definition to start a monitor from")
	route(s, describe[templates.Template](s, get), func(_ context.Context, in *templateRequest) (*stream, error) {
		for _, template := range all {
			if template.ID == in.ID {
				return sendJSON(template)
			}
		}
		return nil, fault.NotFoundf("there is no template %q: GET /v1/templates lists them", in.ID)
	})
	return nil
}

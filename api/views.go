package api

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
)

// viewRoutes serves the tables that kinds declare, one route for each name.
func (s *server) viewRoutes() {
	byName := map[string]viewsByKind{}
	for _, kind := range s.engine.Kinds() {
		for _, view := range slices.Concat(kind.Views, monitor.SharedViews) {
			if byName[view.Name] == nil {
				byName[view.Name] = viewsByKind{}
			}
			byName[view.Name][kind.Name] = view
		}
	}
	for name, views := range byName {
		route(s, s.describeView(views.operation(name), views), func(ctx context.Context, in *resultRequest) (*stream, error) {
			return s.view(ctx, views, in)
		})
	}
}

// viewsByKind are the views that share a name.
type viewsByKind map[string]monitor.View

func (views viewsByKind) kinds() []string { return slices.Sorted(maps.Keys(views)) }

func (views viewsByKind) operation(name string) huma.Operation {
	op := monitorOperation(http.MethodGet, "/{id}/"+name, name, views[views.kinds()[0]].Summary)
	op.Description = "For monitors of the kind " + strings.Join(views.kinds(), " or ") + "."
	// Which parameters are known depends on the monitor's kind, so view checks them.
	op.SkipValidateParams = true
	for _, kind := range views.kinds() {
		for _, p := range paramsOf(views[kind]) {
			if !slices.Contains(queryParameters(&op), p.Name) {
				op.Parameters = append(op.Parameters, &huma.Param{Name: p.Name, In: "query", Description: p.Doc, Schema: &huma.Schema{Type: huma.TypeString}})
			}
		}
	}
	return op
}

func paramsOf(view monitor.View) []monitor.Param {
	if !view.Dated {
		return view.Params
	}
	return slices.Concat(view.Params, []monitor.Param{{Name: "from", Doc: "First date."}, {Name: "to", Doc: "Last date."}})
}

func (s *server) view(ctx context.Context, views viewsByKind, in *resultRequest) (*stream, error) {
	m, p, err := s.published(ctx, in.ID, in.Known)
	switch {
	case err != nil:
		return nil, err
	case p == nil && m.Revision > 0:
		return nil, fault.NotFoundf("monitor %q had published nothing then: give a later as_of", m.ID)
	case p == nil:
		return nil, fault.NotFoundf("monitor %q has published nothing. Its status is %s: %s", m.ID, m.Status(), m.StatusReason())
	}
	kind := p.Definition.Shared().Kind
	view, ok := views[kind]
	if !ok {
		return nil, fault.NotFoundf("monitor %q is of the kind %s, and this route is for %s", m.ID, kind, strings.Join(views.kinds(), " or "))
	}
	query, err := viewQuery(in.Address, view)
	if err != nil {
		return nil, err
	}
	if view.Annexed {
		table, err := view.Serve(ctx, p, query)
		if err != nil {
			return nil, err
		}
		return sendTable(&in.Table, table)
	}
	return s.streamTable(&in.Table, versionOf(p), func() (*rows.Table, error) { return view.Serve(ctx, p, query) })
}

func viewQuery(address string, view monitor.View) (monitor.Query, error) {
	known := []string{"as_of", "received_by", "format"}
	for _, p := range paramsOf(view) {
		known = append(known, p.Name)
	}
	return readQuery(address, known)
}

// readQuery reads the parameters of a route on which the known ones depend on the monitor.
func readQuery(address string, known []string) (q monitor.Query, err error) {
	if q.Values, err = param.QueryOf(address); err != nil {
		return q, err
	}
	for name := range q.Values {
		if !slices.Contains(known, name) {
			return q, fault.Invalidf(name, "%s", unknownParameter(known))
		}
	}
	q.Span, err = param.Dates{From: q.Get("from"), To: q.Get("to")}.Span()
	return q, err
}

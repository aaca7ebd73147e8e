package api

import (
	"context"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/briefing"
	"github.com/sysrisk/sysrisk/internal/dashboard"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func (s *server) briefingRoutes() {
	get := describe[briefing.Briefing](s, operation(http.MethodGet, "/v1/briefing", "Briefings", "briefing", "One dated document of how monitors stand and what has changed"))
	for _, format := range []briefing.Format{briefing.PDF, briefing.HTML, briefing.XLSX} {
		get.Responses["200"].Content[format.ContentType()] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	}
	route(s, get, s.briefing)
}

type briefingRequest struct {
	Format   string   `query:"format" enum:"pdf,html,xlsx,json" default:"pdf"`
	Monitors []string `query:"monitors,explode" doc:"Ids, separated by commas, in the order of the document. The default is all."`
	Title    string   `query:"title" maxLength:"300"`
	Since    string   `query:"since" doc:"Changes are counted from this time, or from the end of this date in UTC. The default is compare, or else a week before."`
	Compare  string   `query:"compare" doc:"Like since, and the charts also show what had been published then."`
	param.Known
}

func (s *server) briefing(ctx context.Context, in *briefingRequest) (*stream, error) {
	request, err := s.readBriefingRequest(ctx, in)
	if err != nil {
		return nil, err
	}
	b, err := briefing.Maker{DB: s.db, Engine: s.engine, Log: s.config.Logger}.Make(ctx, request)
	if err != nil {
		return nil, err
	}
	if in.Format == param.JSON {
		return sendJSON(b)
	}
	format := briefing.Format(in.Format)
	contentType := format.ContentType()
	if format == briefing.HTML {
		contentType += "; charset=utf-8"
	}
	reply, err := send(contentType, func(w io.Writer) error { return b.Write(w, format) })
	if err != nil {
		return nil, err
	}
	return &stream{Body: func(ctx huma.Context) {
		if format == briefing.HTML {
			ctx.SetHeader("Content-Security-Policy", dashboard.Policy)
		}
		ctx.SetHeader("Content-Disposition", mime.FormatMediaType("inline", map[string]string{"filename": b.FileName(format)}))
		reply.Body(ctx)
	}}, nil
}

func (s *server) readBriefingRequest(ctx context.Context, in *briefingRequest) (briefing.Request, error) {
	cutoff, err := s.cutoff(ctx, in.Known)
	request := briefing.Request{Title: strings.TrimSpace(in.Title), Cutoff: cutoff, Compare: in.Compare}
	if err != nil {
		return request, err
	}
	// Since comes last, as it overrides compare.
	for _, given := range []struct{ field, text string }{{"compare", in.Compare}, {"since", in.Since}} {
		if given.text == "" {
			continue
		}
		moment, err := monitor.ParseMoment(given.field, given.text)
		if err != nil {
			return request, err
		}
		if moment.End.After(cutoff.Moment()) || moment.End.After(s.db.Now()) {
			return request, fault.Invalidf(given.field, "%s ends after the time of the briefing: give an earlier date, or a time of day", given.text)
		}
		request.Since = moment.End
	}
	for id := range strings.SplitSeq(strings.Join(in.Monitors, ","), ",") {
		id = strings.TrimSpace(id)
		if id != "" {
			if _, err := engine.Find(ctx, s.db.Reader, id); err != nil {
				return request, err
			}
			request.Monitors = append(request.Monitors, id)
		}
	}
	return request, nil
}

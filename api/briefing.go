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
	"github.com/sysrisk/sysrisk/internal/mailings"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func (s *server) briefingRoutes() {
	op := func(method, path, id, summary string) huma.Operation {
		return operation(method, "/v1/"+path, "Briefings", id, summary)
	}
	get := describe[briefing.Briefing](s, op(http.MethodGet, "briefing", "briefing", "One dated document of how monitors stand and what has changed"))
	for _, format := range []briefing.Format{briefing.PDF, briefing.HTML, briefing.XLSX} {
		get.Responses["200"].Content[format.ContentType()] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
	}
	route(s, get, s.briefing)
	route(s, describe[tableOf[mailings.SavedMailing]](s, op(http.MethodGet, "briefings", "list-briefings", "The briefings that are mailed on a schedule")), s.listMailings)
	route(s, op(http.MethodGet, "briefings/{id}", "get-briefing", "A saved briefing, and how its last mail fared"), s.getMailing)
	route(s, op(http.MethodDelete, "briefings/{id}", "delete-briefing", "Stop mailing a briefing"), s.deleteMailing)
	route(s, op(http.MethodPost, "briefings/{id}/send", "send-briefing", "Mail a saved briefing now"), s.sendMailing)
	put := op(http.MethodPut, "briefings/{id}", "put-briefing", "Create (201) or replace (200) a briefing that is mailed on a schedule")
	put.Middlewares = huma.Middlewares{func(ctx huma.Context, next func(huma.Context)) { next(alwaysJSON{ctx}) }}
	route(s, put, s.putMailing)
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

type mailingRequest struct {
	ID string `path:"id" doc:"Id of the saved briefing."`
}

type mailingReply struct {
	Status int
	Body   mailings.SavedMailing
}

func (s *server) listMailings(ctx context.Context, in *param.Paging) (*stream, error) {
	list, err := s.config.Mailings.List(ctx)
	if err != nil {
		return nil, err
	}
	list = param.Cut(*in, list, func(saved mailings.SavedMailing) string { return saved.ID })
	return sendJSON(tableOf[mailings.SavedMailing]{Data: list})
}

func (s *server) getMailing(ctx context.Context, in *mailingRequest) (*mailingReply, error) {
	saved, err := s.config.Mailings.Get(ctx, in.ID)
	return &mailingReply{http.StatusOK, saved}, err
}

type putMailingRequest struct {
	ID   string `path:"id" doc:"Id of the saved briefing."`
	Body mailings.Mailing
}

func (s *server) putMailing(ctx context.Context, in *putMailingRequest) (*mailingReply, error) {
	created, err := s.config.Mailings.Put(ctx, in.ID, in.Body)
	if err != nil {
		return nil, err
	}
	reply, err := s.getMailing(ctx, &mailingRequest{in.ID})
	if created {
		reply.Status = http.StatusCreated
	}
	return reply, err
}

func (s *server) deleteMailing(ctx context.Context, in *mailingRequest) (*struct{}, error) {
	return nil, s.config.Mailings.Delete(ctx, in.ID)
}

func (s *server) sendMailing(ctx context.Context, in *mailingRequest) (*mailingReply, error) {
	if err := s.config.Mailings.SendNow(ctx, in.ID); err != nil {
		return nil, err
	}
	return s.getMailing(ctx, in)
}

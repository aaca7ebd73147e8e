package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/mailings"
)

func (s *server) mailingRoutes() {
	op := func(method, path, id, summary string) huma.Operation {
		return operation(method, "/v1/briefings"+path, "Briefings", id, summary)
	}
	route(s, describe[tableOf[mailings.SavedMailing]](s, op(http.MethodGet, "", "list-briefings", "The briefings that are mailed on a schedule")), s.listMailings)
	route(s, op(http.MethodGet, "/{id}", "get-briefing", "A saved briefing, and how its last mail fared"), s.getMailing)
	route(s, op(http.MethodDelete, "/{id}", "delete-briefing", "Stop mailing a briefing"), s.deleteMailing)
	route(s, op(http.MethodPost, "/{id}/send", "send-briefing", "Mail a saved briefing now"), s.sendMailing)
	put := op(http.MethodPut, "/{id}", "put-briefing", "Create (201) or replace (200) a briefing that is mailed on a schedule")
	put.Middlewares = huma.Middlewares{assumeJSON}
	route(s, put, s.putMailing)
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

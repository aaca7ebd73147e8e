package api

import (
	"context"
	"net/http"
	"time"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/store"
)

func (s *server) auditRoutes() {
	route(s, describeTable[tableOf[auditRow]](s,
		operation(http.MethodGet, "/v1/audit", "Operations", "audit", "Who changed what, newest first")), s.audit)
}

type auditRow struct {
	At      time.Time `json:"at"`
	Actor   string    `json:"actor" doc:"The token's name, sso: and a person's, or in brackets what acted without one."`
	Address string    `json:"address"`
	Action  string    `json:"action" doc:"Such as series.vintage or monitor.define."`
	Target  string    `json:"target"`
	Detail  string    `json:"detail"`
	Entry   int64     `json:"entry" doc:"Its number. A later one has a higher."`
}

type auditRequest struct {
	param.Table
	param.Dates
	Actor  string `query:"actor" pattern:"^[^\\x00\\x{FFFD}]*$"`
	Action string `query:"action" pattern:"^[a-z.]*$"`
	Before int64  `query:"before" minimum:"1" doc:"Only the entries with a lower number. Unlike offset, it pages steadily while entries are added."`
	Offset int    `query:"offset" minimum:"0"`
	Limit  int    `query:"limit" minimum:"1" maximum:"100000" default:"1000"`
}

func (s *server) audit(ctx context.Context, in *auditRequest) (*stream, error) {
	span, err := in.Span()
	if err != nil {
		return nil, err
	}
	filter := store.AuditFilter{Span: span, Actor: in.Actor, Action: in.Action, Before: in.Before, Offset: in.Offset, Limit: in.Limit}
	entries, err := s.db.AuditTrail(ctx, filter)
	if err != nil {
		return nil, err
	}
	list := make([]auditRow, len(entries))
	for i, e := range entries {
		list[i] = auditRow(e)
	}
	return sendTable(&in.Table, rows.Of(list))
}

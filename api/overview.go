package api

import (
	"context"
	"net/http"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/rows"
)

func (s *server) overviewRoutes() {
	route(s, describe[tableOf[report.Card]](s,
		operation(http.MethodGet, "/v1/overview", "Monitors", "overview", "How every monitor stands, in words")), s.overview)
	route(s, describe[monitorPage](s,
		operation(http.MethodGet, "/v1/overview/{id}", "Monitors", "monitor-overview", "How a monitor stands, and the figures that it has")), s.monitorOverview)
	route(s, describeTable[labelTable](s,
		monitorOperation(http.MethodGet, "/{id}/labels", "labels", "What each indicator is, its units, and how to read it")), s.labels)
}

type overviewRequest struct {
	param.Known
	param.Paging
}

func (s *server) overview(ctx context.Context, in *overviewRequest) (*stream, error) {
	reporter, err := s.reporter(ctx, in.Known)
	if err != nil {
		return nil, err
	}
	cards, err := reporter.Cards(ctx, s.cards, in.After, in.Offset, in.Limit)
	if err != nil {
		return nil, err
	}
	return sendJSON(tableOf[report.Card]{Data: cards})
}

type monitorPage struct {
	report.Card
	LastDate string         `json:"last_date" doc:"Of its newest row. Empty until it has published."`
	Figures  []report.Panel `json:"figures" nullable:"false"`
}

func (s *server) monitorOverview(ctx context.Context, in *getMonitorRequest) (*stream, error) {
	reporter, err := s.reporter(ctx, in.Known)
	if err != nil {
		return nil, err
	}
	card, err := reporter.Card(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	page := monitorPage{Card: *card, Figures: []report.Panel{}}
	if card.Subject == nil {
		return sendJSON(page)
	}
	page.LastDate = card.Subject.LastDate.String()
	figures, err := reporter.Figures(card.Subject)
	if err != nil {
		return nil, err
	}
	for _, f := range figures {
		page.Figures = append(page.Figures, report.PanelOf(card.Subject, f))
	}
	return sendJSON(page)
}

type labelTable struct {
	Data     []monitor.Label `json:"data" nullable:"false"`
	Headline string          `json:"headline" doc:"The indicator that stands for the monitor."`
}

func (s *server) labels(ctx context.Context, in *resultRequest) (*stream, error) {
	reporter, err := s.reporter(ctx, in.Known)
	if err != nil {
		return nil, err
	}
	labels, headline, err := reporter.Labels(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	if in.Format == param.JSON {
		return sendJSON(labelTable{Data: labels, Headline: headline})
	}
	return sendTable(&in.Table, rows.Of(labels))
}

package api

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// draftRoutes serve a definition that is still being written. None stores anything.
func (s *server) draftRoutes() {
	op := func(name, summary string) huma.Operation {
		op := operation(http.MethodPost, "/v1/drafts/"+name, "Monitors", name+"-draft", summary)
		op.MaxBodyBytes = maxDefinitionBytes
		return op
	}
	suggest := op("suggest", "Suggest a definition from some series and indicators")
	suggest.Middlewares = huma.Middlewares{assumeJSON}
	route(s, suggest, s.suggestDraft)
	check := op("check", "Say whether a definition would be accepted, and which indicators it would have")
	route(s, check, s.checkDraft)
	preview := op("preview", "Draw one indicator of a definition, and store nothing")
	route(s, preview, s.previewDraft)
	for _, path := range []string{check.Path, preview.Path} {
		s.api.OpenAPI().Paths[path].Post.RequestBody.Content = map[string]*huma.MediaType{jsonType: {Schema: s.definitionSchema()}}
	}
}

type offeredSources struct {
	Kind    string           `json:"kind" doc:"A kind whose schema has x-suggests."`
	Sources []monitor.Source `json:"sources" maxItems:"200" nullable:"false"`
}

type suggestRequest struct{ Body offeredSources }

type suggestion struct {
	Definition json.RawMessage `json:"definition" doc:"The body for PUT /v1/monitors/{id}. It is incomplete if the sources fall short, and a note then says so."`
	Notes      []monitor.Note  `json:"notes" nullable:"false"`
}

type suggestionReply struct{ Body suggestion }

func (s *server) suggestDraft(ctx context.Context, in *suggestRequest) (*suggestionReply, error) {
	definition, notes, err := s.engine.Suggest(ctx, in.Body.Kind, in.Body.Sources)
	return &suggestionReply{suggestion{Definition: definition, Notes: listOf(notes)}}, err
}

type checkRequest struct {
	Monitor string `query:"monitor" pattern:"^[^\\x00\\x{FFFD}]*$" doc:"The monitor that it would replace."`
	RawBody []byte
}

type draftFault struct {
	Location string `json:"location" doc:"Its place in the definition, if it has one."`
	Message  string `json:"message"`
}

type draftOutline struct {
	Fault      *draftFault     `json:"fault,omitempty" doc:"The first reason why it would be refused."`
	Indicators []monitor.Label `json:"indicators" nullable:"false" doc:"As far as they can be told, even if it has a fault."`
	Headline   string          `json:"headline" doc:"The indicator that would stand for it."`
	Quick      bool            `json:"quick" doc:"Whether its preview has nothing to estimate."`
}

type outlineReply struct{ Body draftOutline }

func (s *server) checkDraft(ctx context.Context, in *checkRequest) (*outlineReply, error) {
	outline, err := s.engine.Outline(ctx, in.Monitor, in.RawBody)
	body := draftOutline{Indicators: listOf(outline.Labels), Headline: outline.Headline, Quick: outline.Quick}
	if f := outline.Fault; f != nil {
		body.Fault = &draftFault{Location: f.Field, Message: f.Message}
	}
	return &outlineReply{body}, err
}

type previewRequest struct {
	Monitor   string `query:"monitor" pattern:"^[^\\x00\\x{FFFD}]*$" doc:"The monitor that it would replace. If the model is the same, the values are those that it has published."`
	Indicator string `query:"indicator" doc:"The default is its headline."`
	RawBody   []byte
}

type draftPreview struct {
	Status    store.Status   `json:"status" enum:"waiting,running,ready,failed" doc:"running if it takes too long for a preview."`
	Reason    string         `json:"reason" doc:"Why it is not ready."`
	Warnings  []string       `json:"warnings" nullable:"false"`
	Indicator string         `json:"indicator,omitempty"`
	Figure    *figure.Figure `json:"figure,omitempty" doc:"The indicator's history with its thresholds, if it is ready."`
}

type previewReply struct{ Body draftPreview }

func (s *server) previewDraft(ctx context.Context, in *previewRequest) (*previewReply, error) {
	p, err := s.engine.Preview(ctx, in.Monitor, in.RawBody)
	if err != nil {
		return nil, err
	}
	body := draftPreview{Status: p.Status, Reason: p.Reason, Warnings: listOf(p.Warnings)}
	if p.Published == nil {
		return &previewReply{body}, nil
	}
	reporter, err := s.reporter(ctx, param.Known{})
	if err != nil {
		return nil, err
	}
	body.Figure, body.Indicator, err = reporter.Preview(ctx, p.Published, in.Indicator)
	return &previewReply{body}, err
}

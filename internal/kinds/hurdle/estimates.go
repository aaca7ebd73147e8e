package hurdle

import (
	"context"

	model "github.com/sysrisk/sysrisk/internal/models/hurdle"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// fit is an estimation that converged.
type fit struct {
	Estimates monitor.Estimates
	Summary   summary
	// Zero and Count are the terms of the two equations. A fit from before schema 5 has neither.
	Zero, Count []model.Term
}

type summary struct {
	McFadden     float64     `json:"mcfadden_r2"`
	From         series.Date `json:"estimated_from"`
	Through      series.Date `json:"estimated_through"`
	Periods      int         `json:"periods" doc:"Over all regions."`
	EventPeriods int         `json:"periods_with_events"`
	Events       int         `json:"events"`
	Dropped      []dropped   `json:"dropped" doc:"The covariates that stepwise elimination dropped."`
}

type estimateFacts struct {
	monitor.EstimatesFacts
	summary
}

type dropped struct {
	Equation string  `json:"equation"`
	Term     string  `json:"term"`
	PValue   float64 `json:"p_value"`
}

func describe(m *model.Model, span series.Span) *fit {
	f := &fit{
		Estimates: monitor.Estimates{LogLikelihood: m.LogLikelihood(), Stop: string(mle.Converged)},
		Summary:   summary{McFadden: m.McFadden(), From: span.From, Through: span.Through, Periods: m.Periods, EventPeriods: m.EventPeriods, Events: m.Events},
		Zero:      m.Zero.Terms,
		Count:     m.Count.Terms,
	}
	f.add("count", m.Count)
	f.add("zero", m.Zero)
	return f
}

// predictor returns as much of the model as predictions need.
func (f *fit) predictor() *model.Model {
	return &model.Model{Zero: model.Equation{Terms: f.Zero}, Count: model.Equation{Terms: f.Count}}
}

func (f *fit) add(name string, e model.Equation) {
	for _, t := range e.Terms {
		f.Estimates.Terms = append(f.Estimates.Terms, monitor.Estimate{Equation: name, Term: t.Name, Estimate: t.Estimate, StdError: t.StdError})
	}
	for _, t := range e.Dropped {
		f.Summary.Dropped = append(f.Summary.Dropped, dropped{name, t.Name, t.PValue()})
	}
}

func estimates(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	f, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	return f.Estimates.Table(rows.Fields(f.Summary)...), nil
}

package growth

import (
	"cmp"
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/models/density"
	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// edgePeriods is how many of the newest periods are stored apart from the past.
const edgePeriods = 4

// edge is the newest periods of the variables, and the dates of them all.
type edge struct {
	Calendar              calendar
	Variables             model.Variables
	TargetProvisionalFrom series.Date
}

// estimate is a model, with the date of the period that it counts positions from.
type estimate struct {
	model.Model
	// First is nil in the first release's, which count as their variables do.
	First *series.Date
}

// on returns the model with its positions on a calendar, which may start elsewhere
// than when it was fitted.
func (e *estimate) on(c calendar) *model.Model {
	if e.First != nil {
		e.Shift(c.position(*e.First))
		e.First = &c.First
	}
	return &e.Model
}

// fitted is an estimated model on the newest data: all that forecasts need.
type fitted struct {
	calendar
	*model.Forecaster
	definition *Definition
	model      *model.Model
	levels     backtest.Levels // nil without a correction

	// These are set when it is read.
	revision              *monitor.Revision
	targetProvisionalFrom series.Date
}

func (f *fitted) publishVariables(run *monitor.Run, targetProvisionalFrom series.Date) {
	v := f.Variables()
	part := func(from, to int) model.Variables {
		take := func(c sample.Column) sample.Column { return c.Slice(from, to) }
		return model.Variables{Target: take(v.Target), Predictors: sample.Map(v.Predictors, take), Factors: sample.Map(v.Factors, take)}
	}
	periods := len(v.Target.Values)
	split := max(0, periods-edgePeriods)
	pastDocument.Publish(run, new(part(0, split)))
	edgeDocument.Publish(run, &edge{f.calendar, part(split, periods), targetProvisionalFrom})
}

// readFitted returns the model as it was published.
func readFitted(ctx context.Context, p *monitor.Published) (*fitted, error) {
	m, modelErr := modelDocument.Read(ctx, p)
	levels, levelsErr := levelsDocument.Read(ctx, p)
	v, pastErr := pastDocument.Read(ctx, p)
	e, err := edgeDocument.Read(ctx, p)
	if err := cmp.Or(modelErr, levelsErr, pastErr, err); err != nil {
		return nil, err
	}
	extend := func(past, newest []sample.Column) {
		for j := range past {
			past[j].Values = append(past[j].Values, newest[j].Values...)
		}
	}
	v.Target.Values = slices.Concat(v.Target.Values, e.Variables.Target.Values)
	extend(v.Predictors, e.Variables.Predictors)
	extend(v.Factors, e.Variables.Factors)
	f := &fitted{
		calendar: e.Calendar, definition: p.Definition.(*Definition), model: m.on(e.Calendar), levels: valueOr(levels, nil),
		revision: p.Revision, targetProvisionalFrom: e.TargetProvisionalFrom,
	}
	f.Forecaster, err = f.model.Over(*v)
	return f, err
}

// serving makes a view of a function of the published model.
func serving(view func(*fitted, context.Context, monitor.Query) (*rows.Table, error)) func(context.Context, *monitor.Published, monitor.Query) (*rows.Table, error) {
	return func(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
		f, err := readFitted(ctx, p)
		if err != nil {
			return nil, err
		}
		return view(f, ctx, q)
	}
}

// forecast returns the percentiles from one of the origins, by horizon.
func (f *fitted) forecast(origin int) []density.Percentiles {
	forecast, _ := f.At(origin)
	if f.levels == nil {
		return forecast.Percentiles
	}
	return f.levels.Apply(forecast.Percentiles)
}

// forecastFacts go beside a table of forecasts from an origin.
type forecastFacts struct {
	Target      string           `json:"target"`
	Frequency   series.Frequency `json:"frequency"`
	Cumulative  bool             `json:"cumulative" doc:"Forecasts are of the target's mean up to each horizon."`
	Corrected   bool             `json:"corrected"`
	Origin      series.Date      `json:"origin" doc:"The period that is forecast from."`
	Provisional bool             `json:"provisional"`
}

func (f *fitted) about(origin int) forecastFacts {
	return forecastFacts{f.definition.Target.Label(), f.Frequency, f.model.Spec.Cumulative, f.levels != nil, f.date(origin), f.revision.Provisional(f.date(origin))}
}

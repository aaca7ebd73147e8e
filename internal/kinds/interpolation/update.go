package interpolation

import (
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/litterman"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	p, err := d.read(ctx, run.Data, d.likelierReading(ctx, run.Data))
	if err != nil {
		return nil, err
	}
	params, err := monitor.Estimator[litterman.Params]{
		Document: fitDocument,
		Job:      monitor.Job{Rule: d.Refit, Sample: panel.Sample(panel.ForFit(p.columns())), Shape: panel.Shape(p.grid.Calendar, p.target)},
		Fit: func(*litterman.Params) (*litterman.Params, error) {
			fitted, err := litterman.Fit(ctx, d.spec(), p.forFit())
			return fitted, d.explain(err, p)
		},
	}.Current(ctx, run)
	if err != nil {
		return nil, err
	}
	found, err := litterman.Interpolate(ctx, params, p.data)
	if err != nil {
		return nil, d.explain(err, p)
	}
	if err := d.warn(ctx, run, p, found); err != nil {
		return nil, err
	}
	result := panel.Support{Columns: p.columns()}.Result(run.Data, series.MinDate, p.rows(found, run.Today()))
	// Dates await the target, however late, for as long as the predictors alone lead them.
	result.ProvisionalFrom = min(result.ProvisionalFrom, p.grid.Date(firstLed(found)))
	return result, nil
}

// firstLed returns the position after the last that the target constrains.
func firstLed(found *litterman.Result) int {
	t := len(found.Constrained)
	for t > 0 && !found.Constrained[t-1] {
		t--
	}
	return t
}

func (p *dataset) rows(found *litterman.Result, today series.Date) (list []monitor.Row) {
	for t, value := range found.Values[:p.grid.Served(p.columns(), today)] {
		constrained := 0.0
		if found.Constrained[t] {
			constrained = 1
		}
		if !math.IsNaN(value) {
			list = append(list, monitor.Row{Date: p.grid.Date(t), Numbers: []float64{value, found.StdErrors[t], constrained}})
		}
	}
	return list
}

type estimatesFacts struct {
	monitor.EstimatesFacts
	monitor.BasisFacts
}

func estimates(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	fitted, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	return estimatesOf(fitted.Model).Table(fitted.Basis.Fields()...), nil
}

func estimatesOf(params litterman.Params) monitor.Estimates {
	e := monitor.Estimates{LogLikelihood: params.LogLikelihood, Stop: string(mle.Converged)}
	if params.AtBound {
		e.Stop += ", with rho on a bound"
	}
	for i, name := range params.Names {
		e.Terms = append(e.Terms, monitor.Estimate{Term: name, Estimate: params.Coefficients[i], StdError: params.StdErrors[i]})
	}
	e.Terms = append(e.Terms,
		monitor.Estimate{Term: "rho", Estimate: params.Rho, StdError: math.NaN()},
		monitor.Estimate{Term: "variance", Estimate: params.Variance, StdError: math.NaN()})
	return e
}

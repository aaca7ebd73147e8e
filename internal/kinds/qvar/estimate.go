package qvar

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/autoreg"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	model "github.com/sysrisk/sysrisk/internal/models/qvar"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// subsamplePaths add little noise to the bands beside that of the coefficients.
const subsamplePaths = 2000

// fit is what goes beside the coefficients, by equation.
type fit struct {
	Means [][]float64            // the least squares coefficients
	Bands []quantreg.Uncertainty // nil without a bootstrap
}

// estimate is a model, with the date of the period that it counts positions from.
type estimate struct {
	model.Model
	// First is nil in the first release's, which count as their history does.
	First *series.Date
}

// on returns the model with its positions on a grid, which may start elsewhere
// than when it was fitted.
func (e *estimate) on(grid panel.Grid) *model.Model {
	if e.First != nil {
		for i := range e.Rows {
			e.Rows[i] += grid.Position(*e.First)
		}
		e.First = new(grid.Date(0))
	}
	return &e.Model
}

// estimate fits the model if that is due, and takes up the one that is then in use.
func (f *fitted) estimate(ctx context.Context, run *monitor.Run, variables []panel.Column) error {
	variables = f.forFit(variables)
	err := run.Estimate(ctx, "fit", monitor.Job{Rule: f.Refit, Sample: panel.Sample(variables), Run: func(bool) ([]string, error) {
		columns := make([]sample.Column, len(variables))
		for i, c := range variables {
			columns[i] = f.Grid.Values(c)
		}
		warnings, err := f.fit(ctx, run, columns)
		return warnings, forecast.ByVariable(err, f.names())
	}})
	if err != nil {
		return err
	}
	e, err := modelDocument.Current(ctx, run)
	if err != nil {
		return err
	}
	f.model = e.on(f.Grid)
	return nil
}

// forFit keeps the periods in which every variable can be fitted. A variable that
// runs ahead of the others therefore brings no new estimation.
func (d *Definition) forFit(variables []panel.Column) []panel.Column {
	usable := panel.ForFit(variables)
	unusable := func(date series.Date) bool {
		late := d.EstimateThrough != nil && date > *d.EstimateThrough
		return late || slices.ContainsFunc(usable, func(c panel.Column) bool { return !c.Has(date) })
	}
	common := make([]panel.Column, len(usable))
	for i, c := range usable {
		common[i] = c.With(c.Without(unusable))
	}
	return common
}

// fit estimates the model, and all else that rests on the sample alone.
func (f *fitted) fit(ctx context.Context, run *monitor.Run, columns []sample.Column) (warnings []string, err error) {
	lags := int(f.Lags)
	if f.Lags == forecast.Auto {
		if lags, err = model.ChooseLags(columns, maxChosenLags); err != nil {
			return nil, fmt.Errorf("choosing the lags: %w", err)
		}
	}
	if f.model, err = model.Fit(columns, lags, f.grid()); err != nil {
		return nil, err
	}
	modelDocument.Publish(run, &estimate{Model: *f.model, First: new(f.Grid.Date(0))})
	if run.RowsOnly {
		return nil, nil
	}
	warnings = append(f.doubts(columns), f.shocksBeyondBounds()...)
	if err := f.assess(ctx, run, columns); err != nil {
		warnings = append(warnings, fmt.Sprintf("the estimates have no standard errors: %v", err))
	}
	if err := f.respond(ctx, run, columns); err != nil {
		warnings = append(warnings, fmt.Sprintf("the responses have no bands: %v", err))
	}
	return warnings, ctx.Err()
}

// assess publishes the fit, without its bands if the bootstrap fails.
func (f *fitted) assess(ctx context.Context, run *monitor.Run, columns []sample.Column) (err error) {
	var result fit
	r := f.Bootstrap.Model()
	progress := parallel.Progress(bootstrapping.Progress(run))
	for i, y := range columns {
		regressors := model.Regressors(columns, i, f.model.Lags)
		// The quantile regressions have accepted the same rows and regressors.
		mean, _ := autoreg.OLS(y, regressors)
		result.Means = append(result.Means, mean.Coefficients)
		if r.Draws > 0 && err == nil {
			var bands quantreg.Uncertainty
			bands, err = quantreg.Bootstrap(ctx, y, regressors, f.grid().Quantiles(), r, progress.Part(i, len(columns)))
			result.Bands = append(result.Bands, bands)
		}
	}
	if err != nil {
		result.Bands = nil
	}
	fitDocument.Publish(run, &result)
	return err
}

// respond publishes the responses, without their bands if subsampling fails.
func (f *fitted) respond(ctx context.Context, run *monitor.Run, columns []sample.Column) error {
	progress := responding.Progress(run)
	progress(0, 1)
	responses, err := f.model.Respond(ctx, f.model.Typical(), f.impulses(), f.simulation())
	if err == nil && f.Responses.Subsamples > 0 {
		s := model.Subsampling{Simulation: f.simulation(), Subsamples: f.Responses.Subsamples, Level: f.Responses.Level, Block: f.Responses.Block}
		s.Paths = subsamplePaths
		var bands []model.Band
		bands, err = f.model.Bands(ctx, columns, f.model.Typical(), f.impulses(), s, progress)
		for r, band := range bands {
			responses[r].Band = band
		}
	}
	responsesDocument.Publish(run, &responses)
	return err
}

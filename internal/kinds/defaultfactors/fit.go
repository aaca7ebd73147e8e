package defaultfactors

import (
	"context"

	model "github.com/sysrisk/sysrisk/internal/models/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
)

// fit is an estimation that converged.
type fit struct {
	Params     model.Params
	Estimates  monitor.Estimates
	Iterations int
	Warnings   []string
}

const persistenceTerm, shockTerm = "persistence", "shock_std_dev"

// currentFit returns the saved estimates, or new ones if those are due.
func (d *Definition) currentFit(ctx context.Context, run *monitor.Run, p *dataset) (*monitor.Fitted[fit], error) {
	data := p.data()
	estimator := monitor.Estimator[fit]{
		Document: fitDocument,
		Job:      monitor.Job{Rule: d.Refit, Sample: p.summaries(data)},
		Fit:      func(last *fit) (*fit, error) { return d.estimate(ctx, run, data, last) },
	}
	if _, err := estimator.Current(ctx, run); err != nil {
		return nil, err
	}
	return fitDocument.Current(ctx, run)
}

func (d *Definition) estimate(ctx context.Context, run *monitor.Run, data model.Data, last *fit) (*fit, error) {
	var start *model.Params
	if last != nil {
		start = &last.Params
	}
	e, err := model.Fit(ctx, data, start, monitor.Step{To: 1, Note: "estimating"}.Progress(run))
	if err != nil {
		return nil, err
	}
	return &fit{
		Params: e.Params, Iterations: e.Iterations, Warnings: e.Warnings,
		Estimates: monitor.Estimates{Terms: d.terms(data, e), LogLikelihood: e.LogLikelihood, Stop: string(mle.Converged)},
	}, nil
}

func (d *Definition) terms(data model.Data, e *model.Estimate) (terms []monitor.Estimate) {
	add := func(equation, term string, estimate, stdError float64) {
		terms = append(terms, monitor.Estimate{Equation: equation, Term: term, Estimate: estimate, StdError: stdError})
	}
	j := 0
	addMacro := func(equation string, inputs []monitor.Input) {
		for _, in := range inputs {
			add(equation, in.Label(), e.Params.Macro[j], e.StdErrors.Macro[j])
			j++
		}
	}
	addMacro("macro", d.Macro)
	for k, factor := range d.factorNames() {
		add(factor, persistenceTerm, e.Params.Persistence[k], e.StdErrors.Persistence[k])
		add(factor, shockTerm, e.Params.Shocks[k], e.StdErrors.Shocks[k])
		if k < len(d.Regions) {
			addMacro(factor, d.Regions[k].Macro)
		}
	}
	noiseTerm := "error_std_dev"
	if data.Autocorrelated {
		noiseTerm = "error_shock_std_dev"
		add("errors", persistenceTerm, e.Params.ErrorPersistence, e.StdErrors.ErrorPersistence)
	}
	for _, region := range data.Regions {
		for _, f := range region.Firms {
			if noise, estimated := e.Params.Noise[f.Name]; estimated {
				add(f.Name, noiseTerm, noise, e.StdErrors.Noise[f.Name])
			}
		}
	}
	return terms
}

func estimates(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	fitted, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	return fitted.Model.Estimates.SearchTable(fitted.Basis, fitted.Model.Iterations), nil
}

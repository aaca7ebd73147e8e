package defaultfactors

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	model "github.com/sysrisk/sysrisk/internal/models/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

const fitDocument monitor.Document[monitor.Fitted[fit]] = "default factors fit"

// fit is an estimation that converged. It is a stored format.
type fit struct {
	Params     model.Params
	Estimates  monitor.Estimates
	Iterations int
	Warnings   []string
	// Macro is the macro inputs as they were then.
	Macro []series.Series
}

const persistenceTerm, shockTerm = "persistence", "shock_std_dev"

func (d *Definition) current(ctx context.Context, run *monitor.Run, p *panel) (*fit, error) {
	kept, err := fitDocument.Previous(ctx, run)
	if err != nil {
		return nil, err
	}
	if kept != nil && d.Refit != "on_request" && kept.Model.reshaped(p) != "" {
		run.Refit = true
	}
	f, err := monitor.Estimator[fit]{Document: fitDocument, Rule: d.Refitting, Fit: func(last *fit) (*fit, error) {
		return d.estimate(ctx, run, p, last)
	}}.Current(ctx, run, p.summaries())
	if err != nil {
		return nil, err
	}
	if name := f.reshaped(p); name != "" {
		run.Warnf("the coefficient of %q is out of date, as its history has changed since it was estimated: ask for a refit", name)
	}
	return f, nil
}

// reshaped names a macro input whose history has changed its shape. A factor
// that was estimated anew may flip or turn with the same mean and variance,
// which the shared refit rule does not see.
func (f *fit) reshaped(p *panel) string {
	const alike = 0.98
	for j, then := range f.Macro {
		var before, now []float64
		for i, date := range then.Dates {
			if value := p.macro[j].At(date); !math.IsNaN(value) {
				before, now = append(before, then.Values[i]), append(now, value)
			}
		}
		if !(stat.Correlation(before, now, nil) > alike) {
			return p.macro[j].Name
		}
	}
	return ""
}

func (d *Definition) estimate(ctx context.Context, run *monitor.Run, p *panel, last *fit) (*fit, error) {
	var start *model.Params
	if last != nil {
		start = &last.Params
	}
	e, err := model.Fit(ctx, p.data, start, func(done, total int) { run.Progress(float64(done)/float64(total), "estimating") })
	if err != nil {
		return nil, err
	}
	f := &fit{
		Params: e.Params, Iterations: e.Iterations, Warnings: e.Warnings,
		Estimates: monitor.Estimates{Terms: d.terms(p, e), LogLikelihood: e.LogLikelihood, Stop: "converged"},
	}
	for _, c := range p.macro {
		f.Macro = append(f.Macro, c.Series)
	}
	return f, nil
}

func (d *Definition) terms(p *panel, e *model.Estimate) (terms []monitor.Estimate) {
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
		if add(factor, shockTerm, e.Params.Shocks[k], e.StdErrors.Shocks[k]); k < len(d.Regions) {
			addMacro(factor, d.Regions[k].Macro)
		}
	}
	for _, f := range p.firms {
		if noise, estimated := e.Params.Noise[f.Name]; estimated {
			add(f.Name, "error_std_dev", noise, e.StdErrors.Noise[f.Name])
		}
	}
	return terms
}

func estimates(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	fitted, err := fitDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	beside := append(fitted.Basis.Fields(), rows.Field{Name: "iterations", Value: rows.Number(float64(fitted.Model.Iterations))})
	return fitted.Model.Estimates.Table(beside...), nil
}

package credit

import (
	"context"
	"fmt"
	"math"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
)

// currentFit returns the saved estimates, or new ones if those are due.
func (d *Definition) currentFit(ctx context.Context, run *monitor.Run, p *dataset) (*monitor.Fitted[model.Estimate], error) {
	data, columns := p.forFit()
	estimator := monitor.Estimator[model.Estimate]{Document: fitDocument, Job: monitor.Job{Rule: d.Refit, Sample: panel.Sample(columns)}}
	estimator.Fit = func(last *model.Estimate) (*model.Estimate, error) {
		options := model.Options{
			Simulation: d.simulation(d.ImportanceDensity == Accelerated),
			Adapt:      d.ImportanceDensity != AtMode,
			Starts:     d.Starts,
			Progress:   estimating.Progress(run),
		}
		if last != nil {
			options.Start = &last.Model
		}
		return onlyConverged(model.Fit(ctx, d.spec(), data, options))
	}
	if _, err := estimator.Current(ctx, run); err != nil {
		return nil, err
	}
	return fitDocument.Current(ctx, run)
}

func onlyConverged(estimate *model.Estimate, err error) (*model.Estimate, error) {
	if err == nil && estimate.Stop != mle.Converged {
		return nil, fmt.Errorf("the estimation has %s, at iteration %d. To cure it, use fewer factors or effects, raise draws, or check that the macro series have no trend",
			estimate.Stop, estimate.Iterations)
	}
	return estimate, err
}

var (
	estimating = monitor.Step{From: 0, To: 0.8, Note: "estimating"}
	filtering  = monitor.Step{From: 0.8, To: 1, Note: "filtering"}
)

// fewDraws is the effective sample size below which simulation error shows.
const fewDraws = 20

func (d *Definition) warnOfEstimates(run *monitor.Run, estimate *model.Estimate, effective float64) {
	var bound, copied, undetermined []string
	for _, term := range estimate.Terms {
		switch {
		case term.OnBound && term.Equation == model.MacroEquation:
			copied = append(copied, term.Name)
		case term.OnBound:
			bound = append(bound, term.Name)
		case math.IsNaN(term.StdError):
			undetermined = append(undetermined, term.Name)
		}
	}
	if copied != nil && d.NoiseFloor <= model.LeastNoise {
		run.Warnf("these terms are on their bounds, so a factor copies one series: %s. Set noise_floor to 0.1, or use fewer macro factors", monitor.List(copied))
	}
	if bound != nil {
		run.Warnf("these terms are on their bounds, as happens when a series has a trend or a factor copies one series: %s", monitor.List(bound))
	}
	if undetermined != nil {
		run.Warnf("the data do not determine these terms, so use fewer factors or effects: %s", monitor.List(undetermined))
	}
	if estimate.Starts > 1 && estimate.Agreeing == 1 {
		run.Warnf("only one of %d searches reached this maximum of the likelihood, so there may be a higher one: raise starts, or use fewer factors", estimate.Starts)
	}
	effective = min(effective, estimate.Effective)
	if effective < fewDraws {
		remedy := "raise draws"
		if !estimate.Accelerated {
			remedy = "set importance_density to nais, or raise draws"
		}
		run.Warnf("the %d draws count as only %.0f, so the results carry simulation error: %s", estimate.Draws, effective, remedy)
	}
}

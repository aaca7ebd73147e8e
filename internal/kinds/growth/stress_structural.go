package growth

import (
	"context"
	"errors"
	"fmt"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/stresstest"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// structures has the test on the whole sample, and on those of resilience.
type structures struct{ Whole, Reference, Recent structure }

type structure struct {
	// Refusal says why there is nothing else.
	Refusal string
	Result  *stresstest.Structure
	// The sample, and the position of its start, from which the shocks count.
	From, Through series.Date
	Start         int
}

// structural runs the test with the lags and factors of the monitor's model. One
// that is refused leaves the monitor's forecasts standing.
func (u *update) structural(ctx context.Context, forFit dataset, spec model.Spec) error {
	const name = "structural"
	columns, err := panel.Read(ctx, u.run.Data, u.StressTests.Structural.Variables, u.Frequency)
	if waiting, ok := errors.AsType[*monitor.WaitingError](err); ok {
		refused := structure{Refusal: waiting.Reason}
		return u.refuse(ctx, name, "there is no structural test: "+waiting.Reason, func() {
			structuralDocument.Publish(u.run, &structures{refused, refused, refused})
		})
	}
	if err != nil {
		return err
	}
	observed := panel.ForFit(columns)
	job := monitor.Job{Rule: u.Refit, Sample: panel.Sample(slices.Concat(forFit.columns, observed)), Shape: fmt.Sprint(spec)}
	job.Run = func(bool) ([]string, error) {
		var all structures
		progress := identifying.Progress(u.run)
		progress(0, 3)
		all.Whole = u.identify(ctx, forFit, observed, spec, Subsample{})
		warnings := all.Whole.warnings("structural test")
		if r := u.StressTests.Structural.Resilience; r != nil {
			progress(1, 3)
			all.Reference = u.identify(ctx, forFit, observed, spec, r.Reference)
			progress(2, 3)
			all.Recent = u.identify(ctx, forFit, observed, spec, r.Recent)
			warnings = slices.Concat(warnings, all.Reference.warnings("reference sample for resilience"), all.Recent.warnings("recent sample for resilience"))
		}
		structuralDocument.Publish(u.run, &all)
		return warnings, ctx.Err()
	}
	return u.run.Estimate(ctx, name, job)
}

func (s structure) warnings(what string) []string {
	switch {
	case s.Refusal != "":
		return []string{fmt.Sprintf("there is no %s: %s", what, s.Refusal)}
	case s.Result.Radius >= 1:
		return []string{fmt.Sprintf("the factors' VAR of the %s is not stable, so its responses explode: difference the inputs that trend, or lengthen the sample", what)}
	}
	return nil
}

// identify runs the test on a part of the sample.
func (u *update) identify(ctx context.Context, f dataset, observed []panel.Column, spec model.Spec, part Subsample) structure {
	from := max(0, f.position(valueOr(part.From, f.First)))
	through := min(f.periods()-1, f.position(valueOr(part.Through, series.MaxDate)))
	if from > through {
		return structure{Refusal: fmt.Sprintf("it lies outside the data, which runs from %s to %s", f.First, f.date(f.periods()-1))}
	}
	data := f.data().Map(func(c sample.Column) sample.Column {
		return c.Slice(from, through+1)
	})
	variables := []sample.Column{data.Target}
	for _, c := range observed {
		variables = append(variables, sample.Column{Name: c.Name, Values: c.Dense(f.date(from), through-from+1)})
	}
	result, err := u.structureOf(ctx, data, variables, spec)
	if err != nil {
		return structure{Refusal: err.Error()}
	}
	return structure{Result: result, From: f.date(from), Through: f.date(through), Start: from}
}

// structureOf estimates the factors and the shortfalls on data alone.
func (u *update) structureOf(ctx context.Context, data model.Data, variables []sample.Column, spec model.Spec) (*stresstest.Structure, error) {
	forecaster, err := nextPeriod(ctx, data, spec)
	if err != nil {
		return nil, err
	}
	history := forecaster.History()
	for j, percent := range shortfallPercents {
		shortfall := sample.Column{Name: shortfallNames[j], Values: sample.Missing(len(data.Target.Values))}
		for _, past := range history {
			shortfall.Values[past.Origin] = past.Percentiles[0].Risk(percent, u.tail()).Shortfall
		}
		variables = append(variables, shortfall)
	}
	test, err := u.structuralSpec()
	if err != nil {
		return nil, err
	}
	test.Lags = spec.FactorLags
	return stresstest.Identify(ctx, forecaster.Variables().Factors, variables, test)
}

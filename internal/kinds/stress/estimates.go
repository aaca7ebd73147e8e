package stress

import (
	"context"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/stress"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
)

// report publishes the estimates behind the newest day, and warns of what they lack.
func (u *update) report(params *model.Params) {
	e := monitor.Estimates{LogLikelihood: math.NaN(), Stop: params.NoFactor}
	add := func(equation, term string, value float64) {
		e.Terms = append(e.Terms, monitor.Estimate{Equation: equation, Term: term, Estimate: value, StdError: math.NaN()})
	}
	for i, c := range u.Panel {
		j := slices.IndexFunc(params.Members, func(m model.Member) bool { return m.Component == i })
		if j < 0 {
			u.run.Warnf("component %q counts only in average_cdf: at the last estimation it was constant, or had under %d values", c.Name, model.FewestValues)
			continue
		}
		m := params.Members[j]
		add(c.Name, "mean", m.Mean)
		add(c.Name, "std_dev", m.StdDev)
		add(c.Name, "pca_cdf", m.OnRanks)
		add(c.Name, "pca_std", m.OnScores)
	}
	if f := params.Factor; f == nil {
		u.run.Warnf("dynamic_factor is missing: %s", params.NoFactor)
	} else {
		e.LogLikelihood = f.LogLikelihood
		e.Stop = string(f.Stop)
		for _, t := range f.Params.Terms() {
			add(t.Equation, t.Name, t.Estimate)
		}
		for _, warning := range f.Warnings {
			u.run.Warnf("dynamic_factor: %s", warning)
		}
	}
	estimatesDocument.Publish(u.run, &e)
}

type estimatesFacts struct {
	monitor.EstimatesFacts
	Form string `json:"form"`
}

func estimates(ctx context.Context, p *monitor.Published, _ monitor.Query) (*rows.Table, error) {
	e, err := estimatesDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	return e.Table(rows.Field{Name: "form", Value: rows.Text(p.Definition.(*Definition).Form)}), nil
}

package hurdle

import (
	"cmp"
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/attribution"
	model "github.com/sysrisk/sysrisk/internal/models/hurdle"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// covariates are those of the zero equation and then of the count equation, with
// one region's periods below another's.
type covariates struct {
	First   series.Date
	Periods int
	Values  [][]float64
}

func (p *pool) publishCovariates(run *monitor.Run) {
	c := &covariates{First: p.grid.Date(0), Periods: p.grid.Len}
	for _, column := range slices.Concat(p.data.Zero, p.data.Count) {
		c.Values = append(c.Values, column.Values)
	}
	covariatesDocument.Publish(run, c)
}

// Explained implements monitor.Explainer.
func (d *Definition) Explained() (indicators []string) {
	for _, r := range d.Regions {
		indicators = append(indicators, d.inRegion(probabilityName, r), d.inRegion(expectedName, r))
	}
	return indicators
}

// Moves implements monitor.Explainer. The covariates move together from their
// earlier values to their later ones. One that both equations have is one part.
func (d *Definition) Moves(ctx context.Context, p *monitor.Published, indicator string, from, to monitor.Row) (moves []monitor.Move, err error) {
	const steps = 256
	f, fitErr := fitDocument.Read(ctx, p)
	c, err := covariatesDocument.Read(ctx, p)
	if c == nil || fitErr != nil {
		return nil, cmp.Or(err, fitErr, fault.NotFoundf("these results are from a release that kept no covariates: recompute the monitor"))
	}
	explained := slices.Index(d.Explained(), indicator)
	region := d.Regions[explained/2]
	isProbability := explained%2 == 0
	names := slices.Concat(monitor.InputNames(region.Zero), monitor.InputNames(region.Count))
	parts := f.kept(isProbability)
	position := func(row monitor.Row) int {
		return explained/2*c.Periods + d.Frequency.Period(row.Date) - d.Frequency.Period(c.First)
	}
	columns := make([]sample.Column, len(names))
	data := model.Data{Zero: columns[:len(region.Zero)], Count: columns[len(region.Zero):]}
	m := f.predictor()
	shares := attribution.Split(len(parts), steps, func(weights []float64) float64 {
		for j, name := range names {
			weight := 0.0
			if part := slices.Index(parts, name); part >= 0 {
				weight = weights[part]
			}
			columns[j].Values = append(columns[j].Values[:0], attribution.Between(c.Values[j][position(from)], c.Values[j][position(to)], weight))
		}
		probability, expected := m.Predict(data, 0)
		if isProbability {
			return probability
		}
		return expected
	})
	for j, part := range parts {
		moves = append(moves, monitor.Move{Part: part, Group: part, Change: shares[j]})
	}
	return moves, nil
}

// kept names the covariates that the zero equation has kept, or either equation.
func (f *fit) kept(zeroOnly bool) (names []string) {
	terms := f.Zero
	if !zeroOnly {
		terms = slices.Concat(f.Zero, f.Count)
	}
	for _, t := range terms {
		if t.Name != model.Intercept && !slices.Contains(names, t.Name) {
			names = append(names, t.Name)
		}
	}
	return names
}

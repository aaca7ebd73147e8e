package growth

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

func structuralViews() []monitor.View {
	variable := monitor.Param{Name: "variable", Doc: "Picks one variable."}
	return []monitor.View{
		{
			Name: "responses", Summary: "Impulse responses", Params: []monitor.Param{{Name: "shock", Doc: "Picks one shock."}, variable},
			Reply: monitor.ReplyOf[responseRow, structuralFacts](), Serve: monitor.Serving(responses),
		},
		{
			Name: "variance-shares", Summary: "Each structural shock's share of the variance of forecast errors", Params: []monitor.Param{variable},
			Reply: monitor.ReplyOf[shareRow, structuralFacts](), Serve: monitor.Serving(varianceShares),
		},
		{
			Name: "resilience", Summary: "The change in cumulative responses to adverse shocks between two samples", Params: []monitor.Param{variable},
			Reply: monitor.ReplyOf[resilienceRow, resilienceFacts](), Serve: monitor.Serving(resilience),
		},
	}
}

func readStructures(ctx context.Context, p *monitor.Published) (*structures, error) {
	all, err := structuralDocument.Read(ctx, p)
	if all == nil {
		return nil, cmp.Or(err, fault.NotFoundf("there is no structural test: add %s to the definition", structuralField))
	}
	return all, nil
}

// readWhole returns the test on the whole sample, and the variables that a request names.
func readWhole(ctx context.Context, p *monitor.Published, q monitor.Query) (structure, []int, error) {
	all, err := readStructures(ctx, p)
	if err != nil {
		return structure{}, nil, err
	}
	variables, err := all.Whole.pick(q)
	return all.Whole, variables, err
}

// pick returns the variables that a request names, unless the test was refused.
func (s structure) pick(q monitor.Query) ([]int, error) {
	if s.Refusal != "" {
		return nil, fault.NotFoundf("there is no structural test: %s", s.Refusal)
	}
	var names []string
	for _, e := range s.Result.Variables {
		names = append(names, e.Name)
	}
	return forecast.Pick(q, "variable", names)
}

func (s structure) shockNames() []string { return numbered("shock%d", len(s.Result.Labels)) }

type structuralFacts struct {
	Labels    []string    `json:"labels" doc:"Of the shocks, by the signs of their responses."`
	Rotations int         `json:"rotations"`
	Accepted  int         `json:"accepted"`
	From      series.Date `json:"estimated_from"`
	Through   series.Date `json:"estimated_through"`
}

func (s structure) about(p *monitor.Published) structuralFacts {
	return structuralFacts{s.Result.Labels, p.Definition.(*Definition).StressTests.Structural.Rotations, s.Result.Accepted, s.From, s.Through}
}

type responseRow struct {
	Shock      string   `json:"shock"`
	Label      string   `json:"label"`
	Variable   string   `json:"variable"`
	Horizon    int      `json:"horizon"`
	Response   float64  `json:"response" doc:"To a shock of one standard deviation. es05 to es20 are losses."`
	Lower      *float64 `json:"lower" doc:"Of 90% of the accepted rotations."`
	Upper      *float64 `json:"upper"`
	Cumulative float64  `json:"cumulative"`
	Baseline   float64  `json:"baseline"`
	Scenario   float64  `json:"scenario"`
}

func responses(ctx context.Context, p *monitor.Published, q monitor.Query) (list []responseRow, facts structuralFacts, err error) {
	s, variables, err := readWhole(ctx, p, q)
	if err != nil {
		return nil, facts, err
	}
	names := s.shockNames()
	shocks, err := forecast.Pick(q, "shock", names)
	if err != nil {
		return nil, facts, err
	}
	for _, j := range shocks {
		for _, i := range variables {
			e := s.Result.Variables[i]
			sum := 0.0
			for h, response := range e.Responses[j] {
				sum += response
				row := responseRow{names[j], s.Result.Labels[j], e.Name, h, response, nil, nil, sum, e.Mean, e.Mean + response}
				if e.Lower != nil {
					row.Lower = &e.Lower[j][h]
					row.Upper = &e.Upper[j][h]
				}
				list = append(list, row)
			}
		}
	}
	return list, s.about(p), nil
}

type shareRow struct {
	Variable string  `json:"variable"`
	Horizon  int     `json:"horizon"`
	Shock    string  `json:"shock"`
	Label    string  `json:"label"`
	Share    float64 `json:"share"`
}

func varianceShares(ctx context.Context, p *monitor.Published, q monitor.Query) (list []shareRow, facts structuralFacts, err error) {
	s, variables, err := readWhole(ctx, p, q)
	if err != nil {
		return nil, facts, err
	}
	names := append(s.shockNames(), "own")
	labels := slices.Concat(s.Result.Labels, []string{"idiosyncratic"})
	for _, i := range variables {
		e := &s.Result.Variables[i]
		for h := range e.Own {
			for j, share := range e.Shares(h) {
				list = append(list, shareRow{e.Name, h, names[j], labels[j], share})
			}
		}
	}
	return list, s.about(p), nil
}

type resilienceRow struct {
	Variable       string   `json:"variable"`
	Shock          string   `json:"shock" doc:"worst stands for the mix of shocks with the largest response."`
	Reference      float64  `json:"reference"`
	Recent         float64  `json:"recent"`
	Difference     float64  `json:"difference"`
	ReferenceLabel *string  `json:"reference_label"`
	RecentLabel    *string  `json:"recent_label"`
	Likeness       *float64 `json:"likeness" doc:"The size of the correlation between the two samples' versions of the shock."`
}

type resilienceFacts struct {
	Horizons         int         `json:"horizons" doc:"The last horizon that is summed."`
	ReferenceFrom    series.Date `json:"reference_from"`
	ReferenceThrough series.Date `json:"reference_through"`
	RecentFrom       series.Date `json:"recent_from"`
	RecentThrough    series.Date `json:"recent_through"`
}

func resilience(ctx context.Context, p *monitor.Published, q monitor.Query) (list []resilienceRow, facts resilienceFacts, err error) {
	all, err := readStructures(ctx, p)
	if err != nil {
		return nil, facts, err
	}
	if p.Definition.(*Definition).StressTests.Structural.Resilience == nil {
		return nil, facts, fault.NotFoundf("there are no samples to compare: add %s.resilience to the definition", structuralField)
	}
	a, b := all.Reference, all.Recent
	variables, referenceErr := a.pick(q)
	if _, err := b.pick(q); cmp.Or(referenceErr, err) != nil {
		return nil, facts, cmp.Or(referenceErr, err)
	}
	for _, i := range variables {
		name := a.Result.Variables[i].Name
		reference := a.Result.Adverse(i)
		recent := b.Result.Adverse(i)
		for j, shock := range a.shockNames() {
			list = append(list, resilienceRow{name, shock, reference[j], recent[j], recent[j] - reference[j], &a.Result.Labels[j], &b.Result.Labels[j], likeness(a, b, j)})
		}
		before := a.Result.Worst(i)
		after := b.Result.Worst(i)
		list = append(list, resilienceRow{Variable: name, Shock: "worst", Reference: before, Recent: after, Difference: after - before})
	}
	return list, resilienceFacts{len(a.Result.Variables[0].Own) - 1, a.From, a.Through, b.From, b.Through}, nil
}

// likeness is the size of the correlation between two samples' versions of a
// shock, or nil if they have too few periods in common to tell.
func likeness(a, b structure, shock int) *float64 {
	const least = 12
	var x, y []float64
	other := b.Result.Shocks[shock]
	for t, value := range a.Result.Shocks[shock] {
		if at := t + a.Start - b.Start; at >= 0 && at < len(other) && !math.IsNaN(value+other[at]) {
			x = append(x, value)
			y = append(y, other[at])
		}
	}
	if len(x) < least {
		return nil
	}
	return new(math.Abs(stat.Correlation(x, y, nil)))
}

package growth

import (
	"context"
	"fmt"
	"math"
	"net/url"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// replayFigures are those of the reduced-form test. Its shortfalls are losses, and
// are drawn with the target's own sign.
func replayFigures() []monitor.Figure {
	declared := func(s *monitor.Subject) bool { return definitionOf(s).StressTests.ReducedForm != nil }
	tail := monitor.Control{
		Name: "quantile", Label: "Tail", Type: monitor.ChoiceControl, Doc: "The default is 0.05.",
		Options: monitor.FixedOptions(forecast.QuantileOptions("Lowest %d%%", shortfallPercents...)...),
	}
	other := monitor.Control{Name: "other_origin", Label: "Beside that from", Type: monitor.DateControl, Doc: "A second origin. The default is the period before the first."}
	return []monitor.Figure{
		{Name: "stress-deviation", Title: "Stress test: would past shocks do more harm now?", Dated: true, Applies: declared, Draw: drawDeviations},
		{
			Name: "replay", Title: "Stress test by date", Dated: true, Half: true, Applies: declared,
			Controls: []monitor.Control{forecast.OriginControl, tail}, Draw: drawing((*fitted).drawReplay),
		},
		{
			Name: "replay-average", Title: "Stress test by percentile", Half: true, Applies: declared,
			Controls: []monitor.Control{forecast.OriginControl, other}, Draw: drawing((*fitted).drawReplayAverage),
		},
	}
}

// stressedWhen says which forecast the reduced-form test stresses.
func stressedWhen(s *monitor.Subject) string {
	d := definitionOf(s)
	if d.replayHorizon() == 0 {
		return "in the " + figure.Noun(s.Frequency) + " itself"
	}
	return d.outlook(s.Input, d.replayHorizon()).When()
}

func drawDeviations(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	label, _ := s.Shown(deviationNames[0])
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s in the lowest outcomes under past shocks, against its history, %s", s.Input(definitionOf(s).Target).Text, stressedWhen(s)),
		Reading:  label.Reading,
		Notes:    []string{"Every date uses the coefficients and the shocks of the whole sample."},
	}
	return addTails(ctx, f, s, q, deviationNames)
}

func (f *fitted) drawReplay(s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, facts, err := f.underEachShock(q)
	if err != nil {
		return nil, err
	}
	if len(list) == 0 {
		return nil, fault.NotFoundf("there are no shocks on these dates: widen from and to")
	}
	var dates []series.Date
	for _, row := range list {
		dates = append(dates, row.Date)
	}
	o := f.definition.outlook(s.Input, facts.Horizon)
	c := figure.Over(s.Calendar(), dates)
	c.History = true
	c.Unit = o.Target.Units
	c.AddLine("This forecast under that date's shocks", figure.Column(list, func(r datedReplayRow) float64 { return -r.Stressed }))
	c.AddLine("As it was at that date", figure.Column(list, func(r datedReplayRow) float64 { return -r.Historical }))
	c.Levels = []figure.Level{{Label: "Without a shock", Value: -list[0].Baseline}}
	c.AddZeroIfNear()
	c.ShowGaps(s.Calendar())
	tail := o.Tail(int(math.Round(100 * list[0].Quantile)))
	drawn := &figure.Figure{
		Subtitle: fmt.Sprintf("%s in the %s of outcomes, %s, from %s", o.Target.Text, tail, stressedWhen(s), s.Period(facts.Origin)),
		Reading:  "Where the first line is below the second, that date's shocks would do more harm now than they did then.",
	}
	return drawn.Add(figure.Part{Chart: c}), nil
}

func (f *fitted) drawReplayAverage(s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, facts, err := f.overAllShocks(q)
	if err != nil {
		return nil, err
	}
	target := s.Input(f.definition.Target)
	c := &figure.Chart{
		X: figure.Column(list, func(r replayRow) float64 { return math.Round(100 * r.Quantile) }), XLabel: "Lowest % of outcomes",
		Unit: target.ChangeUnits(), Levels: []figure.Level{figure.Zero}, Resting: new(shortfallPercents[0] - 1),
	}
	add := func(list []replayRow, origin series.Date) {
		c.AddLine("From "+s.Period(origin), figure.Column(list, func(r replayRow) float64 { return -r.Deviation }))
	}
	add(list, facts.Origin)
	other, err := q.Date("other_origin", f.Frequency.Add(facts.Origin, -1))
	if err != nil {
		return nil, err
	}
	before, beforeFacts, err := f.overAllShocks(monitor.Query{Values: url.Values{"origin": {other.String()}}})
	switch {
	case err == nil:
		add(before, beforeFacts.Origin)
	case q.Get("other_origin") != "":
		return nil, err
	}
	drawn := &figure.Figure{
		Subtitle: fmt.Sprintf("%s under past shocks, against its history, %s", target.Text, stressedWhen(s)),
		Reading:  "The average over all past shocks. Below zero, they would now do more harm than they did. The left end is the lowest outcomes.",
	}
	return drawn.Add(figure.Part{Chart: c}), nil
}

package monitor

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

// MoveDescriber is an [Explainer] that adds to the figure of a change, as a CISS does its raw quotes.
type MoveDescriber interface {
	DescribeMoves(ctx context.Context, s *Subject, e *Explanation, f *figure.Figure) error
}

// PartLabeller is an [Explainer] whose parts or groups have names that people should be spared.
type PartLabeller interface {
	// PartLabel returns the words for one, or the name itself.
	PartLabel(input InputLabels, name string) string
}

// inWords returns the moves under their labels.
func (s *Subject) inWords(moves []Move) []Move {
	labeller, ok := s.Definition.(PartLabeller)
	if !ok {
		return moves
	}
	worded := slices.Clone(moves)
	groups := map[string]string{}
	for i, move := range moves {
		group := labeller.PartLabel(s.Input, move.Group)
		// Two series can have one title, and must stay two bars.
		if other, taken := groups[group]; taken && other != move.Group {
			return moves
		}
		groups[group] = move.Group
		worded[i].Group = group
		worded[i].Part = labeller.PartLabel(s.Input, move.Part)
	}
	return worded
}

// ChangeFigure ranks the parts of an indicator's change between two dates.
func ChangeFigure() Figure {
	explained := func(s *Subject) []string {
		if explainer, ok := s.Definition.(Explainer); ok {
			return explainer.Explained()
		}
		return nil
	}
	return Figure{
		Name: "change", Title: "What moved it", Briefed: true,
		Applies: func(s *Subject) bool { return len(explained(s)) > 0 },
		Controls: []Control{
			{
				Name: "indicator", Label: "Indicator", Type: ChoiceControl, Doc: "The default is the monitor's headline.",
				Options: func(s *Subject) []Option { return s.IndicatorOptions(explained(s)) },
				Default: func(s *Subject) string { return explained(s)[max(slices.Index(explained(s), s.Headline), 0)] },
			},
			{Name: "from", Label: "From", Type: DateControl, Doc: "The default is the period before to, or a week before for daily values."},
			{Name: "to", Label: "To", Type: DateControl, Doc: "The default is the newest date."},
		},
		Draw: drawChange,
	}
}

func drawChange(ctx context.Context, s *Subject, q Query) (*figure.Figure, error) {
	usual := series.Never
	if s.Frequency == series.Daily {
		usual = min(q.Span.Through, s.LastDate) - 7
	}
	from, err := q.Date("from", usual)
	if err != nil {
		return nil, err
	}
	e, err := Explain(ctx, s.Published, q.Get("indicator"), from, q.Span.Through)
	if err != nil {
		return nil, err
	}
	label, factor := s.Shown(e.Indicator)
	moves := s.inWords(e.Moves)
	f := &figure.Figure{
		Subtitle: s.movedBetween(label, e),
		Reading:  "The bars add up to the change. Those to the right raised it, and those to the left lowered it.",
	}
	f.Add(figure.Part{Text: s.Movement(e)})
	if groups := byGroup(moves); len(groups) < len(e.Moves) {
		f.Add(figure.Part{Heading: "By group", Small: true, Bars: moveBars(groups, label, factor)})
		f.Add(figure.Part{Heading: "By part", Small: true, Bars: moveBars(moves, label, factor)})
	} else if len(e.Moves) > 0 {
		f.Add(figure.Part{Bars: moveBars(moves, label, factor)})
	}
	if describer, ok := s.Definition.(MoveDescriber); ok {
		err = describer.DescribeMoves(ctx, s, e, f)
	}
	return f, err
}

// movedBetween names what changed, and the two rows.
func (s *Subject) movedBetween(label Label, e *Explanation) string {
	switch {
	case label.Ahead > 0:
		return fmt.Sprintf("%s: the forecast from %s against that from %s", label.Text, s.Period(e.To), s.Period(e.From))
	case s.Frequency.Finer(label.Frequency):
		return fmt.Sprintf("%s, from %s to %s", label.Text, label.Period(s.Calendar(), e.From), label.Period(s.Calendar(), e.To))
	}
	return fmt.Sprintf("%s, from %s to %s", label.Text, s.Period(e.From), s.Period(e.To))
}

// Movement says in a sentence how an indicator changed, and what moved it most.
func (s *Subject) Movement(e *Explanation) string {
	label, factor := s.Shown(e.Indicator)
	change := factor * (e.After - e.Before)
	before, after := figure.Apart(factor*e.Before, factor*e.After)
	if change == 0 {
		return fmt.Sprintf("It stayed at %s.", figure.WithUnits(after, label.Units))
	}
	verb := "rose"
	if change < 0 {
		verb = "fell"
	}
	text := fmt.Sprintf("It %s by %s, from %s to %s.", verb, figure.Number(math.Abs(change)), before, figure.WithUnits(after, label.Units))
	for _, group := range byGroup(s.inWords(e.Moves)) {
		if factor*group.Change*change > 0 {
			return text + fmt.Sprintf(" The largest part of that was %s (%s).", group.Part, figure.Signed(factor*group.Change))
		}
	}
	return text
}

// GroupBars ranks the groups of some moves in the value that a label describes.
func GroupBars(moves []Move, label Label) *figure.Bars { return moveBars(byGroup(moves), label, 1) }

func moveBars(moves []Move, label Label, factor float64) *figure.Bars {
	var names []string
	for _, move := range moves {
		names = append(names, move.Part)
	}
	bars := RankedBars(names, "Change", figure.Column(moves, func(move Move) float64 { return factor * move.Change }))
	bars.Unit = label.ChangeUnits()
	bars.Signed = true
	return bars
}

// MostBars fit on a page.
const MostBars = 20

// RankedBars draws values that add up, in their order. It gathers the last of too many into one bar.
func RankedBars(names []string, label string, values figure.Values) *figure.Bars {
	if last := MostBars - 1; len(names) > MostBars {
		rest := 0.0
		for _, value := range values[last:] {
			rest += value
		}
		names = append(names[:last:last], fmt.Sprintf("the other %d", len(names)-last))
		values = append(values[:last:last], rest)
	}
	return &figure.Bars{Names: names, Layers: []figure.Layer{{Label: label, Values: values, Colour: figure.Nth(0)}}}
}

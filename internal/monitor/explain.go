package monitor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Explainer is a definition that can split the change of some of its indicators
// into parts. Its kind serves [ChangeView].
type Explainer interface {
	// Explained names those indicators, the headline first.
	Explained() []string
	// Moves returns the parts of one's change between two published rows. They add
	// up to it.
	Moves(ctx context.Context, p *Published, indicator string, from, to Row) ([]Move, error)
}

// Move is one part of an indicator's change.
type Move struct {
	Part string `json:"part"`
	// Group gathers parts, as a segment does components. It is the part's own name
	// where there is none.
	Group  string  `json:"group"`
	Change float64 `json:"change"`
}

// Explanation is an indicator's change between two rows.
type Explanation struct {
	Indicator     string
	From, To      series.Date
	Before, After float64
	// Moves has the largest first.
	Moves []Move
}

// Largest returns the few moves that a sentence names. None is zero, or too large to write.
func (e *Explanation) Largest() (moves []Move) {
	const most = 3
	for _, move := range e.Moves {
		if move.Change != 0 && figure.IsNumber(move.Change) && len(moves) < most {
			moves = append(moves, move)
		}
	}
	return moves
}

// Explains reports whether [Explain] can split the change of an indicator.
func Explains(d Definition, indicator string) bool {
	explainer, ok := d.(Explainer)
	return ok && slices.Contains(explainer.Explained(), indicator)
}

// Explain splits the change of an indicator between its newest values up to two
// dates. With series.Never for from, it starts at the value before the later one.
func Explain(ctx context.Context, p *Published, indicator string, from, to series.Date) (*Explanation, error) {
	if !Explains(p.Definition, indicator) {
		return nil, fault.Invalidf("indicator", "the change of %q can't be split into parts", indicator)
	}
	position, err := Layout{Indicators: p.Indicators}.Find("indicator", indicator)
	if err != nil {
		return nil, err
	}
	later, err := p.valuedRow(ctx, position, "to", min(to, p.ProjectedFrom(indicator)-1))
	if err != nil {
		return nil, err
	}
	if from == series.Never {
		from = later.Date - 1
	}
	earlier, err := p.valuedRow(ctx, position, "from", min(from, later.Date))
	if err != nil {
		return nil, err
	}
	moves, err := p.Definition.(Explainer).Moves(ctx, p, indicator, earlier, later)
	if err != nil {
		return nil, err
	}
	return &Explanation{
		Indicator: indicator, From: earlier.Date, To: later.Date,
		Before: earlier.Numbers[position], After: later.Numbers[position], Moves: largestFirst(moves),
	}, nil
}

func largestFirst(moves []Move) []Move {
	slices.SortStableFunc(moves, func(a, b Move) int { return cmp.Compare(math.Abs(b.Change), math.Abs(a.Change)) })
	return moves
}

// RowUpTo returns the newest row up to a date in which an indicator has a value, or a
// fault about field.
func (p *Published) RowUpTo(ctx context.Context, indicator, field string, upTo series.Date) (Row, error) {
	position, err := Layout{Indicators: p.Indicators}.Find("indicator", indicator)
	if err != nil {
		return Row{}, err
	}
	return p.valuedRow(ctx, position, field, upTo)
}

// valuedRow returns the newest row up to a date in which an indicator has a value,
// or a fault about field.
func (p *Published) valuedRow(ctx context.Context, position int, field string, upTo series.Date) (Row, error) {
	upTo = min(upTo, p.LastDate)
	row, err := p.LastRow(ctx, upTo, 0, len(p.Indicators), func(row Row) bool { return !math.IsNaN(row.Numbers[position]) })
	if row == nil {
		return Row{}, cmp.Or(err, fault.Invalidf(field, "%q has no value up to %s: give a later date", p.Indicators[position], upTo))
	}
	return *row, nil
}

// WithRest adds a part for what the moves leave of a change, unless that is only rounding.
func WithRest(moves []Move, part string, change float64) []Move {
	const rounding = 1e-12
	rest := change
	size := math.Abs(change)
	for _, move := range moves {
		rest -= move.Change
		size += math.Abs(move.Change)
	}
	if math.Abs(rest) <= rounding*size {
		return moves
	}
	return append(moves, Move{Part: part, Group: part, Change: rest})
}

// ChangeView serves the explanations of a kind whose definition is an [Explainer].
func ChangeView() View {
	return View{
		Name: "change", Summary: "The parts of an indicator's change between two dates, largest first", Dated: true, Serve: serveChange,
		Reply: ReplyOf[Move, changeTotals](),
		Params: []Param{
			{Name: "indicator", Doc: "The default is the monitor's headline."},
			{Name: "by", Doc: "part, the default, or group: a CISS's segments, for one."},
		},
	}
}

func serveChange(ctx context.Context, p *Published, q Query) (*rows.Table, error) {
	explained := p.Definition.(Explainer).Explained()
	if len(explained) == 0 {
		return nil, fault.NotFoundf("the monitor has no indicator whose change can be split into parts")
	}
	indicator, indicatorErr := q.Choice("indicator", explained...)
	by, byErr := q.Choice("by", "part", "group")
	from, fromErr := q.Date("from", series.Never)
	if err := cmp.Or(indicatorErr, byErr, fromErr); err != nil {
		return nil, err
	}
	e, err := Explain(ctx, p, indicator, from, q.Span.Through)
	if err != nil {
		return nil, err
	}
	if by == "group" {
		e.Moves = byGroup(e.Moves)
	}
	return TableOf(e.Moves, changeTotals{e.Indicator, e.From, e.To, e.Before, e.After, e.After - e.Before, p.Provisional(e.To)}, nil)
}

type changeTotals struct {
	Indicator   string      `json:"indicator"`
	From        series.Date `json:"from"`
	To          series.Date `json:"to"`
	Before      float64     `json:"before"`
	After       float64     `json:"after"`
	Change      float64     `json:"change"`
	Provisional bool        `json:"provisional"`
}

func byGroup(moves []Move) (groups []Move) {
	for _, move := range moves {
		at := slices.IndexFunc(groups, func(group Move) bool { return group.Group == move.Group })
		if at < 0 {
			at = len(groups)
			groups = append(groups, Move{Part: move.Group, Group: move.Group})
		}
		groups[at].Change += move.Change
	}
	return largestFirst(groups)
}

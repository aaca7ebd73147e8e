package connectedness

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func figures() []monitor.Figure {
	controls := []monitor.Control{
		{
			Name: "sample", Label: "Sample", Type: monitor.ChoiceControl, Shared: true, Doc: "window, the default, or whole.",
			Options: monitor.FixedOptions(monitor.Option{Value: "window", Label: "Rolling window"}, monitor.Option{Value: "whole", Label: "Whole sample"}),
		},
		{Name: "date", Label: "Window up to", Type: monitor.DateControl, Shared: true, Doc: "The last window of each month has a table. The default is the newest."},
	}
	return []monitor.Figure{
		{Name: "history", Title: "Total connectedness", Dated: true, Briefed: true, Draw: drawTotal},
		{Name: "network", Title: "Who sends to whom", Half: true, Briefed: true, Controls: controls, Draw: ofTable(drawNetwork)},
		{Name: "senders", Title: "Senders and receivers", Half: true, Controls: controls, Draw: ofTable(drawSenders)},
		{Name: "spillovers", Title: "The spillover table", Controls: controls, Draw: ofTable(drawTable)},
		{Name: "net", Title: "Net spillovers", Dated: true, Draw: drawNets},
		monitor.ChangeFigure(),
	}
}

func drawTotal(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	f, err := s.DrawIndicators(ctx, q.Span, total)
	if err != nil {
		return nil, err
	}
	d := s.Definition.(*Definition)
	f.Subtitle = fmt.Sprintf("Among %d inputs, over the last %s", len(d.Inputs), figure.Count(d.Window, figure.Noun(d.Frequency)))
	f.Notes = append(f.Notes, "A large shock stays in the total until it leaves the window, and then makes it drop for no new reason.")
	f.Parts[0].Chart.Picks = "date"
	return f, nil
}

// mostShown inputs fit in a table, on a circle or in small charts.
const mostShown = 24

// largest returns the positions of at most mostShown of n inputs, in their own order.
func largest(n int, size func(input int) float64) []int {
	inputs := sample.Positions(n)
	slices.SortStableFunc(inputs, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	return slices.Sorted(slices.Values(inputs[:min(n, mostShown)]))
}

func noteCut(f *figure.Figure, n int, which string) {
	if n > mostShown {
		f.Notes = append(f.Notes, fmt.Sprintf("Of the %d inputs, it shows the %d %s.", n, mostShown, which))
	}
}

func drawNets(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	d := s.Definition.(*Definition)
	nets := s.Indicators[d.position(net, 0):d.position(to, 0)]
	h, err := s.History(ctx, q.Span, nets...)
	if err != nil {
		return nil, err
	}
	f := &figure.Figure{Subtitle: "What each input sends, less what it receives, in each window", Reading: "Above zero an input is a source of shocks, and below zero it follows the others."}
	sizes := make([]float64, len(nets))
	for i, name := range nets {
		if values := h.Served(name); len(values) > 0 {
			sizes[i] = math.Abs(values[len(values)-1])
		}
	}
	for _, i := range largest(len(nets), func(i int) float64 { return sizes[i] }) {
		chart := h.Chart(nets[i])
		chart.AddZero()
		f.Add(figure.Part{Heading: d.Inputs[i].Label(), Small: true, Chart: chart})
	}
	noteCut(f, len(nets), "whose last values are furthest from zero")
	return f, nil
}

// ofTable makes a figure of the table that the controls pick.
func ofTable(draw func(names []string, table *datedTable) *figure.Figure) func(context.Context, *monitor.Subject, monitor.Query) (*figure.Figure, error) {
	return func(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
		// The page keeps its date while the reader looks at the whole sample.
		if q.Get("sample") == "whole" {
			q.Del("date")
		}
		table, _, err := tableFor(ctx, s.Published, q)
		if err != nil {
			return nil, err
		}
		f := draw(s.Definition.(*Definition).names(), table)
		f.Subtitle = fmt.Sprintf("%s to %s, with a total of %s%%",
			figure.Capital(figure.Period(s.Calendar(), table.Periods.From)), s.Period(table.Periods.Through), figure.Fixed(table.Total, 1))
		return f, nil
	}
}

var (
	senders   = figure.Key{Label: "Sends more than it receives", Colour: figure.Nth(3)}
	receivers = figure.Key{Label: "Receives more than it sends", Colour: figure.Nth(0)}
)

// mostLinks arrows can be told apart.
const mostLinks = 30

func drawNetwork(names []string, table *datedTable) *figure.Figure {
	network := &figure.Network{Unit: points, Keys: []figure.Key{senders, receivers}, Links: []figure.Link{}}
	nodes := map[string]int{}
	for _, i := range largest(len(names), func(i int) float64 { return math.Abs(table.Net(i)) }) {
		node := figure.Node{Name: names[i], Size: table.To[i], Colour: receivers.Colour}
		if table.Net(i) > 0 {
			node.Colour = senders.Colour
		}
		nodes[node.Name] = len(network.Nodes)
		network.Nodes = append(network.Nodes, node)
	}
	f := &figure.Figure{
		Reading: "An arrow points from the one of a pair that sends more to the other, and is wider the larger the difference. " +
			"A circle's area is all that its input sends. This shows who moves first or with whom, not what causes it.",
	}
	noteCut(f, len(names), "with the largest net positions")
	for _, p := range pairsOf(names, table.Shares) {
		sender, senderShown := nodes[p.Sender]
		receiver, receiverShown := nodes[p.Receiver]
		if !senderShown || !receiverShown || p.Net == 0 {
			continue
		}
		if len(network.Links) == mostLinks {
			f.Notes = append(f.Notes, fmt.Sprintf("Only the %d widest arrows are drawn.", mostLinks))
			break
		}
		network.Links = append(network.Links, figure.Link{From: sender, To: receiver, Weight: p.Net})
	}
	return f.Add(figure.Part{Network: network})
}

func drawSenders(names []string, table *datedTable) *figure.Figure {
	inputs := largest(len(names), func(i int) float64 { return math.Abs(table.Net(i)) })
	slices.SortStableFunc(inputs, func(a, b int) int { return cmp.Compare(table.Net(b), table.Net(a)) })
	bars := &figure.Bars{
		Names: pick(names, inputs), Unit: points, Signed: true,
		Layers: []figure.Layer{{Label: "Net spillover", Values: figure.Column(inputs, table.Net), Colour: figure.Nth(0)}},
	}
	f := &figure.Figure{Reading: "Each bar is what an input sends to the others, less what it receives from them. Those to the right lead, and those to the left follow."}
	noteCut(f, len(names), "with the largest net positions")
	return f.Add(figure.Part{Bars: bars})
}

func drawTable(names []string, table *datedTable) *figure.Figure {
	inputs := largest(len(names), func(i int) float64 { return table.To[i] })
	highest := math.SmallestNonzeroFloat64
	for _, p := range pairsOf(names, table.Shares) {
		highest = max(highest, p.Sent)
	}
	grid := &figure.Grid{
		Rows: pick(names, inputs), Columns: pick(names, inputs), Decimals: 1,
		Scales: []figure.Scale{{Label: "Share from another input, %", High: highest, Warm: true}},
	}
	margins := figure.NewTable("Input", "From others, %", "To others", "Net")
	for row, i := range inputs {
		shares := figure.Values(pick(table.Shares[i], inputs))
		heat := figure.Column(shares, func(share float64) float64 { return 0.5 + 0.5*share/highest })
		heat[row] = math.NaN()
		grid.Values = append(grid.Values, shares)
		grid.Heat = append(grid.Heat, heat)
		margins.Add(figure.TextCell(names[i]), figure.NumberCell(table.From[i]), figure.NumberCell(table.To[i]), figure.SignedCell(table.Net(i)))
	}
	f := &figure.Figure{
		Reading: "A row receives and a column sends: each cell is the percentage of the row's forecast error variance that comes from shocks to the column. " +
			"The diagonal is each input's own share, and a whole row adds up to 100.",
	}
	noteCut(f, len(names), "that send most")
	return f.Add(figure.Part{Grid: grid}, figure.Part{Table: margins})
}

func pick[T any](items []T, positions []int) []T {
	picked := make([]T, len(positions))
	for i, at := range positions {
		picked[i] = items[at]
	}
	return picked
}

package connectedness

import (
	"cmp"
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func views() []monitor.View {
	params := []monitor.Param{
		{Name: "sample", Doc: "whole, the default, or window: the newest rolling window."},
		{Name: "date", Doc: "Takes the newest window up to this date that has a table: the last of each month does."},
	}
	return []monitor.View{
		{
			Name: "spillovers", Summary: "The share of each input's forecast error variance that comes from each, in percent",
			Params: params, Reply: monitor.WideReplyOf[tableRow, tableFacts](), Serve: serveTable,
		},
		{
			Name: "pairs", Summary: "Who sends to whom: each pair of inputs, the largest net spillover first",
			Params: params, Reply: monitor.ReplyOf[pair, tableFacts](), Serve: servePairs,
		},
		monitor.ChangeView(),
	}
}

// tableRow is the columns of the table besides those of the inputs, which follow the first.
type tableRow struct {
	Receiver string  `json:"receiver"`
	From     float64 `json:"from_others" doc:"Percent of its variance that comes from the others."`
	To       float64 `json:"to_others" doc:"Sum of the percentages of the others' variances that come from it."`
	Net      float64 `json:"net" doc:"To others, less from others."`
}

var fixedColumns = rows.Of[tableRow](nil).Columns

// tableFacts stand beside the rows of a table.
type tableFacts struct {
	Sample      string      `json:"sample" doc:"whole or window."`
	From        series.Date `json:"from" doc:"First period of the sample."`
	Through     series.Date `json:"through" doc:"Its last period."`
	Rows        int         `json:"rows" doc:"Periods that have every value and lag."`
	Total       float64     `json:"total" doc:"Mean share that comes from the other inputs, in percent."`
	Provisional bool        `json:"provisional" doc:"The last period still awaits data."`
}

// tableFor returns the table that a query asks for.
func tableFor(ctx context.Context, p *monitor.Published, q monitor.Query) (*datedTable, tableFacts, error) {
	which, whichErr := q.Choice("sample", "whole", "window")
	date, dateErr := q.Date("date", series.MaxDate)
	if err := cmp.Or(whichErr, dateErr); err != nil {
		return nil, tableFacts{}, err
	}
	if q.Get("date") != "" {
		if q.Get("sample") == "whole" {
			return nil, tableFacts{}, fault.Invalidf("date", "a date picks a window: leave out sample=whole, or set through in the definition")
		}
		which = "window"
	}
	var table *datedTable
	var err error
	if which == "whole" {
		table, err = wholeDocument.Read(ctx, p)
	} else {
		table, err = windowUpTo(ctx, p, date)
	}
	if err != nil {
		return nil, tableFacts{}, err
	}
	if table.Refusal != "" {
		return nil, tableFacts{}, fault.NotFoundf("the whole sample has no table, as %s: use sample=window", table.Refusal)
	}
	last := table.Periods.Through
	return table, tableFacts{which, table.Periods.From, last, table.Rows, table.Total, p.Provisional(last)}, nil
}

// windowUpTo returns the newest of the months' tables that is dated up to a day.
func windowUpTo(ctx context.Context, p *monitor.Published, day series.Date) (*datedTable, error) {
	totals, err := p.Archive.RowsOf(ctx, p.Revision, series.Span{From: series.MinDate, Through: p.LastDate}, 0, 1)
	if err != nil {
		return nil, err
	}
	first := series.Never
	for i, row := range slices.Backward(totals) {
		if i+1 < len(totals) && totals[i+1].Date <= series.Monthly.End(row.Date) {
			continue
		}
		if row.Date <= day {
			return monthDocument(row.Date).Read(ctx, p)
		}
		first = row.Date
	}
	return nil, fault.Invalidf("date", "the first table is that of %s: give a later date", first)
}

func serveTable(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	table, facts, err := tableFor(ctx, p, q)
	if err != nil {
		return nil, err
	}
	names := p.Definition.(*Definition).names()
	columns := slices.Concat(fixedColumns[:1], names, fixedColumns[1:])
	fill := func(i int, row []rows.Cell) {
		row[0] = rows.Text(names[i])
		for j, value := range slices.Concat(table.Shares[i], []float64{table.From[i], table.To[i], table.Net(i)}) {
			row[1+j] = rows.Number(value)
		}
	}
	return &rows.Table{Columns: columns, Rows: rows.Each(len(names), len(columns), fill), Beside: rows.Fields(facts)}, nil
}

// pair is two inputs, of which the sender sends the more.
type pair struct {
	Sender   string  `json:"sender"`
	Receiver string  `json:"receiver"`
	Sent     float64 `json:"sent" doc:"Percent of the receiver's variance that comes from the sender."`
	Returned float64 `json:"returned" doc:"Percent of the sender's variance that comes from the receiver."`
	Net      float64 `json:"net" doc:"Sent less returned."`
}

func pairsOf(names []string, shares [][]float64) (pairs []pair) {
	for i := range names {
		for j := range i {
			sender := j
			receiver := i
			if shares[i][j] < shares[j][i] {
				sender, receiver = receiver, sender
			}
			sent := shares[receiver][sender]
			returned := shares[sender][receiver]
			pairs = append(pairs, pair{names[sender], names[receiver], sent, returned, sent - returned})
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.Net, a.Net) })
	return pairs
}

func servePairs(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	table, facts, err := tableFor(ctx, p, q)
	if err != nil {
		return nil, err
	}
	return monitor.TableOf(pairsOf(p.Definition.(*Definition).names(), table.Shares), facts, nil)
}

func (d *Definition) names() []string { return monitor.InputNames(d.Inputs) }

package ciss

import (
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// DescribeMoves implements monitor.MoveDescriber. It sets each component's quotes and
// ranks on the two days beside its part of the change.
func (d *Definition) DescribeMoves(ctx context.Context, s *monitor.Subject, e *monitor.Explanation, f *figure.Figure) error {
	names := d.names()
	var ranks [2][]float64
	for k, date := range []series.Date{e.From, e.To} {
		days, err := ranksWithin(ctx, s.Published, series.Span{From: date, Through: date})
		if err != nil {
			return err
		}
		ranks[k] = days[0].Numbers
	}
	from := figure.Day(e.From)
	to := figure.Day(e.To)
	table := figure.NewTable("Component", "Segment", "Quotes of", "Quote, "+from, "Quote, "+to, "Rank, "+from, "Rank, "+to, "Part of the change")
	table.Fold = 8
	for _, move := range e.Moves {
		i := slices.Index(names, move.Part)
		if i < 0 || move.Group != d.Components[i].segment() {
			continue
		}
		c := d.Components[i]
		quotes, err := d.quotesAround(ctx, s, c, e)
		if err != nil {
			return err
		}
		quoted := c.Label()
		if c.Minus != "" {
			quoted += " less " + c.Minus
		}
		table.Add(figure.TextCell(move.Part), figure.TextCell(move.Group), figure.TextCell(quoted), quoteCell(quotes, e.From), quoteCell(quotes, e.To),
			figure.NumberCell(ranks[0][i]), figure.NumberCell(ranks[1][i]), figure.SignedCell(move.Change))
	}
	f.Parts[len(f.Parts)-1].Heading = "By component"
	if len(f.Parts) == 3 {
		f.Parts[1].Heading = "By segment"
	}
	f.Add(figure.Part{Heading: "The quotes behind it", Table: table})
	f.Reading += " The bar for correlation is what came from markets moving more, or less, together. " +
		"A component's part also grows when the others rise, as the index multiplies ranks."
	return nil
}

// quotesAround returns a component's quotes back to the newest that the earlier day has.
func (d *Definition) quotesAround(ctx context.Context, s *monitor.Subject, c Component, e *monitor.Explanation) (series.Series, error) {
	const usualReach = 31
	quotes, err := d.quotesOf(ctx, s, c, series.Span{From: max(e.From-usualReach, series.MinDate), Through: e.To})
	if err != nil || quotes.Between(series.MinDate, e.From).Len() > 0 {
		return quotes, err
	}
	return d.quotesOf(ctx, s, c, series.Span{From: series.MinDate, Through: e.To})
}

// quotesOf returns a component's series, less the one that it subtracts, as they were
// known to the publication. It is empty for another monitor's indicator.
func (d *Definition) quotesOf(ctx context.Context, s *monitor.Subject, c Component, span series.Span) (series.Series, error) {
	cutoff, _ := d.Cutoff() // Check has passed.
	read := func(id string) (series.Series, error) {
		history, _, err := s.Annex.Series(ctx, d.Renamed.Current(id), span)
		if fault.Is(err, fault.NotFound) {
			return series.Series{}, nil
		}
		if err != nil {
			return series.Series{}, err
		}
		return history.At(cutoff.And(series.Cutoff{AsOf: series.EndOfTime, ReceivedBy: s.PublishedAt})).Series, nil
	}
	quotes, err := read(c.Series)
	if err != nil || c.Minus == "" {
		return quotes, err
	}
	subtracted, err := read(c.Minus)
	return quotes.Minus(subtracted), err
}

// quoteCell gives the newest quote up to a day, and its date if that is an earlier one.
func quoteCell(quotes series.Series, day series.Date) figure.Cell {
	known := quotes.Between(series.MinDate, day)
	if known.Len() == 0 {
		return figure.NumberCell(math.NaN())
	}
	value := known.At(known.Last())
	text := figure.Quote(value)
	if known.Last() < day {
		text += " (" + figure.Day(known.Last()) + ")"
	}
	return figure.WrittenCell(value, text)
}

package firms

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

func figures() []monitor.Figure {
	day := monitor.Control{Name: dayParam.Name, Label: "Day", Type: monitor.DateControl, Shared: true, Doc: dayParam.Doc}
	firm := monitor.Control{
		Name: firmParam.Name, Label: "Firm", Type: monitor.ChoiceControl, Doc: firmParam.Doc,
		Options: func(s *monitor.Subject) []monitor.Option {
			return monitor.Options(s.Definition.(*Definition).names()...)
		},
	}
	whatIf := []monitor.Control{
		day,
		{Name: "market_fall", Label: "Fall of the market (0.4 is 40%)", Type: monitor.NumberControl, Doc: whatIfParams[0].Doc},
		{Name: "capital_ratio", Label: "Capital ratio (0.08 is 8%)", Type: monitor.NumberControl, Doc: whatIfParams[1].Doc},
		{
			Name: "lrmes", Label: "Crisis", Type: monitor.ChoiceControl, Doc: whatIfParams[2].Doc,
			Options: monitor.FixedOptions(monitor.Option{Value: closedForm, Label: "Six months, by formula"}, monitor.Option{Value: simulated, Label: "One month, simulated"}),
		},
	}
	return []monitor.Figure{
		{Name: "history", Title: "Capital shortfall in a crisis", Dated: true, Briefed: true, Draw: drawTotal},
		{Name: "ranking", Title: "Which firms would lack capital", Briefed: true, Controls: whatIf, Draw: drawRanking},
		monitor.ChangeFigure(),
		{Name: "firms", Title: "All measures on one day", Controls: []monitor.Control{day}, Draw: drawMeasures},
		{Name: "firm-history", Title: "One firm", Dated: true, Controls: []monitor.Control{firm}, Draw: drawFirm},
		{
			Name: "co-movement", Title: "How closely the firms move together", Dated: true, Draw: drawSystem,
			Applies: func(s *monitor.Subject) bool { return len(s.Definition.(*Definition).Firms) > 1 },
		},
	}
}

func drawTotal(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	d := s.Definition.(*Definition)
	total := systemIndicators[totalSRISK]
	count := systemIndicators[firmCount]
	h, err := s.History(ctx, q.Span, total, count)
	if err != nil {
		return nil, err
	}
	c := h.Chart(total)
	c.Picks = dayParam.Name
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("Total SRISK %s, at a capital ratio of %s, daily", d.crisis(), percent(d.CapitalRatio)),
		Reading:  s.Labels.Of(total).Reading + " Each day uses only the prices up to it, and the accounts that were due by then.",
	}
	if counts := h.Served(count); len(counts) > 0 && slices.Min(counts) < slices.Max(counts) {
		f.Notes = []string{fmt.Sprintf("The total has from %.0f to %.0f firms, and jumps when one enters or leaves.", slices.Min(counts), slices.Max(counts))}
	}
	return f.Add(figure.Part{Chart: c}), nil
}

func drawRanking(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	r, err := rank(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	money := s.Labels.Of(systemIndicators[totalSRISK]).Units
	crisis := fmt.Sprintf("by %s in six months", percent(r.MarketFall))
	if r.Method == simulated {
		crisis = fmt.Sprintf("by %s or more in %s (simulated)", percent(r.MarketFall), figure.Count(r.Days, "day"))
	}
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("SRISK on %s, if the market fell %s, at a capital ratio of %s", s.Period(r.Date), crisis, percent(r.CapitalRatio)),
		Reading:  "A bar is the capital that a firm would have to raise after the fall. It is long for a firm with much debt, little equity, and a share that falls with the market.",
		Notes:    r.absences(),
	}
	short := slices.DeleteFunc(slices.Clone(r.firms), func(firm rankedFirm) bool { return !(firm.SRISK > 0) })
	switch {
	case math.IsNaN(r.Total):
		return f.Add(figure.Part{Text: "There is no total for that day and crisis."}), nil
	case len(short) == 0:
		return f.Add(figure.Part{Text: "No firm would lack capital."}), nil
	}
	summary := fmt.Sprintf("%d of %s would lack %s in all. The largest part is that of %s, at %s.",
		len(short), figure.Count(len(s.Definition.(*Definition).Firms)-len(r.LeftOut), "firm"), figure.WithUnits(figure.Number(rounded(r.Total)), money),
		short[0].Firm, figure.Percent(short[0].Share/100, 0))
	var names []string
	for _, firm := range short {
		names = append(names, firm.Firm)
	}
	bars := monitor.RankedBars(names, "SRISK", figure.Column(short, func(firm rankedFirm) float64 { return firm.SRISK }))
	bars.Unit = money
	return f.Add(figure.Part{Text: summary}, figure.Part{Bars: bars}), nil
}

// rounded drops the decimals of a large sum of money.
func rounded(money float64) float64 {
	if math.Abs(money) < 1000 {
		return money
	}
	return math.Round(money)
}

// absences has a sentence for each reason for which firms are left out.
func (r *ranking) absences() (notes []string) {
	var groups byReason
	for _, left := range r.LeftOut {
		groups.add(left.Reason, left.Firm)
	}
	for _, g := range groups {
		notes = append(notes, fmt.Sprintf("Left out: %s (%s).", monitor.List(g.firms), g.reason))
	}
	return notes
}

func drawMeasures(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	r, err := rank(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	table := figure.NewTable("Firm", "SRISK", "Share", "Market value", "Leverage", "Beta", "Crisis loss", "MES", "Delta-CoVaR", "Distance to default", "Default probability")
	table.Fold = monitor.MostBars
	money := func(value float64) figure.Cell { return figure.WrittenCell(value, figure.Number(rounded(value))) }
	fixed := func(value float64, decimals int) figure.Cell {
		return figure.WrittenCell(value, figure.Fixed(value, decimals))
	}
	for _, m := range r.firms {
		table.Add(
			figure.TextCell(m.Firm), money(m.SRISK), figure.PercentCell(m.Share/100, 1), money(m.Cap), fixed(m.Leverage, 1), fixed(m.Beta, 2),
			figure.PercentCell(m.LRMES, 0), figure.PercentCell(m.MES/100, 1), figure.PercentCell(m.DeltaCoVaR/100, 1), fixed(m.Distance, 2),
			figure.PercentCell(m.PDPercent/100, 2),
		)
	}
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s, with money in %s", s.Period(r.Date), cmp.Or(s.Labels.Of(systemIndicators[totalSRISK]).Units, "the units of the capitalisations")),
		Reading: "SRISK and the crisis loss say what a crash would do to a firm, and MES what the market's bad days have done. " +
			"Delta-CoVaR says how much its own distress adds to the system's weekly loss. A short distance to default means little equity for the risk of its assets.",
		Notes: r.absences(),
	}
	return f.Add(figure.Part{Table: table}), nil
}

func drawFirm(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	d := s.Definition.(*Definition)
	i, err := d.firmOfQuery(q)
	if err != nil {
		return nil, err
	}
	firm := d.Firms[i]
	var names []string
	for _, position := range []int{ownSRISK, ownCap, ownDebt, ownLRMES, ownMES, ownDeltaCoVaR, ownDistance} {
		names = append(names, firm.indicator(position))
	}
	f := &figure.Figure{
		Subtitle: firm.Name + ", daily",
		Reading:  "SRISK rises when the firm's debt or its loss in a crisis does, or when its market value falls. The other measures check it from other sides.",
	}
	return f, addHistories(ctx, s, q, f, names)
}

func drawSystem(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	f := &figure.Figure{
		Subtitle: "Daily, each from the returns of the last year or two",
		Reading: "Connectedness is how much of the surprises in a firm's share price come from the other firms. The absorption ratio is how much of their " +
			"variance a few common factors explain. The higher they are, the less a shock stays with one firm. Both jump when a firm enters or leaves.",
	}
	return f, addHistories(ctx, s, q, f, []string{systemIndicators[totalConnectedness], systemIndicators[absorptionRatio], systemIndicators[absorptionShift]})
}

// addHistories gives the first indicator a wide chart, and each other that has values a small one.
func addHistories(ctx context.Context, s *monitor.Subject, q monitor.Query, f *figure.Figure, names []string) error {
	h, err := s.History(ctx, q.Span, names...)
	if err != nil {
		return err
	}
	for k, name := range names {
		if c := h.Chart(name); k == 0 || !c.Empty() {
			label, _ := s.Shown(name)
			f.Add(figure.Part{Heading: label.Text, Small: k > 0, Chart: c})
		}
	}
	return nil
}

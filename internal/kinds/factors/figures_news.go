package factors

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

const newParameters = "New parameters"

func drawNews(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	list, totals, err := news(ctx, s.Published, q)
	if err != nil {
		return nil, err
	}
	m, err := momentOf(ctx, s.Published)
	if err != nil {
		return nil, err
	}
	// An input that has left the model since is named by its dates.
	calendarOf := func(name string) series.Calendar {
		if at := indexOf(m.names(), name); at >= 0 {
			return m.Members[at].Calendar
		}
		return series.Calendar{Frequency: series.Daily}
	}
	label := describe(s, totals.Series)
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s in %s, since %s", label.Text, figure.Period(calendarOf(totals.Series), totals.Date), figure.Moment(totals.Since)),
		Reading:  "A release moves the nowcast only as far as it differs from what the model expected. The bars add up to the change.",
	}
	list = slices.DeleteFunc(list, func(r newsRow) bool { return r.Series == nil && r.Impact == 0 })
	if len(list) == 0 {
		const text = "The nowcast is %s. No data or parameter has changed since then, and the next release will show here."
		return f.Add(figure.Part{Text: fmt.Sprintf(text, figure.WithUnits(figure.Number(totals.After), label.Units))}), nil
	}
	table := figure.NewTable("Series", "Cause", "Period", "Expected", "Actual", "Impact")
	table.Fold = 12
	var moves []monitor.Move
	for _, row := range list {
		name := newParameters
		if row.Series != nil {
			name = describe(s, *row.Series).Text
		}
		var period figure.Cell
		if row.Date != nil {
			period = figure.PeriodCell(calendarOf(*row.Series), *row.Date)
		}
		table.Add(figure.TextCell(name), figure.TextCell(figure.Capital(row.Cause)), period, figure.NumberCell(row.Expected), figure.NumberCell(row.Actual), figure.SignedCell(row.Impact))
		moves = append(moves, monitor.Move{Part: name, Group: name, Change: row.Impact})
	}
	return f.Add(figure.Part{Text: totals.inWords(label)}, figure.Part{Bars: monitor.GroupBars(moves, label)}, figure.Part{Table: table}), nil
}

func (t newsTotals) inWords(label monitor.Label) string {
	before, after := figure.Apart(t.Before, t.After)
	verb := [...]string{"fell", "went", "rose"}[1+cmp.Compare(t.After, t.Before)]
	text := fmt.Sprintf("The nowcast %s from %s to %s.", verb, before, figure.WithUnits(after, label.Units))
	for _, cause := range []struct {
		name   string
		impact float64
	}{{"New releases", t.Releases}, {"Revisions", t.Revisions}, {newParameters, t.Parameters}} {
		if math.Abs(cause.impact) > 1e-9*math.Abs(t.After-t.Before) {
			text += fmt.Sprintf(" %s moved it by %s.", cause.name, figure.Signed(cause.impact))
		}
	}
	return text
}

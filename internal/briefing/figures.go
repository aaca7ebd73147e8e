package briefing

import (
	"context"
	"fmt"
	"net/url"
	"slices"

	"github.com/sysrisk/sysrisk/internal/charts"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/series"
)

// figureSizes fit two or three figures on a page.
var figureSizes = charts.Options{Width: charts.Width, TitleSize: 10.5, ChartHeight: 125}

var changeFigure = monitor.ChangeFigure().Name

// briefed returns the figures that a kind has marked, or else its indicators. The change,
// which every kind that has one marks, is detail and comes last.
func briefed(all []monitor.Figure) []monitor.Figure {
	those := func(wanted func(monitor.Figure) bool) []monitor.Figure {
		return slices.DeleteFunc(slices.Clone(all), func(f monitor.Figure) bool { return !wanted(f) })
	}
	marked := those(func(f monitor.Figure) bool { return f.Briefed && f.Name != changeFigure })
	if len(marked) == 0 {
		marked = those(func(f monitor.Figure) bool { return f.Name == monitor.IndicatorsFigure().Name })
	}
	return append(marked, those(func(f monitor.Figure) bool { return f.Briefed && f.Name == changeFigure })...)
}

func (w *writer) drawFigures(ctx context.Context) error {
	all, err := w.reporter.Figures(w.Subject)
	if err != nil {
		return err
	}
	for _, f := range briefed(all) {
		if err := w.try(ctx, fmt.Sprintf("The figure “%s” could not be drawn", f.Title), func() error { return w.draw(ctx, f) }); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) draw(ctx context.Context, f monitor.Figure) error {
	request := report.Request{Span: series.AllDates, Controls: url.Values{}, Compare: w.request.Compare}
	if f.Dated {
		request.Span.From = historyFrom(w.Subject, f)
	}
	if f.Name == changeFigure && w.Headline != nil && monitor.Explains(w.Subject.Definition, w.Headline.Indicator) {
		request.Controls.Set("indicator", w.Headline.Indicator)
		if w.Shift != nil && w.Shift.Date < w.Headline.Date {
			request.Controls.Set("from", w.Shift.Date.String())
		}
	}
	drawn, err := w.reporter.Draw(ctx, w.Subject, f, request)
	if f.Name == changeFigure && fault.Is(err, fault.Invalid) {
		return nil // There is no earlier value.
	}
	if err != nil {
		return err
	}
	// The entry has the monitor's warnings, and says how to read its headline.
	if w.Headline != nil && drawn.Reading == w.Headline.Reading {
		drawn.Reading = ""
	}
	drawn.Warnings = slices.DeleteFunc(drawn.Warnings, func(warning string) bool { return slices.Contains(sentences(w.Warnings), warning) })
	drawn.Warnings = w.settings.inWords(drawn.Warnings)
	// What can't be laid out is found here, so that every format has the same figures.
	if _, err := charts.Lay(drawn, figureSizes); err != nil {
		return err
	}
	w.Figures = append(w.Figures, NamedFigure{f.Name, *drawn})
	return nil
}

// historyFrom reaches back far enough to show a crisis or two. A figure that is
// redrawn for its dates would be averaged over so long, and shows the recent past.
func historyFrom(s *monitor.Subject, f monitor.Figure) series.Date {
	recent := report.Recent(s.Frequency, s.LastDate).From
	if f.Redrawn {
		return recent
	}
	const years = 20
	return min(recent, max(series.DateOf(s.LastDate.Time().AddDate(-years, 0, 0)), series.MinDate))
}

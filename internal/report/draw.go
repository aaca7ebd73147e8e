package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Request is how a figure is to be drawn.
type Request struct {
	// Controls has the values of the figure's own parameters.
	Controls url.Values
	// Span is from and to.
	Span series.Span
	// Shade is the id of a series of 0 and 1, or empty.
	Shade string
	// Compare is an earlier moment whose results are drawn too, or empty.
	Compare string
}

// Figure returns a monitor's figure of some name, or a fault.
func (r *Reporter) Figure(s *monitor.Subject, name string) (monitor.Figure, error) {
	figures, err := r.Figures(s)
	if err != nil {
		return monitor.Figure{}, err
	}
	var names []string
	for _, f := range figures {
		if f.Name == name {
			return f, nil
		}
		names = append(names, f.Name)
	}
	const text = "monitor %q, of the kind %s, has no figure %s: draw one of %s"
	return monitor.Figure{}, fault.NotFoundf(text, s.ID, s.Definition.Shared().Kind, name, monitor.List(names))
}

// Draw returns the description of one of a monitor's figures.
func (r *Reporter) Draw(ctx context.Context, s *monitor.Subject, f monitor.Figure, request Request) (*figure.Figure, error) {
	drawn, err := r.drawAlone(ctx, s, f, request)
	if err != nil {
		return nil, err
	}
	drawn.Title = cmp.Or(drawn.Title, f.Title)
	drawn.Subject = s.Title
	drawn.Simulated = s.Simulated
	drawn.Source = fmt.Sprintf("Source: sysrisk monitor %s, published %s.", s.ID, figure.Moment(s.PublishedAt))
	declared, err := r.db.DefinitionAt(ctx, s.Monitor, r.cutoff.Moment())
	if err != nil {
		return nil, err
	}
	if declared != nil && declared.Version != s.Version {
		drawn.Warnings = append(slices.Clone(drawn.Warnings), "these results are those of the monitor's earlier definition, as the newest has none yet")
	}
	if request.Compare != "" {
		if err := r.addEarlier(ctx, drawn, s, f.Name, request); err != nil {
			return nil, err
		}
	}
	return drawn, r.finish(ctx, drawn, request)
}

func (r *Reporter) drawAlone(ctx context.Context, s *monitor.Subject, f monitor.Figure, request Request) (*figure.Figure, error) {
	values, err := PanelOf(s, f).settle(request.Controls)
	if err != nil {
		return nil, err
	}
	drawn, err := f.Draw(ctx, s, monitor.Query{Values: values, Span: request.Span})
	if err = cmp.Or(err, r.describer.Err()); err != nil {
		return nil, err
	}
	if err := drawn.Check(); err != nil {
		return nil, err
	}
	for _, c := range drawn.Charts() {
		if f.Dated && c.History && !f.Redrawn {
			c.Between(request.Span)
		}
	}
	return drawn, nil
}

// addEarlier overlays the figure as it was at the moment to compare with.
func (r *Reporter) addEarlier(ctx context.Context, drawn *figure.Figure, s *monitor.Subject, name string, request Request) error {
	moment, err := monitor.ParseMoment("compare", request.Compare)
	if err != nil {
		return err
	}
	if moment.Start.After(r.cutoff.Moment()) || moment.Start.After(r.db.Now()) {
		return fault.Invalidf("compare", "%s is later than what is shown: give an earlier date", request.Compare)
	}
	if len(drawn.Charts()) == 0 {
		return nil
	}
	when := "as of " + figure.Day(series.DateOf(moment.Start.UTC()))
	past := New(ctx, r.db, r.engine, r.cutoff.And(series.Cutoff{AsOf: moment.End, ReceivedBy: series.EndOfTime}))
	var earlier *figure.Figure
	then, err := past.Subject(ctx, s.ID)
	if err == nil {
		earlier, err = past.drawByName(ctx, then, name, request)
	}
	switch {
	case fault.Is(err, fault.NotFound) || fault.Is(err, fault.Invalid):
		drawn.Warnings = append(drawn.Warnings, "the monitor had published nothing of this "+when+", so there is nothing to compare with")
	case err != nil:
		return err
	case !drawn.Overlay(earlier, when):
		drawn.Warnings = append(drawn.Warnings, "the results "+when+" are in other terms, and can't be drawn with these")
	default:
		if then.Model != s.Model {
			drawn.Warnings = append(drawn.Warnings, "the results "+when+" are from another definition of the model, so not all the difference is due to new data")
		}
		if earlier.Subtitle != drawn.Subtitle {
			drawn.Notes = append(drawn.Notes, figure.Capital(when)+": "+earlier.Subtitle+".")
		}
	}
	return nil
}

func (r *Reporter) drawByName(ctx context.Context, s *monitor.Subject, name string, request Request) (*figure.Figure, error) {
	f, err := r.Figure(s, name)
	if err != nil {
		return nil, err
	}
	return r.drawAlone(ctx, s, f, request)
}

// finish adds what every figure has, whatever it is of.
func (r *Reporter) finish(ctx context.Context, drawn *figure.Figure, request Request) error {
	charts := drawn.Charts()
	if len(charts) > 0 && !slices.ContainsFunc(charts, func(c *figure.Chart) bool { return !c.Empty() }) {
		return figure.NoValues()
	}
	shading, err := r.shading(ctx, request.Shade)
	if err != nil {
		return err
	}
	var dates string
	for _, c := range charts {
		if c.History && len(c.Dates) > 0 {
			c.Shading = cmp.Or(shading, c.Shading)
			dates = cmp.Or(dates, datesNote(c))
		}
	}
	drawn.Subtitle = opening(drawn.Subtitle)
	drawn.Source = dates + drawn.Source + r.knownNote()
	drawn.Warnings = slices.Clone(drawn.Warnings)
	for i, warning := range drawn.Warnings {
		drawn.Warnings[i] = figure.Sentence(warning)
	}
	for _, part := range drawn.Parts {
		if part.Bars != nil {
			part.Bars.Written = part.Bars.Totals()
		}
	}
	if drawn.Parts == nil {
		drawn.Parts = []figure.Part{}
	}
	return nil
}

// datesNote names the periods over which a chart has values. A monitor's rows may reach further.
func datesNote(c *figure.Chart) string {
	first := len(c.Dates)
	last := -1
	for _, line := range c.Lines {
		for i, value := range line.Values {
			if !math.IsNaN(value) && line.Colour != figure.Alert {
				first = min(first, i)
				last = max(last, i)
			}
		}
	}
	switch {
	case last < 0:
		return ""
	case first == last:
		return "Data for " + c.PeriodAt(last) + ". "
	}
	return "Data from " + figure.Range(c.PeriodAt(first), c.PeriodAt(last)) + ". "
}

// opening gives a heading its capital, unless it starts with what may be an id, such as gdp or aaa_spread.
func opening(text string) string {
	const longestAcronym = 5
	word, _, _ := strings.Cut(text, " ")
	word = strings.TrimRight(word, ",:")
	if len(word) <= longestAcronym || strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLower(r) }) {
		return text
	}
	return figure.Capital(text)
}

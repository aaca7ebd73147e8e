package monitor

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

// History is the served rows of a monitor within some dates, from which charts are made.
type History struct {
	subject *Subject
	Dates   []series.Date
	rows    []Row
	// start is the position of the first indicator that the rows have.
	start int
}

// History reads some indicators, with the ends of their bands.
func (s *Subject) History(ctx context.Context, span series.Span, indicators ...string) (*History, error) {
	start := len(s.Indicators)
	end := 0
	for _, name := range indicators {
		if _, err := (Layout{Indicators: s.Indicators}).Find("fields", name); err != nil {
			return nil, fault.NotFoundf("these results have no indicator %q, as they are from before it was added: recompute the monitor", name)
		}
		for _, wanted := range []string{name, name + lowerSuffix, name + upperSuffix} {
			if at := slices.Index(s.Indicators, wanted); at >= 0 {
				start = min(start, at)
				end = max(end, at+1)
			}
		}
	}
	list, err := s.Archive.RowsOf(ctx, s.Revision, span, start, end-start)
	h := &History{subject: s, start: start, rows: slices.DeleteFunc(list, func(row Row) bool { return row.Withheld })}
	for _, row := range h.rows {
		h.Dates = append(h.Dates, row.Date)
	}
	return h, err
}

// The ends of an indicator's band are indicators whose names end so.
const (
	lowerSuffix = "_lower"
	upperSuffix = "_upper"
)

// Served returns the values of an indicator that was read, as the API serves them.
func (h *History) Served(indicator string) figure.Values {
	at := slices.Index(h.subject.Indicators, indicator) - h.start
	return figure.Column(h.rows, func(row Row) float64 { return row.Numbers[at] })
}

// Shown returns them as people are shown them.
func (h *History) Shown(indicator string) figure.Values {
	_, factor := h.subject.Shown(indicator)
	return h.Served(indicator).Times(factor)
}

// Newest returns an indicator's label with its last value that is no projection, as
// in "Failure rate: 1.20% in 2009 Q3".
func (h *History) Newest(indicator string) string {
	label, _ := h.subject.Shown(indicator)
	for i, value := range slices.Backward(h.Shown(indicator)) {
		if !math.IsNaN(value) && h.Dates[i] < h.subject.ProjectedFrom(indicator) {
			return fmt.Sprintf("%s: %s in %s", label.Text, figure.WithUnits(figure.Number(value), label.Units), h.subject.Period(h.Dates[i]))
		}
	}
	return label.Text
}

// Chart draws indicators that share their units, with their thresholds. With none,
// it is an empty chart of the dates.
func (h *History) Chart(indicators ...string) *figure.Chart {
	s := h.subject
	c := figure.Over(s.Calendar(), h.Dates)
	c.History = true
	provisional := s.ProvisionalAmong(indicators)
	for i := len(h.Dates) - 1; i >= 0 && provisional(h.Dates[i]); i-- {
		c.ProvisionalFrom = &h.Dates[i]
	}
	for i, name := range indicators {
		label, _ := s.Shown(name)
		c.Unit = label.Units
		h.addLine(c, name, figure.Line{Label: label.Text, Values: h.Shown(name), Colour: figure.Nth(i)})
	}
	for _, t := range s.Thresholds {
		if t.Level != nil && slices.Contains(indicators, t.Indicator) {
			h.addThreshold(c, t, len(indicators) > 1)
		}
	}
	c.AddZeroIfNear()
	return c
}

// addLine draws an indicator's projections apart from its values.
func (h *History) addLine(c *figure.Chart, indicator string, line figure.Line) {
	first, _ := slices.BinarySearch(h.Dates, h.subject.ProjectedFrom(indicator))
	if first == len(h.Dates) {
		c.Lines = append(c.Lines, line)
		return
	}
	projected := figure.Line{Label: line.Label + " (projection)", Values: figure.Gaps(len(h.Dates)), Colour: line.Colour, Shape: figure.Dots}
	copy(projected.Values[first:], line.Values[first:])
	copy(line.Values[first:], figure.Gaps(len(h.Dates)))
	c.Lines = append(c.Lines, line, projected)
}

func (h *History) addThreshold(c *figure.Chart, t ThresholdRecord, amongSeveral bool) {
	label, factor := h.subject.Shown(t.Indicator)
	name := "Threshold " + t.Name
	if amongSeveral {
		name += " (" + label.Text + ")"
	}
	if t.Levels == nil {
		c.Levels = append(c.Levels, figure.Level{Label: name, Value: factor * *t.Level, Threshold: true})
		return
	}
	levels := figure.Column(h.Dates, func(date series.Date) float64 {
		if level, ok := t.Levels.On(date); ok {
			return factor * level
		}
		return math.NaN()
	})
	c.Lines = append(c.Lines, figure.Line{Label: name, Values: levels, Colour: figure.Alert, Shape: figure.Dashed})
}

// Banded is Chart for one indicator, with its 95% band if it has one.
func (h *History) Banded(indicator string) *figure.Chart {
	c := h.Chart(indicator)
	if !h.subject.HasBand(indicator) {
		return c
	}
	_, factor := h.subject.Shown(indicator)
	band := figure.Band{
		Label: "95% band", Colour: figure.Nth(0),
		Lower: h.Served(indicator + lowerSuffix).Times(factor), Upper: h.Served(indicator + upperSuffix).Times(factor),
	}
	if factor < 0 {
		band.Lower, band.Upper = band.Upper, band.Lower
	}
	c.Bands = append(c.Bands, band)
	c.AddZeroIfNear()
	return c
}

// HasBand reports whether the ends of an indicator's band are indicators too.
func (s *Subject) HasBand(indicator string) bool {
	return slices.Contains(s.Indicators, indicator+lowerSuffix) && slices.Contains(s.Indicators, indicator+upperSuffix)
}

// DrawIndicators returns a figure of some indicators' histories, with one chart for
// each of their units.
func (s *Subject) DrawIndicators(ctx context.Context, span series.Span, indicators ...string) (*figure.Figure, error) {
	h, err := s.History(ctx, span, indicators...)
	if err != nil {
		return nil, err
	}
	f := &figure.Figure{}
	if len(indicators) == 1 {
		label, _ := s.Shown(indicators[0])
		f.Subtitle = label.Text
		f.Reading = label.Reading
		f.Notes = datingNote(label, s.Frequency)
		return f.Add(figure.Part{Chart: h.Banded(indicators[0])}), nil
	}
	var units []string
	byUnits := map[string][]string{}
	for _, name := range indicators {
		label, _ := s.Shown(name)
		if byUnits[label.Units] == nil {
			units = append(units, label.Units)
		}
		byUnits[label.Units] = append(byUnits[label.Units], name)
		if f.Notes == nil {
			f.Notes = datingNote(label, s.Frequency)
		}
	}
	for _, unit := range units {
		f.Add(figure.Part{Chart: h.Chart(byUnits[unit]...)})
	}
	return f, nil
}

func datingNote(label Label, frequency series.Frequency) []string {
	if label.Ahead == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Each forecast stands at the %s from which it is made.", figure.Noun(frequency))}
}

// IndicatorsFigure is the history of the indicators that the reader picks.
func IndicatorsFigure() Figure {
	return Figure{
		Name: "indicators", Title: "Indicators", Dated: true,
		Controls: []Control{{
			Name: "fields", Label: "Indicators", Type: SeveralControl,
			Doc:     "Up to 8 indicators, separated by commas. The default is that of the first threshold, or else the monitor's headline.",
			Options: func(s *Subject) []Option { return s.IndicatorOptions(s.Indicators) },
			Default: func(s *Subject) string { return s.Definition.Shared().Watched(s.Headline) },
		}},
		Draw: func(ctx context.Context, s *Subject, q Query) (*figure.Figure, error) {
			if len(q.Values["fields"]) > figure.MostLines {
				return nil, fault.Invalidf("fields", "name from 1 to %d indicators", figure.MostLines)
			}
			return s.DrawIndicators(ctx, q.Span, q.Values["fields"]...)
		},
	}
}

// BandFigure is the history of any indicator that has a band.
func BandFigure() Figure {
	banded := func(s *Subject) []string {
		return slices.DeleteFunc(slices.Clone(s.Indicators), func(name string) bool { return !s.HasBand(name) })
	}
	return Figure{
		Name: "factor", Title: "Estimates with their bands", Dated: true,
		Applies: func(s *Subject) bool { return len(banded(s)) > 0 },
		Controls: []Control{{
			Name: "factor", Label: "Indicator", Type: ChoiceControl,
			Doc:     "An indicator that has a band, such as a factor's name, or that name with _smoothed. The default is the first.",
			Options: func(s *Subject) []Option { return s.IndicatorOptions(banded(s)) },
		}},
		Draw: func(ctx context.Context, s *Subject, q Query) (*figure.Figure, error) {
			return s.DrawIndicators(ctx, q.Span, cmp.Or(q.Get("factor"), banded(s)[0]))
		},
	}
}

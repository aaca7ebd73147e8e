package figure

import (
	"math"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Chart is lines and bands over dates, or else over the numbers X. Either rise, and
// every line and band has a value for each.
type Chart struct {
	Dates     []series.Date    `json:"dates,omitempty"`
	Frequency series.Frequency `json:"frequency,omitempty" doc:"Of the dates."`
	Periods   []string         `json:"periods,omitempty" doc:"The name of each date's period, where the frequency does not give it, as with fiscal years."`
	X         Values           `json:"x,omitempty"`
	XLabel    string           `json:"x_label,omitempty"`
	Unit      string           `json:"unit,omitempty" doc:"Labels the vertical axis."`
	RightUnit string           `json:"right_unit,omitempty" doc:"Labels the axis of the lines marked right."`
	Bands     []Band           `json:"bands,omitempty" doc:"From the outside in."`
	Lines     []Line           `json:"lines,omitempty"`
	Levels    []Level          `json:"levels,omitempty"`
	Shading   *Shading         `json:"shading,omitempty"`

	ProvisionalFrom *series.Date `json:"provisional_from,omitempty" format:"date"`
	History         bool         `json:"history,omitempty" doc:"It follows the dates and the shading that the reader has chosen."`
	Resting         *int         `json:"resting,omitempty" doc:"The position whose values the legend shows at first. The default is the last."`
	Picks           string       `json:"picks,omitempty" doc:"The shared control that a click on a date sets."`
}

// Line is labelled values.
type Line struct {
	Label  string `json:"label" doc:"Empty to leave it out of the legend and of workbooks."`
	Values Values `json:"values"`
	Colour Colour `json:"colour"`
	Shape  Shape  `json:"shape,omitempty" enum:"dashed,dots,bars,area,stack" doc:"The default is a line."`
	Right  bool   `json:"right,omitempty" doc:"It is measured on the right axis."`
	Joined bool   `json:"joined,omitempty" doc:"It runs on over its gaps, which are only other lines' dates."`
	// Opened says that its first value is an observation, from which a forecast is drawn.
	Opened bool `json:"-"`
}

// Shape is how a line's values are drawn.
type Shape string

// The shapes besides a plain line.
const (
	Dashed  Shape = "dashed"
	Dots    Shape = "dots"
	Columns Shape = "bars"
	// Area is a light fill down to zero.
	Area Shape = "area"
	// Stack piles on the stacks before it: upwards from zero where it is positive,
	// and downwards where it is negative. A gap counts as zero.
	Stack Shape = "stack"
)

// Band is the range between two lines.
type Band struct {
	Label  string `json:"label"`
	Lower  Values `json:"lower"`
	Upper  Values `json:"upper"`
	Colour Colour `json:"colour"`
	// Opened is as for a line.
	Opened bool `json:"-"`
}

// Level is a horizontal line on the left axis, which stays in view. A threshold is
// dashed, in the colour Alert. Any other is thin and grey, so as not to pass for one.
type Level struct {
	Label     string  `json:"label,omitempty"`
	Value     float64 `json:"value"`
	Threshold bool    `json:"threshold,omitempty"`
}

// Zero is the line at zero.
var Zero = Level{}

// Shading marks spans of days, such as recessions.
type Shading struct {
	Label string `json:"label"`
	Spans []Span `json:"spans" nullable:"false"`
}

// Span is the days from one through another.
type Span struct {
	From    series.Date `json:"from" format:"date"`
	Through series.Date `json:"through" format:"date"`
}

// ShadingOf marks the periods in which a series is 1.
func ShadingOf(label string, s series.Series) *Shading {
	shading := &Shading{Label: label, Spans: []Span{}}
	for i, date := range s.Dates {
		switch {
		case s.Values[i] != 1:
		case i > 0 && s.Values[i-1] == 1:
			shading.Spans[len(shading.Spans)-1].Through = s.Frequency.End(date)
		default:
			shading.Spans = append(shading.Spans, Span{From: date, Through: s.Frequency.End(date)})
		}
	}
	return shading
}

// Over returns an empty chart of the dates of a calendar.
func Over(calendar series.Calendar, dates []series.Date) *Chart {
	c := &Chart{Dates: dates, Frequency: calendar.Frequency}
	if namedByDays(calendar) {
		for _, date := range dates {
			c.Periods = append(c.Periods, Period(calendar, date))
		}
	}
	return c
}

// Len is the number of dates, or of X.
func (c *Chart) Len() int { return max(len(c.Dates), len(c.X)) }

// AddLine adds a plain line in the next colour.
func (c *Chart) AddLine(label string, values Values) {
	c.Lines = append(c.Lines, Line{Label: label, Values: values, Colour: Nth(len(c.Lines))})
}

// Relabel shortens a text in the labels of lines and levels, where the words around the chart say the rest.
func (c *Chart) Relabel(long, short string) {
	for i := range c.Lines {
		c.Lines[i].Label = strings.Replace(c.Lines[i].Label, long, short, 1)
	}
	for i := range c.Levels {
		c.Levels[i].Label = strings.Replace(c.Levels[i].Label, long, short, 1)
	}
}

// AddZeroIfNear adds the line at zero, unless the values are so far from it that
// it would flatten them.
func (c *Chart) AddZeroIfNear() {
	low, high := c.extremes(0, c.Len())
	if max(low, -high) <= (high-low)/3 {
		c.AddZero()
	}
}

// AddZero gives the chart a line at zero, unless it has one.
func (c *Chart) AddZero() {
	if !slices.Contains(c.Levels, Zero) {
		c.Levels = append(c.Levels, Zero)
	}
}

// NormalBand returns the 95% band of estimates whose errors are normal.
func NormalBand(estimates, stdErrors Values) Band {
	const z = 1.959964
	band := Band{Label: "95% band", Lower: Gaps(len(estimates)), Upper: Gaps(len(estimates)), Colour: Nth(0)}
	for i, estimate := range estimates {
		band.Lower[i] = estimate - z*stdErrors[i]
		band.Upper[i] = estimate + z*stdErrors[i]
	}
	return band
}

// extremes returns the lowest and highest value from one position to before another.
func (c *Chart) extremes(from, end int) (low, high float64) {
	low = math.Inf(1)
	high = math.Inf(-1)
	for _, values := range c.columns() {
		for _, value := range (*values)[from:end] {
			if IsNumber(value) {
				low = min(low, value)
				high = max(high, value)
			}
		}
	}
	return low, high
}

// FocusOnLast starts the chart after any older value that would flatten so many of
// its last dates, as 2020's growth would a forecast. It rests where it did.
func (c *Chart) FocusOnLast(dates int) {
	first := max(c.Len()-dates, 0)
	low, high := c.extremes(first, c.Len())
	for ; first > 0; first-- {
		if least, most := c.extremes(first-1, first); least < low-2*(high-low) || most > high+2*(high-low) {
			resting := c.Resting
			c.Between(series.Span{From: c.Dates[first], Through: c.Dates[c.Len()-1]})
			if resting != nil && *resting >= first {
				c.Resting = new(*resting - first)
			}
			return
		}
	}
}

// ShowGaps adds the periods that its dates skip, so that no line runs on over them.
func (c *Chart) ShowGaps(calendar series.Calendar) {
	var dates []series.Date
	for date := c.Dates[0]; date <= c.Dates[len(c.Dates)-1]; date = c.Frequency.Add(date, 1) {
		dates = append(dates, date)
	}
	c.spread(positions(c.Dates, dates), len(dates))
	for i := range c.Lines {
		c.Lines[i].Joined = false
	}
	c.Dates = dates
	c.Periods = Over(calendar, dates).Periods
}

// Empty reports whether it has no value to draw.
func (c *Chart) Empty() bool {
	return !slices.ContainsFunc(c.columns(), func(values *Values) bool { return !values.Empty() })
}

func (c *Chart) columns() (columns []*Values) {
	for i := range c.Lines {
		columns = append(columns, &c.Lines[i].Values)
	}
	for i := range c.Bands {
		columns = append(columns, &c.Bands[i].Lower, &c.Bands[i].Upper)
	}
	return columns
}

// PeriodAt names the period of the date at a position.
func (c *Chart) PeriodAt(i int) string {
	if c.Periods != nil {
		return c.Periods[i]
	}
	return Period(series.Calendar{Frequency: c.Frequency}, c.Dates[i])
}

// Between leaves only the dates within a span.
func (c *Chart) Between(span series.Span) {
	from, _ := slices.BinarySearch(c.Dates, span.From)
	end, _ := slices.BinarySearch(c.Dates, span.Through+1)
	end = max(from, end)
	if from == 0 && end == len(c.Dates) {
		return
	}
	c.Dates = c.Dates[from:end]
	if c.Periods != nil {
		c.Periods = c.Periods[from:end]
	}
	for _, values := range c.columns() {
		*values = (*values)[from:end]
	}
	c.Resting = nil
	if c.ProvisionalFrom != nil && (from == end || *c.ProvisionalFrom > c.Dates[len(c.Dates)-1]) {
		c.ProvisionalFrom = nil
	}
}

// Package figure describes what a reader is shown: charts, rankings, heat maps and
// tables, with the words around them. The page draws a description from its JSON,
// and package charts draws the same one as SVG, PNG or PDF.
package figure

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
)

// Figure is one panel of the page, or one image.
type Figure struct {
	Title     string   `json:"title"`
	Subject   string   `json:"subject,omitempty" doc:"The title of the monitor that it is about."`
	Subtitle  string   `json:"subtitle,omitempty" doc:"What is shown, and for which period."`
	Warnings  []string `json:"warnings,omitempty"`
	Parts     []Part   `json:"parts" nullable:"false"`
	Reading   string   `json:"reading,omitempty" doc:"How to read it."`
	Notes     []string `json:"notes,omitempty" doc:"Sentences that belong beneath it."`
	Source    string   `json:"source,omitempty" doc:"Where the numbers come from, and when they were known."`
	Simulated bool     `json:"simulated,omitempty" doc:"It rests on the demo's data."`
	Keep      *Keep    `json:"keep,omitempty"`
}

// Keep offers to save what a figure shows, such as a scenario, in its monitor's definition.
type Keep struct {
	Noun  string          `json:"noun" doc:"What it would be saved as."`
	Field string          `json:"field" doc:"The list of the definition that it joins."`
	Item  json.RawMessage `json:"item" doc:"The object to add to that list, once it has a name."`
}

// Part has one of its drawings, or Text. Parts stand one below another.
type Part struct {
	Heading string   `json:"heading,omitempty"`
	Small   bool     `json:"small,omitempty" doc:"Stands beside the small parts next to it."`
	Text    string   `json:"text,omitempty"`
	Chart   *Chart   `json:"chart,omitempty"`
	Bars    *Bars    `json:"bars,omitempty"`
	Grid    *Grid    `json:"grid,omitempty"`
	Network *Network `json:"network,omitempty"`
	Table   *Table   `json:"table,omitempty"`
}

// Add appends parts, and returns the figure.
func (f *Figure) Add(parts ...Part) *Figure {
	f.Parts = append(f.Parts, parts...)
	return f
}

// Charts returns those of its parts.
func (f *Figure) Charts() (charts []*Chart) {
	for _, part := range f.Parts {
		if part.Chart != nil {
			charts = append(charts, part.Chart)
		}
	}
	return charts
}

// Values are numbers in which NaN is a gap, and null in JSON.
type Values []float64

// Gaps returns n missing values.
func Gaps(n int) Values { return slices.Repeat(Values{math.NaN()}, n) }

// Column returns one number from each item.
func Column[T any](items []T, pick func(T) float64) Values {
	values := make(Values, len(items))
	for i, item := range items {
		values[i] = pick(item)
	}
	return values
}

// Times returns the values times a factor.
func (v Values) Times(factor float64) Values {
	return Column(v, func(value float64) float64 { return factor * value })
}

// Empty reports whether there are only gaps.
func (v Values) Empty() bool { return !slices.ContainsFunc(v, IsNumber) }

// MarshalJSON implements json.Marshaler. Seven digits are more than any drawing
// shows, and halve the size of a long history. Workbooks have them all.
func (v Values) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 10*len(v)+2), '[')
	for i, value := range v {
		if i > 0 {
			text = append(text, ',')
		}
		switch {
		case !IsNumber(value):
			text = append(text, "null"...)
		case math.Abs(value) >= 1000:
			text = strconv.AppendFloat(text, value, 'g', -1, 64)
		default:
			text = strconv.AppendFloat(text, value, 'g', 7, 64)
		}
	}
	return append(text, ']'), nil
}

// IsNumber reports whether a value can be drawn, and is no gap.
func IsNumber(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Colour names one of the colours that the page and the images share.
type Colour string

// The colours besides those of [Nth]. Alert is for thresholds alone.
const (
	Ink   Colour = "ink"
	Muted Colour = "muted"
	Pale  Colour = "pale"
	Alert Colour = "alert"
)

// MostLines is how many colours a reader can tell apart.
const MostLines = 8

// Nth returns the colour of one of several lines: blue, orange, green, rust and so on.
func Nth(i int) Colour { return Colour("line-" + strconv.Itoa(i%MostLines)) }

package figure

import (
	"math"
	"strings"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Bars ranks named things, with a horizontal bar for each, from the top down.
type Bars struct {
	Names  []string `json:"names" nullable:"false"`
	Unit   string   `json:"unit,omitempty"`
	Layers []Layer  `json:"layers" nullable:"false" doc:"Several are stacked, and get a legend."`
	Signed bool     `json:"signed,omitempty" doc:"The values are changes. They are written with their sign, and one layer's are rust if positive and blue if negative."`
	// Written is filled in from Totals, for the page.
	Written []string `json:"totals" nullable:"false" doc:"What is written at each bar's end."`
}

// Total is the sum of the layers of a bar, or NaN if it has a value in none.
func (b *Bars) Total(bar int) float64 {
	values := Column(b.Layers, func(l Layer) float64 { return l.Values[bar] })
	if values.Empty() {
		return math.NaN()
	}
	total := 0.0
	for _, value := range values {
		if IsNumber(value) {
			total += value
		}
	}
	return total
}

// Totals writes each bar's total, with the decimals that give the largest three digits.
func (b *Bars) Totals() []string {
	largest := 0.0
	for bar := range b.Names {
		if size := math.Abs(b.Total(bar)); size > largest {
			largest = size
		}
	}
	decimals := 0
	if largest > 0 {
		decimals = min(max(2-int(math.Floor(math.Log10(largest))), 0), 12)
	}
	texts := make([]string, len(b.Names))
	for bar := range texts {
		texts[bar] = Fixed(b.Total(bar), decimals)
		if b.Signed && b.Total(bar) > 0 && strings.ContainsAny(texts[bar], "123456789") {
			texts[bar] = "+" + texts[bar]
		}
	}
	return texts
}

// Layer has a value for each name.
type Layer struct {
	Label  string `json:"label"`
	Values Values `json:"values"`
	Colour Colour `json:"colour"`
}

// Grid is a heat map.
type Grid struct {
	Rows    []string `json:"rows" nullable:"false"`
	Columns []string `json:"columns" nullable:"false" doc:"If they are the rows' names, both are numbered, and the columns show only their numbers."`
	Values  []Values `json:"values" nullable:"false" doc:"By row. A gap is drawn as a dot."`
	Heat    []Values `json:"heat" nullable:"false" doc:"Each value's place on the scale of colours, from 0 (blue) through 0.5 (white) to 1 (red). A gap leaves the cell plain."`
	// Decimals is the number that a cell shows.
	Decimals int     `json:"decimals"`
	Scales   []Scale `json:"scales,omitempty" doc:"What the colours mean."`
}

// Scale says which values the ends of a span of colours stand for.
type Scale struct {
	Label string  `json:"label"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Warm  bool    `json:"warm,omitempty" doc:"It runs from white to red only."`
}

// Network shows who sends to whom. Its nodes stand on a circle, clockwise from the
// top. The area of a node and the width of an arrow are in proportion to the largest.
type Network struct {
	Nodes []Node `json:"nodes" nullable:"false"`
	Links []Link `json:"links" nullable:"false"`
	Unit  string `json:"unit,omitempty" doc:"Of the links' weights."`
	Keys  []Key  `json:"keys,omitempty" doc:"What the nodes' colours mean."`
}

// Node is one member of a network. Its size is not negative.
type Node struct {
	Name   string  `json:"name"`
	Size   float64 `json:"size"`
	Colour Colour  `json:"colour"`
}

// Link is an arrow between the nodes at two positions, with a positive weight.
type Link struct {
	From   int     `json:"from"`
	To     int     `json:"to"`
	Weight float64 `json:"weight"`
}

// Key is an entry of a legend.
type Key struct {
	Label  string `json:"label"`
	Colour Colour `json:"colour"`
}

// Table is rows of cells.
type Table struct {
	Headings []string `json:"headings" nullable:"false"`
	Rows     [][]Cell `json:"rows" nullable:"false"`
	Fold     int      `json:"fold,omitempty" doc:"If not 0, the page folds away the rows after so many, and images say how many they leave out."`
}

// NewTable returns a table without rows.
func NewTable(headings ...string) *Table { return &Table{Headings: headings, Rows: [][]Cell{}} }

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Cell is text, and for workbooks the number or date behind it.
type Cell struct {
	Text    string `json:"text"`
	Numeric bool   `json:"numeric,omitempty" doc:"It is set to the right."`
	Tone    Tone   `json:"tone,omitempty" enum:"good,warn,bad"`

	number float64
	date   *series.Date
}

// Tone marks a cell as a verdict.
type Tone string

// The tones.
const (
	Good Tone = "good"
	Warn Tone = "warn"
	Bad  Tone = "bad"
)

// TextCell returns a cell of words.
func TextCell(text string) Cell { return Cell{Text: text} }

// ToneCell returns a verdict.
func ToneCell(text string, tone Tone) Cell { return Cell{Text: text, Tone: tone} }

// NumberCell returns a number as [Number] writes it.
func NumberCell(x float64) Cell { return WrittenCell(x, Number(x)) }

// SignedCell returns a change.
func SignedCell(x float64) Cell { return WrittenCell(x, Signed(x)) }

// PercentCell returns a share from 0 to 1, which a workbook holds in percent.
func PercentCell(share float64, decimals int) Cell {
	return WrittenCell(100*share, Percent(share, decimals))
}

// WrittenCell returns a number with its own text.
func WrittenCell(x float64, text string) Cell { return Cell{Text: text, Numeric: true, number: x} }

// PeriodCell returns the name of a date's period.
func PeriodCell(calendar series.Calendar, date series.Date) Cell {
	return Cell{Text: Period(calendar, date), date: &date}
}

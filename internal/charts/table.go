package charts

import (
	"strings"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/figure"
)

const (
	// mostRows bounds a table that does not fold.
	mostRows = 200
	// columnGap is the room between columns.
	columnGap = 9.0
)

// column is a table's, with the widths of its longest word and its longest cell.
type column struct {
	index        int
	numeric      bool
	least, whole float64
}

func cellStyle(cell figure.Cell) canvas.Style {
	return canvas.Style{Size: 8, Colour: ToneColour(cell.Tone), Bold: cell.Tone != ""}
}

var tableHeadingStyle = canvas.Style{Size: 7.5, Colour: Muted, Bold: true}

// Table returns a block for the headings and for each row. Columns that don't fit go
// into a further table below, which repeats the first.
func Table(t *figure.Table, width float64) (blocks []Block) {
	shown := min(len(t.Rows), mostRows)
	if t.Fold > 0 {
		shown = min(shown, t.Fold)
	}
	rows := t.Rows[:shown]
	columns := measure(t.Headings, rows, width)
	for rest := columns[1:]; ; {
		some := []column{columns[0]}
		for used := columns[0].least; len(rest) > 0 && (len(some) == 1 || used+columnGap+rest[0].least <= width); rest = rest[1:] {
			used += columnGap + rest[0].least
			some = append(some, rest[0])
		}
		blocks = append(blocks, tableBlocks(t.Headings, rows, some, width)...)
		if len(rest) == 0 {
			break
		}
	}
	blocks[0].Gap = 0
	if shown < len(t.Rows) {
		blocks[len(blocks)-1].KeepWithNext = true
		blocks = append(blocks, Block{Drawing: leftOut(len(t.Rows)-shown, "row", width)})
	}
	return blocks
}

func measure(headings []string, rows [][]figure.Cell, width float64) []column {
	// Dates, and the like of "under 1%", stay on one line.
	const short = 62
	columns := make([]column, len(headings))
	for j, heading := range headings {
		c := column{index: j, least: tableHeadingStyle.Widest(strings.Fields(heading)...), whole: tableHeadingStyle.Width(heading)}
		c.least = max(c.least, min(c.whole/3, short))
		for _, row := range rows {
			style := cellStyle(row[j])
			whole := style.Width(row[j].Text)
			c.numeric = c.numeric || row[j].Numeric
			c.whole = max(c.whole, whole)
			c.least = max(c.least, min(whole, short), style.Widest(strings.Fields(row[j].Text)...))
		}
		c.least = min(c.least, 0.4*width)
		columns[j] = c
	}
	return columns
}

// widthsOf gives each column its least, and shares out the rest by need, then evenly.
func widthsOf(columns []column, width float64) []float64 {
	spare := width - columnGap*float64(len(columns)-1)
	need := func(c column) float64 { return min(c.whole, width) - c.least }
	var needed float64
	for _, c := range columns {
		spare -= c.least
		needed += need(c)
	}
	widths := make([]float64, len(columns))
	for j, c := range columns {
		if needed > spare {
			widths[j] = c.least + spare*need(c)/needed
		} else {
			widths[j] = c.least + need(c) + (spare-needed)/float64(len(columns))
		}
	}
	return widths
}

func tableBlocks(headings []string, rows [][]figure.Cell, columns []column, width float64) []Block {
	widths := widthsOf(columns, width)
	drawRow := func(rule canvas.Pen, cell func(j int) (string, canvas.Style)) *canvas.Drawing {
		const padding, mostLines = 2.5, 12
		d := canvas.New(width)
		left := 0.0
		for k, c := range columns {
			text, style := cell(c.index)
			if c.numeric {
				style.Align = canvas.Right
			}
			at := canvas.Point{X: left + float64(style.Align)*widths[k], Y: padding}
			d.Height = max(d.Height, 2*padding+max(d.WriteLines(style, at, style.Wrap(text, widths[k], mostLines)), style.Leading()))
			left += widths[k] + columnGap
		}
		d.Rule(rule, 0, width, d.Height-rule.Width/2)
		return d
	}
	heading := drawRow(pen(Muted, 0.6), func(j int) (string, canvas.Style) { return headings[j], tableHeadingStyle })
	blocks := []Block{{Drawing: heading, Gap: partGap, KeepWithNext: len(rows) > 0}}
	for i, row := range rows {
		d := drawRow(pen(Rule, 0.5), func(j int) (string, canvas.Style) { return row[j].Text, cellStyle(row[j]) })
		// No row is left alone on a page.
		blocks = append(blocks, Block{Drawing: d, Heading: heading, KeepWithNext: i == len(rows)-2 || (i == 0 && len(rows) > 1)})
	}
	return blocks
}

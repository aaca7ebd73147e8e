// Package charts draws the description of a figure as SVG, PNG or PDF, or lays it out
// in blocks for the pages of a document. It knows nothing of the store or of HTTP.
package charts

import (
	"image/color"
	"slices"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// Options are the sizes of a figure, in points.
type Options struct {
	Width, TitleSize float64
	// ChartHeight is that within the axes of a figure's only chart. Several are lower.
	ChartHeight float64
}

// Block is a piece of a figure that no page break may split.
type Block struct {
	*canvas.Drawing
	// Gap is the room above it.
	Gap float64
	// KeepWithNext forbids a page break after it.
	KeepWithNext bool
	// Heading stands above it if it starts a page, as that of a table does above a row.
	Heading *canvas.Drawing
}

// Join sets blocks one below another.
func Join(blocks []Block) *canvas.Drawing {
	joined := canvas.New(blocks[0].Width)
	for i, block := range blocks {
		if i > 0 {
			joined.Height += block.Gap
		}
		joined.Append(block.Drawing)
	}
	return joined
}

var (
	textStyle    = canvas.Style{Size: 9, Colour: Ink}
	headingStyle = canvas.Style{Size: 8.5, Colour: Ink, Bold: true}
	labelStyle   = canvas.Style{Size: 8, Colour: Ink}
	axisStyle    = canvas.Style{Size: 8, Colour: Muted}
	noteStyle    = canvas.Style{Size: 7, Colour: Muted}
)

// partGap is the room between parts.
const partGap = 9

// Lay returns the blocks of a figure, from the top down.
func Lay(f *figure.Figure, o Options) ([]Block, error) {
	if err := drawable(f); err != nil {
		return nil, err
	}
	blocks := []Block{{Drawing: head(f, o), KeepWithNext: true}}
	for _, warning := range f.Warnings {
		blocks = append(blocks, Block{Drawing: drawWarning(warning, o.Width), Gap: 4, KeepWithNext: true})
	}
	if len(f.Charts()) > 1 {
		o.ChartHeight *= 0.7
	}
	for parts := f.Parts; len(parts) > 0; {
		small := slices.IndexFunc(parts, func(p figure.Part) bool { return !p.Small })
		if small < 0 {
			small = len(parts)
		}
		if small > 1 {
			blocks = append(blocks, sideBySide(parts[:small], o)...)
		} else {
			blocks = append(blocks, alone(parts[0], o)...)
		}
		parts = parts[max(small, 1):]
	}
	if words := foot(f, o.Width); words.Height > 0 {
		blocks[len(blocks)-1].KeepWithNext = true
		blocks = append(blocks, Block{Drawing: words, Gap: 6})
	}
	blocks[len(blocks)-1].KeepWithNext = false
	return blocks, nil
}

// largest keeps the arithmetic of the axes finite.
const largest = 1e300

func drawable(f *figure.Figure) error {
	if err := f.Check(); err != nil {
		return err
	}
	if len(f.Parts) > 0 && !slices.ContainsFunc(f.Parts, func(p figure.Part) bool { return p.Chart == nil || !p.Chart.Empty() }) {
		return figure.NoValues()
	}
	for _, part := range f.Parts {
		var all extent
		if part.Chart != nil {
			all = extentOf(part.Chart, false)
			all.join(extentOf(part.Chart, true))
			all.cover(part.Chart.X...)
		} else if part.Bars != nil {
			all = barsExtent(part.Bars)
		}
		if all.low < -largest || all.high > largest {
			return fault.Conflictf("a value beyond ±%g can't be drawn: leave it out with from and to", largest)
		}
	}
	return nil
}

func head(f *figure.Figure, o Options) *canvas.Drawing {
	d := canvas.New(o.Width)
	room := o.Width
	if f.Simulated {
		// No long title can take its place.
		const mark = "SIMULATED DATA"
		style := canvas.Style{Size: 8, Colour: Purple, Bold: true, Align: canvas.Right}
		d.Write(style, canvas.Point{X: o.Width, Y: 6}, mark)
		room -= style.Width(mark) + margin
	}
	write := func(style canvas.Style, text string) {
		const mostLines = 4
		d.Height += d.WriteLines(style, canvas.Point{Y: d.Height}, style.Wrap(text, room, mostLines))
	}
	write(canvas.Style{Size: 8.5, Colour: Muted, Bold: true}, f.Subject)
	write(canvas.Style{Size: o.TitleSize, Colour: Ink, Bold: true}, f.Title)
	d.Height = max(d.Height, 12)
	d.Paragraph(canvas.Style{Size: 8.5, Colour: Muted}, f.Subtitle)
	return d
}

// drawWarning sets a sentence on a tinted ground.
func drawWarning(text string, width float64) *canvas.Drawing {
	const padding = 3.0
	d := canvas.New(width)
	style := canvas.Style{Size: 8, Colour: ToneColour(figure.Warn)}
	lines := style.Wrap(text, width-4*padding, canvas.MostLines)
	d.Height = 2*padding + d.WriteLines(style, canvas.Point{X: 2.5 * padding, Y: padding}, lines)
	d.Fill(canvas.Faded(amber, 0.14), canvas.Box{Right: width, Bottom: d.Height})
	d.Fill(amber, canvas.Box{Right: 2, Bottom: d.Height})
	return d
}

func foot(f *figure.Figure, width float64) *canvas.Drawing {
	d := canvas.New(width)
	if f.Reading != "" {
		d.Paragraph(labelStyle, f.Reading)
		d.Height += 2
	}
	for _, note := range f.Notes {
		d.Paragraph(noteStyle, note)
	}
	d.Paragraph(noteStyle, f.Source)
	return d
}

// Paragraph returns wrapped text.
func Paragraph(style canvas.Style, text string, width float64) *canvas.Drawing {
	d := canvas.New(width)
	d.Paragraph(style, text)
	return d
}

func alone(part figure.Part, o Options) []Block {
	above, body := layPart(part, o)
	if above.Height == 0 {
		body[0].Gap = partGap
		return body
	}
	return append([]Block{{Drawing: above, Gap: partGap, KeepWithNext: true}}, body...)
}

// sideBySide sets parts in rows, in which their drawings start level.
func sideBySide(parts []figure.Part, o Options) (blocks []Block) {
	const gutter = 14
	columns := 2
	if len(parts) != 2 && len(parts) != 4 && !slices.ContainsFunc(parts, func(p figure.Part) bool { return p.Chart == nil }) {
		columns = 3
	}
	each := o
	each.Width = (o.Width+gutter)/float64(columns) - gutter
	each.ChartHeight = min(o.ChartHeight, 0.55*each.Width)
	for row := range slices.Chunk(parts, columns) {
		d := canvas.New(o.Width)
		var bodies []*canvas.Drawing
		for i, part := range row {
			above, body := layPart(part, each)
			d.Place(above, canvas.Point{X: float64(i) * (each.Width + gutter)})
			bodies = append(bodies, Join(body))
		}
		top := d.Height
		for i, body := range bodies {
			d.Place(body, canvas.Point{X: float64(i) * (each.Width + gutter), Y: top})
		}
		blocks = append(blocks, Block{Drawing: d, Gap: partGap})
	}
	return blocks
}

// layPart returns a part's heading and legend, and at least one block of its drawing.
func layPart(part figure.Part, o Options) (above *canvas.Drawing, body []Block) {
	above = Paragraph(headingStyle, part.Heading, o.Width)
	if part.Heading != "" {
		above.Height += 2
	}
	one := func(d *canvas.Drawing) []Block { return []Block{{Drawing: d}} }
	switch {
	case part.Chart != nil && !part.Chart.Empty():
		addLegend(above, chartKeys(part.Chart, part.Heading))
		return above, one(drawChart(part.Chart, o.Width, o.ChartHeight))
	case part.Bars != nil && len(part.Bars.Names) > 0:
		addLegend(above, layerKeys(part.Bars))
		return above, one(drawBars(part.Bars, o.Width))
	case part.Grid != nil && len(part.Grid.Rows) > 0 && len(part.Grid.Columns) > 0:
		return above, one(drawGrid(part.Grid, o.Width))
	case part.Network != nil && len(part.Network.Nodes) > 0:
		addLegend(above, networkKeys(part.Network))
		return above, one(drawNetwork(part.Network, o.Width))
	case part.Table != nil && len(part.Table.Headings) > 0:
		return above, Table(part.Table, o.Width)
	case part.Text != "":
		return above, []Block{{Drawing: Paragraph(textStyle, part.Text, o.Width), KeepWithNext: true}}
	}
	return above, one(Paragraph(axisStyle, "There are no values to draw.", o.Width))
}

// leftOut says that a drawing does not show all that it was given.
func leftOut(n int, noun string, width float64) *canvas.Drawing {
	d := canvas.New(width)
	d.Height = 3
	d.Paragraph(noteStyle, figure.Count(n, "more "+noun)+" left out here. The workbook has them all.")
	return d
}

func pen(colour color.NRGBA, width float64) canvas.Pen {
	return canvas.Pen{Colour: colour, Width: width}
}

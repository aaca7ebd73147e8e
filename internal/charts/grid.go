package charts

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// drawGrid makes its cells, and their type, smaller as there are more of them.
func drawGrid(g *figure.Grid, width float64) *canvas.Drawing {
	const tallest, usualHeight, widestCell = 520, 17, 70
	numbered := slices.Equal(g.Rows, g.Columns)
	rows := float64(len(g.Rows))
	cell := canvas.Point{Y: min(usualHeight, tallest/rows)}
	name := canvas.Style{Size: min(8, 0.8*cell.Y), Colour: Ink, Align: canvas.Right}
	namesWidth := min(name.Widest(g.Rows...), 0.36*width)
	left := namesWidth + 5
	if numbered {
		left += name.Width(strconv.Itoa(len(g.Rows))) + 5
	}
	cell.X = min((width-left-1)/float64(len(g.Columns)), widestCell)
	d := canvas.New(width)
	headings := g.Columns
	if numbered {
		headings = nil
		for i := range g.Rows {
			headings = append(headings, strconv.Itoa(i+1))
		}
	}
	writeColumnNames(d, headings, left, cell.X)
	texts, style := cellTexts(g, cell)
	for i, row := range g.Rows {
		top := d.Height
		writeRowName(d, name, row, canvas.Box{Top: top, Right: namesWidth, Bottom: top + cell.Y})
		if numbered {
			d.Write(canvas.Style{Size: name.Size, Colour: Muted, Align: canvas.Right}, canvas.Point{X: left - 4, Y: top + cell.Y/2}, headings[i])
		}
		for j := range g.Columns {
			seam := min(0.3, cell.X/20, cell.Y/20)
			x := left + float64(j)*cell.X
			box := canvas.Box{Left: x + seam, Top: top + seam, Right: x + cell.X - seam, Bottom: top + cell.Y - seam}
			drawCell(d, box, g.Heat[i][j], style, texts[i][j])
			if numbered && i == j {
				d.Line(pen(Ink, min(0.8, cell.Y/10)), append(box.Corners(), box.Corners()[:2]...)...)
			}
		}
		d.Height += cell.Y
	}
	for _, s := range g.Scales {
		d.Height += 5
		d.Append(drawScale(s, width))
	}
	return d
}

// writeRowName takes two lines of smaller type for a long name, if the row has room.
func writeRowName(d *canvas.Drawing, style canvas.Style, name string, box canvas.Box) {
	most := 1
	if style.Width(name) > box.Width()+1e-6 && box.Height() >= 16 {
		style.Size = 6.3
		most = 2
	}
	lines := style.Wrap(name, box.Width(), most)
	d.WriteLines(style, canvas.Point{X: box.Right, Y: (box.Top + box.Bottom - float64(len(lines))*style.Leading()) / 2}, lines)
}

// writeColumnNames wraps them if their words fit, and else turns them, and skips some if it must.
func writeColumnNames(d *canvas.Drawing, names []string, left, each float64) {
	const mostLines, longest = 4, 110
	style := canvas.Style{Size: 7.5, Colour: Muted, Align: canvas.Centre}
	middle := func(j int) float64 { return left + (float64(j)+0.5)*each }
	var wrapped [][]string
	most := 0
	for _, name := range names {
		wrapped = append(wrapped, style.Wrap(name, each-2, mostLines+1))
		most = max(most, len(wrapped[len(wrapped)-1]))
	}
	if most <= mostLines && style.Widest(strings.Fields(strings.Join(names, " "))...) <= each-2 {
		for j, lines := range wrapped {
			d.WriteLines(style, canvas.Point{X: middle(j), Y: float64(most-len(lines)) * style.Leading()}, lines)
		}
		d.Height = float64(most)*style.Leading() + 2
		return
	}
	style = canvas.Style{Size: 7, Colour: Muted, Upwards: true}
	height := min(style.Widest(names...), longest)
	for j := 0; j < len(names) && middle(j)+style.Size/2 <= d.Width; j += int(math.Ceil((style.Size + 0.5) / each)) {
		d.Write(style, canvas.Point{X: middle(j), Y: height}, style.Fit(names[j], height))
	}
	d.Height = height + 3
}

// cellTexts returns no numbers if they would be too small to read.
func cellTexts(g *figure.Grid, cell canvas.Point) (texts [][]string, style canvas.Style) {
	const smallest = 5
	style = canvas.Style{Size: min(7.5, 0.8*cell.Y), Colour: Ink, Align: canvas.Centre}
	write := func(text func(float64) string) (widest float64) {
		texts = nil
		for _, values := range g.Values {
			row := slices.Repeat([]string{"·"}, len(values))
			for j, value := range values {
				if figure.IsNumber(value) {
					row[j] = text(value)
				}
			}
			texts = append(texts, row)
			widest = max(widest, style.Widest(row...))
		}
		return widest
	}
	room := cell.X - 2.5
	widest := write(func(value float64) string { return figure.Fixed(value, g.Decimals) })
	if widest > room {
		widest = write(func(value float64) string {
			if math.Abs(value) < 1 {
				return strings.Replace(figure.Fixed(value, g.Decimals), "0.", ".", 1)
			}
			return figure.Fixed(value, g.Decimals)
		})
	}
	if size := style.Size * min(1, room/widest); size >= smallest {
		style.Size = size
		return texts, style
	}
	style.Size = min(style.Size, cell.X)
	write(func(float64) string { return "" })
	return texts, style
}

func drawCell(d *canvas.Drawing, box canvas.Box, share float64, style canvas.Style, text string) {
	if figure.IsNumber(share) {
		d.Fill(heat(share), box)
		if math.Abs(share-0.5) > 0.41 {
			style.Colour = canvas.White
		}
	}
	d.Write(style, canvas.Point{X: (box.Left + box.Right) / 2, Y: (box.Top + box.Bottom) / 2}, text)
}

func drawScale(s figure.Scale, width float64) *canvas.Drawing {
	const steps = 50
	style := canvas.Style{Size: 7.5, Colour: Muted}
	high := figure.Number(s.High)
	low := figure.Number(s.Low)
	ends := max(style.Widest(low, high), 20) + 4
	x := scale{0, steps, 0.72*width - ends, width - ends}
	d := canvas.New(width)
	d.Place(Paragraph(style.Aligned(canvas.Right), s.Label, x.start-ends-6), canvas.Point{})
	d.Height = max(d.Height, style.Leading())
	middle := d.Height / 2
	for k := range steps {
		share := (float64(k) + 0.5) / steps
		if s.Warm {
			share = 0.5 + share/2
		}
		// Each step reaches into the next, or seams would show.
		d.Fill(heat(share), canvas.Box{Left: x.at(float64(k)), Top: middle - 3, Right: x.at(float64(min(k+2, steps))), Bottom: middle + 3})
	}
	d.Write(style.Aligned(canvas.Right), canvas.Point{X: x.start - 4, Y: middle}, low)
	d.Write(style, canvas.Point{X: x.end + 4, Y: middle}, high)
	return d
}

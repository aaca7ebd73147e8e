// Package charts draws figures for reports, as SVG or PNG. It knows nothing of
// the store or of HTTP.
package charts

import (
	"bytes"
	"image/color"
	"io"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A figure fills the text width of an A4 page, where its type is 8 to 12 points.
const (
	width  = 17 * vg.Centimeter
	margin = vg.Length(8)
	dpi    = 300
)

// Figure is a drawing with the words that let it stand alone in a briefing.
type Figure struct {
	Title, Subtitle string
	// Notes, such as the date of the data, stand beneath it.
	Notes []string
	// Simulated marks it, in a place that no long title can take.
	Simulated bool
	Drawing   Drawing
}

// Drawing is a *History or a *HeatMap.
type Drawing interface {
	height() vg.Length
	draw(c draw.Canvas) error
}

// WriteSVG writes the figure with its words as text.
func (f Figure) WriteSVG(w io.Writer) error {
	canvas := vgsvg.New(width, f.Drawing.height())
	if err := f.draw(draw.New(canvas)); err != nil {
		return err
	}
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	// Few readers have Liberation Sans, and Arial has the same widths.
	const family = `style="font-family:Liberation Sans`
	_, err := w.Write(bytes.ReplaceAll(svg.Bytes(), []byte(family), []byte(family+",Arial,Helvetica,sans-serif")))
	return err
}

// WritePNG writes the figure at the resolution of print.
func (f Figure) WritePNG(w io.Writer) error {
	canvas := vgimg.NewWith(vgimg.UseWH(width, f.Drawing.height()), vgimg.UseDPI(dpi))
	if err := f.draw(draw.New(canvas)); err != nil {
		return err
	}
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
	return err
}

func (f Figure) draw(c draw.Canvas) error {
	fillBox(c, color.White, c.Rectangle)
	c = draw.Crop(c, margin, -margin, margin, -margin)
	room := c.Size().X
	if f.Simulated {
		const mark = "SIMULATED DATA"
		style := bold(8, purple)
		style.XAlign = draw.XRight
		c.FillText(style, vg.Point{X: c.Max.X, Y: c.Max.Y - 7}, mark)
		room -= style.Width(mark) + margin
	}
	write(c, bold(12, ink), vg.Point{X: c.Min.X, Y: c.Max.Y - 7}, room, f.Title)
	write(c, regular(8.5, muted), vg.Point{X: c.Min.X, Y: c.Max.Y - 21}, c.Size().X, f.Subtitle)
	notes := wrap(regular(7, muted), c.Size().X, strings.Join(f.Notes, " "))
	for i, line := range notes {
		write(c, regular(7, muted), vg.Point{X: c.Min.X, Y: c.Min.Y + 3 + 9*vg.Length(len(notes)-1-i)}, c.Size().X, line)
	}
	return f.Drawing.draw(draw.Crop(c, 0, 0, 9*vg.Length(len(notes))+5, -31))
}

func fillBox(c draw.Canvas, fill color.Color, box vg.Rectangle) {
	c.SetColor(fill)
	c.Fill(box.Path())
}

func box(left, bottom, right, top vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}
}

package charts

import (
	"image/color"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// mostBars bounds the height of a ranking.
const mostBars = 60

func barsExtent(b *figure.Bars) (e extent) {
	stacked := newPile(len(b.Names))
	for _, layer := range b.Layers {
		stacked = stacked.with(layer.Values)
	}
	e.cover(0)
	e.cover(stacked.up...)
	e.cover(stacked.down...)
	return e
}

func layerKeys(b *figure.Bars) (keys []key) {
	if len(b.Layers) < 2 {
		return nil
	}
	for _, layer := range b.Layers {
		keys = append(keys, areaKey(layer.Label, colourOf(layer.Colour)))
	}
	return keys
}

func drawBars(b *figure.Bars, width float64) *canvas.Drawing {
	const gap, mostLines = 6, 3
	names := b.Names[:min(len(b.Names), mostBars)]
	namesWidth := min(labelStyle.Widest(names...), 0.42*width)
	var before, after float64
	totals := b.Totals()
	for i, text := range totals[:len(names)] {
		if b.Total(i) < 0 {
			before = max(before, labelStyle.Width(text)+3)
		} else {
			after = max(after, labelStyle.Width(text)+3)
		}
	}
	all := barsExtent(b)
	if all.low == all.high {
		all.high = 1
	}
	start := namesWidth + gap + before
	x := scale{all.low, all.high, start, max(width-after, start+1)}
	d := canvas.New(width)
	for i, name := range names {
		lines := labelStyle.Wrap(name, namesWidth, mostLines)
		height := float64(max(len(lines), 1))*labelStyle.Leading() + 3
		d.WriteLines(labelStyle.Aligned(canvas.Right), canvas.Point{X: namesWidth, Y: d.Height + 1.5}, lines)
		drawBar(d, b, i, totals[i], x, d.Height+height/2)
		d.Height += height
	}
	d.Line(pen(Muted, 0.5), canvas.Point{X: x.at(0)}, canvas.Point{X: x.at(0), Y: d.Height})
	if b.Unit != "" {
		d.Place(Paragraph(axisStyle.Aligned(canvas.Centre), b.Unit, width-namesWidth), canvas.Point{X: namesWidth, Y: d.Height + 2})
	}
	if len(b.Names) > len(names) {
		d.Append(leftOut(len(b.Names)-len(names), "bar", width))
	}
	return d
}

func drawBar(d *canvas.Drawing, b *figure.Bars, i int, text string, x scale, middle float64) {
	const half = 4.5
	var up, down float64
	for _, layer := range b.Layers {
		value := layer.Values[i]
		if !figure.IsNumber(value) {
			continue
		}
		end := &up
		if value < 0 {
			end = &down
		}
		d.Fill(barColour(b, layer, value), canvas.Box{Left: x.at(*end), Top: middle - half, Right: x.at(*end + value), Bottom: middle + half})
		*end += value
	}
	if b.Total(i) < 0 {
		d.Write(labelStyle.Aligned(canvas.Right), canvas.Point{X: x.at(down) - 3, Y: middle}, text)
	} else {
		d.Write(labelStyle, canvas.Point{X: x.at(up) + 3, Y: middle}, text)
	}
}

func barColour(b *figure.Bars, layer figure.Layer, value float64) color.NRGBA {
	const blue, rust = 0, 3
	switch {
	case !b.Signed || len(b.Layers) > 1:
		return colourOf(layer.Colour)
	case value > 0:
		return colourOf(figure.Nth(rust))
	}
	return colourOf(figure.Nth(blue))
}

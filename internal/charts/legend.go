package charts

import (
	"fmt"
	"image/color"

	"github.com/sysrisk/sysrisk/internal/canvas"
)

// key is one entry of a legend. Its swatch is a line if the pen has a width, and else an area or a dot.
type key struct {
	label string
	pen   canvas.Pen
	dot   bool
}

func areaKey(label string, colour color.NRGBA) key { return key{label: label, pen: pen(colour, 0)} }

const swatchWidth = 11.0

func (k key) drawSwatch(d *canvas.Drawing, at canvas.Point) {
	switch {
	case k.dot:
		d.Disc(k.pen.Colour, canvas.Point{X: at.X + swatchWidth/2, Y: at.Y}, 2.4)
	case k.pen.Width > 0:
		d.Rule(k.pen, at.X, at.X+swatchWidth, at.Y)
	default:
		d.Fill(k.pen.Colour, canvas.Box{Left: at.X, Top: at.Y - 3.5, Right: at.X + swatchWidth, Bottom: at.Y + 3.5})
	}
}

// addLegend sets keys in rows at the foot of a drawing.
func addLegend(d *canvas.Drawing, keys []key) {
	const indent, gap, mostKeys, mostLines = swatchWidth + 4, 12, 40, 3
	if len(keys) == 0 {
		return
	}
	if len(keys) > mostKeys {
		keys = append(keys[:mostKeys-1:mostKeys-1], key{label: fmt.Sprintf("and %d more", len(keys)-mostKeys+1)})
	}
	at := canvas.Point{Y: d.Height}
	for _, k := range keys {
		lines := labelStyle.Wrap(k.label, d.Width-indent, mostLines)
		width := indent + labelStyle.Widest(lines...)
		if at.X > 0 && at.X+width > d.Width {
			at = canvas.Point{Y: d.Height + 1}
		}
		k.drawSwatch(d, canvas.Point{X: at.X, Y: at.Y + labelStyle.Leading()/2})
		d.Height = max(d.Height, at.Y+d.WriteLines(labelStyle, canvas.Point{X: at.X + indent, Y: at.Y}, lines))
		at.X += width + gap
	}
	d.Height += 4
}

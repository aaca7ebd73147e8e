package charts

import (
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// extent is the range of some numbers.
type extent struct {
	low, high float64
	found     bool
}

func (e *extent) cover(values ...float64) {
	for _, value := range values {
		switch {
		case !figure.IsNumber(value):
		case e.found:
			e.low = min(e.low, value)
			e.high = max(e.high, value)
		default:
			*e = extent{value, value, true}
		}
	}
}

func (e *extent) join(other extent) {
	if other.found {
		e.cover(other.low, other.high)
	}
}

// pile is the ends of what has been stacked so far, above and below zero.
type pile struct{ up, down figure.Values }

func newPile(n int) pile { return pile{make(figure.Values, n), make(figure.Values, n)} }

// with returns the pile with one more layer.
func (p pile) with(values figure.Values) pile {
	next := pile{slices.Clone(p.up), slices.Clone(p.down)}
	for i, value := range values {
		if figure.IsNumber(value) {
			// A sum that overflowed would pass for a gap.
			next.up[i] = min(next.up[i]+max(value, 0), math.MaxFloat64)
			next.down[i] = max(next.down[i]+min(value, 0), -math.MaxFloat64)
		}
	}
	return next
}

// extentOf returns the range of what is measured on one axis.
func extentOf(c *figure.Chart, right bool) (e extent) {
	stacked := newPile(c.Len())
	for _, line := range c.Lines {
		if line.Right != right || line.Values.Empty() {
			continue
		}
		switch line.Shape {
		case figure.Stack:
			stacked = stacked.with(line.Values)
			e.cover(stacked.up...)
			e.cover(stacked.down...)
			e.cover(0)
		case figure.Area, figure.Columns:
			e.cover(0)
		}
		e.cover(line.Values...)
	}
	if right {
		return e
	}
	for _, band := range c.Bands {
		e.cover(band.Lower...)
		e.cover(band.Upper...)
	}
	for _, level := range c.Levels {
		e.cover(level.Value)
	}
	return e
}

// scale maps the values from low to high onto the positions from start to end.
type scale struct{ low, high, start, end float64 }

func (s scale) at(value float64) float64 {
	return s.start + (value-s.low)/(s.high-s.low)*(s.end-s.start)
}

// axis is a vertical one. It has no ticks if nothing is measured on it.
type axis struct {
	ticks []tick
	scale
}

func newAxis(e extent, top, bottom float64) axis {
	if !e.found {
		return axis{}
	}
	ticks := valueTicks(e.low, e.high, min(max(int((bottom-top)/20), 4), 7))
	return axis{ticks, scale{ticks[0].value, ticks[len(ticks)-1].value, bottom, top}}
}

// room is the width that its labels take.
func (a axis) room() (width float64) {
	for _, t := range a.ticks {
		width = max(width, axisStyle.Width(t.label)+5)
	}
	return width
}

func drawChart(c *figure.Chart, width, height float64) *canvas.Drawing {
	d := canvas.New(width)
	writeUnits(d, c)
	top := d.Height + 6
	p := painter{
		Drawing: d, chart: c,
		left:  newAxis(extentOf(c, false), top, top+height),
		right: newAxis(extentOf(c, true), top, top+height),
	}
	p.frame = canvas.Box{Left: p.left.room(), Top: top, Right: width - max(p.right.room(), 4), Bottom: top + height}
	p.place()
	p.paint()
	for _, t := range p.left.ticks {
		d.Write(axisStyle.Aligned(canvas.Right), canvas.Point{X: p.frame.Left - 5, Y: p.left.at(t.value)}, t.label)
	}
	for _, t := range p.right.ticks {
		d.Rule(pen(Muted, 0.5), p.frame.Right, p.frame.Right+2.5, p.right.at(t.value))
		d.Write(axisStyle, canvas.Point{X: p.frame.Right + 5, Y: p.right.at(t.value)}, t.label)
	}
	p.drawHorizontalAxis()
	d.Height = p.frame.Bottom + 16
	d.Paragraph(axisStyle.Aligned(canvas.Centre), c.XLabel)
	return d
}

// writeUnits sets each above its axis.
func writeUnits(d *canvas.Drawing, c *figure.Chart) {
	const mostLines = 3
	room := d.Width
	if c.RightUnit != "" {
		room = d.Width/2 - 6
	}
	left := d.WriteLines(axisStyle, canvas.Point{}, axisStyle.Wrap(c.Unit, room, mostLines))
	right := d.WriteLines(axisStyle.Aligned(canvas.Right), canvas.Point{X: d.Width}, axisStyle.Wrap(c.RightUnit, room, mostLines))
	d.Height = max(left, right)
}

func (p painter) drawHorizontalAxis() {
	p.Rule(pen(Muted, 0.5), p.frame.Left, p.frame.Right, p.frame.Bottom)
	const mostTicks = 12
	var ticks []tick
	for most := mostTicks; most > 0; most-- {
		ticks = horizontalTicks(p.chart, p.x.low, p.x.high, most)
		if p.apart(ticks) {
			break
		}
		ticks = ticks[:1]
	}
	for _, t := range ticks {
		x := p.x.at(t.value)
		p.Line(pen(Muted, 0.5), canvas.Point{X: x, Y: p.frame.Bottom}, canvas.Point{X: x, Y: p.frame.Bottom + 3})
		middle, _ := p.labelAt(t)
		p.Write(axisStyle.Aligned(canvas.Centre), canvas.Point{X: middle, Y: p.frame.Bottom + 10}, t.label)
	}
}

// labelAt keeps a tick's label within the drawing.
func (p painter) labelAt(t tick) (middle, half float64) {
	half = axisStyle.Width(t.label) / 2
	return min(max(p.x.at(t.value), half), p.Width-half), half
}

func (p painter) apart(ticks []tick) bool {
	const leastGap = 8
	end := math.Inf(-1)
	for _, t := range ticks {
		middle, half := p.labelAt(t)
		if middle-half < end+leastGap {
			return false
		}
		end = middle + half
	}
	return true
}

// chartKeys leaves out a lone key that would only repeat the heading.
func chartKeys(c *figure.Chart, heading string) (keys []key) {
	for _, line := range c.Lines {
		if line.Label != "" && !line.Values.Empty() {
			keys = append(keys, lineKey(line))
		}
	}
	// A band shows through those within it.
	layers := map[figure.Colour]float64{}
	for _, band := range c.Bands {
		layers[band.Colour]++
		if band.Label != "" && !band.Lower.Empty() {
			keys = append(keys, areaKey(band.Label, canvas.Faded(colourOf(band.Colour), 1-math.Pow(1-bandOpacity, layers[band.Colour]))))
		}
	}
	for _, level := range c.Levels {
		if level.Label != "" {
			keys = append(keys, key{label: level.Label + ": " + figure.Number(level.Value), pen: levelPen(level)})
		}
	}
	if len(shaded(c)) > 0 && c.Shading.Label != "" {
		keys = append(keys, areaKey(c.Shading.Label, shade))
	}
	if c.ProvisionalFrom != nil {
		keys = append(keys, areaKey("Provisional", provisional))
	}
	if len(keys) == 1 && keys[0].label == heading {
		return nil
	}
	return keys
}

func lineKey(line figure.Line) key {
	k := key{label: line.Label, pen: linePen(line, 1.6)}
	if line.Right {
		k.label += " (right axis)"
	}
	switch line.Shape {
	case figure.Dots:
		k.dot = true
	case figure.Columns, figure.Stack:
		k.pen.Width = 0
	case figure.Area:
		k.pen = pen(canvas.Faded(k.pen.Colour, areaOpacity), 0)
	}
	return k
}

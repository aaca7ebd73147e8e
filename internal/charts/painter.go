package charts

import (
	"image/color"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// painter draws what lies within the axes of a chart.
type painter struct {
	*canvas.Drawing
	chart       *figure.Chart
	frame       canvas.Box
	left, right axis
	x           scale
	// xs is the position of each date, and slot the width that a column may take.
	xs   []float64
	slot float64
}

const (
	bandOpacity = 0.18
	areaOpacity = 0.25
	// denseFrom is the number of values from which a thick line would blot.
	denseFrom = 400
	// columnsUpTo is the number of dates up to which stacks are columns, not areas.
	columnsUpTo = 60
)

func levelPen(level figure.Level) canvas.Pen {
	if level.Threshold {
		return canvas.Pen{Colour: red, Width: 0.8, Dashes: []float64{4, 3}}
	}
	return pen(Muted, 0.5)
}

func linePen(line figure.Line, width float64) canvas.Pen {
	switch {
	case line.Shape != figure.Dashed:
		return pen(colourOf(line.Colour), width)
	case line.Colour == figure.Alert:
		return levelPen(figure.Level{Threshold: true})
	}
	return canvas.Pen{Colour: colourOf(line.Colour), Width: width, Dashes: []float64{4, 2.5}}
}

func (p *painter) hasColumns() bool {
	return slices.ContainsFunc(p.chart.Lines, func(l figure.Line) bool {
		return l.Shape == figure.Columns || (l.Shape == figure.Stack && p.chart.Len() <= columnsUpTo)
	})
}

// place sets the horizontal scale.
func (p *painter) place() {
	c := p.chart
	values := slices.Clone([]float64(c.X))
	for _, date := range c.Dates {
		values = append(values, float64(date))
	}
	first := values[0]
	last := values[len(values)-1]
	step := last - first
	for i := 1; i < len(values); i++ {
		if gap := values[i] - values[i-1]; gap > 0 {
			step = min(step, gap)
		}
	}
	var padding float64
	switch {
	case first == last && len(c.Dates) > 0:
		step = float64(c.Frequency.Add(c.Dates[0], 1) - c.Dates[0])
		padding = step
	case first == last:
		step = max(math.Abs(first)/10, 1)
		padding = step
	case p.hasColumns():
		padding = step / 2
	}
	p.x = scale{first - padding, last + padding, p.frame.Left, p.frame.Right}
	const widestColumn = 36
	p.slot = min(max(0.8*(p.x.at(first+step)-p.x.at(first)), 0.4), widestColumn)
	for _, value := range values {
		p.xs = append(p.xs, p.x.at(value))
	}
}

// shaded returns the spans that reach into a chart's dates.
func shaded(c *figure.Chart) []figure.Span {
	if c.Shading == nil || len(c.Dates) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(c.Shading.Spans), func(s figure.Span) bool {
		return s.Through < c.Dates[0] || s.From > c.Dates[len(c.Dates)-1]
	})
}

func (p painter) paint() {
	p.paintGround()
	for _, band := range p.chart.Bands {
		p.between(canvas.Faded(colourOf(band.Colour), bandOpacity), p.left, band.Lower, band.Upper)
	}
	p.paintFills()
	if p.left.low < 0 && p.left.high > 0 && !slices.Contains(p.chart.Levels, figure.Zero) {
		p.across(levelPen(figure.Zero), p.left.at(0))
	}
	for _, line := range p.chart.Lines {
		if line.Shape != figure.Stack && line.Shape != figure.Columns {
			p.paintLine(line)
		}
	}
	for _, level := range p.chart.Levels {
		p.across(levelPen(level), p.left.at(level.Value))
	}
}

func (p painter) paintGround() {
	c := p.chart
	for _, span := range shaded(c) {
		p.tint(shade, p.x.at(float64(span.From)), p.x.at(float64(span.Through)+1))
	}
	if c.ProvisionalFrom != nil && len(c.Dates) > 0 {
		i, _ := slices.BinarySearch(c.Dates, *c.ProvisionalFrom)
		// Wide enough to see on fifty years of days.
		p.tint(provisional, min((p.xs[max(i-1, 0)]+p.x.at(float64(*c.ProvisionalFrom)))/2, p.frame.Right-3), p.frame.Right)
	}
	ruled := p.left
	if ruled.ticks == nil {
		ruled = p.right
	}
	for _, t := range ruled.ticks {
		p.across(pen(Rule, 0.5), ruled.at(t.value))
	}
}

func (p painter) axisOf(line figure.Line) axis {
	if line.Right {
		return p.right
	}
	return p.left
}

// paintFills draws areas, stacks and columns. Those of several lines share a date's slot.
func (p painter) paintFills() {
	zero := make(figure.Values, len(p.xs))
	piles := map[bool]pile{false: newPile(len(p.xs)), true: newPile(len(p.xs))}
	var columns []figure.Line
	for _, line := range p.chart.Lines {
		colour := colourOf(line.Colour)
		switch line.Shape {
		case figure.Area:
			p.between(canvas.Faded(colour, areaOpacity), p.axisOf(line), zero, p.bridged(line))
		case figure.Columns:
			columns = append(columns, line)
		case figure.Stack:
			below := piles[line.Right]
			piles[line.Right] = below.with(line.Values)
			p.paintLayer(colour, p.axisOf(line), below.up, piles[line.Right].up)
			p.paintLayer(colour, p.axisOf(line), below.down, piles[line.Right].down)
		}
	}
	for i, line := range columns {
		width := p.slot / float64(len(columns))
		p.columns(colourOf(line.Colour), p.axisOf(line), zero, line.Values, float64(i)*width-p.slot/2, width)
	}
}

func (p painter) paintLayer(colour color.NRGBA, y axis, from, to figure.Values) {
	switch {
	case slices.Equal(from, to):
	case len(p.xs) <= columnsUpTo:
		p.columns(colour, y, from, to, -p.slot/2, p.slot)
	default:
		p.between(colour, y, from, to)
	}
}

func (p painter) columns(colour color.NRGBA, y axis, from, to figure.Values, offset, width float64) {
	for i, x := range p.xs {
		if figure.IsNumber(to[i]) && to[i] != from[i] {
			p.Fill(colour, canvas.Box{Left: x + offset, Top: y.at(to[i]), Right: x + offset + width, Bottom: y.at(from[i])})
		}
	}
}

// bridged fills the gaps within a joined line with the values on its way.
func (p painter) bridged(line figure.Line) figure.Values {
	if !line.Joined || line.Shape == figure.Dots {
		return line.Values
	}
	values := slices.Clone(line.Values)
	last := -1
	for i, value := range values {
		if !figure.IsNumber(value) {
			continue
		}
		for gap := last + 1; last >= 0 && gap < i; gap++ {
			values[gap] = scale{p.xs[last], p.xs[i], values[last], value}.at(p.xs[gap])
		}
		last = i
	}
	return values
}

// run is the indices from from up to, and not including, to.
type run struct{ from, to int }

func runs(n int, holds func(i int) bool) (all []run) {
	for i := range n {
		switch last := len(all) - 1; {
		case !holds(i):
		case last >= 0 && all[last].to == i:
			all[last].to++
		default:
			all = append(all, run{i, i + 1})
		}
	}
	return all
}

func (p painter) across(style canvas.Pen, y float64) { p.Rule(style, p.frame.Left, p.frame.Right, y) }

func (p painter) tint(colour color.NRGBA, left, right float64) {
	box := p.frame
	box.Left = max(left, box.Left)
	box.Right = min(right, box.Right)
	if box.Left < box.Right {
		p.Fill(colour, box)
	}
}

func (p painter) points(y axis, values figure.Values, r run) []canvas.Point {
	points := make([]canvas.Point, 0, r.to-r.from)
	for i := r.from; i < r.to; i++ {
		points = append(points, canvas.Point{X: p.xs[i], Y: y.at(values[i])})
	}
	return thin(points)
}

// thin keeps the first, lowest, highest and last point over each dot of print.
// The picture is the same, peaks included, and its size has a bound.
func thin(points []canvas.Point) (kept []canvas.Point) {
	dot := func(p canvas.Point) int { return int(p.X / 72 * canvas.DPI) }
	for from, to := 0, 0; from < len(points); from = to {
		lowest, highest := from, from
		for ; to < len(points) && dot(points[to]) == dot(points[from]); to++ {
			if points[to].Y < points[lowest].Y {
				lowest = to
			}
			if points[to].Y > points[highest].Y {
				highest = to
			}
		}
		for _, i := range slices.Compact([]int{from, min(lowest, highest), max(lowest, highest), to - 1}) {
			kept = append(kept, points[i])
		}
	}
	return kept
}

// between fills the range between two lines.
func (p painter) between(colour color.NRGBA, y axis, from, to figure.Values) {
	for _, r := range runs(len(p.xs), func(i int) bool { return figure.IsNumber(from[i]) && figure.IsNumber(to[i]) }) {
		upper := p.points(y, to, r)
		lower := p.points(y, from, r)
		if len(upper) == 1 {
			p.Fill(colour, canvas.Box{Left: lower[0].X - 3, Top: upper[0].Y, Right: upper[0].X + 3, Bottom: lower[0].Y})
			continue
		}
		slices.Reverse(lower)
		p.Polygon(colour, append(upper, lower...)...)
	}
}

// paintLine draws a value with no neighbour as a dot.
func (p painter) paintLine(line figure.Line) {
	count := 0
	for _, value := range line.Values {
		if figure.IsNumber(value) {
			count++
		}
	}
	style := linePen(line, 1.3)
	radius := 2.0
	if count >= denseFrom || line.Shape == figure.Area {
		style = linePen(line, 0.7)
		radius = 1
	}
	values := p.bridged(line)
	for _, r := range runs(len(p.xs), func(i int) bool { return figure.IsNumber(values[i]) }) {
		points := p.points(p.axisOf(line), values, r)
		if len(points) > 1 && line.Shape != figure.Dots {
			p.Line(style, points...)
			continue
		}
		for _, point := range points {
			p.Disc(style.Colour, point, radius)
		}
	}
}

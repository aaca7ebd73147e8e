// Package canvas holds drawings as lists of shapes and words, and writes them as SVG,
// PNG or PDF. Lengths are in points, from the top left corner. A drawing can be
// measured and moved before it is written, which is what laying out a page needs.
package canvas

import (
	"image/color"
	"math"
)

// Centimetre is in points.
const Centimetre = 72 / 2.54

// DPI is the resolution of print, and of a PNG.
const DPI = 300

// Point is a position.
type Point struct{ X, Y float64 }

// Box is an upright rectangle.
type Box struct{ Left, Top, Right, Bottom float64 }

// Width is from left to right.
func (b Box) Width() float64 { return b.Right - b.Left }

// Height is from top to bottom.
func (b Box) Height() float64 { return b.Bottom - b.Top }

// Corners are clockwise from the top left.
func (b Box) Corners() []Point {
	return []Point{{b.Left, b.Top}, {b.Right, b.Top}, {b.Right, b.Bottom}, {b.Left, b.Bottom}}
}

// Pen is how a line is drawn.
type Pen struct {
	Colour color.NRGBA
	Width  float64
	Dashes []float64
}

// shape is a line, or a filled polygon if its pen has no width, or else a disc around one point.
type shape struct {
	points []Point
	pen    Pen
	radius float64
}

// Drawing is shapes, each over those before it, and labels over them all.
type Drawing struct {
	Width, Height float64
	Labels        []Label
	shapes        []shape
}

// New returns a drawing that has no height yet.
func New(width float64) *Drawing { return &Drawing{Width: width} }

// Line joins points.
func (d *Drawing) Line(pen Pen, points ...Point) {
	d.shapes = append(d.shapes, shape{points: points, pen: pen})
}

// Rule draws a horizontal line.
func (d *Drawing) Rule(pen Pen, left, right, y float64) { d.Line(pen, Point{left, y}, Point{right, y}) }

// Polygon fills the area within points.
func (d *Drawing) Polygon(colour color.NRGBA, points ...Point) {
	d.shapes = append(d.shapes, shape{points: points, pen: Pen{Colour: colour}})
}

// Fill fills a box.
func (d *Drawing) Fill(colour color.NRGBA, box Box) { d.Polygon(colour, box.Corners()...) }

// Disc fills a circle.
func (d *Drawing) Disc(colour color.NRGBA, centre Point, radius float64) {
	d.shapes = append(d.shapes, shape{points: []Point{centre}, pen: Pen{Colour: colour}, radius: radius})
}

// Place copies another drawing into this one, which grows to hold it.
func (d *Drawing) Place(other *Drawing, at Point) { d.PlaceScaled(other, at, 1) }

// Append places another drawing at the foot of this one.
func (d *Drawing) Append(other *Drawing) { d.Place(other, Point{Y: d.Height}) }

// PlaceScaled is Place at another size.
func (d *Drawing) PlaceScaled(other *Drawing, at Point, scale float64) {
	move := func(p Point) Point { return Point{at.X + scale*p.X, at.Y + scale*p.Y} }
	for _, s := range other.shapes {
		points := make([]Point, len(s.points))
		for i, p := range s.points {
			points[i] = move(p)
		}
		s.points = points
		s.radius *= scale
		s.pen.Width *= scale
		d.shapes = append(d.shapes, s)
	}
	for _, label := range other.Labels {
		label.At = move(label.At)
		label.Size *= scale
		d.Labels = append(d.Labels, label)
	}
	d.Height = max(d.Height, at.Y+scale*other.Height)
}

// RGB returns an opaque colour.
func RGB(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// Faded returns a colour with an opacity from 0 to 1.
func Faded(colour color.NRGBA, opacity float64) color.NRGBA {
	colour.A = uint8(math.Round(0xff * opacity))
	return colour
}

// White is the paper.
var White = RGB(0xffffff)

package charts

import (
	"cmp"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/figure"
)

const widestArrow = 4.5

func heaviest(n *figure.Network) (weight float64) {
	for _, link := range n.Links {
		weight = max(weight, link.Weight)
	}
	return weight
}

func networkKeys(n *figure.Network) (keys []key) {
	for _, k := range n.Keys {
		keys = append(keys, key{label: k.Label, pen: pen(colourOf(k.Colour), 0), dot: true})
	}
	if len(n.Links) > 0 {
		label := "The widest arrow: " + figure.WithUnits(figure.Number(heaviest(n)), n.Unit)
		keys = append(keys, key{label: label, pen: pen(canvas.Faded(Muted, 0.8), widestArrow)})
	}
	return keys
}

// disc is where a node stands.
type disc struct {
	canvas.Point
	radius float64
}

func drawNetwork(n *figure.Network, width float64) *canvas.Drawing {
	const nameRoom = 14
	count := float64(len(n.Nodes))
	ring := min(0.22*width, 60+6*count)
	biggest := min(15, ring/5, 0.9*math.Pi*ring/count)
	outer := ring + biggest + 4
	centre := canvas.Point{X: width / 2, Y: outer + nameRoom}
	largestSize := math.SmallestNonzeroFloat64
	for _, node := range n.Nodes {
		largestSize = max(largestSize, node.Size)
	}
	var discs []disc
	for i, node := range n.Nodes {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / count)
		discs = append(discs, disc{canvas.Point{X: centre.X + ring*sin, Y: centre.Y - ring*cos}, max(biggest*math.Sqrt(node.Size/largestSize), 1)})
	}
	d := canvas.New(width)
	d.Height = 2 * centre.Y
	most := heaviest(n)
	for _, link := range slices.SortedFunc(slices.Values(n.Links), func(a, b figure.Link) int { return cmp.Compare(a.Weight, b.Weight) }) {
		if link.From != link.To {
			drawArrow(d, discs[link.From], discs[link.To], link.Weight/most)
		}
	}
	for i, node := range n.Nodes {
		d.Disc(colourOf(node.Colour), discs[i].Point, discs[i].radius)
	}
	writeNodeNames(d, n.Nodes, discs, centre, outer)
	return d
}

// drawArrow bends to its own left, so that the arrow back does not hide it.
func drawArrow(d *canvas.Drawing, from, to disc, share float64) {
	const bend, steps = 0.12, 48
	control := canvas.Point{X: (from.X+to.X)/2 + bend*(to.Y-from.Y), Y: (from.Y+to.Y)/2 - bend*(to.X-from.X)}
	distance := func(a, b canvas.Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }
	style := pen(canvas.Faded(Muted, 0.35+0.45*share), max(widestArrow*share, 0.3))
	head := 3.5 + 1.5*style.Width
	shaft := []canvas.Point{from.Point}
	for i := 1; i < steps; i++ {
		t := float64(i) / steps
		along := func(a, b, c float64) float64 { return (1-t)*(1-t)*a + 2*t*(1-t)*b + t*t*c }
		p := canvas.Point{X: along(from.X, control.X, to.X), Y: along(from.Y, control.Y, to.Y)}
		if distance(p, to.Point) > to.radius+1+head {
			shaft = append(shaft, p)
		}
	}
	last := shaft[len(shaft)-1]
	length := distance(last, to.Point)
	// back returns the point so far from the node's edge along the shaft, and so far to one side.
	back := func(along, aside float64) canvas.Point {
		x := (last.X - to.X) / length
		y := (last.Y - to.Y) / length
		along += to.radius + 1
		return canvas.Point{X: to.X + along*x - aside*y, Y: to.Y + along*y + aside*x}
	}
	d.Line(style, append(shaft, back(head, 0))...)
	d.Polygon(style.Colour, back(0, 0), back(head, 0.45*head), back(head, -0.45*head))
}

// writeNodeNames sets them outside a circle. Where they would collide they move apart,
// and a thin line leads to each.
func writeNodeNames(d *canvas.Drawing, nodes []figure.Node, discs []disc, centre canvas.Point, outer float64) {
	reach := outer - 6
	style := labelStyle
	style.Size = min(style.Size, 2*reach/float64(len(nodes)/2+1)/1.3)
	sides := map[float64][]int{}
	for i, node := range nodes {
		if math.Abs(discs[i].X-centre.X) > 1e-6 {
			side := math.Copysign(1, discs[i].X-centre.X)
			sides[side] = append(sides[side], i)
			continue
		}
		pole := canvas.Point{X: centre.X, Y: centre.Y + math.Copysign(outer+4, discs[i].Y-centre.Y)}
		d.Write(style.Aligned(canvas.Centre), pole, style.Fit(node.Name, d.Width))
	}
	slices.Reverse(sides[-1])
	for _, side := range []float64{1, -1} {
		members := sides[side]
		mostLines := min(max(int(2*reach/float64(len(members)+1)/style.Leading()), 1), 3)
		step := float64(mostLines) * style.Leading()
		top := -reach + (step-style.Leading())/2
		y := math.Inf(-1)
		for k, i := range members {
			wanted := discs[i].Y - centre.Y
			wanted *= outer / math.Hypot(discs[i].X-centre.X, wanted)
			y = min(max(wanted, y+step, top), -top-float64(len(members)-1-k)*step)
			nearest := max(math.Abs(y)-step/2, 0)
			x := math.Sqrt(outer*outer - nearest*nearest)
			lines := style.Wrap(nodes[i].Name, d.Width/2-x, mostLines)
			at := canvas.Point{X: centre.X + side*x, Y: centre.Y + y}
			if math.Hypot(at.X-discs[i].X, at.Y-discs[i].Y) > discs[i].radius+12 {
				drawLeader(d, discs[i], canvas.Point{X: at.X - 2*side, Y: at.Y})
			}
			at.Y -= float64(len(lines)) * style.Leading() / 2
			d.WriteLines(style.Aligned(canvas.Align((1-side)/2)), at, lines)
		}
	}
}

func drawLeader(d *canvas.Drawing, from disc, to canvas.Point) {
	share := (from.radius + 1) / math.Hypot(to.X-from.X, to.Y-from.Y)
	d.Line(pen(pale, 0.4), canvas.Point{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y)}, to)
}

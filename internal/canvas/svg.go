package canvas

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"
)

// SVG returns an svg element, which is a file of its own or a part of a page. Its
// words are text. It has no style attribute, which a page's policy may forbid.
func (d *Drawing) SVG(title string) []byte {
	var svg bytes.Buffer
	// Few readers have Liberation Sans, and Arial has the same widths.
	const opening = `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]spt" height="%[2]spt" viewBox="0 0 %[1]s %[2]s" role="img" aria-label="%[3]s">
<rect width="%[1]s" height="%[2]s" fill="#fff"/>
<g font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">
`
	fmt.Fprintf(&svg, opening, length(d.Width), length(d.Height), html.EscapeString(clean(title)))
	for _, s := range d.shapes {
		s.writeSVG(&svg)
	}
	for _, l := range d.Labels {
		l.writeSVG(&svg)
	}
	svg.WriteString("</g>\n</svg>\n")
	return svg.Bytes()
}

func length(x float64) string { return strconv.FormatFloat(math.Round(100*x)/100, 'f', -1, 64) }

// paint returns the attributes of a fill or a stroke.
func paint(attribute string, c color.NRGBA) string {
	text := fmt.Sprintf(`%s="#%02x%02x%02x"`, attribute, c.R, c.G, c.B)
	if c.A < 0xff {
		text += fmt.Sprintf(` %s-opacity="%s"`, attribute, length(float64(c.A)/0xff))
	}
	return text
}

func (s shape) writeSVG(svg *bytes.Buffer) {
	switch {
	case s.radius > 0:
		fmt.Fprintf(svg, `<circle cx="%s" cy="%s" r="%s" %s/>`+"\n", length(s.points[0].X), length(s.points[0].Y), length(s.radius), paint("fill", s.pen.Colour))
		return
	case s.pen.Width == 0:
		fmt.Fprintf(svg, `<polygon %s`, paint("fill", s.pen.Colour))
	default:
		fmt.Fprintf(svg, `<polyline fill="none" %s stroke-width="%s"`, paint("stroke", s.pen.Colour), length(s.pen.Width))
	}
	if len(s.pen.Dashes) > 0 {
		svg.WriteString(` stroke-dasharray="`)
		for _, dash := range s.pen.Dashes {
			svg.WriteString(length(dash) + " ")
		}
		svg.WriteString(`"`)
	}
	svg.WriteString(` points="`)
	for _, p := range s.points {
		svg.WriteString(length(p.X) + "," + length(p.Y) + " ")
	}
	svg.WriteString("\"/>\n")
}

func (l Label) writeSVG(svg *bytes.Buffer) {
	fmt.Fprintf(svg, `<text x="%s" y="%s" font-size="%s" %s`, length(l.At.X), length(l.At.Y+l.baseline()), length(l.Size), paint("fill", l.Colour))
	if l.Bold {
		svg.WriteString(` font-weight="bold"`)
	}
	switch l.Align {
	case Centre:
		svg.WriteString(` text-anchor="middle"`)
	case Right:
		svg.WriteString(` text-anchor="end"`)
	}
	if l.Upwards {
		fmt.Fprintf(svg, ` transform="rotate(-90 %s %s)"`, length(l.At.X), length(l.At.Y))
	}
	fmt.Fprintf(svg, ">%s</text>\n", html.EscapeString(l.Text))
}

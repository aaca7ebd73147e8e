package canvas

import (
	"image/color"
	"io"
	"slices"

	"codeberg.org/go-pdf/fpdf"
)

const family = "LiberationSans"

// WritePDF writes each drawing as a page of its own size. The shapes are vectors, and
// the words are text, in a font that is embedded.
func WritePDF(w io.Writer, title string, pages ...*Drawing) error {
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: pages[0].Width, Ht: pages[0].Height}})
	pdf.SetTitle(clean(title), true)
	pdf.SetCreator("sysrisk", true)
	pdf.SetAutoPageBreak(false, 0)
	// The library writes to a font's bytes as it makes the subset.
	pdf.AddUTF8FontFromBytes(family, "", slices.Clone(regularFace().file))
	pdf.AddUTF8FontFromBytes(family, "B", slices.Clone(boldFace().file))
	for _, page := range pages {
		pdf.AddPageFormat("P", fpdf.SizeType{Wd: page.Width, Ht: page.Height})
		pdf.SetLineJoinStyle("round")
		for _, s := range page.shapes {
			s.writePDF(pdf)
		}
		for _, l := range page.Labels {
			l.writePDF(pdf)
		}
	}
	return pdf.Output(w)
}

func setColour(pdf *fpdf.Fpdf, c color.NRGBA) {
	pdf.SetDrawColor(int(c.R), int(c.G), int(c.B))
	pdf.SetFillColor(int(c.R), int(c.G), int(c.B))
	pdf.SetTextColor(int(c.R), int(c.G), int(c.B))
	pdf.SetAlpha(float64(c.A)/0xff, "Normal")
}

func (s shape) writePDF(pdf *fpdf.Fpdf) {
	setColour(pdf, s.pen.Colour)
	if s.radius > 0 {
		pdf.Circle(s.points[0].X, s.points[0].Y, s.radius, "F")
		return
	}
	operation := "F"
	if s.pen.Width > 0 {
		operation = "D"
		pdf.SetLineWidth(s.pen.Width)
		pdf.SetDashPattern(s.pen.Dashes, 0)
	}
	pdf.MoveTo(s.points[0].X, s.points[0].Y)
	for _, p := range s.points[1:] {
		pdf.LineTo(p.X, p.Y)
	}
	pdf.DrawPath(operation)
}

func (l Label) writePDF(pdf *fpdf.Fpdf) {
	weight := ""
	if l.Bold {
		weight = "B"
	}
	pdf.SetFont(family, weight, l.Size)
	setColour(pdf, l.Colour)
	if l.Upwards {
		pdf.TransformBegin()
		defer pdf.TransformEnd()
		pdf.TransformRotate(90, l.At.X, l.At.Y)
	}
	text := l.drawable()
	pdf.Text(l.At.X-float64(l.Align)*l.Width(text), l.At.Y+l.baseline(), text)
}

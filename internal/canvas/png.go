package canvas

import (
	"image/png"
	"io"
	"math"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
)

const dotsPerPoint = DPI / 72.0

// WritePNG writes the drawing at the resolution of print.
func (d *Drawing) WritePNG(w io.Writer) error {
	image := gg.NewContext(int(math.Round(d.Width*dotsPerPoint)), int(math.Ceil(d.Height*dotsPerPoint)))
	image.SetColor(White)
	image.Clear()
	image.SetLineCapButt()
	for _, s := range d.shapes {
		s.paint(image)
	}
	faces := map[Style]font.Face{}
	for _, l := range d.Labels {
		key := Style{Size: l.Size, Bold: l.Bold}
		if faces[key] == nil {
			face, err := opentype.NewFace(faceOf(l.Bold).parsed, &opentype.FaceOptions{Size: l.Size, DPI: DPI})
			if err != nil {
				return err
			}
			faces[key] = face
		}
		image.SetFontFace(faces[key])
		l.paint(image)
	}
	return png.Encode(w, image.Image())
}

func (s shape) paint(image *gg.Context) {
	image.SetColor(s.pen.Colour)
	if s.radius > 0 {
		image.DrawCircle(dotsPerPoint*s.points[0].X, dotsPerPoint*s.points[0].Y, dotsPerPoint*s.radius)
		image.Fill()
		return
	}
	for _, p := range s.points {
		image.LineTo(dotsPerPoint*p.X, dotsPerPoint*p.Y)
	}
	if s.pen.Width == 0 {
		image.Fill()
		return
	}
	var dashes []float64
	for _, dash := range s.pen.Dashes {
		dashes = append(dashes, dotsPerPoint*dash)
	}
	image.SetDash(dashes...)
	image.SetLineWidth(dotsPerPoint * s.pen.Width)
	image.Stroke()
}

func (l Label) paint(image *gg.Context) {
	image.Push()
	defer image.Pop()
	x := dotsPerPoint * l.At.X
	y := dotsPerPoint * l.At.Y
	if l.Upwards {
		image.RotateAbout(-math.Pi/2, x, y)
	}
	image.SetColor(l.Colour)
	text := l.drawable()
	image.DrawString(text, x-dotsPerPoint*float64(l.Align)*l.Width(text), y+dotsPerPoint*l.baseline())
}

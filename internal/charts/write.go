package charts

import (
	"io"
	"strings"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// An image fills the text width of an A4 page, where its type is 7 to 12 points.
const (
	Width  = 17 * canvas.Centimetre
	margin = 8.0
	// tallestPNG bounds the memory that one takes, to about 130 MB.
	tallestPNG = 4000
)

// WriteSVG writes a figure with its words as text.
func WriteSVG(w io.Writer, f *figure.Figure) error {
	image, err := imageOf(f)
	if err != nil {
		return err
	}
	_, err = w.Write(image.SVG(titleOf(f)))
	return err
}

// WritePNG writes a figure at the resolution of print.
func WritePNG(w io.Writer, f *figure.Figure) error {
	image, err := imageOf(f)
	if err != nil {
		return err
	}
	if image.Height > tallestPNG {
		return fault.Conflictf("this figure is too tall for a PNG: use format=svg or format=pdf")
	}
	return withNoteOnLetters(image).WritePNG(w)
}

// WritePDF writes a figure on a page of its own size.
func WritePDF(w io.Writer, f *figure.Figure) error {
	image, err := imageOf(f)
	if err != nil {
		return err
	}
	return canvas.WritePDF(w, titleOf(f), withNoteOnLetters(image))
}

func titleOf(f *figure.Figure) string { return strings.TrimPrefix(f.Subject+": "+f.Title, ": ") }

func imageOf(f *figure.Figure) (*canvas.Drawing, error) {
	blocks, err := Lay(f, Options{Width: Width - 2*margin, TitleSize: 12, ChartHeight: 180})
	if err != nil {
		return nil, err
	}
	image := canvas.New(Width)
	image.Place(Join(blocks), canvas.Point{X: margin, Y: margin})
	image.Height += margin
	return image, nil
}

func withNoteOnLetters(image *canvas.Drawing) *canvas.Drawing {
	if image.LacksLetters() {
		image.Write(noteStyle, canvas.Point{X: margin, Y: image.Height - margin/2}, "□ stands for a letter that this format's font lacks. The SVG has them all.")
		image.Height += noteStyle.Leading()
	}
	return image
}

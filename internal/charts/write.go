package charts

import (
	"errors"
	"io"

	"github.com/sysrisk/sysrisk/internal/figure"
)

// WriteSVG writes a figure with its words as text.
func WriteSVG(io.Writer, *figure.Figure) error { return errors.ErrUnsupported }

// WritePNG writes a figure at the resolution of print.
func WritePNG(io.Writer, *figure.Figure) error { return errors.ErrUnsupported }

// WritePDF writes a figure on a page of its own size.
func WritePDF(io.Writer, *figure.Figure) error { return errors.ErrUnsupported }

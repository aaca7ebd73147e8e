package briefing

import (
	"io"
	"time"

	"github.com/sysrisk/sysrisk/internal/rows"
)

// Format is a kind of file, and its extension.
type Format string

// The formats.
const (
	PDF  Format = "pdf"
	HTML Format = "html"
	XLSX Format = "xlsx"
)

// ContentType is the media type, without parameters.
func (f Format) ContentType() string {
	switch f {
	case HTML:
		return "text/html"
	case XLSX:
		return rows.WorkbookType
	}
	return "application/pdf"
}

// Write writes the briefing as a file.
func (b *Briefing) Write(w io.Writer, f Format) error {
	switch f {
	case HTML:
		return b.writeHTML(w)
	case XLSX:
		return b.writeWorkbook(w)
	}
	return b.writePDF(w)
}

// FileName has nothing that a user wrote.
func (b *Briefing) FileName(f Format) string {
	return "briefing-" + b.At.Format(time.DateOnly) + "." + string(f)
}

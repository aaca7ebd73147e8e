package rows

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Excel's limits on a sheet.
const (
	maxSheetRows    = 1 << 20
	maxSheetColumns = 1 << 14
	maxCellText     = 1<<15 - 1
)

// maxSheetCells bounds the time and memory of a workbook, which is built whole
// before it is sent.
const maxSheetCells = 5_000_000

// Widths of columns, in characters. A date shows as ### in a column too narrow for it.
const (
	narrowestColumn = 12
	widestColumn    = 40
)

var (
	// serialOrigin is the day that spreadsheets number 0.
	serialOrigin = series.NewDate(1899, 12, 30)
	// firstSerialDate is the first on whose number all spreadsheets agree. Excel has
	// no dates before 1900, and counts a 29 February in that year.
	firstSerialDate = series.NewDate(1900, 3, 1)
)

// sheetWriter writes a worksheet. Its buffer keeps the first error for Flush.
type sheetWriter struct {
	out *bufio.Writer
	// letters name the columns, and row is the number of the current one.
	letters []string
	row     string
}

func writeSheet(w io.Writer, t *Table, widths []int) error {
	width := len(t.Columns)
	if width > maxSheetColumns {
		return fault.Invalidf("format", "a sheet holds %d columns, and this table has %d: ask for fewer, or use csv", maxSheetColumns, width)
	}
	s := sheetWriter{out: bufio.NewWriterSize(w, flushAt)}
	s.writeHeader(t.Columns, widths)
	most := min(maxSheetRows-1, maxSheetCells/max(width, 1))
	count := 0
	for row := range t.Rows {
		count++
		if count > most {
			return fault.Invalidf("format", "a sheet of %d columns holds %d rows, and this table has more: ask for fewer, as with from and to, or use csv", width, most)
		}
		s.startRow(1 + count)
		for j, cell := range row {
			s.writeCell(j, cell)
		}
		s.write("</row>")
	}
	s.write("</sheetData></worksheet>")
	return s.out.Flush()
}

func (s *sheetWriter) write(texts ...string) {
	for _, text := range texts {
		_, _ = s.out.WriteString(text)
	}
}

// writeHeader starts the sheet, with a first row that stays in view.
func (s *sheetWriter) writeHeader(columns []string, given []int) {
	s.write(xml.Header, `<worksheet xmlns="`, spreadsheetSpace, `"><sheetViews><sheetView workbookViewId="0">`,
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>`)
	var widths strings.Builder
	for j, name := range columns {
		s.letters = append(s.letters, columnLetters(j))
		width := min(max(utf8.RuneCountInString(name)+2, narrowestColumn), widestColumn)
		if j < len(given) {
			width = given[j]
		}
		fmt.Fprintf(&widths, `<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, j+1, width)
	}
	if widths.Len() > 0 {
		s.write("<cols>", widths.String(), "</cols>")
	}
	s.write("<sheetData>")
	s.startRow(1)
	for j, name := range columns {
		s.writeText(j, headerStyle, name)
	}
	s.write("</row>")
}

func (s *sheetWriter) startRow(number int) {
	s.row = strconv.Itoa(number)
	s.write(`<row r="`, s.row, `">`)
}

func (s *sheetWriter) writeCell(column int, c Cell) {
	switch {
	case c.form == null:
	case c.form == number:
		s.writeValue(column, "", c.number)
	case c.form == truth:
		s.writeValue(column, ` t="b"`, c.number)
	case c.form == day && series.Date(c.number) >= firstSerialDate:
		s.writeValue(column, dateStyle, c.number-float64(serialOrigin))
	case c.text != "":
		s.writeText(column, textStyle, c.text)
	}
}

func (s *sheetWriter) writeValue(column int, attributes string, value float64) {
	s.write(`<c r="`, s.letters[column], s.row, `"`, attributes, "><v>")
	_, _ = s.out.Write(appendNumber(s.out.AvailableBuffer(), value))
	s.write("</v></c>")
}

// likeEscape matches the start of text that a reader would take for the code of a character.
var likeEscape = regexp.MustCompile(`_(x[0-9A-Fa-f]{4})`)

func (s *sheetWriter) writeText(column int, style, text string) {
	// Excel counts some characters twice, and calls a file with a longer text damaged.
	if len(text) > maxCellText && utf8.RuneCountInString(text) > maxCellText/2 {
		text = string([]rune(text)[:maxCellText/2]) + "…"
	}
	s.write(`<c r="`, s.letters[column], s.row, `"`, style, ` t="inlineStr"><is><t xml:space="preserve">`)
	_ = xml.EscapeText(s.out, []byte(likeEscape.ReplaceAllString(text, "_x005F_$1")))
	s.write("</t></is></c>")
}

// columnLetters names the columns from 0 as A to Z, AA and so on.
func columnLetters(column int) string {
	letter := string(rune('A' + column%26))
	if column < 26 {
		return letter
	}
	return columnLetters(column/26-1) + letter
}

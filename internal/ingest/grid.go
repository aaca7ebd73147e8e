package ingest

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"
)

// grid holds the trimmed cells of a source, without its blank rows. The cells
// lie end to end in one string, which costs four bytes a cell and gives the
// garbage collector nothing to trace.
type grid struct {
	text string
	ends []uint32 // cell i is text[ends[i]:ends[i+1]]
	rows []gridRow
	// separator is 0 for JSON and sheets, whose rows have no set width.
	separator byte
	// unended says that the last line has no line break, as when a file is cut off.
	unended bool
	// records says that the first row is the header and all others are data.
	records bool
	// members are the texts beside the records of a JSON file.
	members map[topic]string
	clocks  clocks
	// shift is how many columns of the source lie to the left, in a table beside another.
	shift int
}

type gridRow struct {
	first      uint32
	line       int32
	width      uint16
	afterBlank bool
}

func (g *grid) width(row int) int { return int(g.rows[row].width) }

func (g *grid) line(row int) int { return int(g.rows[row].line) }

// cell is empty beyond the end of the row.
func (g *grid) cell(row, column int) string {
	r := &g.rows[row]
	if uint(column) >= uint(r.width) {
		return ""
	}
	i := int(r.first) + column
	return g.text[g.ends[i]:g.ends[i+1]]
}

// filled yields the cells of a row that are not empty, with their columns.
func (g *grid) filled(row int) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for c := range g.width(row) {
			if cell := g.cell(row, c); cell != "" && !yield(c, cell) {
				return
			}
		}
	}
}

// count returns the number of filled cells in a row, outside one column, that pass a test.
func (g *grid) count(row, except int, test func(string) bool) (n int) {
	for c, cell := range g.filled(row) {
		if c != except && test(cell) {
			n++
		}
	}
	return n
}

func anyText(string) bool { return true }

// label returns the first filled cell of a row.
func (g *grid) label(row int) string {
	for _, cell := range g.filled(row) {
		return cell
	}
	return ""
}

// sentence joins the filled cells of a row.
func (g *grid) sentence(row int) string {
	var cells []string
	for _, cell := range g.filled(row) {
		cells = append(cells, cell)
	}
	if g.separator == ',' {
		return tidy(strings.Join(cells, ", "))
	}
	return tidy(strings.Join(cells, " "))
}

type gridBuilder struct {
	text     strings.Builder
	ends     []uint32
	rows     []gridRow
	rowStart int // index in ends
	added    int // cells, with those of blank rows
	blank    bool
}

// reserve makes room at once, as growing would leave several times the size in garbage.
func (b *gridBuilder) reserve(size, cells, rows int) {
	b.text.Grow(size)
	b.ends = make([]uint32, 1, min(cells, maxCells)+1)
	b.rows = make([]gridRow, 0, min(rows, maxLines+1))
}

func (b *gridBuilder) add(cell string) {
	if len(b.ends) == 0 {
		b.ends = append(b.ends, 0)
	}
	b.added++
	if b.text.Len() <= maxText {
		b.text.WriteString(trim(cell))
	}
	b.ends = append(b.ends, uint32(b.text.Len()))
}

// open returns the number of cells in the unfinished row.
func (b *gridBuilder) open() int { return max(len(b.ends)-1-b.rowStart, 0) }

func (b *gridBuilder) endRow(line int) error {
	width := b.open()
	switch {
	case width > maxColumns:
		return tooLarge(maxColumns, "columns").at(line, "")
	case b.added > maxCells:
		return tooLarge(maxCells, "cells")
	case b.text.Len() > maxText:
		return tooLarge(maxText, "bytes of text")
	case width == 0:
		b.blank = true
	case b.ends[b.rowStart] == b.ends[b.rowStart+width]:
		b.ends = b.ends[:b.rowStart+1]
		b.blank = true
	default:
		b.rows = append(b.rows, gridRow{first: uint32(b.rowStart), line: int32(line), width: uint16(width), afterBlank: b.blank})
		b.rowStart += width
		b.blank = false
	}
	return nil
}

func (b *gridBuilder) addRow(cells []string, line int) error {
	for _, cell := range cells {
		b.add(cell)
	}
	return b.endRow(line)
}

func (b *gridBuilder) grid() *grid { return &grid{text: b.text.String(), ends: b.ends, rows: b.rows} }

// view saves a copy of a whole file. The result must not outlive the building
// of the grid, which copies what it keeps.
func view(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

// trim takes off spaces and invisible characters.
func trim(cell string) string {
	visible := func(c byte) bool { return ' ' < c && c < utf8.RuneSelf }
	if cell == "" || visible(cell[0]) && visible(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// tidy returns a copy of text on one line, with single spaces.
func tidy(text string) string { return strings.Clone(strings.Join(strings.Fields(text), " ")) }

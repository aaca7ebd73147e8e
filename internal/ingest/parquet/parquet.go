// Package parquet reads the flat columns of an Apache Parquet file as text.
//
// parquet-go decodes the metadata. The pages are decoded here, since its page
// reader takes as much memory as a file asks for, and on a damaged LZ4 page
// ever more. Here every size is checked against Limits before it is allocated.
package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

const magic = "PAR1"

// Is reports whether content starts as a Parquet file does.
func Is(content []byte) bool { return bytes.HasPrefix(content, []byte(magic)) }

// Limits bound what a file may expand to.
type Limits struct{ Columns, Rows, Cells, Unpacked, Text int }

// UnsupportedError names a feature of a valid file that is not read.
type UnsupportedError struct{ Feature string }

func (e *UnsupportedError) Error() string { return e.Feature }

// Table is the content of a file.
type Table struct {
	Columns []*Column
	Rows    int
	// Skipped are the columns of lists, structures or binary data.
	Skipped []string
}

// Column holds its cells end to end. A null is an empty cell.
type Column struct {
	Name string
	// UnknownZone says that instants with a time of day were dated in UTC.
	UnknownZone bool

	text strings.Builder
	ends []uint32

	element *format.SchemaElement
	chunk   int // its place in a row group
	show    func(raw []byte) string
}

// Cell returns the text in a row, from 0.
func (c *Column) Cell(row int) string {
	start := uint32(0)
	if row > 0 {
		start = c.ends[row-1]
	}
	return c.text.String()[start:c.ends[row]]
}

// reader reads one file.
type reader struct {
	content []byte
	limits  Limits
	// These count towards the limits.
	unpacked, text, entries, pages int
}

// Read returns the table in a file. A damaged file can also make it panic.
func Read(content []byte, limits Limits) (*Table, error) {
	r := reader{content: content, limits: limits}
	metadata, err := r.footer()
	if err != nil {
		return nil, err
	}
	table, err := tableOf(metadata)
	if err != nil {
		return nil, err
	}
	if len(table.Columns) > limits.Columns {
		return nil, limit.Exceeded(limits.Columns, "columns")
	}
	for _, group := range metadata.RowGroups {
		if group.NumRows < 0 {
			return nil, errors.New("a row group has a negative size")
		}
		if group.NumRows > int64(limits.Rows-table.Rows) {
			return nil, limit.Exceeded(limits.Rows, "rows")
		}
		table.Rows += int(group.NumRows)
	}
	if table.Rows*len(table.Columns) > limits.Cells {
		return nil, limit.Exceeded(limits.Cells, "cells")
	}
	for _, group := range metadata.RowGroups {
		for _, c := range table.Columns {
			if c.chunk >= len(group.Columns) {
				return nil, errors.New("a row group lacks a column")
			}
			if err := r.readChunk(c, &group.Columns[c.chunk].MetaData, int(group.NumRows)); err != nil {
				return nil, fmt.Errorf("column %.40q: %w", c.Name, err)
			}
		}
	}
	return table, nil
}

// footer reads the metadata, which its length and the magic follow.
func (r *reader) footer() (*format.FileMetaData, error) {
	end := len(r.content) - 4 - len(magic)
	if end < len(magic) || !bytes.HasSuffix(r.content, []byte(magic)) {
		return nil, io.ErrUnexpectedEOF
	}
	size := int64(binary.LittleEndian.Uint32(r.content[end:]))
	if size > int64(end) {
		return nil, io.ErrUnexpectedEOF
	}
	metadata, _, err := decodeThrift[format.FileMetaData](r.content[end-int(size) : end])
	if err == nil && metadata.EncryptionAlgorithm.Value != nil {
		return nil, &UnsupportedError{"encrypted columns"}
	}
	return metadata, err
}

// tableOf walks the schema, a tree in depth-first order whose leaves have chunks.
func tableOf(metadata *format.FileMetaData) (*Table, error) {
	hints := pandasHints(metadata)
	table := &Table{}
	chunk := 0
	nested := 0 // elements still to come in the current structure
	for i := 1; i < len(metadata.Schema); i++ {
		element := &metadata.Schema[i]
		children := max(int(element.NumChildren.V), 0)
		if nested > 0 {
			nested--
		} else if err := table.addColumn(element, chunk, hints[element.Name]); err != nil {
			return nil, err
		}
		nested += children
		if children == 0 {
			chunk++
		}
	}
	return table, nil
}

func (t *Table) addColumn(element *format.SchemaElement, chunk int, hint pandasHint) (err error) {
	c := &Column{Name: strings.Clone(element.Name), element: element, chunk: chunk}
	if element.NumChildren.V <= 0 && element.RepetitionType.V != format.Repeated {
		c.show, err = c.chooseShow(hint)
	}
	if c.show == nil {
		t.Skipped = append(t.Skipped, c.Name)
	} else {
		t.Columns = append(t.Columns, c)
	}
	return err
}

func (r *reader) addCell(c *Column, text string) error {
	r.text += len(text)
	if r.text > r.limits.Text {
		return limit.Exceeded(r.limits.Text, "bytes of text")
	}
	c.text.WriteString(text)
	c.ends = append(c.ends, uint32(c.text.Len()))
	return nil
}

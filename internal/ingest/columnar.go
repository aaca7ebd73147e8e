package ingest

import (
	"errors"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/parquet"
)

// parquetGrid reads a Parquet file like a sheet, with the names of its columns in row 1.
func (r *reader) parquetGrid(content []byte) (*grid, error) {
	r.reading.Format = "parquet"
	table, err := readParquet(content)
	if err != nil {
		return nil, err
	}
	if len(table.Skipped) > 0 {
		r.omit(true, "the columns %s, which hold lists, structures, times of day or binary data", list(table.Skipped))
	}
	columns := slices.DeleteFunc(table.Columns, func(c *parquet.Column) bool {
		// Of an index without a name, only dates and labels say anything.
		numbersRows := isUnnamedIndex(c) && table.Rows > 0 && isCount(c.Cell(0)) && (!isDate(c.Cell(0)) || !isDate(c.Cell(table.Rows-1)))
		if numbersRows {
			r.omit(false, "column %q, which numbers the rows", c.Name)
		}
		return numbersRows
	})
	var b gridBuilder
	for _, c := range columns {
		if c.UnknownZone {
			r.warn("the times in %q were dated in UTC: store them as dates if they are local", c.Name)
		}
		b.add(c.Name)
	}
	err = b.endRow(1)
	for row := 0; row < table.Rows && err == nil; row++ {
		for _, c := range columns {
			b.add(c.Cell(row))
		}
		err = b.endRow(row + 2)
	}
	return b.grid(), err
}

func isUnnamedIndex(c *parquet.Column) bool { return strings.HasPrefix(c.Name, "__index_level_") }

// isCount reports whether a text has digits and nothing else.
func isCount(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func readParquet(content []byte) (_ *parquet.Table, err error) {
	defer refuseAs("Parquet file", &err)
	table, err := parquet.Read(content, parquet.Limits{Columns: maxColumns, Rows: maxLines, Cells: maxCells, Unpacked: MaxBytes, Text: maxText})
	if unsupported, ok := errors.AsType[*parquet.UnsupportedError](err); ok {
		return nil, refuse("the Parquet file has %s, which is not read: %s", unsupported.Feature, fromPandas)
	}
	if err != nil {
		return nil, damaged("Parquet file", err)
	}
	return table, nil
}

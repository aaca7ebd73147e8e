// Package rows is the one way in which the service writes tables: flat rows,
// as JSON, as CSV in several dialects, as SDMX-CSV or as a workbook.
package rows

import (
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Table is named columns with rows of cells.
type Table struct {
	Columns []string
	// Rows may yield the same slice each time.
	Rows iter.Seq[[]Cell]
	// Beside are facts about the whole table. JSON has them next to the rows.
	Beside []Field
	// Single writes the only row as an object instead of a list, or null for none.
	Single bool
}

// With returns the table with one more column, whose cells go by the number of the row.
func (t *Table) With(name string, cell func(row int) Cell) *Table {
	wider := *t
	wider.Columns = append(slices.Clip(t.Columns), name)
	wider.Rows = func(yield func([]Cell) bool) {
		var cells []Cell
		number := 0
		for row := range t.Rows {
			cells = append(append(cells[:0], row...), cell(number))
			number++
			if !yield(cells) {
				return
			}
		}
	}
	return &wider
}

// Field is a named cell.
type Field struct {
	Name  string
	Value Cell
}

// Cell is one value. The zero Cell is null.
type Cell struct {
	form   form
	number float64
	text   string
}

type form uint8

const (
	null form = iota
	number
	text
	// day has the date as text, and in number the days since 1970.
	day
	// truth has 1 or 0 in number.
	truth
	// literal is JSON that CSV holds as it is.
	literal
)

// Number returns a number, or null for NaN and infinities.
func Number(x float64) Cell {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Cell{}
	}
	if x == 0 {
		return Cell{form: number} // A negative zero would be written as -0.
	}
	return Cell{form: number, number: x}
}

// Text returns a string.
func Text(s string) Cell { return Cell{form: text, text: s} }

// Date returns a date, written as 2006-01-02.
func Date(d series.Date) Cell { return Cell{form: day, number: float64(d), text: d.String()} }

// Time returns a moment in UTC. A workbook has neither time zones nor
// microseconds, so it is a date there if it starts a day, and else text.
func Time(t time.Time) Cell {
	t = t.UTC()
	cell := Text(t.Format(time.RFC3339Nano))
	if date := series.DateOf(t); date.Time().Equal(t) {
		cell.form = day
		cell.number = float64(date)
	}
	return cell
}

// Bool returns true or false.
func Bool(b bool) Cell {
	if b {
		return Cell{form: truth, number: 1, text: "true"}
	}
	return Cell{form: truth, text: "false"}
}

// Of returns a table with a column for each field of the struct T, named by
// its json tag. A nil pointer is null, and a list or struct stays JSON.
func Of[T any](items []T) *Table {
	fields, names := fieldsOf(reflect.TypeFor[T]())
	return &Table{Columns: names, Rows: Each(len(items), len(fields), func(i int, row []Cell) {
		item := reflect.ValueOf(&items[i]).Elem()
		for j, field := range fields {
			row[j] = cellOf(item.FieldByIndex(field))
		}
	})}
}

// Fields returns the fields of a struct, as Of would write them.
func Fields[T any](item T) []Field {
	fields, names := fieldsOf(reflect.TypeFor[T]())
	result := make([]Field, len(fields))
	for j, field := range fields {
		result[j] = Field{names[j], cellOf(reflect.ValueOf(item).FieldByIndex(field))}
	}
	return result
}

// Each returns n rows of the given width, each written by fill.
func Each(n, width int, fill func(i int, row []Cell)) iter.Seq[[]Cell] {
	return func(yield func([]Cell) bool) {
		row := make([]Cell, width)
		for i := range n {
			fill(i, row)
			if !yield(row) {
				return
			}
		}
	}
}

func fieldsOf(t reflect.Type) (indices [][]int, names []string) {
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			indices = append(indices, field.Index)
			names = append(names, name)
		}
	}
	return indices, names
}

func cellOf(v reflect.Value) Cell {
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return Cell{}
		}
		v = v.Elem()
	}
	switch value := v.Interface().(type) {
	case series.Date:
		return Date(value)
	case time.Time:
		return Time(value)
	}
	switch {
	case v.CanFloat():
		return Number(v.Float())
	case v.CanInt():
		return Number(float64(v.Int()))
	case v.CanUint() && v.Type().Bits() <= 32:
		return Number(float64(v.Uint()))
	case v.Kind() == reflect.Bool:
		return Bool(v.Bool())
	case v.Kind() == reflect.String:
		return Text(v.String())
	case v.Kind() == reflect.Slice && v.Len() == 0:
		return Cell{form: literal, text: "[]"}
	}
	encoded, err := json.Marshal(v.Interface())
	if err != nil {
		panic(fmt.Sprintf("rows: a %s can't be a cell: %v", v.Type(), err))
	}
	return Cell{form: literal, text: string(encoded)}
}

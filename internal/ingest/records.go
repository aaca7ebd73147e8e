package ingest

import (
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// field is a cell of a record, with the name of its column.
type field struct{ name, text string }

func hasField(fields []field, name string) bool {
	return slices.ContainsFunc(fields, func(f field) bool { return strings.EqualFold(f.name, name) })
}

// recordBuilder makes a row of each record, numbered from 1.
type recordBuilder struct {
	gridBuilder
	names     []string
	columns   map[string]int // by lower-case name
	cells     []string
	seen      []int // the last record that had each column
	records   int
	members   map[topic]string
	announced int
	mustName  bool
	// firstLacking is the first record without the key value.
	firstLacking int
}

func newRecordBuilder() *recordBuilder { return &recordBuilder{columns: map[string]int{}} }

func (b *recordBuilder) addRecord(record gjson.Result) (err error) {
	b.startRecord()
	if !record.IsObject() {
		return refuse("%.40q is not a record: %s", record.Raw, recordsRemedy).at(b.records, "")
	}
	position := 0
	record.ForEach(func(key, value gjson.Result) bool {
		err = b.set(key.Str, cellOf(value), position)
		position++
		return err == nil
	})
	if err != nil {
		return err
	}
	return b.endRecord()
}

func (b *recordBuilder) addFields(fields []field) error {
	b.startRecord()
	for position, f := range fields {
		if err := b.set(f.name, f.text, position); err != nil {
			return err
		}
	}
	return b.endRecord()
}

func (b *recordBuilder) startRecord() {
	b.records++
	clear(b.cells)
}

func (b *recordBuilder) set(key, text string, position int) error {
	c := b.column(key, position)
	switch {
	case b.seen[c] == b.records:
		return refuse("the record has this key twice: keep one").at(b.records, key)
	case len(b.names) > maxColumns:
		return tooLarge(maxColumns, "columns").at(b.records, "")
	}
	b.seen[c] = b.records
	b.cells[c] = text
	return nil
}

func (b *recordBuilder) endRecord() error {
	if c, ok := b.columns["value"]; b.firstLacking == 0 && (!ok || b.seen[c] != b.records) {
		b.firstLacking = b.records
	}
	return b.addRow(b.cells, b.records)
}

func (b *recordBuilder) column(key string, position int) int {
	if position < len(b.names) && b.names[position] == key {
		return position
	}
	folded := strings.ToLower(trim(key))
	c, ok := b.columns[folded]
	if !ok {
		c = len(b.names)
		b.columns[folded] = c
		b.names = append(b.names, key)
		b.cells = append(b.cells, "")
		b.seen = append(b.seen, 0)
	}
	return c
}

func cellOf(value gjson.Result) string {
	if value.Type == gjson.String || value.Type == gjson.Null {
		return value.Str
	}
	return value.Raw
}

// finish refuses a record without a value, since an encoder that omits empty
// fields would otherwise lose every zero.
func (b *recordBuilder) finish() (*grid, error) {
	_, hasValue := b.columns["value"]
	_, hasSeries := b.columns["series"]
	switch {
	case len(b.rows) == 0:
		return nil, refuse("the file has no values: %s", jsonRemedy)
	case (hasValue || hasSeries && len(b.names) == 2) && b.firstLacking > 0:
		return nil, refuse("the record has no value: give a number or null").at(b.firstLacking, "value")
	case hasValue && b.mustName && len(b.names) == 2 && !hasSeries && b.members[topicID] == "":
		return nil, refuse("the record names no series: give it one, or set series").at(1, "series")
	}
	return b.table()
}

// table puts the header first.
func (b *recordBuilder) table() (*grid, error) {
	rows := len(b.rows)
	if err := b.addRow(b.names, 0); err != nil {
		return nil, err
	}
	if len(b.rows) == rows {
		return nil, errNoTable
	}
	g := b.grid()
	g.rows = slices.Insert(g.rows[:rows], 0, g.rows[rows])
	g.records = true
	g.members = b.members
	return g, nil
}

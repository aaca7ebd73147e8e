// Package ingest reads time series from files as people have them.
package ingest

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/series"
)

// MaxBytes is the size of the largest body.
const MaxBytes = 64 << 20

// Read returns the series in a file, or an *Error.
func Read(body []byte, _ string, opts Options) (*File, error) {
	rows, err := readRows(body)
	if err != nil || len(rows) < 2 {
		return nil, refuse("the file has no table of values: send CSV or JSON")
	}
	values := map[string]map[series.Date]float64{}
	head := rows[0]
	at, id, value := max(slices.Index(head, "date"), 0), slices.Index(head, "series"), slices.Index(head, "value")
	for r, row := range rows[1:] {
		date, err := series.ParseDate(row[at])
		if err != nil {
			return nil, refuse("%v", err).at(r+2, head[at])
		}
		for c, cell := range row {
			if c == at || cell == "" || id >= 0 && c != value {
				continue
			}
			v, err := strconv.ParseFloat(cell, 64)
			if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
				return nil, refuse("%q is not a number: correct it", cell).at(r+2, head[c])
			}
			name := head[c]
			if id >= 0 {
				name = row[id]
			}
			if values[name] == nil {
				values[name] = map[series.Date]float64{}
			}
			values[name][date] = v
		}
	}
	file := &File{Reading: Reading{Format: "text"}}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		s := Series{ID: opts.Prefix + name, dates: slices.Sorted(maps.Keys(values[name]))}
		for _, date := range s.dates {
			s.Values = append(s.Values, values[name][date])
		}
		s.Frequency, s.plain = spacing(s.dates)
		s.Frequency = cmp.Or(opts.Frequency, s.Frequency)
		file.Series = append(file.Series, s)
	}
	return file, nil
}

func readRows(body []byte) ([][]string, error) {
	if !bytes.HasPrefix(bytes.TrimSpace(body), []byte("{")) {
		return csv.NewReader(bytes.NewReader(body)).ReadAll()
	}
	var doc struct {
		Data []struct {
			Series, Date string
			Value        json.Number
		}
	}
	err := json.Unmarshal(body, &doc)
	rows := [][]string{{"series", "date", "value"}}
	for _, d := range doc.Data {
		rows = append(rows, []string{d.Series, d.Date, d.Value.String()})
	}
	return rows, err
}

package connectedness

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// dataset is the inputs on the periods that the lags and windows count.
type dataset struct {
	dates     []series.Date
	variables []sample.Column
}

// longestClosure, in days, may lie between two days that count as neighbours. It is
// as far as a daily change reaches back.
const longestClosure = 14

// newDataset lays out the periods from the first to the last that all columns have.
// Days that one of them lacks are passed over as holidays, unless they make a gap.
func newDataset(columns []panel.Column, frequency series.Frequency, window int) dataset {
	var data dataset
	shared := sharedDates(columns)
	for i, date := range shared {
		if i > 0 && (frequency != series.Daily || date-shared[i-1] > longestClosure) {
			// No window reaches across a longer gap, so a far date costs nothing.
			before := shared[i-1]
			for n := 1; n <= window && frequency.Shift(before, n) < date; n++ {
				data.dates = append(data.dates, frequency.Shift(before, n))
			}
		}
		data.dates = append(data.dates, date)
	}
	for _, c := range columns {
		values := sample.Missing(len(data.dates))
		next := 0
		for t, date := range data.dates {
			for c.Dates[next] < date {
				next++
			}
			if c.Dates[next] == date && !c.Excluded(date) {
				values[t] = c.Values[next]
			}
		}
		data.variables = append(data.variables, sample.Column{Name: c.Name, Values: values})
	}
	return data
}

func sharedDates(columns []panel.Column) []series.Date {
	shared := slices.Clone(columns[0].Dates)
	for _, c := range columns[1:] {
		rest := c.Dates
		shared = slices.DeleteFunc(shared, func(date series.Date) bool {
			for len(rest) > 0 && rest[0] < date {
				rest = rest[1:]
			}
			return len(rest) == 0 || rest[0] != date
		})
	}
	return shared
}

// position returns that of the first date from a day on.
func (d dataset) position(day series.Date) int {
	at, _ := slices.BinarySearch(d.dates, day)
	return at
}

// ends returns the positions from one on at which a window ends: those with every value.
func (d dataset) ends(first int) (ends []int) {
	for t := first; t < len(d.dates); t++ {
		if !slices.ContainsFunc(d.variables, func(c sample.Column) bool { return math.IsNaN(c.Values[t]) }) {
			ends = append(ends, t)
		}
	}
	return ends
}

// blockSize is the number of periods to a digest.
const blockSize = 16

// digests identifies each whole block of periods.
func (d dataset) digests() []uint64 {
	digests := make([]uint64, len(d.dates)/blockSize)
	var text []byte
	for i := range digests {
		text = text[:0]
		for t := i * blockSize; t < (i+1)*blockSize; t++ {
			text = binary.LittleEndian.AppendUint32(text, uint32(d.dates[t]))
			for _, c := range d.variables {
				text = binary.LittleEndian.AppendUint64(text, math.Float64bits(c.Values[t]))
			}
		}
		digests[i] = xxhash.Sum64(text)
	}
	return digests
}

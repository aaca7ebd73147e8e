// Package sample holds what the regression models share about their data:
// named columns with gaps, and the errors that say why a sample cannot be used.
//
// Columns that are passed together are aligned: a position is the same period
// in each, and neighbouring positions are neighbouring periods.
package sample

import (
	"fmt"
	"math"
	"slices"
)

// Column is one variable over consecutive periods. NaN marks a missing value.
type Column struct {
	Name   string
	Values []float64
}

// Missing returns n missing values.
func Missing(n int) []float64 {
	return slices.Repeat([]float64{math.NaN()}, n)
}

// Positions returns 0 to n-1.
func Positions(n int) []int {
	positions := make([]int, n)
	for i := range positions {
		positions[i] = i
	}
	return positions
}

// Lag returns the column delayed by the given number of periods and named like
// "ciss_lag1". A lag of zero is the column itself.
func (c Column) Lag(periods int) Column {
	if periods == 0 {
		return c
	}
	values := Missing(len(c.Values))
	if periods < len(values) {
		copy(values[periods:], c.Values)
	}
	return Column{Name: fmt.Sprintf("%s_lag%d", c.Name, periods), Values: values}
}

// Take returns the values at the given positions.
func (c Column) Take(rows []int) Column {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = c.Values[row]
	}
	return Column{Name: c.Name, Values: values}
}

// Keep returns a copy that is missing everywhere but at the given positions.
func (c Column) Keep(rows []int) Column {
	values := Missing(len(c.Values))
	for _, row := range rows {
		values[row] = c.Values[row]
	}
	return Column{Name: c.Name, Values: values}
}

// Observed returns the values that are not missing.
func (c Column) Observed() []float64 { return Observed(c.Values) }

// Observed returns those of some values that are not missing.
func Observed(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// LastObserved returns the last position with a value, or -1.
func LastObserved(values []float64) int {
	t := len(values) - 1
	for t >= 0 && math.IsNaN(values[t]) {
		t--
	}
	return t
}

// Slice returns the positions from first up to end. It shares the column's memory.
func (c Column) Slice(first, end int) Column {
	return Column{Name: c.Name, Values: c.Values[first:end]}
}

// Map returns the result of f for each column.
func Map(columns []Column, f func(Column) Column) []Column {
	mapped := make([]Column, len(columns))
	for j, c := range columns {
		mapped[j] = f(c)
	}
	return mapped
}

// Take returns the given positions of every column.
func Take(columns []Column, rows []int) []Column {
	return Map(columns, func(c Column) Column { return c.Take(rows) })
}

// Names returns the name of each column.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for j, c := range columns {
		names[j] = c.Name
	}
	return names
}

// Row returns the value of each column at one position.
func Row(columns []Column, position int) []float64 {
	row := make([]float64, len(columns))
	for j, c := range columns {
		row[j] = c.Values[position]
	}
	return row
}

// largest is the greatest magnitude whose sums of squares are sure to be finite.
const largest = 1e150

// Check refuses columns of unequal length, and values too large to compute with.
func Check(columns ...Column) error {
	for _, c := range columns {
		if first := columns[0]; len(c.Values) != len(first.Values) {
			return fmt.Errorf("%q has %d periods but %q has %d", c.Name, len(c.Values), first.Name, len(first.Values))
		}
		for _, v := range c.Values {
			if math.Abs(v) > largest {
				return fmt.Errorf("%q has the value %g, which is too large to compute with", c.Name, v)
			}
		}
	}
	return nil
}

// CompleteRows returns the positions at which every column has a value.
func CompleteRows(columns ...Column) []int {
	if len(columns) == 0 {
		return nil
	}
	rows := make([]int, 0, len(columns[0].Values))
	for row := range columns[0].Values {
		if !slices.ContainsFunc(columns, func(c Column) bool { return math.IsNaN(c.Values[row]) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// Usable checks the columns and returns their complete rows, or a
// [*TooFewRowsError] if there are fewer than need.
func Usable(need int, columns ...Column) ([]int, error) {
	if err := Check(columns...); err != nil {
		return nil, err
	}
	rows := CompleteRows(columns...)
	if len(rows) < need {
		return nil, &TooFewRowsError{Have: len(rows), Need: need, Column: Shortest(columns)}
	}
	return rows, nil
}

// Shortest names the first of the columns with the fewest values.
func Shortest(columns []Column) string {
	name := ""
	fewest := math.MaxInt
	for _, c := range columns {
		if n := len(c.Observed()); n < fewest {
			name = c.Name
			fewest = n
		}
	}
	return name
}

// roundingSpread is the relative spread that arithmetic leaves in a constant,
// such as the differences of a straight line.
const roundingSpread = 1e-12

// Constant reports whether values, none of them missing, differ only by rounding.
func Constant(values []float64) bool {
	for _, v := range values {
		if math.Abs(v-values[0]) > roundingSpread*math.Abs(values[0]) {
			return false
		}
	}
	return true
}

// Band returns the ends of the percentile band of some sorted draws. Taking the same
// rank from each end keeps it symmetric under a change of sign.
func Band(sorted []float64, level float64) (lower, upper float64) {
	outside := max(0, int((1-level)/2*float64(len(sorted)+1)+1e-9)-1)
	return sorted[outside], sorted[len(sorted)-1-outside]
}

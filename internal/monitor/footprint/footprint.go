// Package footprint estimates the memory that a monitor holds at the peak of an
// update from scratch, from its definition and the extent of its data.
package footprint

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Extent is how much data a definition has.
type Extent struct {
	// Periods counts those of the monitor's frequency that the inputs span, and Values all their values.
	Periods, Values int
	// Count returns the number of series that an input stands for.
	Count func(monitor.Input) int
	// Cores is the most tasks that run at once.
	Cores int
}

// Part is one use of memory.
type Part struct {
	Bytes float64
	// What names it, with the numbers that make it large. Remedy says how to make it smaller.
	What, Remedy string
}

// Sizer is a definition whose model can need much more memory than its inputs and rows.
type Sizer interface {
	// Footprint returns what the model holds besides those. It must be cheap.
	Footprint(Extent) []Part
}

// Floats returns the bytes of an array of numbers with the given dimensions.
func Floats(dimensions ...int) float64 {
	bytes := 8.0
	for _, n := range dimensions {
		bytes *= float64(n)
	}
	return bytes
}

const (
	// bytesPerValue covers a value's history, its record and its transformed copies.
	bytesPerValue = 100
	// rowCopies are the model's results, the rows made of them, and their stored form.
	rowCopies = 3
)

// Of returns the bytes in all, and the largest part.
func Of(d monitor.Definition, e Extent) (total float64, largest Part) {
	indicators := len(d.Layout().Indicators)
	parts := []Part{{
		Bytes:  bytesPerValue * float64(e.Values),
		What:   fmt.Sprintf("the %d values of its inputs", e.Values),
		Remedy: "use fewer inputs",
	}, {
		Bytes:  Floats(rowCopies, e.Periods, indicators),
		What:   fmt.Sprintf("%d indicators in each of %d periods", indicators, e.Periods),
		Remedy: "use fewer inputs, a lower frequency or a later from",
	}}
	if sizer, ok := d.(Sizer); ok {
		parts = append(parts, sizer.Footprint(e)...)
	}
	for _, part := range parts {
		total += part.Bytes
		if part.Bytes > largest.Bytes {
			largest = part
		}
	}
	return total, largest
}

package monitor

import (
	"fmt"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Grid is consecutive periods of one frequency, on which a model places inputs
// of that frequency or a lower one. A daily grid has weekends too.
type Grid struct {
	Frequency series.Frequency
	// Origin is the number of the first period, and Len the number of periods.
	Origin, Len int
}

const (
	maxGridDates = 50_000
	maxGridCells = 5_000_000
)

// GridOver returns the shortest grid that holds every period with a value.
func GridOver(frequency series.Frequency, inputs ...series.Series) (Grid, error) {
	g := Grid{Frequency: frequency}
	first, last := g.Position(series.MaxDate), g.Position(series.MinDate)
	for _, s := range inputs {
		if s.Len() > 0 {
			first, last = min(first, g.Period(s.Frequency, s.Dates[0]).First), max(last, g.Period(s.Frequency, s.Dates[s.Len()-1]).Last)
		}
	}
	if last < first {
		return g, Waitingf("waiting for data: the inputs have no values in the sample")
	}
	g.Origin, g.Len = first, last-first+1
	if g.Len > maxGridDates || g.Len*len(inputs) > maxGridCells {
		const text = "%d inputs from %s to %s are too many: a model takes %d dates, and %d dates times inputs. Set from, or a lower frequency"
		return g, fmt.Errorf(text, len(inputs), g.Date(0), g.Date(g.Len-1), maxGridDates, maxGridCells)
	}
	return g, nil
}

// Date returns the date of a position.
func (g Grid) Date(position int) series.Date { return g.Frequency.Date(g.Origin + position) }

// Position returns the position that holds a day.
func (g Grid) Position(day series.Date) int { return g.Frequency.Period(day) - g.Origin }

// Holding returns the date of the period of f that holds a position.
func (g Grid) Holding(f series.Frequency, position int) series.Date {
	return g.Frequency.Within(g.Date(position), f)
}

// Period returns the positions of the period of f that holds a day.
func (g Grid) Period(f series.Frequency, day series.Date) dfm.Period {
	first := func(start series.Date) int {
		position := g.Position(start)
		if g.Holding(f, position) < start {
			position++ // A week whose Friday is in the period before.
		}
		return position
	}
	return dfm.Period{First: first(f.Start(day)), Last: first(f.Add(day, 1)) - 1}
}

// Place lays out a series that the grid covers, each value at its period's end.
func (g Grid) Place(name string, s series.Series) dfm.Series {
	if s.Frequency == g.Frequency {
		return dfm.Series{Name: name, Values: s.Dense(g.Date(0), g.Len)}
	}
	placed := dfm.Series{Name: name, Values: sample.Missing(g.Len)}
	for position := 0; position < g.Len; {
		date := g.Holding(s.Frequency, position)
		period := g.Period(s.Frequency, date)
		if period.Last < g.Len {
			placed.Values[period.Last] = s.At(date)
		}
		placed.Periods, position = append(placed.Periods, period), period.Last+1
	}
	return placed
}

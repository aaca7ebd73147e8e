package ingest

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/sysrisk/sysrisk/internal/ingest/dates"
	"github.com/sysrisk/sysrisk/internal/series"
)

// yearGrid is a table with years on one side and their months or quarters on
// the other, so that all its cells belong to one series for each key.
type yearGrid struct {
	frequency series.Frequency
	// parts gives the month or quarter, from 0, by column, or by row of the
	// grid if the years run across.
	parts map[int]int
}

// wholeYear matches the normal names of a year's averages and totals.
var wholeYear = regexp.MustCompile(`^(annual.*|year|half[12]|total|sum|mean|average|avg)$`)

var fifths = []string{"q5", "t5", "k5", "v"}

// newYearGrid returns nil unless the names, by place, are a whole year or a
// run of months. MAR, AGO and NOV are also codes, and Q5 shows quintiles.
func newYearGrid(places []int, name func(place int) string) (*yearGrid, error) {
	for _, f := range []series.Frequency{series.Monthly, series.Quarterly} {
		grid := &yearGrid{frequency: f, parts: map[int]int{}}
		var order []int
		for _, place := range places {
			if slices.Contains(fifths, normal(name(place))) {
				return nil, nil
			}
			if label, part := dates.PartOfYear(name(place)); label == f {
				grid.parts[place] = part
				if !slices.Contains(order, part) {
					order = append(order, part)
				}
			}
		}
		perYear := 12 / f.Months()
		isRun := runsRound(order, perYear)
		if len(order) < perYear && (!isRun || f == series.Quarterly) {
			continue
		}
		if isRun && !slices.IsSorted(order) && !slices.IsSortedFunc(order, func(a, b int) int { return cmp.Compare(b, a) }) {
			return nil, refuse("the months or quarters are out of order, as in a financial year, so their calendar year is unclear: give each value its own date, or set frequency=annual to read each as an annual series")
		}
		return grid, nil
	}
	return nil, nil
}

// runsRound reports whether three or more parts follow each other evenly, in
// either direction and perhaps past the end of the year.
func runsRound(parts []int, perYear int) bool {
	step := func(i int) int { return (parts[i] - parts[i-1] + perYear) % perYear }
	for i := 2; i < len(parts); i++ {
		if step(i) != step(1) {
			return false
		}
	}
	return len(parts) >= 3 && slices.Contains([]int{1, 3}, min(step(1), perYear-step(1)))
}

func (g *gatherer) mayBeYearGrid(opts Options) bool {
	isOther := func(label series.Frequency) bool { return label != series.Annual }
	return g.calendar.labels != nil && !slices.ContainsFunc(g.calendar.labels, isOther) &&
		opts.Frequency != series.Annual && len(opts.Columns)+len(opts.Ratings) == 0 && !opts.combines()
}

// findPartColumns takes the columns of a grid whose years run down.
func (g *gatherer) findPartColumns(t *table) (err error) {
	columns := make([]int, len(t.names))
	for c := range columns {
		columns[c] = c
	}
	g.years, err = newYearGrid(columns, t.columnName)
	if g.years != nil {
		g.columns = slices.DeleteFunc(columns, func(c int) bool { _, ok := g.years.parts[c]; return !ok })
	}
	return err
}

// findPartRows takes the key that holds the parts of a grid whose years run across.
func (g *gatherer) findPartRows(r *reader, t *table) (err error) {
	rows := make([]int, len(t.body))
	for i, row := range t.body {
		rows[i] = int(row)
	}
	for i, c := range g.plan.keys {
		if g.years, err = newYearGrid(rows, func(row int) string { return t.cell(row, c) }); err != nil {
			return err
		} else if g.years == nil {
			continue
		}
		t.body = slices.DeleteFunc(t.body, func(row int32) bool {
			_, isPart := g.years.parts[int(row)]
			if name := t.cell(int(row), c); !isPart {
				r.omit(!wholeYear.MatchString(normal(name)), "row %d, as %.40q is no month or quarter", t.line(int(row)), name)
			}
			return !isPart
		})
		g.plan.keys = slices.Delete(g.plan.keys, i, i+1)
		break
	}
	return nil
}

// nameYearGrid leaves out the other columns of values, and names the series by
// its keys or by the rows above the table.
func (g *gatherer) nameYearGrid(r *reader, t *table) namer {
	p := g.plan
	for _, c := range p.values {
		r.omit(!wholeYear.MatchString(normal(t.names[c])), "column %q, which is no month or quarter: set columns to read it", t.columnName(c))
	}
	p.values = nil
	p.keysSuffice = len(p.keys) > 0
	n := r.newNamer(t, p, !p.keysSuffice)
	for _, c := range g.columns {
		n.ids[c] = cmp.Or(tidy(t.metadata(topicID, c, n.only)), "value")
		n.titles[c] = t.metadata(topicTitle, c, n.only)
	}
	return n
}

// period returns the date of the value in a cell, and its label's frequency.
func (g *gatherer) period(when, row, c int) (series.Date, series.Frequency) {
	date := g.calendar.dates[when]
	if g.years == nil {
		return date, g.calendar.label(when)
	}
	place := c
	if g.t.across {
		place = row
	}
	return g.years.frequency.Add(date, g.years.parts[place]), g.years.frequency
}

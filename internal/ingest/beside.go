package ingest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/dates"
	"github.com/sysrisk/sysrisk/internal/ingest/numbers"
	"github.com/sysrisk/sysrisk/internal/series"
)

// band is the columns of a grid that hold one of several tables side by side.
type band struct{ from, dates, to int }

// bander divides a grid into bands, going by the first table that a finder sees in it.
type bander struct {
	finder
	t     *table
	width int
	// paired says that the user names both dates and values, so any column of dates may start a table.
	paired bool
}

// findBeside returns the tables of a grid that has several side by side, each
// with its own dates, and nil for any other grid.
func (f finder) findBeside() ([]*table, error) {
	if f.records {
		return nil, nil
	}
	// The layout is judged as it would be without date_column.
	plain := *f.reader
	plain.opts.DateColumn = ""
	b := bander{finder: finder{reader: &plain, grid: f.grid}, paired: f.thorough && f.opts.DateColumn != "" && len(f.opts.Columns) > 0}
	b.t = b.locate(0)
	if b.t == nil || b.t.across {
		return nil, nil
	}
	for row := b.t.start; row < min(len(f.rows), b.t.start+sampleRows); row++ {
		b.width = max(b.width, f.width(row))
	}
	if b.width*len(f.rows) > maxCells {
		return nil, nil
	}
	bands := b.divide()
	if len(bands) < 2 {
		return nil, nil
	}
	return b.read(f.reader, bands)
}

func (b bander) name(c int) string {
	if b.t.header < 0 {
		return ""
	}
	return b.written(b.t.header, c)
}

// written returns a cell, unless it is the name that pandas gives a column without one.
func (b bander) written(row, c int) string {
	if cell := b.cell(row, c); !strings.HasPrefix(cell, "Unnamed: ") {
		return cell
	}
	return ""
}

// divide returns nil unless a column of dates that has values on both sides
// stands apart from the first such column, and has other dates.
func (b bander) divide() []band {
	var bands []band
	var hasValues, valuesLead bool
	differs := b.thorough
	for c := range b.width {
		switch {
		case !b.holdsDates(c):
			hasValues = hasValues || b.holdsValues(c) && dates.FrequencyOfWord(normal(b.name(c))) == ""
		case len(bands) == 0:
			bands = []band{{dates: c}}
			valuesLead = hasValues
			hasValues = false
		case hasValues && !b.leadsValues(c) && (valuesLead || c != b.t.dateColumn):
			// The values may each stand to the left of their dates.
			if valuesLead {
				return nil
			}
		case hasValues:
			// Dates that the finder prefers must not pass to the table before, even if their own has no values.
			previous := &bands[len(bands)-1]
			gapFrom, gapTo := b.gapBefore(c, previous.dates)
			other, ragged := b.compare(bands[0].dates, c)
			if !b.startsTable(bands[0].dates, c, gapFrom != gapTo, ragged) {
				continue
			}
			// Equal years may have other months or quarters beside them.
			differs = differs || other || ragged || dates.FrequencyOfWord(normal(b.name(c+1))) != ""
			previous.to = gapFrom
			bands = append(bands, band{from: gapTo, dates: c})
			hasValues = false
		}
	}
	if len(bands) < 2 || !differs {
		return nil
	}
	bands[len(bands)-1].to = maxColumns
	return bands
}

// sample returns the first filled cells of a column, from the start of the table.
func (b bander) sample(c int) (cells []string) {
	const size = 12
	for row := b.t.start; row < min(len(b.rows), b.t.start+headRows) && len(cells) < size; row++ {
		if cell := b.cell(row, c); !b.missing.has(cell) {
			cells = append(cells, cell)
		}
	}
	return cells
}

// holdsDates wants the name of a date over dates that could be numbers, or else
// years that follow each other, under no name or after an empty column.
func (b bander) holdsDates(c int) bool {
	isNamed := dateRanks[b.stem(c)] > rankNone
	var dated, bare, steps, previous int
	cells := b.sample(c)
	for _, cell := range cells {
		stamp, ok := dates.Parse(cell)
		if !ok && isNamed {
			stamp, ok = dates.Serial(cell)
		}
		if !ok {
			continue
		}
		dated++
		if !stamp.Bare {
			continue
		}
		bare++
		year, _ := dates.Year(cell)
		if year == previous+1 || year == previous-1 {
			steps++
		}
		previous = year
	}
	isSetOff := b.name(c) == "" || c == 0 || b.name(c-1) == "" && b.cell(b.t.start, c-1) == ""
	return 2*dated > len(cells) && (bare == 0 || isNamed || isSetOff && steps > 0 && steps == bare-1)
}

// stem is the name of a column without the number that tells it from its like, as in Date.1.
func (b bander) stem(c int) string { return strings.TrimRight(normal(b.name(c)), "0123456789") }

func (b bander) holdsNumbers(c int) bool {
	for row := b.t.start; row < len(b.rows); row++ {
		if cell := b.cell(row, c); !b.missing.has(cell) {
			if numbers.Resembles(cell) && !isClearDate(cell) || len(b.opts.Ratings) > 0 && spellsRating(cell) {
				return true
			}
			if row > b.t.start+headRows {
				return false
			}
		}
	}
	return false
}

// holdsValues takes any column for one of values where rows are counted.
func (b bander) holdsValues(c int) bool {
	return b.holdsNumbers(c) || b.opts.combinesBy(countRows) && b.name(c) != ""
}

// startsTable reports whether a second column of dates is that of another table. Lists and
// panels often have several dates in a row, so it takes more to split those.
func (b bander) startsTable(first, second int, setOff, ragged bool) bool {
	isNamedAlike := b.stem(first) == b.stem(second)
	switch {
	case b.opts.combinesBy(countRows):
		return isNamedAlike
	case b.opts.combines() || len(b.opts.Keys)+len(b.opts.Ratings) > 0:
		return setOff || isNamedAlike
	}
	return setOff || b.namedAsPair(first, second, ragged)
}

// leadsValues reports whether a column of numbers follows before any more dates.
func (b bander) leadsValues(c int) bool {
	for next := c + 1; next < b.width && !b.holdsDates(next); next++ {
		if b.holdsValues(next) {
			return true
		}
	}
	return false
}

// gapBefore returns the empty columns that set the dates in c, with any keys or years
// on their left, apart from the table before. If there are none, both results are c.
func (b bander) gapBefore(c, previous int) (from, to int) {
	isGap := func(c int) bool { return b.name(c) == "" && b.cell(b.t.start, c) == "" && !b.holdsNumbers(c) }
	for to = c; to > previous+1 && !isGap(to-1); {
		if b.holdsNumbers(to-1) && !b.holdsDates(to-1) {
			return c, c
		}
		to--
	}
	for from = to; from > previous+1 && isGap(from-1); {
		from--
	}
	if from == to {
		return c, c
	}
	return from, to
}

// compare reports whether two columns have a row with dates that disagree, and one
// with a date in only one of them.
func (b bander) compare(first, second int) (other, ragged bool) {
	for row := b.t.start; row < len(b.rows) && (!other || !ragged); row++ {
		left := b.cell(row, first)
		right := b.cell(row, second)
		switch {
		case left == right:
		case left == "" || right == "":
			ragged = ragged || dates.Resembles(left+right)
		case dates.Resembles(left) && dates.Resembles(right):
			other = other || !overlap(left, right)
		}
	}
	return other, ragged
}

// overlap reports whether one date or period holds the other.
func overlap(left, right string) bool {
	a, okLeft := dates.Parse(left)
	b, okRight := dates.Parse(right)
	return okLeft && okRight && slices.ContainsFunc(dates.Orders, func(order dates.Order) bool {
		first, fitsLeft := a.In(order)
		second, fitsRight := b.In(order)
		return fitsLeft && fitsRight && (a.Label.Start(second) == first || b.Label.Start(first) == second)
	})
}

// namedAsPair tells the dates of a second table from another date of the same
// row, such as of settlement, by the names around them.
func (b bander) namedAsPair(first, second int, ragged bool) bool {
	stem := b.stem(second)
	subject := strings.Replace(stem, "date", "", 1)
	switch {
	case b.paired, stem == b.stem(first), b.name(second+1) == "" && b.name(first+1) == "":
		return true
	case subject != stem && subject != "" && strings.HasPrefix(normal(b.name(second+1)), subject):
		return true
	}
	return (stem == "" || dateRanks[stem] > rankNone) && (ragged || b.drift(first, second))
}

// drift reports whether the distance between two columns of dates changes by more
// than a year, which that between a date and its fiscal year never does.
func (b bander) drift(first, second int) bool {
	const year = 366
	left := b.sample(first)
	right := b.sample(second)
	last := min(len(left), len(right)) - 1
	if last < 1 || left[0] == left[1] || right[0] == right[1] {
		return false
	}
	apart := func(i int) series.Date {
		x, _ := dates.Parse(left[i])
		y, _ := dates.Parse(right[i])
		return anyReading(y) - anyReading(x)
	}
	change := apart(last) - apart(0)
	return max(change, -change) > year
}

func anyReading(stamp dates.Stamp) series.Date {
	for _, order := range dates.Orders {
		if day, ok := stamp.In(order); ok {
			return day
		}
	}
	return 0
}

// read finds the tables of the bands that date_column and columns ask for. It
// returns nil if those pair the dates of one band with the values of another.
func (b bander) read(r *reader, bands []band) (tables []*table, err error) {
	names := make([]string, b.width)
	for c := range names {
		names[c] = tidy(b.name(c))
	}
	picked, err := chooseColumns(names, r.opts.Columns, "columns")
	if err != nil {
		return nil, err
	}
	titles := b.titles(bands)
	wanted := func(band) bool { return true }
	if choice := r.opts.DateColumn; choice != "" {
		c := choose(names, choice)
		i := slices.IndexFunc(bands, func(one band) bool { return one.dates == c })
		if i < 0 || len(bands[i].within(picked)) < len(picked) {
			return nil, nil
		}
		wanted = func(one band) bool { return one == bands[i] }
		r.opts.DateColumn = strconv.Itoa(c - bands[i].from + 1)
	}
	for i, one := range bands {
		if !wanted(one) || len(picked) > 0 && len(one.within(picked)) == 0 {
			r.omit(false, "the table from column %d, as the parameters name another", one.from+1)
			continue
		}
		found, err := b.readBand(r, one, titles[i], one.within(picked))
		if err != nil {
			return nil, err
		}
		for _, t := range found {
			t.allNames = names
		}
		tables = append(tables, found...)
		if len(tables) > maxTables {
			return nil, tooLarge(maxTables, "tables")
		}
	}
	return tables, nil
}

// within returns the columns that lie in a band, counted from its start.
func (one band) within(columns []int) (inside []int) {
	for _, c := range columns {
		if one.from <= c && c < one.to {
			inside = append(inside, c-one.from)
		}
	}
	return inside
}

func (b bander) readBand(r *reader, one band, title string, picked []int) ([]*table, error) {
	width := func(row int) int { return min(b.grid.width(row), one.to) - one.from }
	g, err := b.redrawn(width, func(row, c int) string { return b.written(row, one.from+c) })
	if err != nil {
		return nil, err
	}
	g.shift = one.from
	tables, err := r.findStacked(g)
	if err == nil && len(tables) == 0 {
		err = refuse("the dates in this column have no table of values beside them: remove the column, or set date_column to read another").at(b.line(b.t.start), strconv.Itoa(one.dates+1))
	}
	for i, t := range tables {
		t.picked = picked
		if i == 0 && title != "" {
			t.title = title
		}
		// A pair may have its only name over its dates.
		if t.dateColumn == 0 && t.width(t.start) == 2 && (len(t.names) < 2 || t.names[1] == "") {
			t.names = []string{"", t.title}
		}
	}
	return tables, err
}

// titles returns the texts of the highest row over the tables that has another for each.
func (b bander) titles(bands []band) []string {
	for row := max(b.t.start-headRows, 0); row < b.t.start; row++ {
		titles := make([]string, len(bands))
		seen := map[string]bool{"": true}
		for i, one := range bands {
			var cells []string
			for c := one.from; c < min(one.to, b.grid.width(row)); c++ {
				if cell := b.written(row, c); cell != "" && captionNames[normal(cell)] == "" {
					cells = append(cells, cell)
				}
			}
			if len(cells) == 1 && !isClearDate(cells[0]) && (row != b.t.header || b.name(one.dates) != "") {
				titles[i] = tidy(cells[0])
			}
			seen[titles[i]] = true
		}
		if len(seen) > len(bands) {
			return titles
		}
	}
	return make([]string, len(bands))
}

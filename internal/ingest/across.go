package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/dates"
	"github.com/sysrisk/sysrisk/internal/ingest/numbers"
	"github.com/sysrisk/sysrisk/internal/series"
)

// firstPeriod returns the column where the periods start if a row is a header
// with at least so many of them across, over values, and else -1.
func (f finder) firstPeriod(row, least int) int {
	first, count := f.periodsIn(row)
	if count < least || f.opts.DateColumn != "" || f.opts.readsMatrix() || topics[normal(f.label(row))] == topicOther {
		return -1
	}
	if f.thorough && first == 1 && describesColumns.MatchString(normal(f.cell(row, 0))) && f.firstInColumn(0, isClearDate) > row {
		return -1
	}
	for below := row + 1; below < min(len(f.rows), row+10*headRows); below++ {
		if isClearDate(f.cell(below, 0)) || isClearDate(f.cell(below, first)) || f.namesDates(below) && f.cellsFrom(below, first, anyText) > 0 {
			return -1
		}
		if isDate(f.cell(below, 0)) && (f.rankOf(row, 0) > rankNone || f.cell(row, 0) == "") {
			return -1
		}
		if f.cellsFrom(below, first, numbers.Resembles) > 0 {
			return first
		}
	}
	return -1
}

// periodsIn counts the periods of a row, or gives 0 if they could be values:
// years out of order, or beside other numbers.
func (f finder) periodsIn(row int) (first, count int) {
	var previous, step series.Date
	var hasDays, hasBare bool
	for c, cell := range f.filled(row) {
		stamp, ok := dates.Parse(cell)
		if !ok {
			if count > 0 && numbers.Is(cell) {
				return 0, 0
			}
			continue
		}
		count++
		if count == 1 {
			first = c
		}
		hasDays = hasDays || stamp.Label == "" && !stamp.Bare
		if date, _ := stamp.In(""); stamp.Bare && stamp.Label != series.Monthly {
			if hasBare && (date == previous || step != 0 && (date > previous) != (step > 0)) {
				return 0, 0
			}
			if hasBare {
				step = date - previous
			}
			previous = date
			hasBare = true
		}
	}
	if first == 0 || hasDays && hasBare {
		return 0, 0
	}
	return first, count
}

func (g *grid) cellsFrom(row, first int, test func(string) bool) (n int) {
	for c, cell := range g.filled(row) {
		if c >= first && test(cell) {
			n++
		}
	}
	return n
}

// readSubheader takes the names of the key columns from a row under the periods.
func (f finder) readSubheader(t *table) {
	row := t.start
	if row >= len(f.rows) || f.cellsFrom(row, t.dateColumn, anyText) > 0 {
		return
	}
	namesKeys := f.count(row, -1, func(cell string) bool { return roleOf(cell) != roleUnknown }) > 0
	if f.rankOf(t.header, 0) == rankNone && (f.cell(t.header, 0) != "" || !namesKeys) {
		return
	}
	for c := range t.dateColumn {
		t.names[c] = tidy(f.cell(row, c))
	}
	t.start++
}

// fillAcross is fillDown for a table whose periods run along its header.
func (f finder) fillAcross(t *table) (next *table, end int) {
	settled := t.start // the rows before it start no other table
	for row := t.start; row < len(f.rows); row++ {
		if row >= settled && len(t.body) > 0 && f.leavesAcross(t, row) {
			next, settled = f.endAcross(t, row)
			if settled == row {
				return next, row
			}
		}
		switch {
		case f.describesAcross(t, row):
			f.omit(true, "row %d, which has units or flags and no values: %.60q", f.line(row), f.sentence(row))
		case f.cellsFrom(row, t.dateColumn, anyText) > 0 && !f.isComment(row) || f.isCutAcross(t, row):
			t.add(row)
		default:
			f.omit(t.isShort(row) && !f.isMetadata(row) || f.hasNumber(row, 0) && f.isComment(row), "row %d, which has no values: %.60q", f.line(row), f.sentence(row))
		}
	}
	return nil, len(f.rows)
}

// indexBase matches units such as 2002=100.
var indexBase = regexp.MustCompile(`= ?100\)?$`)

var flagRows = wordSet("codes flag flags status unit units footnotes")

// describesAcross reports whether a row has only texts under the periods, and no key
// or one such as Status. Only a thorough reading knows those.
func (f finder) describesAcross(t *table, row int) bool {
	mayBeValue := func(cell string) bool { return numbers.Resembles(cell) && !indexBase.MatchString(cell) }
	if !f.thorough || f.cellsFrom(row, t.dateColumn, f.isText) == 0 || f.cellsFrom(row, t.dateColumn, mayBeValue) > 0 {
		return false
	}
	keys := f.row(row, t.dateColumn)
	return strings.Join(keys, "") == "" || slices.ContainsFunc(keys, func(key string) bool { return flagRows[normal(key)] })
}

// isShort reports whether a row of a text file has fewer cells than the header.
func (t *table) isShort(row int) bool { return t.separator != 0 && t.width(row) < t.width(t.header) }

// isCutAcross reports whether a row of a text file ends among its keys.
func (f finder) isCutAcross(t *table, row int) bool {
	if !t.isShort(row) || f.isComment(row) || f.isMetadata(row) || f.rows[row].afterBlank {
		return false
	}
	return f.width(row) > 1 || !strings.Contains(f.cell(row, 0), " ") || f.continuesBody(t, row)
}

// leavesAcross reports whether a row may begin a footer or another table.
func (f finder) leavesAcross(t *table, row int) bool {
	apart := f.rows[row].afterBlank || int(t.body[len(t.body)-1]) < row-1
	if _, count := f.periodsIn(row); count > 1 {
		return apart || f.cell(row, 0) == f.cell(t.header, 0) || f.cellsFrom(row, t.dateColumn, isClearDate) > 1
	}
	if f.cellsFrom(row, t.dateColumn, numbers.Resembles) > 0 {
		return false
	}
	return f.rows[row].afterBlank && f.cellsFrom(row, t.dateColumn, anyText) == 0 || apart && f.count(row, -1, f.isText) > 1 || f.isMetadata(row)
}

// endAcross returns the row up to which the table goes on, which is the given
// row if only notes or the next table follow.
func (f finder) endAcross(t *table, row int) (next *table, goesOnTo int) {
	for r := row; r < len(f.rows); r++ {
		if f.namesDates(r) || f.startsAcross(t, r) {
			next = f.locate(row)
			if next != nil && next.header >= row {
				return next, row
			}
			return nil, len(f.rows)
		}
		full := f.cellsFrom(r, t.dateColumn, anyText) >= len(t.names)-t.dateColumn
		if (full || f.cellsFrom(r, t.dateColumn, numbers.Resembles) > 0) && !f.isMetadata(r) {
			return nil, r + 1
		}
	}
	f.omitRows(row, len(f.rows), func(r int) bool { return f.cellsFrom(r, t.dateColumn, anyText) > 0 && !f.isMetadata(r) })
	return nil, row
}

// startsAcross tells a header of years from values that happen to look like
// years, by its corner or by the years being consecutive.
func (f finder) startsAcross(t *table, row int) bool {
	c := f.firstPeriod(row, 2)
	if c < 0 {
		return false
	}
	a, _ := numbers.Parse(f.cell(row, c), numbers.Point)
	b, _ := numbers.Parse(f.cell(row, c+1), numbers.Point)
	return isClearDate(f.cell(row, c)) || f.cell(row, 0) == f.cell(t.header, 0) || a.Value-b.Value == 1 || b.Value-a.Value == 1
}

func (r *reader) isText(cell string) bool { return !r.missing.has(cell) && !numbers.Is(cell) }

func isName(cell string) bool { return !numbers.Is(cell) }

// period is a column of values and the column whose header dates it.
type period struct{ column, heading int }

// periodColumns pairs each period with its values. A heading may be merged
// over a column of values and a column of flags.
func (r *reader) periodColumns(t *table) ([]period, error) {
	var periods []period
	for c := t.dateColumn; c < len(t.names); {
		end := c + 1
		for end < len(t.names) && t.names[end] == "" {
			end++
		}
		if isDate(t.names[c]) || dates.Resembles(t.names[c]) {
			column, err := r.valuesUnder(t, c, end)
			if err != nil {
				return nil, err
			}
			periods = append(periods, period{column, c})
		} else {
			r.omit(r.survey(t, c).numbers > 0, "column %q, which is not a period", t.names[c])
		}
		c = end
	}
	return periods, nil
}

func (r *reader) valuesUnder(t *table, heading, end int) (int, error) {
	column := -1
	for c := heading; c < end && end > heading+1; c++ {
		for _, row := range t.body {
			switch cell := t.cell(int(row), c); {
			case r.missing.has(cell) || column == c:
			case isFlag(cell):
				r.omit(false, "the flags beside the values")
			case column >= 0:
				return 0, t.fault(int(row), c, "%.40q is in a second column under %q: give each column its own period", cell, t.names[heading])
			default:
				column = c
			}
		}
	}
	return max(column, heading), nil
}

// isFlag accepts the likes of p, (E) and (B,P).
func isFlag(cell string) bool {
	return !strings.ContainsAny(cell, "0123456789∞") && (len(cell) <= 2 || cell[0] == '(' && len(cell) <= 9)
}

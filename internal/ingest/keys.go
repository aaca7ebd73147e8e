package ingest

import (
	"slices"
	"strings"
)

// findKeys chooses the columns that name the series. It keeps those that are
// constant in this file, so that an id doesn't depend on what else a download held.
func (p *planner) findKeys() error {
	named := slices.IndexFunc(p.free, func(c column) bool { return c.role == roleSeries && p.holdsKeys(c) })
	if named >= 0 && p.isWholeKey(p.free[named]) {
		p.keys = []int{p.free[named].index}
		return nil
	}
	var keys []column
	for _, c := range p.free {
		if p.isKey(c, named >= 0) {
			keys = append(keys, c)
		}
	}
	if len(keys) > maxKeys {
		return tooLarge(maxKeys, "key columns")
	}
	for i, c := range keys {
		switch {
		case c.role == roleFrequency && len(keys) == 1:
		case p.labelsAnother(keys, i):
			p.titles = append(p.titles, c.index)
		default:
			p.keys = append(p.keys, c.index)
		}
	}
	return nil
}

// isWholeKey reports whether a column already joins all dimensions, as the key
// of SDMX and the vector of Statistics Canada do.
func (p *planner) isWholeKey(c column) bool {
	word := normal(c.name)
	return word == "vector" || p.sdmx && strings.HasSuffix(word, "key")
}

// holdsKeys tells numeric codes from a series that is called bank or id.
func (p *planner) holdsKeys(c column) bool {
	if c.empty() {
		// NA is also a code, and a series column left empty is a fault to be named.
		return c.role == roleSeries || c.role == roleKey && p.t.cell(int(p.t.body[0]), c.index) == "NA" && p.value >= 0
	}
	if c.numbers == 0 {
		return c.suspects == 0 || p.value >= 0 || p.datesRepeat()
	}
	word := normal(c.name)
	isCode := c.role == roleSeries || strings.HasSuffix(word, "id") || strings.HasSuffix(word, "code") || c.index < p.value
	return p.value >= 0 && isCode && (c.role == roleSeries || len(p.t.body) == 1 || !p.isIndex(c)) || p.datesRepeat()
}

func (p *planner) isKey(c column, seriesNamed bool) bool {
	left := c.index < p.value
	switch {
	case p.sdmx && c.index < p.t.dateColumn && normal(c.name) == "currency":
		// A constant one stays out, as series have been stored without it.
		return !p.t.isConstant(c.index)
	case c.role == roleAttribute || c.role == roleIndex || c.role == roleMultiplier || c.index == p.value:
		return false
	case seriesNamed && c.role == roleKey && c.numbers > 0 && !p.t.across:
		return false
	case c.role == roleSeries || c.role == roleKey:
		return (left || !p.sdmx) && p.holdsKeys(c)
	case c.empty() || c.dates > 0 && c.texts == 0 || c.name == "" && c.index > 0 && p.t.header >= 0:
		return false
	case p.sdmx:
		return c.index < p.t.dateColumn && c.role != roleTitle
	case c.role == roleName || p.t.across && strings.HasSuffix(normal(c.name), "name"):
		return c.numbers == 0
	case seriesNamed || c.role == roleUnit:
		return false
	case p.t.across:
		return c.texts > 0
	case c.numbers > 0 || c.role == roleDatePart:
		return false
	}
	return left && !p.holdsNonNumbers(c) || c.texts == len(p.t.body) && p.datesRepeat()
}

// holdsNonNumbers reports whether the few texts of a column resemble numbers.
func (p *planner) holdsNonNumbers(c column) bool { return c.suspects > 0 && c.texts < minTexts }

// datesRepeat reports whether so many rows share a date that the table must be a panel.
func (p *planner) datesRepeat() bool {
	if p.distinctDates == 0 {
		p.distinctDates = len(distinct(p.calendar.dates))
	}
	return p.t.across || 4*p.distinctDates <= 3*len(p.calendar.dates)
}

// labelsAnother reports whether a key only spells out the code in another, as
// "Country Name" does for "Country Code", and "Reference area" after REF_AREA.
func (p *planner) labelsAnother(keys []column, i int) bool {
	c := keys[i]
	stem := labelStem(c.name)
	for j, code := range keys {
		word := normal(code.name)
		paired := word == stem+"code" || word == stem+"id" || word == stem && word != normal(c.name) ||
			(c.role == roleName || c.role == roleTitle) && (code.role == roleSeries || code.role == roleKey) ||
			j == i-1 && code.index == c.index-1 && isUpper(code.name) && !isUpper(c.name) && c.name != strings.ToLower(c.name)
		if j != i && paired && p.determines(code.index, c.index) {
			return true
		}
	}
	return false
}

// labelStem returns what a column such as "Country Name" is the label of, as a normal name.
func labelStem(name string) string {
	return strings.TrimSuffix(strings.TrimSuffix(normal(name), "name"), "label")
}

func isUpper(name string) bool { return name != "" && name == strings.ToUpper(name) }

// determines reports whether equal cells in one column always have equal cells in another.
func (p *planner) determines(code, label int) bool {
	labels := map[string]string{}
	for _, row := range p.t.body {
		key := p.t.cell(int(row), code)
		text := p.t.cell(int(row), label)
		if seen, ok := labels[key]; !ok {
			labels[key] = text
		} else if seen != text {
			return false
		}
	}
	return true
}

// group is the rows of a table that share their keys.
type group struct {
	key      string
	firstRow int
	rows     int
}

// groupRows returns the groups, and the group of each row of the body.
func groupRows(t *table, keys []int) (groups []group, groupOf []int32, err error) {
	groupOf = make([]int32, len(t.body))
	if len(keys) == 0 {
		return []group{{firstRow: int(t.body[0]), rows: len(t.body)}}, groupOf, nil
	}
	byKey := map[string]int32{}
	var key []byte
	for i, row := range t.body {
		key = t.appendCells(key[:0], int(row), keys)
		g, ok := byKey[string(key)]
		if !ok {
			if len(groups) == maxSeries {
				return nil, nil, tooLarge(maxSeries, "series")
			}
			g = int32(len(groups))
			byKey[string(key)] = g
			groups = append(groups, group{key: t.keyOf(int(row), keys), firstRow: int(row)})
		}
		groupOf[i] = g
		groups[g].rows++
	}
	return groups, groupOf, nil
}

// appendCells adds some cells of a row to the key of a map.
func (t *table) appendCells(key []byte, row int, columns []int) []byte {
	for _, c := range columns {
		key = append(append(key, t.cell(row, c)...), 0)
	}
	return key
}

// keyOf is empty if the first key is, as under a merged cell, where the others
// alone would name the wrong series.
func (t *table) keyOf(row int, keys []int) string {
	if t.cell(row, keys[0]) == "" {
		return ""
	}
	var cells []string
	for _, c := range keys {
		if cell := t.keyText(row, c); cell != "" {
			cells = append(cells, cell)
		}
	}
	key := strings.Join(cells, ".")
	if t.packsKeys() {
		return strings.ReplaceAll(key, ",", ".")
	}
	return key
}

// packsKeys reports whether the first column has Eurostat's form, with every
// dimension in one cell, under a name like unit,geo\TIME_PERIOD.
func (t *table) packsKeys() bool { return t.across && strings.Contains(t.names[0], `\`) }

func (t *table) join(row int, columns []int, separator string) string {
	var cells []string
	for _, c := range columns {
		if cell := t.cell(row, c); cell != "" {
			cells = append(cells, cell)
		}
	}
	return tidy(strings.Join(cells, separator))
}

package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/facts"
	"github.com/sysrisk/sysrisk/internal/series"
)

// tellingKey is a column that tells series apart, and gives each a fact.
type tellingKey struct {
	column int
	name   string
	weak   bool
}

var (
	firmCodes     = wordSet("permno permco gvkey cik cusip sedol rssd idrssd rssdid rssd9001 cert fdiccert lei")
	identifiers   = wordSet("id code ticker symbol isin cusip permno gvkey iso iso2 iso3 iso2c iso3c countryiso3code")
	places        = wordSet("iso iso2 iso3 iso2c iso3c cou country location geo refarea referencearea")
	plainMeasures = wordSet("obs observation observations amount level data number y v x")
	// passing matches the names of columns that describe a download or a row.
	passing = regexp.MustCompile(`note|download|retriev|extract|updat|creat|modif|release|version|vintage|file|batch|user|author|quality|estimate|^run|day$`)
	stages  = wordSet("provisional preliminary revised final actual estimate estimated forecast true false yes no ok p e r f")
	// flowVersion matches the end of "ESTAT:UNE_RT_M(1.0)".
	flowVersion = regexp.MustCompile(`\([\d.]+\)$`)
)

// completeKeys finds the columns that would be keys in a download with other
// rows. With ids=full they become the keys, and without it they give facts.
func (p *planner) completeKeys() {
	named := slices.IndexFunc(p.free, func(c column) bool { return c.role == roleSeries && slices.Contains(p.keys, c.index) })
	if named >= 0 && p.isWholeKey(p.free[named]) {
		p.completeWholeKey()
		return
	}
	var full []int
	for _, c := range p.free {
		isKey := slices.Contains(p.keys, c.index)
		switch {
		case isKey && len(p.opts.Keys) > 0, p.isFullKey(c, isKey, named >= 0):
			full = append(full, c.index)
			p.noteKey(c, isKey)
		case p.opts.fullIDs() && isScale(c) && p.multiplier < 0:
			p.multiplier = c.index
		}
	}
	if !p.opts.fullIDs() || len(full) > maxKeys || len(full) == 0 {
		return
	}
	if len(p.opts.Keys) > 0 {
		full = append(slices.Clone(p.keys), slices.DeleteFunc(full, func(c int) bool { return slices.Contains(p.keys, c) })...)
	}
	p.keys = full
	p.titles = slices.DeleteFunc(p.titles, func(c int) bool { return slices.Contains(full, c) })
	p.free = slices.DeleteFunc(p.free, func(c column) bool { return c.index == p.multiplier })
}

// completeWholeKey adds the dataflow or structure, within which alone an SDMX key is whole.
func (p *planner) completeWholeKey() {
	at := slices.IndexFunc(p.free, func(c column) bool { return p.sdmx && (c.name == "DATAFLOW" || c.name == "DSD") })
	if at < 0 || slices.Contains(p.keys, p.free[at].index) {
		return
	}
	p.noteKey(p.free[at], false)
	if p.opts.fullIDs() {
		p.keys = slices.Insert(slices.Clone(p.keys), 0, p.free[at].index)
	}
}

// noteKey makes a fact of a key that the id may lack.
func (p *planner) noteKey(c column, isKey bool) {
	if isKey && (p.opts.Series == "" || c.role == roleSeries) {
		return
	}
	if !isKey && !p.opts.fullIDs() && p.isNumericCode(c) {
		p.warn("column %q holds codes, such as of firms, which the ids leave out, so different firms would share a series: set ids=full or keys to give each its own", c.name)
	}
	if !isKey && !p.opts.fullIDs() && !p.followsKeys(c.index) {
		return
	}
	name := p.t.columnName(c.index)
	if !isKey && c.role == roleAttribute && p.sdmx {
		p.t.flows = append(p.t.flows, c.index)
	}
	if captionNames[normal(name)] == facts.Security {
		name = facts.Security
	}
	// In a few rows any text is constant. Other units have a warning of their own.
	weak := c.role == roleUnit || c.role == roleUnknown && !p.t.across && c.index > p.value && len(p.t.body) < minTexts
	p.telling = append(p.telling, tellingKey{column: c.index, name: name, weak: weak})
}

// isFullKey goes by names where it can, as they are the same in every download.
func (p *planner) isFullKey(c column, isKey, seriesNamed bool) bool {
	word := normal(c.name)
	switch {
	case c.index == p.value || c.role == roleIndex:
		return false
	case isScale(c):
		return false
	case isKey:
		return c.role == roleSeries || c.role == roleKey || !strings.Contains(word, "note")
	case c.empty() || c.dates > 0:
		return false
	case slices.Contains(p.titles, c.index):
		return !p.spellsOut(c)
	case p.isNumericCode(c):
		return !seriesNamed
	case len(p.opts.Keys) > 0:
		return c.role == roleKey && c.numbers == 0 && p.followsKeys(c.index)
	case seriesNamed || c.numbers > 0 || c.suspects > 0:
		return false
	case p.sdmx:
		return c.index < p.t.dateColumn && (word == "currency" || word == "dataflow" || word == "structureid")
	case c.role == roleUnit:
		return len(p.keys) > 0
	case word == "currency":
		return p.datesRepeat() || p.followsKeys(c.index)
	}
	first := p.t.cell(int(p.t.body[0]), c.index)
	return c.role == roleUnknown && c.name != "" && !passing.MatchString(word) && !stages[normal(first)] && len(first) <= maxHeading &&
		c.texts == len(p.t.body) && p.followsKeys(c.index)
}

func isScale(c column) bool { return normal(c.name) == "scale" && c.numbers == 0 }

// spellsOut reports whether the name of a column shows it to be the label of a
// key. That its cells follow the key's may be an accident of one download.
func (p *planner) spellsOut(c column) bool {
	word := normal(c.name)
	stem := labelStem(c.name)
	return p.sdmx || c.role == roleTitle || slices.ContainsFunc(p.free, func(key column) bool {
		code := normal(key.name)
		switch {
		case key.index == c.index || !slices.Contains(p.keys, key.index):
			return false
		case code == stem || code == stem+"code" || code == stem+"id":
			return true
		case c.role == roleName:
			return key.role == roleSeries || identifiers[code] || strings.HasSuffix(code, "code") || strings.HasSuffix(code, "id")
		}
		return key.index == c.index-1 && (places[code] && places[word] || len(code) >= 3 && strings.HasPrefix(word, code))
	})
}

// isNumericCode reports whether a column of whole numbers names firms or the
// like. Under a name such as id they must repeat, or they number the rows.
func (p *planner) isNumericCode(c column) bool {
	word := normal(c.name)
	plain := c.role == roleKey && (strings.HasSuffix(word, "id") || strings.HasSuffix(word, "code"))
	hasValues := len(p.values) > 0 || p.hasNumbersBeside(c)
	if !c.numeric() || !firmCodes[word] && !plain || !hasValues || p.t.across {
		return false
	}
	whole, recur := p.t.wholeNumbers(c.index)
	return whole && (firmCodes[word] || word != "id" && len(p.t.body) == 1 || recur)
}

func (p *planner) hasNumbersBeside(c column) bool {
	return slices.ContainsFunc(p.free, func(other column) bool { return other.index != c.index && other.numbers > 0 })
}

// wholeNumbers reports whether a column has only those, and whether they recur as codes do.
func (t *table) wholeNumbers(c int) (only, recur bool) {
	codes := map[string]bool{}
	for _, row := range t.body {
		cell := t.cell(int(row), c)
		if !isCount(cell) {
			return false, false
		}
		codes[cell] = true
	}
	return true, 2*len(codes) <= len(t.body)
}

// followsKeys reports whether a column has one text for each series.
func (p *planner) followsKeys(c int) bool {
	texts := map[string]string{}
	var key []byte
	for _, row := range p.t.body {
		key = p.t.appendCells(key[:0], int(row), p.keys)
		text := p.t.cell(int(row), c)
		if seen, ok := texts[string(key)]; !ok {
			texts[string(key)] = text
		} else if seen != text && series.FoldID(seen) != series.FoldID(text) {
			return false
		}
	}
	return true
}

// findMeasure notes the name of the only column of values, where the keys
// alone make the ids.
func (p *planner) findMeasure() {
	if !p.keysSuffice || p.t.across {
		return
	}
	if name := p.t.names[p.values[0]]; name != "" && roleOf(name) != roleValue && !plainMeasures[normal(name)] {
		p.measure = name
		p.keysSuffice = !p.opts.fullIDs()
	}
}

// keyText returns the cell of a key, without the version of a dataflow.
func (t *table) keyText(row, c int) string {
	text := tidy(t.cell(row, c))
	if slices.Contains(t.flows, c) {
		return flowVersion.ReplaceAllString(text, "")
	}
	return text
}

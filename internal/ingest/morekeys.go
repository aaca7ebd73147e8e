package ingest

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sysrisk/sysrisk/internal/series"
)

// mendKeys changes keys that give ids which are too long, or the same for two series.
func (p *planner) mendKeys() {
	p.dropProseKeys()
	if p.t.across && len(p.keys) == 0 {
		if i := slices.IndexFunc(p.free, func(c column) bool { return c.numbers == 0 && p.mayBeKey(c) }); i >= 0 {
			p.keys = []int{p.free[i].index}
		}
	}
	isNamed := slices.ContainsFunc(p.keys, func(c int) bool { return roleOf(p.t.names[c]) == roleSeries })
	clashes := p.clashes(p.keys)
	if clashes == 0 || !p.t.across && (isNamed || !p.datesRepeat()) {
		return
	}
	keys := p.keys
	// Texts make better ids than numbers do.
	for _, numeric := range []bool{false, true} {
		for _, c := range p.free[:min(len(p.free), maxKeys)] {
			if clashes == 0 || c.numeric() != numeric || slices.Contains(keys, c.index) || !p.mayBeKey(c) {
				continue
			}
			more := append(slices.Clone(keys), c.index)
			if fewer := p.clashes(more); fewer < clashes {
				keys = more
				clashes = fewer
			}
		}
	}
	if clashes == 0 {
		slices.Sort(keys)
		p.keys = keys
		p.titles = slices.DeleteFunc(p.titles, func(c int) bool { return slices.Contains(keys, c) })
		p.rearranged = true
	}
}

// dropProseKeys leaves notes out of ids that would be too long with them.
func (p *planner) dropProseKeys() {
	longest := func(keys ...int) (length int) {
		for _, row := range p.t.body {
			length = max(length, utf8.RuneCountInString(p.t.join(int(row), keys, ".")))
		}
		return length
	}
	if longest(p.keys...) <= series.MaxIDLength {
		return
	}
	kept := slices.DeleteFunc(slices.Clone(p.keys), func(c int) bool {
		return strings.Contains(normal(p.t.names[c]), "note") || longest(c) > series.MaxIDLength/2
	})
	if len(kept) == 0 {
		return
	}
	for i, c := range p.free {
		if slices.Contains(p.keys, c.index) && !slices.Contains(kept, c.index) {
			p.free[i].role = roleAttribute
		}
	}
	p.keys = kept
	p.rearranged = true
}

// clashes counts the rows that have the keys and date of an earlier one.
func (p *planner) clashes(keys []int) (count int) {
	type place struct {
		key  string
		date series.Date
	}
	seen := make(map[place]bool, len(p.t.body))
	for i, row := range p.t.body {
		at := place{key: p.t.join(int(row), keys, ".")}
		if !p.t.across {
			at.date = p.calendar.dates[i]
		}
		if seen[at] {
			count++
		}
		seen[at] = true
	}
	return count
}

// mayBeKey accepts texts, and whole numbers that stand where codes do and, down
// a table, recur as codes do.
func (p *planner) mayBeKey(c column) bool {
	switch {
	case c.role == roleAttribute || c.role == roleMultiplier || c.index == p.value || c.empty() || c.dates > 0:
		return false
	case c.numbers == 0:
		return p.t.across || c.suspects == 0 && (c.name == "" || c.role == roleUnit)
	case p.t.across:
		return true
	case c.index > p.t.dateColumn && !firmCodes[normal(c.name)]:
		return false
	}
	whole, recur := p.t.wholeNumbers(c.index)
	return whole && p.hasNumbersBeside(c) && (recur || firmCodes[normal(c.name)])
}

// carryKeys repeats keys that are written once for a group of rows, as merged cells are.
func (t *table) carryKeys() map[spot]string {
	edits := map[spot]string{}
	if t.dateColumn > maxKeys {
		return nil
	}
	above := make([]string, t.dateColumn)
	carried := 0
	for _, row := range t.body {
		row := int(row)
		first := 0
		for first < t.dateColumn && t.cell(row, first) == "" {
			first++
		}
		if t.across && first == t.dateColumn {
			continue
		}
		before := len(edits)
		for c := range above {
			if c >= first {
				above[c] = t.cell(row, c)
			} else if above[c] != "" {
				edits[spot{row, c}] = above[c]
			}
		}
		if len(edits) > before {
			carried++
		}
	}
	// Down a table, a few empty keys are faults.
	if !t.across && (carried < 2 || 2*carried < len(t.body)) {
		return nil
	}
	return edits
}

// headKeys puts the heading of each section before the labels of its rows, in a
// table across whose sections repeat those.
func (t *table) headKeys() map[spot]string {
	if !t.across {
		return nil
	}
	keys := make([]int, min(t.dateColumn, maxKeys))
	for c := range keys {
		keys[c] = c
	}
	edits := map[spot]string{}
	seen := map[string]bool{}
	heading := ""
	next := t.start
	for _, row := range t.body {
		row := int(row)
		if above := row - 1; above >= next && t.count(above, -1, anyText) == 1 {
			heading = t.label(above)
		}
		next = row + 1
		seen[t.join(row, keys, ".")] = true
		if c := slices.IndexFunc(keys, func(c int) bool { return t.cell(row, c) != "" }); c >= 0 && heading != "" {
			edits[spot{row, c}] = strings.TrimSuffix(heading, ":") + "." + t.cell(row, c)
		}
	}
	if len(seen) == len(t.body) {
		return nil
	}
	return edits
}

// spellOutKeys gives each row of a table all its keys.
func (t *table) spellOutKeys() (err error) {
	for _, find := range []func() map[spot]string{t.carryKeys, t.headKeys} {
		if edits := find(); len(edits) > 0 && err == nil {
			t.grid, err = t.edited(edits)
		}
	}
	return err
}

package ingest

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/series"
)

// namer gives the series of a table their ids, titles and units.
type namer struct {
	*reader
	t    *table
	plan *plan
	// ids and titles are by column.
	ids, titles []string
	// only says that the table has one series.
	only bool
	// described are the rows around the header that say what the series are.
	described []caption
}

var (
	// keyInBrackets matches the ECB's "Title (CISS.D.U2.Z0Z)".
	keyInBrackets = regexp.MustCompile(`^(?s)(.+?)\s*\(([A-Z][A-Z0-9_]*(?:\.[A-Z0-9_]+){3,})\)$`)
	// codeAfterGap matches the Bank of England's "Title [a]     IUDBEDR".
	codeAfterGap = regexp.MustCompile(`^(?s)(.+?)\s{3,}([A-Z][A-Z0-9]{6,})$`)
)

// newNamer returns one that has no ids or titles yet.
func (r *reader) newNamer(t *table, p *plan, only bool) namer {
	n := namer{reader: r, t: t, plan: p, only: only, ids: make([]string, len(t.names)), titles: make([]string, len(t.names))}
	n.described = n.captions()
	return n
}

// nameColumns names each column of values by the header.
func (r *reader) nameColumns(t *table, p *plan) (namer, error) {
	n := r.newNamer(t, p, len(p.values) == 1 && len(p.keys) == 0)
	if p.keysSuffice {
		return n, nil
	}
	for _, c := range p.values {
		n.ids[c], n.titles[c] = n.heading(c)
	}
	if t.stacked() && (!r.opts.fullIDs() || len(n.described) == 0) || n.duplicate() >= 0 {
		n.qualify()
	}
	n.joinHeaderRows()
	if c := n.duplicate(); c >= 0 {
		return n, refuse("two columns have this name: rename one, or set columns").at(t.line(t.header), n.ids[c])
	}
	return n, nil
}

func (n namer) heading(c int) (id, title string) {
	t := n.t
	id = cmp.Or(tidy(t.metadata(topicID, c, n.only)), t.names[c])
	title = t.metadata(topicTitle, c, n.only)
	if t.header < 0 {
		return id, title
	}
	for _, pattern := range []*regexp.Regexp{keyInBrackets, codeAfterGap} {
		if match := pattern.FindStringSubmatch(t.cell(t.header, c)); match != nil {
			return tidy(match[2]), match[1]
		}
	}
	if below := t.header + 1; title == "" && below < t.start && t.cell(t.header, 0) == "" && t.cell(below, 0) == "" {
		title = t.cell(below, c)
	}
	return id, title
}

// duplicate returns the first column whose id an earlier one has, or -1.
func (n namer) duplicate() int {
	seen := make(map[string]bool, len(n.plan.values))
	for _, c := range n.plan.values {
		id := n.ids[c]
		if n.opts.fullIDs() {
			id = n.captioned(id, c)
		}
		id = series.FoldID(id)
		if seen[id] && id != "" {
			return c
		}
		seen[id] = true
	}
	return -1
}

// qualify joins the names with a second header row, below or else above, in
// which a merged cell may span several columns.
func (n namer) qualify() {
	t := n.t
	upper, lower := t.header-1, t.header
	if below := t.header + 1; below < t.start && t.count(below, t.dateColumn, anyText) >= len(n.plan.values) && topics[normal(t.label(below))] == topicNone {
		upper = t.header
		lower = below
	}
	if upper < 0 || t.rows[lower].afterBlank {
		return
	}
	// Bloomberg puts a row of field names between the tickers and the header.
	for n.joinRows(upper, lower); n.duplicate() >= 0 && upper > 0 && lower-upper < 2 && !t.rows[upper].afterBlank; {
		upper--
		n.joinRows(upper, lower)
	}
}

func (n namer) joinRows(upper, lower int) {
	t := n.t
	span := ""
	for _, c := range n.plan.values {
		span = cmp.Or(t.cell(upper, c), span)
		if span != "" {
			n.ids[c] = tidy(span + "." + t.cell(lower, c))
		}
	}
}

func (n namer) id(keys group, c int) string {
	switch {
	case n.plan.keysSuffice:
		return keys.key
	case len(n.plan.keys) == 0:
		return n.ids[c]
	}
	return keys.key + "." + n.ids[c]
}

// newDraft starts the series whose first value is in the given cell.
func (n namer) newDraft(keys group, row, c, size int) (*draft, error) {
	t := n.t
	p := n.plan
	if len(p.keys) > 0 && keys.key == "" {
		return nil, t.fault(row, p.keys[0], "the row has a value but names no series: fill in the cell")
	}
	if !p.keysSuffice && n.ids[c] == "" && (!n.only || n.opts.Series == "") {
		return nil, t.fault(row, c, "the column of %.40q has no name: give it one, set series if it is the only one, or set columns", t.cell(row, c))
	}
	about := func(topic topic, column int) string {
		if column >= 0 {
			return tidy(t.cell(row, column))
		}
		if t.across {
			return ""
		}
		return tidy(t.metadata(topic, c, n.only))
	}
	d := newDraft(n.id(keys, c), size)
	n.addFacts(d, row, c)
	d.firstRow = row
	d.column = t.columnName(c)
	d.Title = cmp.Or(t.join(row, p.titles, ", "), tidy(n.titles[c]))
	d.Units = n.withMultiplier(about(topicUnits, p.unit), about(topicMultiplier, p.multiplier))
	frequency := about(topicFrequency, p.frequency)
	d.declared = frequencyIn(frequency)
	d.DatedAt = cmp.Or(edgeIn(frequency), edgeIn(t.names[t.dateColumn]))
	if code := about(topicTransform, -1); code != "" {
		d.TransformCode, _ = strconv.Atoi(strings.TrimSuffix(code, ".0"))
		if d.TransformCode < 1 || d.TransformCode > 7 {
			d.TransformCode = 0
			n.warn("the transform code %.20q of %q is not from 1 to 7, and was left out", code, d.ID)
		}
	}
	return d, nil
}

// withMultiplier notes a scale in the units. Values stay as they are written.
func (n namer) withMultiplier(units, multiplier string) string {
	isPower := n.plan.multiplier >= 0 && normal(n.t.names[n.plan.multiplier]) != "multiplier"
	switch {
	case multiplier == "" || isPower && multiplier == "0" || !isPower && multiplier == "1":
		return units
	case isPower && !isName(multiplier):
		multiplier = "10^" + multiplier
	}
	return strings.TrimSpace(units + " × " + multiplier)
}

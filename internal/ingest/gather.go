package ingest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/ingest/numbers"
	"github.com/sysrisk/sysrisk/internal/series"
)

// gatherer turns the body of one table into drafts of series.
type gatherer struct {
	*valueReader
	plan     *plan
	calendar *calendar
	// columns hold the values: one for each series of a group, or each period.
	columns []int
	namer   namer
	drafts  []*draft
	// mixed says that the table has labels of the stated frequency and of others.
	mixed bool
	// only is the one kind of period to gather, while each is taken in turn.
	only series.Frequency
	// years is nil unless the table is a grid of years by months or quarters.
	years *yearGrid
	// vintages is nil unless each row has one, and action is SDMX's column or -1.
	vintages *vintageColumns
	action   int
}

func (r *reader) readTable(t *table) ([]*draft, error) {
	if err := t.checkShape(); err != nil {
		return nil, err
	}
	g := gatherer{}
	cells, dateParts, err := g.findDates(r, t)
	if err != nil {
		return nil, err
	}
	if g.calendar, err = r.readCalendar(cells); err != nil {
		return nil, err
	}
	if err := r.checkBareDates(t, g.calendar); err != nil {
		return nil, err
	}
	if g.vintages, err = r.findVintages(t, g.calendar); err != nil {
		return nil, err
	}
	g.action = t.actionColumn()
	if err := g.assignColumns(r, t, append(dateParts, g.vintages.columns()...)); err != nil {
		return nil, err
	}
	if g.valueReader, err = r.newValueReader(t, g.columns); err != nil {
		return nil, err
	}
	if err := g.gatherAll(); err != nil {
		return nil, err
	}
	if err := g.stampDrafts(); err != nil {
		return nil, err
	}
	g.finish()
	r.reading.Tables = append(r.reading.Tables, g.describe(cells))
	return g.drafts, nil
}

// assignColumns settles which columns hold values, and the names of their series.
func (g *gatherer) assignColumns(r *reader, t *table, dateParts []int) (err error) {
	mayBeGrid := g.mayBeYearGrid(r.opts)
	if mayBeGrid && !t.across {
		if err := g.findPartColumns(t); err != nil {
			return err
		}
		dateParts = append(dateParts, g.columns...)
	}
	if g.plan, err = r.planColumns(t, g.calendar, dateParts); err != nil {
		return err
	}
	if mayBeGrid && t.across {
		if err := g.findPartRows(r, t); err != nil {
			return err
		}
	}
	if g.years != nil && g.calendar.splitYears {
		return refuse("the table has months or quarters of financial years, whose calendar years are unclear: write each value beside its own date, or set frequency=annual to read a series from each column")
	}
	if g.years != nil {
		g.namer = g.nameYearGrid(r, t)
		return nil
	}
	if !t.across {
		g.columns = g.plan.values
	}
	g.namer, err = r.nameColumns(t, g.plan)
	return err
}

func (g *gatherer) findDates(r *reader, t *table) (cells dateCells, parts []int, err error) {
	if !t.across {
		cells, parts = r.columnDates(t)
		cells.stated = t.statedFrequency()
		return cells, parts, nil
	}
	periods, err := r.periodColumns(t)
	for _, p := range periods {
		g.columns = append(g.columns, p.column)
		t.names[p.column] = t.names[p.heading]
	}
	return dateCells{
		count:  len(periods),
		stated: t.statedFrequency(),
		text:   func(i int) string { return t.names[periods[i].heading] },
		place:  func(i int, err *Error) *Error { return err.at(t.line(t.header), t.names[periods[i].heading]) },
	}, nil, err
}

// checkBareDates refuses numbers that only happen to lie in the range of years.
func (r *reader) checkBareDates(t *table, c *calendar) error {
	name := t.names[t.dateColumn]
	if t.across || !c.bare || r.opts.DateColumn != "" || name == "" || dateRanks[normal(name)] > rankNone {
		return nil
	}
	descending := func(a, b series.Date) int { return cmp.Compare(b, a) }
	if len(c.dates) >= dating.FewestSpaced && (slices.IsSorted(c.dates) || slices.IsSortedFunc(c.dates, descending)) {
		return nil
	}
	return t.fault(int(t.body[0]), t.dateColumn, "%q could be a date or a value: set date_column to the column of dates", t.cell(int(t.body[0]), t.dateColumn))
}

func (g *gatherer) gather() error {
	groups, groupOf, err := groupRows(g.t, g.plan.keys)
	if err != nil {
		return err
	}
	perGroup := len(g.columns)
	if g.t.across || g.years != nil {
		perGroup = 1
	}
	if len(groups)*perGroup > maxSeries {
		return tooLarge(maxSeries, "series")
	}
	g.mixed = g.only != "" || g.opts.Frequency != "" && slices.Contains(g.calendar.labels, g.opts.Frequency)
	g.drafts = make([]*draft, len(groups)*perGroup)
	for i := range g.t.body {
		at := int(groupOf[i])
		if err := g.gatherRow(i, groups[at], g.drafts[at*perGroup:(at+1)*perGroup]); err != nil {
			return err
		}
	}
	for i, d := range g.drafts {
		if d == nil && g.only == "" {
			g.omit(true, "%q, which has no values", g.namer.id(groups[i/perGroup], g.columns[i%perGroup]))
		}
	}
	g.drafts = slices.DeleteFunc(g.drafts, func(d *draft) bool { return d == nil })
	g.noteCalendar()
	g.noteLoneRows(groups)
	if !g.opts.combinesBy(countRows) {
		return nil
	}
	counts, err := g.counts(groups, groupOf)
	g.drafts = append(g.drafts, counts...)
	return err
}

func (g *gatherer) gatherRow(i int, keys group, drafts []*draft) error {
	row := int(g.t.body[i])
	for j, c := range g.columns {
		n, ok, err := g.value(row, c)
		if err != nil {
			return err
		}
		when := i
		slot := j
		size := keys.rows
		if g.t.across {
			when = j
		}
		if g.t.across || g.years != nil {
			slot = 0
			size = keys.rows * len(g.columns)
		}
		date, label := g.period(when, row, c)
		if !ok || g.mixed && g.omitsLabel(label) {
			continue
		}
		if drafts[slot] == nil {
			if drafts[slot], err = g.namer.newDraft(keys, row, c, size); err != nil {
				return err
			}
			drafts[slot].Label = label
			drafts[slot].SplitYears = g.calendar.splitYears
			drafts[slot].symbol = n.Symbol
			drafts[slot].across = g.t.across
		}
		d := drafts[slot]
		if err := g.checkAlike(d, row, c, label); err != nil {
			return err
		}
		g.noteJoinedRows(d, row)
		if !d.acceptsSymbol(n) {
			return g.t.fault(row, c, "%.40q has another percent or currency sign than the value in row %d: write all alike", g.t.cell(row, c), d.rows[0])
		}
		d.add(date, n.Value, g.t.line(row))
	}
	return nil
}

// noteJoinedRows warns of a series that several rows across give. With no period in
// common, nothing else shows whether they are one series.
func (g *gatherer) noteJoinedRows(d *draft, row int) {
	if !g.t.across || g.years != nil || g.vintages != nil || len(d.rows) == 0 {
		return
	}
	if last := int(d.rows[len(d.rows)-1]); last != g.t.line(row) {
		g.warn("rows %d and %d have the same keys, and were joined in the series %q: if they are two series, rename one, or set keys to the columns that tell them apart", last, g.t.line(row), d.ID)
	}
}

// noteLoneRows warns of keys that make a series of each row, as row numbers do.
func (g *gatherer) noteLoneRows(groups []group) {
	const fewestDates = 12
	if !g.t.across && g.years == nil && len(g.opts.Keys) == 0 && len(groups) == len(g.t.body) && len(distinct(g.calendar.dates)) >= fewestDates {
		g.warn("each row became a series of its own, such as %q: if a column only numbers the rows, set keys to the others", groups[0].key)
	}
}

// value returns NaN for a cell that withdraws its date.
func (g *gatherer) value(row, c int) (n numbers.Number, ok bool, err error) {
	withdrawal := numbers.Number{Value: math.NaN()}
	switch {
	case g.action >= 0 && g.deletes(row, c):
		return withdrawal, !g.opts.combines(), nil
	case slices.Contains(g.plan.rated, c):
		n, ok, err = g.rank(row, c)
	default:
		n, ok, err = g.read(row, c)
	}
	if !ok && g.emptyWithdraws() {
		return withdrawal, true, err
	}
	if !ok && g.opts.combines() {
		g.warn("row %d has no %q, so that date's sum leaves it out", g.t.line(row), g.t.columnName(c))
	}
	return n, ok, err
}

func (g *gatherer) omitsLabel(label series.Frequency) bool {
	if g.only != "" {
		return label != g.only
	}
	if label == "" || label == g.opts.Frequency {
		return false
	}
	g.omit(true, "the %s periods, as frequency is %s", label, g.opts.Frequency)
	return true
}

// checkAlike refuses a series whose rows differ in frequency or units.
func (g *gatherer) checkAlike(d *draft, row, c int, label series.Frequency) error {
	t := g.t
	if label != d.Label {
		if !t.across {
			c = t.dateColumn
		}
		refusal := t.fault(row, c, "the series %q has a %s date here and a %s one in row %d: correct it",
			d.ID, cmp.Or(label, series.Daily), cmp.Or(d.Label, series.Daily), d.rows[0])
		if label != "" && d.Label != "" {
			refusal.mixed = true
			refusal.Message += ", or set frequency to read one kind of period"
		}
		return refusal
	}
	for _, c := range [...]int{g.plan.unit, g.plan.multiplier} {
		if c < 0 || g.vintages != nil {
			continue
		}
		here := t.cell(row, c)
		first := t.cell(d.firstRow, c)
		if here != first && here != "" && first != "" && tidy(here) != tidy(first) {
			return t.fault(row, c, "the series %q has %.40q here and %.40q in row %d: convert the values, or add the column to keys", d.ID, here, first, d.rows[0])
		}
	}
	return nil
}

// noteCalendar tells each series with gaps the frequency of the table's own dates.
func (g *gatherer) noteCalendar() {
	if len(g.plan.keys) > 0 && !g.t.across || g.years != nil {
		return
	}
	days := distinct(g.calendar.dates)
	f, _ := dating.Spacing(days)
	isSure := dating.Settles(days, f)
	for _, d := range g.drafts {
		if len(d.Days) < len(days) {
			d.Other = f
			d.otherIsSure = isSure
		}
	}
}

func (g *gatherer) describe(cells dateCells) TableReading {
	t := g.t
	reading := TableReading{
		Title: t.title, Layout: "wide", FirstRow: t.line(int(t.body[0])), LastRow: t.line(int(t.body[len(t.body)-1])),
		DateColumn: t.columnName(t.dateColumn), DateExample: fmt.Sprintf("%s is %s", cells.text(0), g.calendar.dates[0]),
		DateOrder: string(g.calendar.order), Decimal: g.mark.String(), Missing: g.seen,
	}
	for _, c := range g.plan.keys {
		reading.Layout = "long"
		reading.Keys = append(reading.Keys, t.columnName(c))
	}
	if g.vintages != nil {
		reading.VintageColumn = t.columnName(g.vintages.vintage)
	}
	if t.across {
		reading.Layout = "across"
		reading.DateColumn = ""
	}
	if g.years != nil {
		reading.Layout = "grid"
	}
	return reading
}

package ingest

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/dates"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	vintageNames = []string{"vintage", "vintagedate", "realtimestart", "realtimestartdate"}
	endNames     = []string{"realtimeend", "realtimeenddate"}
)

// vintageColumns are the columns that say when each row of a table was known.
// Those that a table lacks are -1.
type vintageColumns struct {
	vintage int
	// end is ALFRED's last day of a value.
	end int
	// receipt, sender and projection are those of the service's own revisions.
	receipt, sender, projection int
	// stamps are by row of the body.
	stamps []stamp
}

// columns lists those that hold neither keys nor values.
func (v *vintageColumns) columns() []int {
	if v == nil {
		return nil
	}
	return slices.DeleteFunc([]int{v.vintage, v.end, v.receipt, v.sender, v.projection}, func(c int) bool { return c < 0 })
}

func (v *vintageColumns) form() vintageForm {
	switch {
	case v.end >= 0:
		return formRanges
	case v.receipt >= 0:
		return formRevisions
	}
	return formRows
}

// findVintages returns nil for a table whose rows have no vintages.
func (r *reader) findVintages(t *table, cal *calendar) (*vintageColumns, error) {
	c, err := r.vintageColumn(t)
	if c < 0 || err != nil {
		return nil, err
	}
	v := &vintageColumns{vintage: c, end: -1, receipt: -1, sender: -1, projection: -1}
	if strings.HasPrefix(normal(t.names[c]), "realtime") {
		v.end = t.columnCalled(endNames...)
	}
	if receipt := t.columnCalled("receivedat"); receipt >= 0 {
		v.receipt = receipt
		v.sender = t.columnCalled("sentby")
		v.projection = t.columnCalled("projection")
	}
	// FRED gives every row of an ordinary download the day of that download.
	if v.end >= 0 && r.opts.VintageColumn == "" && t.isConstant(c) && t.isConstant(v.end) && t.cell(int(t.body[0]), c) == t.cell(int(t.body[0]), v.end) {
		r.omit(false, "the one real-time day of all rows: set vintage_column=%s to make it their vintage", t.names[c])
		return nil, nil
	}
	if r.opts.HasVintage {
		r.warn("all rows get the upload's vintage: leave that parameter out to store each at the one in column %q", t.columnName(c))
		return nil, nil
	}
	return v, r.readStamps(t, v, cmp.Or(dates.Order(r.opts.DateOrder), cal.order))
}

// vintageColumn returns -1 for a column that only has the name, such as one of
// the years in which loans were made.
func (r *reader) vintageColumn(t *table) (int, error) {
	if choice := r.opts.VintageColumn; choice != "" {
		c := choose(t.names, choice)
		if c < 0 || c == t.dateColumn {
			return -1, refuse("the table has no column %.60q beside its dates: set vintage_column to one of %s, and date_column to another", choice, list(t.names))
		}
		return c, nil
	}
	c := t.columnCalled(vintageNames...)
	if c < 0 || r.opts.Vintages != "" || r.opts.combines() {
		return -1, nil
	}
	// A fault in these parameters is reported when the columns are planned.
	taken, _ := chooseColumns(t.names, slices.Concat(r.opts.Keys, r.opts.Columns), "")
	if slices.Contains(taken, c) {
		return -1, nil
	}
	isVintage := func(row int32) bool {
		cell := t.cell(int(row), c)
		written, ok := dates.Parse(cell)
		_, isTime := instant(cell)
		return isTime || ok && (!written.Bare || written.Label != series.Annual)
	}
	if !slices.ContainsFunc(t.body, isVintage) {
		if !r.opts.HasVintage {
			r.warn("column %q holds no dates such as 2024-01-31, so it gives the rows no vintages", t.columnName(c))
		}
		return -1, nil
	}
	return c, nil
}

// columnCalled returns the first column, other than the dates', with one of some normal names, or -1.
func (t *table) columnCalled(names ...string) int {
	for c, name := range t.names {
		if c != t.dateColumn && slices.Contains(names, normal(name)) {
			return c
		}
	}
	return -1
}

func (t *table) isConstant(c int) bool {
	first := t.cell(int(t.body[0]), c)
	return !slices.ContainsFunc(t.body, func(row int32) bool { return t.cell(int(row), c) != first })
}

// instant reads an ISO time of day, in microseconds.
func instant(cell string) (micros int64, ok bool) {
	if !strings.Contains(cell, ":") {
		return 0, false
	}
	moment, err := series.ParseMoment(strings.TrimSuffix(cell, " UTC"))
	return moment.Start.UnixMicro(), err == nil
}

func (r *reader) readStamps(t *table, v *vintageColumns, order dates.Order) error {
	vintages, err := r.readMoments(t, v.vintage, order, false)
	if err != nil {
		return err
	}
	v.stamps = make([]stamp, len(t.body))
	for i, row := range t.body {
		v.stamps[i] = stamp{vintage: vintages[i], expiry: never}
		if v.receipt >= 0 {
			v.stamps[i].receipt, _ = instant(t.cell(int(row), v.receipt))
			projection := t.cell(int(row), v.projection)
			v.stamps[i].projected = strings.EqualFold(projection, "true") || projection == "1"
		}
	}
	if v.end < 0 {
		return nil
	}
	ends, err := r.readMoments(t, v.end, order, true)
	if err != nil {
		return err
	}
	// ALFRED cuts every range at the last day that was asked for, which ends no value.
	last := slices.Max(ends)
	for i, end := range ends {
		if end < never && end+microsPerDay <= vintages[i] {
			return t.fault(int(t.body[i]), v.end, "the value ends before it starts, on %s: correct one of the two days", vintageText(vintages[i]))
		}
		if end < min(last, never) {
			v.stamps[i].expiry = end + microsPerDay
		}
	}
	return nil
}

// never is the end of a value that still holds. A day can be added to it.
const never = math.MaxInt64 / 2

// readMoments returns the time in a column for each row of the body. With open,
// a cell may stand for never.
func (r *reader) readMoments(t *table, c int, order dates.Order, open bool) ([]int64, error) {
	known := map[string]int64{}
	var dayRows []int
	for _, row := range t.body {
		cell := t.cell(int(row), c)
		if _, seen := known[cell]; seen {
			continue
		}
		micros, isTime := instant(cell)
		switch {
		case open && !isTime && (r.missing.has(cell) || strings.Contains(cell, "9999")):
			micros = never
		case !isTime:
			dayRows = append(dayRows, int(row))
		}
		known[cell] = micros
	}
	days, err := r.readVintageDays(t, c, dayRows, order)
	if err != nil {
		return nil, err
	}
	for i, row := range dayRows {
		known[t.cell(row, c)] = days[i].Time().UnixMicro()
	}
	moments := make([]int64, len(t.body))
	for i, row := range t.body {
		moments[i] = known[t.cell(int(row), c)] + t.clocks[sheetCell{t.line(int(row)), t.shift + c}].Microseconds()
	}
	return moments, nil
}

// readVintageDays reads the cells of some rows as the parameter vintage is read:
// a period stands for its start.
func (r *reader) readVintageDays(t *table, c int, rows []int, order dates.Order) ([]series.Date, error) {
	days := make([]series.Date, len(rows))
	var unordered []int
	var example string
	for i, row := range rows {
		cell := t.cell(row, c)
		written, ok := dates.Parse(cell)
		switch {
		case !ok:
			return nil, t.fault(row, c, "%.40q is not a vintage: write it like 2024-01-31 or 2024-01-31T14:30:00Z, or set vintages=none if the column holds none", cell)
		case written.Open:
			unordered = append(unordered, i)
			continue
		}
		days[i], _ = written.In("")
		if example == "" && (written.Label != "" || written.Timed) {
			example = cell
			r.warn("the vintage %q counts from the start of %s in UTC, and the others likewise: if the data came later, write them like 2024-01-31 or 2024-01-31T14:30:00Z", cell, days[i])
		}
	}
	if unordered == nil {
		return days, nil
	}
	cells := dateCells{
		count: len(unordered),
		text:  func(i int) string { return t.cell(rows[unordered[i]], c) },
		place: func(i int, err *Error) *Error { return err.at(t.line(rows[unordered[i]]), t.columnName(c)) },
	}
	settled := calendar{firstFixed: -1}
	if err := settled.settleOrder(cells, order); err != nil {
		return nil, err
	}
	for i, at := range unordered {
		days[at] = settled.dates[i]
	}
	return days, nil
}

// stampRows gives each value of a table's drafts the stamp of its row.
func (g *gatherer) stampRows() error {
	t := g.t
	firstLine := t.line(int(t.body[0]))
	bodyIndex := make([]int32, t.line(int(t.body[len(t.body)-1]))-firstLine+1)
	for i, row := range t.body {
		bodyIndex[t.line(int(row))-firstLine] = int32(i)
	}
	for _, d := range g.drafts {
		d.form = g.vintages.form()
		d.sharesRows = len(g.plan.values) > 1
		d.stamps = make([]stamp, len(d.rows))
		d.editions = map[int64]Edition{}
		for k, line := range d.rows {
			i := bodyIndex[int(line)-firstLine]
			d.stamps[k] = g.vintages.stamps[i]
			if g.plan.unit < 0 && g.plan.multiplier < 0 || math.IsNaN(d.Values[k]) {
				continue
			}
			if err := g.noteUnits(d, int(t.body[i]), d.stamps[k].vintage); err != nil {
				return err
			}
		}
	}
	return nil
}

// noteUnits lets the units of a series change between vintages, but not within one.
func (g *gatherer) noteUnits(d *draft, row int, vintage int64) error {
	t := g.t
	p := g.plan
	units := g.namer.withMultiplier(tidy(t.cell(row, p.unit)), tidy(t.cell(row, p.multiplier)))
	switch known := d.editions[vintage].Units; {
	case known == "":
		d.editions[vintage] = Edition{Units: units, TransformCode: d.TransformCode}
	case units != "" && units != known:
		return t.fault(row, max(p.unit, p.multiplier), "the series %q has %.40q here and %.40q in another row of this vintage: convert the values, or add the column to keys", d.ID, units, known)
	}
	return nil
}

package ingest

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/series"
)

// The ways to combine rows. countRows also names the series of counts.
const sumRows, countRows = "sum", "count"

func (o Options) ways() (ways []string) {
	for _, choice := range o.Combine {
		ways = append(ways, strings.Split(choice, ",")...)
	}
	return ways
}

func (o Options) combines() bool { return len(o.Combine) > 0 }

func (o Options) combinesBy(way string) bool { return slices.Contains(o.ways(), way) }

func (o Options) checkCombine() error {
	for _, way := range o.ways() {
		if way != sumRows && way != countRows {
			return refuse("combine is %.40q: use sum, count or count,sum", way)
		}
	}
	switch {
	case o.combines() && len(o.Ratings) > 0:
		return refuse("ranks of ratings can't be summed or counted: leave out combine, or to count firms by rating, put the column in keys")
	case o.combines() && !o.combinesBy(sumRows) && len(o.Columns) > 0:
		return refuse("combine=count counts rows and reads no columns: leave out columns, or set combine=count,sum")
	}
	return nil
}

// planList plans a table whose rows are combined. Keys are not guessed, since
// the firm of a default names no series, and its region may or may not.
func (p *planner) planList() error {
	if p.t.across {
		return refuse("the periods run across the columns, so there are no rows of one date to combine: leave combine out")
	}
	if named := slices.IndexFunc(p.free, func(c column) bool { return c.role == roleSeries }); named >= 0 && len(p.keys) == 0 {
		p.keys = []int{p.free[named].index}
	}
	chosen := len(p.values) > 0
	sums := p.opts.combinesBy(sumRows)
	for _, c := range p.free {
		name := p.t.columnName(c.index)
		switch {
		case slices.Contains(p.keys, c.index), c.empty() && c.name == "":
		case sums && !chosen && c.empty() && c.role == roleUnknown:
			p.omit(true, "column %q, which has no values", name)
		case c.role == roleUnit || c.role == roleMultiplier || normal(c.name) == "currency":
			p.guardUnits(c)
		case c.dates > 0 && c.numbers+c.texts == 0:
			if err := p.placeDates(c, true); err != nil {
				return err
			}
		case sums && !chosen && c.numbers > 0 && (c.role == roleUnknown || c.role == roleValue):
			p.values = append(p.values, c.index)
		default:
			p.omit(sums && !chosen && c.role == roleUnknown && c.suspects > 0, "column %q: set keys to split the rows by it, or columns to sum it", name)
		}
	}
	if sums && len(p.values) == 0 {
		return refuse("no column has numbers to sum: set columns, or combine=count")
	}
	p.keysSuffice = len(p.keys) > 0 && len(p.values) == 1 && p.values[0] == p.value
	return nil
}

// guardUnits has the gatherer refuse to add up rows in different units.
func (p *planner) guardUnits(c column) {
	switch {
	case !p.opts.combinesBy(sumRows):
	case c.role == roleMultiplier:
		p.multiplier = c.index
	case p.unit < 0:
		p.unit = c.index
	}
}

// counts returns a draft for each group, with a 1 for each of its rows.
func (g *gatherer) counts(groups []group, groupOf []int32) ([]*draft, error) {
	drafts := make([]*draft, len(groups))
	for i, row := range g.t.body {
		keys := groups[groupOf[i]]
		label := g.calendar.label(i)
		if len(g.plan.keys) > 0 && keys.key == "" {
			return nil, g.t.fault(int(row), g.plan.keys[0], "the row names no series: fill in the cell")
		}
		if g.mixed && g.omitsLabel(label) {
			continue
		}
		d := drafts[groupOf[i]]
		if d == nil {
			d = newDraft(strings.TrimPrefix(keys.key+"."+countRows, "."), keys.rows)
			d.firstRow = int(row)
			d.column = g.t.columnName(g.t.dateColumn)
			d.Label = label
			d.SplitYears = g.calendar.splitYears
			d.counts = true
			drafts[groupOf[i]] = d
		}
		if err := g.checkAlike(d, int(row), g.t.dateColumn, label); err != nil {
			return nil, err
		}
		d.add(g.calendar.dates[i], 1, g.t.line(int(row)))
	}
	return slices.DeleteFunc(drafts, func(d *draft) bool { return d == nil }), nil
}

// combine adds up the values of each period. The spacing of a list's dates is
// no sign of a frequency: banks that fail on Fridays are not a weekly series.
func (d *draft) combine(stated series.Frequency) error {
	if stated != "" && d.Label != "" && stated.Finer(d.Label) {
		return d.settleFrequency(stated)
	}
	d.name(cmp.Or(stated, d.Label, series.Daily), "")
	calendar := series.Calendar{Frequency: d.Frequency}
	if d.Label != d.Frequency {
		calendar = d.Stated.Apply(calendar, nil)
	}
	d.Label = d.Frequency
	for i, day := range d.Days {
		d.Days[i] = calendar.Holding(day)
	}
	order := d.indices()
	// Adding in order of size gives the same sum to the bit however the rows lie.
	slices.SortFunc(order, func(a, b int32) int {
		return cmp.Or(cmp.Compare(d.Days[a], d.Days[b]), cmp.Compare(d.Values[a], d.Values[b]), cmp.Compare(a, b))
	})
	sums := newDraft("", 0)
	for _, i := range order {
		last := len(sums.Days) - 1
		if last < 0 || sums.Days[last] != d.Days[i] {
			sums.add(d.Days[i], d.Values[i], int(d.rows[i]))
			continue
		}
		sums.Values[last] += d.Values[i]
		if math.IsInf(sums.Values[last], 0) {
			return refuse("the sum of %q for %s is too large for a number: correct the value", d.ID, d.Days[i]).at(int(d.rows[i]), d.column)
		}
	}
	d.takeValues(sums)
	return nil
}

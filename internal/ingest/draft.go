package ingest

import (
	"cmp"
	"slices"

	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/ingest/numbers"
	"github.com/sysrisk/sysrisk/internal/series"
)

// draft is a series in the order of its file.
type draft struct {
	Series
	firstRow int // in the grid
	// declared is the frequency that the file gives in words.
	declared series.Frequency
	// otherIsSure says that the rows around a sparse column settle their frequency.
	otherIsSure bool
	symbol      rune
	// counts says that the values are not read, but count the rows.
	counts bool
	// across says that the periods are columns.
	across bool
	stamping
}

func newDraft(id string, size int) *draft {
	return &draft{Series: Series{ID: id, Values: make([]float64, 0, size), Sent: dating.Sent{Days: make([]series.Date, 0, size)}, rows: make([]int32, 0, size)}}
}

func (d *draft) add(date series.Date, value float64, line int) {
	d.Days = append(d.Days, date)
	d.Values = append(d.Values, value)
	d.rows = append(d.rows, int32(line))
}

// acceptsSymbol lets a currency sign be left off, but not a percent sign,
// since 0.05 beside 5% may or may not be the same.
func (d *draft) acceptsSymbol(n numbers.Number) bool {
	switch {
	case n.Symbol == d.symbol || n.Value == 0 || !isValue(n.Value):
		return true
	case d.symbol == 0 && (n.Symbol != '%' || !slices.ContainsFunc(d.Values, func(v float64) bool { return v != 0 && isValue(v) })):
		d.symbol = n.Symbol
		return true
	}
	return n.Symbol == 0 && d.symbol != '%'
}

// assemble makes the series of all tables. Where tables share an id, their
// titles tell the series apart, and without titles they continue one series.
func (r *reader) assemble(tables []*table, drafts [][]*draft) ([]Series, error) {
	if len(tables) > 1 && !r.opts.fullIDs() {
		qualifyByTitle(tables, drafts)
	}
	r.identifyPlace(tables, drafts)
	if len(tables) > 1 {
		qualifyByFrequency(drafts)
	}
	merged, err := merge(slices.Concat(drafts...))
	if err != nil {
		return nil, err
	}
	if err := r.rename(merged); err != nil {
		return nil, err
	}
	all := make([]Series, len(merged))
	for i, d := range merged {
		if err := series.CheckID(d.ID); err != nil {
			return nil, refuse("%v: change the name, or set keys to the columns that name the series, or series if it is the only one", err).at(int(d.rows[0]), d.column)
		}
		if err := r.arrange(d); err != nil {
			return nil, err
		}
		if d.Units == "" && d.symbol != 0 {
			d.Units = string(d.symbol)
		}
		all[i] = d.Series
	}
	return r.withoutEmpty(all)
}

// arrange leaves a draft with a frequency, and one value a period in date order.
func (r *reader) arrange(d *draft) error {
	d.Stated = r.stated
	d.Whole = r.opts.Mode == replaceMode
	if r.opts.combines() {
		return d.combine(r.opts.Frequency)
	}
	if d.form == 0 {
		d.takeWithdrawals()
	} else if err := r.arrangeVintages(d); err != nil {
		return err
	}
	if err := d.sort(); err != nil || len(d.Days) == 0 {
		return err
	}
	d.noteWithdrawn()
	return d.settleFrequency(r.opts.Frequency)
}

func qualifyByTitle(tables []*table, drafts [][]*draft) {
	owners := map[string]int{}
	shared := make([]bool, len(tables))
	for i := range tables {
		for _, d := range drafts[i] {
			id := series.FoldID(d.ID)
			if owner, ok := owners[id]; !ok {
				owners[id] = i
			} else if tables[owner].title != tables[i].title {
				shared[i] = true
				shared[owner] = true
			}
		}
	}
	for i, t := range tables {
		for _, d := range drafts[i] {
			if shared[i] && t.title != "" {
				d.ID = t.title + "." + d.ID
			}
		}
	}
}

func merge(drafts []*draft) ([]*draft, error) {
	byID := make(map[string]*draft, len(drafts))
	merged := drafts[:0]
	for _, d := range drafts {
		id := series.FoldID(d.ID)
		first := byID[id]
		switch {
		case first == nil:
			byID[id] = d
			merged = append(merged, d)
		case first.counts != d.counts:
			return nil, refuse("a column and the number of rows would both be the series %q: rename the column, or set columns", d.ID)
		case first.Label != d.Label || first.SplitYears != d.SplitYears || d.form == 0 && (first.Units != d.Units || first.symbol != d.symbol):
			return nil, refuse("the series %q has other periods or units here than in row %d: rename one, or set table", d.ID, first.rows[0]).at(int(d.rows[0]), d.column)
		default:
			first.joinFacts(d)
			if err := first.takeStamps(d); err != nil {
				return nil, err
			}
			first.Days = append(first.Days, d.Days...)
			first.Values = append(first.Values, d.Values...)
			first.rows = append(first.rows, d.rows...)
		}
	}
	if len(merged) > maxSeries {
		return nil, tooLarge(maxSeries, "series")
	}
	return merged, nil
}

const (
	namesNoSeries = "the file names no series"
	noValues      = "the file has no values: send at least one date with a number"
)

// rename applies the options series and prefix.
func (r *reader) rename(drafts []*draft) error {
	switch {
	case len(drafts) == 0:
		return refuse(noValues)
	case r.opts.Series != "" && len(drafts) > 1:
		remedy := "use prefix in its place"
		if len(r.tables) == 1 && r.reading.Tables[0].Layout == "wide" && drafts[0].column != drafts[1].column {
			remedy += ", or set columns to pick one"
		}
		return refuse("series names one series, but the file has %d, such as %q and %q: %s", len(drafts), drafts[0].ID, drafts[1].ID, remedy)
	case r.opts.Series != "":
		drafts[0].ID = trim(r.opts.Series)
	case len(drafts) == 1 && roleOf(drafts[0].ID) == roleValue && r.opts.Prefix == "":
		r.warn(namesNoSeries+", so its id is %q: set series to give it one", drafts[0].ID)
	}
	for _, d := range drafts {
		d.ID = trim(r.opts.Prefix + d.ID)
		r.settleFacts(d)
	}
	return nil
}

// sort puts the values in date order and drops repeats.
func (d *draft) sort() error {
	ascending := true
	for i := 1; i < len(d.Days) && ascending; i++ {
		ascending = d.Days[i-1] < d.Days[i]
	}
	if ascending {
		return nil
	}
	order := d.indices()
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(d.Days[a], d.Days[b]), cmp.Compare(a, b)) })
	sorted := newDraft("", len(order))
	for _, i := range order {
		switch last := len(sorted.Days) - 1; {
		case last < 0 || sorted.Days[last] != d.Days[i]:
			sorted.add(d.Days[i], d.Values[i], int(d.rows[i]))
		case sorted.Values[last] != d.Values[i]:
			remedy := "keep one, set keys to the columns that tell the rows apart, or set combine to sum or count them"
			if d.across {
				remedy = "keep one, or set keys to the columns that tell the rows apart"
			}
			return refuse("the series %q has %v for %s here and %v in row %d: %s",
				d.ID, d.Values[i], d.Days[i], sorted.Values[last], sorted.rows[last], remedy).at(int(d.rows[i]), d.column)
		}
	}
	d.takeValues(sorted)
	return nil
}

// indices returns those of the values, to be sorted in their place.
func (d *draft) indices() []int32 {
	order := make([]int32, len(d.Days))
	for i := range order {
		order[i] = int32(i)
	}
	return order
}

func (d *draft) takeValues(from *draft) {
	d.Days = from.Days
	d.Values = from.Values
	d.rows = from.rows
}

package ingest

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/series"
)

// The values of the options vintages and mode.
const (
	vintagesAsColumns = "columns"
	vintagesAsChanges = "changes"
	noVintages        = "none"
	mergeMode         = "merge"
	replaceMode       = "replace"
)

const microsPerDay = int64(24 * time.Hour / time.Microsecond)

// Vintages is the past of a series, from a file that has one.
type Vintages struct {
	// Versions are ordered by day and vintage, and have no receipt. Their dates are
	// the days as written, until Series.Place dates them. NaN withdraws.
	Versions []series.Version
	// Editions has one element for each vintage, in order.
	Editions []Edition
	// Verbatim says that they are the service's own revisions, in which even a row
	// that repeats a value is a version.
	Verbatim bool
	// Projected are the days whose newest value the file calls a projection.
	Projected []series.Date
}

// Edition is what a file says of one vintage of a series, beside its values.
type Edition struct {
	// Vintage is in microseconds.
	Vintage       int64
	Units         string
	TransformCode int
	// Nominal says that the file names only its month or quarter.
	Nominal bool

	// row and column are those of one of its values, for errors.
	row    int32
	column string
}

// Refuse returns an *Error that names a place in the vintage.
func (e Edition) Refuse(format string, args ...any) error {
	return refuse(format, args...).at(int(e.row), e.column)
}

// vintageForm is how a file gives vintages. The zero value is not at all.
type vintageForm int

const (
	// formRows has a vintage for each value, and says nothing of the dates that a vintage lacks.
	formRows vintageForm = iota + 1
	// formRanges also has the day on which each value ended.
	formRanges
	// formRevisions also has the receipts.
	formRevisions
	// formMatrix has a cell for every date and vintage.
	formMatrix
)

// stamp says when a value was known, in microseconds.
type stamp struct {
	vintage int64
	// expiry is when it no longer held, or never.
	expiry    int64
	receipt   int64
	projected bool
}

// stamping is the part of a draft that has its vintages.
type stamping struct {
	form vintageForm
	// stamps has one element for each value.
	stamps []stamp
	// editions has the vintages that are described on their own.
	editions map[int64]Edition
	// sharesRows says that the series has its rows in common with others, so that
	// an empty cell may only be room for them.
	sharesRows bool
}

func (o Options) readsMatrix() bool {
	return o.Vintages == vintagesAsColumns || o.Vintages == vintagesAsChanges
}

func (o Options) checkVintages() error {
	named := o.readsMatrix() || o.VintageColumn != ""
	switch {
	case o.Mode != "" && o.Mode != mergeMode && o.Mode != replaceMode:
		return refuse("mode is %q: use merge or replace", o.Mode)
	case o.Vintages != "" && o.Vintages != noVintages && !o.readsMatrix():
		return refuse("vintages is %q: use columns, changes or none", o.Vintages)
	case o.Vintages != "" && o.VintageColumn != "":
		return refuse("both vintages and vintage_column say where the vintages are: leave one out")
	case named && o.HasVintage:
		return refuse("the file gives its own vintages: leave the parameter vintage out")
	case named && o.combines():
		return refuse("combine can't total a list by its vintages: upload one vintage at a time, with the parameter vintage")
	}
	return nil
}

// stampDrafts gives the drafts of a table their vintages, if it has any.
func (g *gatherer) stampDrafts() error {
	switch {
	case g.opts.readsMatrix():
		return g.stampColumns()
	case g.vintages != nil:
		return g.stampRows()
	}
	g.warnOfMatrix()
	return nil
}

// takeStamps adds the vintages of another part of the series, before its values join.
func (d *draft) takeStamps(part *draft) error {
	if d.form != part.form {
		return part.Refuse(0, "the series %q has its vintages given otherwise here than in row %d: rename one, or set table", d.ID, d.rows[0])
	}
	for vintage, e := range part.editions {
		if other, taken := d.editions[vintage]; taken && other.column != e.column {
			return refuse("this column and %q are the same vintage of %q: remove one, or set columns", other.column, d.ID).at(0, e.column)
		}
		d.editions[vintage] = e
	}
	d.stamps = append(d.stamps, part.stamps...)
	return nil
}

func vintageText(micros int64) string {
	moment := time.UnixMicro(micros).UTC()
	if micros%microsPerDay == 0 {
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.RFC3339Nano)
}

// arrangeVintages turns a draft's values into versions, and leaves it with the
// last value that each day had.
func (r *reader) arrangeVintages(d *draft) error {
	if err := r.alignDays(d); err != nil {
		return err
	}
	order, err := d.versionOrder()
	if err != nil {
		return err
	}
	d.Vintages = &Vintages{Verbatim: d.form == formRevisions, Versions: make([]series.Version, 0, len(order))}
	d.Vintages.Editions = d.listEditions(order)
	newest := newDraft("", 0)
	for len(order) > 0 {
		n := 1
		for n < len(order) && d.Days[order[n]] == d.Days[order[0]] {
			n++
		}
		if err := d.addVersions(order[:n], newest); err != nil {
			return err
		}
		order = order[n:]
	}
	d.takeValues(newest)
	if len(d.Vintages.Versions) == 0 {
		return nil
	}
	d.describeByNewest()
	if d.form == formMatrix && !d.Whole && d.Vintages.onlyChanges() {
		return refuse("many values of %q are gone in the next column and none is repeated, as in a file of changes alone: set vintages=changes if an empty cell means no change, or add mode=replace if it withdraws", d.ID)
	}
	if d.form == formRows && d.Whole && r.opts.Vintages != vintagesAsChanges {
		return d.withdrawAbsent()
	}
	return nil
}

// versionOrder returns the indices of the values by day and vintage, one for each pair.
func (d *draft) versionOrder() ([]int32, error) {
	order := d.indices()
	slices.SortFunc(order, func(a, b int32) int {
		if d.Days[a] != d.Days[b] {
			return cmp.Compare(d.Days[a], d.Days[b])
		}
		x, y := &d.stamps[a], &d.stamps[b]
		return cmp.Or(cmp.Compare(x.vintage, y.vintage), cmp.Compare(x.receipt, y.receipt), cmp.Compare(a, b))
	})
	kept := order[:0]
	for _, i := range order {
		if len(kept) == 0 {
			kept = append(kept, i)
			continue
		}
		last := &kept[len(kept)-1]
		switch {
		case d.Days[*last] != d.Days[i] || d.stamps[*last].vintage != d.stamps[i].vintage:
			kept = append(kept, i)
		case d.stamps[*last].receipt < d.stamps[i].receipt:
			// Of two uploads with the same vintage, the later holds.
			*last = i
		case d.Values[*last] == d.Values[i], !isValue(d.Values[*last]) && !isValue(d.Values[i]):
			d.stamps[*last].expiry = max(d.stamps[*last].expiry, d.stamps[i].expiry)
		default:
			return nil, d.Refuse(int(i), "the series %q has another value for %s at the vintage %s here than in row %d: keep one, or set keys to the columns that tell the rows apart",
				d.ID, d.Days[i], vintageText(d.stamps[i].vintage), d.rows[*last])
		}
	}
	return kept, nil
}

// addVersions takes the values of one day, in the order of their vintages.
func (d *draft) addVersions(ofDay []int32, newest *draft) error {
	v := d.Vintages
	day := d.Days[ofDay[0]]
	add := func(vintage int64, value float64) {
		v.Versions = append(v.Versions, series.Version{Date: day, Stamp: series.Stamp{Vintage: vintage}, Value: value})
	}
	hasValue := func(i int32) bool { return isValue(d.Values[i]) }
	if d.sharesRows && !slices.ContainsFunc(ofDay, hasValue) {
		return nil
	}
	valued := int32(-1)
	for k, i := range ofDay {
		s := d.stamps[i]
		if hasValue(i) {
			valued = i
		} else if d.form == formMatrix && (k == 0 || !hasValue(ofDay[k-1])) {
			continue
		}
		add(s.vintage, d.Values[i])
		next := int64(never)
		if k+1 < len(ofDay) {
			next = d.stamps[ofDay[k+1]].vintage
		}
		switch {
		case s.expiry < next && hasValue(i):
			add(s.expiry, math.NaN())
		case s.expiry != never && s.expiry > next+microsPerDay:
			return d.Refuse(int(i), "the value of %q for %s still holds when that in row %d starts, on %s: correct one of the two ranges", d.ID, day, d.rows[ofDay[k+1]], vintageText(next))
		}
	}
	if valued < 0 {
		d.Withdrawn = append(d.Withdrawn, day)
		return nil
	}
	newest.add(day, d.Values[valued], int(d.rows[valued]))
	if d.stamps[ofDay[len(ofDay)-1]].projected {
		v.Projected = append(v.Projected, day)
	}
	return nil
}

// listEditions describes each vintage at which a value starts or ends.
func (d *draft) listEditions(order []int32) (editions []Edition) {
	seen := map[int64]bool{}
	for _, i := range order {
		for _, vintage := range [...]int64{d.stamps[i].vintage, d.stamps[i].expiry} {
			if vintage == never || seen[vintage] {
				continue
			}
			seen[vintage] = true
			e, described := d.editions[vintage]
			if !described {
				e.TransformCode = d.TransformCode
			}
			e.Vintage = vintage
			e.row = d.rows[i]
			e.column = cmp.Or(e.column, d.column)
			editions = append(editions, e)
		}
	}
	slices.SortFunc(editions, func(a, b Edition) int { return cmp.Compare(a.Vintage, b.Vintage) })
	return editions
}

// describeByNewest gives the series the last units and code that a vintage names.
func (d *draft) describeByNewest() {
	for _, e := range d.Vintages.Editions {
		d.Units = cmp.Or(e.Units, d.Units)
		d.TransformCode = cmp.Or(e.TransformCode, d.TransformCode)
	}
}

// editionAt returns the index of a vintage among the editions.
func (v *Vintages) editionAt(vintage int64) int {
	i, _ := slices.BinarySearchFunc(v.Editions, vintage, func(e Edition, vintage int64) int { return cmp.Compare(e.Vintage, vintage) })
	return i
}

// following returns the vintage after that of version i, and what it says of the
// same day, if anything. It is never after the last.
func (v *Vintages) following(i int) (vintage int64, said *series.Version) {
	at := v.editionAt(v.Versions[i].Vintage) + 1
	if at == len(v.Editions) {
		return never, nil
	}
	vintage = v.Editions[at].Vintage
	if i+1 < len(v.Versions) && v.Versions[i+1].Date == v.Versions[i].Date && v.Versions[i+1].Vintage == vintage {
		return vintage, &v.Versions[i+1]
	}
	return vintage, nil
}

// onlyChanges reports whether the vintages seem to hold only what is new in them:
// many values are gone in the next one, and none is repeated there.
func (v *Vintages) onlyChanges() bool {
	var gone, revised int
	for i, version := range v.Versions {
		vintage, said := v.following(i)
		switch {
		case vintage == never || !isValue(version.Value):
		case said == nil || !isValue(said.Value):
			gone++
		case said.Value == version.Value:
			return false
		default:
			revised++
		}
	}
	// Whole vintages on new bases repeat nothing either, but lose few values.
	return gone >= dating.ManyDates && 4*gone > revised
}

// withdrawAbsent makes each vintage the whole series.
func (d *draft) withdrawAbsent() error {
	v := d.Vintages
	if v.onlyChanges() {
		return refuse("the vintages of %q seem to hold only the values that changed, so mode=replace would withdraw all others: leave mode out, or give every vintage all its dates", d.ID)
	}
	whole := make([]series.Version, 0, len(v.Versions))
	for i, version := range v.Versions {
		whole = append(whole, version)
		if vintage, said := v.following(i); vintage != never && said == nil && isValue(version.Value) {
			whole = append(whole, series.Version{Date: version.Date, Stamp: series.Stamp{Vintage: vintage}, Value: math.NaN()})
		}
	}
	v.Versions = whole
	return nil
}

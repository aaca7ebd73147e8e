package store

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
)

// stamp orders what uploads say about a date. The vintage is in microseconds.
type stamp struct{ vintage, upload int64 }

func (s stamp) before(other stamp) bool {
	return s.vintage < other.vintage || (s.vintage == other.vintage && s.upload < other.upload)
}

func (s stamp) vintageTime() time.Time { return time.UnixMicro(s.vintage) }

// observation is a stored version, which this file calls a row. NaN is a withdrawal.
type observation struct {
	date series.Date
	stamp
	value float64
	// projected is set on a row that is read, if it is a projection.
	projected bool
}

// past is what is stored about the dates of a delivery.
type past struct {
	// rows are in order. Superseded ones may be left out if none is of a later vintage
	// than the delivery's first.
	rows []observation
	// later are the confirmations of such vintages.
	later []confirmation
	// blocks are those to which the dates belong.
	blocks []block
}

type reconciled struct {
	Counts
	rows []observation
	// confirmed is in the order of the delivery's vintages.
	confirmed []dateSet
	// gained counts the dates that now have a value and had none, and standing spans
	// the delivered dates that have one. lost says that some date no longer has.
	gained   int
	standing series.Span
	lost     bool
}

// reconciler works through the dates of a delivery, and the vintages of each.
type reconciler struct {
	past
	reconciled
	upload int64
	// vintages are the delivery's, ascending.
	vintages        []int64
	firstProjection series.Date
	whole, verbatim bool
	// since is the first vintage that has changed so far.
	since int64

	// known is the date's last row so far, and ahead are its stored rows after that.
	known observation
	ahead []observation
	// restored is a row that returns to an earlier value at a later confirmation. It
	// comes before those ahead.
	restored *observation
}

// reconcile returns the rows that make a delivery true from each of its vintages
// on, while each later vintage still reads as it was sent. They are those that one
// upload for each vintage would have written.
func (p past) reconcile(d Delivery, vintages []int64, upload int64, receipt time.Time) reconciled {
	r := reconciler{
		past: p, upload: upload, vintages: vintages, firstProjection: d.Series.FirstProjected(receipt),
		whole: d.Whole, verbatim: d.Verbatim,
	}
	r.From = series.Never
	r.since = vintages[len(vintages)-1]
	r.standing = series.Span{From: series.Never, Through: series.MinDate}
	r.confirmed = make([]dateSet, len(vintages))
	if len(p.rows) == 0 {
		r.reconciled.rows = make([]observation, 0, max(len(d.Dates), len(d.Versions)))
	}
	versions := d.Versions
	for i, date := range d.Dates {
		r.passStored(date)
		if d.Versions == nil {
			r.takeDate(date, []series.Version{{Stamp: series.Stamp{Vintage: vintages[0]}, Value: d.Values[i]}})
			continue
		}
		n := 1
		for n < len(versions) && versions[n].Date == date {
			n++
		}
		r.takeDate(date, versions[:n])
		versions = versions[n:]
	}
	r.passStored(series.Never)
	r.Since = time.UnixMicro(r.since)
	return r.reconciled
}

// passStored goes over the stored dates before one, of which the delivery has none.
func (r *reconciler) passStored(until series.Date) {
	for len(r.past.rows) > 0 && r.past.rows[0].date < until {
		if r.whole {
			r.takeDate(r.past.rows[0].date, nil)
		} else {
			r.past.rows = r.past.rows[1:]
		}
	}
}

// takeDate takes what the delivery says of a date, in the order of its vintages.
func (r *reconciler) takeDate(date series.Date, said []series.Version) {
	n := 0
	for n < len(r.past.rows) && r.past.rows[n].date == date {
		n++
	}
	r.ahead = r.past.rows[:n]
	r.past.rows = r.past.rows[n:]
	r.known = observation{date: date, stamp: stamp{vintage: math.MinInt64}, value: math.NaN()}
	stood := n > 0 && !math.IsNaN(r.ahead[n-1].value)
	// Only stored rows can make a whole delivery differ from what it says outright.
	if r.whole && n > 0 {
		r.sayAtEachVintage(said)
	} else {
		for _, v := range said {
			r.say(v.Vintage, v.Value)
		}
	}
	r.advance(stamp{vintage: math.MaxInt64})
	if math.IsNaN(r.known.value) {
		r.lost = r.lost || stood
		return
	}
	if !stood {
		r.gained++
	}
	r.standing = series.Span{From: min(r.standing.From, date), Through: date}
}

// sayAtEachVintage also undoes what other uploads have said between the versions.
func (r *reconciler) sayAtEachVintage(said []series.Version) {
	value := math.NaN()
	for _, vintage := range r.vintages {
		if len(said) > 0 && said[0].Vintage == vintage {
			value = said[0].Value
			said = said[1:]
			r.say(vintage, value)
			continue
		}
		r.advance(stamp{vintage, r.upload})
		if !same(value, r.known.value) {
			r.say(vintage, value)
		} else if vintage == r.vintages[len(r.vintages)-1] {
			r.confirm(vintage)
		}
	}
}

// confirm records that the delivery agrees with what is known, which must then
// outlast both an older vintage that comes later and a revert of the upload that
// first said it.
func (r *reconciler) confirm(vintage int64) {
	i, _ := slices.BinarySearch(r.vintages, vintage)
	r.confirmed[i].add(r.known.date)
}

func same(a, b float64) bool { return a == b || (math.IsNaN(a) && math.IsNaN(b)) }

// advance passes the date's rows before a stamp.
func (r *reconciler) advance(to stamp) {
	if r.restored != nil && r.restored.before(to) {
		r.known = *r.restored
		r.restored = nil
		r.reconciled.rows = append(r.reconciled.rows, r.known)
	}
	for len(r.ahead) > 0 && r.ahead[0].before(to) {
		r.known = r.ahead[0]
		r.ahead = r.ahead[1:]
	}
}

// say takes one version. A repeat gets a row only if it turns a projection into a
// known value, or is verbatim.
func (r *reconciler) say(vintage int64, value float64) {
	at := stamp{vintage, r.upload}
	r.advance(at)
	date := r.known.date
	if date >= r.firstProjection && !math.IsNaN(value) {
		r.Projections++
	}
	switch {
	case same(value, r.known.value) && r.verbatim:
		r.Unchanged++
		if r.known.vintage != vintage {
			r.write(at, value)
		} else {
			r.confirm(vintage)
		}
		return
	case value == r.known.value && r.known.projected && date < r.firstProjection:
		r.Unchanged++
	case same(value, r.known.value):
		r.Unchanged++
		r.confirm(vintage)
		return
	case math.IsNaN(value):
		r.Withdrawn++
	case math.IsNaN(r.known.value):
		r.Inserted++
	default:
		r.Revised++
	}
	if r.restored == nil {
		if c := r.nextConfirmation(at); c != nil {
			r.restored = &observation{date: date, stamp: c.stamp, value: r.known.value}
		}
	}
	if r.restored != nil || len(r.ahead) > 0 {
		r.Superseded++
	}
	r.write(at, value)
}

func (r *reconciler) write(at stamp, value float64) {
	r.known = observation{date: r.known.date, stamp: at, value: value}
	r.reconciled.rows = append(r.reconciled.rows, r.known)
	r.From = min(r.From, r.known.date)
	r.since = min(r.since, at.vintage)
}

// nextConfirmation returns the first of the date after a stamp, unless a row comes sooner.
func (r *reconciler) nextConfirmation(after stamp) *confirmation {
	first := sort.Search(len(r.later), func(i int) bool { return after.before(r.later[i].stamp) })
	for i := first; i < len(r.later) && (len(r.ahead) == 0 || r.later[i].before(r.ahead[0].stamp)); i++ {
		if r.later[i].has(r.known.date) {
			return &r.later[i]
		}
	}
	return nil
}

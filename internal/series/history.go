package series

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// EndOfTime is later than every vintage and receipt.
var EndOfTime = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// Cutoff selects what was known: the vintages up to AsOf, of those that the
// service had stored by ReceivedBy. EndOfTime leaves either open.
type Cutoff struct{ AsOf, ReceivedBy time.Time }

// Latest is all that is known.
var Latest = Cutoff{AsOf: EndOfTime, ReceivedBy: EndOfTime}

// Frozen reports whether the cutoff leaves anything out.
func (c Cutoff) Frozen() bool { return c.Moment().Before(EndOfTime) }

// Moment is the earlier of the two times.
func (c Cutoff) Moment() time.Time { return earlier(c.AsOf, c.ReceivedBy) }

// And returns the cutoff that selects only what both do.
func (c Cutoff) And(other Cutoff) Cutoff {
	return Cutoff{AsOf: earlier(c.AsOf, other.AsOf), ReceivedBy: earlier(c.ReceivedBy, other.ReceivedBy)}
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

// Stamp is when something became known, and when the service stored it, in
// microseconds since 1970.
type Stamp struct{ Vintage, Receipt int64 }

// limit returns the latest stamp that the cutoff selects.
func (c Cutoff) limit() Stamp {
	return Stamp{Vintage: c.AsOf.UnixMicro(), Receipt: c.ReceivedBy.UnixMicro()}
}

func (s Stamp) within(limit Stamp) bool {
	return s.Vintage <= limit.Vintage && s.Receipt <= limit.Receipt
}

// Version is what one upload said about one date. NaN withdraws the value.
type Version struct {
	Date Date
	Stamp
	Value float64
}

// Code is a transform code that a series was given. Zero removes the code.
type Code struct {
	Stamp
	Code int
}

// Relabel is an upload that gave a series other units from a date on.
type Relabel struct {
	Stamp
	Date     Date
	Old, New string
	// Settled is the receipt of the change that gave all values the same units
	// again, or zero.
	Settled int64
}

// Description is what is said of a series, apart from its values.
type Description struct {
	ID       string
	Calendar Calendar
	// Codes and Relabels are in the order of their vintages.
	Codes    []Code
	Relabels []Relabel
}

// History is every version of every value of a series. It is never changed, so
// updates of different monitors can share it.
type History struct {
	Description
	// versions are ordered by date, then vintage, then receipt.
	versions []Version
	latest   func() *Record
	// extended says that a successor has taken the spare room of the slices.
	extended atomic.Bool
	// abridged says that it has only the last versions. See [History.Abridged].
	abridged bool
}

// NewHistory returns the history of versions ordered by date, vintage and receipt.
func NewHistory(description Description, versions []Version) *History {
	h := &History{Description: description, versions: versions}
	h.latest = sync.OnceValue(func() *Record { return h.record(Latest) })
	return h
}

// Revised returns the history in which versions replace those from a date on.
// New dates at the end cost time only in proportion to their number.
func (h *History) Revised(from Date, versions []Version) *History {
	if kept := h.position(from); kept < len(h.versions) || isRevised(versions) {
		return NewHistory(h.Description, slices.Concat(h.versions[:kept], versions))
	}
	return h.appended(versions)
}

// position returns that of the first version from a date on.
func (h *History) position(from Date) int {
	at, _ := slices.BinarySearchFunc(h.versions, from, func(v Version, date Date) int { return int(v.Date - date) })
	return at
}

// appended takes one version each of some dates after the last.
func (h *History) appended(versions []Version) *History {
	stored := h.versions
	before := h.latest()
	record := *before
	if h.extended.Swap(true) {
		stored = slices.Clip(stored)
		record.Series = record.Between(MinDate, MaxDate)
		record.gaps = slices.Clip(record.gaps)
		record.jumps = slices.Clip(record.jumps)
	}
	next := &History{Description: h.Description, versions: append(stored, versions...), latest: func() *Record { return &record }, abridged: h.abridged}
	record.Projections = record.Projections.Between(MinDate, MaxDate)
	record.take(h.Calendar, versions, Latest)
	record.waits = next.waits(&record, Latest, before.Len()-1)
	for _, w := range before.waits {
		if len(record.waits) < mostWaits && w.after >= record.count()-waitReach {
			record.waits = append(record.waits, w)
		}
	}
	return next
}

// isRevised reports whether any date has more than one version.
func isRevised(versions []Version) bool {
	for i := 1; i < len(versions); i++ {
		if versions[i].Date == versions[i-1].Date {
			return true
		}
	}
	return false
}

// Bytes is roughly the memory that the history holds.
func (h *History) Bytes() int {
	const recordBytes = 12
	if h.abridged {
		record := h.latest()
		return int(unsafe.Sizeof(*h)+unsafe.Sizeof(*record)) + recordBytes*cap(record.Values) + int(unsafe.Sizeof(Version{}))*cap(h.versions) + 8*cap(record.gaps)
	}
	return cap(h.versions) * (int(unsafe.Sizeof(Version{})) + recordBytes)
}

// At returns the series as it was known at a cutoff.
func (h *History) At(cutoff Cutoff) *Record {
	if cutoff.Frozen() {
		if h.abridged {
			panic(misusedAbridgement)
		}
		return h.record(cutoff)
	}
	record := *h.latest()
	record.Series = record.Between(MinDate, MaxDate)
	return &record
}

// FirstValues returns the value that each date had first, and whether a cutoff
// selects another for any date within a span.
func (h *History) FirstValues(cutoff Cutoff, span Span) (first Series, revised bool) {
	first.Frequency = h.Calendar.Frequency
	limit := cutoff.limit()
	original := Version{Date: Never}
	for _, v := range h.versions {
		switch {
		case !v.within(limit) || !span.Holds(v.Date):
		case v.Date == original.Date:
			revised = revised || v.Value != original.Value
		case !math.IsNaN(v.Value):
			original = v
			first.Append(v.Date, v.Value)
		}
	}
	return first, revised
}

func (h *History) record(cutoff Cutoff) *Record {
	r := NewRecord(Series{Frequency: h.Calendar.Frequency}, h.Calendar)
	r.Dates = make([]Date, 0, cap(h.versions))
	r.Values = make([]float64, 0, cap(h.versions))
	r.TransformCode = h.code(cutoff)
	r.take(h.Calendar, h.versions, cutoff)
	r.waits = h.waits(r, cutoff, 0)
	values := r.Series
	r.seams = sync.OnceValue(func() []Seam { return h.seams(values, cutoff) })
	return r
}

// take adds the newest version of each date that a cutoff selects.
func (r *Record) take(calendar Calendar, versions []Version, cutoff Cutoff) {
	limit := cutoff.limit()
	for len(versions) > 0 {
		var ofDate []Version
		ofDate, versions = splitFirstDate(versions)
		for _, v := range slices.Backward(ofDate) {
			if !v.within(limit) {
				continue
			}
			if v.projected(calendar, limit) {
				r.Projections.Append(v.Date, v.Value)
			} else {
				r.add(v.Date, v.Value)
			}
			break
		}
	}
}

func splitFirstDate(versions []Version) (ofDate, rest []Version) {
	n := 1
	for n < len(versions) && versions[n].Date == versions[0].Date {
		n++
	}
	return versions[:n], versions[n:]
}

const microsPerDay = secondsPerDay * 1_000_000

// projected reports whether the version was a projection at a limit.
func (v Version) projected(calendar Calendar, limit Stamp) bool {
	// No period starts more than a year after its date, and this spares most
	// values the arithmetic of the calendar.
	if int64(v.Date+366)*microsPerDay < min(v.Receipt, limit.Vintage) {
		return false
	}
	// A value that the service had by then is what it was then.
	if v.Receipt > limit.Vintage {
		return calendar.Extent(v.Date).From.Time().UnixMicro() > limit.Vintage
	}
	return calendar.Projected(v.Date, time.UnixMicro(v.Receipt))
}

// code returns the transform code in force at a cutoff. The first code that a
// series was given also holds for the vintages before it.
func (h *History) code(cutoff Cutoff) int {
	limit := cutoff.limit()
	code := 0
	found := false
	for _, c := range h.Codes {
		if c.within(limit) || (!found && c.Receipt <= limit.Receipt) {
			code = c.Code
			found = true
		}
	}
	return code
}

// Edition changes whenever a version is added that a cutoff selects. It is
// zero if the cutoff selects none.
func (h *History) Edition(cutoff Cutoff) (edition uint64) {
	limit := cutoff.limit()
	for _, v := range h.versions {
		if v.within(limit) {
			edition += uint64(v.Receipt) | 1
		}
	}
	return edition
}

const (
	// mostWaits releases show a series' usual delay, if they are among its last
	// waitReach values.
	mostWaits = 12
	waitReach = 400
)

// wait is the number of days from the end of what was the newest period until the
// next release came.
type wait struct {
	days int
	// after counts the values before that of the period.
	after int
}

// waits returns those for the last releases, newest first, that followed the
// record's values from a position on. It goes by the vintages.
func (h *History) waits(r *Record, cutoff Cutoff, first int) (waits []wait) {
	limit := cutoff.limit()
	at := len(h.versions) - 1
	laterRelease := MinDate
	for i := r.Len() - 1; i >= max(r.Len()-waitReach, first, 0) && len(waits) < mostWaits; i-- {
		release := Never
		for ; at >= 0 && h.versions[at].Date >= r.Dates[i]; at-- {
			v := h.versions[at]
			if v.Date == r.Dates[i] && v.within(limit) && !math.IsNaN(v.Value) && !v.projected(h.Calendar, limit) {
				day, _ := floorDiv(int(v.Vintage/1_000_000), secondsPerDay)
				release = Date(day)
			}
		}
		if release < laterRelease {
			waits = append(waits, wait{days: int(laterRelease - h.Calendar.Extent(r.Dates[i]).Through), after: r.omitted + i})
		}
		laterRelease = release
	}
	return waits
}

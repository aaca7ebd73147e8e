package series

import "slices"

// tailValues is how many of its newest values an abridged history keeps. It grows to
// twice as many before it is cut again.
const tailValues = 160

// Abridged returns what the newest record needs of the history to take in new dates:
// its first and last values, and all that the others show of its habits and seams.
// That is some kilobytes, however long the history. It has no past, so it serves
// only for [History.Extended] and for At with [Latest].
//
// It returns nil unless the series is daily and dense, and has no far gap.
func (h *History) Abridged() *History {
	whole := h.latest()
	switch {
	case !whole.isAbridgeable():
		return nil
	case whole.Len() <= 2*tailValues:
		return h
	}
	record := *whole
	start := whole.Len() - tailValues
	record.Dates = slices.Concat(whole.Dates[:1], whole.Dates[start:])
	record.Values = slices.Concat(whole.Values[:1], whole.Values[start:])
	record.omitted += start - 1
	record.gaps = slices.Clone(whole.gaps)
	record.jumps = slices.Clone(whole.jumps)
	seams := whole.seams()
	record.seams = func() []Seam { return seams }
	last := slices.Clone(h.versions[h.position(whole.Last()):])
	return &History{Description: h.Description, versions: last, latest: func() *Record { return &record }, abridged: true}
}

// isAbridgeable leaves out the records whose strays or steps take all their values to tell.
func (r *Record) isAbridgeable() bool {
	isFar := func(gap Gap) bool { return gap.After-gap.Before > FarDays }
	return r.Frequency == Daily && !r.sparse() && !slices.ContainsFunc(r.gaps, isFar)
}

// EndsBefore reports whether all its versions are dated before a day.
func (h *History) EndsBefore(date Date) bool {
	return len(h.versions) > 0 && h.position(date) == len(h.versions)
}

// Extended returns an abridged history with versions dated after its own, abridged
// again. It returns nil if that takes the whole history, as any revision does.
func (h *History) Extended(versions []Version) *History {
	if isRevised(versions) {
		return nil
	}
	return h.appended(versions).Abridged()
}

// CompleteFrom returns the date from which the record has every value. That is MinDate
// unless it is of an abridged history.
func (r *Record) CompleteFrom() Date {
	if r.omitted == 0 {
		return MinDate
	}
	return r.Dates[1]
}

// misusedAbridgement is the panic that keeps a mistake in the program from becoming a plausible number.
const misusedAbridgement = "an abridged history was used as a whole one"

package ciss

import "slices"

// recentLimit is the length at which the short run joins the long one.
const recentLimit = 256

// History holds a component's past values, to rank new ones against (equation
// 2). It is a long sorted run and a short one, so that a new day moves little
// memory however long the past.
type History struct {
	settled, recent []key
	// shared says that other histories read settled, so it must not change.
	shared bool
}

// NewHistory returns a history of the given values, in any order.
func NewHistory(values []float64) History {
	var h History
	h.Add(values)
	return h
}

// Add takes in values without ranking them.
func (h *History) Add(values []float64) {
	h.add(new(sorter).sort(values))
}

// Len is the number of values.
func (h *History) Len() int { return len(h.settled) + len(h.recent) }

// Fork returns a history of the same values. Each then grows on its own, but
// the bulk is copied only when one of them has to change it.
func (h *History) Fork() History {
	h.shared = true
	return History{settled: h.settled, recent: slices.Clone(h.recent), shared: true}
}

// rankTogether replaces each value of x with the share of x at or below it,
// and takes the values in. The history must be empty, unless x is.
func (h *History) rankTogether(x []float64, space *sorter) {
	entries := space.sort(x)
	atOrBelow := len(entries)
	for k := len(entries) - 1; k >= 0; k-- {
		if entries[k].key != entries[atOrBelow-1].key {
			atOrBelow = k + 1
		}
		x[entries[k].position] = float64(atOrBelow) / float64(len(entries))
	}
	h.add(entries)
}

// rankInTurn takes in the values of x one after another, and replaces each
// with the share of the history at or below it, itself included. It sorts x
// once instead of searching the history for every value.
func (h *History) rankInTurn(x []float64, space *sorter) {
	entries := space.sort(x)
	order := space.orderOf(entries, len(x))
	inSettled, inRecent := 0, 0
	for _, e := range entries {
		inSettled = skipAtOrBelow(h.settled, inSettled, e.key)
		inRecent = skipAtOrBelow(h.recent, inRecent, e.key)
		x[e.position] = float64(inSettled + inRecent)
	}
	// Equal values sort by date, so those taken in so far that are at or below
	// a value are just those that sort before it.
	taken, total := newTally(len(entries)), h.Len()
	for t, k := range order {
		if k >= 0 {
			total++
			x[t] = (x[t] + float64(taken.markAndCount(int(k)))) / float64(total)
		}
	}
	h.add(entries)
}

func (h *History) add(entries []entry) {
	if len(entries) == 0 {
		return
	}
	if len(entries) <= recentLimit {
		if h.recent = merge(h.recent, entries); len(h.recent) <= recentLimit {
			return
		}
		entries = make([]entry, len(h.recent))
		for i, k := range h.recent {
			entries[i].key = k
		}
		h.recent = h.recent[:0]
	}
	if h.shared {
		h.settled, h.shared = slices.Clip(h.settled), false
	}
	h.settled = merge(h.settled, entries)
}

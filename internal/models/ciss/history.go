package ciss

import "slices"

// recentLimit is the length at which the short run joins the long one.
const recentLimit = 256

// History holds a component's past values, to rank new ones against (equation
// 2). It is a long sorted run and a short one, so that a new day moves little
// memory however long the past. The long run may be packed instead of settled.
type History struct {
	packed          packed
	settled, recent []key
	// shared says that other histories read settled, so it must not change.
	shared bool
}

// Add takes in values, in any order, without ranking them.
func (h *History) Add(values []float64) {
	keys, _ := new(sorter).sort(values)
	h.add(keys)
}

// Len is the number of values.
func (h *History) Len() int { return h.packed.length + len(h.settled) + len(h.recent) }

// Bytes is the memory that it holds.
func (h *History) Bytes() int { return h.packed.bytes() + 8*(cap(h.settled)+cap(h.recent)) }

// Fork returns a history of the same values. Each then grows on its own, but
// the bulk is copied only when one of them has to change it.
func (h *History) Fork() History {
	h.shared = true
	return History{packed: h.packed, settled: h.settled, recent: slices.Clone(h.recent), shared: true}
}

// Pack returns a history of the same values that takes less memory, and is slower to search.
func (h *History) Pack() History {
	keys := h.packed.appendTo(make([]key, 0, h.Len()))
	return History{packed: pack(merge(merge(keys, h.settled), h.recent))}
}

// Tie is a value that a history holds many times.
type Tie struct {
	// Share is that of the values equal to it, and Rank that of those at or below it.
	Share, Rank float64
}

// LargestTie returns the commonest value if it makes up over a third of the history.
func (h *History) LargestTie() (tie Tie, ok bool) {
	// Such a value fills over a third of one of the runs, and so lies at a tercile.
	var candidates []key
	for _, run := range [][]key{h.settled, h.recent} {
		if len(run) > 0 {
			candidates = append(candidates, run[len(run)/3], run[2*len(run)/3])
		}
	}
	if n := h.packed.length; n > 0 {
		candidates = append(candidates, h.packed.at(n/3), h.packed.at(2*n/3))
	}
	slices.Sort(candidates)
	most := h.Len() / 3
	for _, k := range slices.Compact(candidates) {
		atOrBelow := h.countAtOrBelow(k)
		if equal := atOrBelow - h.countAtOrBelow(k-1); equal > most {
			most = equal
			tie = Tie{Share: float64(equal) / float64(h.Len()), Rank: float64(atOrBelow) / float64(h.Len())}
		}
	}
	return tie, tie.Share > 0
}

func (h *History) countAtOrBelow(k key) int { return (&counter{history: h}).atOrBelow(k) }

// counter counts the values of a history up to limits that never fall.
type counter struct {
	history             *History
	inSettled, inRecent int
}

func (c *counter) atOrBelow(limit key) int {
	c.inSettled = skipAtOrBelow(c.history.settled, c.inSettled, limit)
	c.inRecent = skipAtOrBelow(c.history.recent, c.inRecent, limit)
	return c.history.packed.countAtOrBelow(limit) + c.inSettled + c.inRecent
}

// add takes in sorted keys, and may keep the slice.
func (h *History) add(keys []key) {
	if len(keys) > recentLimit {
		h.settle(keys)
		return
	}
	h.recent = merge(h.recent, keys)
	if len(h.recent) > recentLimit {
		h.settle(h.recent)
		h.recent = nil
	}
}

// settle is add for the long run. So many new values repay its unpacking.
func (h *History) settle(keys []key) {
	switch {
	case h.packed.length > 0:
		h.settled = merge(h.packed.appendTo(make([]key, 0, h.packed.length+len(keys))), keys)
		h.packed = packed{}
	case len(h.settled) == 0:
		h.settled = keys
	case h.shared:
		h.settled = merge(slices.Clip(h.settled), keys)
	default:
		h.settled = merge(h.settled, keys)
	}
	h.shared = false
}

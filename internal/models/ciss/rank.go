package ciss

import "math/bits"

// ranker ranks columns (equation 2), and keeps its room from one to the next.
type ranker struct {
	sorter
	places []place
	ranks  []float64
}

// place is what the sorted order tells of a value.
type place struct {
	// count is that of the values at or below it, as far as they have been counted.
	count int32
	// slot is its place in the order of the values that are ranked in turn.
	slot int32
}

// rank takes values into a history, and returns their ranks, which are valid until the
// next call. The first so many are ranked together: each is the share of them at or below
// it, and the history must be empty if there are any. The rest are ranked in turn: each is
// the share of the history at or below it, once it has joined. With tiesLow, no value
// that equals it counts but itself.
//
// It sorts the values once instead of searching the history for each.
func (r *ranker) rank(h *History, values []float64, together int, tiesLow bool) []float64 {
	keys, entries := r.sort(values)
	r.places = resize(r.places, len(values))
	places := r.places
	if tiesLow {
		placeTiesLow(places, keys, entries, together)
	} else {
		placeTiesHigh(places, keys, entries, together)
	}
	if h.Len() > 0 {
		counter := counter{history: h}
		for k, e := range entries {
			limit := keys[k]
			if tiesLow {
				limit--
			}
			places[e.position()].count += int32(counter.atOrBelow(limit))
		}
	}
	addEarlier(places[together:])

	r.ranks = resize(r.ranks, len(values))
	ranks := r.ranks[:len(places)]
	size := float64(h.Len() + together)
	for t, p := range places {
		if t >= together {
			size++
		}
		ranks[t] = float64(p.count) / size
	}
	h.add(keys)
	return ranks
}

// placeTiesHigh counts among the values that are ranked together. It goes down the
// order, so that it meets the last of equal values first.
func placeTiesHigh(places []place, keys []key, entries []entry, together int) {
	left := int32(together)
	count := left
	above := key(0)
	keys = keys[:len(entries)]
	for k := len(entries) - 1; k >= 0; k-- {
		t := entries[k].position()
		if keys[k] != above {
			count = left
		}
		above = keys[k]
		places[t] = place{count: count, slot: int32(k) - left}
		if t < together {
			left--
		}
	}
}

// placeTiesLow does so for ties low, and takes off beforehand the equal values that
// addEarlier will count.
func placeTiesLow(places []place, keys []key, entries []entry, together int) {
	var passed, below, slot, firstEqualSlot int32
	for k, e := range entries {
		if k > 0 && keys[k] != keys[k-1] {
			below = passed
			firstEqualSlot = slot
		}
		if t := e.position(); t < together {
			places[t] = place{count: below + 1}
			passed++
		} else {
			places[t] = place{count: below - (slot - firstEqualSlot), slot: slot}
			slot++
		}
	}
}

// group marks 512 slots, a bit for each.
type group struct {
	words [8]uint64
	// before has nine bits for each word after the first, which count the marks in the
	// words before it. Those of the last word come lowest.
	before uint64
}

const (
	groupSize = 8 * 64
	// eachWord has a one in each of those counts.
	eachWord = 1 | 1<<9 | 1<<18 | 1<<27 | 1<<36 | 1<<45 | 1<<54
)

// addEarlier adds to each count the places up to it whose slots are at most its own.
// Equal values sort by date, so those are the values so far that are at or below it.
// It marks each slot in turn, and keeps a binary tree of counts over the groups.
func addEarlier(places []place) {
	groups := make([]group, 1<<bits.Len(uint(len(places)/groupSize)))
	tree := make([]int32, 2*len(groups))
	for t := range places {
		slot := uint(places[t].slot)
		g := &groups[slot/groupSize]
		word := slot / 64 % 8
		g.words[word] |= 1 << (slot % 64)
		count := int32(bits.OnesCount64(g.words[word] << (63 - slot%64)))
		count += int32(g.before >> ((63 - 9*word) % 64) % 512)
		g.before += eachWord >> (9 * word % 64)
		for node := uint(len(groups)) + slot/groupSize; node > 1; node >>= 1 {
			tree[node]++
			count += tree[node^1] & -int32(node&1) // A right child adds its left sibling.
		}
		places[t].count += count
	}
}

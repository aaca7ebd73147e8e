package ciss

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// key is an integer that sorts as its float does.
type key = uint64

func keyOf(x float64) key {
	if x == 0 {
		x = 0 // Negative zero ties with zero.
	}
	b := math.Float64bits(x)
	return b ^ (uint64(int64(b)>>63) | 1<<63)
}

func valueOf(k key) float64 { return math.Float64frombits(k ^ (uint64(int64(^k)>>63) | 1<<63)) }

// entry is a value's position in a column, below the number of its bucket.
type entry uint64

func (e entry) position() int { return int(uint32(e)) }

func (e entry) bucket() uint32 { return uint32(e >> 32) }

// sorter sorts columns, and keeps its room from one to the next.
type sorter struct{ entries, spare []entry }

// resize returns n elements of any content, in the room of s if it has enough.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// sort returns the keys of some values in order, and their entries, which are valid
// until the next call. Equal values keep their order. None may be NaN.
func (s *sorter) sort(values []float64) ([]key, []entry) {
	entries := s.sortIntoBuckets(values)
	keys := make([]key, len(entries))
	last := key(0)
	for k := 0; k < len(entries); k++ {
		keys[k] = keyOf(values[entries[k].position()])
		if keys[k] < last {
			k = sortBucket(values, keys, entries, k)
		}
		last = keys[k]
	}
	return keys, entries
}

// sortBucket puts the bucket of entry k in order, with its keys, and returns its last
// place. Few buckets need it, unless an outlier has crowded the other values together.
func sortBucket(values []float64, keys []key, entries []entry, k int) (last int) {
	first := k
	for first > 0 && entries[first-1].bucket() == entries[k].bucket() {
		first--
	}
	last = k
	for last+1 < len(entries) && entries[last+1].bucket() == entries[k].bucket() {
		last++
	}
	slices.SortStableFunc(entries[first:last+1], func(a, b entry) int { return cmp.Compare(values[a.position()], values[b.position()]) })
	for j := first; j <= last; j++ {
		keys[j] = keyOf(values[entries[j].position()])
	}
	return last
}

const (
	// radixFrom is the length from which a radix sort repays its tables.
	radixFrom = 16
	// widestDigit keeps those tables in the processor's first cache.
	widestDigit = 11
	digitMask   = 1<<widestDigit - 1
)

// sortIntoBuckets cuts the range of the values into equal buckets, some hundreds for
// each value, and orders them by bucket in a radix sort of two digits.
func (s *sorter) sortIntoBuckets(values []float64) []entry {
	s.entries = resize(s.entries, len(values))
	entries := s.entries[:len(values)]
	width := min(bits.Len(uint(len(values)))/2+4, widestDigit)
	least, most := extremes(values)
	scale := float64(int(1)<<(width+widestDigit)-1) / (most - least)
	if len(values) < radixFrom || !(scale > 0 && scale <= math.MaxFloat64) {
		for t := range entries {
			entries[t] = entry(t)
		}
		return entries
	}
	// A narrow low digit leaves out its last bits.
	kept := ^int64(0) << (widestDigit - width)
	var low, high [1 << widestDigit]int32
	for t, value := range values {
		bucket := int64((value-least)*scale) & kept
		entries[t] = entry(bucket)<<32 | entry(t)
		low[bucket&digitMask]++
		high[bucket>>widestDigit&digitMask]++
	}
	var lowTotal, highTotal int32
	for digit := range 1 << width {
		spaced := digit << (widestDigit - width)
		lowCount, highCount := low[spaced], high[digit]
		low[spaced] = lowTotal
		high[digit] = highTotal
		lowTotal += lowCount
		highTotal += highCount
	}
	s.spare = resize(s.spare, len(values))
	spare := s.spare
	for _, e := range entries {
		next := &low[e.bucket()&digitMask]
		place := *next
		*next++
		spare[place] = e
	}
	for _, e := range spare {
		next := &high[e.bucket()>>widestDigit&digitMask]
		place := *next
		*next++
		entries[place] = e
	}
	return entries
}

// extremes is several times as quick as slices.Min and slices.Max, which mind NaN.
func extremes(values []float64) (least, most float64) {
	least = math.Inf(1)
	most = math.Inf(-1)
	for _, value := range values {
		if least <= value && value <= most {
			continue
		}
		if value < least {
			least = value
		}
		if value > most {
			most = value
		}
	}
	return least, most
}

// skipAtOrBelow counts the keys of sorted that are at most k, given that the
// first from are. It looks at the next few before it searches.
func skipAtOrBelow(sorted []key, from int, k key) int {
	const near = 8
	if rest := sorted[from:]; len(rest) > near && rest[near] <= k {
		at, _ := slices.BinarySearch(rest, k+1)
		return from + at
	}
	for from < len(sorted) && sorted[from] <= k {
		from++
	}
	return from
}

// merge adds sorted keys to others, from the back so that it works in place.
func merge(keys, added []key) []key {
	old := len(keys)
	keys = slices.Grow(keys, len(added))[:old+len(added)]
	for k := len(added) - 1; k >= 0; k-- {
		for ; old > 0 && keys[old-1] > added[k]; old-- {
			keys[old+k] = keys[old-1]
		}
		keys[old+k] = added[k]
	}
	return keys
}

package dfm

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	ss "github.com/sysrisk/sysrisk/internal/models/statespace"
)

// Checkpoint is the filter's state after one position of the grid.
type Checkpoint struct {
	Position int
	// Fingerprint is a hash of the parameters and data that the state comes from.
	Fingerprint uint64
	State       ss.State
}

// stateFormat enters every fingerprint. Raise it when the order or the meaning of
// the state's elements changes, so that saved states are computed again.
const stateFormat = 1

func (c Checkpoint) matches(prints []uint64) bool {
	return c.Position >= 0 && c.Position < len(prints) && c.Fingerprint == prints[c.Position]
}

// latestBefore returns the last checkpoint before a position, or nil.
func latestBefore(saved []Checkpoint, position int) (latest *Checkpoint) {
	for i, c := range saved {
		if c.Position < position && (latest == nil || c.Position > latest.Position) {
			latest = &saved[i]
		}
	}
	return latest
}

// checkpoints returns the states to save: before the last date with data, the two
// latest multiples of each power of two. They thin out into the past, so that a
// change d dates back costs at most 3d steps, and each is either saved already or
// among the dates just filtered.
func (l *layout) checkpoints(filter *ss.Filter, valid []Checkpoint, prints []uint64) (saved []Checkpoint) {
	last := -1
	for _, tr := range l.tracks {
		last = max(last, sample.LastObserved(tr.Values))
	}
	var positions []int
	for step := 1; step <= last; step *= 2 {
		positions = append(positions, last/step*step, last/step*step-step)
	}
	slices.Sort(positions)
	for _, t := range slices.Compact(positions) {
		if t >= l.first {
			saved = append(saved, Checkpoint{t, prints[t], filter.Filtered(t - l.first).Clone()})
		} else if old := latestBefore(valid, t+1); old != nil && old.Position == t {
			saved = append(saved, *old)
		}
	}
	return saved
}

// fingerprints returns, for each position, a hash of all that its state depends on.
func fingerprints(s *structure, p *Params, panel []Series) []uint64 {
	prints := make([]uint64, len(panel[0].Values))
	for i, series := range panel {
		for t, v := range series.Values {
			if observed(v) {
				prints[t] = mix(prints[t]+uint64(i+1), math.Float64bits(v))
			}
		}
		for _, period := range series.Periods {
			if t := max(period.First, 0); t < len(prints) {
				prints[t] = mix(mix(prints[t]+uint64(i+1), uint64(period.First)), uint64(period.Last)+math.Float64bits(period.Spill))
			}
		}
	}
	hash := modelPrint(s, p)
	for t := range prints {
		hash = mix(hash, prints[t])
		prints[t] = hash
	}
	return prints
}

func modelPrint(s *structure, p *Params) uint64 {
	hash := uint64(stateFormat)
	text := []byte(p.Spec.Errors)
	for _, in := range p.Inputs {
		text = append(append(text, in.Link...), ',')
		hash = mix(hash, uint64(in.Span))
		for _, v := range in.Loadings {
			hash = mix(hash, math.Float64bits(v))
		}
	}
	for _, c := range s.coefficients(p) {
		hash = mix(hash, math.Float64bits(c))
	}
	for _, b := range text {
		hash = mix(hash, uint64(b))
	}
	return hash
}

// mix folds a word into a hash. It is one-to-one in either, so a single changed
// value always changes the result. The standard hashes are either seeded anew in
// each process or, taking a byte at a time, would cost more than the update.
func mix(hash, word uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	return bits.RotateLeft64((hash^word)*odd, 29) * odd
}

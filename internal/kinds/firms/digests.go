package firms

import (
	"math"
	"math/bits"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// An update finds what to compute again by comparing digests of all that each fit and
// each row depends on. Dates of changes would not do, since a value can bear on earlier
// days than its own, as in a fiscal year or a bridged gap.

// mix is one to one in each argument, so a change of one value always shows.
func mix(digest, value uint64) uint64 {
	return bits.RotateLeft64((digest^value)*0x9e3779b97f4a7c15, 29) + 1
}

// running returns the digest of the values before each of some ascending positions.
func running(values []float64, ends []int) []uint64 {
	digests := make([]uint64, len(ends))
	var digest uint64
	start := 0
	for k, end := range ends {
		for _, value := range values[start:end] {
			digest = mix(digest, math.Float64bits(value))
		}
		digests[k] = digest
		start = end
	}
	return digests
}

// fitDigests identifies the data of a fit.
type fitDigests struct {
	all uint64
	// firms covers each firm's returns and the market's.
	firms []uint64
}

// digestsOfFits returns those of the fits on the days at some ascending positions.
func (p *dataset) digestsOfFits(days []int) []fitDigests {
	ends := make([]int, len(days))
	weekEnds := make([]int, len(days))
	digests := make([]fitDigests, len(days))
	for k, t := range days {
		ends[k] = t + 1
		weekEnds[k] = p.weeks.upTo(t)
		digests[k].all = uint64(p.days[t])
	}
	market := running(p.market.forFit, ends)
	for _, f := range p.firms {
		for k, own := range running(f.forFit, ends) {
			digests[k].firms = append(digests[k].firms, mix(market[k], own))
			digests[k].all = mix(digests[k].all, mix(market[k], own))
		}
	}
	for _, columns := range [][]sample.Column{p.weeks.losses, p.weeks.stateForFit, {p.weeks.system}} {
		for _, c := range columns {
			for k, weekly := range running(c.Values, weekEnds) {
				digests[k].all = mix(digests[k].all, weekly)
			}
		}
	}
	return digests
}

// digestsOfDays identifies what each day adds to the data of the rows, its fit included.
func (p *dataset) digestsOfDays(fits schedule) []uint64 {
	digests := make([]uint64, len(p.days))
	for t, day := range p.days {
		digests[t] = uint64(day)
		if k := fits.inForce(day); k >= 0 {
			digests[t] = mix(digests[t], fits[k].Digest)
		}
	}
	add := func(values []float64) {
		for t, value := range values {
			digests[t] = mix(digests[t], math.Float64bits(value))
		}
	}
	add(p.market.all)
	add(p.rate)
	for _, f := range p.firms {
		add(f.all)
		add(f.cap)
		add(f.debt)
	}
	for w, t := range p.weeks.ends {
		for _, c := range p.weeks.state {
			digests[t] = mix(digests[t], math.Float64bits(c.Values[w]))
		}
	}
	return digests
}

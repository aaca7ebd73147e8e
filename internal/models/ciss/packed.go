package ciss

import (
	"encoding/binary"
	"math"
	"slices"
	"sort"
)

// pageLength is the most keys that a search of a packed run decodes.
const pageLength = 64

// packed is a sorted run of keys, without loss in about one to six bytes each. Each has a code,
// and only the steps from one code to the next are kept, as varints.
type packed struct {
	length int
	// scale is a power of ten that makes all the values whole numbers, which are then
	// their codes. If it is zero, the keys are.
	scale float64
	pages []page
	steps []byte
}

// page is the code of every pageLength-th key, and where the steps after it start.
type page struct {
	code  uint64
	start int
}

func pack(keys []key) packed {
	p := packed{length: len(keys), scale: decimalScale(keys), pages: make([]page, 0, len(keys)/pageLength+1)}
	steps := make([]byte, 0, 7*len(keys))
	var last uint64
	for i, k := range keys {
		code := p.codeOf(k)
		if i%pageLength == 0 {
			p.pages = append(p.pages, page{code, len(steps)})
		} else {
			steps = binary.AppendUvarint(steps, code-last)
		}
		last = code
	}
	p.steps = slices.Clone(steps)
	return p
}

// decimalScale returns the least scale at which every key comes back from its code, or zero.
func decimalScale(keys []key) float64 {
	for p := (packed{scale: 1}); p.scale <= spreadPrecision; p.scale *= 10 {
		if !slices.ContainsFunc(keys, func(k key) bool { return p.keyOf(p.codeOf(k)) != k }) {
			return p.scale
		}
	}
	return 0
}

func (p *packed) codeOf(k key) uint64 {
	if p.scale == 0 {
		return k
	}
	return uint64(int64(math.RoundToEven(valueOf(k) * p.scale)))
}

func (p *packed) keyOf(code uint64) key {
	if p.scale == 0 {
		return code
	}
	return keyOf(float64(int64(code)) / p.scale)
}

func (p *packed) bytes() int { return 16*cap(p.pages) + cap(p.steps) }

// appendPage appends the keys of a page.
func (p *packed) appendPage(keys []key, number int) []key {
	code := p.pages[number].code
	steps := p.steps[p.pages[number].start:]
	keys = append(keys, p.keyOf(code))
	for range min(pageLength, p.length-number*pageLength) - 1 {
		step, size := binary.Uvarint(steps)
		steps = steps[size:]
		code += step
		keys = append(keys, p.keyOf(code))
	}
	return keys
}

func (p *packed) appendTo(keys []key) []key {
	for number := range p.pages {
		keys = p.appendPage(keys, number)
	}
	return keys
}

func (p *packed) at(i int) key {
	return p.appendPage(make([]key, 0, pageLength), i/pageLength)[i%pageLength]
}

func (p *packed) countAtOrBelow(k key) int {
	number := sort.Search(len(p.pages), func(i int) bool { return p.keyOf(p.pages[i].code) > k }) - 1
	if number < 0 {
		return 0
	}
	return number*pageLength + skipAtOrBelow(p.appendPage(make([]key, 0, pageLength), number), 0, k)
}

// Package rowpack stores the superseded rows of a monitor compactly, and exactly.
//
// A revision of one input moves most later results, but only in their last digits.
// So each number is kept as the difference between its bits and those of the number
// that replaced it. The differences go column by column and byte by byte, which puts
// their zeros together, as the shuffle filter of HDF5 does, and are then compressed.
//
// A pack is a stored format: a byte for its edition, and a Zstandard frame. That has
// the count of versions, a heading for each, a checksum of their numbers, and the
// differences.
package rowpack

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/cespare/xxhash/v2"
	"github.com/klauspost/compress/zstd"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Version is the row that a revision wrote for a date. Nil Numbers remove the date.
type Version struct {
	Date     series.Date
	Revision int32
	Withheld bool
	Numbers  []float64
}

const edition = 1

// heading is all of a version but its numbers. Its layout is part of the format.
type heading struct {
	Date, Revision, Width int32
	Withheld, Removed     bool
}

// The coders are safe for concurrent use, and without options they can't fail.
var (
	compressor, _   = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20))
	decompressor, _ = zstd.NewReader(nil)
)

// Pack takes versions by date, the newest first, and packs those that are superseded.
// A whole pack has the others too, and so needs nothing else to be read.
func Pack(versions []Version, whole bool) []byte {
	var headings []heading
	var differences [][]uint64
	checksum := xxhash.New()
	for i, v := range versions {
		var successor []float64
		if i > 0 && versions[i-1].Date == v.Date {
			successor = versions[i-1].Numbers
		} else if !whole {
			continue
		}
		headings = append(headings, heading{int32(v.Date), v.Revision, int32(len(v.Numbers)), v.Withheld, v.Numbers == nil})
		words := make([]uint64, len(v.Numbers))
		for column, number := range v.Numbers {
			words[column] = zigzag(math.Float64bits(number) - bitsAt(successor, column))
		}
		differences = append(differences, words)
		addTo(checksum, v.Numbers)
	}
	plain := binary.LittleEndian.AppendUint32(nil, uint32(len(headings)))
	plain, _ = binary.Append(plain, binary.LittleEndian, headings) // It fails only on a type without a fixed size.
	plain = binary.LittleEndian.AppendUint64(plain, checksum.Sum64())
	return compressor.EncodeAll(append(plain, shuffle(differences)...), []byte{edition})
}

var errDamaged = errors.New("the pack is damaged, or does not fit the rows that replaced it")

// Unpack returns the versions of a pack, by date and the newest first. successors has
// for each date the oldest version that is newer than the pack's, unless it is whole.
// Unpack sets it to the pack's oldest, ready for the pack before.
func Unpack(pack []byte, successors map[series.Date]Version) ([]Version, error) {
	headings, want, shuffled, err := open(pack)
	if err != nil {
		return nil, err
	}
	differences := make([][]uint64, len(headings))
	for i, h := range headings {
		differences[i] = make([]uint64, h.Width)
	}
	unshuffle(shuffled, differences)
	versions := make([]Version, len(headings))
	checksum := xxhash.New()
	for i, h := range headings {
		v := Version{Date: series.Date(h.Date), Revision: h.Revision, Withheld: h.Withheld}
		if !h.Removed {
			v.Numbers = make([]float64, h.Width)
		}
		successor := successors[v.Date].Numbers
		for column := range v.Numbers {
			v.Numbers[column] = math.Float64frombits(bitsAt(successor, column) + unzigzag(differences[i][column]))
		}
		addTo(checksum, v.Numbers)
		successors[v.Date] = v
		versions[i] = v
	}
	if checksum.Sum64() != want {
		return nil, errDamaged
	}
	return versions, nil
}

// open splits a pack into its parts.
func open(pack []byte) (headings []heading, checksum uint64, shuffled []byte, err error) {
	if len(pack) == 0 || pack[0] != edition {
		return nil, 0, nil, errors.New("the pack is of an unknown edition: run a newer release")
	}
	plain, err := decompressor.DecodeAll(pack[1:], nil)
	if err != nil {
		return nil, 0, nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	if len(plain) < 4 || int64(binary.LittleEndian.Uint32(plain)) > int64(len(plain)) {
		return nil, 0, nil, errDamaged
	}
	headings = make([]heading, binary.LittleEndian.Uint32(plain))
	size, err := binary.Decode(plain[4:], binary.LittleEndian, headings)
	rest := plain[4+size:]
	numbers := 0
	for _, h := range headings {
		numbers += int(uint32(h.Width))
	}
	if err != nil || len(rest) != 8+8*numbers {
		return nil, 0, nil, errDamaged
	}
	return headings, binary.LittleEndian.Uint64(rest), rest[8:], nil
}

// bitsAt is zero beyond the last number, as when a new definition has fewer indicators.
func bitsAt(numbers []float64, column int) uint64 {
	if column < len(numbers) {
		return math.Float64bits(numbers[column])
	}
	return 0
}

// zigzag moves the sign to the lowest bit, so that a small fall has as many leading zeros as a small rise.
func zigzag(difference uint64) uint64 { return difference<<1 ^ uint64(int64(difference)>>63) }

func unzigzag(word uint64) uint64 { return word>>1 ^ -(word & 1) }

func addTo(checksum *xxhash.Digest, numbers []float64) {
	text, _ := binary.Append(nil, binary.LittleEndian, numbers)
	_, _ = checksum.Write(text) // It never fails.
}

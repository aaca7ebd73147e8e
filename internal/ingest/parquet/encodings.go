package parquet

import (
	"encoding/binary"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

// decode returns the texts of exactly count values, in one of the encodings
// that Encodings.md of the Parquet format defines.
func (c *chunkReader) decode(encoding format.Encoding, data []byte, count int) ([]string, error) {
	if count <= 0 {
		return nil, nil
	}
	kind := c.column.element.Type.V
	switch {
	case encoding == format.PlainDictionary || encoding == format.RLEDictionary: //nolint:staticcheck // Older writers use the first.
		return c.lookUp(data, count)
	case kind == format.Boolean:
		return decodeBooleans(encoding, data, count)
	case encoding == format.Plain && kind == format.ByteArray:
		return c.decodePrefixed(data, count)
	case encoding == format.Plain || encoding == format.ByteStreamSplit:
		return c.decodeFixed(data, count, encoding == format.ByteStreamSplit)
	case encoding == format.DeltaBinaryPacked && (kind == format.Int32 || kind == format.Int64):
		return c.decodeIntegers(data, count)
	case (encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray) && (kind == format.ByteArray || kind == format.FixedLenByteArray):
		return c.decodeDeltaTexts(data, count, encoding == format.DeltaByteArray)
	}
	return nil, &UnsupportedError{"the encoding " + encoding.String()}
}

func (c *chunkReader) lookUp(data []byte, count int) ([]string, error) {
	if len(data) == 0 {
		return nil, errPage
	}
	indices, err := decodeHybrid(data[1:], int(data[0]), count)
	if err != nil {
		return nil, err
	}
	texts := make([]string, count)
	for i, index := range indices {
		if int64(index) >= int64(len(c.dictionary)) {
			return nil, errPage
		}
		texts[i] = c.dictionary[index]
	}
	return texts, nil
}

func decodeBooleans(encoding format.Encoding, data []byte, count int) ([]string, error) {
	// Plain bits are one packed run that lacks its header.
	runs := append(binary.AppendUvarint(nil, uint64(len(data))<<1|1), data...)
	if encoding == format.RLE {
		var err error
		if runs, _, err = cutPrefixed(data); err != nil {
			return nil, err
		}
	}
	bits, err := decodeHybrid(runs, 1, count)
	texts := make([]string, len(bits))
	for i, bit := range bits {
		texts[i] = [...]string{"false", "true"}[bit]
	}
	return texts, err
}

func (c *chunkReader) decodePrefixed(data []byte, count int) (texts []string, err error) {
	for range count {
		var raw []byte
		if raw, data, err = cutPrefixed(data); err != nil {
			return nil, err
		}
		texts = append(texts, c.column.show(raw))
	}
	return texts, nil
}

// decodeFixed reads values of one width. If split, all their first bytes come first, and so on.
func (c *chunkReader) decodeFixed(data []byte, count int, split bool) ([]string, error) {
	width := c.column.width()
	if width <= 0 || count > len(data)/width || split && count*width != len(data) {
		return nil, errPage
	}
	texts := make([]string, count)
	raw := make([]byte, width)
	for i := range texts {
		copy(raw, data[i*width:])
		if split {
			for j := range raw {
				raw[j] = data[j*count+i]
			}
		}
		texts[i] = c.column.show(raw)
	}
	return texts, nil
}

func (c *chunkReader) decodeIntegers(data []byte, count int) ([]string, error) {
	integers, _, err := decodeDeltas(data, count)
	texts := make([]string, len(integers))
	raw := make([]byte, 8)
	for i, n := range integers {
		binary.LittleEndian.PutUint64(raw, uint64(n))
		texts[i] = c.column.show(raw[:c.column.width()])
	}
	return texts, err
}

// decodeDeltaTexts reads lengths and then bytes. If shared, each value starts with a part of the one before.
func (c *chunkReader) decodeDeltaTexts(data []byte, count int, shared bool) (texts []string, err error) {
	prefixes := make([]int64, count)
	if shared {
		if prefixes, data, err = decodeDeltas(data, count); err != nil {
			return nil, err
		}
	}
	lengths, data, err := decodeDeltas(data, count)
	if err != nil {
		return nil, err
	}
	var raw []byte
	size := 0
	for i := range count {
		prefix := int(int32(prefixes[i]))
		length := int(int32(lengths[i]))
		if prefix < 0 || prefix > len(raw) || length < 0 || length > len(data) {
			return nil, errPage
		}
		raw = append(raw[:prefix], data[:length]...)
		data = data[length:]
		size += len(raw)
		if c.text+size > c.limits.Text {
			return nil, limit.Exceeded(c.limits.Text, "bytes of text")
		}
		texts = append(texts, c.column.show(raw))
	}
	return texts, nil
}

// decodeHybrid reads runs that either repeat one value or pack several, of width bits each.
func decodeHybrid(data []byte, width, count int) ([]uint32, error) {
	if width > 32 {
		return nil, errPage
	}
	values := make([]uint32, 0, count)
	for len(values) < count {
		header, size := binary.Uvarint(data)
		if size <= 0 || header>>1 > 1<<31 {
			return nil, errPage
		}
		data = data[size:]
		packed := header&1 == 1
		length, step := header>>1, 0
		if packed {
			length *= 8
			step = 1
		}
		wanted := int(min(length, uint64(count-len(values))))
		size = (width + 7) / 8
		if packed {
			size = (wanted*width + 7) / 8
		}
		if size > len(data) {
			return nil, errPage
		}
		for i := range wanted {
			values = append(values, uint32(unpack(data, i*step, width)))
		}
		data = data[size:]
	}
	return values, nil
}

// unpack returns value i of those that are packed from the lowest bit up.
func unpack(data []byte, i, width int) (value uint64) {
	for done := 0; done < width; {
		bit := i*width + done
		value |= uint64(data[bit/8]>>(bit%8)) << done
		done += 8 - bit%8
	}
	return value & (1<<width - 1)
}

// decodeDeltas reads DELTA_BINARY_PACKED: a first value, and then blocks of
// differences, each with their minimum and the width of each of its miniblocks.
func decodeDeltas(data []byte, count int) (values []int64, rest []byte, err error) {
	const maxBlock = 1 << 20
	in := varints{rest: data}
	blockSize := in.unsigned()
	miniblocks := in.unsigned()
	total := in.unsigned()
	values = append(slices.Grow(values, count), in.signed())
	if in.short || total != uint64(count) || blockSize > maxBlock || miniblocks == 0 || miniblocks > blockSize {
		return nil, nil, errPage
	}
	perMiniblock := int(blockSize / miniblocks)
	for len(values) < count {
		least := in.signed()
		for _, width := range in.take(int(miniblocks)) {
			if len(values) == count {
				break
			}
			packed := in.take((perMiniblock*int(width) + 7) / 8)
			if in.short || width > 64 {
				return nil, nil, errPage
			}
			for i := range min(perMiniblock, count-len(values)) {
				values = append(values, values[len(values)-1]+least+int64(unpack(packed, i, int(width))))
			}
		}
		if in.short {
			return nil, nil, errPage
		}
	}
	return values, in.rest, nil
}

// varints is read number by number. Past its end, it is short.
type varints struct {
	rest  []byte
	short bool
}

func (v *varints) unsigned() uint64 {
	value, size := binary.Uvarint(v.rest)
	v.short = v.short || size <= 0
	v.take(max(size, 0))
	return value
}

func (v *varints) signed() int64 {
	zigzag := v.unsigned()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

func (v *varints) take(size int) []byte {
	if size > len(v.rest) {
		v.short = true
		return nil
	}
	taken := v.rest[:size]
	v.rest = v.rest[size:]
	return taken
}

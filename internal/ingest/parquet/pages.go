package parquet

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

// maxPages bounds the time spent on pages that hold next to nothing.
const maxPages = 500_000

var errPage = errors.New("a page does not match its header")

// chunkReader reads the pages of one column in one row group.
type chunkReader struct {
	*reader
	column     *Column
	codec      format.CompressionCodec
	dictionary []string
	left       int // rows
}

func (r *reader) readChunk(c *Column, metadata *format.ColumnMetaData, rows int) error {
	if rows == 0 {
		return nil
	}
	start := metadata.DataPageOffset
	if at := metadata.DictionaryPageOffset; 0 < at && at < start {
		start = at
	}
	if start < 0 || start > int64(len(r.content)) || metadata.Type != c.element.Type.V {
		return errors.New("its data is not where the footer says")
	}
	chunk := chunkReader{reader: r, column: c, codec: metadata.Codec, left: rows}
	for rest := r.content[start:]; chunk.left > 0; {
		header, size, err := decodeThrift[format.PageHeader](rest)
		if err != nil {
			return err
		}
		rest = rest[size:]
		if header.CompressedPageSize < 0 || int(header.CompressedPageSize) > len(rest) || header.UncompressedPageSize < 0 {
			return errPage
		}
		if err := r.spend(size + int(max(header.CompressedPageSize, header.UncompressedPageSize))); err != nil {
			return err
		}
		if err := chunk.readPage(header, rest[:header.CompressedPageSize]); err != nil {
			return err
		}
		rest = rest[header.CompressedPageSize:]
	}
	return nil
}

func (r *reader) spend(pageSize int) error {
	r.pages++
	r.unpacked += pageSize
	switch {
	case r.pages > maxPages:
		return limit.Exceeded(maxPages, "pages")
	case r.unpacked > r.limits.Unpacked:
		return limit.Exceeded(r.limits.Unpacked, "bytes when unpacked")
	}
	return nil
}

func (c *chunkReader) readPage(header *format.PageHeader, page []byte) error {
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(page) {
		return errors.New("a page does not match its checksum")
	}
	size := int(header.UncompressedPageSize)
	switch header.Type {
	case format.DictionaryPage:
		return c.readDictionary(int(header.DictionaryPageHeader.V.NumValues), page, size)
	case format.DataPage:
		return c.readPageV1(&header.DataPageHeader.V, page, size)
	case format.DataPageV2:
		return c.readPageV2(&header.DataPageHeaderV2.V, page, size)
	}
	return nil
}

func (c *chunkReader) readDictionary(count int, page []byte, size int) error {
	c.entries += max(count, 0)
	if c.entries > c.limits.Cells {
		return limit.Exceeded(c.limits.Cells, "cells")
	}
	data, err := decompress(c.codec, page, size)
	if err != nil {
		return err
	}
	c.dictionary, err = c.decode(format.Plain, data, count)
	return err
}

func (c *chunkReader) optional() bool { return c.column.element.RepetitionType.V == format.Optional }

// readPageV1 reads a page whose levels, which mark the nulls, are compressed with its values.
func (c *chunkReader) readPageV1(header *format.DataPageHeader, page []byte, size int) error {
	data, err := decompress(c.codec, page, size)
	if err != nil {
		return err
	}
	var levels []byte
	if c.optional() {
		if header.DefinitionLevelEncoding != format.RLE {
			return &UnsupportedError{"nulls in an obsolete encoding"}
		}
		if levels, data, err = cutPrefixed(data); err != nil {
			return err
		}
	}
	return c.addRows(int(header.NumValues), levels, header.Encoding, data)
}

func (c *chunkReader) readPageV2(header *format.DataPageHeaderV2, page []byte, size int) error {
	start := int(header.RepetitionLevelsByteLength)
	end := start + int(header.DefinitionLevelsByteLength)
	if start < 0 || end < start || end > min(len(page), size) {
		return errPage
	}
	codec := c.codec
	if header.IsCompressed.Valid && !header.IsCompressed.V {
		codec = format.Uncompressed
	}
	data, err := decompress(codec, page[end:], size-end)
	if err != nil {
		return err
	}
	return c.addRows(int(header.NumValues), page[start:end], header.Encoding, data)
}

func (c *chunkReader) addRows(rows int, levels []byte, encoding format.Encoding, data []byte) (err error) {
	if rows < 0 || rows > c.left {
		return errPage
	}
	c.left -= rows
	present := slices.Repeat([]uint32{1}, rows)
	if c.optional() {
		if present, err = decodeHybrid(levels, 1, rows); err != nil {
			return err
		}
	}
	count := 0
	for _, level := range present {
		count += int(level)
	}
	values, err := c.decode(encoding, data, count)
	for i := 0; i < rows && err == nil; i++ {
		text := ""
		if present[i] == 1 {
			text = values[0]
			values = values[1:]
		}
		err = c.addCell(c.column, text)
	}
	return err
}

// cutPrefixed cuts off bytes that their length precedes.
func cutPrefixed(data []byte) (part, rest []byte, err error) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, errPage
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], nil
}

// decompress returns exactly size bytes, and never makes more.
func decompress(codec format.CompressionCodec, page []byte, size int) ([]byte, error) {
	if codec == format.Uncompressed {
		return page, nil
	}
	if size == 0 {
		return nil, nil
	}
	data := make([]byte, size)
	made, err := decompressInto(data, codec, page)
	if err == nil && made != size {
		err = errPage
	}
	return data, err
}

func decompressInto(data []byte, codec format.CompressionCodec, page []byte) (int, error) {
	switch codec {
	case format.Snappy:
		if size, err := snappy.DecodedLen(page); err != nil || size != len(data) {
			return 0, errPage
		}
		made, err := snappy.Decode(data, page)
		return len(made), err
	case format.Gzip:
		stream, err := gzip.NewReader(bytes.NewReader(page))
		if err != nil {
			return 0, err
		}
		return io.ReadFull(stream, data)
	case format.Brotli:
		return io.ReadFull(brotli.NewReader(bytes.NewReader(page)), data)
	case format.Zstd:
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return 0, err
		}
		defer decoder.Close()
		made, err := decoder.DecodeAll(page, data[:0])
		return copy(data, made), err
	case format.Lz4Raw:
		return lz4.UncompressBlock(page, data)
	}
	return 0, &UnsupportedError{"the compression " + codec.String()}
}

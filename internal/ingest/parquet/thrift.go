package parquet

import (
	"errors"
	"runtime"

	"github.com/parquet-go/parquet-go/encoding/thrift"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

const (
	// maxListItems is room for some 50,000 column chunks, each with its lists.
	maxListItems = 400_000
	// maxFrames is far more than the deepest metadata puts on the stack.
	maxFrames = 1000
)

// decodeThrift returns the structure at the start of data, and its size.
func decodeThrift[T any](data []byte) (*T, int, error) {
	source, ok := new(thrift.CompactProtocol).NewReaderFromBytes(data).(discardingReader)
	if !ok {
		return nil, 0, errors.New("the Thrift reader can't skip fields")
	}
	decoded := new(T)
	err := thrift.NewDecoder(&guardedReader{discardingReader: source, size: len(data)}).Decode(decoded)
	return decoded, source.BytesRead(), err
}

// discardingReader is what the decoder needs to skip an unknown field.
type discardingReader interface {
	thrift.Reader
	Discard(n int) (int, error)
}

// guardedReader stops the decoder, which allocates any list that is announced
// and recurses into any nesting, before it runs out of memory or stack.
type guardedReader struct {
	discardingReader
	size, items, steps int
}

func (g *guardedReader) ReadList() (thrift.List, error) {
	list, err := g.discardingReader.ReadList()
	g.items += int(list.Size)
	switch {
	case err != nil:
		return list, err
	case int(list.Size) > g.size-g.BytesRead():
		return list, errors.New("a list is longer than the metadata")
	case g.items > maxListItems:
		return list, limit.Exceeded(maxListItems, "items of metadata")
	}
	return list, g.checkDepth()
}

func (g *guardedReader) ReadSet() (thrift.Set, error) {
	list, err := g.ReadList()
	return thrift.Set(list), err
}

func (g *guardedReader) ReadMap() (thrift.Map, error) {
	return thrift.Map{}, errors.New("the metadata has a map, which Parquet does not use")
}

func (g *guardedReader) ReadField() (thrift.Field, error) {
	if err := g.checkDepth(); err != nil {
		return thrift.Field{}, err
	}
	return g.discardingReader.ReadField()
}

// checkDepth looks at the stack now and then, as the decoder does not say when it leaves a list.
func (g *guardedReader) checkDepth() error {
	g.steps++
	var frame [1]uintptr
	if g.steps%maxFrames == 0 && runtime.Callers(maxFrames, frame[:]) > 0 {
		return limit.Exceeded(maxFrames, "levels of nesting")
	}
	return nil
}

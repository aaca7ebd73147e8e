package monitor

import (
	"fmt"
	"math"

	"github.com/fxamacker/cbor/v2"
)

// State and documents are CBOR because it keeps NaN and every bit of a number,
// and gives equal values equal bytes.
var (
	encoding = mustMode(cbor.EncOptions{Sort: cbor.SortCoreDeterministic, Time: cbor.TimeRFC3339Nano}.EncMode())
	decoding = mustMode(cbor.DecOptions{MaxArrayElements: math.MaxInt32, MaxMapPairs: math.MaxInt32}.DecMode())
)

func mustMode[M any](mode M, err error) M {
	if err != nil {
		panic(err)
	}
	return mode
}

// encode panics on a type that can't be stored, which no data can bring about.
func encode[T any](value *T) []byte {
	body, err := encoding.Marshal(value)
	if err != nil {
		panic(fmt.Sprintf("encode a %T: %v", value, err))
	}
	return body
}

func decode[T any](body []byte) (*T, error) {
	value := new(T)
	if err := decoding.Unmarshal(body, value); err != nil {
		return nil, err
	}
	return value, nil
}

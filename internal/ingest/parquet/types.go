package parquet

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sysrisk/sysrisk/internal/ingest/numbers"
)

const (
	secondsPerDay = 24 * 60 * 60
	// maxDecimal is the size in bytes of the widest decimal that Arrow has.
	maxDecimal = 32
)

// pandasHint is what pandas notes of a column beyond its Parquet type.
type pandasHint struct {
	Field    string `json:"field_name"`
	Type     string `json:"numpy_type"`
	Metadata struct {
		Zone string `json:"timezone"`
	} `json:"metadata"`
}

func pandasHints(metadata *format.FileMetaData) map[string]pandasHint {
	var notes struct{ Columns []pandasHint }
	for _, entry := range metadata.KeyValueMetadata {
		if entry.Key == "pandas" && len(entry.Value) < 16<<20 {
			_ = json.Unmarshal([]byte(entry.Value), &notes) // What does not parse gives no hint.
		}
	}
	hints := map[string]pandasHint{}
	for _, hint := range notes.Columns {
		hints[hint.Field] = hint
	}
	return hints
}

// width is the size of a value in bytes, or 0 if it varies.
func (c *Column) width() int {
	switch c.element.Type.V {
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.FixedLenByteArray:
		return int(c.element.TypeLength.V)
	}
	return 0
}

// chooseShow returns how a value is written as text, or nil if it is binary data.
func (c *Column) chooseShow(hint pandasHint) (func([]byte) string, error) {
	switch c.element.Type.V {
	case format.Int32, format.Int64:
		return c.chooseForInteger(hint)
	case format.Int96:
		return c.showInt96(hint), nil
	case format.Float, format.Double:
		return showFloat, nil
	}
	if scale, ok := c.scale(); ok {
		return func(raw []byte) string { return showDecimal(raw, scale) }, nil
	}
	if c.element.Type.V == format.FixedLenByteArray {
		return nil, nil
	}
	return func(raw []byte) string { return strings.ToValidUTF8(string(raw), "\ufffd") }, nil
}

// converted reports whether the column has a type in the older of the two ways to state one.
func (c *Column) converted(to deprecated.ConvertedType) bool {
	return c.element.ConvertedType.Valid && c.element.ConvertedType.V == to
}

func (c *Column) scale() (digits int32, isDecimal bool) {
	if decimal, ok := c.element.LogicalType.Value.(*format.DecimalType); ok {
		return decimal.Scale, true
	}
	return c.element.Scale.V, c.converted(deprecated.Decimal)
}

func (c *Column) chooseForInteger(hint pandasHint) (func([]byte) string, error) {
	logical := c.element.LogicalType.Value
	_, isDate := logical.(*format.DateType)
	_, isTime := logical.(*format.TimeType)
	stamp, isStamp := logical.(*format.TimestampType)
	whole, isWhole := logical.(*format.IntType)
	scale, isDecimal := c.scale()
	switch {
	case strings.HasPrefix(hint.Type, "period["):
		return showPeriod(hint.Type)
	case isDate || c.converted(deprecated.Date):
		return showDay, nil
	case isTime || c.converted(deprecated.TimeMillis) || c.converted(deprecated.TimeMicros):
		return nil, nil
	case isStamp:
		return c.showTimestamp(ticksPerSecond(stamp.Unit), stamp.IsAdjustedToUTC, hint), nil
	case c.converted(deprecated.TimestampMillis):
		return c.showTimestamp(1e3, true, hint), nil
	case c.converted(deprecated.TimestampMicros):
		return c.showTimestamp(1e6, true, hint), nil
	case isDecimal:
		return func(raw []byte) string { return scaled(strconv.FormatInt(integer(raw), 10), scale) }, nil
	case isWhole && !whole.IsSigned || c.converted(deprecated.Uint32) || c.converted(deprecated.Uint64):
		return func(raw []byte) string { return strconv.FormatUint(unpack(raw, 0, 8*len(raw)), 10) }, nil
	}
	return func(raw []byte) string { return strconv.FormatInt(integer(raw), 10) }, nil
}

func integer(raw []byte) int64 {
	if len(raw) == 4 {
		return int64(int32(binary.LittleEndian.Uint32(raw)))
	}
	return int64(binary.LittleEndian.Uint64(raw))
}

// showFloat gives a float of 32 bits its shortest form, so that 0.1 stays 0.1.
func showFloat(raw []byte) string {
	value := float64(math.Float32frombits(binary.LittleEndian.Uint32(raw)))
	if len(raw) == 8 {
		value = math.Float64frombits(binary.LittleEndian.Uint64(raw))
	}
	if math.IsNaN(value) {
		return ""
	}
	return numbers.Format(value, 8*len(raw))
}

// showDecimal reads a big-endian integer in two's complement.
func showDecimal(raw []byte, scale int32) string {
	if len(raw) > maxDecimal {
		return "#NUM!"
	}
	n := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	return scaled(n.String(), scale)
}

func scaled(digits string, scale int32) string {
	if scale == 0 {
		return digits
	}
	return fmt.Sprintf("%se%d", digits, -scale)
}

func showDay(raw []byte) string {
	return time.Unix(integer(raw)*secondsPerDay, 0).UTC().Format(time.DateOnly)
}

// showPeriod reads the periods of pandas, which count from 1970.
func showPeriod(kind string) (func([]byte) string, error) {
	monthOf := func(raw []byte, months int) time.Time {
		return time.Date(1970, time.Month(1+int(integer(raw))*months), 1, 0, 0, 0, 0, time.UTC)
	}
	switch kind {
	case "period[D]":
		return showDay, nil
	case "period[M]":
		return func(raw []byte) string { return monthOf(raw, 1).Format("2006-01") }, nil
	case "period[Q-DEC]":
		return func(raw []byte) string {
			start := monthOf(raw, 3)
			return fmt.Sprintf("%dQ%d", start.Year(), (start.Month()+2)/3)
		}, nil
	case "period[A-DEC]", "period[Y-DEC]":
		return func(raw []byte) string { return monthOf(raw, 12).Format("2006") }, nil
	}
	return nil, &UnsupportedError{fmt.Sprintf("a column of the type %.40s", kind)}
}

func ticksPerSecond(unit format.TimeUnit) int64 {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return 1e3
	case *format.MicroSeconds:
		return 1e6
	}
	return 1e9
}

func (c *Column) showTimestamp(perSecond int64, isInstant bool, hint pandasHint) func([]byte) string {
	date := c.dater(isInstant, hint)
	return func(raw []byte) string {
		ticks := integer(raw)
		return date(time.Unix(ticks/perSecond, ticks%perSecond*(1e9/perSecond)))
	}
}

// showInt96 reads the timestamps of Spark: nanoseconds and a Julian day.
func (c *Column) showInt96(hint pandasHint) func([]byte) string {
	const julian1970 = 2440588
	date := c.dater(true, hint)
	return func(raw []byte) string {
		return date(time.Unix((integer(raw[8:])-julian1970)*secondsPerDay, integer(raw[:8])))
	}
}

// dater dates an instant where it was recorded, since midnight in Frankfurt is the day before in UTC.
func (c *Column) dater(isInstant bool, hint pandasHint) func(time.Time) string {
	zone := time.UTC
	known := !isInstant
	if name := hint.Metadata.Zone; isInstant && name != "" && name != "Local" {
		if offset, err := time.Parse("-07:00", name); err == nil {
			_, seconds := offset.Zone()
			zone = time.FixedZone(name, seconds)
			known = true
		} else if named, err := time.LoadLocation(name); err == nil {
			zone = named
			known = true
		}
	}
	return func(t time.Time) string {
		c.UnknownZone = c.UnknownZone || !known && t.Unix()%secondsPerDay != 0
		return t.In(zone).Format(time.DateOnly)
	}
}

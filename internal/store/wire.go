package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sysrisk/sysrisk/internal/series"
)

// day is a date as a parameter or a scan target. NULL is series.Never.
type day series.Date

func (d day) DateValue() (pgtype.Date, error) {
	return pgtype.Date{Time: series.Date(d).Time(), Valid: series.Date(d) < series.Never}, nil
}

func (d *day) ScanDate(v pgtype.Date) error {
	*d = day(series.Never)
	if v.Valid {
		*d = day(series.DateOf(v.Time))
	}
	return nil
}

func daysOf(dates []series.Date) []day {
	days := make([]day, len(dates))
	for i, date := range dates {
		days[i] = day(date)
	}
	return days
}

// through is the inclusive end of a range as a parameter, which is never NULL.
func through(d series.Date) day { return day(min(d, series.MaxDate)) }

// Postgres counts dates and times from 2000-01-01.
const (
	epochDays   = 10957
	epochMicros = epochDays * 24 * 60 * 60 * 1_000_000
)

// The raw functions read the binary form in which pgx fetches these types.
// Bulk reads use them because Scan costs more than the query.

func rawDate(b []byte) series.Date { return series.Date(rawInt32(b)) + epochDays }

func rawMicros(b []byte) int64 { return rawInt(b) + epochMicros }

func rawInt32(b []byte) int32 { return int32(binary.BigEndian.Uint32(b)) }

func rawInt(b []byte) int64 { return int64(binary.BigEndian.Uint64(b)) }

// rawFloat reads NULL as NaN.
func rawFloat(b []byte) float64 {
	if b == nil {
		return math.NaN()
	}
	return math.Float64frombits(binary.BigEndian.Uint64(b))
}

// eachRaw calls f with the fields of each row, which it must not keep.
func eachRaw(rows pgx.Rows, f func(fields [][]byte)) error {
	defer rows.Close()
	for rows.Next() {
		f(rows.RawValues())
	}
	return rows.Err()
}

// copier gathers rows in the binary format of COPY, and sends them in pieces.
type copier struct {
	tx *Tx
	// into is the table with its list of columns.
	into string
	data []byte
}

const (
	copyHeader = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
	copyPiece  = 1 << 20
)

// row starts a row of the given number of fields.
func (c *copier) row(ctx context.Context, fields uint16) error {
	if len(c.data) >= copyPiece {
		if err := c.flush(ctx); err != nil {
			return err
		}
	}
	if len(c.data) == 0 {
		c.data = append(c.data, copyHeader...)
	}
	c.data = binary.BigEndian.AppendUint16(c.data, fields)
	return nil
}

func (c *copier) flush(ctx context.Context) error {
	if len(c.data) == 0 {
		return nil
	}
	c.data = append(c.data, 0xff, 0xff)
	if err := c.tx.pipeline.flush(ctx); err != nil {
		return err
	}
	_, err := c.tx.pipeline.conn.PgConn().CopyFrom(ctx, bytes.NewReader(c.data), "COPY "+c.into+" FROM STDIN (FORMAT binary)")
	c.data = c.data[:0]
	return err
}

func (c *copier) length(n int32) { c.data = binary.BigEndian.AppendUint32(c.data, uint32(n)) }

func (c *copier) int32(v int32) {
	c.length(4)
	c.data = binary.BigEndian.AppendUint32(c.data, uint32(v))
}

func (c *copier) int64(v int64) {
	c.length(8)
	c.data = binary.BigEndian.AppendUint64(c.data, uint64(v))
}

func (c *copier) date(d series.Date) { c.int32(int32(d - epochDays)) }

func (c *copier) micros(t int64) { c.int64(t - epochMicros) }

func (c *copier) bool(b bool) {
	c.length(1)
	c.data = append(c.data, 0)
	if b {
		c.data[len(c.data)-1] = 1
	}
}

// floats writes a bytea of little-endian doubles, and nil as NULL.
func (c *copier) floats(values []float64) {
	if values == nil {
		c.length(-1)
		return
	}
	c.length(int32(8 * len(values)))
	c.data = appendFloats(c.data, values)
}

// appendFloats adds little-endian doubles.
func appendFloats(data []byte, values []float64) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

func rawFloats(b []byte) []float64 {
	values := make([]float64, len(b)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*i:]))
	}
	return values
}

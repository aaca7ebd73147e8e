package store

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Rows returns the rows of a revision, withheld ones too, in date order.
func (r Reader) Rows(ctx context.Context, of *monitor.Revision, span series.Span) ([]monitor.Row, error) {
	return r.RowsOf(ctx, of, span, 0, len(of.Indicators))
}

// RowsOf is Rows with only count indicators, from position start on.
func (r Reader) RowsOf(ctx context.Context, of *monitor.Revision, span series.Span, start, count int) ([]monitor.Row, error) {
	rows, _ := r.q.Query(ctx, `
		(SELECT DISTINCT ON (date) date, withheld, substring(numbers FROM $5::int FOR $6::int) FROM monitor_rows
			WHERE monitor = $1 AND revision <= $2 AND date BETWEEN $3 AND $4 ORDER BY date, revision DESC)
		UNION ALL
		SELECT DISTINCT from_date, NULL::bool, NULL::bytea FROM `+laterPacks+` AND from_date BETWEEN $7 AND $4`,
		of.Monitor, of.Number, day(span.From), through(span.Through), 8*start+1, 8*count, day(packOf(span.From).From))
	var result []monitor.Row
	var packed []series.Date
	err := eachRaw(rows, func(fields [][]byte) {
		switch {
		case fields[1] == nil:
			packed = append(packed, rawDate(fields[0]))
		case fields[2] != nil:
			result = append(result, monitor.Row{Date: rawDate(fields[0]), Withheld: fields[1][0] == 1, Numbers: rawFloats(fields[2])})
		}
	})
	if err != nil || packed == nil {
		return result, err
	}
	result = slices.DeleteFunc(result, func(row monitor.Row) bool { return slices.Contains(packed, packOf(row.Date).From) })
	for _, from := range packed {
		rows, err := r.packedRows(ctx, of, packOf(from))
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			if span.Holds(row.Date) {
				// A copy lets go of the other indicators.
				row.Numbers = slices.Clone(row.Numbers[min(start, len(row.Numbers)):min(start+count, len(row.Numbers))])
				result = append(result, row)
			}
		}
	}
	slices.SortFunc(result, func(a, b monitor.Row) int { return int(a.Date - b.Date) })
	return result, nil
}

// NewestNumbers returns the last served row of each monitor that has one.
func (r Reader) NewestNumbers(ctx context.Context) (map[int32][]float64, error) {
	rows, _ := r.q.Query(ctx, `
		SELECT m.key, (
			SELECT numbers FROM monitor_rows WHERE monitor = m.key AND date = r.last_date ORDER BY revision DESC LIMIT 1)
		FROM monitors m JOIN monitor_revisions r ON (r.monitor, r.revision) = (m.key, m.revision)`)
	byMonitor := map[int32][]float64{}
	var key int32
	var numbers []byte
	_, err := pgx.ForEachRow(rows, []any{&key, &numbers}, func() error {
		byMonitor[key] = rawFloats(numbers)
		return nil
	})
	return byMonitor, err
}

// fewRows cost less to insert than a COPY's own round trips.
const fewRows = 8

func (tx *Tx) addRows(ctx context.Context, of *monitor.Revision, rows []monitor.Row) error {
	const table = "monitor_rows (monitor, date, revision, withheld, numbers)"
	if len(rows) <= fewRows {
		for _, row := range rows {
			tx.pipeline.later(`INSERT INTO `+table+` VALUES ($1, $2, $3, $4, $5)`, of.Monitor, day(row.Date), of.Number, row.Withheld, appendFloats(nil, row.Numbers))
		}
		return nil
	}
	out := copier{tx: tx, into: table}
	for _, row := range rows {
		if err := out.row(ctx, 5); err != nil {
			return err
		}
		out.int32(of.Monitor)
		out.date(row.Date)
		out.int32(of.Number)
		out.bool(row.Withheld)
		out.floats(row.Numbers)
	}
	return out.flush(ctx)
}

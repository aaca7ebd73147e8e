package store

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Observations are stored many to a row, in the blocks that migration 14 describes.
// This file reads them, and blocks_write.go writes them.

// blockColumns are the arrays of a block, in either table.
const blockColumns = `dates, vintages, uploads, numbers`

// newestWithin follows FROM, to select the newest versions of the series $1 that
// may be dated from $2 through $3.
const newestWithin = `newest_observations WHERE series = $1 AND from_date <= $3
	AND from_date >= (SELECT coalesce(max(from_date), $2) FROM newest_observations WHERE series = $1 AND from_date <= $2)`

// supersededWithin is newestWithin for the other versions.
const supersededWithin = `superseded_observations WHERE series = $1 AND last_date >= $2 AND first_date <= $3`

// allWithin is one statement, so that it sees each version once while a writer moves some.
const allWithin = `SELECT ` + blockColumns + ` FROM ` + newestWithin + ` UNION ALL SELECT ` + blockColumns + ` FROM ` + supersededWithin

// In binary, an array of one dimension has a header, and a length before each element.
const arrayHeader, elementHeader = 20, 4

// element returns one of an array whose elements have a size, or its only one.
func element(array []byte, size, i int) []byte {
	if len(array) == arrayHeader+elementHeader+size {
		i = 0
	}
	return array[arrayHeader+i*(elementHeader+size)+elementHeader:]
}

// versionsOf goes through those of a block that lie within span. fields begins with its blockColumns.
func versionsOf(fields [][]byte, span series.Span) iter.Seq[observation] {
	return func(yield func(observation) bool) {
		for i := range int(binary.BigEndian.Uint32(fields[0][12:])) {
			date := rawDate(element(fields[0], 4, i))
			if !span.Holds(date) {
				continue
			}
			at := stamp{vintage: rawMicros(element(fields[1], 8, i)), upload: rawInt(element(fields[2], 8, i))}
			if !yield(observation{date: date, stamp: at, value: rawFloat(element(fields[3], 8, i))}) {
				return
			}
		}
	}
}

// readBlocks returns the versions within span that some blocks have, in order.
func readBlocks(rows pgx.Rows, span series.Span) (versions []observation, err error) {
	versions = make([]observation, 0, min(span.Days(), 5*leastNewest))
	err = eachRaw(rows, func(fields [][]byte) { versions = slices.AppendSeq(versions, versionsOf(fields, span)) })
	sortVersions(versions)
	return versions, err
}

// sortVersions orders them by date, vintage and upload.
func sortVersions(versions []observation) {
	slices.SortFunc(versions, func(a, b observation) int {
		if a.date != b.date {
			return int(a.date - b.date)
		}
		return cmp.Or(cmp.Compare(a.vintage, b.vintage), cmp.Compare(a.upload, b.upload))
	})
}

// valuesAt returns the values that stood at a vintage, given versions in order.
func valuesAt(versions []observation, vintage int64) series.Series {
	most := len(versions)
	values := series.Series{Dates: make([]series.Date, 0, most), Values: make([]float64, 0, most)}
	for len(versions) > 0 {
		date := versions[0].date
		value := math.NaN()
		for ; len(versions) > 0 && versions[0].date == date; versions = versions[1:] {
			if versions[0].vintage <= vintage {
				value = versions[0].value
			}
		}
		values.Append(date, value)
	}
	return values
}

// block is a row of newest_observations.
type block struct {
	from     series.Date
	versions []observation
}

// queueNewest has a batch read the blocks of a series to which the dates of span belong.
func queueNewest(batch *pgx.Batch, key int32, span series.Span, into *[]block) {
	batch.Queue(`SELECT `+blockColumns+`, from_date FROM `+newestWithin+` ORDER BY from_date`,
		key, day(span.From), through(span.Through),
	).Query(func(rows pgx.Rows) error {
		return eachRaw(rows, func(fields [][]byte) {
			*into = append(*into, block{from: rawDate(fields[4]), versions: slices.AppendSeq(make([]observation, 0, 2*leastNewest), versionsOf(fields, everyDate))})
		})
	})
}

// everyDate lets nothing drop out of a block that is read to be written again.
var everyDate = series.Span{From: math.MinInt32, Through: math.MaxInt32}

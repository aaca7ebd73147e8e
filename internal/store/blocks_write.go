package store

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/sysrisk/sysrisk/internal/series"
)

const (
	// leastNewest is the fewest dates of a block that is not its series' only one. Each
	// new day writes a block again, so larger ones would save space and cost time.
	leastNewest = 20
	// fullSuperseded is the size from which a block of superseded versions takes no more.
	// An index of migration 14 and addSuperseded have it too.
	fullSuperseded = 32
	// editsAtOnce bounds the statements that wait to be sent.
	editsAtOnce = 2000
)

// blockWriter adds versions to locked series. A block that exists is updated, and
// not replaced, since Postgres then often needs no new entry in the index.
type blockWriter struct {
	tx                 *Tx
	newest, superseded copier
	edits              *pgx.Batch
}

func (tx *Tx) newBlockWriter() *blockWriter {
	return &blockWriter{
		tx:         tx,
		newest:     copier{tx: tx, into: "newest_observations (series, from_date, " + blockColumns + ")"},
		superseded: copier{tx: tx, into: "superseded_observations (series, first_date, last_date, " + blockColumns + ")"},
		edits:      &pgx.Batch{},
	}
}

// add takes versions in order, and the stored blocks to which their dates belong.
func (w *blockWriter) add(ctx context.Context, key int32, blocks []block, added []observation) error {
	isStored := len(blocks) > 0
	if !isStored {
		blocks = []block{{from: series.MinDate}}
	}
	var superseded []observation
	for i, b := range blocks {
		n := 0
		for n < len(added) && (i+1 == len(blocks) || added[n].date < blocks[i+1].from) {
			n++
		}
		if n == 0 {
			continue
		}
		own := added[:n]
		added = added[n:]
		if isStored && b.takesAtItsEnd(own) {
			w.edits.Queue(appendNewest, key, day(b.from), day(own[0].date), own[0].vintageTime(), own[0].upload, own[0].value)
			continue
		}
		b.versions, superseded = supersede(b.versions, own, superseded)
		if err := w.putNewest(ctx, key, b, isStored); err != nil {
			return err
		}
	}
	if err := w.putSuperseded(ctx, key, superseded); err != nil || w.edits.Len() < editsAtOnce {
		return err
	}
	return w.flush(ctx, &pgx.Batch{})
}

// appendNewest spares a new day the sending of its whole block.
const appendNewest = `
	UPDATE newest_observations SET dates = dates || $3::date, vintages = vintages || $4::timestamptz,
		uploads = uploads || $5::bigint, numbers = numbers || $6::float8
	WHERE series = $1 AND from_date = $2`

// takesAtItsEnd reports whether appendNewest can add some versions to a stored block.
func (b block) takesAtItsEnd(added []observation) bool {
	n := len(b.versions)
	return len(added) == 1 && added[0].date > b.versions[n-1].date && n+1 < 2*leastNewest && len(stampsOf(b.versions)) == n
}

// supersede returns the last version of each date, and superseded with all the others added.
func supersede(stored, added, superseded []observation) (newest, _ []observation) {
	all := slices.Concat(stored, added)
	sortVersions(all)
	newest = all[:0]
	for i, version := range all {
		if i+1 < len(all) && all[i+1].date == version.date {
			superseded = append(superseded, version)
		} else {
			newest = append(newest, version)
		}
	}
	return newest, superseded
}

// putNewest stores a block, in several if it has grown enough.
func (w *blockWriter) putNewest(ctx context.Context, key int32, b block, isStored bool) error {
	for rest := b.versions; len(rest) > 0; {
		size := len(rest)
		if size >= 2*leastNewest {
			size = leastNewest
		}
		versions := rest[:size]
		stamps := stampsOf(versions)
		if isStored {
			w.edits.Queue(`UPDATE newest_observations SET (`+blockColumns+`) = ($3, $4, $5, $6) WHERE series = $1 AND from_date = $2`,
				append([]any{key, day(b.from)}, arraysOf(versions, stamps)...)...)
		} else {
			if err := w.newest.row(ctx, 6); err != nil {
				return err
			}
			w.newest.int32(key)
			w.newest.date(b.from)
			w.newest.arrays(versions, stamps)
		}
		rest = rest[size:]
		if len(rest) > 0 {
			b.from = rest[0].date
			isStored = false
		}
	}
	return nil
}

// stampsOf returns the versions whose stamps a block stores: one, if they are all the same.
func stampsOf(versions []observation) []observation {
	if slices.ContainsFunc(versions, func(v observation) bool { return v.stamp != versions[0].stamp }) {
		return versions
	}
	return versions[:1]
}

// addSuperseded adds less than a full block to the series' open one, or opens one.
const addSuperseded = `
	INSERT INTO superseded_observations AS open (series, first_date, last_date, ` + blockColumns + `) VALUES ($1, $2, $3, $4, $5, $6, $7)
	ON CONFLICT (series) WHERE cardinality(dates) < 32 DO UPDATE SET
		first_date = least(open.first_date, $2), last_date = greatest(open.last_date, $3),
		dates = open.dates || excluded.dates, vintages = open.vintages || excluded.vintages,
		uploads = open.uploads || excluded.uploads, numbers = open.numbers || excluded.numbers`

// putSuperseded takes versions in the order of their dates.
func (w *blockWriter) putSuperseded(ctx context.Context, key int32, superseded []observation) error {
	for versions := range slices.Chunk(superseded, fullSuperseded) {
		first := versions[0].date
		last := versions[len(versions)-1].date
		if len(versions) < fullSuperseded {
			w.edits.Queue(addSuperseded, append([]any{key, day(first), day(last)}, arraysOf(versions, versions)...)...)
			break
		}
		if err := w.superseded.row(ctx, 7); err != nil {
			return err
		}
		w.superseded.int32(key)
		w.superseded.date(first)
		w.superseded.date(last)
		w.superseded.arrays(versions, versions)
	}
	return nil
}

// flush writes all that has been added, and sends some statements after it.
func (w *blockWriter) flush(ctx context.Context, after *pgx.Batch) error {
	if err := w.newest.flush(ctx); err != nil {
		return err
	}
	if err := w.superseded.flush(ctx); err != nil {
		return err
	}
	batch := w.edits
	w.edits = &pgx.Batch{}
	batch.QueuedQueries = append(batch.QueuedQueries, after.QueuedQueries...)
	return w.tx.q.SendBatch(ctx, batch).Close()
}

// arraysOf returns the blockColumns as the arguments of a statement.
func arraysOf(versions, stamps []observation) []any {
	dates := make([]pgtype.Date, len(versions))
	numbers := make([]float64, len(versions))
	for i, v := range versions {
		dates[i] = pgtype.Date{Time: v.date.Time(), Valid: true}
		numbers[i] = v.value
	}
	vintages := make([]pgtype.Timestamptz, len(stamps))
	uploads := make([]int64, len(stamps))
	for i, v := range stamps {
		vintages[i] = pgtype.Timestamptz{Time: v.vintageTime(), Valid: true}
		uploads[i] = v.upload
	}
	return []any{dates, vintages, uploads, numbers}
}

// arrays writes the blockColumns.
func (c *copier) arrays(versions, stamps []observation) {
	c.array(pgtype.DateOID, 4, len(versions))
	for _, v := range versions {
		c.date(v.date)
	}
	c.array(pgtype.TimestamptzOID, 8, len(stamps))
	for _, v := range stamps {
		c.micros(v.vintage)
	}
	c.array(pgtype.Int8OID, 8, len(stamps))
	for _, v := range stamps {
		c.int64(v.upload)
	}
	c.array(pgtype.Float8OID, 8, len(versions))
	for _, v := range versions {
		c.int64(int64(math.Float64bits(v.value)))
	}
}

// array starts a field whose count elements, of a size each, are then written like fields.
func (c *copier) array(elementType uint32, size, count int) {
	c.length(int32(arrayHeader + count*(elementHeader+size)))
	const dimensions, hasNulls, firstIndex = 1, 0, 1
	for _, word := range [...]uint32{dimensions, hasNulls, elementType, uint32(count), firstIndex} {
		c.data = binary.BigEndian.AppendUint32(c.data, word)
	}
}

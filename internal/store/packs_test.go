package store

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// archive publishes random revisions of a monitor, and remembers the rows of each.
type archive struct {
	*testing.T
	db        *DB
	key       int32
	random    *rand.Rand
	revisions []monitor.Revision
	rows      []map[series.Date]monitor.Row
}

const archiveDays = 1100

func newArchive(t *testing.T, db *DB, id, definition string, edges Edges) *archive {
	a := &archive{T: t, db: db, random: rand.New(rand.NewPCG(1, uint64(len(id))))}
	must(t, db.Write(t.Context(), func(tx *Tx) error {
		node, err := tx.Define(t.Context(), id, "step", Definition{JSON: []byte(definition)}, edges)
		a.key = node.Key
		return err
	}))
	return a
}

func (a *archive) someSpan() series.Span {
	from := series.Date(a.random.IntN(archiveDays) - 300)
	return series.Span{From: from, Through: from + []series.Date{0, 40, 700, 700}[a.random.IntN(4)]}
}

func (a *archive) publish() {
	a.Helper()
	rows := map[series.Date]monitor.Row{}
	if len(a.rows) > 0 {
		rows = maps.Clone(a.rows[len(a.rows)-1])
	}
	p := Publication{Revision: monitor.Revision{
		Monitor: a.key, Number: int32(len(a.rows) + 1), Version: 1, Model: 1, Frequency: series.Daily, Indicators: []string{"a", "b", "c"}, Report: &monitor.Report{},
	}}
	p.Documents = map[string][]byte{"d": fmt.Append(nil, p.Number)}
	span := a.someSpan()
	for date := span.From; date <= span.Through; date += series.Date(1 + a.random.IntN(6)) {
		row := monitor.Row{Date: date, Withheld: a.random.IntN(9) == 0, Numbers: []float64{a.random.Float64(), float64(date), float64(p.Number)}}
		_, had := rows[date]
		rows[date] = row
		if had {
			p.Replaced++
		}
		if had && a.random.IntN(9) == 0 {
			row = monitor.Row{Date: date}
			delete(rows, date)
		}
		p.Rows = append(p.Rows, row)
	}
	if p.Number == 1 {
		p.Record = []Crossing{{Threshold: "t", Date: p.Rows[0].Date}}
	}
	must(a.T, a.db.Write(a.Context(), func(tx *Tx) error { return tx.Publish(a.Context(), &p) }))
	a.revisions = append(a.revisions, p.Revision)
	a.rows = append(a.rows, rows)
}

// check compares what is read of a revision with what was published.
func (a *archive) check(i int, span series.Span, start, count int) error {
	var want []monitor.Row
	for _, date := range slices.Sorted(maps.Keys(a.rows[i])) {
		if row := a.rows[i][date]; span.Holds(date) {
			row.Numbers = row.Numbers[start : start+count]
			want = append(want, row)
		}
	}
	got, err := a.db.RowsOf(a.Context(), &a.revisions[i], span, start, count)
	if err != nil || !slices.EqualFunc(got, want, func(a, b monitor.Row) bool {
		return a.Date == b.Date && a.Withheld == b.Withheld && slices.Equal(a.Numbers, b.Numbers)
	}) {
		return fmt.Errorf("revision %d, %v: got %v (%w), want %v", i+1, span, got, err, want)
	}
	crossings, err := a.db.Crossings(a.Context(), &a.revisions[i], series.AllDates)
	if err != nil || !slices.Equal(crossings[0].Current, a.rows[i][crossings[0].Date].Numbers) {
		return fmt.Errorf("revision %d has the crossings %v (%w)", i+1, crossings, err)
	}
	return nil
}

// Every revision reads as it was published: before, while and after two servers pack its rows.
func TestPackingChangesNoAnswer(t *testing.T) {
	t.Parallel()
	db := open(t, pgtest.URL(t))
	a := newArchive(t, db, "m", `{}`, Edges{})
	for round := range 45 {
		// The first round is like a database of a release that packed nothing.
		for range []int{70, 1, 3}[min(round, 1+round%2)] {
			a.publish()
		}
		var servers errgroup.Group
		for range 2 {
			servers.Go(func() error { return db.PackRows(t.Context()) })
		}
		for range 2 {
			must(t, a.check(a.random.IntN(len(a.rows)), a.someSpan(), 1, 2))
		}
		must(t, servers.Wait())
	}
	must(t, db.PackRows(t.Context()))
	for i := 0; i < len(a.rows); i += 3 {
		must(t, a.check(i, series.AllDates, 0, 3))
	}
	if n := ask[int](t, db, `SELECT count(*) FROM superseded_rows WHERE whole`); n < 3 {
		t.Errorf("%d whole packs show too little", n)
	}
	// Rows that return after a removal are not counted, and so wait for the next packing.
	if n := ask[int](t, db, `SELECT count(*) - count(DISTINCT date) FROM monitor_rows`); n > 2*leastToPack {
		t.Errorf("%d superseded rows are left", n)
	}
	must(t, db.Write(t.Context(), func(tx *Tx) error { return tx.DeleteMonitor(t.Context(), a.key) }))
	if n := ask[int](t, db, `SELECT (SELECT count(*) FROM monitor_rows) + (SELECT count(*) FROM superseded_rows)`); n != 0 {
		t.Errorf("%d rows outlive their monitor", n)
	}
}

func TestARetentionKeepsWhatStoodAtItsStart(t *testing.T) {
	t.Parallel()
	db, ctx := open(t, pgtest.URL(t)), t.Context()
	a := newArchive(t, db, "m", `{}`, Edges{})
	read := newArchive(t, db, "read", `{}`, Edges{})
	newArchive(t, db, "between", `{"inputs": [{"monitor": "read"}]}`, Edges{Monitors: []string{"read"}})
	newArchive(t, db, "between", `{"title": "It has ceased to read that"}`, Edges{})
	newArchive(t, db, "frozen", `{"as_of": "2020-01-01"}`, Edges{Monitors: []string{"between"}})
	newArchive(t, db, "live", `{}`, Edges{Monitors: []string{"m"}})
	const kept = 20
	for range 30 {
		a.publish()
		read.publish()
		if len(a.rows) < kept-3 || len(a.rows) > kept+3 {
			must(t, db.PackRows(ctx))
		}
	}
	const size = `SELECT (SELECT count(*) FROM superseded_rows WHERE monitor = $1) + (SELECT count(*) FROM monitor_documents WHERE monitor = $1)`
	before := ask[int](t, db, size, a.key)
	start := a.revisions[kept].PublishedAt
	must(t, db.Expire(ctx, start.Add(time.Microsecond)))
	_, err := db.RevisionAt(ctx, a.key, start.Add(-time.Microsecond))
	if !fault.Is(err, fault.Gone) || !strings.Contains(err.Error(), start.UTC().Format(time.RFC3339Nano)) {
		t.Errorf("a read from before the retention gave %v", err)
	}
	if found, err := db.RevisionAt(ctx, a.key, a.revisions[0].PublishedAt.Add(-time.Second)); found != nil || err != nil {
		t.Errorf("a read from before the first revision gave %v, %v", found, err)
	}

	must(t, db.Purge(ctx))
	must(t, a.check(0, series.AllDates, 0, 3)) // A read that had begun can end.
	db.clock.Set(db.Now().Add(PurgeDelay + time.Second))
	must(t, db.Purge(ctx))
	if after := ask[int](t, db, size, a.key); after > before-kept-5 {
		t.Errorf("%d of %d packs and documents are left", after, before)
	}
	for m, first := range map[*archive]int{a: kept, read: 0} {
		for i := first; i < len(m.rows); i++ {
			found, err := db.RevisionAt(ctx, m.key, m.revisions[i].PublishedAt)
			must(t, err)
			document, err := db.Document(ctx, found, "d")
			if err != nil || string(document) != fmt.Sprint(i+1) || len(found.Indicators) != 3 {
				t.Errorf("revision %d reads as %v, with the document %s (%v)", i+1, found, document, err)
			}
			must(t, m.check(i, series.AllDates, 0, 3))
		}
	}
}

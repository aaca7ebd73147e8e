package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
	"github.com/sysrisk/sysrisk/migrations"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func ask[T any](t testing.TB, db *DB, query string, args ...any) (answer T) {
	t.Helper()
	must(t, db.Pool.QueryRow(t.Context(), query, args...).Scan(&answer))
	return answer
}

func deliver(t *testing.T, db *DB, vintage time.Time, ids []string, dates []series.Date, values []float64) {
	t.Helper()
	must(t, db.Write(t.Context(), func(tx *Tx) error {
		claimed, err := tx.ClaimSeries(t.Context(), ids, slices.Repeat([]series.Frequency{series.Daily}, len(ids)))
		if err != nil {
			return err
		}
		var deliveries []Delivery
		for _, info := range claimed {
			deliveries = append(deliveries, Delivery{Series: info, Dates: dates, Values: values})
		}
		_, err = tx.Deliver(t.Context(), deliveries, vintage, false)
		return err
	}))
}

// misshapenBlocks counts the blocks that break a rule on which reads rely.
const misshapenBlocks = `
	SELECT (SELECT count(*) FROM (
		SELECT *, lead(from_date) OVER own AS next, lag(from_date) OVER own AS before FROM newest_observations
		WINDOW own AS (PARTITION BY series ORDER BY from_date)) b
		WHERE dates[1] < from_date OR dates[cardinality(dates)] >= next OR (before IS NULL AND from_date <> '1000-01-01')
		OR cardinality(dates) >= 40 OR (cardinality(dates) < 20 AND coalesce(next, before) IS NOT NULL)
		OR dates <> ARRAY(SELECT DISTINCT unnest(dates) ORDER BY 1))
	+ (SELECT count(*) FROM superseded_observations WHERE first_date > ANY(dates) OR last_date < ANY(dates) OR cardinality(dates) >= 64)`

// Runs of dates come before, among and after the stored ones, at any vintage. Each
// read of any span then gives what a plain list of all that was said does.
func TestBlocksReadAsAPlainListDoes(t *testing.T) {
	t.Parallel()
	db, ctx := open(t, pgtest.URL(t)), t.Context()
	const vintages, dates = 8, 400
	moment := func(n int) time.Time { return time.Date(2020, 1, 1+n, 0, 0, 0, 0, time.UTC) }
	for seed := range uint64(4) {
		random, id := rand.New(rand.NewPCG(seed, 1)), fmt.Sprint("s", seed)
		var said [vintages]map[series.Date]float64
		known := func(vintage int) (s series.Series) {
			for date := range series.Date(dates) {
				value := math.NaN()
				for _, values := range said[:vintage+1] {
					if v, ok := values[date]; ok {
						value = v
					}
				}
				s.Append(date, value)
			}
			return s
		}
		someSpan := func() series.Span {
			from := random.IntN(dates)
			return series.Span{From: series.Date(from), Through: series.Date(min(from+[]int{0, 3, 30, 150}[random.IntN(4)], dates-1))}
		}
		for range 40 {
			vintage, span := random.IntN(vintages), someSpan()
			if said[vintage] == nil {
				said[vintage] = map[series.Date]float64{}
			}
			var sent Delivery
			before := known(vintage)
			for date := span.From; date <= span.Through; date += series.Date(1 + random.IntN(2)) {
				value := float64(random.IntN(4))
				if random.IntN(9) == 0 && before.Has(date) {
					value = math.NaN()
				}
				sent.Dates = append(sent.Dates, date)
				sent.Values = append(sent.Values, value)
				said[vintage][date] = value
			}
			deliver(t, db, moment(vintage), []string{id}, sent.Dates, sent.Values)
			info, err := db.Series(ctx, id)
			must(t, err)

			vintage, span = random.IntN(vintages), someSpan()
			want := known(vintage).Between(span.From, span.Through)
			got, err := db.Observations(ctx, []*SeriesInfo{info}, span, moment(vintage))
			must(t, err)
			history, err := db.History(ctx, info, span)
			must(t, err)
			then := series.Cutoff{AsOf: moment(vintage), ReceivedBy: series.EndOfTime}
			record, err := db.Values(ctx, info, span, then)
			must(t, err)
			for _, got := range []series.Series{got[0], history.At(then).Series, record.Series} {
				if !slices.Equal(got.Dates, want.Dates) || !slices.Equal(got.Values, want.Values) {
					t.Fatalf("seed %d, vintage %d, %v: got %v, want %v", seed, vintage, span, got, want)
				}
			}

			newest, err := db.Values(ctx, info, span, series.Latest)
			if want := known(vintages-1).Between(span.From, span.Through); err != nil || !slices.Equal(newest.Dates, want.Dates) || !slices.Equal(newest.Values, want.Values) {
				t.Fatalf("seed %d, %v: got %v (%v), want %v", seed, span, newest, err, want)
			}

			stored, err := db.Dates(ctx, []*SeriesInfo{info})
			must(t, err)
			start, _ := slices.BinarySearch(stored[0], span.From)
			end, _ := slices.BinarySearch(stored[0], span.Through+1)
			around := stored[0][max(start-60, 0):min(end+1, len(stored[0]))]
			now := known(vintages - 1)
			want = now.Between(around[0], around[len(around)-1])
			got, err = db.Surroundings(ctx, []Delivery{{Series: info, Dates: []series.Date{span.From, span.Through}}}, 60)
			if err != nil || !slices.Equal(got[0].Dates, want.Dates) || !slices.Equal(got[0].Values, want.Values) || info.Count != now.Len() {
				t.Fatalf("seed %d, around %v: got %v (%v) of %d, want %v of %d", seed, span, got, err, info.Count, want, now.Len())
			}
		}
	}
	if n := ask[int](t, db, misshapenBlocks); n != 0 {
		t.Errorf("%d blocks are misshapen", n)
	}
	if n := ask[int](t, db, `SELECT count(*) FROM superseded_observations`); n < 20 {
		t.Errorf("%d blocks of superseded versions show too little", n)
	}
}

// releasedSchema returns a database at schema 4, whose observations and rows are plain tables.
func releasedSchema(t *testing.T) (url string, exec func(sql string) string) {
	url = pgtest.URL(t)
	conn, err := Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { conn.Close(t.Context()) })
	plain := stdlib.OpenDB(*conn.Config())
	defer plain.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, plain, migrations.Files, goose.WithTableName(VersionTable))
	must(t, err)
	_, err = provider.UpTo(t.Context(), 4)
	must(t, err)
	return url, func(sql string) string {
		t.Helper()
		results, err := conn.PgConn().Exec(t.Context(), sql).ReadAll()
		must(t, err)
		if rows := results[len(results)-1].Rows; len(rows) > 0 {
			return string(rows[0][0])
		}
		return ""
	}
}

const observationBytes = `SELECT (pg_total_relation_size('newest_observations') + pg_total_relation_size('superseded_observations'))::float8
	/ (SELECT count(*) FROM observations)`

func TestReleasedObservationsAreMigratedExactly(t *testing.T) {
	t.Parallel()
	url, exec := releasedSchema(t)
	exec(`
		SELECT setseed(0.5);
		INSERT INTO uploads (id, vintage) SELECT nextval('causes'), timestamptz '2020-01-01 00:00:00.000001Z' + n % 5 * interval '1 day' FROM generate_series(1, 9) n;
		INSERT INTO series (id, folded, frequency, last_change, newest_vintage) SELECT 's' || n, 's' || n, 'daily', 9, '2020-02-01Z' FROM generate_series(1, 9) n;
		INSERT INTO observations
		SELECT key, date '1969-12-01' + day, vintage, uploads.id, (ARRAY[NULL, '-0', 5e-324, 0.30000000000000004, random()]::float8[])[1 + floor(random() * 5)]
		FROM series, uploads, generate_series(1, (ARRAY[1, 19, 20, 39, 40, 41, 500, 3000, 3000])[key]) day
		WHERE uploads.id = 1 OR (key % 2 = 1 AND random() < 0.3)`)
	const all = `SELECT count(*) || ' ' || md5(array_agg((series, date, vintage, upload, float8send(value)) ORDER BY series, date, vintage, upload)::text) FROM observations`
	before := exec(all)
	db := open(t, url)
	if after := exec(all); after != before {
		t.Errorf("the observations were %s, and are %s", before, after)
	}
	if n := ask[int](t, db, misshapenBlocks); n != 0 {
		t.Errorf("%d blocks are misshapen", n)
	}
	if n := ask[int](t, db, `
		SELECT count(*) FROM newest_observations n, unnest(dates, vintages, uploads) v(date, vintage, upload) WHERE EXISTS (
			SELECT FROM superseded_observations s, unnest(s.dates, s.vintages, s.uploads) o(date, vintage, upload)
			WHERE s.series = n.series AND v.date BETWEEN first_date AND last_date AND o.date = v.date
			AND (o.vintage, o.upload) > (coalesce(v.vintage, n.vintages[1]), coalesce(v.upload, n.uploads[1])))`); n != 0 {
		t.Errorf("%d of the newest versions are not", n)
	}
	if bytes := ask[float64](t, db, observationBytes); bytes > 123.0/2 {
		t.Errorf("an observation takes %.0f bytes", bytes)
	}
	deliver(t, db, time.Time{}, []string{"s7"}, []series.Date{-40, 100, 600}, []float64{1, 2, 3})
	info, err := db.Series(t.Context(), "s7")
	must(t, err)
	got, err := db.Observations(t.Context(), []*SeriesInfo{info}, series.AllDates, series.EndOfTime)
	if err != nil || got[0].At(-40) != 1 || got[0].At(100) != 2 || got[0].At(600) != 3 || ask[int](t, db, misshapenBlocks) != 0 {
		t.Errorf("an upload afterwards gave %v (%v)", got, err)
	}
}

func TestOnlyTablesWithManyDeadRowsAreVacuumed(t *testing.T) {
	t.Parallel()
	db := open(t, pgtest.URL(t))
	_, err := db.Pool.Exec(t.Context(), `
		ALTER TABLE monitor_rows SET (autovacuum_enabled = false);
		INSERT INTO monitor_rows SELECT 1, date '2000-01-01' + n, 1, false FROM generate_series(1, 2000) n;
		DELETE FROM monitor_rows`)
	must(t, err)
	db.Pool.Reset() // A connection reports its counts when it ends.
	const vacuumed = `SELECT coalesce(string_agg(relname, ' '), '') FROM pg_stat_user_tables WHERE vacuum_count > 0`
	sharedtest.Eventually(t, "a table is vacuumed", func() bool {
		must(t, db.Vacuum(t.Context()))
		return ask[string](t, db, vacuumed) != ""
	})
	if tables := ask[string](t, db, vacuumed); tables != "monitor_rows" {
		t.Errorf("these were vacuumed: %s", tables)
	}
}

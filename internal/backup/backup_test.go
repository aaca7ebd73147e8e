package backup

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func refused(t *testing.T, err error, mention string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), mention) {
		t.Errorf("want an error that mentions %q, got %v", mention, err)
	}
}

func within(t *testing.T, url string, f func(pgx.Tx) error) {
	t.Helper()
	conn, err := connect(t.Context(), url)
	must(t, err)
	defer conn.Close(t.Context())
	must(t, pgx.BeginFunc(t.Context(), conn, f))
}

func execute(t *testing.T, url, sql string) {
	t.Helper()
	within(t, url, func(tx pgx.Tx) error { _, err := tx.Exec(t.Context(), sql); return err })
}

func ask(t *testing.T, url, query string) (answer string) {
	t.Helper()
	within(t, url, func(tx pgx.Tx) error { return tx.QueryRow(t.Context(), "SELECT ("+query+")::text").Scan(&answer) })
	return answer
}

// firstSchema returns a database at schema 1, with awkward values, and with
// defaults that would garble them as text.
func firstSchema(t *testing.T) string {
	url := pgtest.URL(t)
	within(t, url, func(tx pgx.Tx) error { return migrate(t.Context(), tx, 0, 1) })
	execute(t, url, `
		INSERT INTO series (id, folded, frequency, title) VALUES ('Zü', 'zü', 'daily', E'a\tb\n\\.\n\\N');
		INSERT INTO uploads (id, vintage) VALUES (nextval('causes'), '2020-03-04 05:06:07.000001Z');
		INSERT INTO observations SELECT 1, date '2020-02-01' + n::int, '2020-03-04 05:06:07.000001Z', 1, v
			FROM unnest('{0.30000000000000004, 5e-324, -0, NULL, 1.7976931348623157e308}'::float8[]) WITH ORDINALITY AS v(v, n);
		INSERT INTO confirmations VALUES (1, now(), 1, '2020-02-01', '\x005c0aff');
		DO $$ BEGIN
			EXECUTE format('ALTER DATABASE %I SET DateStyle = SQL, DMY', current_database());
			EXECUTE format('ALTER DATABASE %I SET extra_float_digits = -3', current_database());
		END $$`)
	return url
}

func written(t *testing.T, url string) string {
	path := filepath.Join(t.TempDir(), "backup.zip")
	_, err := Write(t.Context(), url, path)
	must(t, err)
	return path
}

func opened(t *testing.T, path string) *Archive {
	a, err := Open(path)
	must(t, err)
	t.Cleanup(func() { a.Close() })
	return a
}

func TestOlderSchemaComesBackExactlyAndMigrated(t *testing.T) {
	t.Parallel()
	from, to, fresh := firstSchema(t), pgtest.URL(t), pgtest.URL(t)
	execute(t, from, `CREATE TABLE "Other's" (id serial); INSERT INTO "Other's" DEFAULT VALUES`)
	foreign, err := opened(t, written(t, from)).Restore(t.Context(), to)
	if must(t, err); !slices.Equal(foreign, []string{"Other's"}) {
		t.Errorf("left out: %v", foreign)
	}
	same := func(query, other string) {
		t.Helper()
		if got, want := ask(t, to, query), ask(t, other, query); got != want {
			t.Errorf("%s:\n got %s\nwant %s", query, got, want)
		}
	}
	same(`SELECT array_agg((date, vintage, float8send(value)) ORDER BY date) FROM observations`, from)
	same(`SELECT (key, id, title, days) FROM series, confirmations`, from)
	same(`nextval('causes'), nextval('series_key_seq')`, from)

	for _, url := range []string{fresh, to} {
		if url == to {
			same(`SELECT array_agg(version_id ORDER BY id) FROM schema_versions`, fresh)
		}
		db, err := store.Open(t.Context(), url)
		must(t, err)
		db.Close()
	}
	same(`SELECT array_agg((conname, pg_get_constraintdef(oid)) ORDER BY conname) FROM pg_constraint WHERE connamespace = 'public'::regnamespace`, fresh)
	same(`SELECT array_agg((table_name, column_name, data_type, column_default) ORDER BY table_name, column_name)
		FROM information_schema.columns WHERE table_schema = 'public'`, fresh)
}

func TestFailedRestoreLeavesNothing(t *testing.T) {
	t.Parallel()
	a, url := opened(t, written(t, firstSchema(t))), pgtest.URL(t)
	a.Tables[len(a.Tables)-1].Rows++
	_, err := a.Restore(t.Context(), url)
	refused(t, err, "damaged")
	if left := ask(t, url, `SELECT count(*) FROM pg_class WHERE relnamespace = 'public'::regnamespace`); left != "0" {
		t.Errorf("%s relations are left", left)
	}
}

func TestRestoreNeedsAnEmptyDatabaseThatIsNotAhead(t *testing.T) {
	t.Parallel()
	used := firstSchema(t)
	a, ahead, level := opened(t, written(t, used)), pgtest.URL(t), pgtest.URL(t)
	_, err := a.Restore(t.Context(), used)
	refused(t, err, "has data")
	within(t, ahead, func(tx pgx.Tx) error { return migrate(t.Context(), tx, 0, 2) })
	_, err = a.Restore(t.Context(), ahead)
	refused(t, err, "schema 2 already")
	within(t, level, func(tx pgx.Tx) error { return migrate(t.Context(), tx, 0, 1) })
	_, err = a.Restore(t.Context(), level)
	must(t, err)
}

func TestBackupOfANewerReleaseIsRefused(t *testing.T) {
	t.Parallel()
	url := firstSchema(t)
	execute(t, url, `INSERT INTO schema_versions (version_id, is_applied) VALUES (9999, true)`)
	_, err := Open(written(t, url))
	refused(t, err, "newer release")
}

func TestCutOrDamagedFileIsRefused(t *testing.T) {
	t.Parallel()
	path := written(t, firstSchema(t))
	whole, err := os.ReadFile(path)
	must(t, err)
	refuses := func(content []byte) {
		t.Helper()
		copied := filepath.Join(t.TempDir(), "copy.zip")
		must(t, os.WriteFile(copied, content, 0o600))
		_, err := Open(copied)
		refused(t, err, "cut short, damaged or not a backup")
	}
	refuses([]byte("date,x\n"))
	for length := len(whole) - 1; length >= 0; length -= 37 {
		refuses(whole[:length])
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, entry := range opened(t, path).zip.File {
		start, err := entry.DataOffset()
		must(t, err)
		damaged := bytes.Clone(whole)
		damaged[start+random.Int64N(int64(entry.CompressedSize64)/2)] ^= 0xff
		refuses(damaged)
	}
}

func TestFileIsPrivateAndAppearsOnlyWhenComplete(t *testing.T) {
	t.Parallel()
	url := firstSchema(t)
	path := written(t, url)
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("%v, %v", info, err)
	}
	_, err := Write(t.Context(), url, path)
	refused(t, err, "exists")
	_, err = Write(t.Context(), pgtest.URL(t), path+"2")
	refused(t, err, "nothing to back up")
	if files, err := os.ReadDir(filepath.Dir(path)); err != nil || len(files) != 1 {
		t.Errorf("%v, %v", files, err)
	}
}

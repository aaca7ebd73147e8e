package demo_test

import (
	"context"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/demo"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/store"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// stopper ends a context at a monitor's nth update, which the engine logs.
type stopper struct {
	slog.Handler
	left *atomic.Int32
	stop context.CancelFunc
}

func (stopper) Enabled(context.Context, slog.Level) bool { return true }

func (s stopper) Handle(_ context.Context, record slog.Record) error {
	if record.Message == "monitor updated" && s.left.Add(-1) == 0 {
		s.stop()
	}
	return nil
}

// loadPast stops after so many updates, and reports whether it got that far.
func loadPast(t *testing.T, url string, updates int32) (stopped bool) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	left := &atomic.Int32{}
	left.Store(updates)
	past := demo.Past{DatabaseURL: url, Kinds: kinds.All(), Logger: slog.New(stopper{slog.DiscardHandler, left, stop})}
	if err := past.Load(ctx, today); err != nil && ctx.Err() == nil {
		t.Fatal(err)
	}
	return ctx.Err() != nil
}

// today stays the same while the tests run through midnight.
var today = time.Now().UTC()

func daysAgo(days int) string { return today.AddDate(0, 0, -days).Format(time.DateOnly) }

func TestThePastGoesOnFromWhereItStopped(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	if !loadPast(t, url, 1) || !loadPast(t, url, 6) {
		t.Fatal("the past was over before it could be stopped")
	}
	s := apitest.StartWith(t, service.Config{DatabaseURL: url})
	for _, days := range []int{91, 77} {
		rows := s.Rows("/v1/monitors/demo-ciss/indicators?order=desc&limit=1&as_of=" + daysAgo(days))
		if date := rows[0].Text("date"); date >= daysAgo(days) || date < daysAgo(days+4) {
			t.Errorf("%d days ago the CISS ended on %s", days, date)
		}
		if nowcasts := s.Rows("/v1/monitors/demo-nowcast/nowcast?series=gdp&as_of=" + daysAgo(days)); len(nowcasts) == 0 {
			t.Errorf("%d days ago there was no nowcast", days)
		}
	}
	first := s.Rows("/v1/series/demo.gdp/observations?from=2024-01-01&as_of=2024-05-15")
	final := s.Rows("/v1/series/demo.gdp/observations?from=2024-01-01")
	if len(first) != 1 || first[0].Number("value") == final[0].Number("value") {
		t.Errorf("the first estimate of 2024 Q1 is %v, and the final one %v", first, final[0])
	}
	if uploads := s.CSV("/v1/uploads"); strings.Count(uploads, "simulated past") != strings.Count(uploads, "\n")-1 {
		t.Errorf("an upload is not marked:\n%s", uploads)
	}
}

func TestThePastLeavesAUsersDatabaseAlone(t *testing.T) {
	t.Parallel()
	for name, write := range map[string]func(*apitest.Server){
		"a series": func(s *apitest.Server) { s.Upload("date,x\n2020-01-02,1\n") },
		"a monitor": func(s *apitest.Server) {
			s.Put("mine", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "demo.banks"}]}`, "waiting")
		},
	} {
		url := pgtest.URL(t)
		s := apitest.StartWith(t, service.Config{DatabaseURL: url})
		write(s)
		s.Stop()
		db, err := store.Open(t.Context(), url)
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		// A year on, the user's writes are older than any of the past days.
		past := demo.Past{DatabaseURL: url, Kinds: kinds.All(), Logger: slog.New(slog.DiscardHandler)}
		if err := past.Load(t.Context(), time.Now().AddDate(1, 0, 0)); err != nil {
			t.Fatal(err)
		}
		if found, err := db.FindSeries(t.Context(), []string{"demo.banks"}); err != nil || found[0] != nil {
			t.Errorf("the past was written beside %s: %v", name, err)
		}
	}
}

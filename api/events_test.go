package api_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// newsroom is a service on Friday 14 June 2024, whose events a test follows.
type newsroom struct {
	*apitest.Server
	seen int
}

func startNewsroom(t *testing.T) *newsroom {
	t.Parallel()
	n := &newsroom{Server: apitest.Start(t)}
	n.Clock.Set(time.Date(2024, 6, 14, 12, 0, 0, 0, time.UTC))
	return n
}

func watchOf(series, more string) string {
	return fmt.Sprintf(`{"kind": "tracker", "frequency": "daily", "inputs": [{"series": %q, "name": "x"}],
		"thresholds": [{"name": "high", "indicator": "x", "above": 5}]%s}`, series, more)
}

// june uploads values of x for the days of June 2024 from the given one on.
func (n *newsroom) june(day int, values ...float64) {
	file := "date,x\n"
	for i, value := range values {
		file += fmt.Sprintf("2024-06-%02d,%v\n", day+i, value)
	}
	n.Upload(file, "frequency=daily")
}

// expect waits for the events since its last call, each as type, monitor and date.
func (n *newsroom) expect(want ...string) {
	n.TB.Helper()
	var got []string
	sharedtest.Await(func() bool {
		got = nil
		for _, e := range slices.Backward(n.Rows("/v1/events")) {
			date, _ := e["date"].(string)
			got = append(got, strings.TrimSpace(fmt.Sprint(e["type"], " ", e["monitor"], " ", date)))
		}
		got = got[n.seen:]
		return len(got) >= len(want)
	})
	if !slices.Equal(got, want) {
		n.TB.Fatalf("the events are %q, not %q", got, want)
	}
	n.seen += len(got)
}

func (n *newsroom) pass(d time.Duration) { n.Clock.Set(n.Clock.Now().Add(d)) }

func TestCrossingsOnNewDatesAndChangesOfStateAreNews(t *testing.T) {
	n := startNewsroom(t)
	n.Put("m", watchOf("x", ""), "waiting")
	n.june(3, 1, 9, 1, 1, 1)
	n.june(10, 1)
	n.expect() // A first upload.
	n.june(11, 9, 1)
	n.expect("threshold.breached m 2024-06-11", "threshold.cleared m 2024-06-12")
	n.june(6, 9)
	n.Upload("date,x\n2024-05-30,9\n2024-05-31,1\n")
	n.expect() // A revision and a backfill of the past.
	n.june(12, 8)
	n.expect("threshold.breached m 2024-06-12")
	n.june(13, 7)
	n.Put("m", watchOf("x", `, "title": "Another"`), "ready")
	n.expect()
	n.june(11, 1, 1, 1)
	n.expect("threshold.cleared m 2024-06-13")
	n.june(14, 9)
	n.expect("threshold.breached m 2024-06-14")

	n.Put("second", watchOf("x", ""), "ready")
	n.expect("threshold.breached second 2024-06-14")
	n.Put("bounded", watchOf("x", `, "through": "2024-06-14"`), "ready")
	n.Put("frozen", watchOf("x", `, "as_of": "2024-06-14"`), "ready")
	n.expect()
}

func TestHistoryThatArrivesInPiecesIsNoNews(t *testing.T) {
	n := startNewsroom(t)
	n.Put("m", watchOf("x", ""), "waiting")
	n.Upload("date,x\n2008-10-06,1\n2008-10-07,1\n2008-10-08,9\n", "frequency=daily")
	n.Upload("date,x\n2008-10-09,1\n2008-10-10,9\n2008-10-13,1\n")
	n.june(10, 1, 1, 1)
	n.expect()
}

func TestTheClockAloneMakesNewsOnce(t *testing.T) {
	n := startNewsroom(t)
	n.Replica()
	n.june(10, 1, 1, 1, 9)
	n.Put("m", watchOf("x", ""), "ready")
	n.expect("threshold.breached m 2024-06-13")
	n.pass(10 * 24 * time.Hour)
	n.expect("threshold.unknown m 2024-06-13")
	n.Rows("/v1/events?type=threshold.unknown")[0].Mentions(t, "reason", "is late")
	n.Restart()
	n.pass(24 * time.Hour)
	n.june(14, 1)
	n.expect() // A stale value clears nothing.
	n.june(17, 1, 1, 1, 1, 1)
	n.expect("threshold.cleared m 2024-06-21", "threshold.known m 2024-06-21")
}

func TestWaitingIsNewsOnceItHasLasted(t *testing.T) {
	n := startNewsroom(t)
	n.june(10, 1, 1, 1, 1)
	n.Put("m", watchOf("typo", ""), "waiting")
	n.Put("m", watchOf("x", ""), "ready")
	n.pass(engine.Grace)
	n.Put("m", watchOf("typo", ""), "waiting")
	n.expect()
	n.pass(engine.Grace)
	n.expect("monitor.waiting m", "threshold.unknown m 2024-06-13")
	n.Put("m", watchOf("x", ""), "ready")
	n.expect("monitor.recovered m", "threshold.known m 2024-06-13")
}

func TestAnUpgradeMakesOneEventOfAllThatIsAmiss(t *testing.T) {
	n := startNewsroom(t)
	n.june(10, 1, 1, 1, 9)
	n.Put("a", watchOf("x", ""), "ready")
	n.Put("b", watchOf("typo", ""), "waiting")
	n.expect("threshold.breached a 2024-06-13")
	n.Stop()
	conn, err := pgx.Connect(t.Context(), n.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	if _, err := conn.Exec(t.Context(), `UPDATE monitors SET told = '{}', review_at = NULL, resumed = true`); err != nil {
		t.Fatal(err)
	}
	n.pass(10 * 24 * time.Hour)
	n.Restart()
	n.expect("service.resumed")
	n.Rows("/v1/events")[0].Mentions(t, "reason", `Breached thresholds (1): "high" of a
Unwatched thresholds (2): "high" of a, "high" of b
Waiting monitors (1): b`)
}

func TestAMonitorIsWatchedUntilItsThroughHasCome(t *testing.T) {
	n := startNewsroom(t)
	n.june(3, 1, 1, 1, 1, 1)
	n.june(10, 1)
	n.Put("m", watchOf("x", `, "through": "2030-12-31"`), "ready")
	n.june(11, 9)
	n.expect("threshold.breached m 2024-06-11")
}

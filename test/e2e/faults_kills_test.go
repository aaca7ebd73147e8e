//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestFaultServerKilledAtRandomMoments(t *testing.T) {
	longTest(t)
	killRepeatedly(t, 12)
}

func TestFaultServerKilled300Times(t *testing.T) {
	sharedtest.Study(t)
	k := killRepeatedly(t, 300)
	for _, work := range []string{"update", "estimation", "replay", "delivery"} {
		if k.pending[work] == 0 {
			t.Errorf("no kill came with any %s pending", work)
		}
	}
	for _, kind := range kinds.All() {
		if k.pending[kind.Name] == 0 {
			t.Errorf("no kill came while %s had work", kind.Name)
		}
	}
}

// compareEvery is short enough that later uploads do not mend all that a kill may have broken.
const compareEvery = 20

// killing is a service whose every server lives for one simulated day, and a twin that is never killed.
type killing struct {
	t      *testing.T
	random *rand.Rand
	day    series.Date

	url, channels string
	server        *process
	mail          *noticetest.Mail
	hook          *noticetest.Webhook
	// workload is a stream of uploads that race, and are not sent again.
	workload *workload
	feed     *feed

	twin     *apitest.Server
	twinFeed *feed

	// pending counts the kills that left work undone, by its sort and by the monitor.
	pending map[string]int
}

func killRepeatedly(t *testing.T, kills int) *killing {
	k := startKilling(t, kills)
	for kill := 1; kill <= kills; kill++ {
		k.hook.SetDown(kill%12 == 3 || kill%12 == 4)
		k.mail.SetDown(kill%12 == 4 || kill%12 == 5)
		k.liveAndDie()
		k.day++
		k.serve()
		if kill%compareEvery == 0 || kill == kills {
			k.compare()
		}
	}
	k.hook.SetDown(false)
	k.mail.SetDown(false)
	k.checkNotices()

	acknowledged := int(k.workload.acknowledged.Load())
	t.Logf("%d kills, with work pending: %v", kills, k.pending)
	t.Logf("%d monitors of %d kinds committed %d updates", len(k.feed.monitors)+len(workloadMonitors), len(kinds.All()), k.updates())
	t.Logf("%d releases; %d other uploads acknowledged, %d without a reply", k.feed.sent.Load(), acknowledged, len(k.workload.deliveries)-1-acknowledged)
	if k.pending["update"] == 0 {
		t.Error("the kills interrupted nothing")
	}
	return k
}

func startKilling(t *testing.T, days int) *killing {
	k := &killing{
		t: t, random: rand.New(rand.NewPCG(9, 9)), day: firstDay, url: pgtest.URL(t), pending: map[string]int{},
		mail: noticetest.StartMail(t), hook: noticetest.StartWebhook(t, channel.Webhook), twin: apitest.Start(t),
	}
	k.channels = channelsFile(t, k.mail, k.hook)
	monitors := newEveryKind(t, days)
	k.feed = &feed{everyKind: monitors}
	k.twinFeed = &feed{everyKind: monitors}
	k.twin.Clock.Set(eveningOf(k.day))
	k.twinFeed.catchUp(&k.twin.Client, k.day)
	monitors.declare(&k.twin.Client)
	k.serve()
	k.feed.catchUp(&k.server.Client, k.day)
	monitors.declare(&k.server.Client)
	k.workload = startWorkload(t, &k.server.Client)
	return k
}

func (k *killing) serve() {
	k.server = launch(k.t, scriptedProgram(k.t, "--database-url", k.url, "--channels", k.channels, "--now", eveningOf(k.day).Format(time.RFC3339)))
}

func (k *killing) updates() int {
	return ask[int](k.t, k.url, `SELECT count(*) FROM monitor_revisions`)
}

// liveAndDie kills the server soon after some uploads, some updates or a notice. It goes
// by those and not by time, so that a slow machine gets as far as a fast one.
func (k *killing) liveAndDie() {
	c := &k.server.Client
	upload := func() { k.workload.send(c, "") }
	arrived := func() int { return len(k.hook.All()) + len(k.mail.All()) }
	arrivedBefore := arrived()
	stopFeed := keepDoing(k.t, func() { k.feed.sendNext(c, k.day) })
	stopUploads := keepDoing(k.t, upload, upload)
	k.workload.awaitUploads(1 + k.random.Int64N(4))
	moment := k.random.IntN(3)
	updates := 1 + k.random.IntN(20)
	delay := time.Duration(k.random.Int64N(int64(60 * time.Millisecond)))
	if moment == 0 {
		time.Sleep(delay)
	} else {
		stopUploads()
		eventually(k.t, "the day's releases were sent", func() bool { return k.feed.hasSent(k.day) })
		goal := k.updates() + updates
		done := fmt.Sprintf(`SELECT count(*) >= %d OR NOT EXISTS (SELECT FROM monitor_changes) FROM monitor_revisions`, goal)
		awaitQuery(k.t, k.url, done, func() bool { return moment == 2 && arrived() > arrivedBefore })
	}
	_ = k.server.end(syscall.SIGKILL)
	stopFeed()
	stopUploads()
	for _, work := range ask[[]string](k.t, k.url, `SELECT array(
		SELECT id FROM monitors WHERE key IN (SELECT monitor FROM monitor_changes)
		UNION SELECT 'update' FROM monitor_changes
		UNION SELECT task FROM monitor_attempts WHERE task <> 'update'
		UNION SELECT 'delivery' FROM deliveries WHERE ended_at IS NULL)`) {
		k.pending[work]++
	}
}

// awaitQuery returns once a query gives true, or sooner does.
func awaitQuery(t *testing.T, url, query string, sooner func() bool) {
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	eventually(t, "it was so: "+query, func() (holds bool) {
		if err := conn.QueryRow(t.Context(), query).Scan(&holds); err != nil {
			t.Fatal(err)
		}
		return holds || sooner()
	})
}

// compare lets the server recover, and holds it to its promises.
func (k *killing) compare() {
	c := &k.server.Client
	k.twin.Clock.Set(eveningOf(k.day))
	// Today's releases would prompt the monitors that a kill may have stranded.
	k.twinFeed.catchUp(&k.twin.Client, k.day-1)
	k.feed.catchUp(c, k.day-1)
	k.workload.check(c)
	awaitCurrent(k.t, &k.twin.Client)
	k.feed.compare(k.day, c, &k.twin.Client)
	if strikes := ask[int](k.t, k.url, `SELECT count(*) FROM monitor_attempts WHERE strikes > 0`); strikes > 0 {
		k.t.Errorf("%d monitors are blamed for the kills", strikes)
	}
}

// checkNotices holds each receiver to the events, and the events to the thresholds.
func (k *killing) checkNotices() {
	c := &k.server.Client
	events := c.Rows("/v1/events")
	slices.Reverse(events)
	events = slices.DeleteFunc(events, func(e apitest.Object) bool { return e["monitor"] == "" })
	crossings := 0
	for _, m := range k.feed.monitors {
		crossings += checkCrossingsWereTold(k.t, c, m.id, events)
	}
	if crossings == 0 {
		k.t.Error("no crossing was news")
	}
	for name, inbox := range map[string]*noticetest.Inbox{"mail": &k.mail.Inbox, "webhook": &k.hook.Inbox} {
		eventually(k.t, "the newest event came by "+name, func() bool {
			return slices.ContainsFunc(inbox.All(), func(n noticetest.Notice) bool { return strings.Contains(n.ID, events[len(events)-1].Text("id")) })
		})
		rest := inbox.Notices()
		for _, e := range events {
			at := slices.IndexFunc(rest, func(n noticetest.Notice) bool { return strings.Contains(n.ID, e.Text("id")) })
			if at < 0 {
				k.t.Fatalf("%s: missing or out of order: %v", name, e)
			}
			rest = rest[at+1:]
		}
		k.t.Logf("%s: %d events, %d of them crossings; %d repeats, %d attempts refused",
			name, len(events), crossings, len(inbox.All())-len(inbox.Notices()), inbox.Refused())
	}
}

// checkCrossingsWereTold returns the number of a monitor's breaches and clearings that were
// news. They must end as it stands, and those of the pulse must be all its crossings.
func checkCrossingsWereTold(t *testing.T, c *apitest.Client, id string, events []apitest.Object) int {
	t.Helper()
	var told []string
	breached := false
	for _, e := range events {
		isBreach := e["type"] == "threshold.breached"
		switch {
		case e["monitor"] != id:
		case e["type"] == "monitor.failed":
			t.Errorf("%s has failed: %v", id, e)
		case isBreach || e["type"] == "threshold.cleared":
			if !isBreach && !breached {
				t.Errorf("%s was cleared without a breach: %v", id, e)
			}
			breached = isBreach
			told = append(told, fmt.Sprint(isBreach, e["date"]))
		}
	}
	if state := c.Rows("/v1/monitors/" + id + "/thresholds")[0]["state"]; state != "unknown" && breached != (state == "breached") {
		t.Errorf("%s is %s, after the news %v", id, state, told)
	}
	if id != pulse {
		return len(told)
	}
	var crossed []string
	for _, row := range c.Rows("/v1/monitors/" + id + "/crossings?from=" + firstDay.String()) {
		crossed = append(crossed, fmt.Sprint(row["breached"], row["date"]))
	}
	sameText(t, "the crossings and the news of "+id, fmt.Sprint(told), fmt.Sprint(crossed))
	return len(told)
}

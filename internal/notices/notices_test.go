package notices_test

import (
	"archive/zip"
	"fmt"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/backup"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/notices"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var friday = time.Date(2024, 6, 14, 12, 0, 0, 0, time.UTC)

// rig is a service on that Friday, with a calm series x up to the Monday before.
type rig struct {
	*apitest.Server
	t        *testing.T
	logFile  string
	provider *feedtest.Mock
}

func start(t *testing.T, channels ...channel.Settings) *rig {
	r := &rig{t: t, logFile: filepath.Join(t.TempDir(), "log"), provider: feedtest.Start(t, 1000)}
	log, err := os.Create(r.logFile)
	r.must(err)
	t.Cleanup(func() { log.Close() })
	r.Server = apitest.StartWith(t, service.Config{
		Notices: notices.Config{Channels: channels, PublicURL: "https://risk.example.org/"}, Providers: r.provider.Config(""),
		Logger: slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	})
	r.Clock.Set(friday)
	r.Upload("date,x\n2024-06-06,1\n2024-06-07,1\n2024-06-10,1\n", "frequency=daily")
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) equal(got, want any) {
	r.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		r.t.Errorf("\n got %v\nwant %v", got, want)
	}
}

func (r *rig) has(text string, mentions ...string) {
	r.t.Helper()
	for _, mention := range mentions {
		if !strings.Contains(text, mention) {
			r.t.Errorf("no %q in: %.3000s", mention, text)
		}
	}
}

func (r *rig) eventually(what string, holds func() bool) {
	r.t.Helper()
	if !sharedtest.Await(holds) {
		r.t.Fatalf("never: %s. The deliveries are %v", what, r.Rows("/v1/deliveries"))
	}
}

func (r *rig) log() string {
	text, err := os.ReadFile(r.logFile)
	r.must(err)
	return string(text)
}

func (r *rig) exec(sql string) {
	conn, err := pgx.Connect(r.t.Context(), r.DatabaseURL)
	r.must(err)
	defer conn.Close(r.t.Context())
	_, err = conn.Exec(r.t.Context(), sql)
	r.must(err)
}

// deliveries gives some fields of those that a query picks, newest first.
func (r *rig) deliveries(query string, fields ...string) (list []string) {
	for _, row := range r.Rows("/v1/deliveries?" + query) {
		for _, field := range fields {
			list = append(list, fmt.Sprint(row[field]))
		}
	}
	return list
}

func (r *rig) skip(d time.Duration) { r.Clock.Set(r.Clock.Now().Add(d)) }

// watch takes more fields for the threshold, and for the monitor.
func watch(threshold, more string) string {
	return `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x"}],
		"thresholds": [{"name": "high", "indicator": "x", "above": 5` + threshold + `}]` + more + `}`
}

const (
	breach     = "date,x\n2024-06-11,9\n"
	threeTurns = breach + "2024-06-12,1\n2024-06-13,8\n"
	breached   = `Breached: threshold "high" of m`
	cleared    = `Cleared: threshold "high" of m`
)

func TestANoticeSaysWhatWhenHowFarAndWhichParts(t *testing.T) {
	t.Parallel()
	mail, hook := noticetest.StartMail(t), noticetest.StartWebhook(t, channel.Webhook)
	r := start(t, mail.Channel("desk", channel.Monitors), hook.Channel("hook", channel.Monitors))
	random := rand.New(rand.NewPCG(1, 1))
	file := "date,a,b,c,d\n"
	for day := friday.AddDate(-3, 0, 0); day.Before(friday.AddDate(0, 0, -1)); day = day.AddDate(0, 0, 1) {
		if day.Weekday() != time.Saturday && day.Weekday() != time.Sunday {
			file += fmt.Sprintln(day.Format(time.DateOnly), ",", random.Float64(), ",", random.Float64(), ",", random.Float64(), ",", random.Float64())
		}
	}
	r.Upload(file + "2024-06-13,0.1,0.1,0.1,0.1\n")
	r.Put("stress", `{"kind": "ciss", "title": "Stress <b>", "thresholds": [{"name": "crisis", "indicator": "ciss", "above": 0.2}], "components": [
		{"measure": "level", "series": "a"}, {"measure": "level", "series": "b"}, {"measure": "level", "series": "c"}, {"measure": "level", "series": "d"}]}`, "ready")
	r.Upload("date,a,b,c,d\n2024-06-14,2,2,2,2\n")

	posted := hook.Await(1)[0]
	data := gjson.Get(posted.Body, "data")
	change := r.Get("/v1/monitors/stress/change")
	r.equal(data.Get("[monitor,threshold,direction,level,date,change.from,change.parts.#]"), `["stress","crisis","above",0.2,"2024-06-14","2024-06-13",3]`)
	r.equal(data.Get("value").Float(), change["after"])
	largest := change.Objects("data")[0]
	r.equal(data.Get("change.parts.0.part"), largest["part"])
	r.equal(math.Abs(data.Get("change.parts.0.change").Float()-largest.Number("change")) < 1e-12, true)

	mailed := mail.Await(1)[0]
	r.equal(mailed.Subject, `[sysrisk] Breached: threshold "crisis" of stress`)
	r.has(mailed.Text, "Monitor: Stress <b>\n", "https://risk.example.org/#/monitors/stress\n",
		"(CISS) was "+figure.Number(change.Number("after")),
		fmt.Sprintf("on 14 Jun 2024, which is %s above the level of 0.200.", figure.Number(change.Number("after")-0.2)),
		fmt.Sprintf("moved most:\n- %s: %s\n", largest["part"], figure.Signed(largest.Number("change"))))
	id := r.Rows("/v1/events")[0]["id"]
	r.equal([]string{mailed.ID, posted.ID}, []any{id, id})
	t.Log(mailed.Text)
}

func TestADefinitionOnlyNamesChannels(t *testing.T) {
	t.Parallel()
	slack, teams := noticetest.StartWebhook(t, channel.Slack), noticetest.StartWebhook(t, channel.Teams)
	r := start(t, slack.Channel("all", channel.Monitors), teams.Channel("own"), teams.Channel("third"))
	r.equal(r.CSV("/v1/channels"), "name,type,default\nall,slack,true\nown,teams,false\nthird,teams,false\n")
	r.Refused(422, "PUT", "/v1/monitors/m", watch("", `, "notify": ["https://example.org"]`), "notify", "all, own, third")
	r.Refused(422, "PUT", "/v1/monitors/m", watch(`, "notify": ["own", "Own"]`, ""), "thresholds[0].notify", `"Own"`)
	for id, definition := range map[string]string{
		"default":   watch("", ""),
		"monitor":   watch("", `, "notify": ["own", "third", "own"]`),
		"threshold": watch(`, "notify": ["third"]`, `, "notify": ["own"]`),
		"nobody":    watch(`, "notify": []`, `, "notify": ["own"]`),
	} {
		r.Put(id, definition, "ready")
	}
	r.Upload(breach)
	for id, want := range map[string]string{"default": "[all]", "monitor": "[own third]", "threshold": "[third]", "nobody": "[]"} {
		r.equal(r.deliveries("monitor="+id, "channel"), want)
	}
	slack.Await(1)
	teams.Await(3)

	r.Put("default", watch(`, "notify": []`, `, "notify": ["own"]`), "ready")
	r.equal(len(r.Rows("/v1/events")), 4)
	r.exec(`DO $$ BEGIN ASSERT NOT EXISTS (SELECT FROM monitor_definitions WHERE model <> 1), 'notify made a new model'; END $$`)
}

func TestNoticesWaitInOrderAndHoldUpNoOtherChannel(t *testing.T) {
	t.Parallel()
	mail, hook, quick := noticetest.StartMail(t), noticetest.StartWebhook(t, channel.Webhook), noticetest.StartWebhook(t, channel.Webhook)
	stuck := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-t.Context().Done() }))
	t.Cleanup(stuck.Close)
	r := start(t, channel.Settings{Name: "a-stuck", Type: channel.Slack, URL: channel.Secret(stuck.URL), DefaultFor: []string{channel.Monitors}},
		mail.Channel("desk", channel.Monitors), hook.Channel("hook", channel.Monitors), quick.Channel("quick", channel.Monitors))
	r.Replica()
	mail.SetDown(true)
	hook.SetDown(true)
	r.Put("m", watch("", ""), "ready")
	r.Upload(threeTurns)
	quick.Await(3)
	r.equal(r.deliveries("channel=a-stuck", "attempts"), "[0 0 0]")
	for _, name := range []string{"desk", "hook"} {
		r.eventually(name+" failed", func() bool { return len(r.deliveries("status=failing&channel="+name, "id")) == 1 })
	}
	r.equal(r.deliveries("channel=hook", "status", "last_error"), "[pending  pending  failing the receiver answered 503 Service Unavailable]")
	shown := r.Text("GET", "/metrics", "")
	r.has(shown, `sysrisk_deliveries_pending{channel="hook"} 3`, `sysrisk_deliveries_failing{channel="hook"} 1`, `sysrisk_deliveries_failing{channel="quick"} 0`)

	mail.SetDown(false)
	hook.SetDown(false)
	mail.Await(3)
	hook.Await(3)
	r.equal(hook.Subjects(), []string{breached, cleared, breached})
	r.equal([]int{len(mail.All()), len(hook.All()), len(quick.All())}, "[3 3 3]")

	shown += r.log() + r.CSV("/v1/deliveries") + r.CSV("/v1/channels") + r.CSV("/v1/events") + r.CSV("/v1/audit") + r.backupText()
	r.has(shown, "could not deliver a notice", "\tdelivered\t")
	for _, secret := range []string{noticetest.WebhookPath, noticetest.WebhookKey[6:], noticetest.MailPassword, stuck.URL[7:], "desk@example.org"} {
		if strings.Contains(shown, secret) {
			t.Errorf("%s has got out", secret)
		}
	}
}

func (r *rig) backUp() string {
	path := filepath.Join(r.t.TempDir(), "backup.zip")
	_, err := backup.Write(r.t.Context(), r.DatabaseURL, path)
	r.must(err)
	return path
}

func (r *rig) backupText() (text string) {
	archive, err := zip.OpenReader(r.backUp())
	r.must(err)
	defer archive.Close()
	for _, file := range archive.File {
		reader, err := file.Open()
		r.must(err)
		content, err := io.ReadAll(reader)
		r.must(err)
		text += string(content)
	}
	return text
}

func TestRetryAfterIsHeededAndANoticeCanBeDropped(t *testing.T) {
	t.Parallel()
	var posts atomic.Int32
	busy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if posts.Add(1) == 1 {
			w.Header().Set("Retry-After", "3600")
			w.WriteHeader(http.StatusTooManyRequests)
		}
	}))
	t.Cleanup(busy.Close)
	r := start(t, channel.Settings{Name: "c", Type: channel.Slack, URL: channel.Secret(busy.URL), DefaultFor: []string{channel.Monitors}})
	r.Put("m", watch("", ""), "ready")
	r.Upload(threeTurns)
	r.eventually("it failed", func() bool { return r.deliveries("status=failing", "id") != nil })
	r.has(r.deliveries("status=failing", "next_attempt_at")[0], "2024-06-14T13:0")
	drop := "/v1/deliveries?channel=c&id=" + r.deliveries("", "id")[1]
	r.Text("DELETE", drop, "")
	r.Refused(404, "DELETE", drop, "", "GET /v1/deliveries")
	r.equal(posts.Load(), 1)
	r.skip(time.Hour)
	r.eventually("the others went", func() bool { return len(r.deliveries("status=delivered", "id")) == 2 })
	r.equal(r.deliveries("", "status", "attempts"), "[delivered 1 dropped 0 delivered 2]")
}

func TestTheOtherChannelsHearOfOneThatKeepsFailing(t *testing.T) {
	t.Parallel()
	desk, operator := noticetest.StartWebhook(t, channel.Webhook), noticetest.StartWebhook(t, channel.Webhook)
	r := start(t, desk.Channel("desk", channel.Monitors), operator.Channel("operator", channel.Sources))
	desk.SetDown(true)
	r.Put("m", watch("", ""), "ready")
	r.Upload(breach)
	r.exec(`UPDATE deliveries SET attempts = 8`)
	r.eventually("the operator was told", func() bool {
		r.skip(10 * time.Second)
		return len(operator.All()) > 0
	})
	r.has(operator.All()[0].Text, "503")
	desk.SetDown(false)
	r.eventually("the operator was told again", func() bool {
		r.skip(10 * time.Second)
		return len(operator.All()) > 1
	})
	r.equal(operator.Subjects(), "[Failed: channel desk Recovered: channel desk]")
	r.equal(desk.Subjects(), []string{breached})
}

func TestAChannelThatIsNoLongerConfiguredIsNotSilent(t *testing.T) {
	t.Parallel()
	hook := noticetest.StartWebhook(t, channel.Webhook)
	r := start(t, hook.Channel("other"))
	r.Put("m", watch("", `, "notify": ["other"]`), "ready")
	r.exec(`UPDATE monitor_definitions SET definition = replace(definition::text, 'other', 'gone')::json`)
	r.Restart()
	r.has(r.log(), "definitions name a channel that is not configured")
	r.has(r.Text("GET", "/metrics", ""), `sysrisk_channel_missing{channel="gone"} 1`)
	r.equal(r.CSV("/v1/channels"), "name,type,default\nother,webhook,false\ngone,missing,false\n")
	r.Upload(breach)
	r.has(hook.AwaitSubject(breached).Text, "a channel that is not configured: gone")
	r.eventually("it failed", func() bool { return r.deliveries("status=failing", "id") != nil })
	r.has(r.deliveries("channel=gone", "last_error")[0], "--channels")
}

func TestASourceIsToldOfOnceForEachOutage(t *testing.T) {
	t.Parallel()
	hook := noticetest.StartWebhook(t, channel.Webhook)
	r := start(t, hook.Channel("desk", channel.Monitors), hook.Channel("operator", channel.Sources))
	r.JSON("PUT", "/v1/sources/rate?wait=true", `{"provider": "fred", "code": "RATE", "series": "rate"}`)
	r.JSON("POST", "/v1/sources/rate/pull?wait=true", "")
	r.provider.Publish("RATE", "D", series.DateOf(friday), feedtest.Values{"2024-06-11": "1", "2024-06-12": "2", "2024-06-13": "3"})
	r.JSON("POST", "/v1/sources/rate/pull?wait=true", "")
	r.JSON("POST", "/v1/sources/rate/pull?wait=true", "")
	r.equal(r.deliveries("", "channel", "type"), "[operator source.recovered operator source.failed]")
	r.has(hook.AwaitSubject("Failed: source rate").Text, "404")
}

func TestARestoreKeepsWhatWasPendingAndRaisesNoStorm(t *testing.T) {
	t.Parallel()
	hook := noticetest.StartWebhook(t, channel.Webhook)
	r := start(t, hook.Channel("desk", channel.Monitors))
	hook.SetDown(true)
	r.Put("m", watch("", ""), "ready")
	r.Upload(breach)
	for i := range 5 {
		r.Put(fmt.Sprint("calm", i), strings.Replace(watch("", ""), "5", "50", 1), "ready")
	}
	id := r.deliveries("", "id")[0]
	r.Stop()
	archive, err := backup.Open(r.backUp())
	r.must(err)
	defer archive.Close()
	r.exec(`DROP SCHEMA public CASCADE; CREATE SCHEMA public`)
	_, err = archive.Restore(t.Context(), r.DatabaseURL)
	r.must(err)
	hook.SetDown(false)
	r.skip(30 * 24 * time.Hour)
	r.Restart()
	arrived := hook.Await(2)
	r.equal(arrived[0].ID, id)
	r.has(arrived[1].Text, "Unwatched thresholds (6)")
	r.equal(r.deliveries("", "type"), "[service.resumed threshold.breached]")
}

func TestAServiceThatCanQueueNothingSaysSoDirectly(t *testing.T) {
	t.Parallel()
	hook := noticetest.StartWebhook(t, channel.Webhook)
	r := start(t, hook.Channel("desk", channel.Monitors))
	setReadOnly := func(setting string) {
		r.exec(`SET default_transaction_read_only = off; COMMIT;
			DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET default_transaction_read_only = ` + setting + `', current_database()); END $$; COMMIT;
			SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`)
	}
	setReadOnly("on")
	r.eventually("a write was refused", func() bool { return strings.Contains(r.Do("POST", "/v1/observations", breach).Body, "read-only") })
	r.eventually("that was told", func() bool {
		r.skip(notices.ServiceGrace / 10)
		return len(hook.All()) > 0
	})
	r.has(hook.All()[0].Text, "read-only")
	setReadOnly("off")
	hook.Await(2)
	r.equal(hook.Subjects(), "[Failed: the service Recovered: the service]")
}

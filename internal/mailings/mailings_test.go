package mailings_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/backup"
	"github.com/sysrisk/sysrisk/internal/jobs"
	"github.com/sysrisk/sysrisk/internal/notices"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// monday is when the schedule of weekly is first due.
var monday = time.Date(2024, 6, 17, 5, 30, 0, 0, time.UTC)

const (
	path   = "/v1/briefings/weekly"
	weekly = `{"days": ["mon"], "time": "07:30", "time_zone": "Europe/Berlin", "channel": "board"`
)

// start returns a service on the Friday before, with a breached monitor m.
func start(t *testing.T) (*apitest.Server, *noticetest.Mail) {
	t.Parallel()
	mail := noticetest.StartMail(t)
	channels := []channel.Settings{mail.Channel("board"), noticetest.StartWebhook(t, channel.Slack).Channel("chat")}
	s := apitest.StartWith(t, service.Config{Notices: notices.Config{Channels: channels}})
	s.Clock.Set(monday.Add(-60 * time.Hour))
	s.Upload("date,x\n2024-06-12,1\n2024-06-13,1\n2024-06-14,9\n", "frequency=daily")
	s.Put("m", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x"}], "notify": [], "thresholds": [{"name": "high", "indicator": "x", "above": 5}]}`, "ready")
	return s, mail
}

func has(t *testing.T, text string, mentions ...string) {
	t.Helper()
	for _, mention := range mentions {
		if !strings.Contains(text, mention) {
			t.Errorf("no %q in: %.2000s", mention, text)
		}
	}
}

// await returns the saved briefing once it has a mention.
func await(t *testing.T, s *apitest.Server, mention string) (saved string) {
	t.Helper()
	if !sharedtest.Await(func() bool {
		saved = s.Text("GET", path, "")
		return strings.Contains(saved, mention)
	}) {
		t.Fatalf("never %s: %s", mention, saved)
	}
	return saved
}

func TestSeveralServersSendOneMailForEachDueTime(t *testing.T) {
	s, mail := start(t)
	s.Replica()
	s.Replica()
	s.JSON("PUT", path, weekly+`, "title": "Board\r\nBcc: x@example.org =?utf-8?q?y?=\u0000", "attachments": ["pdf", "xlsx", "html"]}`)
	has(t, s.Text("GET", "/v1/briefings", ""), `"status":"new"`, `"due_at":"2024-06-17T05:30:00Z"`)
	s.Clock.Set(monday)
	await(t, s, `"due_at":"2024-06-24T05:30:00Z"`)
	first := mail.Await(1)[0]
	has(t, first.Subject, "Board  Bcc: x@example.org = ?utf-8", "17 Jun 2024: a threshold is breached")
	has(t, first.Text, "The one threshold is breached.", "Changes are since 10 Jun 2024")
	if first.Header.Get("Bcc") != "" || strings.Contains(first.Text, "is late: it was due") || !bytes.HasPrefix(first.Files["briefing-2024-06-17.pdf"], []byte("%PDF")) || len(first.Files) != 3 {
		t.Errorf("the mail is: %.2000s", first.Body)
	}

	// Neither a restart nor saving it again sends it again.
	s.Restart()
	s.JSON("PUT", path, weekly+`, "attachments": []}`)
	time.Sleep(jobs.SweepEvery)
	s.Clock.Set(monday.AddDate(0, 0, 7))
	await(t, s, `"due_at":"2024-07-01T05:30:00Z"`)
	all := mail.All()
	if len(all) != 2 || all[1].ID == first.ID || len(all[1].Files) > 0 {
		t.Fatalf("%d mails: %q", len(all), mail.Subjects())
	}
	has(t, all[1].Text, "Changes are since 17 Jun 2024 at 05:3")
}

func TestAFailureIsShownAndTriedAgain(t *testing.T) {
	s, mail := start(t)
	s.JSON("PUT", path, weekly+`, "monitors": ["m"]}`)
	mail.SetDown(true)
	s.Refused(409, "POST", path+"/send", "", "not sent", "451")
	s.Clock.Set(monday)
	has(t, await(t, s, `"last_tried_at":"2024-06-17`), `"status":"failed"`, "451", `"due_at":"2024-06-17T05:30:00Z"`)
	has(t, s.Text("GET", "/metrics", ""), `sysrisk_briefing_failed{briefing="weekly"} 1`)
	if mail.Refused() < 2 {
		t.Errorf("%d attempts", mail.Refused())
	}

	// A monitor that has gone is said so.
	s.Text("DELETE", "/v1/monitors/m", "")
	mail.SetDown(false)
	s.Clock.Set(monday.Add(5 * time.Minute))
	has(t, await(t, s, `"status":"sent"`), `"last_error":""`, `"due_at":"2024-06-24T05:30:00Z"`)
	has(t, mail.Await(1)[0].Text, "m: there was no such monitor", "does not mean calm")
	has(t, s.Text("GET", "/metrics", ""), `sysrisk_briefing_failed{briefing="weekly"} 0`, `sysrisk_briefing_overdue_seconds{briefing="weekly"} 0`)

	has(t, s.Text("POST", path+"/send", ""), `"due_at":"2024-06-24T05:30:00Z"`)
	mail.Await(2)
	s.Text("DELETE", path, "")
	s.Refused(404, "POST", path+"/send", "", "no saved briefing")
}

func TestAfterWeeksAwayAndARestoreOneLateMailIsSent(t *testing.T) {
	s, mail := start(t)
	must := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	s.JSON("PUT", path, weekly+`}`)
	s.Stop()
	file := filepath.Join(t.TempDir(), "backup.zip")
	must(backup.Write(t.Context(), s.DatabaseURL, file))
	conn, err := pgx.Connect(t.Context(), s.DatabaseURL)
	must(nil, err)
	must(conn.Exec(t.Context(), `DROP SCHEMA public CASCADE; CREATE SCHEMA public`))
	must(nil, conn.Close(t.Context()))
	archive, err := backup.Open(file)
	must(nil, err)
	defer archive.Close()
	must(archive.Restore(t.Context(), s.DatabaseURL))

	s.Clock.Set(monday.AddDate(0, 0, 23))
	s.Restart()
	await(t, s, `"due_at":"2024-07-15T05:30:00Z"`)
	late := mail.AwaitSubject("briefing, 10 Jul 2024")
	has(t, late.Text, "it was due on 17 Jun 2024 at 07:30 CEST", "The one monitor is not current.")
	if n := strings.Count(fmt.Sprint(mail.Subjects()), "briefing"); n != 1 {
		t.Errorf("%d briefings", n)
	}
}

func TestABadScheduleIsRefused(t *testing.T) {
	s, _ := start(t)
	for wrong, c := range map[string]struct{ right, mention string }{
		`"7.30"`:   {`"07:30"`, "time of day"},
		`"24:00"`:  {`"07:30"`, "time of day"},
		`"Berlin"`: {`"Europe/Berlin"`, "Europe/Berlin"},
		`"Local"`:  {`"Europe/Berlin"`, "time zone"},
		`"monday"`: {`"mon"`, "tue"},
		`[]`:       {`["mon"]`, "days"},
		`"chat"`:   {`"board"`, "board"},
	} {
		s.Refused(422, "PUT", path, strings.Replace(weekly, c.right, wrong, 1)+"}", c.mention)
	}
	s.Refused(422, "PUT", path, weekly+`, "monitors": ["n"]}`, "monitors", `"n"`)
	s.Refused(422, "PUT", path, weekly+`, "attachments": ["doc"]}`, "attachments", "pdf")
	s.Refused(422, "PUT", "/v1/briefings/a%20b", weekly+"}", "id")
	if saved := s.Rows("/v1/briefings"); len(saved) > 0 {
		t.Errorf("saved: %v", saved)
	}
}

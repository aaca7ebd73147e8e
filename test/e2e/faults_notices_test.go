//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// channelsFile has the default channels "desk" and "hook".
func channelsFile(t *testing.T, mail *noticetest.Mail, hook *noticetest.Webhook) string {
	m, h, dir := mail.Channel(""), hook.Channel(""), t.TempDir()
	writeInto(t, dir, "channels.yaml", fmt.Sprintf(`channels:
- {name: desk, type: email, default_for: [monitors], host: %s, port: %d, ca_file: %q, username: %s, password: %s, from: %s, to: [%s]}
- {name: hook, type: webhook, default_for: [monitors], url: %q, secret: %q}`,
		m.Host, m.Port, m.CAFile, m.Username, string(m.Password), m.From, m.To[0], string(h.URL), string(h.Secret)))
	return filepath.Join(dir, "channels.yaml")
}

func TestACommandSendsATestMessage(t *testing.T) {
	t.Parallel()
	mail, hook := noticetest.StartMail(t), noticetest.StartWebhook(t, channel.Webhook)
	file := channelsFile(t, mail, hook)
	run := func(succeeds bool, want string, args ...string) {
		t.Helper()
		output, err := program(t, append([]string{"channel", "test"}, args...)...).CombinedOutput()
		if (err == nil) != succeeds || !strings.Contains(string(output), want) || strings.Contains(string(output), noticetest.WebhookPath) {
			t.Errorf("%v: %v, after: %s", args, err, output)
		}
	}
	run(true, "desk: sent\nhook: sent\n", "desk", "hook", "--channels", file, "--public-url", "https://risk.example.org")
	mustShow(t, mail.AwaitSubject("Test of the channel desk").Text, "https://risk.example.org")
	hook.AwaitSubject("Test of the channel hook")
	hook.SetDown(true)
	run(false, "hook: the receiver answered 503", "hook", "--channels", file)
	run(false, "use one of desk, hook", "dsek", "--channels", file)
	run(false, "--channels", "desk")
	run(false, "--public-url", "desk", "--channels", file, "--public-url", "risk.example.org")
}

var reading = regexp.MustCompile(`was \d on ([^,]+), which`)

// Each upload adds two days to one of many series, so that all dates are recent
// enough to be news. An upload that got no reply is sent again, as a user would.
func TestFaultEveryCrossingIsDelivered(t *testing.T) {
	longTest(t)
	const kills, monitors, days = 50, 12, 56
	mail, hook := noticetest.StartMail(t), noticetest.StartWebhook(t, channel.Webhook)
	url, file := pgtest.URL(t), channelsFile(t, mail, hook)
	serve := func() *process {
		return launch(t, program(t, "--database-url", url, "--channels", file, "--log-level", "error"))
	}
	random := rand.New(rand.NewPCG(14, 14))
	today := series.DateOf(time.Now().UTC())
	p := serve()

	var uploads []string
	want := map[string][]string{}
	last := slices.Repeat([]int{1}, monitors)
	for m := range monitors {
		p.Upload(fmt.Sprintf("date,x%d\n%s,1\n%s,1\n", m, today-days-1, today-days), "frequency=daily", "trading_days=mon-sun")
		p.Put(fmt.Sprint("m", m), fmt.Sprintf(`{"kind": "tracker", "frequency": "daily", "late_after_days": 80,
			"inputs": [{"series": "x%d", "name": "x"}], "thresholds": [{"name": "high", "indicator": "x", "above": 5}]}`, m), "ready")
	}
	for first := today - days + 1; first < today; first += 2 {
		for m := range monitors {
			upload := fmt.Sprintf("date,x%d\n", m)
			for _, day := range []series.Date{first, first + 1} {
				value := 1 + 8*random.IntN(2)
				upload += fmt.Sprintf("%s,%d\n", day, value)
				if value != last[m] {
					id := fmt.Sprint("m", m)
					want[id] = append(want[id], fmt.Sprint(value > 5, " ", figure.Day(day)))
				}
				last[m] = value
			}
			uploads = append(uploads, upload)
		}
	}

	var sent atomic.Int64
	sendUpTo := func(c *apitest.Client, goal int) {
		if next := int(sent.Load()); next < goal {
			if reply, _ := c.Try("POST", "/v1/observations", uploads[next]); reply.Status == http.StatusOK {
				sent.Add(1)
			}
		}
	}
	inUpdates, inDeliveries := 0, 0
	for kill := 1; kill <= kills; kill++ {
		hook.SetDown(kill > 10 && kill <= 20)
		mail.SetDown(kill > 15 && kill <= 25)
		goal := len(uploads) * kill / kills
		arrived := len(hook.All()) + len(mail.All())
		stop := keepDoing(t, func() { sendUpTo(&p.Client, goal) })
		// Every other kill comes just as a receiver has taken a notice.
		if kill%2 == 0 {
			for deadline := time.Now().Add(1500 * time.Millisecond); len(hook.All())+len(mail.All()) < arrived+3 && time.Now().Before(deadline); {
				time.Sleep(200 * time.Microsecond)
			}
		} else {
			eventually(t, "uploads went through", func() bool { return int(sent.Load()) >= goal-2 })
			time.Sleep(time.Duration(random.Int64N(int64(20 * time.Millisecond))))
		}
		_ = p.end(syscall.SIGKILL)
		stop()
		inUpdates += ask[int](t, url, `SELECT least(count(*), 1) FROM monitor_changes`)
		inDeliveries += ask[int](t, url, `SELECT least(count(*), 1) FROM deliveries WHERE ended_at IS NULL`)
		p = serve()
	}
	eventually(t, "all was uploaded", func() bool {
		sendUpTo(&p.Client, len(uploads))
		return int(sent.Load()) == len(uploads)
	})
	awaitCurrent(t, &p.Client)
	eventually(t, "all was delivered", func() bool {
		return ask[bool](t, url, `SELECT NOT EXISTS (SELECT FROM deliveries WHERE ended_at IS NULL)`)
	})

	for name, inbox := range map[string]*noticetest.Inbox{"mail": &mail.Inbox, "webhook": &hook.Inbox} {
		got := map[string][]string{}
		for _, n := range inbox.Notices() {
			found := reading.FindStringSubmatch(n.Text)
			if found == nil {
				t.Fatalf("%s: %s: %s", name, n.Subject, n.Text)
			}
			id := n.Subject[strings.LastIndex(n.Subject, " ")+1:]
			got[id] = append(got[id], fmt.Sprint(strings.Contains(n.Subject, "Breached"), " ", found[1]))
		}
		sameText(t, "the crossings and the notices by "+name, fmt.Sprint(got), fmt.Sprint(want))
		t.Logf("%s: %d notices, %d repeats, %d attempts refused", name, len(inbox.Notices()), len(inbox.All())-len(inbox.Notices()), inbox.Refused())
		if inbox.Refused() == 0 {
			t.Errorf("the %s receiver was never tried while it was down", name)
		}
	}
	t.Logf("%d kills, %d with updates pending, %d with deliveries pending", kills, inUpdates, inDeliveries)
	if inUpdates == 0 || inDeliveries == 0 {
		t.Error("the kills interrupted nothing")
	}
}

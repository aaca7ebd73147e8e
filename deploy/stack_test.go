package deploy_test

import (
	"encoding/json"
	"fmt"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/common/model"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

var duration = regexp.MustCompile(`\b\d+[smhd]\b`)

// shorten makes every duration half the root of its seconds. That keeps their
// order, and leaves a scrape two seconds while half an hour passes in 21.
func shorten(text string) string {
	return duration.ReplaceAllStringFunc(text, func(written string) string {
		d, _ := model.ParseDuration(written) // The pattern admits nothing else.
		return fmt.Sprintf("%.0fs", math.Sqrt(time.Duration(d).Seconds())/2)
	})
}

// localize copies a file into dir with its durations shortened, and with pairs of
// texts replaced, each of which must be there, so that no address of a deployment is left in.
func localize(t *testing.T, dir, name string, pairs ...string) string {
	t.Helper()
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(string(content), pairs[i]) {
			t.Fatalf("%s has no %q", name, pairs[i])
		}
	}
	path := filepath.Join(dir, filepath.Base(name))
	if err := os.WriteFile(path, []byte(strings.NewReplacer(pairs...).Replace(shorten(string(content)))), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// daemon runs a program until the test ends, on a loopback port that it has bound by the return.
func daemon(t *testing.T, program string, args ...string) (address string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), sharedtest.Program(t, program), append(args, "--web.listen-address=127.0.0.1:0")...)
	logFile := filepath.Join(t.TempDir(), "log")
	log, err := os.Create(logFile)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	command.Stderr = log
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = command.Wait()
		if text, _ := os.ReadFile(logFile); t.Failed() {
			t.Logf("%s said:\n%s", program, text[max(len(text)-2000, 0):])
		}
	})
	eventually(t, program+" listened", func() bool {
		text, _ := os.ReadFile(logFile)
		if match := listening.FindSubmatch(text); match != nil {
			address = string(match[1])
		}
		return address != ""
	})
	return address
}

var listening = regexp.MustCompile(`msg="Listening on".* address=(127\.0\.0\.1:[1-9]\d*)\s`)

var eventually = sharedtest.Eventually

// page is what Alertmanager has posted.
type page struct{ path, status, alert, summary string }

// stack is Prometheus and Alertmanager on the shipped files, with their receivers.
type stack struct {
	t          *testing.T
	prometheus apitest.Client
	tokenFile  string
	mail       *noticetest.Mail
	// mu guards pages.
	mu    sync.Mutex
	pages []page
}

// startStack returns once the service at target has been scraped twice, as rates need.
func startStack(t *testing.T, target, token string) *stack {
	dir := t.TempDir()
	s := &stack{t: t, tokenFile: filepath.Join(dir, "token"), mail: noticetest.StartMailWith(t, "none")}
	s.setToken(token)
	pager := httptest.NewServer(http.HandlerFunc(s.receive))
	t.Cleanup(pager.Close)
	smtp := s.mail.Channel("")
	alertmanager := daemon(t, "prometheus-alertmanager", "--cluster.listen-address=", "--storage.path="+filepath.Join(dir, "alerts"),
		"--config.file="+localize(t, dir, "alertmanager/alertmanager.yml", "http://pager.invalid", pager.URL,
			"mail.invalid:587", net.JoinHostPort(smtp.Host, fmt.Sprint(smtp.Port)), "smtp_require_tls: true", "smtp_require_tls: false"))
	localize(t, dir, "prometheus/rules.yml")
	s.prometheus = apitest.Client{TB: t, URL: "http://" + daemon(t, "prometheus", "--storage.tsdb.path="+filepath.Join(dir, "data"),
		"--rules.alert.resend-delay="+shorten("1m"), "--config.file="+localize(t, dir, "prometheus/prometheus.yml",
			"/run/secrets/sysrisk_read_token", s.tokenFile, "alertmanager:9093", alertmanager, "sysrisk:8080", strings.TrimPrefix(target, "http://")))}
	eventually(t, "Prometheus scraped the service", func() bool {
		reply, _ := s.prometheus.Try("GET", "/api/v1/query?query="+url.QueryEscape("rate(sysrisk_threshold_breached[1m])"), "")
		return strings.Contains(reply.Body, `"threshold"`)
	})
	return s
}

func (s *stack) setToken(token string) {
	if err := os.WriteFile(s.tokenFile, []byte(token+"\n"), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

func (s *stack) receive(_ http.ResponseWriter, r *http.Request) {
	var message struct {
		Status            string
		CommonLabels      struct{ Alertname string }
		CommonAnnotations struct{ Summary string }
	}
	if json.NewDecoder(r.Body).Decode(&message) != nil {
		return // Alertmanager has been stopped.
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pages = append(s.pages, page{r.URL.Path, message.Status, message.CommonLabels.Alertname, message.CommonAnnotations.Summary})
}

func (s *stack) paged() []page {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.pages)
}

// expect does something, and waits for both receivers to get a new message that an
// alert has the status, with the mention. It returns the webhook's.
func (s *stack) expect(t *testing.T, alert, mention, status string, do func()) (found page) {
	t.Helper()
	pages := len(s.paged())
	mails := len(s.mail.Subjects())
	do()
	eventually(t, fmt.Sprint("the webhook heard that ", alert, " is ", status), func() bool {
		newer := s.paged()[pages:]
		at := slices.IndexFunc(newer, func(p page) bool {
			return p.alert == alert && p.status == status && strings.Contains(p.summary, mention)
		})
		if at >= 0 {
			found = newer[at]
		}
		return at >= 0
	})
	eventually(t, fmt.Sprint("a mail said that ", alert, " is ", status), func() bool {
		return slices.ContainsFunc(s.mail.Subjects()[mails:], func(subject string) bool {
			return strings.HasPrefix(subject, "["+strings.ToUpper(status)) && strings.Contains(subject, alert) && strings.Contains(subject, mention)
		})
	})
	return found
}

package feeds_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/service"
)

// reply takes headers as pairs of name and value.
func reply(status int, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

// always outlasts the retries, and those of Go's transport too.
func always(h http.HandlerFunc) []http.HandlerFunc { return slices.Repeat([]http.HandlerFunc{h}, 10) }

func (r rig) untilNextPull(source apitest.Object) time.Duration {
	next, err := time.Parse(time.RFC3339, source.Text("next_pull_at"))
	r.equal(err, nil)
	return time.Until(next).Round(time.Minute)
}

func TestRetries(t *testing.T) {
	r := newRig(t, "", 0)
	r.mock.Publish("A", "D", longAgo, week)
	r.mock.Script(reply(500, ""), reply(423, ""), reply(429, "", "Retry-After", "1"))
	r.equal(r.untilNextPull(r.declare("a", `{"provider": "fred", "code": "A"}`)), time.Hour)
	requests := r.mock.Requests()
	r.equal([]any{len(requests), requests[3].At.Sub(requests[2].At) >= time.Second}, []any{4, true})

	for _, pause := range []time.Duration{time.Minute, 2 * time.Minute, 4 * time.Minute} {
		r.mock.Script(always(reply(503, ""))...)
		r.equal(r.untilNextPull(r.pull("a", "503")), pause)
	}
	r.mock.Script()
	r.equal(r.pull("a")["last_error"], "FRED: 503 Service Unavailable")

	r.mock.Requests()
	r.mock.Script(reply(429, "", "Retry-After", time.Now().Add(2*time.Hour).UTC().Format(http.TimeFormat)))
	r.equal(r.untilNextPull(r.pull("a", "429")), 2*time.Hour)
	r.equal(r.untilNextPull(r.declare("b", `{"provider": "fred", "code": "B"}`, "asked for a pause")), 2*time.Hour)
	r.equal(len(r.mock.Requests()), 1)
}

func TestBadRepliesStoreNothing(t *testing.T) {
	r := newRig(t, feedtest.Key, 30)
	long := values{}
	for day := longAgo - 40; day < longAgo; day++ {
		long[day.String()] = "1"
	}
	r.mock.Publish("A", "D", longAgo, long)
	r.mock.Publish(ciss, "D", longAgo, long)
	r.declare("fred", `{"provider": "fred", "code": "A"}`)
	r.declare("ecb", `{"provider": "ecb", "code": "`+ciss+`"}`)
	rows := r.sql(countRows)
	r.mock.Publish("A", "D", longAgo+1, values{(longAgo - 40).String(): "2"})

	var bomb bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&bomb, gzip.BestSpeed)
	_, _ = packer.Write(make([]byte, 65<<20))
	packer.Close()
	const header = "KEY,TIME_PERIOD,OBS_VALUE\n"
	for _, c := range []struct {
		source, want string
		script       []http.HandlerFunc
	}{
		{"fred", "500", append([]http.HandlerFunc{nil, nil}, always(reply(500, ""))...)},
		{"fred", "between two pages", []http.HandlerFunc{nil, nil, reply(200, `{"count": 41}`)}},
		{"fred", "30 rows in place of 40", []http.HandlerFunc{nil, nil, reply(200, `{"count": 40}`)}},
		{"fred", "no values", []http.HandlerFunc{nil, reply(200, `{"count": 0, "observations": []}`)}},
		{"fred", "not a number", []http.HandlerFunc{nil, reply(200, `{"count": 1, "observations": [{"date": "2020-01-01", "value": "1,5"}]}`)}},
		{"fred", "not FRED's JSON", always(reply(200, "<html>"))},
		{"ecb", "no values", always(reply(200, ""))},
		{"ecb", "no values", always(reply(200, header))},
		{"ecb", "not the Data Portal's", always(reply(200, "<html>\n2020-01-01,1\n"))},
		{"ecb", "EXR.D.X", always(reply(200, header+"EXR.D.X,2020-01-01,1\n"))},
		{"ecb", "lacks 39 of the 40", always(reply(200, header+ciss+",2020-05-29,1\n"))},
		{"ecb", "cut short", always(reply(200, header, "Content-Length", "1000"))},
		{"ecb", "larger than 64 MiB", always(reply(200, bomb.String(), "Content-Encoding", "gzip"))},
	} {
		r.mock.Script(c.script...)
		r.equal(r.pull(c.source, c.want)["newest_observation_date"], longAgo-1)
	}
	r.equal(r.sql(countRows), rows)
}

func TestTheKeyShowsNowhere(t *testing.T) {
	t.Parallel()
	mock, elsewhere := feedtest.Start(t, 100), feedtest.Start(t, 100)
	var log bytes.Buffer
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	r := rig{apitest.StartWith(t, service.Config{Providers: mock.Config(feedtest.Key), Logger: logger}), mock}
	mock.Publish("A", "D", longAgo, week)
	redirect := func(to string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) { reply(302, "", "Location", to+r.RequestURI)(w, r) }
	}
	mock.Script(redirect(mock.URL))
	seen := fmt.Sprint(r.declare("a", `{"provider": "fred", "code": "A"}`))
	for want, handler := range map[string]http.HandlerFunc{
		"another host":     redirect(elsewhere.URL),
		"Location":         redirect("http://%zz"),
		"EOF":              func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
		"the key [key] is": reply(400, `{"error_message": "the key `+feedtest.Key+` is\u0000 wrong"}`),
		"frequency":        reply(200, `{"seriess": [{"frequency_short": "`+feedtest.Key+`"}]}`),
	} {
		mock.Script(always(handler)...)
		seen += fmt.Sprint(r.pull("a", want)) + r.sql(`SELECT s::text FROM sources s`)
	}
	seen += r.Text("GET", "/metrics", "") + r.CSV("/v1/sources") + r.sql(`SELECT string_agg(j::text, '') FROM river_job j`)
	r.Stop()
	r.equal([]any{strings.Count(log.String(), "pull failed"), len(elsewhere.Requests())}, []any{5, 0})
	if seen += log.String(); strings.Contains(seen, "secretkey") {
		t.Errorf("the key is in %s", seen)
	}
}

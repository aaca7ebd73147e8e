package api_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func equal(t *testing.T, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("\n got %v\nwant %v", got, want)
	}
}

// pick gives some fields of each row, for comparing.
func pick(rows []apitest.Object, fields ...string) string {
	var lines []string
	for _, row := range rows {
		var values []string
		for _, field := range fields {
			values = append(values, fmt.Sprint(row[field]))
		}
		lines = append(lines, strings.Join(values, " "))
	}
	return strings.Join(lines, ", ")
}

func fields(object apitest.Object, names ...string) string {
	return pick([]apitest.Object{object}, names...)
}

const trackX = `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x"}],
	"thresholds": [{"name": "high", "indicator": "x", "above": 5}]}`

func TestPollersGetETagsAndCompression(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	file := "date,x\n"
	for day := range 28 * 4 {
		file += fmt.Sprintf("2020-%02d-%02d,%d\n", 1+day/28, 1+day%28, day)
	}
	s.Upload(file)
	s.Put("m", trackX, "ready")
	paths := []string{"/v1/series", "/v1/series/x/observations", "/v1/monitors", "/v1/monitors/m", "/v1/monitors/m/latest", "/v1/monitors/m/indicators"}
	etags := map[string]string{}
	for _, path := range paths {
		etags[path] = s.Do("GET", path, "").Header.Get("ETag")
		for _, encoding := range []string{"gzip", "identity"} { // One is cached by now, and one is not.
			reply := s.Do("GET", path, "", "If-None-Match", etags[path], "Accept-Encoding", encoding)
			equal(t, []any{path, reply.Status, reply.Body}, []any{path, 304, ""})
		}
	}
	s.Upload("date,x\n2020-05-01,0\n")
	for _, path := range paths {
		equal(t, []any{path, s.Do("GET", path, "", "If-None-Match", etags[path]).Status}, []any{path, 200})
	}

	for range 2 {
		plain := s.Do("GET", paths[5], "", "Accept-Encoding", "identity")
		unzipped, err := gzip.NewReader(strings.NewReader(s.Do("GET", paths[5], "", "Accept-Encoding", "gzip").Body))
		if err != nil {
			t.Fatal(err)
		}
		text, _ := io.ReadAll(unzipped)
		equal(t, string(text), plain.Body)
		equal(t, plain.Header.Get("Content-Type"), "application/json")
	}
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x\n2020-01-02,1\n2020-01-03,7.5\n")
	s.Put("m", trackX, "ready")
	s.Put("study", strings.Replace(trackX, "{", `{"through": "2020-01-02", `, 1), "ready")
	s.Get("/v1/monitors/m/latest")
	s.Get("/v1/monitors/m/latest")
	own, other := s.Text("GET", "/metrics", ""), s.Replica().Text("GET", "/metrics", "")
	for _, line := range []string{
		`sysrisk_indicator{indicator="x",monitor="m"} 7.5`,
		`sysrisk_threshold{monitor="m",threshold="high"} 5`,
		`sysrisk_threshold_breached{monitor="m",threshold="high"} 1`,
		`sysrisk_indicator_date_timestamp_seconds{monitor="m"} 1.5780096e+09`,
		`sysrisk_monitor_status{monitor="m",status="ready"} 1`,
		`sysrisk_monitor_bounded{monitor="m"} 0`,
		`sysrisk_monitor_bounded{monitor="study"} 1`,
		`sysrisk_database_up 1`,
	} {
		if !strings.Contains(own, line+"\n") || !strings.Contains(other, line+"\n") {
			t.Errorf("a replica lacks %s", line)
		}
	}
	if line := `sysrisk_http_requests_total{code="200",method="GET",route="/v1/monitors/{id}/latest"} 2`; !strings.Contains(own, line) {
		t.Errorf("no %s", line)
	}
	problems, err := promlint.New(strings.NewReader(own)).Lint()
	equal(t, []any{problems, err}, "[[] <nil>]")
}

func TestOpenAPIAndProblems(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	document := s.Get("/openapi.json")
	for _, path := range []string{"/v1/observations", "/v1/series/{id}/observations", "/v1/monitors/{id}/correlations", "/readyz"} {
		if document.Object("paths")[path] == nil {
			t.Errorf("%s is not documented", path)
		}
	}
	for schema, field := range map[string]string{"CissDefinition": "thresholds", "Receipt": "inserted", "LatestTable": "age_days"} {
		if document.Object("components").Object("schemas").Object(schema).Object("properties")[field] == nil {
			t.Errorf("%s.%s is not documented", schema, field)
		}
	}
	equal(t, s.Get("/healthz"), "map[status:ok]")
	equal(t, s.Get("/readyz"), "map[status:ok]")
	s.Refused(404, "GET", "/v1/nothing", "", "/openapi.json")
	s.Refused(405, "POST", "/v1/series", "", "GET")
	s.Refused(404, "GET", "/v1/series/%00/observations", "", "no series")
	s.Refused(404, "GET", "/v1/monitors/%ff/latest", "", "no monitor")
	s.Refused(422, "GET", "/v1/series/x/observations?asof=2020-01-01", "", "asof", "as_of")
	s.Refused(422, "GET", "/v1/series/x/observations?from=soon", "", "from", "soon")
	s.Refused(422, "GET", "/v1/series?format=xml", "", "format", "csv")
}

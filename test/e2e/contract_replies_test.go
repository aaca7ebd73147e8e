//go:build unix

package e2e

import (
	"encoding/csv"
	"encoding/json"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/apitest/openapitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
)

const monitorRoute = "/v1/monitors/{id}/"

// viewQueries has, for a view that needs parameters or changes its columns with
// them, the queries to ask.
var viewQueries = map[string][]string{
	"correlation-history": {"first=equity&second=spread"},
	"news":                {"", "by=series"},
	"what-if":             {"shocks=sentiment:1"},
	"backtest":            {"", "sample=in", "corrected=false"},
	"horse-race":          {"sample=in", "sample=out"},
}

// labelColumns say what a row is, so callers pick rows by their values.
var labelColumns = []string{"equation", "term", "cause", "partition"}

// addViews asks each monitor for each view, since OpenAPI has neither the columns
// that definitions name nor the parameters that each kind takes.
func (c contract) addViews(t *testing.T, server *apitest.Client, document *openAPI) {
	schemas := openapitest.Load(server)
	for _, m := range server.Rows("/v1/monitors") {
		for route, operations := range document.Paths {
			view, isView := strings.CutPrefix(route, monitorRoute)
			op, readable := operations["get"]
			if !isView || !readable {
				continue
			}
			queries := viewQueries[view]
			if queries == nil {
				queries = []string{""}
			}
			for _, query := range queries {
				subject := strings.TrimSuffix("view "+m.Text("id")+" "+view+"?"+query, "?")
				address := "/v1/monitors/" + m.Text("id") + "/" + view + "?" + query
				if reply := server.Do("GET", address, ""); reply.Status == http.StatusOK {
					schemas.Check(t, route, reply.Body)
					c.addJSON(t, subject, reply.Body)
					c.addView(t, server, subject, address, op)
				}
			}
		}
	}
}

func (c contract) addView(t *testing.T, server *apitest.Client, subject, address string, op operation) {
	header, err := csv.NewReader(strings.NewReader(server.CSV(address))).Read()
	if err != nil {
		t.Fatalf("%s: %v", address, err)
	}
	c.add(subject+" csv", header...)
	for _, parameter := range op.Parameters {
		// An empty value stands for the default, and an unknown name is refused.
		if parameter.In == "query" && server.Do("GET", address+"&"+url.QueryEscape(parameter.Name)+"=", "").Status == http.StatusOK {
			c.add(subject+" query", parameter.Name)
		}
	}
}

func (c contract) addJSON(t *testing.T, subject, text string) {
	var value any
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%s: %v", subject, err)
	}
	c.addFields(subject+" json", value)
}

func (c contract) addFields(subject string, value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			c.addFields(subject+"[]", item)
		}
	case map[string]any:
		for name, field := range value {
			c.add(subject, name)
			c.addFields(subject+"."+name, field)
			if label, isText := field.(string); isText && slices.Contains(labelColumns, name) {
				c.add(subject+"."+name, "="+label)
			}
		}
	}
}

// addSample loads the sample, and notes what OpenAPI leaves open in the other routes.
func (c contract) addSample(t *testing.T, server *apitest.Client, mock *feedtest.Mock) {
	loadSample(t, server, mock)
	for _, address := range []string{
		"/healthz", "/readyz", "/v1/audit", "/v1/sources", "/v1/series", "/v1/series/gdp/observations", "/v1/series/gdp/revisions",
	} {
		c.addJSON(t, "reply "+address, server.Text("GET", address, ""))
	}
	for _, row := range server.Rows("/v1/audit") {
		c.add("reply /v1/audit json.data[].action", "="+row.Text("action"))
	}
	for _, row := range server.Rows("/v1/templates") {
		c.add("reply /v1/templates json.data[].id", "="+row.Text("id"))
	}
}

// addPages notes the routes that OpenAPI leaves out.
func (c contract) addPages(server *apitest.Client) {
	for _, address := range []string{"/", "/docs", "/openapi.json", "/openapi.yaml", "/openapi-3.0.json", "/openapi-3.0.yaml"} {
		if server.Do("GET", address, "").Status == http.StatusOK {
			c.add("route "+address+" GET", "200")
		}
	}
}

var (
	metricType   = regexp.MustCompile(`(?m)^# TYPE (sysrisk_\w+) (\w+)$`)
	metricSample = regexp.MustCompile(`(?m)^(sysrisk_\w+)(\{.*\})? `)
	metricLabel  = regexp.MustCompile(`(\w+)="([^"]*)"`)
)

// addMetrics scrapes while a pull is held up, as only then is there a job to count.
func (c contract) addMetrics(server *apitest.Client, mock *feedtest.Mock) {
	scraped := make(chan struct{})
	defer close(scraped)
	mock.Script(func(http.ResponseWriter, *http.Request) { <-scraped })
	server.Text("POST", "/v1/sources/source/pull", "")
	text := server.Text("GET", "/metrics", "")

	for _, match := range metricType.FindAllStringSubmatch(text, -1) {
		c.add("metric "+match[1], match[2])
	}
	for _, match := range metricSample.FindAllStringSubmatch(text, -1) {
		c.add("metric " + match[1])
		for _, label := range metricLabel.FindAllStringSubmatch(match[2], -1) {
			c.add("metric "+match[1], "{"+label[1]+"}")
			if match[1] == "sysrisk_database_connections" || label[1] == "status" {
				c.add("metric "+match[1], "{"+label[1]+"="+label[2]+"}")
			}
		}
	}
}

// checkSampleIsComplete keeps a new kind or view from being released unrecorded.
func checkSampleIsComplete(t *testing.T, server *apitest.Client, document *openAPI, offered contract) {
	monitors := server.Rows("/v1/monitors")
	for kind := range document.Paths["/v1/monitors/{id}"]["put"].RequestBody.Content["application/json"].Schema.Discriminator.Mapping {
		if !slices.ContainsFunc(monitors, func(m apitest.Object) bool { return m["kind"] == kind }) {
			t.Errorf("%s has no monitor of the kind %s", sampleMonitors, kind)
		}
	}
	text := offered.String()
	for route, operations := range document.Paths {
		view, isView := strings.CutPrefix(route, monitorRoute)
		_, readable := operations["get"]
		if isView && readable && !regexp.MustCompile(`(?m)^view \S+ `+view+`(\?\S+)? csv`).MatchString(text) {
			t.Errorf("no monitor in %s answers %s: add one, or add to viewQueries", sampleMonitors, route)
		}
	}
}

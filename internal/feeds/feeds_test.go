package feeds_test

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

type values = feedtest.Values

const ciss = "CISS.D.U2.Z0Z.4F.EC.SS_CIN.IDX"

var (
	longAgo = series.NewDate(2020, 6, 1)
	week    = values{"2020-01-06": "1.5", "2020-01-07": "1.6", "2020-01-08": "1.7", "2020-01-09": "1.8"}
)

// rig is a service whose providers are a mock.
type rig struct {
	*apitest.Server
	mock *feedtest.Mock
}

func newRig(t *testing.T, key string, pageSize int) rig {
	t.Parallel()
	mock := feedtest.Start(t, pageSize)
	return rig{apitest.StartWith(t, service.Config{Providers: mock.Config(key)}), mock}
}

func (r rig) equal(got, want any) {
	r.TB.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		r.TB.Errorf("\n got %v\nwant %v", got, want)
	}
}

// declare puts a source, which must end as expect says.
func (r rig) declare(id, definition string, failure ...string) apitest.Object {
	r.TB.Helper()
	return r.expect(r.JSON("PUT", "/v1/sources/"+id+"?wait=true", definition), failure)
}

func (r rig) pull(id string, failure ...string) apitest.Object {
	r.TB.Helper()
	return r.expect(r.JSON("POST", "/v1/sources/"+id+"/pull?wait=true", ""), failure)
}

// expect wants a source ready, or failed with an error that has the given text.
func (r rig) expect(source apitest.Object, failure []string) apitest.Object {
	r.TB.Helper()
	if failure == nil && source["status"] != "ready" || failure != nil && (source["status"] != "failed" || !strings.Contains(source.Text("last_error"), failure[0])) {
		r.TB.Errorf("want the failure %q, got %s: %s", failure, source["status"], source["last_error"])
	}
	return source
}

// stored lists a series' dates and values.
func (r rig) stored(id string, params ...string) string {
	r.TB.Helper()
	return strings.Join(strings.Fields(r.CSV("/v1/series/" + id + "/observations?" + strings.Join(params, "&")))[1:], " ")
}

// sql runs a statement that gives one text.
func (r rig) sql(statement string) (result string) {
	r.TB.Helper()
	conn, err := pgx.Connect(r.TB.Context(), r.DatabaseURL)
	if err == nil {
		defer conn.Close(r.TB.Context())
		err = conn.QueryRow(r.TB.Context(), statement).Scan(&result)
	}
	if err != nil {
		r.TB.Fatal(err)
	}
	return result
}

// schedule brings the only source's next pull forward, and waits for its end.
func (r rig) schedule() {
	r.sql(`UPDATE sources SET due_at = now() RETURNING id`)
	sharedtest.Eventually(r.TB, "the pull ended", func() bool { return r.sql(`SELECT (due_at > now())::text FROM sources`) == "true" })
}

const countRows = `SELECT ((SELECT count(*) FROM observations) + (SELECT count(*) FROM uploads) +
	(SELECT count(*) FROM confirmations) + (SELECT count(*) FROM monitor_revisions))::text`

func TestPullsFollowRevisionsAndDeletions(t *testing.T) {
	for name, c := range map[string]struct{ key, provider, code, missing, title string }{
		"FRED with a key": {feedtest.Key, "fred", "DGS10", ".", "Title of DGS10"},
		"FRED without":    {"", "fred", "DGS10", ".", ""},
		"ECB":             {"", "ecb", ciss, "NaN", "Title, of the ECB"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, c.key, 2)
			r.mock.Publish(c.code, "D", longAgo, week)
			r.mock.Publish(c.code, "D", longAgo, values{"2020-01-10": c.missing, "2020-01-03": "9"})
			r.Put("m", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "x"}]}`, "waiting")
			source := r.declare("s", fmt.Sprintf(`{"provider": %q, "code": %q, "series": "x", "from": "2020-01-06"}`, c.provider, c.code))
			r.equal([]any{source["newest_observation_date"], source["every"], r.Get("/v1/series/x")["title"]}, []any{"2020-01-09", "1h", c.title})
			first, then := r.stored("x"), time.Now().UTC().Format(time.RFC3339Nano)
			r.equal(first, "2020-01-06,1.5 2020-01-07,1.6 2020-01-08,1.7 2020-01-09,1.8")
			r.equal(r.Get("/v1/monitors/m/latest").Object("data")["x"], 1.8)

			rows := r.sql(countRows)
			r.equal(r.pull("s")["last_success_at"] != source["last_success_at"], true)
			r.equal(r.sql(countRows), rows)

			r.Upload("date,x\n2020-01-10,2\n")
			r.mock.Publish(c.code, "D", longAgo+1, values{"2020-01-07": "1.65", "2020-01-08": c.missing, "2020-01-09": ""})
			r.equal(r.pull("s")["newest_observation_date"], "2020-01-07")
			r.equal(r.stored("x"), "2020-01-06,1.5 2020-01-07,1.65 2020-01-10,2")
			r.equal(r.stored("x", "as_of="+then), first)

			r.mock.Publish(c.code, "D", longAgo+2, values{"2020-01-13": "190"})
			r.equal(strings.Contains(fmt.Sprint(r.pull("s")["warnings"]), "190 on 2020-01-13 is far outside"), true)

			// FRED keeps only ten years of some series, while the ECB means it.
			r.mock.Publish(c.code, "D", longAgo+3, values{"2020-01-06": ""})
			r.pull("s")
			r.equal(strings.Contains(r.stored("x"), "2020-01-06"), c.provider == "fred")
		})
	}
}

func TestPeriods(t *testing.T) {
	r := newRig(t, feedtest.Key, 100)
	for frequency, c := range map[string][2]string{
		"A": {"2013", "2013-01-01"}, "H": {"2013-S2", "2013-07-01"}, "Q": {"2013-Q2", "2013-04-01"},
		"M": {"2013-02", "2013-02-01"}, "W": {"2013-W01", "2012-12-31"}, "B": {"2013-01-02", "2013-01-02"},
	} {
		code := "FM." + frequency + ".U2._Z"
		r.mock.Publish(code, frequency, longAgo, values{c[0]: "1.234"})
		r.declare(frequency, `{"provider": "ecb", "code": "`+code+`"}`)
		r.equal(r.stored(code), c[1]+",1.234")
	}
	r.mock.Publish("NFCI", "W", longAgo, values{"2020-01-03": "-0.5"})
	r.declare("nfci", `{"provider": "fred", "code": "NFCI"}`)
	r.equal(r.stored("NFCI"), "2019-12-30,-0.5")

	r.Upload("date,x\n2020Q1,1\n")
	r.declare("nfci", `{"provider": "fred", "code": "NFCI", "series": "x"}`, "stored as quarterly")
}

func TestVintages(t *testing.T) {
	r := newRig(t, feedtest.Key, 2)
	r.mock.Publish("GDP", "Q", series.NewDate(2020, 1, 30), values{"2019-07-01": "100", "2019-10-01": "101"})
	r.declare("gdp", `{"provider": "fred", "code": "GDP"}`)
	r.mock.Publish("GDP", "Q", series.NewDate(2020, 2, 27), values{"2019-10-01": "102"})
	r.mock.Publish("GDP", "Q", series.NewDate(2020, 4, 29), values{"2019-07-01": "", "2020-01-01": "99"})
	r.declare("gdp", `{"provider": "fred", "code": "GDP", "vintages": true}`)
	r.mock.Publish("GDP", "Q", series.NewDate(2020, 5, 28), values{"2019-07-01": "100", "2019-10-01": ".", "2020-01-01": "98"})
	r.pull("gdp")
	rows := r.sql(countRows)
	r.pull("gdp")
	r.equal(r.sql(countRows), rows)
	for range 2 {
		for asOf, want := range map[string]string{
			"2020-01-29": "",
			"2020-02-26": "2019-07-01,100 2019-10-01,101",
			"2020-02-27": "2019-07-01,100 2019-10-01,102",
			"2020-04-29": "2019-10-01,102 2020-01-01,99",
			"2020-05-28": "2019-07-01,100 2020-01-01,98",
			"":           "2019-07-01,100 2020-01-01,98",
		} {
			r.equal(asOf+r.stored("GDP", "as_of="+asOf), asOf+want)
		}
		r.Text("DELETE", "/v1/series/GDP", "")
		r.pull("gdp")
	}
}

func TestSplitRangesAreNoRevisions(t *testing.T) {
	if testing.Short() {
		t.Skip("stores 2,100 vintages")
	}
	r := newRig(t, feedtest.Key, 1000)
	const vintages = 2100
	first := series.NewDate(2010, 1, 1)
	for day := first; day < first+vintages; day++ {
		r.mock.Publish("DFF", "D", day+1, values{day.String(): "1"})
	}
	r.declare("dff", `{"provider": "fred", "code": "DFF", "vintages": true}`)
	r.equal(r.sql(`SELECT count(*) || ' ' || count(*) FILTER (WHERE (vintage AT TIME ZONE 'UTC')::date = date + 1 AND value = 1) FROM observations`), "2100 2100")
}

func TestScheduleAsksTheECBForNewsFirst(t *testing.T) {
	r := newRig(t, "", 0)
	r.mock.Publish(ciss, "D", longAgo, week)
	r.declare("s", `{"provider": "ecb", "code": "`+ciss+`"}`)
	asked := func() (news []bool) {
		r.mock.Requests()
		r.schedule()
		for _, request := range r.mock.Requests() {
			news = append(news, request.Query().Has("updatedAfter"))
		}
		return news
	}
	for _, noNews := range []http.HandlerFunc{nil, reply(304, ""), reply(200, "")} {
		r.mock.Script(noNews)
		r.equal(asked(), []bool{true})
		r.expect(r.Get("/v1/sources/s"), nil)
	}
	r.mock.Publish(ciss, "D", series.DateOf(time.Now().UTC())+1, values{"2020-01-07": ""})
	r.equal(asked(), []bool{true, false})
	r.equal(r.stored(ciss), "2020-01-06,1.5 2020-01-08,1.7 2020-01-09,1.8")

	// A key that has gone looks like no news, but for no longer than a day.
	r.sql(`UPDATE sources SET read_at = read_at - interval '1 day' RETURNING id`)
	r.mock.Script(reply(404, ""))
	r.equal(asked(), []bool{false})
	r.expect(r.Get("/v1/sources/s"), []string{"404"})
}

func TestReplicasShareTheWorkAndThePace(t *testing.T) {
	t.Parallel()
	mock := feedtest.Start(t, 0)
	config := mock.Config("")
	config.Gap = 100 * time.Millisecond
	r := rig{apitest.StartWith(t, service.Config{Providers: config}), mock}
	other := rig{r.Replica(), mock}
	mock.Publish("A", "D", longAgo, week)
	started := time.Now()
	var declaring sync.WaitGroup
	for i := range 12 {
		declaring.Go(func() {
			[]rig{r, other}[i%2].declare(fmt.Sprint("s", i/2), fmt.Sprintf(`{"provider": "fred", "code": "A", "series": "x%d"}`, i/2))
		})
	}
	declaring.Wait()
	requests := mock.Requests()
	r.equal(len(requests), 6)
	r.equal(requests[5].At.Sub(started) >= 5*config.Gap, true)

	r.declare("wrong", `{"provider": "fred", "code": "B"}`, "404")
	ofSources := func(r rig) (lines []string) {
		for line := range strings.Lines(r.Text("GET", "/metrics", "")) {
			if strings.HasPrefix(line, "sysrisk_source_") {
				lines = append(lines, line)
			}
		}
		return lines
	}
	r.equal(ofSources(r), ofSources(other))
	for _, want := range []string{
		`sysrisk_source_failed{source="s0"} 0`, `sysrisk_source_failed{source="wrong"} 1`,
		`sysrisk_source_newest_observation_timestamp_seconds{source="s0"} 1.578528e+09`, `sysrisk_source_last_success_timestamp_seconds{source="s0"}`,
	} {
		r.equal([]any{want, strings.Contains(fmt.Sprint(ofSources(r)), want)}, []any{want, true})
	}
}

func TestAChangeVoidsThePullUnderWay(t *testing.T) {
	r := newRig(t, "", 0)
	r.mock.Publish("B", "D", longAgo, week)
	asked, changed := make(chan bool), make(chan bool)
	r.mock.Script(func(w http.ResponseWriter, _ *http.Request) {
		close(asked)
		<-changed
		fmt.Fprint(w, "observation_date,A\n2019-01-02,7\n")
	})
	r.equal(r.JSON("PUT", "/v1/sources/s", `{"provider": "fred", "code": "A", "series": "x"}`)["status"], "running")
	<-asked
	r.Text("PUT", "/v1/sources/s", `{"provider": "fred", "code": "B", "series": "x"}`)
	close(changed)
	r.pull("s")
	r.equal(r.stored("x"), "2020-01-06,1.5 2020-01-07,1.6 2020-01-08,1.7 2020-01-09,1.8")
}

func TestDeclaring(t *testing.T) {
	r := newRig(t, "", 0)
	r.mock.Publish("A", "D", longAgo, week)
	const a = `{"provider": "fred", "code": "A"}`
	r.equal(r.Do("PUT", "/v1/sources/a?wait=true", a, "Content-Type", "application/x-www-form-urlencoded").Status, 201)
	r.equal(r.declare("a", `{"provider": "fred", "code": "A", "every": "90m"}`)["every"], "1h30m")
	r.equal(len(r.mock.Requests()), 1)
	r.declare("b", `{"provider": "fred", "code": "A", "series": "b"}`)
	r.Refused(409, "PUT", "/v1/sources/b", a, "another source")
	r.Refused(409, "PUT", "/v1/sources/c", a, "another source")
	for body, mention := range map[string]string{
		`{"provider": "wto", "code": "A"}`:                    "provider",
		`{"provider": "fred", "code": "A,B"}`:                 "one id",
		`{"provider": "ecb", "code": "EXR.D..EUR.SP00.A"}`:    "one ECB series",
		`{"provider": "ecb", "code": "EXR.D/../x.y"}`:         "one ECB series",
		`{"provider": "fred", "code": "C", "url": "x"}`:       "url",
		`{"provider": "fred", "code": "C", "every": "1s"}`:    "every",
		`{"provider": "fred", "code": "C", "from": "soon"}`:   "from",
		`{"provider": "fred", "code": "C", "series": " "}`:    "series",
		`{"provider": "fred", "code": "C", "vintages": true}`: "SYSRISK_FRED_API_KEY",
	} {
		r.Refused(422, "PUT", "/v1/sources/c", body, mention)
	}
	r.Refused(422, "PUT", "/v1/sources/a%20b", a, "source's id")
	r.Text("DELETE", "/v1/sources/a", "")
	r.Refused(404, "POST", "/v1/sources/a/pull", "", "no source")
	r.Refused(404, "GET", "/v1/sources/%00", "", "no source")
	r.equal([]any{len(r.Rows("/v1/sources")), r.Get("/v1/series/A")["count"]}, []any{1, 4})

	rig{Server: apitest.Start(t)}.declare("a", a, "set --fred-csv-url")
}

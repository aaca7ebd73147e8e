package feeds_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const gap = "WS_CREDIT_GAP/Q.US.P.A.C"

func definition(provider, code string) string {
	return fmt.Sprintf(`{"provider": %q, "code": %q}`, provider, code)
}

func TestEveryProviderOfSDMX(t *testing.T) {
	r := newRig(t, "", 0)
	for _, c := range []struct{ provider, code, id, old, first, second, secondDay, about, unknown string }{
		{"bis", gap, "WS_CREDIT_GAP.Q.US.P.A.C", "2017-Q1", "2019-Q1", "2019-Q2", "2019-04-01", "quarterly|Title, of the BIS|770", "It says: No data for data query"},
		{"eurostat", "prc_hicp_manr/M.RCH_A.CP00.ES", "prc_hicp_manr.M.RCH_A.CP00.ES", "2017-01", "2019-01", "2019-02", "2019-02-01", "monthly||RCH_A", "It says: ERR_NOT_FOUND_2"},
		{"oecd", "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/DEU.A.IRLT.PA._Z._Z._Z._Z.N", "DF_FINMARK.DEU.A.IRLT.PA._Z._Z._Z._Z.N", "2017", "2019", "2020", "2020-01-01", "annual||PA", "It says: NoResultsFound"},
		{"imf", "IMF.STA,CPI/USA.CPI._T.IX.M", "CPI.USA.CPI._T.IX.M", "2017-M01", "2019-M01", "2019-M02", "2019-02-01", "monthly||", "no values"},
	} {
		r.mock.Publish(c.code, "", longAgo, values{c.old: "9", c.first: "1.234", c.second: "-2"})
		source := r.declare(c.provider, fmt.Sprintf(`{"provider": %q, "code": %q, "from": "2019-01-01"}`, c.provider, c.code))
		r.equal([]any{source["series"], source["every"], r.stored(c.id)}, []any{c.id, "6h", "2019-01-01,1.234 " + c.secondDay + ",-2"})
		stored := r.Get("/v1/series/" + c.id)
		r.equal(fmt.Sprint(stored["frequency"], "|", stored["title"], "|", stored["units"]), c.about)

		r.mock.Publish(c.code, "", longAgo+1, values{c.first: "1.5", c.second: "NaN"})
		r.pull(c.provider)
		r.equal(r.stored(c.id), "2019-01-01,1.5")
		r.declare("unknown", definition(c.provider, c.code+"X"), c.unknown)
	}
}

func TestOnlyTheSeriesAskedForIsStored(t *testing.T) {
	r := newRig(t, "", 0)
	const header = "FREQ,BORROWERS_CTY,TC_BORROWERS,TC_LENDERS,CG_DTYPE,TIME_PERIOD,OBS_VALUE\n"
	r.declare("a", definition("bis", "WS_CREDIT_GAP/Q.US.P.A"), "404")
	for body, want := range map[string]string{
		header + "Q,US,P,A,B,2019-Q1,1\nQ,US,P,A,C,2019-Q2,2\n": `"B" and "C" for CG_DTYPE: give the whole key`,
		header + "Q,GB,P,A,C,2019-Q1,1\n":                       `"Q.GB.P.A"`,
		header + "Q,US,P,A,C,2019-Q1,1\nQ,US,P,A,C,2019":        "could not be read",
		header + "Q,US,P,A,C,2019-Q1,abc\n":                     "not a finite number",
		`<Data><Obs OBS_VALUE="1"/>Queued</Data>`:               "not the BIS's CSV: check --bis-url. It says: Queued",
	} {
		r.mock.Script(reply(200, body))
		r.pull("a", want)
	}
	r.equal(len(r.Rows("/v1/series")), 0)
	for _, code := range []string{"WS_TC", "WS_TC/Q..P", "WS_TC/Q.US+GB.P", "../Q.US", "WS_TC/Q.US/../x.y", "WS_TC/Q.US?x=1"} {
		r.Refused(422, "PUT", "/v1/sources/b", definition("bis", code), gap)
	}
	rig{Server: apitest.Start(t)}.declare("a", definition("bis", gap), "set --bis-url")
}

func TestErrorsKeepTheProvidersWords(t *testing.T) {
	r := newRig(t, feedtest.Key, 100)
	r.declare("a", definition("fred", "A"), "The series does not exist")
	for body, want := range map[string]string{
		"Too many requests\r\nfrom this address":                                                      "Too many requests from this address",
		`{"errors": [{"code": 150, "title": "Bad key"}]}`:                                             "Bad key",
		"<html><style>p {}</style><script>x()</script><h1>Denied</h1>to A &amp; B</html>":             "Denied to A & B",
		"<html>" + strings.Repeat("x", 468) + " " + feedtest.Key + " is the key, past the cut</html>": strings.Repeat("x", 468) + " [key] is the key",
	} {
		r.mock.Script(reply(403, body))
		r.equal(r.pull("a", "403")["last_error"], fmt.Sprintf("%.500s", "FRED: 403 Forbidden: "+want))
	}
}

func TestUserAgent(t *testing.T) {
	t.Parallel()
	for setting, want := range map[string]string{"": "Go-http-client/1.1", "Bank of Aland/1.0": "Bank of Aland/1.0"} {
		mock := feedtest.Start(t, 0)
		config := mock.Config("")
		config.UserAgent = setting
		r := rig{apitest.StartWith(t, service.Config{Providers: config}), mock}
		r.declare("a", definition("fred", "A"), "404")
		r.equal(mock.Requests()[0].Header.Get("User-Agent"), want)
	}
}

func hang(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

// silentRig has FRED on a mock of its own.
func silentRig(t *testing.T, silence time.Duration) (r rig, fred *feedtest.Mock) {
	t.Parallel()
	mock := feedtest.Start(t, 0)
	fred = feedtest.Start(t, 0)
	fred.Publish("A", "D", longAgo, week)
	config := mock.Config("")
	config.FREDCSV = fred.URL
	config.Silence = silence
	return rig{apitest.StartWith(t, service.Config{Providers: config}), mock}, fred
}

func (r rig) declareMany(count int) {
	for i := range count {
		r.Text("PUT", fmt.Sprint("/v1/sources/s", i), fmt.Sprintf(`{"provider": "fred", "code": "A", "series": "x%d"}`, i))
	}
}

func TestASilentProviderHoldsUpNoOther(t *testing.T) {
	r, fred := silentRig(t, time.Hour)
	ended := make(chan bool)
	defer close(ended)
	fred.Script(always(func(http.ResponseWriter, *http.Request) { <-ended })...)
	r.declareMany(8)
	r.mock.Publish(ciss, "D", longAgo, week)
	r.declare("ecb", definition("ecb", ciss))
	r.equal(r.Get("/v1/sources/s0")["status"], "running")
}

func TestAllSourcesOfASilentProviderFailTogether(t *testing.T) {
	r, fred := silentRig(t, 3*time.Second)
	fred.Script(always(hang)...)
	const count = 8
	// All are queued before the first is asked for, however slowly they are declared.
	r.Stop()
	rig{Server: r.ReplicaAs(service.API)}.declareMany(count)
	r.Restart()
	for i := range count {
		path := fmt.Sprint("/v1/sources/s", i)
		sharedtest.Eventually(t, "the pull ended", func() bool { return r.Get(path)["status"] != "running" })
		r.expect(r.Get(path), []string{"no answer"})
	}
	if asked := len(fred.Requests()); asked >= count {
		t.Errorf("%d requests each waited for their own time limit", asked)
	}
	fred.Script()
	r.pull("s7")
}

func TestAReplyThatStopsFails(t *testing.T) {
	r, fred := silentRig(t, 3*time.Second)
	fred.Script(func(w http.ResponseWriter, request *http.Request) {
		fmt.Fprint(w, "observation_date,A\n2020-01-06,1\n")
		_ = http.NewResponseController(w).Flush()
		hang(w, request)
	})
	r.declare("a", definition("fred", "A"), "no answer")
	r.equal([]any{len(fred.Requests()), len(r.Rows("/v1/series"))}, []any{1, 0})
}

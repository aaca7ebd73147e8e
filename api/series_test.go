package api_test

import (
	"fmt"
	"net/url"
	"sync"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

func counts(receipt apitest.Object) string {
	return fields(receipt, "inserted", "revised", "unchanged")
}

func TestUploadsAreIdempotentInEveryLayout(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	wide := "date,a,b\n2020-01-02,1.5,\n2020-01-03,0.1,-2\n"
	equal(t, counts(s.Upload(wide, "dry_run=true")), "3 0 0")
	equal(t, len(s.Rows("/v1/series")), 0)
	equal(t, fields(s.Upload(wide), "inserted", "series", "warnings"), "3 [a b] []")
	equal(t, counts(s.Upload(wide)), "0 0 3")
	equal(t, counts(s.Upload("series,date,value\nA,2020-01-02,1.5\nb,2020-01-03,-2\n")), "0 0 2")
	equal(t, counts(s.Upload(`{"data": [{"series": "a", "date": "2020-01-02", "value": null},
		{"series": "a", "date": "2020-01-03", "value": 0.30000000000000004}, {"series": "a", "date": "2020-01-06", "value": 0}]}`)), "1 1 0")
	equal(t, s.CSV("/v1/series/a/observations"), "date,value\n2020-01-02,1.5\n2020-01-03,0.30000000000000004\n2020-01-06,0\n")
	equal(t, pick(s.Rows("/v1/series"), "id", "frequency", "first_date", "last_date", "count"),
		"a daily 2020-01-02 2020-01-06 3, b daily 2020-01-03 2020-01-03 1")
	equal(t, s.Upload(wide, "prefix=us.")["series"], "[us.a us.b]")
	equal(t, pick(s.Rows("/v1/series?match=US.*"), "id"), "us.a, us.b")
}

func TestBadUploadsStoreNothing(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,q\n2020Q1,1\n")
	before := s.CSV("/v1/series")
	s.Refused(422, "POST", "/v1/observations", "date,a,b\n2020-01-02,1,2\n2020-01-03,3,oops\n2020-01-06,5,6\n", "3", `"b"`, "oops")
	s.Refused(422, "POST", "/v1/observations", "date,a\n2020-01-02,1\n2020-02-30,2\n", "2020-02-30")
	s.Refused(422, "POST", "/v1/observations", "date,a,q\n2020-04-01,1,1\n2020-05-01,2,2\n2020-06-01,3,3\n", "quarterly")
	s.Refused(422, "POST", "/v1/observations?vintage=2999-01-01", "date,a\n2020-01-02,1\n", "vintage", "future")
	s.Refused(422, "POST", "/v1/observations?dryrun=true", "date,a\n2020-01-02,1\n", "dry_run")
	s.Refused(422, "POST", "/v1/observations?dry_run=", "date,a\n2020-01-02,1\n", "dry_run", "empty")
	s.Refused(400, "POST", "/v1/observations", "", "body")
	equal(t, s.CSV("/v1/series"), before)
}

func TestVintagesAndWithdrawals(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	read := func(query string) string { return pick(s.Rows("/v1/series/gdp/observations"+query), "date", "value") }
	s.Upload("date,gdp\n2019Q4,1\n", "vintage=2020-02-01")
	s.Upload("date,gdp\n2019Q4,1\n2020Q1,5\n", "vintage=2020-06-01")
	late := s.Upload("date,gdp\n2019Q4,2\n", "vintage=2020-03-01")
	equal(t, fields(late, "revised", "warnings"), "1 [1 values are overridden by later vintages, and show only through as_of]")
	equal(t, read("?as_of=2020-01-31"), "")
	equal(t, read("?as_of=2020-02-01"), "2019-10-01 1")
	equal(t, read("?as_of=2020-03-01T00:00:00Z"), "2019-10-01 2")
	equal(t, read(""), "2019-10-01 1, 2020-01-01 5")

	s.Refused(422, "DELETE", "/v1/series/gdp/observations", "", "date")
	equal(t, s.JSON("DELETE", "/v1/series/gdp/observations?from=2019&dry_run=true", "")["withdrawn"], 2)
	equal(t, s.JSON("DELETE", "/v1/series/gdp/observations?date=2020-03-31", "")["withdrawn"], 1)
	equal(t, s.JSON("DELETE", "/v1/series/gdp/observations?date=2020Q1", "")["withdrawn"], 0)
	equal(t, read(""), "2019-10-01 1")
	equal(t, read("?as_of=2020-07-01&from=1577836800000"), "2020-01-01 5")
	equal(t, fields(s.Get("/v1/series/gdp"), "count", "last_date"), "1 2019-10-01")
	equal(t, pick(s.Rows("/v1/series/gdp/revisions"), "value"), "1, 2, 1, 5, <nil>")
	equal(t, counts(s.Upload("date,gdp\n2020Q1,5\n")), "1 0 0")
}

func TestReadingOptions(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x\n2020-01-30,1\n2020-01-31,2\n2020-02-03,4\n2020-02-04,8\n")
	read := func(query string) string { return pick(s.Rows("/v1/series/x/observations?"+query), "date", "value") }
	equal(t, read("order=desc&limit=2&offset=1"), "2020-02-03 4, 2020-01-31 2")
	equal(t, read("from=2020-01-31T12:00:00Z&to=2020-01"), "2020-01-31 2")
	equal(t, read("frequency=monthly&to=2020-02-03"), "2020-01-01 1.5, 2020-02-01 6")
	equal(t, read("frequency=weekly&aggregate=last"), "2020-01-27 2, 2020-02-03 8")
	s.Put("m", trackX, "ready")
	equal(t, s.CSV("/v1/monitors/m/indicators?frequency=monthly"), "date,x,provisional\n2020-01-01,1.5,false\n2020-02-01,6,true\n")
	equal(t, s.CSV("/v1/monitors/m/indicators?fields=date,x&limit=1"), "date,x\n2020-01-30,1\n")
	s.Refused(422, "GET", "/v1/monitors/m/indicators?fields=y", "", "fields", `"y"`, "x")
}

func TestIDsAreAnyText(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	for _, id := range []string{"S&P 500", "EUR/USD", "100% ?#", "'); DROP TABLE series; --", "Öl 原油", "=1+1", `a\b_`} {
		s.Upload(fmt.Sprintf(`{"data": [{"series": %q, "date": "2020-01-02", "value": 1}]}`, id))
		equal(t, fields(s.Get("/v1/series/"+url.PathEscape(id)), "id", "count"), id+" 1")
	}
	equal(t, s.Get("/v1/series/s&p%20500")["id"], "S&P 500")
	equal(t, s.CSV("/v1/series?match=%3D*")[len("id,frequency,first_date,last_date,count,title,units,transform_code,vintage\n"):][:6], "'=1+1,")
	equal(t, len(s.Rows("/v1/series?match=_*")), 0)
}

func TestMetadataAndDeletion(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x\n2020-01-02,1\n2020-01-03,3\n")
	s.Put("m", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "X", "transform": "auto"}]}`, "failed")
	s.JSON("PATCH", "/v1/series/x", `{"title": "Ex", "transform_code": 2}`)
	equal(t, fields(s.JSON("PATCH", "/v1/series/x", `{"units": "%"}`), "title", "units", "transform_code"), "Ex % 2")
	s.Upload("date,x\n2020-01-03,3\n")
	equal(t, s.Get("/v1/monitors/m/latest").Object("data")["X"], 2)
	equal(t, fields(s.Get("/v1/series/x"), "title", "used_by"), "Ex [m]")

	s.Refused(409, "DELETE", "/v1/series/x", "", "read by m", "force")
	s.Text("DELETE", "/v1/series/x?force=true", "")
	s.Refused(404, "GET", "/v1/series/x/observations", "")
	equal(t, s.JSON("POST", "/v1/monitors/m/recompute?wait=true", "")["status"], "waiting")
	equal(t, counts(s.Upload("date,x\n2020-01-02,1\n")), "1 0 0")
}

func TestConcurrentUploadsToTheSameSeries(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Put("m", trackX, "waiting")
	servers := []*apitest.Server{s, s.Replica()}
	var senders sync.WaitGroup
	for n := range 24 {
		senders.Go(func() {
			file := fmt.Sprintf("date,%s\n2020-01-01,%d,%[2]d\n2020-02-%02d,1,1\n", []string{"x,y", "y,x"}[n/2%2], n, n+1)
			if reply, err := servers[n%2].Try("POST", "/v1/observations?wait=true", file); err != nil || reply.Status != 200 {
				t.Error(reply, err)
			}
		})
	}
	senders.Wait()
	x := s.Rows("/v1/series/x/observations")
	equal(t, s.Rows("/v1/series/y/observations"), x)
	equal(t, pick(s.Rows("/v1/series"), "count"), "25, 25")
	equal(t, pick(s.Rows("/v1/monitors/m/indicators"), "date", "x"), pick(x, "date", "value"))
}

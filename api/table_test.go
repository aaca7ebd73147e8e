package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func sameText(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %q\nwant %q", what, got, want)
	}
}

// monthsAndQuarters has months that lack May and end in July.
func monthsAndQuarters(t *testing.T) *apitest.Server {
	s := apitest.Start(t)
	s.Upload("date,m\n2020-01,1\n2020-02,2\n2020-03,3\n2020-04,4\n2020-06,6\n2020-07,7\n", "vintage=2020-08-15")
	s.Upload("date,\"GDP, real\",q\n2020Q1,100,10\n2020Q2,90,20\n", "vintage=2020-08-15")
	s.Put("watch", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "m", "name": "twice", "scale": 2}]}`, "ready")
	return s
}

func TestTablePutsSeriesAndIndicatorsSideBySide(t *testing.T) {
	t.Parallel()
	s := monthsAndQuarters(t)
	const table = "/v1/table?series=M,q&indicators=watch:twice"
	for query, want := range map[string]string{
		"&to=2020-02":                        "2020-01-01,1,10,2\n2020-02-01,2,,4\n",
		"&frequency=quarterly":               "2020-01-01,2,10,4\n2020-04-01,5,20,10\n2020-07-01,7,,14\n",
		"&frequency=quarterly&aggregate=sum": "2020-01-01,6,10,12\n2020-04-01,,20,\n",
		"&frequency=quarterly&from=2020Q2&to=2020-04-01&aggregate=last": "2020-04-01,6,20,12\n",
		"&order=desc&limit=1":        "2020-07-01,7,,14\n",
		"&series=q&as_of=2020-08-14": "",
	} {
		sameText(t, query, s.CSV(table+query), "date,M,q,watch:twice\n"+want)
	}
	sameText(t, "a name with a comma", s.CSV("/v1/table?limit=1&series=q&series="+url.QueryEscape("gdp, real")), "date,q,\"gdp, real\"\n2020-01-01,10,100\n")
	sameText(t, "periods", s.CSV("/v1/table?series=m,q&frequency=quarterly&periods=true"), "date,m,q,coverage,first_day,last_day\n"+
		"2020-01-01,2,10,whole,2020-01-01,2020-03-31\n2020-04-01,5,20,holed,2020-04-01,2020-06-30\n2020-07-01,7,,open,2020-07-01,2020-09-30\n")
	sameText(t, "mixed periods", s.CSV("/v1/table?series=m,q&periods=true&limit=1"), "date,m,q,coverage,first_day,last_day\n2020-01-01,1,10,whole,2020-01-01,\n")

	quarters := s.Get(table + "&frequency=quarterly")
	quarters.Mentions(t, "frequency", "quarterly")
	quarters.Mentions(t, "warnings", `"M" covers only part of the period of 2020-04-01`)
	quarters.Mentions(t, "warnings", `"watch:twice" still awaits data for the period of 2020-07-01`)
	s.Get(table).Mentions(t, "warnings", "differ in frequency")
	s.Get(table+"&as_of=2020-08-15").Mentions(t, "warnings", "had published nothing")

	s.Upload("date,q\n2999Q1,5\n")
	sameText(t, "a projection", s.CSV("/v1/table?series=q&from=2020Q2"), "date,q,projection\n2020-04-01,20,false\n2999-01-01,5,true\n")
}

func TestTableLinesWeeksUpAsAMonitorDoes(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,sunday\n2024-01-07,1\n2024-01-14,2\n2024-01-21,3\n", "frequency=weekly&dated_at=start")
	s.Upload("date,friday\n2024-01-12,1\n2024-01-19,2\n2024-01-26,3\n", "frequency=weekly")
	s.Put("watch", `{"kind": "tracker", "frequency": "weekly", "inputs": [{"series": "sunday"}]}`, "ready")
	const table = "/v1/table?series=sunday,friday&indicators=watch:sunday"
	sameText(t, "weekly", s.CSV(table+"&frequency=weekly&from=2024-01-15"), "date,sunday,friday,watch:sunday\n2024-01-15,2,2,2\n2024-01-22,3,3,3\n")
	sameText(t, "its days", s.CSV("/v1/table?series=sunday&frequency=weekly&periods=true&to=2024-01-08"),
		"date,sunday,coverage,first_day,last_day\n2024-01-08,1,whole,2024-01-07,2024-01-13\n")
	sameText(t, "its own dates", s.CSV(table+"&limit=1"), "date,sunday,friday,watch:sunday\n2024-01-01,1,,\n")
	s.Get(table).Mentions(t, "warnings", `"sunday" has weeks from Sunday to Saturday`)
}

func TestTableReadsPastMoments(t *testing.T) {
	t.Parallel()
	s := monthsAndQuarters(t)
	const table = "/v1/table?series=m&indicators=watch:twice&from=2020-07"
	etag := s.Do("GET", table, "").Header.Get("ETag")
	if status := s.Do("GET", table, "", "If-None-Match", etag).Status; status != 304 {
		t.Errorf("an unchanged table has the status %d", status)
	}
	before := nowOf(s)
	s.Upload("date,m\n2020-07,8\n", "vintage=2020-09-15")
	for query, want := range map[string]string{
		"": "8,16", "&as_of=2020-09-01": "7,", "&as_of=" + before: "8,14", "&received_by=" + before: "7,14",
	} {
		sameText(t, query, s.CSV(table+query), "date,m,watch:twice\n2020-07-01,"+want+"\n")
	}
	if status := s.Do("GET", table, "", "If-None-Match", etag).Status; status != 200 {
		t.Errorf("a changed table has the status %d", status)
	}
}

func TestASumOfAnIndicatorLacksItsHoledPeriodsOnEveryRoute(t *testing.T) {
	t.Parallel()
	s := monthsAndQuarters(t)
	s.Upload("date,m\n2020-08,8\n2020-09,9\n2020-10,10\n2020-11,11\n2020-12,12\n")
	s.Put("quarters", `{"kind": "tracker", "frequency": "quarterly", "inputs": [{"series": "m"}]}`, "ready")
	const halves = "frequency=semiannual&aggregate=sum"
	sameText(t, "table", s.CSV("/v1/table?indicators=quarters:m&"+halves), "date,quarters:m\n2020-07-01,19\n")
	sameText(t, "indicators", s.CSV("/v1/monitors/quarters/indicators?fields=m&"+halves), "date,m\n2020-01-01,\n2020-07-01,19\n")
}

func TestTableRefusesWithARemedy(t *testing.T) {
	t.Parallel()
	s := monthsAndQuarters(t)
	s.Refused(422, "GET", "/v1/table", "", "series=gdp,cpi")
	s.Refused(404, "GET", "/v1/table?series=m,nothing", "", `"nothing"`)
	s.Refused(404, "GET", "/v1/table?indicators=nothing:x", "", `"nothing"`)
	s.Refused(422, "GET", "/v1/table?indicators=twice", "", "stress:ciss")
	s.Refused(422, "GET", "/v1/table?indicators=watch:thrice", "", `"thrice"`, "twice")
	s.Refused(422, "GET", "/v1/table?series=m,q&frequency=monthly", "", `"q" is quarterly`)
	s.Refused(422, "GET", "/v1/table?series=m&aggregate=sum", "", "needs frequency")

	s.Upload("series,date,value\ndate,2020Q1,1\n")
	s.Refused(422, "GET", "/v1/table?series=date", "", "DATE")
	sameText(t, "in another case", s.CSV("/v1/table?series=DATE"), "date,DATE\n2020-01-01,1\n")

	var file strings.Builder
	var ids []string
	file.WriteString("series,date,value\n")
	for i := range 1001 {
		ids = append(ids, fmt.Sprint("s", i))
		for day := range 6 {
			fmt.Fprintf(&file, "s%d,%s,1\n", i, series.Date(6*i+day))
		}
	}
	s.Upload(file.String(), "frequency=daily")
	s.Refused(422, "GET", "/v1/table?series="+strings.Join(ids, ","), "", "at most 1000")
	s.Refused(422, "GET", "/v1/table?series="+strings.Join(ids[:1000], ","), "", "5000000 cells", "from and to")
}

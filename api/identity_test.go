package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func quotes(security string, values ...float64) string {
	file := "Date,PX_LAST\n"
	if security != "" {
		file = fmt.Sprintf("Security,%s\nEnd Date,1/%d/2024 0:00\n\n%s", security, 15+len(values), file)
	}
	for i, value := range values {
		file += fmt.Sprintf("2024-01-%d,%v\n", 15+i, value)
	}
	return file
}

func TestAFileOfAnotherSeriesIsRefused(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(quotes("ONE Index", 50, 52, 51))
	other := quotes("TWO Index", 7, 6, 9, 8, 9)
	for _, query := range []string{"", "?dry_run=true", "?vintage=2024-02-01"} {
		s.Refused(409, "POST", "/v1/observations"+query, other, `"ONE Index"`, `"TWO Index"`, "ids=full", "prefix", "overwrite=true")
	}
	equal(t, fields(s.Get("/v1/series/PX_LAST"), "count", "facts"), "3 [map[name:security value:ONE Index]]")

	// Other days, another case and a full revision are the same series.
	equal(t, fields(s.Upload(quotes("one index", 5, 9, 2, 4)), "revised", "warnings"), "3 []")
	equal(t, s.Upload(other, "ids=full")["series"], "[TWO Index.PX_LAST]")
	equal(t, s.Upload(other, "prefix=two.")["series"], "[two.PX_LAST]")
	equal(t, fields(s.Upload(other, "overwrite=true"), "revised", "warnings"), "4 []")
	s.Refused(409, "POST", "/v1/observations", quotes("ONE Index", 50), `stored with the security "TWO Index"`)
	s.Upload(quotes("ONE Index", 7), "overwrite=true").Mentions(t, "warnings", "keeps values of")
}

func TestUnrelatedValuesGetAWarning(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(quotes("", 50, 52, 51, 55))
	equal(t, s.Upload(quotes("", 50.2, 52.1, 51.3, 54.9), "dry_run=true")["warnings"], "[]")
	equal(t, s.Upload(quotes("", 75, 78, 76.5, 82.5), "dry_run=true")["warnings"], "[]")
	s.Upload(quotes("", 33, 31, 34, 30), "dry_run=true").Mentions(t, "warnings", "unrelated")
	s.Upload(quotes("TWO Index", 33, 31, 34, 30)).Mentions(t, "warnings", "unrelated")
}

func TestATitleCountsOnlyWithUnrelatedValues(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("Loans to firms\n" + quotes("", 50, 52, 51))
	equal(t, s.Upload("Business loans\n" + quotes("", 50, 52, 51.5, 53))["warnings"], "[]")
	s.Refused(409, "POST", "/v1/observations", "Deposits\n"+quotes("", 33, 31, 34, 30), "Business loans", "Deposits", "prefix")
}

func TestBloombergDownloadsStayApart(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	corporate := string(sharedtest.Read(t, "data/downloads/bloomberg_luactruu.csv"))
	treasury := string(sharedtest.Read(t, "data/downloads/bloomberg_luattruu.csv"))
	s := apitest.Start(t)
	s.Upload(corporate)
	s.Refused(409, "POST", "/v1/observations", treasury, "LUACTRUU Index", "ids=full")
	equal(t, s.Upload(treasury, "ids=full")["series"], "[LUATTRUU Index.PX_LAST LUATTRUU Index.VOLATILITY_30D]")

	// A series from before facts were kept has only its values to go by.
	_, table, _ := strings.Cut(corporate, "Period,D,")
	s.Upload(table, "prefix=bare.")
	s.Upload(treasury, "prefix=bare.").Mentions(t, "warnings", `series "bare.PX_LAST": `)
}

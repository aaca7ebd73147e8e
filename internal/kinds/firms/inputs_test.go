package firms_test

import (
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestOtherWaysToStateAFirmGiveTheSameResults(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	w := short()
	w["a.cap"] = w["a.price"].Scale(4)
	var monthly series.Series
	for month := date("2015-01-01"); month < date("2017-07-01"); month = series.Monthly.Add(month, 1) {
		caps := w["a.cap"].Between(month, series.Monthly.End(month))
		monthly.Append(caps.Last(), caps.At(caps.Last()))
	}
	w["monthly"] = monthly
	w["pence"] = w["a.cap"].Scale(100)
	w["thousands"] = w["a.assets"].Minus(w["a.equity"]).Scale(1000)
	s := w.start(t)
	s.Upload("date,shares\n2012-12-31,3\n2013-12-31,3\n2014-12-31,4\n")
	s.Upload("date,issues\n2011-03-15,2\n2014-07-09,4\n", "frequency=daily")
	s.Put("m", define(`"refit": "annual"`, "a"), "ready")
	want := s.Rows(m + "/firm-history")
	for _, fields := range []string{
		`"cap": "monthly"`, `"cap": null, "shares": "shares"`, `"cap": null, "shares": "issues"`, `"cap": "pence", "cap_scale": 0.01`,
		`"assets": null, "equity": null, "debt": "thousands", "accounts_scale": 0.001`,
	} {
		declared := s.Put("m", define(`"refit": "annual"`, firm("a", fields)), "ready")
		sameRows(t, fields, s.Rows(m+"/firm-history"), want, 1e-7)
		if warnings := declared["warnings"].([]any); len(warnings) != 1 {
			t.Errorf("with %s there are warnings besides that of CoVaR: %q", fields, warnings)
		}
	}
}

func TestDoubtfulDataIsNamed(t *testing.T) {
	t.Parallel()
	times := func(factor float64) func(float64) float64 { return func(v float64) float64 { return factor * v } }
	w := simulate("2015-01-01", "2016-06-30", "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "n", "o")
	for _, id := range []string{"b.assets", "b.equity", "c.cap", "d.cap", "d.assets", "d.equity"} {
		w.change(id, "2015-01-01", times(1000))
	}
	w.change("o.cap", "2015-01-01", times(100))
	w.change("e.assets", "2016-01-01", times(1000))
	w.change("f.price", "2015-11-02", times(0.5))
	w.change("g.price", "2016-05-02", func(float64) float64 { return 45 })
	w.drop("h", func(day series.Date) bool { return day > date("2015-03-02") && day < date("2015-04-01") })
	w.drop("i", func(day series.Date) bool { return day%2 == 0 })
	w["j.assets"], w["j.equity"] = w["j.equity"], w["j.assets"]
	w["k.cap"] = w["k.cap"].Between(date("2016-03-01"), series.MaxDate)
	w.drop("l", func(day series.Date) bool { return day > date("2015-06-01") })
	// An asset manager has little debt, and its book equity bears that out.
	w["n.assets"] = w["n.equity"].Scale(1.05)
	declared := w.start(t).Put("m", define(`"refit": "annual"`, "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "n", "o"), "ready")
	for name, mention := range map[string]string{
		"b": "set accounts_scale or cap_scale", "c": "set accounts_scale or cap_scale", "d": "one unit and currency", "e": "leaps", "f": "split",
		"g": "stopped moving", "h": "back on 2015-04-01", "i": "understated", "j": "swapped", "k": "no capitalisation", "l": "ever to count",
		"o": "set accounts_scale or cap_scale",
	} {
		found := false
		for _, warning := range declared["warnings"].([]any) {
			text := warning.(string)
			found = found || strings.Contains(text, fmt.Sprintf("%q", name)) && strings.Contains(text, mention)
			if strings.Contains(text, `"a" (`) || strings.Contains(text, `"n" (`) && strings.Contains(text, "multiple") {
				t.Fatalf("a sound firm is doubted: %s", text)
			}
		}
		if !found {
			t.Errorf("no warning says %q of %s: %q", mention, name, declared["warnings"])
		}
	}
}

func TestDoubtfulDatesOfAccountsAreNamed(t *testing.T) {
	t.Parallel()
	w := short()
	w["rate"] = w["rate"].Between(date("2016-06-01"), series.MaxDate)
	s := w.start(t)
	s.Upload("date,fourth\n2013-10-01,1300\n2014-10-01,1400\n2015-10-01,1500\n2016-10-01,1600\n")
	s.Upload("date,mixed\n2013-01-01,1300\n2014-01-01,1400\n2015-01-01,1500\n2016-01-01,1525\n2016-04-01,1550\n2016-07-01,1575\n2016-10-01,1600\n")
	const debt = `"assets": null, "equity": null, "debt": `
	definition := define(`"refit": "annual", "accounts_delay_days": 60`, firm("a", debt+`"fourth"`), firm("b", debt+`"mixed"`))
	declared := s.Put("m", definition, "ready")
	for _, mention := range []string{"set year_end", "stored as first quarters", "the usual 90 days", "upload its earlier values"} {
		declared.Mentions(t, "warnings", mention)
	}
	s.Text(http.MethodPatch, "/v1/series/fourth", `{"year_end": 12}`)
	s.Put("m", definition, "ready")
	if got := s.Rows(m + "/firm-history?firm=a&from=2016-03-01")[0]["debt"]; got != 1500.0 {
		t.Errorf("with the year's end set, the debt is %v", got)
	}
}

func TestAFirmThatCannotBeFittedIsNamedAndTheRestStand(t *testing.T) {
	t.Parallel()
	w := short()
	w.change("b.price", "2015-01-01", func(float64) float64 { return 10 })
	w["c.price"] = w["index"].Scale(0.1)
	s := w.start(t)
	declared := s.Put("m", define(`"refit": "quarterly"`, "a", "b", "c"), "ready")
	declared.Mentions(t, "warnings", `"b" (at the last fit, its price has not changed`)
	declared.Mentions(t, "warnings", `"c" (at the last fit, for its correlation, its returns are those of the market`)
	s.Put("alone", define(`"refit": "quarterly"`, "a"), "ready")
	const route = "/indicators?fields=srisk,firms,beta_a,pd_percent_a"
	sameRows(t, "beside them", s.Rows(m+route), s.Rows("/v1/monitors/alone"+route), 0)
	if reply := s.Get(m + "/firms"); len(reply.Objects("data")) != 1 || len(reply.Objects("left_out")) != 2 {
		t.Errorf("the firms are %v", reply)
	}
	s.Put("none", define("", "b"), "waiting").Mentions(t, "reason", "has not changed")
}

func TestUnusableDataIsRefused(t *testing.T) {
	t.Parallel()
	w := short()
	w.change("b.price", "2017-02-01", func(float64) float64 { return 0 })
	w.change("spread", "2015-01-01", func(v float64) float64 { return math.Round(1e4*(v-1)) / 1e4 })
	s := w.start(t)
	s.Put("m", define("", "a", "b"), "failed").Mentions(t, "reason", `"b.price" is 0 on 2017-02-01`)
	s.Put("m", define(`"refit": "annual"`, "a", firm("b", `"through": "2017-01-31"`)), "ready")
	s.Put("m", define(`"market": {"series": "spread"}`, "a"), "failed").Mentions(t, "reason", "not its returns")
	s.Put("m", define("", firm("a", `"price": "a.assets"`)), "failed").Mentions(t, "reason", "daily closing prices")
	s.Put("m", define(`"state": [{"series": "a.assets"}]`, "a"), "failed").Mentions(t, "reason", "weekly or daily")
	s.Put("m", define(`"from": "2016-09-01"`, "a"), "waiting").Mentions(t, "reason", "252 daily returns")
	s.Put("m", define("", "x", "y"), "waiting").Mentions(t, "reason", "y.equity")

	for definition, mention := range map[string]string{
		define("", "a", "a"):                             "taken",
		define("", "market"):                             "another name",
		define("", firm("a", `"shares": "s"`)):           "either cap or shares",
		define("", firm("a", `"equity": null`)):          "assets with equity",
		define("", firm("a", `"debt": "d"`)):             "assets with equity",
		define("", firm("a", `"price": "index"`)):        "the market",
		define("", "a", firm("b", `"price": "a.price"`)): "its own",
		define(`"market_fall": 40`, "a"):                 "market_fall",
		define(`"covar_quantile": 0.9`, "a"):             "covar_quantile",
	} {
		s.Refused(http.StatusUnprocessableEntity, http.MethodPut, m, definition, mention)
	}
}

package briefing_test

import (
	"encoding/json"
	"fmt"
	"math"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/briefing"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var friday = time.Date(2024, 6, 14, 12, 0, 0, 0, time.UTC)

func has(t *testing.T, text string, mentions ...string) {
	t.Helper()
	for _, mention := range mentions {
		if !strings.Contains(text, mention) {
			t.Errorf("no %q in: %.3000s", mention, text)
		}
	}
}

// words returns all that a briefing says, without its figures.
func words(s *apitest.Server, query string) string {
	var b struct {
		Verdict  briefing.Statement
		Summary  []briefing.Topic
		Monitors []struct {
			State  briefing.Statement
			Topics []briefing.Topic
		}
	}
	if err := json.Unmarshal([]byte(s.Text("GET", "/v1/briefing?format=json&"+query, "")), &b); err != nil {
		s.TB.Fatal(err)
	}
	return fmt.Sprint(b)
}

func tracker(series, more string) string {
	return fmt.Sprintf(`{"kind": "tracker", "frequency": "daily", "inputs": [{"series": %q}]%s}`, series, more)
}

func TestABriefingTellsWhatChangedAndNothingLater(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(friday.AddDate(0, 0, -8))
	file := "date,a,b\n"
	for i := range 900 {
		if day := friday.AddDate(0, 0, i-908); day.Weekday()%6 != 0 {
			file += fmt.Sprintf("%s,%.3f,%.3f\n", day.Format(time.DateOnly), math.Sin(float64(i)), math.Cos(float64(i)/9))
		}
	}
	s.Upload(file + "2024-06-06,-1,-1\n")
	s.Upload("date,x\n2024-06-04,100\n2024-06-05,900\n2024-06-06,500\n", "frequency=daily")
	s.Put("stress", `{"kind": "ciss", "recursion_start": "2023-01-02", "thresholds": [{"name": "crisis", "indicator": "ciss", "above": 0.2}],
		"components": [{"measure": "level", "series": "a"}, {"measure": "level", "series": "b"}]}`, "ready")
	s.Put("level", tracker("x", ""), "ready")
	s.Clock.Set(friday.AddDate(0, 0, -7))
	const past = "as_of=2024-06-06"
	before := s.Text("GET", "/v1/briefing?format=html&"+past, "")
	has(t, before, "The one threshold is clear, and every monitor is current. 1 of 2 monitors is without a threshold.")

	s.Clock.Set(friday)
	s.Upload("date,a,b,x\n2024-06-06,-1,-0.9,500\n2024-06-07,0,0,1\n2024-06-10,-1,-1,1\n2024-06-11,-1,-1,1\n2024-06-12,-1,-1,1\n2024-06-13,2,2,1\n2024-06-14,3,3,510\n")
	s.Put("young", tracker("x", ""), "ready")
	then := s.Get("/v1/monitors/stress/latest?" + past).Object("data").Number("ciss")
	now := s.Get("/v1/monitors/stress/latest").Object("data").Number("ciss")
	largest := s.Rows("/v1/monitors/stress/change?from=2024-06-06")[0]
	has(t, words(s, ""), "The one threshold is breached.", "Threshold “crisis” was breached on",
		fmt.Sprintf("rose from %s for 6 Jun 2024 to %s", figure.Number(then), figure.Number(now)), "That means more risk.",
		fmt.Sprintf("What moved it most: %s (%s)", largest["part"], figure.Signed(largest.Number("change"))), "is a revision of the earlier value",
		"x rose from 500 for 6 Jun 2024 to 510 for 14 Jun 2024.",
		"x rose from 1 for 7 Jun 2024 to 510 for 14 Jun 2024. The monitor had published nothing by 7 Jun 2024")
	// The level has moved by more, but by little for its own history.
	has(t, words(s, "monitors=level,stress"), "What changed most  [stress: ")
	has(t, words(s, "monitors=level&since=2024-06-14T12:00:00Z"), "from 500")

	if after := s.Text("GET", "/v1/briefing?format=html&"+past, ""); after != before {
		t.Errorf("a past briefing has changed, to: %.3000s", after)
	}
	has(t, words(s, past+"&monitors=young"), "young: there was no such monitor on 6 Jun 2024")
	has(t, s.Text("GET", "/v1/briefing?format=html&monitors=level&compare=2024-06-06", ""), "x, as of 6 Jun 2024")

	s.Clock.Set(friday.AddDate(0, 3, 0))
	has(t, words(s, ""), "All 3 monitors are not current.", "Breached, stale", "No headline has changed")
	s.Refused(404, "GET", "/v1/briefing?monitors=stress,stres", "", "stres")
	s.Refused(422, "GET", "/v1/briefing?since=2024-06-10&"+past, "", "since", "earlier")
	s.Refused(422, "GET", "/v1/briefing?format=doc", "", "format", "pdf")
}

func TestUsersTextStaysTextAndOneFailureCostsOneFigure(t *testing.T) {
	t.Parallel()
	const odd = `=1+1 </text><script>alert("x")</script>`
	long := strings.Repeat("long-", 12)
	s := apitest.Start(t)
	s.Clock.Set(friday)
	s.Upload("date,x,huge\n2024-06-13,1,1\n2024-06-14,0.1234567890123,1e305\n", "frequency=daily")
	s.JSON("PATCH", "/v1/series/x", fmt.Sprintf(`{"title": %q, "units": %q}`, odd, odd))
	s.Put(long+"a", tracker("x", fmt.Sprintf(`, "title": %q`, odd)), "ready")
	s.Put(long+"b", tracker("x", ""), "ready")
	s.Put("huge", tracker("huge", ""), "ready")
	s.Put("waiting", tracker("absent", `, "thresholds": [{"name": "high", "indicator": "absent", "above": 1}]`), "waiting")
	has(t, words(s, ""), "could not be drawn: a value beyond", "1 threshold can't be judged and 1 of 4 monitors is not current.", "Unknown, no results")

	path := "/v1/briefing?title=" + url.QueryEscape(odd) + "&format="
	page := s.Do("GET", path+"html", "")
	has(t, page.Header.Get("Content-Security-Policy"), "default-src 'none'", briefing.StyleSource())
	has(t, page.Body, "<h1>=1&#43;1 &lt;/text&gt;&lt;script&gt;")
	for _, forbidden := range []string{"<script", " style=", " src=", "href=", "url("} {
		if strings.Contains(page.Body, forbidden) {
			t.Errorf("the page has %s", forbidden)
		}
	}
	if n := strings.Count(page.Body, "<svg"); n != 2 {
		t.Errorf("%d figures", n)
	}
	has(t, s.Text("GET", path+"pdf", ""), "%PDF", "/FontFile2", "/MediaBox [0 0 595.28 841.89]")

	book, err := excelize.OpenReader(strings.NewReader(s.Text("GET", path+"xlsx", "")))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	want := []string{"summary", "monitors", "notes", "labels", "figures", "1 " + long[:29], "2 " + long[:29]}
	if !slices.Equal(book.GetSheetList(), want) {
		t.Fatalf("the sheets are %q", book.GetSheetList())
	}
	title, _ := book.GetCellValue("summary", "B2")
	formula, _ := book.GetCellFormula("summary", "B2")
	value, _ := book.GetCellValue(want[5], "B3", excelize.Options{RawCellValue: true})
	if title != odd || formula != "" || value != "0.1234567890123" {
		t.Errorf("the title is %q, with the formula %q, and the last value %s", title, formula, value)
	}
}

func TestABriefingTellsOfEditsRevisionsAndBreachesThatAreOver(t *testing.T) {
	t.Parallel()
	above := func(series string, level int) string {
		return tracker(series, fmt.Sprintf(`, "thresholds": [{"name": "high", "indicator": %q, "above": %d}]`, series, level))
	}
	s := apitest.Start(t)
	s.Clock.Set(friday.AddDate(0, 0, -8))
	s.Upload("date,high,typo,revised,close,slow\n2024-06-03,35,20,20,20,20\n2024-06-04,35,20,20,20,\n2024-06-05,35,20,20,20,\n2024-06-06,35,20,20,20,\n", "frequency=daily")
	for _, id := range []string{"raised", "removed", "remodelled"} {
		s.Put(id, above("high", 30), "ready")
	}
	for _, id := range []string{"typo", "revised", "close"} {
		s.Put(id, above(id, 30), "ready")
	}
	s.Put("slow", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "high"}, {"series": "slow"}],
		"thresholds": [{"name": "high", "indicator": "slow", "above": 30}]}`, "ready")

	s.Clock.Set(friday.Add(-time.Hour))
	s.Upload("date,high,typo,revised,close,slow\n2024-06-04,35,20,20,20,40\n2024-06-05,35,20,20,20,20\n2024-06-06,35,20,10,20,20\n2024-06-14,36,200,15,30.0004,20\n")
	has(t, words(s, "monitors=typo"), "Threshold “high” has been breached since 14 Jun 2024.")
	s.Clock.Set(friday)
	s.Upload("date,typo\n2024-06-14,20\n")
	s.Put("raised", above("high", 40), "ready")
	s.Put("removed", tracker("high", ""), "ready")
	s.Put("remodelled", strings.Replace(above("high", 30), `"series": "high"`, `"series": "high", "scale": 0.5`, 1), "ready")

	for id, want := range map[string]string{
		"raised":     "Threshold “high” has been changed since 7 Jun 2024, when it stood as breached. The rule was “",
		"removed":    "Threshold “high” has been removed since 7 Jun 2024, when it stood as breached.",
		"remodelled": "Threshold “high” stood as breached on 7 Jun 2024, and is now clear.",
		"typo":       "Threshold “high” was reported as breached on 14 Jun 2024, but revised results no longer show that.",
		"revised":    "fell from 20 for 6 Jun 2024 to 15 for 14 Jun 2024. The value for 6 Jun 2024 has since been revised to 10, and from that it rose.",
		"close":      "It alerts above 30. It is 30.0004 for 14 Jun 2024.",
		"slow":       "Threshold “high” was breached on 4 Jun 2024, then cleared on 5 Jun 2024.",
	} {
		text := words(s, "monitors="+id)
		has(t, text, want)
		if id != "raised" && strings.Contains(text, "“high” has been changed") {
			t.Errorf("the rule of %s is as it was: %s", id, text)
		}
	}
}

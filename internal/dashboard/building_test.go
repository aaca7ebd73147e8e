package dashboard_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/notices"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestBuildingAnIndexWithoutJSON(t *testing.T) {
	u := newUser(t)
	u.run(t, "a stress index and growth at risk", nil, u.buildsIndexAndGrowth)
}

func TestBuildingWithoutJSON(t *testing.T) {
	sharedtest.Long(t)
	u := newUser(t)

	var mail *noticetest.Mail
	withMail := func(t *testing.T) service.Config {
		mail = noticetest.StartMail(t)
		return service.Config{Notices: notices.Config{Channels: []channel.Settings{mail.Channel("desk", channel.Monitors), mail.Channel("board")}}}
	}
	u.run(t, "a formula and a threshold", withMail, func(t *testing.T, s *apitest.Server) {
		u.addsFormula(t, s)
		u.setsThreshold(t, s, mail)
	})

	var provider *feedtest.Mock
	withProvider := func(t *testing.T) service.Config {
		provider = feedtest.Start(t, 100)
		return service.Config{Providers: provider.Config("")}
	}
	u.run(t, "sources, titles and deletions", withProvider, func(t *testing.T, s *apitest.Server) {
		provider.Publish("DGS10", "D", series.NewDate(2020, 6, 1), feedtest.Values{"2020-01-06": "1.5", "2020-01-07": "1.6"})
		u.keepsHouse(t, s)
	})
	u.run(t, "no edit is lost", nil, u.losesNoEdit)
	u.run(t, "every kind has a form", nil, u.opensEveryForm)
}

// took holds a job to the clicks that the docs give for it.
func (u *user) took(job string) {
	u.tb.Helper()
	figuretest.Quoted(u.tb, "%s %d", job, u.tally())
}

func sameJSON(t *testing.T, got any, want string) {
	t.Helper()
	var wanted, decoded any
	text, _ := json.Marshal(got)
	if json.Unmarshal([]byte(want), &wanted) != nil || json.Unmarshal(text, &decoded) != nil || !reflect.DeepEqual(decoded, wanted) {
		t.Errorf("got %s, want %s", text, want)
	}
}

// marketsAndOutput are files of daily quotes and of quarterly GDP, which has a collapse in 2020.
func marketsAndOutput() (markets, output string) {
	random := rand.New(rand.NewPCG(5, 6))
	lines := []string{"date,euribor_3m,bill_3m,banks,usd_per_eur"}
	var spread, banks, dollar float64
	for day := series.NewDate(2010, 1, 4); day < series.NewDate(2022, 2, 1); day = series.MondayToFriday.After(day, 1) {
		spread = 0.99*spread + 0.05*random.NormFloat64()
		banks += 0.015 * math.Exp(spread) * random.NormFloat64()
		dollar += 0.005 * random.NormFloat64()
		bill := 2 + 0.02*random.NormFloat64()
		lines = append(lines, fmt.Sprintf("%s,%.3f,%.3f,%.2f,%.4f", day, bill+0.3*math.Exp(spread), bill, 100*math.Exp(banks), math.Exp(dollar)))
	}
	markets = strings.Join(lines, "\n")
	lines = []string{"date,gdp"}
	level := 2000.0
	for t := range 47 {
		level *= math.Exp(0.004 + 0.003*random.NormFloat64() + map[int]float64{41: -0.11, 42: 0.1}[t])
		lines = append(lines, fmt.Sprintf("%s,%.1f", series.Quarterly.Add(series.NewDate(2010, 1, 1), t), level))
	}
	return markets, strings.Join(lines, "\n")
}

func (u *user) buildsIndexAndGrowth(t *testing.T, s *apitest.Server) {
	if loaded := eval[string](u.tab, `performance.getEntriesByType("resource").map((e) => e.name).filter((name) => name.includes("forms")).join()`); loaded != "" {
		t.Errorf("the first page loads %s", loaded)
	}
	markets, output := marketsAndOutput()
	u.upload("markets.csv", markets)
	u.click("Systemic stress")
	u.shows(".reason", "spread over bill_3m")
	u.shows(".preview .legend", "31 Jan 2022")
	previewed := eval[string](u.tab, `[...document.querySelectorAll(".preview .legend b")].at(-1).textContent`)
	if monitors := s.Rows("/v1/monitors"); len(monitors) > 0 {
		t.Fatalf("the preview stored %v", monitors)
	}
	u.click("Create monitor")
	u.arrives("#/monitors/systemic-stress")
	u.shows(".headline", previewed)
	u.took("upload a file and build a CISS from it")
	sameJSON(t, s.Get("/v1/monitors/systemic-stress").Object("definition")["components"], `[
		{"segment": "money", "measure": "volatility", "series": "bill_3m", "change": "diff"},
		{"segment": "money", "measure": "spread", "series": "euribor_3m", "minus": "bill_3m"},
		{"segment": "intermediaries", "measure": "volatility", "series": "banks"},
		{"segment": "intermediaries", "measure": "cmax", "series": "banks"},
		{"segment": "fx", "measure": "volatility", "series": "usd_per_eur"}]`)

	u.upload("gdp.csv", output)
	u.click("Growth at risk")
	u.shows(".reason", "Choose also a predictor")
	u.write("Add a series or an indicator", "ciss")
	u.click("systemic-stress: ciss")
	u.holds("Delay of the target (periods)", "2")
	u.shows(".preview .legend", "(provisional)")
	u.click("Create monitor")
	u.arrives("#/monitors/growth-at-risk")
	u.took("upload GDP and add growth at risk on that index")
	sameJSON(t, s.JSON(http.MethodPost, "/v1/monitors/growth-at-risk/recompute?wait=true", "")["definition"], `{
		"kind": "growth_at_risk", "title": "Growth at risk", "frequency": "quarterly", "cumulative": true, "target_lags": 1, "target_delay": 2,
		"target": {"series": "gdp", "name": "growth", "transform": "log_diff", "scale": 400},
		"predictors": [{"monitor": "systemic-stress", "indicator": "ciss"}], "exclude": [{"from": "2020-04-01", "through": "2020-09-30"}]}`)
	if fan := s.Rows("/v1/monitors/growth-at-risk/fan-chart"); len(fan) != 4 {
		t.Errorf("the fan chart is %v", fan)
	}
}

func (u *user) addsFormula(t *testing.T, s *apitest.Server) {
	// Credit is 150% of a year's GDP, until it booms in the last two years.
	// A breach is news only if it is recent.
	lines := []string{"date,bank credit,gdp"}
	first := series.Quarterly.Add(series.Quarterly.Start(series.DateOf(time.Now())), -60)
	for q := range 60 {
		lines = append(lines, fmt.Sprintf("%s,%d,100", series.Quarterly.Add(first, q), 600+10*max(q-51, 0)))
	}
	u.upload("credit.csv", strings.Join(lines, "\n"))
	u.tally()
	u.click("Series and formulas")
	u.click("Add formula")
	u.choose("Start from", "Credit gap, from credit and each")
	u.choose("Credit", "bank credit")
	u.choose("GDP", "gdp")
	u.holds("Formula", "hp_gap(100 * `bank credit` / rolling_sum(gdp, 4), 400000, 41)")
	u.shows(".preview .legend", "Credit-to-GDP gap")
	u.click("Create monitor")
	u.arrives("#/monitors/tracker")
	u.took("add the credit gap to an upload of credit and GDP")
	s.JSON(http.MethodPost, "/v1/monitors/tracker/recompute?wait=true", "")
	gaps := apitest.Column(s.Rows("/v1/monitors/tracker/indicators?from="+series.Quarterly.Add(first, 51).String()), "credit_gap")
	if math.Abs(gaps[0]) > 1e-6 || gaps[len(gaps)-1] < 10 {
		t.Errorf("the gap should be 0 before the boom, and large in it: %v", gaps)
	}
}

func (u *user) setsThreshold(t *testing.T, s *apitest.Server, mail *noticetest.Mail) {
	u.click("Thresholds")
	u.click("Add threshold")
	u.write("Name", markup)
	u.holds("Indicator", "credit_gap")
	u.write("Level", "2,5")
	u.shows(".entry", "Read as 2.5")
	u.shows(".preview", "Threshold "+markup+" is breached above 2.50 percentage points")
	u.shows(".item", "As for the monitor: desk")
	u.click("board")
	u.click("Save")
	u.arrives("#/monitors/tracker")
	u.took("set a threshold and choose who is told")
	sameJSON(t, s.Get("/v1/monitors/tracker").Object("definition")["thresholds"],
		`[{"name": `+quote(markup)+`, "indicator": "credit_gap", "above": 2.5, "notify": ["board"]}]`)
	mail.AwaitSubject("Breached")
	for _, delivery := range s.Rows("/v1/deliveries") {
		if delivery.Text("channel") != "board" {
			t.Errorf("another channel was told: %v", delivery)
		}
	}
}

func (u *user) keepsHouse(t *testing.T, s *apitest.Server) {
	u.click("Sources")
	u.click("Add a source")
	u.choose("Provider", "FRED")
	u.write("Code", "DGS10")
	u.click("Create source")
	u.arrives("#/sources")
	u.took("add a source")
	s.JSON(http.MethodPost, "/v1/sources/dgs10/pull?wait=true", "")
	u.click("Edit")
	u.write("Pull every", "often")
	u.click("Save")
	u.shows(`[data-path=every] .fault`, "often")
	u.write("Pull every", "24h")
	u.click("Save")
	u.shows("tr", "fred: DGS10", "7 Jan 2020")
	sameJSON(t, s.Get("/v1/sources/dgs10")["every"], `"24h"`)
	u.click("Delete")
	u.click("Delete source")
	u.shows(".empty", "no sources")

	s.Upload("date,DGS10\n2020-01-07,16\n")
	s.Put("m", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "DGS10"}]}`, "ready")
	s.Put("reader", `{"kind": "tracker", "frequency": "daily", "inputs": [{"monitor": "m", "indicator": "DGS10"}]}`, "ready")
	u.tally()
	u.click("Upload")
	u.click("Past uploads")
	u.click("Revert")
	u.shows("dialog", "put back as they were: 1", "m")
	u.click("Revert upload")
	u.shows("tr", "Reverted by")
	u.took("revert an upload")
	sameJSON(t, apitest.Column(s.Rows("/v1/series/DGS10/observations"), "value"), `[1.5, 1.6]`)

	u.open("#/series/DGS10")
	u.click("Retitle")
	u.write("Title", markup)
	u.click("Save")
	u.shows("h1", markup)
	u.click("Rename")
	u.write("New id", "us/10 years")
	u.click("Rename series")
	u.arrives("#/series/us%2F10%20years")
	u.took("retitle and rename a series")
	sameJSON(t, s.Get("/v1/monitors/m").Object("definition")["inputs"], `[{"series": "us/10 years"}]`)

	u.open("#/monitors/m")
	u.click("Retitle")
	u.write("Title", markup)
	u.click("Save")
	u.shows("h1", markup)
	u.took("retitle a monitor")
	u.click("Pause")
	u.write("Why (optional)", markup)
	u.click("Pause monitor")
	u.shows(".status", "Paused on", markup)
	u.click("Resume")
	u.shows(".heading", "Recompute")
	u.tally()
	u.click("Delete")
	u.click("Delete monitor")
	u.shows("dialog", "These monitors read it: reader", "tick the box")
	u.click("Delete it all the same")
	u.click("Delete monitor")
	u.arrives("#/")
	s.Refused(http.StatusNotFound, http.MethodGet, "/v1/monitors/m", "")
	u.open("#/monitors/reader")
	u.tally()
	u.click("Delete")
	u.click("Delete monitor")
	u.shows(".empty", "no monitors yet")
	u.took("delete a monitor")

	u.click("Series")
	u.click("Tick us/10 years")
	u.click("Delete")
	u.click("Delete series")
	u.shows(".empty", "no series yet")
	u.took("delete a series")
}

func (u *user) losesNoEdit(t *testing.T, s *apitest.Server) {
	s.Upload(economy(series.Monthly, 24))
	const definition = `{"kind": "tracker", "frequency": "monthly", "title": %q, "inputs": [{"series": "a", "events": false}], "notify": [],
		"thresholds": [{"name": "high", "indicator": "a", "above": %s}%s]}`
	s.Put("m", fmt.Sprintf(definition, "First", "1", ""), "ready")
	u.open("#/edit/m")

	// A number with two readings is refused, and stays as it was typed.
	u.write("Title", "Mine")
	u.write("Level", "1,600")
	u.click("Save")
	u.shows(`[data-path="thresholds[0].above"]`, "write 1600 or 1.6")
	u.shows("[role=alert]", "Not saved. Thresholds 1")
	u.click("Series")
	u.click("New monitor")
	u.click("Mine")
	u.holds("Level", "1,600")
	u.write("Level", "0,2")

	// JSON that can't be read survives a reload, and a field that the form lacks survives the form.
	u.click("JSON")
	text := eval[string](u.tab, `definition.value`)
	u.set("definition", strings.Replace(text, "{", `{"later": [1,`, 1))
	u.click("Form")
	u.shows("[role=alert]", "can't be read")
	u.reload()
	u.until(`definition.value.includes("later") && definition.checkVisibility()`)
	u.set("definition", strings.Replace(text, "{", `{"later": [1],`, 1))
	u.click("Form")
	u.write("Name", "top")
	u.shows("[data-path=later]", "[1]", "keeps it as it is", "There is no such field")
	u.click("Undo")
	u.holds("Name", "high")
	u.click("Remove: Later")

	// Someone else changes the same level, and adds a threshold.
	const added = `, {"name": "low", "indicator": "a", "below": -1}`
	s.Put("m", fmt.Sprintf(definition, "First", "3", added), "ready")
	u.click("Save")
	u.shows(".messages", "Someone else has saved", "Thresholds › High › Above You have 0.2 The other version has 3")
	u.reload()
	u.click("Save")
	u.shows("[role=alert]", "First choose")
	sameJSON(t, s.Get("/v1/monitors/m")["definition"], fmt.Sprintf(definition, "First", "3", added))
	u.click("Take the other")
	u.click("Save")
	u.arrives("#/monitors/m")
	sameJSON(t, s.Get("/v1/monitors/m")["definition"], fmt.Sprintf(definition, "Mine", "3", added))

	// Someone else deletes it.
	u.click("Edit")
	u.write("Title", "Again")
	s.Do(http.MethodDelete, "/v1/monitors/m", "")
	u.click("Save")
	u.shows(".messages", "Someone has deleted")
	u.click("Save")
	u.arrives("#/monitors/m")
	sameJSON(t, s.Get("/v1/monitors/m")["definition"], fmt.Sprintf(definition, "Again", "3", added))

	// Choosing more data keeps what was changed by hand.
	u.open("#/edit?kind=tracker&series=a&series=b")
	u.click("Remove: Inputs 1")
	u.write("Name", "mine")
	u.write("Add a series or an indicator", "c")
	u.do(chromedp.KeyEvent(kb.Enter))
	u.shows(".chosen", "c ✕")
	u.click("Create monitor")
	u.arrives("#/monitors/tracker")
	sameJSON(t, s.Get("/v1/monitors/tracker").Object("definition")["inputs"], `[{"series": "b", "name": "mine"}, {"series": "c"}]`)

	// A new monitor never replaces one that took its id meanwhile.
	u.open("#/edit?kind=tracker&series=b")
	s.Put("b", fmt.Sprintf(definition, "Theirs", "1", ""), "ready")
	u.click("Create monitor")
	u.shows("[data-path=id] .fault", `There is a monitor "b" already`)
	sameJSON(t, s.Get("/v1/monitors/b")["title"], `"Theirs"`)
}

// opensEveryForm unfolds the whole form of each kind's example. Every field must have
// an input, and merely showing them must change nothing.
func (u *user) opensEveryForm(t *testing.T, s *apitest.Server) {
	seen := map[string]bool{}
	for _, template := range s.Rows("/v1/templates") {
		if seen[template.Text("kind")] {
			continue
		}
		seen[template.Text("kind")] = true
		eval[string](u.tab, `document.querySelector("main").replaceChildren(), location.hash = "#/edit?template=`+template.Text("id")+`"`)
		u.until(`!!document.querySelector(".form .entry")`)
		eval[bool](u.tab, `{
			for (const more of [".form > .more", ".item .more"]) document.querySelector(more)?.click();
			[...document.querySelectorAll(".segmented button")].at(-1).click();
			window.written = definition.value;
			document.querySelector(".segmented button").click();
			true
		}`)
		sameJSON(t, template["definition"], eval[string](u.tab, "written"))
		const unfit = `[...document.querySelectorAll(".form .entry")].filter((e) => !e.querySelector("input, select") && !e.dataset.path.endsWith("notify")).map((e) => e.dataset.path).join()`
		if paths := eval[string](u.tab, unfit); paths != "" {
			t.Errorf("%s has no input for %s", template["kind"], paths)
		}
		if !eval[bool](u.tab, `!!document.querySelector("[role=combobox]")`) {
			t.Errorf("%s has no picker", template["kind"])
		}
	}
}

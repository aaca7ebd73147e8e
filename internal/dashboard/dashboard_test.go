package dashboard_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/tracker"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

// markup must appear as it is, wherever a user puts it.
const markup = `<img src=x onerror=alert(1)> & "q"`

// economy is a file of three series that share a cycle, from 2010 on.
func economy(frequency series.Frequency, periods int) string {
	random, cycle := rand.New(rand.NewPCG(1, 2)), 0.0
	file := []string{"date,a,b,c"}
	for t := range periods {
		cycle = 0.8*cycle + random.NormFloat64()
		file = append(file, fmt.Sprintf("%s,%.3f,%.3f,%.3f", frequency.Add(series.NewDate(2010, 1, 1), t),
			cycle+random.NormFloat64(), cycle+random.NormFloat64(), cycle+random.NormFloat64()))
	}
	return strings.Join(file, "\n")
}

func (b *tab) drop(name, content string) {
	b.tb.Helper()
	b.actOn(`document.querySelector(".drop")`, fmt.Sprintf(`
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([%s], %s));
		found.dispatchEvent(new DragEvent("drop", {dataTransfer}))`, quote(content), quote(name)))
}

func TestFromUploadToChart(t *testing.T) {
	s := apitest.Start(t)
	b := newTab(t, s.URL, http.StatusUnprocessableEntity, http.StatusNotFound)
	b.open("")
	b.shows(".empty", "no monitors yet")
	b.press("Upload data")
	b.drop("unclear.csv", "date,x\n01/02/2020,1\n")
	b.shows("[role=alert]", "date_order")
	b.drop("markets.csv", economy(series.Daily, 1500))
	b.shows("main", "Preview of markets.csv", "4,500 new", "separated by comma")
	if stored := s.Rows("/v1/series"); len(stored) > 0 {
		t.Fatalf("the preview stored %v", stored)
	}
	b.press("Store 4,500 values")
	b.shows(".notice", "Stored")

	b.press("New monitor")
	b.press("Start from an example")
	b.set("id", "stress")
	b.press("JSON")
	b.set("definition", `{"kind": "ciss"}`)
	b.press("Create monitor")
	b.shows("[role=alert]", "Components: This is needed")
	b.set("definition", `{"kind": "ciss", "title": `+quote(markup)+`, "recursion_start": "2012-06-01", "components": [
		{"series": "a", "measure": "level", "segment": "money", "name": "<b>a</b>"}, {"series": "b", "measure": "level"}, {"series": "c", "measure": "level"}],
		"thresholds": [{"name": "any_stress", "indicator": "ciss", "above": 0}]}`)
	b.press("Create monitor")
	b.shows(".heat-map", "<b>a</b>")
	b.shows("h1", markup)
	b.shows(".headline", figure.Number(s.Get("/v1/monitors/stress/latest").Object("data").Number("ciss")))
	b.shows(".legend", "correlation discount", "money", "Threshold any_stress: 0")
	b.until(`document.querySelectorAll("canvas").length === 3`)

	explore(t, s, b)

	b.press("Overview")
	b.shows(".card.breached", markup, "Breached Threshold any_stress", "alerts above 0", "Stale")
	b.set("as_of", "2020-01-01")
	b.press("Show")
	b.shows("main", "known as of 2020-01-01", "No monitor had been declared then")
	b.open("#/monitors/nothing")
	b.shows("main", "Not found", "nothing")
}

// explore uses a CISS's page by keyboard and mouse, and on a small dark screen.
func explore(t *testing.T, s *apitest.Server, b *tab) {
	s.Upload("date,slump\n2013-02-01,0\n2013-03-01,1\n2013-04-01,0\n")
	b.open("#/monitors/stress?shade=a")
	b.shows("[role=alert]", "other than 0 and 1")
	b.open("#/monitors/stress?shade=slump&from=2013-03-04&to=2013-03-29")
	b.shows(".legend", "slump = 1")
	b.shows(".subtitle", "Daily values")
	b.do(chromedp.Focus(chromedp.CSS(".plot")), chromedp.KeyEvent(kb.Home+kb.ArrowRight+kb.Enter))
	day := s.Rows("/v1/monitors/stress/indicators?from=2013-03-05&to=2013-03-05")[0]
	b.shows(".chart .legend", "5 Mar 2013 Systemic stress (CISS) "+figure.Number(day.Number("ciss")))
	b.shows(".half .subtitle", "5 Mar 2013")
	correlation := s.Rows("/v1/monitors/stress/correlations?date=2013-03-05")[1].Number("c_level")
	for _, title := range []string{
		"b_level, c_level: " + figure.Number(correlation),
		"c_level, b_level: " + figure.Number(math.Sqrt(day.Number("rank_b_level")*day.Number("rank_c_level"))),
	} {
		b.until(`[...document.querySelectorAll("td")].some((cell) => cell.title === ` + quote(title) + `)`)
	}

	const inView = "/v1/charts/history/stress?from=2013-03-04&to=2013-03-29"
	b.press("CSV")
	if got, want := b.downloaded("stress-history.csv"), s.CSV(inView); got != want || !strings.Contains(got, fmt.Sprint("2013-03-05,", day.Number("ciss"))) {
		t.Errorf("downloaded %s, want %s", got, want)
	}
	b.press("Excel workbook")
	if b.downloaded("stress-history.xlsx") != s.Text("GET", inView+"&format=xlsx", "") {
		t.Error("the workbook is not of the view")
	}
	b.press("SVG")
	if svg := b.downloaded("stress-history.svg"); !strings.Contains(svg, "Data from 4 Mar 2013 to 29 Mar 2013") || !strings.Contains(svg, "slump = 1") {
		t.Errorf("the image is not of the view: %s", svg)
	}

	b.do(chromedp.KeyEvent("0"))
	b.shows(".subtitle", "Monthly averages")
	b.loaded()
	y := eval[float64](b, `document.querySelector(".u-over").getBoundingClientRect().top + 50`)
	b.do(chromedp.DragAndDropXY(400, y, 600, y))
	b.until(`/from=2011.*to=201/.test(location.hash) && location.hash.includes("date=2013-03-05")`)

	light := eval[string](b, "getComputedStyle(document.body).backgroundColor")
	dark := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, dark); err != nil {
		t.Fatal(err)
	}
	b.until(`getComputedStyle(document.body).backgroundColor !== ` + quote(light))
	b.fitsNarrowScreen()
}

func TestSeriesSourcesAndReference(t *testing.T) {
	sharedtest.Long(t)
	provider := feedtest.Start(t, 100)
	s := apitest.StartWith(t, service.Config{Providers: provider.Config("")})
	s.Upload(economy(series.Monthly, 120), "vintage=2020-01-15")
	s.Upload("series,date,value\nb,2020-01-01,3\nc,2019-12-01,12.5\n", "vintage=2020-02-15")
	b := newTab(t, s.URL)

	b.open("#/series/c")
	b.shows(".legend", "As first stored", "c 12.50")
	b.shows("td", "15 Feb 2020 00:00 UTC")
	b.open("#/series/c?as_of=2020-02-01")
	b.shows("main", "No value has been revised")
	b.open("#/sources")
	b.shows(".empty", "no sources")
	s.JSON(http.MethodPut, "/v1/sources/yield?wait=true", `{"provider": "fred", "code": "DGS10"}`)
	b.open("#/sources")
	b.shows("tr", "fred: DGS10", "Failed")
	provider.Publish("DGS10", "D", series.NewDate(2020, 6, 1), feedtest.Values{"2020-01-06": "1.5", "2020-01-07": "1.6"})
	b.press("Pull now")
	b.shows("tr", "Ready 7 Jan 2020")
	b.open("docs#/?route=put-monitor")
	b.shows("main", "/v1/charts/fan-chart/{id}", "CissDefinition")
}

// endless is a kind that the dashboard does not know, and whose work can last for ever.
type endless struct{ tracker.Definition }

func (d *endless) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	if d.Title == "quick" {
		return d.Definition.Update(ctx, run)
	}
	for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		run.Progress(0.25, "counting sheep")
	}
	return nil, ctx.Err()
}

func TestSignInProgressAndUnknownKinds(t *testing.T) {
	s := apitest.Start(t, monitor.Kind{Name: "endless", Estimates: true, New: func() monitor.Definition { return &endless{} }})
	const id = "demo.S&P 500/ü?#"
	s.Upload("date,value\n2020-01-01,1\n2020-02-01,2\n2020-03-01,4\n", "series="+url.QueryEscape(id))
	s.JSON(http.MethodPatch, "/v1/series/"+url.PathEscape(id), `{"title": "Shares (simulated)"}`)
	const definition = `{"kind": "endless", "title": %q, "frequency": "monthly", "inputs": [{"series": %q, "name": "x"}]}`
	s.Put("m", fmt.Sprintf(definition, "quick", id), "ready")

	db, err := store.Open(t.Context(), s.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	token, err := access.Create(t.Context(), db, "analyst", access.Write)
	if err != nil {
		t.Fatal(err)
	}
	s.Restart() // The token is then certain to be in force.
	s.Token = token

	// The pages are served under a prefix, as a bank's proxy might.
	target, _ := url.Parse(s.URL)
	gate := httptest.NewServer(http.StripPrefix("/risk", httputil.NewSingleHostReverseProxy(target)))
	t.Cleanup(gate.Close)

	b := newTab(t, gate.URL+"/risk", http.StatusUnauthorized)
	b.open("#/series")
	b.set("token", "wrong")
	b.press("Sign in")
	b.shows("[role=alert]", "refused that token")
	b.set("token", token)
	b.press("Sign in")
	b.press(id)
	b.shows("main", "Shares (simulated)", "Simulated data")
	b.press("CSV")
	if got := b.downloaded("demo.S&P 500_ü_#.csv"); !strings.HasSuffix(got, "2020-03-01,4\n") {
		t.Errorf("downloaded %q", got)
	}

	s.JSON(http.MethodPut, "/v1/monitors/m", fmt.Sprintf(definition, "slow", id))
	b.open("#/monitors/m")
	b.shows("main", "Counting sheep (25%)", "earlier definition", "Simulated data", "Up 2 from 2 for Feb 2020", "Mar 2020 Shares 4")
	b.press("Cancel")
	b.shows(".status", "Failed", "cancel")
	b.press("Sign out")
	b.shows("h1", "Sign in")
}

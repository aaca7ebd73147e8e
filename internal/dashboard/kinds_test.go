package dashboard_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// defaults is a file of two regions' monthly defaults and default probabilities, and a daily list of defaults.
func defaults(months int) string {
	random, risk := rand.New(rand.NewPCG(3, 4)), 0.0
	file := []string{"series,date,value"}
	for t := range months {
		date := series.Monthly.Add(series.NewDate(2010, 1, 1), t)
		add := func(id string, value float64) { file = append(file, fmt.Sprintf("%s,%s,%.4g", id, date, value)) }
		risk = 0.8*risk + 0.4*random.NormFloat64()
		for _, region := range []string{"north", "south"} {
			add(region+".firms", 1000)
			add(region+".defaults", math.Round(10*math.Exp(risk+0.3*random.NormFloat64())))
			for firm := range 3 {
				add(fmt.Sprint(region, ".pd", firm), math.Exp(risk+0.2*random.NormFloat64()))
			}
		}
		if date += series.Date(t % 5); risk+random.NormFloat64() > 0.3 {
			add("failures", float64(1+random.IntN(3)))
			add("failed_assets", 50)
		}
	}
	return strings.Join(file, "\n")
}

// visit is open without loading the page's modules again.
func (b *tab) visit(address string) {
	b.tb.Helper()
	eval[string](b, `document.querySelector("h1").remove(); location.hash = `+quote(address))
	b.loaded()
}

// kindsToDraw have between them every sort of part, and users' text in each place that takes it.
var kindsToDraw = map[string]string{
	"tests": `{"kind": "growth_at_risk", "frequency": "monthly", "target": {"series": "a"}, "horizons": 1, "bootstrap": {"draws": 0},
		"panel": {"inputs": [{"series": "a"}, {"series": "b"}, {"series": "c"}], "factors": 2},
		"stress_tests": {"reduced_form": {}, "structural": {"horizons": 3, "restrictions": [{"label": "<i>boom</i>", "positive": ["a"]}],
			"resilience": {"reference": {}, "recent": {"from": "2013-01-01"}}}}}`,
	"credit": `{"kind": "credit_risk", "frequency": "monthly", "draws": 100, "starts": 1, "cohorts": [
		{"region": "north", "defaults": "north.defaults", "exposures": "north.firms"}]}`,
	"events": `{"kind": "hurdle", "min_share": 0.01, "market_lag": 0, "regions": [
		{"name": "<i>north</i>", "defaults": "failures", "defaulted_size": "failed_assets", "market_size": "north.firms", "zero": [{"series": "north.pd0", "name": "pd"}]}]}`,
	"links": `{"kind": "connectedness", "frequency": "monthly", "lags": 1, "window": 60, "inputs": [{"series": "a", "name": "<b>a</b>"}, {"series": "b"}, {"series": "c"}]}`,
}

func TestThePageDrawsWhatIsDescribed(t *testing.T) {
	sharedtest.Long(t)
	s := apitest.Start(t)
	s.Upload(economy(series.Monthly, 120))
	s.Upload(defaults(72))
	b := newTab(t, s.URL, http.StatusNotFound)
	b.open("")
	b.do(chromedp.EmulateViewport(360, 700))
	for id, definition := range kindsToDraw {
		s.Put(id, definition, "ready")
		b.visit("#/monitors/" + id)
		for _, panel := range s.Get("/v1/overview/" + id).Objects("figures") {
			name := panel.Text("name")
			if path := "/v1/charts/" + name + "/" + id + "?format=json"; s.Do("GET", path, "").Status == http.StatusOK {
				b.draws("#figure-"+name, s.Get(path))
			}
		}
		if problem := eval[string](b, `document.querySelector("[role=alert], main i, .network b")?.outerHTML ?? ""`); problem != "" {
			t.Errorf("the page of %s has %s", id, problem)
		}
		b.fitsNarrowScreen()
	}
}

// draws checks that a panel has a figure's words, and a number of each of its drawings.
func (b *tab) draws(panel string, described apitest.Object) {
	b.tb.Helper()
	var texts []string
	charts := 0
	for _, part := range described.Objects("parts") {
		switch {
		case part["chart"] != nil:
			charts++
			texts = append(texts, readouts(part.Object("chart"))...)
		case part["bars"] != nil:
			texts = append(texts, fmt.Sprint(part.Object("bars")["names"].([]any)[0], " ", part.Object("bars")["totals"].([]any)[0]))
		case part["grid"] != nil:
			texts = append(texts, part.Object("grid")["rows"].([]any)[0].(string))
		case part["network"] != nil:
			texts = append(texts, part.Object("network").Objects("nodes")[0].Text("name"))
		case part["table"] != nil:
			for _, cell := range part.Object("table")["rows"].([]any)[0].([]any) {
				texts = append(texts, cell.(map[string]any)["text"].(string))
			}
		default:
			texts = append(texts, part.Text("text"))
		}
	}
	if described["subtitle"] != nil {
		texts = append(texts, described.Text("subtitle"))
	}
	b.shows(panel, texts...)
	b.until(fmt.Sprintf(`document.querySelectorAll("%s canvas").length === %d`, panel, charts))
}

// readouts returns what a chart's legend says at rest.
func readouts(chart apitest.Object) (texts []string) {
	if chart["lines"] == nil {
		return nil
	}
	for _, line := range chart.Objects("lines") {
		values := line["values"].([]any)
		at := len(values) - 1
		if chart["resting"] != nil {
			at = int(chart.Number("resting"))
		}
		if value, ok := values[at].(float64); ok && line["label"] != "" && line["right"] == nil && math.Abs(value) > 1e-5 {
			texts = append(texts, line.Text("label")+" "+figure.Number(value))
		}
	}
	return texts
}

package rules

import (
	"encoding/xml"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/apitest/openapitest"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

var (
	loadDocument sync.Once
	document     *openapitest.Document
)

// fits checks a reply against the OpenAPI document, which is the same on every server.
func (t *trial) fits(route, body string) {
	t.Helper()
	loadDocument.Do(func() { document = openapitest.Load(&apitest.Client{TB: t.T, URL: t.server.URL}) })
	document.Check(t.T, route, body)
}

func theKindDescribesItsIndicatorsViewsAndFigures(t *trial) {
	if t.kind.Title == "" || t.kind.About == "" {
		t.Error("the kind needs a title, and a sentence on what it answers")
	}
	t.upload(t.known())
	t.put("m", t.definition(fields{"thresholds": []fields{{"name": "always", "indicator": t.Indicator, "above": -1000}}}))
	t.checkLabels()
	for _, view := range slices.Concat(t.kind.Views, monitor.SharedViews) {
		if view.Reply.Row == nil {
			t.Errorf("the view %s has no Reply", view.Name)
		} else if reply := t.try(http.MethodGet, monitorPath("m/"+view.Name), ""); reply.Status == http.StatusOK {
			t.fits("/v1/monitors/{id}/"+view.Name, reply.Body)
		}
	}
	reply := t.try(http.MethodGet, "/v1/overview/"+simulated+"m", "")
	t.fits("/v1/overview/{id}", reply.Body)
	page := t.decode("the overview", reply)
	t.checkHeadline(page.Object("headline"))
	for _, panel := range page.Objects("figures") {
		t.checkFigure(panel)
	}
	if !slices.ContainsFunc(t.kind.Figures, func(f monitor.Figure) bool { return f.Briefed }) {
		t.Error("no figure of the kind is marked for the briefing")
	}
}

func (t *trial) checkLabels() {
	if _, ok := t.kind.New().(monitor.Labeller); !ok {
		t.Fatal("the definition is no monitor.Labeller")
	}
	texts := map[string]bool{}
	for _, label := range t.rows("m/labels") {
		text := label.Text("label")
		isOwnName := text == label.Text("name") && t.kind.Name != "tracker"
		if isOwnName || texts[text] || !strings.HasSuffix(label.Text("reading"), ".") {
			t.Errorf("an indicator needs a label of its own, and a sentence on how to read it: %v", label)
		}
		texts[text] = true
	}
}

// checkHeadline compares it with the indicator that the API serves.
func (t *trial) checkHeadline(headline apitest.Object) {
	name := headline.Text("indicator")
	want := t.rows("m/indicators?from=" + headline.Text("date"))[0].Number(name)
	for _, label := range t.rows("m/labels") {
		if label.Text("name") == name && label["shown"] != nil {
			want *= label.Object("shown").Number("factor")
		}
	}
	if math.Abs(headline.Number("value")-want) > 1e-12*math.Abs(want) || headline.Text("period") == "" {
		t.Errorf("the headline is %v, and the indicator gives %v", headline, want)
	}
}

func isBriefed(kind monitor.Kind, name string) bool {
	return slices.ContainsFunc(monitor.FiguresOf(kind), func(f monitor.Figure) bool { return f.Name == name && f.Briefed })
}

// checkFigure draws one at its defaults, and with the last option of each choice.
func (t *trial) checkFigure(panel apitest.Object) {
	name := panel.Text("name")
	path := "/v1/charts/" + name + "/" + simulated + "m?"
	queries := []string{""}
	for _, control := range panel.Objects("controls") {
		if control["type"] == "choice" && control["options"] != nil && len(control.Objects("options")) > 1 {
			options := control.Objects("options")
			queries = append(queries, control.Text("name")+"="+url.QueryEscape(options[len(options)-1].Text("value"))+"&")
		}
	}
	for i, query := range queries {
		reply := t.try(http.MethodGet, path+query+"format=json", "")
		// A figure may need a history of publications, and then says so.
		mayLack := i > 0 || panel["on_request"] == true || (reply.Status == http.StatusNotFound && !isBriefed(t.kind, name))
		if reply.Status != http.StatusOK {
			if !mayLack || reply.Status >= http.StatusInternalServerError {
				t.Errorf("%s: %d %.300s", path+query, reply.Status, reply.Body)
			}
			continue
		}
		if i == 0 {
			t.fits("/v1/charts/"+name+"/{id}", reply.Body)
			t.checkImage(path, t.decode(path, reply))
		}
	}
}

// checkImage looks in the SVG for the start of the title, and of each line's label.
func (t *trial) checkImage(path string, described apitest.Object) {
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	reply := t.try(http.MethodGet, path, "")
	if err := xml.Unmarshal([]byte(reply.Body), &svg); err != nil || reply.Status != http.StatusOK {
		t.Errorf("%s: %d, %v: %.300s", path, reply.Status, err, reply.Body)
		return
	}
	words := []string{described.Text("title")}
	for _, part := range described.Objects("parts") {
		if part["chart"] == nil || part.Object("chart")["lines"] == nil {
			continue
		}
		for _, line := range part.Object("chart").Objects("lines") {
			if slices.ContainsFunc(line["values"].([]any), func(value any) bool { return value != nil }) {
				words = append(words, line.Text("label"))
			}
		}
	}
	for _, want := range words {
		start, _, _ := strings.Cut(want, " ")
		if !strings.Contains(strings.Join(svg.Texts, " "), start) {
			t.Errorf("the image %s lacks %q", path, want)
		}
	}
	if reply := t.try(http.MethodGet, path+"format=xlsx", ""); reply.Status != http.StatusOK {
		t.Errorf("%s as a workbook: %d %.300s", path, reply.Status, reply.Body)
	}
}

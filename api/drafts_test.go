package api_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

const draftData = "date,a,b\n2020-01-01,1,2\n2020-02-01,3,2\n2020-03-01,8,4\n2020-04-01,2,4\n"

const draftRatio = `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "a"}, {"series": "b"}],
	"formulas": [{"name": "ratio", "formula": %q}], "thresholds": [{"name": "high", "indicator": "ratio", "above": %g}]}`

func previewedChart(preview apitest.Object) apitest.Object {
	return preview.Object("figure").Objects("parts")[0].Object("chart")
}

func TestAPreviewStoresNothingAndEqualsTheMonitor(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(draftData)
	definition := fmt.Sprintf(draftRatio, "a / b", 1.0)
	audited := len(s.Rows("/v1/audit"))
	preview := s.JSON(http.MethodPost, "/v1/drafts/preview?indicator=ratio", definition)
	equal(t, fmt.Sprint(previewedChart(preview).Objects("lines")[0]["values"]), "[0.5 1.5 2 0.5]")
	preview.Object("figure").Mentions(t, "notes", "Threshold high is breached above 1. Of 4 months, 2 (50.0%) lay above its level.")
	equal(t, len(s.Rows("/v1/monitors")), 0)
	equal(t, len(s.Rows("/v1/audit")), audited)

	s.Put("m", definition, "ready")
	equal(t, fmt.Sprint(apitest.Column(s.Rows("/v1/monitors/m/indicators"), "ratio")), "[0.5 1.5 2 0.5]")
	moved := s.JSON(http.MethodPost, "/v1/drafts/preview?monitor=m&indicator=ratio", fmt.Sprintf(draftRatio, "a / b", 1.75))
	moved.Object("figure").Mentions(t, "notes", "above 1.75. Of 4 months, 1 (25.0%)")
	equal(t, s.Rows("/v1/monitors/m/thresholds")[0].Number("value"), 1.0)
	changed := s.JSON(http.MethodPost, "/v1/drafts/preview?monitor=m&indicator=ratio", fmt.Sprintf(draftRatio, "a - b", 1.0))
	equal(t, fmt.Sprint(previewedChart(changed).Objects("lines")[0]["values"]), "[-1 1 4 -2]")

	waiting := s.JSON(http.MethodPost, "/v1/drafts/preview", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "none"}]}`)
	equal(t, waiting.Text("status"), "waiting")
	waiting.Mentions(t, "reason", "none")
	s.Refused(422, http.MethodPost, "/v1/drafts/preview?indicator=c", definition, "no indicator", "ratio")
	s.Refused(422, http.MethodPost, "/v1/drafts/preview", `{"kind": "tracker"}`, "required")
}

func TestACheckPlacesTheFaultAndStillNamesTheIndicators(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	outline := s.JSON(http.MethodPost, "/v1/drafts/check", fmt.Sprintf(draftRatio, "a / c", 1.0))
	equal(t, outline.Object("fault").Text("location"), "formulas[0].formula")
	equal(t, outline.Objects("indicators")[2].Text("name"), "ratio")
	outline = s.JSON(http.MethodPost, "/v1/drafts/check", fmt.Sprintf(draftRatio, "a / b", 1.0))
	equal(t, outline["fault"] == nil && outline["quick"] == true, true)

	for body, mention := range map[string]string{
		`[`: "not valid JSON", `{"kind": "none"}`: "not a kind",
		`{"kind": "tracker", "frequency": "daily", "inputs": [{"monitor": "m", "indicator": "x"}]}`: "itself",
		`{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "a"}], "notify": ["x"]}`:   "no channels",
	} {
		s.JSON(http.MethodPost, "/v1/drafts/check?monitor=m", body).Object("fault").Mentions(t, "message", mention)
	}
}

func TestSuggestionsRefuseWhatIsNotThere(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(draftData)
	s.Upload("date,q\n2020-01-01,1\n2020-04-01,2\n2020-07-01,2\n")
	const path = "/v1/drafts/suggest"
	got := s.Text(http.MethodPost, path, `{"kind": "tracker", "sources": [{"series": "A"}, {"series": "q"}, {"series": "a"}]}`)
	if want := `{"kind":"tracker","frequency":"quarterly","inputs":[{"series":"a"},{"series":"q"}]}`; !strings.Contains(got, want) {
		t.Errorf("got %s, want %s", got, want)
	}
	s.Refused(422, http.MethodPost, path, `{"kind": "tracker", "sources": [{"series": "none"}]}`, "sources[0]", "upload it")
	s.Refused(422, http.MethodPost, path, `{"kind": "tracker", "sources": [{"monitor": "none", "indicator": "x"}]}`, "not been declared")
	s.Refused(422, http.MethodPost, path, `{"kind": "tracker", "sources": [{}]}`, "sources[0]")
	s.Refused(422, http.MethodPost, path, `{"kind": "hurdle", "sources": []}`, "template")
}

func TestEveryKindsSchemaCanMakeAForm(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	schemas := s.Get("/openapi.json").Object("components").Object("schemas")
	// picksSeries goes through a schema and all within it.
	var picksSeries func(schema apitest.Object) bool
	picksSeries = func(schema apitest.Object) bool {
		found := schema["x-picks"] == "series"
		if ref, ok := schema["$ref"].(string); ok {
			return picksSeries(schemas.Object(ref[strings.LastIndex(ref, "/")+1:]))
		}
		if schema["items"] != nil {
			return picksSeries(schema.Object("items")) || found
		}
		properties, _ := schema["properties"].(map[string]any)
		order, _ := schema["x-order"].([]any)
		for name := range properties {
			if !slices.Contains(order, any(name)) {
				t.Errorf("%s is missing from the order %v", name, order)
			}
			found = picksSeries(schema.Object("properties").Object(name)) || found
		}
		return found
	}
	for _, template := range s.Rows("/v1/templates") {
		for name := range schemas {
			properties, _ := schemas.Object(name)["properties"].(map[string]any)
			if kind, _ := properties["kind"].(map[string]any); kind["const"] == template["kind"] && !picksSeries(schemas.Object(name)) {
				t.Errorf("%s has no field that picks a series", name)
			}
		}
		// Half-written definitions reach every kind's layout and labels.
		outline := s.JSON(http.MethodPost, "/v1/drafts/check", fmt.Sprintf(`{"kind": %q}`, template["kind"]))
		outline.Object("fault").Mentions(t, "message", "required")
	}
	region := schemas.Object("HurdleRegion").Object("properties")
	equal(t, region.Object("market_size").Text("x-picks"), "series")
	equal(t, region.Object("name")["x-picks"] == nil, true)
}

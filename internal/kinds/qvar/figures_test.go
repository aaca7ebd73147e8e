package qvar_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figure"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// drawn is the precision of a figure's JSON.
const drawn = 1e-6

// figuresAgree takes the monitor of start.
func figuresAgree(t *testing.T, s *apitest.Server) {
	s.DrawAll("m")
	row := s.Rows("/v1/monitors/m/fan-chart?variable=growth&origin=2005-06")[2]
	fan := s.Figure("fan-chart/m?origin=2005-06")
	st.Close(t, "the fan's edge", fan.At(0, "5–95%", "upper", "2005-09-01"), row.Number("q95"), drawn)
	if cells := fan.Cells(0)[2]; cells[0] != "Sep 2005" || cells[1] != figure.Number(-row.Number("es05")) {
		t.Errorf("the fan's table has %v", cells)
	}

	const question = "?origin=2005-06&path=stress:3%3B%3B2&quantiles=growth:0.1&shocks=growth:-1"
	asked := s.Figure("what-if/m" + question)
	for _, row := range s.Rows("/v1/monitors/m/what-if" + question + "&variable=growth&quantile=0.5") {
		st.Close(t, "the scenario", asked.At(1, "Scenario", "values", row.Text("date")), row.Number("scenario"), drawn)
		st.Close(t, "the baseline", asked.At(1, "Baseline", "values", row.Text("date")), row.Number("baseline"), drawn)
	}
	asked.Mentions(t, "subtitle", "From Jun 2005: stress follows the path 3, free, 2; growth is shocked by −1 and takes the quantiles 0.1")
	if saved := s.Figure("scenarios/m?name=path"); !reflect.DeepEqual(saved.Objects("parts"), asked.Objects("parts")) {
		t.Error("a saved scenario is drawn otherwise than the same question")
	}
	kept := asked.Object.Object("keep").Object("item")
	if want := s.Get("/v1/monitors/m").Object("definition").Objects("scenarios")[1]; !reflect.DeepEqual(kept["conditions"], want["conditions"]) || kept["origin"] != "2005-06-01" {
		t.Errorf("it offers to save %v", kept)
	}
	const wild = "?replay_levels=stress:2003-01&shocks=growth:50"
	if got, want := s.Figure("what-if/m" + wild).Object["warnings"].([]any), s.Get("/v1/monitors/m/what-if" + wild)["warnings"].([]any); len(got) != len(want) || len(got) == 0 {
		t.Errorf("the figure warns of %v, and the view of %v", got, want)
	}

	change := s.Get("/v1/monitors/m/change?from=2003-01-01&to=2007-05-01&indicator=growth_es05_h1")
	parts := apitest.Column(change.Objects("data"), "change")
	if len(parts) != 2 || math.Abs(parts[0]+parts[1]-change.Number("change")) > 1e-12 {
		t.Errorf("the change is %s", fmt.Sprint(change))
	}
}

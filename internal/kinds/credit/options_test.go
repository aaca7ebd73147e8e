package credit_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestBothDensitiesGiveTheSameWithinSimulationError(t *testing.T) {
	s := start(t, 48)
	results := func(fields, density string) (effective float64, frailty []float64) {
		s.Put("m", define(`, "starts": 1`+fields), "ready")
		estimates := s.Get(m + "/estimates")
		if estimates["importance_density"] != density {
			t.Errorf("with %q the density is %v", fields, estimates["importance_density"])
		}
		return estimates.Number("effective_sample_size"), apitest.Column(s.Rows(m+"/indicators"), "frailty_west_filtered")
	}
	atMode, want := results(`, "importance_density": "mode"`, "mode")
	accelerated, got := results(`, "importance_density": "nais"`, "nais")
	sampletest.Near(t, "the frailty", got, want, 0.1)
	if accelerated <= atMode {
		t.Errorf("%.0f draws count at the mode, and %.0f with nais", atMode, accelerated)
	}

	// The saved estimates keep their density, and so does a refiltered past.
	s.Restart()
	original := s.Rows("/v1/series/east/observations")[0].Number("value")
	send(s, "east", quarter(0), original+1)
	send(s, "east", quarter(0), original)
	sampletest.Near(t, "refiltered", apitest.Column(s.Rows(m+"/indicators"), "frailty_west_filtered"), got, 0)
	s.Refused(422, "PUT", m, define(`, "importance_density": "best"`), "importance_density")
}

func TestANoiseFloorEndsTheWarningOfACopiedSeries(t *testing.T) {
	sharedtest.Long(t)
	s := start(t, 48)
	twins := strings.Replace(define(`, "starts": 1`), `{"match": "x?"}`, `{"series": "x1"}, {"series": "x1", "name": "twin"}, {"series": "x2"}`, 1)
	expect(t, s.Put("m", twins, "ready"), "ready", "macro_noise_twin", "noise_floor")
	if warnings := fmt.Sprint(s.Put("m", with(twins, `"noise_floor": 0.09`), "ready")["warnings"]); strings.Contains(warnings, "macro_noise") {
		t.Error(warnings)
	}
	sampletest.Close(t, "the noise", s.Term("m", "macro", "macro_noise_twin").Number("estimate"), 0.3, 1e-3)
	s.Refused(422, "PUT", m, define(`, "noise_floor": 10`), "noise_floor")
}

func TestACrisisThatNoThresholdWatchesGetsAWarning(t *testing.T) {
	s := start(t, 48)
	warns := func() bool {
		return strings.Contains(fmt.Sprint(s.Get(m)["warnings"]), "systemic_risk_west_filtered is")
	}
	s.Put("m", define(`, "starts": 1`), "ready")
	send(s, "n", quarter(48), 1000)
	send(s, "west", quarter(48), 2)
	if warns() {
		t.Error("a calm quarter has the warning")
	}
	send(s, "west", quarter(48), 30)
	if !warns() {
		t.Error("the default thresholds leave a crisis without a word")
	}
	for _, other := range []string{`"systemic_risk_west_filtered", "below": 0.2`, `"credit_deviation_west_filtered", "below": -1.96`} {
		s.Put("m", define(`, "starts": 1, "thresholds": [{"name": "easy", "indicator": `+other+`}]`), "ready")
		if !warns() {
			t.Errorf("a threshold on %s leaves a crisis without a word", other)
		}
	}
	const both = `, "starts": 1, "thresholds": [{"name": "bubble", "indicator": "credit_bubble_west_filtered", "above": 1.96},
		{"name": "crisis", "indicator": "systemic_risk_west_filtered", "above": 0.8}]`
	s.Put("m", define(both), "ready")
	if warns() || s.Rows(m + "/thresholds")[1]["breached"] != true {
		t.Errorf("with a threshold on it: %v", s.Rows(m+"/thresholds"))
	}
}

func TestAFitWithoutFrailtyWarnsThatTheBubbleIsBlind(t *testing.T) {
	s := start(t, 48)
	// These counts follow the economy with less noise than chance alone would give.
	file := "date,tame\n"
	for q, x := range apitest.Column(s.Rows("/v1/series/x1/observations"), "value") {
		file += fmt.Sprintf("%s,%.0f\n", quarter(q), 7*math.Exp(0.4*x))
	}
	s.Upload(file)
	const tame = `{"kind": "credit_risk", "draws": 100, "starts": 1, "macro": [{"match": "x?"}], "cohorts": [{"defaults": "tame", "exposures": "n"}]}`
	expect(t, s.Put("m", tame, "ready"), "ready", "credit_bubble stays near 0")
	if warnings := fmt.Sprint(s.Put("m", strings.Replace(tame, "tame", "west", 1), "ready")["warnings"]); strings.Contains(warnings, "stays near 0") {
		t.Error(warnings)
	}
}

package qvar_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const quick = `, "lags": 2, "horizons": 2, "paths": 1000, "bootstrap": {"draws": 0}, "responses": {"subsamples": 0}`

// loaded returns a service that has the economy, and no monitor.
func loaded(t *testing.T) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	stress, growth := economy()
	s.Upload(stress, "frequency=daily")
	s.Upload(growth)
	return s
}

func noWarnings(t *testing.T, m apitest.Object) {
	t.Helper()
	if warnings, _ := m["warnings"].([]any); len(warnings) > 0 {
		t.Errorf("%s warns: %q", m["id"], warnings)
	}
}

func TestOutliersAreNamedAndCanBeExcluded(t *testing.T) {
	sharedtest.Long(t)
	s := loaded(t)
	const span = `{"from": "2008-04-01", "through": "2008-05-31"}`
	noWarnings(t, s.Put("m", definition(quick), "ready"))
	s.Put("without", definition(quick+`, "exclude": [`+span+`]`), "ready")
	before := s.CSV("/v1/monitors/without/estimates")
	s.Upload("date,growth\n2008-04-01,-60\n2008-05-01,55\n")
	s.Get("/v1/monitors/m").Mentions(t, "warnings", "add to exclude: "+span)
	noWarnings(t, s.Get("/v1/monitors/without"))
	// Of 118 rows, two are excluded and two have them as lags.
	if rows := s.Rows("/v1/monitors/without/estimates")[0].Number("observations"); rows != 114 || s.CSV("/v1/monitors/without/estimates") != before {
		t.Errorf("the fit has %g rows, or has moved with excluded values", rows)
	}
	s.Get("/v1/monitors/without/fan-chart?origin=2008-04").Mentions(t, "warnings", `"growth" is -60`)
	s.Put("then", definition(quick+`, "through": "2008-04-30"`), "ready").Mentions(t, "warnings", "far outside the fitted range")
	noWarnings(t, s.Put("then", definition(quick+`, "through": "2008-04-30", "screen": "everything", "exclude": [`+span+`]`), "ready"))
	s.Put("short", definition(quick+`, "through": "2003-12-31"`), "ready").Mentions(t, "warnings", "lengthen the sample to 60 rows")
}

func TestRefusalsNameVariablesAndNotTerms(t *testing.T) {
	s := loaded(t)
	file := "date,floor,line\n"
	for month := range 120 {
		file += fmt.Sprintf("%s,0.25,%d\n", series.NewDate(2000, time.Month(1+month), 1), month)
	}
	s.Upload(file)
	for name, mention := range map[string]string{"floor": `"floor" is constant`, "line": `"line" follows exactly from its own lags`} {
		s.Put(name, strings.Replace(definition(quick), "growth", name, 1), "failed").Mentions(t, "reason", mention)
	}
}

func TestAGapThatHoldsTheForecastIsNamed(t *testing.T) {
	sharedtest.Long(t)
	s := loaded(t)
	s.Put("m", definition(quick), "ready")
	s.Text("DELETE", "/v1/series/growth/observations?date=2009-11-01&wait=true", "")
	s.Get("/v1/monitors/m").Mentions(t, "warnings", `series "growth" lacks data for 2009-11-01`)
	s.Put("m", definition(quick+`, "bridge": 1`), "ready")
	if origin := s.Get("/v1/monitors/m/fan-chart")["origin"]; origin != "2009-12-01" {
		t.Errorf("with a bridge the origin is %v", origin)
	}
}

func TestRefitOnRequestKeepsTheCoefficients(t *testing.T) {
	sharedtest.Long(t)
	s := loaded(t)
	declared := definition(quick + `, "refit": "on_request"`)
	s.Put("m", declared, "ready")
	kept := func() string {
		return s.CSV("/v1/monitors/m/estimates") + s.Get("/v1/monitors/m/estimates").Text("estimated_through")
	}
	before := kept()
	s.Upload("date,growth\n1999-10-01,1\n1999-11-01,0\n1999-12-01,2\n2010-01-01,1\n")
	s.Upload(january(1, 31, 1))
	if kept() != before || s.Get("/v1/monitors/m/fan-chart")["origin"] != "2010-01-01" {
		t.Error("earlier and later data should leave the estimates, and move the origin")
	}
	s.Upload("date,growth\n2005-01-01,4\n")
	if growth := s.Rows("/v1/monitors/m/indicators?from=2005")[0].Number("growth"); growth != 4 {
		t.Errorf("the revised row has %g", growth)
	}
	s.Text("POST", "/v1/monitors/m/recompute?wait=true", "")
	s.Put("fresh", declared, "ready")
	if s.CSV("/v1/monitors/m/indicators") != s.CSV("/v1/monitors/fresh/indicators") {
		t.Error("the refit differs from a fresh monitor")
	}
}

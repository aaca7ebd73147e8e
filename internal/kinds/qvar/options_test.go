package qvar_test

import (
	"net/http"
	"strings"
	"testing"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestAFinerGridReachesFurtherIntoTheTails(t *testing.T) {
	s := loaded(t)
	s.Put("paper", definition(quick), "ready")
	noWarnings(t, s.Put("m", definition(quick+`, "grid_size": 99`), "ready"))
	if s.CSV("/v1/monitors/m/estimates?quantile=0.05") != s.CSV("/v1/monitors/paper/estimates?quantile=0.05") || len(s.Rows("/v1/monitors/m/estimates?quantile=0.01")) != 11 {
		t.Error("the finer grid does not add to the paper's regressions")
	}
	fine, coarse := s.Rows("/v1/monitors/m/fan-chart")[0], s.Rows("/v1/monitors/paper/fan-chart")[0]
	if !(fine.Number("es05") > coarse.Number("es05")) || s.Rows(whatIf + "quantiles=stress:0.01")[0].Number("scenario") >= coarse.Number("q01") {
		t.Errorf("the shortfall is %v, and on the paper's grid %v", fine["es05"], coarse["es05"])
	}
	s.Refused(http.StatusUnprocessableEntity, "GET", whatIf+"quantiles=stress:0.005", "", "0.01, 0.02 and so on up to 0.99")
	s.Refused(http.StatusUnprocessableEntity, "PUT", "/v1/monitors/bad", definition(`, "grid_size": 100`), "grid_size")
	s.Put("m", definition(quick+`, "grid_size": 199`), "ready").Mentions(t, "warnings", "lower grid_size")
}

func TestResponsesToAValueWithBlocks(t *testing.T) {
	s := loaded(t)
	with := func(responses string) string {
		return definition(strings.Replace(quick, `"subsamples": 0`, responses, 1))
	}
	noWarnings(t, s.Put("m", with(`"subsamples": 20, "block": 40, "shocks": [{"variable": "stress", "value": 3}]`), "ready"))
	for _, quantile := range []string{"0.1", "0.9"} {
		rows := s.Rows("/v1/monitors/m/responses?quantile=" + quantile)
		st.Close(t, "stress at horizon 1", rows[0].Number("scenario"), 3, 1e-12)
		if growth := rows[2]; !(growth.Number("lower") < growth.Number("upper") && growth.Number("upper") < 0) {
			t.Errorf("growth responds by %v", growth)
		}
	}
	s.Put("m", with(`"block": 100`), "ready").Mentions(t, "warnings", "a block must have 20 to 59 periods")
	for _, shock := range []string{``, `, "size": 1, "value": 1`} {
		s.Refused(http.StatusUnprocessableEntity, "PUT", "/v1/monitors/bad", with(`"shocks": [{"variable": "stress"`+shock+`}]`), "either size")
	}
}

func TestAShockBeyondTheBounds(t *testing.T) {
	s := loaded(t)
	for _, shock := range []string{`"value": 30`, `"size": 100`} {
		fields := strings.Replace(quick, `"subsamples": 0`, `"subsamples": 0, "shocks": [{"variable": "stress", `+shock+`}]`, 1)
		fields += `, "bounds": [{"variable": "stress", "max": 10}]`
		s.Put("m", definition(fields), "ready").Mentions(t, "warnings", "its responses rest on a value that it can't have")
		s.Put("m", definition(fields+`, "keep_in_bounds": true`), "ready").Mentions(t, "warnings", "those to a smaller shock")
		first := s.Rows("/v1/monitors/m/responses?quantile=0.5")[0]
		st.Close(t, "the held value", first.Number("scenario"), 10, 1e-12)
		// The size counts from the sample's median, and the response from the model's.
		st.Close(t, "the size over the response", first.Number("size")/first.Number("response"), 1, 0.05)
	}
}

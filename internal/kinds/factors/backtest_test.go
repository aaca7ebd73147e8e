package factors_test

import (
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// byForecaster returns the scores of the nowcasts from a quarter's second month.
func byForecaster(s *apitest.Server, query string) map[string]apitest.Object {
	scores := map[string]apitest.Object{}
	for _, row := range s.Rows(m + "/backtest-scores?horizon=0&step=2&" + query) {
		scores[row.Text("forecaster")] = row
	}
	return scores
}

func TestABacktestScoresTheNowcastsOfFrozenMonitors(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	e := simulate(series.Monthly, series.Quarterly, 144)
	q := e["q"]
	first := q.Dates[36]
	// Each quarter comes out 40 days after its end, 1 too high. Today's values are right.
	for i := 35; i < q.Len(); i++ {
		file := "series,date,value\n"
		for k, date := range q.Dates[:i+1] {
			if i == 35 || k == i {
				file += fmt.Sprintf("q,%s,%.6f\n", date, q.Values[k]+1)
			}
		}
		s.Upload(file, "frequency=quarterly", "vintage="+(series.Quarterly.End(q.Dates[i])+40).String())
	}
	e.upload(s, 0, 144)
	define := func(fields string) string {
		return strings.ReplaceAll(model(fields), `"}, `, `", "known_after_days": 15}, `)
	}
	s.Put("m", define(""), "ready")
	estimates := s.CSV(m + "/estimates")
	s.Put("m", define(`, "backtest": {"from": "1909-01-01", "through": "1911-12-31", "every": "monthly", "outcome": "first"}`), "ready")
	if s.CSV(m+"/estimates") != estimates {
		t.Error("adding a backtest changed the estimates")
	}

	s.Put("frozen", define(`, "as_of": "1910-04-30"`), "ready")
	var past []apitest.Object
	for _, row := range s.Rows(m + "/backtest-forecasts") {
		if row["made_on"] == "1910-04-30" {
			past = append(past, row)
		}
	}
	want := s.Rows("/v1/monitors/frozen/nowcast?from=1910-01-01")
	for _, row := range want {
		delete(row, "type")
	}
	sameRows(s, past, want, 1e-12)
	if past[0]["horizon"] != -1.0 || past[0]["step"] != 1.0 || past[0]["data_used"] != "vintage" {
		t.Errorf("the backcast is %v", past[0])
	}

	recordFiguresAgree(t, s)

	nowcasts := s.Rows(m + "/backtest-forecasts?horizon=0&step=2")
	var squares, noChange float64
	for i, row := range nowcasts {
		sampletest.Close(t, "the first release", row.Number("outcome"), q.Values[36+i]+1, 1e-6)
		squares += math.Pow(row.Number("outcome")-row.Number("value"), 2) / 12
		change := q.Values[36+i] - q.Values[35+i]
		noChange += change * change / 12
	}
	scores := byForecaster(s, "")
	sampletest.Close(t, "the RMSE", scores["model"].Number("rmse"), math.Sqrt(squares), 1e-9)
	sampletest.Close(t, "the RMSE of no change", scores["no_change"].Number("rmse"), math.Sqrt(noChange), 1e-5)
	sampletest.Close(t, "the bias against the latest", byForecaster(s, "outcome=latest")["model"].Number("bias"), scores["model"].Number("bias")+1, 1e-6)
	if span := byForecaster(s, "from=1910&to=1910")["ar1"]; span["forecasts"] != 4.0 || span["significant"] != false {
		t.Errorf("one year has the score %v", span)
	}

	// The survey is right, and dated a quarter early. The rival is 50 off until after the origin.
	survey := "series,date,value\n"
	for i := 36; i < q.Len(); i++ {
		survey += fmt.Sprintf("survey,%s,%.6f\n", q.Dates[i-1], q.Values[i]+1)
		for days, miss := range map[series.Date]float64{45: 50, 75: 0} {
			s.Upload(fmt.Sprintf("date,rival\n%s,%.6f\n", q.Dates[i], q.Values[i]+1+miss), "frequency=quarterly", "vintage="+(q.Dates[i]+days).String())
		}
	}
	s.Upload(survey)
	row := byForecaster(s, "against=survey&against_lag=1")["survey"]
	if row.Number("rmse") > 1e-9 || row["from"] != first.String() || row["data_used"] != "latest" {
		t.Errorf("the survey has the score %v", row)
	}
	row.Mentions(t, "verdict", "does worse")
	row = byForecaster(s, "against=rival")["rival"]
	sampletest.Close(t, "the rival's RMSE", row.Number("rmse"), 50, 1e-5)
	row.Mentions(t, "verdict", "does better, and that is significant")
	s.Upload("date,rival\n1909-01-01,1000\n", "vintage=1909-02-20")
	if byForecaster(s, "against=rival")["rival"].Number("rmse") < 200 {
		t.Error("the scores do not follow the rival's series")
	}

	s.Refused(http.StatusUnprocessableEntity, "GET", m+"/backtest-scores?against=a", "", "is monthly")
	s.Refused(http.StatusNotFound, "GET", m+"/backtest-scores?against=nobody", "", "no series")
	s.Refused(http.StatusNotFound, "GET", "/v1/monitors/frozen/backtest-scores", "", "add backtest")
	s.Refused(http.StatusUnprocessableEntity, "PUT", m, `{"kind": "factor_model", "inputs": [{"series": "a"}], "backtest": {}}`, "nowcasts")
}

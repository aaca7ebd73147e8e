package factors_test

import (
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// drawn is the precision of a figure's JSON.
const drawn = 1e-6

func TestFiguresHaveTheViewsNumbers(t *testing.T) {
	t.Parallel()
	s, e := apitest.Start(t), simulate(series.Monthly, series.Quarterly, 122)
	s.Clock.Set(time.Date(1910, 2, 10, 12, 0, 0, 0, time.UTC))
	e.upload(s, 0, 121)
	s.Put("m", model(`, "nowcasts": ["q"], "refit": "on_request", "real_time": {"from": "1910-01-01", "through": "1910-02-28", "every": "monthly"}`), "ready")
	first := s.Rows(m + "/nowcast?from=1910-01-01")[0]
	s.Clock.Set(time.Date(1910, 3, 10, 12, 0, 0, 0, time.UTC))
	e.upload(s, 121, 122)
	s.DrawAll("m")
	now := s.Rows(m + "/nowcast?from=1910-01-01")[0]
	chart := s.Figure("nowcast/m")
	sampletest.Close(t, "the nowcast", chart.At(0, "Estimate", "values", "1910-01-01"), now.Number("value"), drawn)
	sampletest.Close(t, "its band", chart.At(0, "95% band", "upper", "1910-01-01"), now.Number("value")+1.959964*now.Number("std_error"), drawn)
	path := s.Figure("nowcast-path/m")
	sampletest.Close(t, "the path in February", path.At(0, "Estimate", "values", "1910-02-10"), first.Number("value"), drawn)
	sampletest.Close(t, "the path in March", path.At(0, "Estimate", "values", "1910-03-10"), now.Number("value"), drawn)
	replayed := s.Rows(m + "/real-time")[1]
	sampletest.Close(t, "the replayed path", path.At(1, "Estimate", "values", replayed.Text("made_on")), replayed.Number("nowcast_q"), drawn)
	s.Figure("change/m").Mentions(t, "subtitle", "from 1909 Q4 to 1910 Q1")

	totals := s.Get(m + "/news")
	sum := 0.0
	for _, impact := range s.Figure("news/m").Drawings("bars")[0].Objects("layers")[0].Numbers("values") {
		sum += impact
	}
	sampletest.Close(t, "the news", sum, totals.Number("after")-totals.Number("before"), drawn)
	headline := s.Get("/v1/overview/m").Object("headline")
	if headline["period"] != "1910 Q1" {
		t.Errorf("the headline is %v", headline)
	}
}

func TestAQuarterlyInputHasItsOwnUnits(t *testing.T) {
	s, _ := monthly(t, 12, 12)
	s.Put("m", `{"kind": "factor_model", "nowcasts": ["q"], "inputs": [{"series": "a"}, {"series": "none"},
		{"series": "q", "link": "growth", "transform": "relative_change", "scale": 400}]}`, "waiting")
	if label := s.Rows(m + "/labels")[6]; label["units"] != "% at an annual rate" {
		t.Errorf("the label is %v", label)
	}
}

// recordFiguresAgree takes the monitor m, which has a monthly backtest.
func recordFiguresAgree(t *testing.T, s *apitest.Server) {
	path := s.Figure("nowcast-path/m?date=1910-05-01")
	record := s.Figure("track-record/m?step=2")
	for _, row := range s.Rows(m + "/backtest-forecasts?horizon=0&from=1910-04-01&to=1910-04-01") {
		sampletest.Close(t, "the path", path.At(0, "Estimate", "values", row.Text("made_on")), row.Number("value"), drawn)
		if row["step"] == 2.0 {
			sampletest.Close(t, "the record", record.At(0, "Forecast", "values", "1910-04-01"), row.Number("value"), drawn)
			sampletest.Close(t, "its first release", record.At(0, "Outcome", "values", "1910-04-01"), row.Number("outcome"), drawn)
		}
	}
	if got, want := record.Cells(0)[0][2], figure.Number(byForecaster(s, "")["model"].Number("rmse")); got != want {
		t.Errorf("the typical miss is %s, and in the view %s", got, want)
	}
}

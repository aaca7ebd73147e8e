package factors_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// totals returns a file with a daily flow's total over each period that it covers,
// dated on the period's last day.
func totals(name string, flow series.Series, calendar series.Calendar) string {
	file := "date," + name + "\n"
	for date := calendar.Holding(flow.Dates[0]); calendar.Extent(date).Through <= flow.Last(); date = calendar.Frequency.Add(date, 1) {
		if days := calendar.Extent(date); days.From >= flow.Dates[0] {
			file += fmt.Sprintf("%s,%v\n", days.Through, floats.Sum(flow.Between(days.From, days.Through).Values))
		}
	}
	return file
}

func TestASumGoesByDays(t *testing.T) {
	february := series.Span{From: series.NewDate(1904, 2, 1), Through: series.NewDate(1904, 2, 29)}
	for name, calendar := range map[string]series.Calendar{
		"days":            {Frequency: series.Daily},
		"weeks to Friday": {Frequency: series.Weekly, Weekday: series.Friday, DatedAtEnd: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := apitest.Start(t)
			e := simulate(series.Daily, series.Monthly, 1530)
			flow := e["a"].Scale(0)
			for i := range flow.Values {
				flow.Values[i] = 100 + e["a"].Values[i] + e["b"].Values[i]
			}
			for _, input := range []string{"a", "b", "c"} {
				s.Upload(totals(input, e[input], calendar))
			}
			s.Upload(totals("q", flow.Between(series.MinDate, february.From-1), series.Calendar{Frequency: series.Monthly}))
			s.Put("m", model(fmt.Sprintf(`, "frequency": %q, "nowcasts": ["q"]`, calendar.Frequency)), "ready")

			// A day is worth 100, so a miscounted one would be far beyond the standard error.
			row := nowcastOn(s, "q", "1904-02-01")
			st.Close(t, "February", row.Number("value"), floats.Sum(flow.Between(february.From, february.Through).Values), 3*row.Number("std_error"))
			st.Close(t, "its standard error", row.Number("std_error"), 0, 10)
			for _, served := range s.Rows(m + "/indicators?from=1904-02-01&to=1904-02-22") {
				st.Close(t, "the indicator", served.Number("nowcast_q"), row.Number("value"), 1e-9)
			}
			s.Upload(totals("q", flow, series.Calendar{Frequency: series.Monthly}))
			release := news(s, "date=1904-02-01").Objects("data")[0]
			st.Close(t, "the expected release", release.Number("expected"), row.Number("value"), 1e-6)
		})
	}
}

// Data that are all moved by six months must give the same model.
func TestAFiscalYearHasItsOwnMonths(t *testing.T) {
	t.Parallel()
	e := simulate(series.Monthly, series.Annual, 246)
	var results [][]float64
	for _, shift := range []int{0, 6} {
		s := apitest.Start(t)
		months := "date,a,b,c\n"
		for i, date := range e["a"].Dates {
			months += fmt.Sprintf("%s,%v,%v,%v\n", series.Monthly.Add(date, shift), e["a"].Values[i], e["b"].Values[i], e["c"].Values[i])
		}
		years := "date,q\n"
		for i, date := range e["q"].Dates {
			years += fmt.Sprintf("%s,%v\n", series.Monthly.Add(date, 12+shift)-1, e["q"].Values[i])
		}
		s.Upload(months)
		s.Upload(years)
		s.Put("m", model(`, "nowcasts": ["q"]`), "ready")
		results = append(results, append(apitest.Column(s.Rows(m+"/indicators"), "nowcast_q"), apitest.Column(s.Rows(m+"/nowcast"), "value")...))
		news(s, "")
	}
	st.Near(t, "the nowcasts of fiscal years", results[1], results[0], 1e-9)
}

func TestALinkNeedsALowerFrequency(t *testing.T) {
	s, e := monthly(t, 120, 120)
	s.Put("m", strings.Replace(model(""), `"c"`, `"c", "link": "growth"`, 1), "failed").Mentions(t, "reason", `"c" (monthly)`)
	s.Put("m", `{"kind": "factor_model", "inputs": [{"match": "?", "link": "sum"}]}`, "ready").Mentions(t, "warnings", "without a link")

	s.Text("DELETE", m, "")
	s.Text("DELETE", "/v1/series/q", "")
	s.Upload("date,q\n1900-01-01,1\n1900-04-01,2\n", "frequency=daily")
	s.Put("m", model(""), "failed").Mentions(t, "reason", "PATCH")
	s.Text("PATCH", "/v1/series/q", `{"frequency": "quarterly"}`)
	e.upload(s, 0, 120)
	if got := s.Get(m); got["status"] != "ready" {
		t.Errorf("the remedy leaves it %v: %v", got["status"], got["reason"])
	}
}

func TestProjectionsMoveNothing(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(1909, 12, 20, 12, 0, 0, 0, time.UTC))
	e := simulate(series.Monthly, series.Quarterly, 240)
	e.upload(s, 0, 119)
	definition := model(`, "refit": "monthly", "nowcasts": ["a"]`)
	s.Put("m", definition, "ready")
	s.Put("ahead", strings.Replace(definition, `"link"`, `"projections": true, "link"`, 1), "ready")
	rows := s.Rows(m + "/indicators")

	s.Upload("date,q\n1910Q1,9\n1910Q2,9\n1910Q3,9\n")
	sameRows(s, s.Rows(m+"/indicators"), rows, 0)
	s.Get(m).Mentions(t, "warnings", "projections")
	ahead := s.Rows("/v1/monitors/ahead/indicators")
	sameRows(s, ahead[:len(rows)], rows, 1e-10)
	if last := ahead[len(ahead)-1]; last["date"] != "1910-09-01" || last.Number("factor1") < 1 {
		t.Errorf("the projections give the last row %v", last)
	}
	for _, path := range []string{m, "/v1/monitors/ahead"} {
		latest := s.Get(path + "/latest").Object("data")
		if next := s.Rows(path + "/nowcast?from=1910")[0]; latest["date"] != "1909-11-01" || next["type"] != "forecast" {
			t.Errorf("%s: the latest row is of %v, and the next quarter is %v", path, latest["date"], next)
		}
	}
	e.upload(s, 119, 120)
	for _, path := range []string{m, "/v1/monitors/ahead"} {
		if through := s.Get(path + "/estimates")["estimated_through"]; through != "1909-12-01" {
			t.Errorf("%s is estimated through %v", path, through)
		}
	}
}

func TestAQuarterUnderWayGivesNoRowsPastToday(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(1909, 10, 20, 12, 0, 0, 0, time.UTC))
	e := simulate(series.Monthly, series.Quarterly, 120)
	e.upload(s, 0, 117)
	s.Upload("date,q\n1909Q4,1\n")
	s.Put("m", model(""), "ready")
	if latest := s.Get(m + "/latest").Object("data"); latest["date"] != "1909-10-01" || nowcastOn(s, "a", "1909-11-01")["type"] != "forecast" {
		t.Errorf("the latest row is %v", latest)
	}
	s.Clock.Set(time.Date(1909, 12, 20, 12, 0, 0, 0, time.UTC))
	e.upload(s, 117, 118)
	if rows := s.Rows(m + "/indicators"); len(rows) != 120 {
		t.Errorf("in December there are %d rows", len(rows))
	}
}

func TestANewTitleKeepsTheEstimates(t *testing.T) {
	s, e := monthly(t, 130, 120)
	s.Put("m", model(`, "refit": "on_request"`), "ready")
	e.upload(s, 120, 130)
	rows := s.Rows(m + "/indicators")
	s.Put("m", model(`, "refit": "on_request", "title": "Activity"`), "ready")
	sameRows(s, s.Rows(m+"/indicators"), rows, 1e-10)
}

func TestAnExclusionFollowsTheLag(t *testing.T) {
	s, _ := monthly(t, 120, 120)
	s.Upload("date,a\n1905-01-01,500\n")
	s.Put("m", strings.Replace(model(`, "exclude": [{"from": "1905-01-01", "through": "1905-01-31"}]`), `"a"`, `"a", "lag": 2`, 1), "ready")
	if a := s.Rows(m + "/loadings")[0]; a["screened"] != 1.0 || math.Abs(a.Number("series_std_dev")-1) > 0.3 {
		t.Errorf("the excluded value is in the fit: %v", a)
	}
}

func TestAnExcludedValueShapesNoTrendOfTheFit(t *testing.T) {
	s, _ := monthly(t, 120, 120)
	definition := strings.Replace(model(`, "exclude": [{"from": "1905-01-01", "through": "1905-01-31"}]`), `"a"`, `"a", "detrend": "hp_two_sided"`, 1)
	before := s.Put("before", definition, "ready")
	want := s.Get("/v1/monitors/before/estimates").Number("log_likelihood")
	s.Upload("date,a\n1905-01-01,500\n")
	s.Put("m", definition, "ready")
	if got := s.Get(m + "/estimates").Number("log_likelihood"); got != want {
		t.Errorf("the log-likelihood went from %v to %v; the warnings were %v", want, got, before["warnings"])
	}
}

func TestWarningsOfExtremesHaveRemedies(t *testing.T) {
	s, _ := monthly(t, 240, 240)
	s.Put("m", model(""), "ready")
	if warns(s, "variance") || warns(s, "far outside") {
		t.Errorf("ordinary data has the warnings %v", s.Get(m)["warnings"])
	}
	s.Upload("date,a,b,c\n1920-01-01,-30,-25,20\n")
	s.Get(m).Mentions(t, "warnings", `"a" is -30 on 1920-01-01`)
	s.Upload("date,a,b,c\n1920-02-01,12,10,-8\n")
	s.JSON("POST", m+"/recompute?wait=true", "")
	const span = `{"from": "1920-01-01", "through": "1920-02-29"}`
	s.Get(m).Mentions(t, "warnings", "add "+span+" to exclude")
	s.Put("m", model(`, "screen": "everything", "exclude": [`+span+`]`), "ready")
	if warns(s, "variance") || warns(s, "far outside") {
		t.Errorf("the remedies leave the warnings %v", s.Get(m)["warnings"])
	}
}

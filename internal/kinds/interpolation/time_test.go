package interpolation_test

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

const m = "/v1/monitors/m"

func definition(fields string) string {
	return `{"kind": "interpolation", "constraint": "sum", "target": {"series": "gdp"}, "predictors": [{"series": "production"}]` + fields + `}`
}

// totals returns a file with the total of a daily flow over each period that lies
// within some days, dated on the period's last day, and those totals.
func totals(name string, calendar series.Calendar, days series.Span, flow func(series.Date) float64) (file string, values []float64) {
	file = "date," + name + "\n"
	for date := calendar.Holding(days.From); calendar.Extent(date).Through <= days.Through; date = calendar.Frequency.Add(date, 1) {
		period := calendar.Extent(date)
		if period.From < days.From {
			continue
		}
		var total float64
		for day := period.From; day <= period.Through; day++ {
			total += flow(day)
		}
		file += fmt.Sprintf("%s,%v\n", period.Through, total)
		values = append(values, total)
	}
	return file, values
}

// The flow is constant within each of the predictor's periods, so the truth is exact.
func TestPeriodsHaveTheirTrueExtents(t *testing.T) {
	t.Parallel()
	months := series.Calendar{Frequency: series.Monthly}
	fiscalQuarters := series.Calendar{Frequency: series.Quarterly, YearEnd: time.January, DatedAtEnd: true}
	weeksTo := func(day series.Weekday) series.Calendar {
		return series.Calendar{Frequency: series.Weekly, Weekday: day, DatedAtEnd: true}
	}
	for name, c := range map[string]struct {
		fine, coarse series.Calendar
		years        int
	}{
		"months of years to June":            {months, series.Calendar{Frequency: series.Annual, YearEnd: time.June, DatedAtEnd: true}, 12},
		"months of quarters to January":      {months, fiscalQuarters, 4},
		"fiscal quarters of calendar years":  {fiscalQuarters, series.Calendar{Frequency: series.Annual}, 12},
		"weeks to Sunday of months":          {weeksTo(series.Friday + 2), months, 2},
		"weeks to Friday of fiscal quarters": {weeksTo(series.Friday), fiscalQuarters, 3},
	} {
		t.Run(name, func(t *testing.T) {
			sharedtest.LongUnless(t, c.years < 4)
			s := apitest.Start(t)
			days := series.Span{From: series.NewDate(2000, 1, 1), Through: series.NewDate(2000+c.years, 3, 1)}
			flow := func(day series.Date) float64 {
				return 100 + 20*math.Sin(float64(c.fine.Frequency.Period(c.fine.Holding(day)))/7)
			}
			predictor, want := totals("production", c.fine, days, flow)
			target, _ := totals("gdp", c.coarse, days, func(day series.Date) float64 { return 3 * flow(day) })
			floats.Scale(3, want)
			s.Upload(predictor, "dated_at=end")
			s.Upload(target)
			for _, log := range []bool{true, false} {
				s.Put("m", definition(fmt.Sprintf(`, "frequency": %q, "log": %t`, c.fine.Frequency, log)), "ready")
				st.Near(t, "the result", apitest.Column(s.Rows(m+"/indicators"), "gdp"), want, 1e-4)
				st.Close(t, "the coefficient", s.Rows(m + "/estimates")[0].Number("estimate"), map[bool]float64{true: 1, false: 3}[log], 1e-6)
			}
		})
	}
}

func TestWeeksAloneAreSmoothAndAMeanIsPlain(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	days := series.Span{From: series.NewDate(2000, 1, 1), Through: series.NewDate(2001, 12, 31)}
	file, values := totals("gdp", series.Calendar{Frequency: series.Monthly}, days, func(series.Date) float64 { return 10 })
	s.Upload(file)
	const alone = `{"kind": "interpolation", "frequency": "weekly", "target": {"series": "gdp"}, "constraint": %q}`
	s.Put("m", fmt.Sprintf(alone, "sum"), "ready")
	rows := s.Rows(m + "/indicators")
	for i, row := range rows {
		st.Close(t, "a week", row.Number("gdp"), 70, 1e-6)
		if straddles := i == 0 || i == len(rows)-1; (row["constrained"] == 0.0) != straddles || row["provisional"] != (i == len(rows)-1) {
			t.Errorf("week %d is %v", i, row)
		}
	}
	s.Put("m", fmt.Sprintf(alone, "mean"), "ready")
	s.Put("back", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"monitor": "m", "indicator": "gdp"}]}`, "ready")
	st.Near(t, "the means of the weeks", apitest.Column(s.Rows("/v1/monitors/back/indicators"), "gdp"), values, 1e-8)
}

func startEconomy(t *testing.T) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	columns := economy()
	s.Upload(st.File(func(t int) series.Date { return month(t - 2) }, columns[0]))
	s.Upload(st.File(month, columns[1:]...))
	return s
}

func TestGapsAreBridgedOrHaveARemedy(t *testing.T) {
	s := startEconomy(t)
	withdraw := func(date string) {
		s.Text("DELETE", "/v1/series/production/observations?wait=true&from="+date+"&to="+date, "")
	}
	withdraw("2005-10-01")
	withdraw("2005-11-01")
	s.Put("m", definition(""), "ready").Mentions(t, "warnings", "2005-10-01 and 2005-11-01; a straight line")
	quarter := apitest.Column(s.Rows(m+"/indicators?from=2005-10&to=2005-12"), "gdp")
	st.Close(t, "the quarter with the gap", floats.Sum(quarter), economy()[0].Values[71], 1e-8)
	s.Put("m", definition(`, "bridge": 0`), "failed").Mentions(t, "reason", `"bridge": 2`)

	withdraw("2005-12-01")
	const span = `{"from": "2005-10-01", "through": "2005-12-31"}`
	s.Put("m", definition(""), "failed").Mentions(t, "reason", span)
	s.Put("m", definition(`, "exclude": [`+span+`]`), "ready").Mentions(t, "warnings", "a straight line")
}

func TestAValueWithoutALogarithmHasARemedy(t *testing.T) {
	s := startEconomy(t)
	survey := strings.Replace(definition(""), "production", "survey", 1)
	s.Put("m", survey, "failed").Mentions(t, "reason", `"unlogged": true`)
	s.Put("m", strings.Replace(survey, `"survey"`, `"survey", "unlogged": true`, 1), "ready")
	s.Upload("date,gdp\n2003Q2,-5\n")
	failed := s.Put("m", definition(""), "failed")
	failed.Mentions(t, "reason", "-5 on 2003-04-01")
	failed.Mentions(t, "reason", `"log": false`)
	s.Put("m", definition(`, "log": false`), "ready")
}

func TestExtremesAreNamedAndExcludedValuesEnterNoFit(t *testing.T) {
	sharedtest.Long(t)
	s := startEconomy(t)
	const exclude = `, "exclude": [{"from": "2003-04-01", "through": "2003-09-30"}]`
	s.Put("clean", definition(exclude), "ready")
	want := apitest.Column(s.Rows("/v1/monitors/clean/estimates"), "estimate")
	s.Upload("date,gdp\n2003Q2,900\n")
	s.Upload("date,production\n2003-05-01,40\n")
	s.Put("all", definition(""), "ready").Mentions(t, "warnings", `{"from": "2003-04-01", "through": "2003-09-30"}`)
	if warnings := fmt.Sprint(s.Put("m", definition(exclude), "ready")["warnings"]); strings.Contains(warnings, "variance") {
		t.Errorf("the remedy leaves the warnings %s", warnings)
	}
	st.Near(t, "the estimates", apitest.Column(s.Rows(m+"/estimates"), "estimate"), want, 1e-6)
	quarter := func() float64 {
		return floats.Sum(apitest.Column(s.Rows(m+"/indicators?from=2003-04&to=2003-06"), "gdp"))
	}
	st.Close(t, "the excluded quarter", quarter(), 900, 1e-8)
	s.Put("m", definition(exclude+`, "screen": "everything"`), "ready")
	st.Close(t, "the screened quarter", quarter(), economy()[0].Values[41], 50)

	s.Upload("date,production\n2007-09-01,40\n")
	s.Get(m).Mentions(t, "warnings", "far outside the fitted range")
}

func TestProjectionsOnlyAddRows(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(2007, 8, 20, 12, 0, 0, 0, time.UTC))
	columns := economy()
	s.Upload(st.File(func(t int) series.Date { return month(t - 2) }, columns[0]))
	s.Upload(st.File(month, columns[1]))
	s.Put("m", strings.Replace(definition(`, "refit": "always"`), `"production"`, `"production", "projections": true`, 1), "ready")
	known := apitest.Column(s.Rows(m+"/indicators"), "gdp")
	s.Upload("date,production\n2007-09-01,100\n2007-10-01,101\n")
	got := apitest.Column(s.Rows(m+"/indicators"), "gdp")
	if latest := s.Get(m + "/latest").Object("data"); len(got) != len(known)+2 || latest["date"] != "2007-08-01" {
		t.Fatalf("%d rows after %d, and the latest is %v", len(got), len(known), latest)
	}
	st.Near(t, "the known months", got[:len(known)], known, 0)
}

func TestTheTargetShowsWhetherSundaysEndTheirWeeks(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	days := series.Span{From: series.NewDate(2000, 1, 1), Through: series.NewDate(2002, 3, 1)}
	for name, weeks := range map[string]series.Calendar{
		"end":   {Frequency: series.Weekly, Weekday: series.Sunday, DatedAtEnd: true},
		"start": {Frequency: series.Weekly, Weekday: series.Sunday},
	} {
		flow := func(day series.Date) float64 { return 100 + 20*math.Sin(float64(weeks.Holding(day))/40) }
		_, want := totals(name, weeks, days, flow)
		predictor := "date," + name + "\n"
		for i, value := range want {
			predictor += fmt.Sprintf("%s,%v\n", series.NewDate(2000, 1, 2)+series.Date(7*i+map[string]int{"end": 7}[name]), value)
		}
		target, _ := totals("gdp."+name, series.Calendar{Frequency: series.Monthly}, days, flow)
		s.Upload(predictor)
		s.Upload(target)
		const text = `{"kind": "interpolation", "frequency": "weekly", "constraint": "sum", "target": {"series": "gdp.%s", "name": "gdp"}, "predictors": [{"series": %[1]q}]}`
		said := map[string]string{"end": "to end on their Sundays", "start": "weeks from Sunday to Saturday"}[name]
		s.Put(name, fmt.Sprintf(text, name), "ready").Mentions(t, "warnings", said)
		st.Near(t, "weeks that Sundays "+name, apitest.Column(s.Rows("/v1/monitors/"+name+"/indicators"), "gdp"), want, 1e-4)
	}
}

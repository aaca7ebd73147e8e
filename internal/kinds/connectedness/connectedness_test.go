package connectedness_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	model "github.com/sysrisk/sysrisk/internal/models/connectedness"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func TestDieboldAndYilmaz(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	file := sharedtest.Text(t, "data/firms/dy2012_daily.csv")
	s := apitest.Start(t)
	s.Upload(file)
	if m := s.Put("dy", sharedtest.Text(t, "monitors/us-connectedness.json"), "ready"); strings.Trim(fmt.Sprint(m["warnings"]), "[]") != "" {
		t.Errorf("warnings: %v", m["warnings"])
	}
	for route, reference := range map[string]struct {
		file, key string
		tolerance float64
	}{"indicators": {"dy2012_rolling.csv", "date", 1e-5}, "spillovers": {"dy2012_table.csv", "receiver", 1e-6}} {
		want := st.Read(t, "expected/firms/"+reference.file)
		got := s.Rows("/v1/monitors/dy/" + route)
		for _, c := range want.Columns {
			st.Near(t, c.Name, apitest.Column(got, c.Name), c.Values, reference.tolerance)
		}
		for i, row := range got {
			if row[reference.key] != want.Labels[i] {
				t.Fatalf("row %d is of %s, not %s", i, row[reference.key], want.Labels[i])
			}
		}
	}
	total := s.Get("/v1/monitors/dy/spillovers").Number("total")
	st.Close(t, "total", total, 12.592113, 1e-6)
	figuretest.Quoted(t, "the total is %.2f", total)
}

var firstDay = series.NewDate(2020, 1, 1)

// simulate gives three series, of which the first leads the second.
func simulate(periods int) []sample.Column {
	x := st.Normal(1, periods, 3)
	for t := 1; t < periods; t++ {
		x[1].Values[t] += 0.9 * x[0].Values[t-1]
	}
	return x
}

// file has the positions from one up to another.
func file(x []sample.Column, frequency series.Frequency, from, to int) string {
	lines := []string{"date,x1,x2,x3"}
	for t := from; t < to; t++ {
		line := fmt.Sprintf("%s,%v,%v,%v", frequency.Shift(firstDay, t), x[0].Values[t], x[1].Values[t], x[2].Values[t])
		lines = append(lines, strings.ReplaceAll(line, "NaN", ""))
	}
	return strings.Join(lines, "\n") + "\n"
}

func definition(more string) string {
	return `{"kind": "connectedness", "lags": 1, "window": 40, "inputs": [{"series": "x1"}, {"series": "x2"}, {"series": "x3"}]` + more + `}`
}

func day(t int) string { return series.Daily.Shift(firstDay, t).String() }

func totalOf(x []sample.Column, end int) float64 {
	return st.Must(model.Decompose(model.Cut(x, 40, end), model.Spec{Lags: 1, Horizon: 10})).Total
}

func TestTablesPairsAndChanges(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(file(simulate(200), series.Daily, 0, 200))
	s.Put("m", definition(""), "ready")
	for query, date := range map[string]string{"sample=window": day(199), "date=2020-06-30": "2020-06-30", "date=2020-06-29": "2020-05-29"} {
		table := s.Get("/v1/monitors/m/spillovers?" + query)
		row := s.Rows("/v1/monitors/m/indicators?limit=1&from=" + date)[0]
		if table["through"] != date || table["total"] != row["total"] || table.Objects("data")[1]["net"] != row["net_x2"] || table["rows"] != 39.0 {
			t.Errorf("%s gives %v beside the row %v", query, table, row)
		}
	}
	whole := s.Rows("/v1/monitors/m/spillovers")
	if pairs := s.Rows("/v1/monitors/m/pairs"); len(pairs) != 3 || pairs[0]["sender"] != "x1" || pairs[0]["receiver"] != "x2" || pairs[0]["sent"] != whole[1]["x1"] {
		t.Errorf("the pairs are %v", pairs)
	}
	change := s.Get("/v1/monitors/m/change?indicator=net_x2&from=2020-05-01")
	parts := apitest.Column(change.Objects("data"), "change")
	st.Close(t, "sent and received", parts[0]+parts[1], change.Number("change"), 1e-10)
	s.Refused(422, "GET", "/v1/monitors/m/spillovers?date=2020-02-01", "", "2020-02-28")
	s.Refused(422, "GET", "/v1/monitors/m/pairs?date=2020-06-01&sample=whole", "", "through")
}

func TestAReplayHasTheNewestWindowWithAResult(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	x := simulate(150)
	clear(x[2].Values[60:])
	s.Upload(file(x, series.Daily, 0, 150))
	s.Put("m", definition(`, "real_time": {"from": "2020-01-01", "through": "2020-06-30", "every": "quarterly"}`), "ready")
	st.Near(t, "totals", apitest.Column(s.Rows("/v1/monitors/m/real-time"), "total"), []float64{totalOf(x, 64), totalOf(x, 97)}, 1e-9)
}

func TestUpdatesEqualScratchToTheLastBit(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	x := simulate(300)
	clear(x[2].Values[60:110])
	s.Upload(file(x, series.Daily, 0, 150))
	s.Put("m", definition(""), "ready")
	for i, step := range []func(){
		func() { s.Upload(file(x, series.Daily, 150, 151)) },
		func() { s.Upload(file(x, series.Daily, 200, 283)) },
		func() { s.Upload(file(x, series.Daily, 151, 200)) },
		func() { s.Text("DELETE", "/v1/series/x2/observations?wait=true&date="+day(282), "") },
		func() { s.Text("DELETE", "/v1/series/x1/observations?wait=true&date=2020-09-30", "") },
		func() { s.Upload("date,x3\n" + day(85) + ",2\n") },
	} {
		step()
		fresh := fmt.Sprint("fresh", i)
		if got, want := s.Put(fresh, definition(""), "ready")["warnings"], s.Get("/v1/monitors/m")["warnings"]; !reflect.DeepEqual(got, want) {
			t.Errorf("step %d: the warnings are %v from scratch, and %v", i, got, want)
		}
		for _, route := range []string{"/indicators", "/spillovers", "/spillovers?sample=window", "/spillovers?date=2020-09-30"} {
			if s.CSV("/v1/monitors/m"+route) != s.CSV("/v1/monitors/"+fresh+route) {
				t.Errorf("step %d: %s differs from scratch", i, route)
			}
		}
		s.Text("DELETE", "/v1/monitors/"+fresh, "")
	}
}

func TestAFlatInputIsNamedAndLeavesNoThresholdClear(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(series.Daily.Shift(firstDay, 150).Time())
	x := simulate(150)
	clear(x[2].Values[100:])
	s.Upload(file(x, series.Daily, 0, 150))
	m := s.Put("m", definition(`, "thresholds": [{"name": "high", "indicator": "total", "above": 99}]`), "ready")
	m.Mentions(t, "warnings", fmt.Sprintf(`from %s to %s have no result, as "x3" does not move`, day(138), day(149)))
	if state := s.Rows("/v1/monitors/m/thresholds")[0]["state"]; state != "unknown" || m["last_date"] != day(137) {
		t.Errorf("the threshold is %s, and the rows end on %s", state, m["last_date"])
	}
	s.Put("copy", `{"kind": "connectedness", "window": 40, "inputs": [{"series": "x1"}, {"series": "x1", "name": "again", "scale": 2}]}`, "failed").
		Mentions(t, "reason", `"again" is a combination of ["x1"]`)
}

func TestOneLateInputAmongManyLeavesNoThresholdClear(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(series.Daily.Shift(firstDay, 60).Time())
	var inputs []map[string]string
	text := "series,date,value\n"
	for j, c := range st.Normal(2, 60, 25) {
		inputs = append(inputs, map[string]string{"series": c.Name})
		for i, v := range c.Values {
			if j > 0 || i < 52 {
				text += fmt.Sprintf("%s,%s,%v\n", c.Name, day(i), v)
			}
		}
	}
	s.Upload(text)
	const wide = `{"kind": "connectedness", "lags": 1, "window": 45, "inputs": %s, "thresholds": [{"name": "high", "indicator": "total", "above": 100}]}`
	s.Put("m", fmt.Sprintf(wide, st.Must(json.Marshal(inputs))), "ready").Mentions(t, "warnings", "much of the total is noise")
	s.Rows("/v1/monitors/m/thresholds")[0].Mentions(t, "state", "unknown")
}

func TestHolidaysGapsAndExclusions(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	totalOn := func(id, date string) float64 {
		if rows := s.Rows("/v1/monitors/" + id + "/indicators?from=" + date + "&to=" + date); len(rows) == 1 {
			return rows[0].Number("total")
		}
		return math.NaN()
	}
	x := simulate(200)
	x[0].Values[50] = math.NaN()
	copy(x[1].Values[100:], sample.Missing(20))
	s.Upload(file(x, series.Daily, 0, 200))
	s.Put("m", definition(""), "ready").Mentions(t, "warnings", `"x2" lacks values`)
	closed := sample.Take(x, sample.CompleteRows(x...))
	got := []float64{totalOn("m", day(50)), totalOn("m", day(60)), totalOn("m", day(125)), totalOn("m", day(155))}
	st.NearWithGaps(t, "days", got, []float64{math.NaN(), totalOf(closed, 59), math.NaN(), totalOf(x, 155)}, 1e-9)

	s.Put("excluding", definition(fmt.Sprintf(`, "exclude": [{"from": %q, "through": %q}]`, day(180), day(181))), "ready")
	copy(x[2].Values[180:], sample.Missing(2))
	st.NearWithGaps(t, "excluded", []float64{totalOn("excluding", day(181)), totalOn("excluding", day(190))}, []float64{math.NaN(), totalOf(x, 190)}, 1e-9)

	// No lag reaches across a missing month.
	s.Upload(file(x, series.Monthly, 0, 60), "prefix=monthly.")
	s.Put("monthly", strings.ReplaceAll(definition(`, "frequency": "monthly"`), `"x`, `"monthly.x`), "ready")
	st.Close(t, "months", totalOn("monthly", "2024-12-01"), totalOf(x, 59), 1e-9)
}

func TestRefusalsAndWarnings(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	x := simulate(300)
	for i := range x[0].Values {
		x[0].Values[i] += float64(i)
	}
	s.Upload(file(x, series.Daily, 0, 300))
	s.Put("m", definition(""), "ready").Mentions(t, "warnings", `move like prices or rates, whose common trends pass for spillovers: "x1".`)
	s.Put("short", definition(`, "through": "2020-01-31"`), "waiting").Mentions(t, "reason", "needs 40 periods, and the inputs share 23")
	s.Refused(422, "PUT", "/v1/monitors/m", strings.Replace(definition(""), "40", "6", 1), "window", "at least 7")
	s.Refused(422, "PUT", "/v1/monitors/m", strings.Replace(definition(""), "x2", "x1", 1), "inputs[1].name")
	s.Refused(422, "PUT", "/v1/monitors/m", definition(`, "exclude": [{"from": "2021-01-01", "through": "2020-01-01"}]`), "exclude[0]")
}

package ciss_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// days is a little more than the warm-up.
const days = 560

// prices returns x1, x2 and x3.
func prices() []sample.Column {
	columns := st.Normal(3, days, 3)
	for _, c := range columns {
		for t, level := range floats.CumSum(c.Values, c.Values) {
			c.Values[t] = 100 * math.Exp(0.01*level)
		}
	}
	return columns
}

// declare returns a CISS of the volatilities of x1 and x2 and the CMAX of x3.
func declare(fields string) string {
	return `{"kind": "ciss", ` + fields + ` "components": [{"name": "x1", "measure": "volatility", "series": "x1"},
		{"name": "x2", "measure": "volatility", "series": "x2"}, {"name": "x3", "measure": "cmax", "series": "x3"}]}`
}

// start returns a server that has the columns, Monday to Friday.
func start(t *testing.T, columns []sample.Column) *apitest.Server {
	t.Helper()
	s := apitest.Start(t)
	s.Upload(st.File(date, columns...), "decimal=point")
	return s
}

func index(s *apitest.Server, id string) []float64 {
	return apitest.Column(s.Rows("/v1/monitors/"+id+"/indicators?fields=ciss"), "ciss")
}

func warnings(s *apitest.Server, id string) string {
	return fmt.Sprint(s.Get("/v1/monitors/" + id)["warnings"])
}

func TestAnyWeekGivesTheIndexOfTheSameValuesOnWeekdays(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	columns := prices()
	s := start(t, columns)
	s.Put("plain", declare(""), "ready")
	want := index(s, "plain")
	for _, text := range []string{"sun-thu", "mon-sun", "mon-sat"} {
		week := st.Must(series.ParseWeek(text))
		on := func(day int) series.Date { return week.After(date(0), day+1) }
		s.Upload(st.File(on, columns...), "decimal=point", "prefix="+text)
		calm := fmt.Sprintf(`"thresholds": [{"name": "t", "indicator": "ciss", "bootstrap": {"alpha": 0.1, "from": "%s", "through": "%s"}}],`, on(530), on(days-1))
		s.Put(text, strings.ReplaceAll(declare(calm), `"series": "`, `"series": "`+text), "ready")
		st.Near(t, text, index(s, text), want, 0)
		if got := warnings(s, text); got != "[]" {
			t.Errorf("%s: %s", text, got)
		}
		for day := days - 7; day < days; day++ {
			checkMatrices(t, s, text, on(day).String(), want[len(want)-days+day])
		}
	}

	sundays := strings.ReplaceAll(declare(`"trading_days": "mon-fri",`), `"series": "`, `"series": "sun-thu`)
	s.Put("told", sundays, "ready").Mentions(t, "warnings", "outside the trading days, mon-fri, which are ignored, the last on Sunday")
	s.Refused(422, "PUT", "/v1/monitors/told", declare(`"trading_days": "weekdays",`), "trading_days", "sun-thu")
	outvoted := strings.Replace(declare(""), `"series": "x1"`, `"series": "mon-sunx1"`, 1)
	s.Put("outvoted", outvoted, "ready").Mentions(t, "warnings", `"mon-sunx1" has quotes outside the trading days, mon-fri`)
}

func TestAFilledDownWeekendIsNoTrading(t *testing.T) {
	t.Parallel()
	columns := prices()
	s := start(t, columns)
	definition := declare(`"thresholds": [{"name": "t", "indicator": "ciss", "above": 1}],`)
	s.Clock.Set(date(days).Time())
	s.Put("m", definition, "ready")
	want := index(s, "m")
	file := "date,x1,x2,x3\n"
	for day := 4; day < days; day += 5 {
		for _, weekend := range []series.Date{date(day) + 1, date(day) + 2} {
			file += fmt.Sprintf("%s,%v,%v,%v\n", weekend, columns[0].Values[day], columns[1].Values[day], columns[2].Values[day])
		}
	}
	s.Upload(file, "decimal=point")
	st.Near(t, "the index", index(s, "m"), want, 0)
	if state := s.Rows("/v1/monitors/m/thresholds")[0]["state"]; state != "clear" || warnings(s, "m") != "[]" {
		t.Errorf("%v, with %s", state, warnings(s, "m"))
	}
}

func TestANewTradingDayEqualsScratch(t *testing.T) {
	t.Parallel()
	s := start(t, prices())
	s.Put("m", declare(""), "ready")
	file := "date,x1,x2,x3\n"
	for day := range 70 {
		file += fmt.Sprintf("%s,%d,%d,%d\n", date(days)+series.Date(day), 100+day%3, 100+day%4, 100+day%5)
	}
	s.Upload(file)
	s.Put("scratch", declare(""), "ready")
	got := s.CSV("/v1/monitors/m/indicators")
	if got != s.CSV("/v1/monitors/scratch/indicators") || !strings.Contains(got, (date(days)+69).String()) {
		t.Error("the market has taken to trading on weekends, and the index has not followed")
	}
}

func TestNoQuoteInventsADay(t *testing.T) {
	t.Parallel()
	s := start(t, prices())
	// It is Wednesday morning, and Thursday has not begun anywhere.
	s.Upload(fmt.Sprintf("date,x1,x2,x3\n%s,99,99,99\n", date(days)))
	s.Clock.Set(date(days + 2).Time().Add(time.Hour))
	s.Put("m", declare(""), "ready")
	want := s.CSV("/v1/monitors/m/indicators")
	for _, ahead := range []series.Date{date(days + 3), date(days + 4), date(days + 260), series.NewDate(2920, 12, 18)} {
		s.Upload(fmt.Sprintf("date,x1\n%s,50\n", ahead))
		if s.CSV("/v1/monitors/m/indicators") != want || !strings.Contains(warnings(s, "m"), ahead.String()) {
			t.Errorf("a quote for %s has moved the index, or is not in %s", ahead, warnings(s, "m"))
		}
	}

	// Projections are rows only where enough components have one of their own.
	s.Upload(fmt.Sprintf("date,x2\n%s,50\n", date(days+4)))
	s.Put("ahead", strings.ReplaceAll(declare(""), `"measure"`, `"projections": true, "measure"`), "ready")
	rows := s.Rows("/v1/monitors/ahead/indicators")
	if last := rows[len(rows)-1]; last["date"] != date(days+4).String() || last["components"] != 2.0 {
		t.Errorf("the last projected row is %v", last)
	}
	if latest := s.Get("/v1/monitors/ahead/latest").Object("data")["date"]; latest != date(days).String() {
		t.Errorf("the latest day is %v", latest)
	}
}

func TestFarDatesCostNoRows(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	columns := prices()
	s := start(t, columns)
	s.Put("m", declare(""), "ready")
	want := index(s, "m")
	s.Upload("date,x1\n1026-03-02,1\n")
	st.Near(t, "with a stray", index(s, "m"), want, 0)
	s.Get("/v1/monitors/m").Mentions(t, "warnings", "1026-03-02, far from all its others")

	// As many values again are no strays. Whether centuries or three years before
	// the rest, they are the same history to rank against.
	for name, first := range map[string]int{"far": -240_000, "near": -days - 800} {
		s.Upload(st.File(func(day int) series.Date { return date(first + day) }, columns...), "decimal=point", "prefix="+name)
		s.Upload(st.File(date, columns...), "decimal=point", "prefix="+name)
		s.Put(name, strings.ReplaceAll(declare(""), `"series": "`, `"series": "`+name), "ready")
		s.Upload(fmt.Sprintf("date,x1,x2,x3\n%s,99,99,99\n", date(days)), "prefix="+name)
	}
	far := index(s, "far")
	st.Near(t, "across centuries", far, index(s, "near"), 0)
	checkMatrices(t, s, "far", date(days).String(), far[len(far)-1])
	conn := st.Must(pgx.Connect(t.Context(), s.DatabaseURL))
	defer conn.Close(t.Context())
	var stored int
	if err := conn.QueryRow(t.Context(), "SELECT count(*) FROM monitor_rows").Scan(&stored); err != nil || stored > 8*days {
		t.Errorf("%d rows are stored: %v", stored, err)
	}
}

// The first values after a pause of years are strays, until more follow.
func TestASeriesThatResumesEqualsScratch(t *testing.T) {
	t.Parallel()
	columns := prices()
	s := start(t, columns)
	s.Upload(st.File(func(day int) series.Date { return date(day + 1400) }, columns[:2]...), "decimal=point")
	s.Put("m", declare(""), "ready")
	for step, length := range []int{1, 1, 30} {
		file := "date,x1,x2,x3\n"
		for day := range length {
			file += fmt.Sprintf("%s,%d,99,98\n", date(1400+days+step+day), 90+day)
		}
		s.Upload(file)
		scratch := fmt.Sprint("scratch", step)
		s.Put(scratch, declare(""), "ready")
		if s.CSV("/v1/monitors/m/indicators") != s.CSV("/v1/monitors/"+scratch+"/indicators") {
			t.Fatalf("they differ after upload %d", step)
		}
	}
}

func TestAClosureDoesNotClearABreach(t *testing.T) {
	t.Parallel()
	for name, closed := range map[string]string{"no quotes": "", "zeros": "0"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			columns := prices()
			for day := days - 5; day < days; day++ {
				columns[2].Values[day] = columns[2].Values[day-1] * 0.7
			}
			s := start(t, columns)
			send := func(from, to int, x3 string) apitest.Object {
				file := "date,x1,x2,x3\n"
				for day := days + from; day < days+to; day++ {
					file += fmt.Sprintf("%s,%v,%v,%s\n", date(day), columns[0].Values[days-1], columns[1].Values[days-1], x3)
				}
				s.Clock.Set(date(days + to).Time())
				s.Upload(file, "decimal=point")
				return s.Rows("/v1/monitors/m/thresholds")[0]
			}
			s.Put("m", declare(`"thresholds": [{"name": "t", "indicator": "mean_rank", "above": 0.3}],`), "ready")
			during := send(0, 25, closed)
			last := s.Get("/v1/monitors/m/latest").Object("data")
			if during["state"] != "breached" || last["components"] != 2.0 || last.Number("mean_rank") > 0.3 {
				t.Errorf("while closed: %v on %v", during, last)
			}
			if back := send(25, 27, "1000"); back["state"] != "clear" || back["since"] != date(days+25).String() {
				t.Errorf("once open and calm: %v", back)
			}
		})
	}
}

func TestTheDefinitionSetsHowLongAQuoteLasts(t *testing.T) {
	t.Parallel()
	columns := prices()
	const last = 529 // a Friday
	copy(columns[2].Values[last+1:], sample.Missing(days))
	s := start(t, columns)
	for fields, want := range map[string]int{``: 10, `"late_after_days": 20,`: 20, `"gone_after_days": 5,`: 3} {
		s.Put("m", declare(fields), "ready")
		carried := 0
		for _, row := range s.Rows("/v1/monitors/m/indicators?from=" + date(last+1).String()) {
			carried += int(row.Number("components")) - 2
		}
		if carried != want {
			t.Errorf("with %q, carried for %d days, want %d", fields, carried, want)
		}
	}
}

func TestABridgeIsAStraightLine(t *testing.T) {
	t.Parallel()
	s := start(t, prices())
	s.Put("m", declare(`"bridge": 1,`), "ready")
	for day, values := range []string{"100,100,90", "101,101,", "102,102,70"} {
		s.Upload(fmt.Sprintf("date,x1,x2,x3\n%s,%s\n", date(days+day), values))
	}
	bridged := index(s, "m")
	s.Upload(fmt.Sprintf("date,x3\n%s,80\n", date(days+1)))
	s.Put("filled", declare(""), "ready")
	st.Near(t, "the index", bridged, index(s, "filled"), 0)
}

func TestASampleMayEndOnAHoliday(t *testing.T) {
	t.Parallel()
	columns := prices()
	for _, c := range columns {
		c.Values[550] = math.NaN()
	}
	if m := start(t, columns).Put("m", declare(fmt.Sprintf(`"through": "%s",`, date(550))), "ready"); m["last_date"] != date(550).String() {
		t.Errorf("it ends on %v", m["last_date"])
	}
}

func TestAPegIsNamedAndCanRankAsCalm(t *testing.T) {
	t.Parallel()
	columns := prices()
	for day := range days {
		columns[0].Values[day] = 3.75
	}
	s := start(t, columns)
	s.Put("m", declare(""), "ready").Mentions(t, "warnings", `"x1" has one value on 100% of its days, and ranks at 1.00 there`)
	s.Put("m", strings.Replace(declare(""), `"name": "x1",`, `"name": "x1", "ties": "low",`, 1), "ready")
	rank := func() float64 { return s.Get("/v1/monitors/m/latest").Object("data").Number("rank_x1") }
	st.Close(t, "the rank of the peg", rank(), 1.0/(days-1), 0)
	if got := warnings(s, "m"); got != "[]" {
		t.Error(got)
	}
	s.Upload(fmt.Sprintf("date,x1\n%s,4\n", date(days)))
	st.Close(t, "its rank when it breaks", rank(), 1, 0)
}

// It runs alone, as the servers of one process share the cores that draw.
func TestBootstrapsHoldUpNoDailyUpdate(t *testing.T) {
	sharedtest.Long(t)
	s := start(t, prices())
	s.Put("daily", declare(""), "ready")
	components := make([]string, 60)
	for i := range components {
		components[i] = fmt.Sprintf(`{"name": "c%d", "measure": "level", "series": "x1"}`, i)
	}
	// Each is over ten seconds' work, and there is one for every daily worker.
	const workers = 4
	for i := range workers {
		s.Text("PUT", fmt.Sprint("/v1/monitors/heavy", i), fmt.Sprintf(`{"kind": "ciss", "components": [%s], "thresholds": [{"name": "t", "indicator": "ciss",
			"bootstrap": {"alpha": 0.01, "from": "%s", "through": "%s", "draws": 100000}}]}`, strings.Join(components, ","), date(520), date(days-1)))
	}
	s.Upload(fmt.Sprintf("date,x2\n%s,99\n", date(days)))
	if last := s.Get("/v1/monitors/daily")["last_date"]; last != date(days).String() {
		t.Errorf("the daily index ends on %v", last)
	}
	for i := range workers {
		path := fmt.Sprint("/v1/monitors/heavy", i)
		if status := s.Get(path)["status"]; status == "ready" {
			t.Errorf("%s was done first", path)
		}
		s.Text("DELETE", path, "")
	}
}

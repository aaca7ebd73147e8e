package api_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// valuesAsOf writes a series as "date=value ...".
func valuesAsOf(s *apitest.Server, id, moment string) string {
	var all []string
	for _, row := range s.Rows("/v1/series/" + id + "/observations?as_of=" + moment) {
		all = append(all, fmt.Sprintf("%s=%v", row.Text("date"), row["value"]))
	}
	return strings.Join(all, " ")
}

// versionsOf writes the revisions of a series without their receipts.
func versionsOf(s *apitest.Server, id string) (all []string) {
	for _, row := range s.Rows("/v1/series/" + id + "/revisions") {
		all = append(all, fmt.Sprint(row["date"], " ", row["vintage"], " ", row["value"]))
	}
	return all
}

// randomVintage maps months to cells, of which an empty one withdraws.
type randomVintage struct {
	day   string
	cells map[string]string
}

func randomVintages(random *rand.Rand, n int) (vintages []randomVintage) {
	for _, day := range random.Perm(7)[:n] {
		v := randomVintage{day: fmt.Sprintf("2021-01-0%d", day+1), cells: map[string]string{"2020-01": "1"}}
		for month := 2; month < 8; month++ {
			if cell := []string{"1", "1", "2", "", "absent", "absent"}[random.IntN(6)]; cell != "absent" {
				v.cells[fmt.Sprintf("2020-0%d", month)] = cell
			}
		}
		vintages = append(vintages, v)
	}
	return vintages
}

func longFile(random *rand.Rand, vintages []randomVintage) string {
	var rows []string
	for _, v := range vintages {
		for _, month := range slices.Sorted(maps.Keys(v.cells)) {
			rows = append(rows, fmt.Sprintf("%s,%s,%s\n", month, v.day, v.cells[month]))
		}
	}
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return "date,vintage,value\n" + strings.Join(rows, "")
}

func TestAFileOfVintagesEqualsItsVintagesOneByOne(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		together := fmt.Sprint("together", seed)
		apart := fmt.Sprint("apart", seed)
		// said has the last word of each vintage on each month.
		said := map[string]map[string]string{}
		for range 3 {
			vintages := randomVintages(random, 1+random.IntN(4))
			mode := []string{"mode=merge", "mode=merge", "mode=replace"}[random.IntN(3)]
			file := longFile(random, vintages)
			s.Upload(file, "series="+together, mode)
			before := versionsOf(s, together)
			again := s.Upload(file, "series="+together, mode)
			if again.Number("inserted")+again.Number("revised")+again.Number("withdrawn") > 0 || !slices.Equal(before, versionsOf(s, together)) {
				t.Fatalf("seed %d: a second upload gave %v", seed, again)
			}
			for _, v := range vintages {
				s.Upload(longFile(random, []randomVintage{v}), "series="+apart, mode)
				if said[v.day] == nil {
					said[v.day] = map[string]string{}
				}
				for month := 2; month < 8 && mode == "mode=replace"; month++ {
					said[v.day][fmt.Sprintf("2020-0%d", month)] = ""
				}
				maps.Copy(said[v.day], v.cells)
			}
		}
		known := map[string]string{}
		var want []string
		for _, day := range slices.Sorted(maps.Keys(said)) {
			maps.Copy(known, said[day])
			want = nil
			for _, month := range slices.Sorted(maps.Keys(known)) {
				if known[month] != "" {
					want = append(want, month+"-01="+known[month])
				}
			}
			for _, id := range []string{together, apart} {
				if got := valuesAsOf(s, id, day); got != strings.Join(want, " ") {
					t.Fatalf("seed %d: %s as of %s is %s, want %s", seed, id, day, got, want)
				}
			}
		}
		if info := s.Get("/v1/series/" + together); int(info.Number("count")) != len(want) || info.Text("last_date") != want[len(want)-1][:len(time.DateOnly)] {
			t.Fatalf("seed %d: %v describes %v", seed, info, want)
		}
	}
}

func TestRevisionsUploadAgainExactly(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,a\n2020Q1,0.1\n2020Q2,2\n2999Q1,7\n", "vintage=2021-03-01T10:00:00.123456Z")
	// This leaves the later vintage with a row that repeats a value.
	s.Upload("date,a\n2020Q1,0.1\n2020Q2,1e-300\n", "vintage=2021-01-01")
	s.Text("DELETE", "/v1/series/a/observations?date=2020Q2&vintage=2021-04-01", "")
	s.Upload("date,a\n2020Q3,3\n2020Q4,4\n")
	want := versionsOf(s, "a")
	for id, query := range map[string]string{"a": "format=csv", "json": "", "csv": "format=csv&order=desc"} {
		file := s.Text("GET", "/v1/series/a/revisions?"+query, "")
		for range 2 {
			s.Upload(file, "series="+id)
			if got := versionsOf(s, id); !slices.Equal(got, want) || s.Get("/v1/series/" + id)["frequency"] != "quarterly" {
				t.Errorf("%s has %q, want %q", id, got, want)
			}
		}
	}
}

func TestReplaceLeavesNoOldBase(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,a,b\n2017,100,1\n2018,101,1\n2019,102,1\n2020,103,1\n", "vintage=2021-01-01")
	const rebased = "date,a\n2019,51\n2020,51.5\n"
	s.Upload(rebased, "dry_run=true").Mentions(t, "warnings", "mode=replace")
	reply := s.Upload(rebased, "mode=replace", "vintage=2021-06-01")
	if reply.Number("withdrawn") != 2 || reply.Number("revised") != 2 || len(reply["warnings"].([]any)) > 0 {
		t.Errorf("the reply is %v", reply)
	}
	s.Upload("date,a\n2016,99\n", "vintage=2021-03-01")
	if got := valuesAsOf(s, "a", "2021-06-01"); got != "2019-01-01=51 2020-01-01=51.5" {
		t.Errorf("a is %s", got)
	}
	if got := valuesAsOf(s, "a", "2021-05-31"); !strings.HasPrefix(got, "2016-01-01=99 2017-01-01=100") || s.Get("/v1/series/b").Number("count") != 4 {
		t.Errorf("a was %s, or b has changed", got)
	}
}

func TestSDMXDeletionsWithdraw(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	const header = "STRUCTURE,STRUCTURE_ID,ACTION,FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE\n"
	s.Upload(header + "dataflow,X,I,M,AA,2024-01,1\ndataflow,X,I,M,AA,2024-02,2\n")
	reply := s.Upload(header + "dataflow,X,D,M,AA,2024-02,2\ndataflow,X,D,M,BB,2024-02,\n")
	reply.Mentions(t, "warnings", `"M.BB" does not exist`)
	if got := valuesAsOf(s, "M.AA", "2999"); got != "2024-01-01=1" || reply.Number("withdrawn") != 1 || len(s.Rows("/v1/series")) != 1 {
		t.Errorf("M.AA is %s after %v", got, reply)
	}
}

func TestAFileOfVintagesWarnsAsItsVintagesWould(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	const matrix = "date,a_20210101,a_20210201,a_20210301\n2017,100,100,50\n2018,101,101,50.5\n2019,102,51,51\n2020,103,51.5,51.5\n"
	s.Upload(matrix, "vintages=columns").Mentions(t, "warnings", "by 0.5, and left the earlier ones, in the vintage of 2021-02-01")
	if again := s.Upload(matrix, "vintages=columns"); len(again["warnings"].([]any)) > 0 || again.Number("vintages") != 3 {
		t.Errorf("the second reply is %v", again)
	}
	s.Upload("date,b_20210101,b_20210201\n2017,1,1000\n2018,2,2000\n2019,3,3000\n", "vintages=columns").Mentions(t, "warnings", "in the vintage of 2021-02-01, the values are about 1000 times")
	s.Upload("date,vintage,c\n2020,2019-06-01,1\n2018,2021-01-01,1\n").Mentions(t, "warnings", "had not begun at the vintage")
	s.Refused(422, "POST", "/v1/observations", "date,vintage,d\n2019,2021-01-01,1\n2020,2999-01-01,1\n", "row 3", "future")

	const units = "series,date,vintage,value,units\ne,2018,2021-01-01,1,kg\ne,2019,2021-01-01,2,kg\ne,2020,2021-02-01,3,t\n"
	s.Upload(units).Mentions(t, "warnings", "before and from 2020-01-01 don't compare")
	const reader = `{"kind": "tracker", "frequency": "annual", "inputs": [{"series": "e", "transform": "diff"}]}`
	s.Put("units", reader, "ready").Mentions(t, "warnings", "changes its units")
	s.Upload(units+"e,2018,2021-03-01,0.001,t\ne,2019,2021-03-01,0.002,t\n", "wait=true")
	if got := fmt.Sprint(s.Get("/v1/monitors/units")["warnings"]); strings.Contains(got, "changes its units") || s.Get("/v1/series/e")["units"] != "t" {
		t.Errorf("the units are not mended: %s", got)
	}
}

func TestTheNewestVintageMayComeBeforeItsNominalDay(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(2024, 12, 31, 12, 0, 0, 0, time.UTC))
	reply := s.Upload("date,a20M1,a25M1\n2018,1,2\n", "vintages=columns")
	reply.Mentions(t, "warnings", "counts from today")
	if got := valuesAsOf(s, "a", "2024-12-31"); got != "2018-01-01=2" {
		t.Errorf("a is %s", got)
	}
}

func TestFrozenMonitorsHearOnlyOfEarlierVintages(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	const first = "series,date,vintage,value\na,2019,2020-02-01,1\nb,2019,2020-02-01,1\n"
	stored := s.Upload(first)
	for _, id := range []string{"a", "b"} {
		s.Put("of-"+id, fmt.Sprintf(`{"kind": "tracker", "frequency": "annual", "inputs": [{"series": %q}], "as_of": "2020-06-30"}`, id), "ready")
	}
	receipt := s.Rows("/v1/series/a/revisions")[0].Text("received_at")
	reply := s.Upload(first+"a,2019,2020-03-01,2\na,2019,2021-03-01,3\nb,2019,2021-03-01,3\n", "wait=true")
	reply.Mentions(t, "warnings", "of-a")
	if strings.Contains(fmt.Sprint(reply["warnings"]), "of-b") || reply.Number("revised") != 3 || stored.Number("vintages") != 1 {
		t.Errorf("the reply is %v", reply)
	}
	for id, want := range map[string]float64{"a": 2, "b": 1} {
		if got := s.Rows("/v1/monitors/of-" + id + "/indicators")[0]; got.Number(id) != want {
			t.Errorf("the monitor of %s has %v", id, got)
		}
	}
	if got := valuesAsOf(s, "a", "2999&received_by="+receipt); got != "2019-01-01=1" {
		t.Errorf("by the first receipt a was %s", got)
	}
}

func TestEachVintageKeepsItsTransformCode(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,a_20210101,a_20210201\nTransform:,1,2\n2019,5,5\n2020,7,7\n", "vintages=columns")
	for day, want := range map[string]float64{"2021-01-15": 7, "2021-02-15": 2} {
		s.Put("m", fmt.Sprintf(`{"kind": "tracker", "frequency": "annual", "inputs": [{"series": "a", "transform": "auto"}], "as_of": %q}`, day), "ready")
		if rows := s.Rows("/v1/monitors/m/indicators"); rows[len(rows)-1].Number("a") != want {
			t.Errorf("as of %s the rows are %v", day, rows)
		}
	}
}

func TestThePhiladelphiaFedsMatrixLoads(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	reply := s.Upload(sharedtest.Text(t, "data/downloads/phil_routput.xlsx"), "vintages=columns")
	if reply.Number("vintages") != 234 || fmt.Sprint(reply["series"]) != "[ROUTPUT]" {
		t.Fatalf("the reply is %v", reply)
	}
	// The long file was made from the monthly matrix, whose middle months are the quarters.
	s.Upload(sharedtest.Text(t, "data/vintages/us_gdp_vintages.csv"))
	for _, day := range []string{"1965-11-14", "1965-11-15", "1992-02-15", "1996-02-15", "1999-11-15", "2020-08-15"} {
		if got, want := valuesAsOf(s, "ROUTPUT", day), valuesAsOf(s, "gdp", day); got != want {
			t.Errorf("as of %s the matrix gives %.200s, and the long file %.200s", day, got, want)
		}
	}
}

func TestVintagesTeachTheSameCalendarAndDelay(t *testing.T) {
	t.Parallel()
	together := apitest.Start(t)
	apart := apitest.Start(t)
	long := "date,vintage,a\n"
	for release := range 8 {
		// Each fiscal year ends in June, and comes out some 700 days later.
		vintage := series.NewDate(2010+release, time.June, 30) + 700
		plain := "date,a\n"
		for year := 2005; year <= 2010+release; year++ {
			plain += fmt.Sprintf("%d-06-30,%d\n", year, year)
			long += fmt.Sprintf("%d-06-30,%s,%d\n", year, vintage, year)
		}
		apart.Upload(plain, "vintage="+vintage.String())
	}
	together.Upload(long)
	describe := func(s *apitest.Server) string {
		s.Put("m", `{"kind": "tracker", "frequency": "annual", "inputs": [{"series": "a"}]}`, "ready")
		return fmt.Sprint(s.Get("/v1/series/a")["calendar"], versionsOf(s, "a"), s.Rows("/v1/series/a/observations?periods=true"), s.Rows("/v1/monitors/m/inputs"))
	}
	if got, want := describe(together), describe(apart); got != want {
		t.Errorf("one file gives\n%s\nand one for each vintage\n%s", got, want)
	}
}

func TestANewFrequencyKeepsWhatEachVintageRepeated(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,a_20210101,a_20210301,a_20210501\n2020-01-31,1,1,5\n2020-02-29,2,3,3\n", "vintages=columns", "frequency=daily")
	s.Text("PATCH", "/v1/series/a", `{"frequency": "monthly"}`)
	s.Upload("date,vintage,a\n2020-01,2021-02-01,8\n2020-02,2021-04-01,9\n")
	for day, want := range map[string]string{"2021-03-01": "2020-01-01=1 2020-02-01=3", "2021-04-01": "2020-01-01=1 2020-02-01=9", "2021-05-01": "2020-01-01=5 2020-02-01=3"} {
		if got := valuesAsOf(s, "a", day); got != want {
			t.Errorf("as of %s: %s, want %s", day, got, want)
		}
	}
}

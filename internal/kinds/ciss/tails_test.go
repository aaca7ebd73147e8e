package ciss_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// New days are computed from abridged histories, and whatever needs more from whole ones.
// Either way the rows, the warnings and the inputs' standing are those of a first update.
func TestAbridgedHistoriesGiveWhatWholeOnesDo(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	random := rand.New(rand.NewPCG(1, 2))
	send := func(columns string, from, to int) {
		file := "date," + columns
		for day := from; day < to; day++ {
			file += "\n" + date(day).String()
			for range strings.Split(columns, ",") {
				file += fmt.Sprintf(",%.2f", 20+5*math.Sin(float64(day)/40)+random.NormFloat64())
			}
		}
		s.Upload(file, "frequency=daily")
	}
	send("a,b,c", 0, 100)
	send("a,b", 100, 101)
	send("a,b,c", 101, 200)
	send("a,c", 200, 230)
	send("a,b,c", 230, 900)
	s.Upload(fmt.Sprintf("date,b\n%s,40\n%s,41\n%s,42", date(50), date(51), date(52)))
	definition := func(more string) string {
		return fmt.Sprintf(`{"kind": "ciss", "recursion_start": "%s", %s "thresholds": [{"name": "high", "indicator": "ciss", "above": 0.3}], "components": [
			{"measure": "volatility", "series": "a"}, {"measure": "cmax", "series": "b"}, {"measure": "spread", "series": "c", "minus": "a"}]}`, date(600), more)
	}
	variants := map[string]string{"all": "", "from": fmt.Sprintf(`"from": "%s",`, date(40)), "bridged": `"bridge": 1,`}
	results := func(id, more string) string {
		m := s.Put(id, definition(more), "ready")
		return fmt.Sprintln(m["warnings"], m["inputs"]) + s.CSV("/v1/monitors/"+id+"/indicators") + s.CSV("/v1/monitors/"+id+"/thresholds")
	}
	for id, more := range variants {
		results(id, more)
	}
	saturday := func(day int) string { return (date(day) + series.Date(series.Saturday-date(day).Weekday())).String() }
	for i, change := range []func(){
		func() { send("a,b,c", 900, 901); send("a,c", 901, 920) },
		func() { send("b", 901, 1200); send("a,c", 920, 1200); send("c", 1190, 1191) },
		func() { send("a", 700, 701); send("a,b,c", 1200, 1201) },
		func() {
			s.Upload(fmt.Sprintf("date,b\n%s,0\n", date(1201)))
			send("a,b,c", 1202, 1600)
			send("a,b,c", 1600, 1601)
		},
		func() {
			s.Upload(fmt.Sprintf("date,b\n%s,20\n", date(1201)))
			s.Upload(fmt.Sprintf("date,c\n%s,3\n", saturday(1601)))
			send("a,b,c", 1606, 2000)
			send("a,b,c", 2000, 2001)
		},
	} {
		change()
		for id, more := range variants {
			if got, want := results(id, more), results(fmt.Sprint(id, i), more); got != want {
				t.Fatalf("after change %d, %s:\n got %.600s\nwant %.600s", i, id, got, want)
			}
			s.Text("DELETE", fmt.Sprint("/v1/monitors/", id, i), "")
		}
	}
}

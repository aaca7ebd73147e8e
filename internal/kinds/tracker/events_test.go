package tracker_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

const issues = "date,issues\n2021-01-04,1\n2021-02-10,2\n2021-02-12,4\n2021-04-20,8\n2021-05-03,16\n"

func startOn(t *testing.T, day series.Date) *apitest.Server {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(day.Time().Add(12 * time.Hour))
	s.Upload(issues, "frequency=daily")
	return s
}

// awaitRow moves the clock to a day, and waits for a monitor's newest row to have a date.
func awaitRow(t *testing.T, s *apitest.Server, day series.Date, id, date string) apitest.Object {
	t.Helper()
	s.Clock.Set(day.Time().Add(time.Hour))
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		row := s.Get("/v1/monitors/" + id + "/latest").Object("data")
		if row["date"] == date {
			return row
		}
		if time.Now().After(deadline) {
			t.Fatalf("on %s the newest row of %s is %v", day, id, row)
		}
	}
}

func TestAWindowOverEventsRunsOnToThePresent(t *testing.T) {
	s := startOn(t, series.NewDate(2021, 5, 10))
	const text = `{"kind": "tracker", "frequency": "daily", %s "inputs": [{"series": "issues", "events": true}],
		"formulas": [{"name": "sum", "formula": "rolling_sum(issues, 30)"}, {"name": "mean", "formula": "rolling_mean(issues, 30)"}],
		"thresholds": [{"name": "drought", "indicator": "sum", "below": 1}, {"name": "small", "indicator": "mean", "below": 1}]}`
	s.Put("m", fmt.Sprintf(text, ""), "ready")
	s.Put("reader", `{"kind": "tracker", "frequency": "daily", "inputs": [{"monitor": "m", "indicator": "sum"}]}`, "ready")
	st.Close(t, "the sum", awaitRow(t, s, series.NewDate(2021, 5, 10), "m", "2021-05-09").Number("sum"), 24, 0)
	wantStates(t, s, "m", map[string]string{"drought": "clear", "small": "clear"})

	st.Close(t, "the sum a month on", awaitRow(t, s, series.NewDate(2021, 6, 10), "reader", "2021-06-09").Number("sum"), 0, 0)
	wantStates(t, s, "m", map[string]string{"drought": "breached", "small": "unknown"})

	s.Put("cut", fmt.Sprintf(text, `"from": "2021-03-12", "through": "2021-03-15",`), "ready")
	st.Near(t, "a cut sample", apitest.Column(s.Rows("/v1/monitors/cut/indicators"), "sum"), []float64{4, 4, 0, 0}, 0)
	s.Put("frozen", fmt.Sprintf(text, `"as_of": "2021-06-02",`), "ready")
	if row := s.Get("/v1/monitors/frozen/latest").Object("data"); row["date"] != "2021-06-02" || row["sum"] != 0.0 {
		t.Errorf("the frozen monitor ends with %v", row)
	}
}

func TestTheMonthsOfAListRunOnToThePresent(t *testing.T) {
	s := startOn(t, series.NewDate(2021, 7, 10))
	const text = `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "issues", "events": true, "aggregate": %q}],
		"formulas": [{"name": "sum", "formula": "rolling_sum(issues, 2)"}], "thresholds": [{"name": "drought", "indicator": "sum", "below": 1}]}`
	s.Put("m", fmt.Sprintf(text, "sum"), "ready")
	st.Near(t, "the months", apitest.Column(s.Rows("/v1/monitors/m/indicators"), "issues"), []float64{1, 6, 0, 8, 16, 0}, 0)
	wantStates(t, s, "m", map[string]string{"drought": "clear"})
	s.Put("means", fmt.Sprintf(text, "mean"), "ready")
	wantStates(t, s, "means", map[string]string{"drought": "unknown"})

	if row := awaitRow(t, s, series.NewDate(2021, 8, 1), "m", "2021-07-01"); row["sum"] != 0.0 || row["provisional"] != false {
		t.Errorf("July is %v", row)
	}
	wantStates(t, s, "m", map[string]string{"drought": "breached"})
}

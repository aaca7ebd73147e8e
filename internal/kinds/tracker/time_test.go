package tracker_test

import (
	"fmt"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestAWeekFromSundayToThursdayClosesOnThursday(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	file := "date,shares\n"
	for day := range 21 {
		if day%7 < 5 {
			file += fmt.Sprintf("%s,%d\n", series.NewDate(2023, 10, 1)+series.Date(day), day)
		}
	}
	s.Upload(file)
	const text = `{"kind": "tracker", "frequency": %q, "inputs": [{"series": "shares", "name": "value", "aggregate": "last"}]}`
	s.Put("weeks", fmt.Sprintf(text, "weekly"), "ready")
	s.Put("days", fmt.Sprintf(text, "daily"), "ready")
	for _, path := range []string{
		"/v1/monitors/weeks/indicators?periods=true",
		"/v1/monitors/days/indicators?periods=true&frequency=weekly&aggregate=last",
		"/v1/series/shares/observations?periods=true&frequency=weekly&aggregate=last",
	} {
		rows := s.Rows(path)
		st.Near(t, path, apitest.Column(rows, "value"), []float64{4, 11, 18}, 0)
		if last := rows[len(rows)-1]; last["provisional"] == true || last["last_day"] != "2023-10-20" {
			t.Errorf("%s ends with %v", path, last)
		}
	}
}

func TestAFiscalYearOnThePlainCalendarIsKnownOnlyOnceItHasEnded(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,deficit\n2017-07-01,18\n2018-07-01,19\n2019-07-01,20\n2020-07-01,21\n2021-07-01,22\n")
	s.Upload("date,gdp\n2018,18\n2019,19\n2020,20\n2021,21\n2022,22\n")
	s.Put("both", `{"kind": "tracker", "frequency": "annual", "inputs": [{"series": "deficit"}, {"series": "gdp"}, {"series": "deficit", "name": "lagged", "lag": 1}],
		"formulas": [{"name": "twice", "formula": "2 * deficit + 0 * gdp"}]}`, "ready")
	s.Put("chained", `{"kind": "tracker", "frequency": "annual", "inputs": [{"monitor": "both", "indicator": "deficit"}]}`, "ready")
	for _, c := range []struct {
		monitor, indicator, asOf string
		want                     float64
	}{
		{"both", "deficit", "2021-07-09", 20},
		{"both", "deficit", "2021-07-10", 21},
		{"both", "twice", "2021-07-09", 40},
		{"chained", "deficit", "2021-07-09", 20},
		{"chained", "deficit", "2021-07-10", 21},
		{"both", "gdp", "2021-01-10", 20},
		{"both", "lagged", "2021-01-10", 20},
	} {
		s.Put("frozen", fmt.Sprintf(`{"kind": "tracker", "frequency": "annual", "as_of": %q,
			"inputs": [{"monitor": %q, "indicator": %q, "name": "value", "known_after_days": 10}]}`, c.asOf, c.monitor, c.indicator), "ready")
		if latest := s.Get("/v1/monitors/frozen/latest"); latest.Object("data")["value"] != c.want || latest["standing"] != "current" {
			t.Errorf("%v: %v", c, latest)
		}
	}
}

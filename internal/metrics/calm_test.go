package metrics_test

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// stale matches the samples on which the rules of staleness fire.
var stale = regexp.MustCompile(`(?m)^sysrisk_(threshold_unknown\{.*|input_overdue\{.*|monitor_standing\{.*"(late|stopped)"\}) 1$`)

// replay loads the records before a span, the header first, and then lives through
// its days. Each record arrives on the day of the next, as it does from FRED. It
// returns the days on which an alert of staleness was due just before that.
func replay(s *apitest.Server, definition string, records [][]string, span series.Span) (alerts []series.Date) {
	file := func(rows [][]string) string {
		var text strings.Builder
		for _, row := range slices.Concat(records[:1], rows) {
			text.WriteString(strings.Join(row, ",") + "\n")
		}
		return text.String()
	}
	next := 1 + slices.IndexFunc(records[1:], func(row []string) bool { return row[0] >= span.From.String() })
	s.Clock.Set(span.From.Time())
	s.Upload(file(records[1 : next-1]))
	s.Put("m", definition, "ready")
	for day := span.From; day <= span.Through; day++ {
		s.Clock.Set(day.Time().Add(21 * time.Hour))
		if found := stale.FindAllString(s.Text("GET", "/metrics", ""), -1); found != nil {
			s.TB.Log(day, found)
			alerts = append(alerts, day)
		}
		if next < len(records) && records[next][0] == day.String() {
			s.Upload(file(records[next-1 : next]))
			next++
		}
	}
	return alerts
}

func TestFiveCalmYearsOfTheUnitedStatesRaiseNoAlert(t *testing.T) {
	sharedtest.Study(t)
	t.Parallel()
	var definition apitest.Object
	if err := json.Unmarshal(sharedtest.Read(t, "monitors/us-ciss.json"), &definition); err != nil {
		t.Fatal(err)
	}
	definition["thresholds"] = definition.Objects("thresholds")[1:] // The bootstrap would only cost time.
	text, _ := json.Marshal(definition)
	s := apitest.Start(t)
	// The commercial paper rate of this file breaks off in January 2017, which rightly alerts.
	span := series.Span{From: series.NewDate(2012, 1, 1), Through: series.NewDate(2016, 12, 31)}
	alerts := replay(s, string(text), sharedtest.Records(t, "data/us_markets_daily.csv"), span)
	if events := s.Rows("/v1/events"); len(alerts)+len(events) > 0 {
		t.Errorf("alerts on %v, and the events %v", alerts, events)
	}
	figuretest.Quoted(t, "%d days of 2012 to 2016", span.Days())
}

func TestHolidaysRaiseNoAlertButASilenceDoes(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	// Thanksgiving, a day of mourning, Christmas and the New Year. Bonds also rest on Veterans Day.
	closed := []string{"2018-11-22", "2018-12-05", "2018-12-24", "2018-12-25", "2018-12-31", "2019-01-01"}
	records := [][]string{{"date", "x", "bonds"}}
	for day := series.NewDate(2018, 10, 1); day <= series.NewDate(2019, 1, 8); day++ {
		switch {
		case day.Weekend() || slices.Contains(closed, day.String()):
		case day.String() == "2018-11-12":
			records = append(records, []string{day.String(), "1", ""})
		default:
			records = append(records, []string{day.String(), "1", "1"})
		}
	}
	definition := strings.Replace(watchOf(""), `{"series": "x"}`, `{"series": "x"}, {"series": "bonds"}`, 1)
	span := series.Span{From: series.NewDate(2018, 11, 8), Through: series.NewDate(2019, 1, 21)}
	// The last record to arrive is of Monday 7 January. Four trading days may pass, and
	// a few more, as the holidays have taught the service a longer wait.
	alerts := replay(apitest.Start(t), definition, records, span)
	if len(alerts) == 0 || alerts[0] < series.NewDate(2019, 1, 14) || alerts[len(alerts)-1] != span.Through {
		t.Errorf("alerts on %v", alerts)
	}
}

package notices_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
)

// uploadDays gives the series y one value on every day from one to another.
func (r *rig) uploadDays(from, through string, value float64) {
	day, err := time.Parse(time.DateOnly, from)
	r.must(err)
	file := "date,y\n"
	for ; day.Format(time.DateOnly) <= through; day = day.AddDate(0, 0, 1) {
		file += fmt.Sprintf("%s,%v\n", day.Format(time.DateOnly), value)
	}
	r.Upload(file, "frequency=daily")
}

func TestTheFirstDaysOfASumNeitherClearNorBreachForWantOfTheRest(t *testing.T) {
	t.Parallel()
	r := start(t)
	var seen int
	expect := func(want ...string) {
		t.Helper()
		events := r.Rows("/v1/events")
		var got []string
		for _, e := range events[:len(events)-seen] {
			got = append(got, fmt.Sprint(e["threshold"], " ", e["type"], " ", e["date"]))
		}
		seen = len(events)
		slices.Sort(got)
		r.equal(got, want)
	}
	r.uploadDays("2024-01-01", "2024-03-31", 1)
	r.Put("m", `{"kind": "tracker", "frequency": "monthly", "late_after_days": 200,
		"inputs": [{"series": "y", "name": "sum", "aggregate": "sum"}, {"series": "y", "name": "mean"},
			{"series": "y", "name": "change", "aggregate": "sum", "transform": "diff"}],
		"formulas": [{"name": "twice", "formula": "2 * sum"}, {"name": "again", "formula": "twice + 0"}, {"name": "usual", "formula": "2 * mean"}],
		"thresholds": [{"name": "high", "indicator": "sum", "above": 100}, {"name": "low", "indicator": "sum", "below": 15},
			{"name": "fall", "indicator": "change", "below": -20}, {"name": "formula", "indicator": "again", "above": 200},
			{"name": "mean", "indicator": "usual", "above": 10}]}`, "ready")
	expect()

	r.uploadDays("2024-04-01", "2024-04-01", 1)
	expect()
	r.uploadDays("2024-04-02", "2024-04-20", 10)
	expect("formula threshold.breached 2024-04-01", "high threshold.breached 2024-04-01", "mean threshold.breached 2024-04-01")
	r.uploadDays("2024-04-21", "2024-04-30", 10)
	r.uploadDays("2024-05-01", "2024-05-30", 0.25)
	expect("mean threshold.cleared 2024-05-01")
	r.uploadDays("2024-05-31", "2024-05-31", 0)
	expect("fall threshold.breached 2024-05-01", "formula threshold.cleared 2024-05-01", "high threshold.cleared 2024-05-01", "low threshold.breached 2024-05-01")
}

func TestANoticeNamesThePeriodAndABreachThatIsKeptOpen(t *testing.T) {
	t.Parallel()
	hook := noticetest.StartWebhook(t, channel.Webhook)
	r := start(t, hook.Channel("hook", channel.Monitors))
	r.Upload("date,q\n2023-Q2,1\n2023-Q3,1\n2023-Q4,9\n2024-Q1,4.5\n")
	r.Put("m", `{"kind": "tracker", "frequency": "quarterly", "inputs": [{"series": "q"}],
		"thresholds": [{"name": "high", "indicator": "q", "above": 5, "margin": 1}]}`, "ready")
	r.has(gjson.Get(hook.Await(1)[0].Body, "data.text").String(),
		"q was 4.50 in 2024 Q1, which is 0.500 below the level of 5.",
		"The breach began in 2023 Q4.", "That value does not end the breach.")
}

func TestChannelsThatHearOfNoMonitorAreWarnedOf(t *testing.T) {
	t.Parallel()
	r := start(t, noticetest.StartWebhook(t, channel.Webhook).Channel("hook", channel.Sources))
	r.has(r.log(), "no channel is the default for monitors")
}

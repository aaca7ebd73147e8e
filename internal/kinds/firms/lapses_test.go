package firms_test

import (
	"fmt"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestATotalThatLacksAFirmClearsNothing(t *testing.T) {
	t.Parallel()
	w := simulate("2015-01-01", "2016-09-30", "a", "back", "frozen", "unreported", "young")
	w.drop("back", func(day series.Date) bool { return day > date("2016-06-01") && day < date("2016-06-30") })
	w.change("frozen.price", "2016-03-15", func(float64) float64 { return 45 })
	w["unreported.equity"] = w["unreported.assets"].Scale(2)
	w.drop("young", func(day series.Date) bool { return day < date("2016-01-01") })
	s := w.start(t)
	for _, c := range []struct{ firm, through, both, high, reason string }{
		{firm("back", ""), "2016-06-30", "breached", "unknown", "on the one before"},
		{firm("back", ""), "2016-07-01", "breached", "clear", ""},
		{firm("back", `"late_after_days": 30`), "2016-06-20", "breached", "unknown", "no price on that day"},
		{firm("frozen", ""), "2016-07-15", "breached", "unknown", "has not changed"},
		{firm("frozen", `"through": "2016-03-14"`), "2016-07-15", "clear", "clear", ""},
		{firm("unreported", ""), "2016-07-15", "unknown", "unknown", "no accounts"},
		{firm("young", ""), "2016-07-15", "clear", "clear", ""},
	} {
		const watched = `"through": %q, "refit": "quarterly", "thresholds": [
			{"name": "both", "indicator": "firms", "above": 1}, {"name": "high", "indicator": "srisk", "above": 1e6}]`
		s.Put("m", define(fmt.Sprintf(watched, c.through), "a", c.firm), "ready")
		states := keyed(s.Rows(m+"/thresholds"), "name")
		if states["both"]["state"] != c.both || states["high"]["state"] != c.high {
			t.Errorf("with %s through %s, the thresholds are %v", c.firm, c.through, states)
		}
		if c.reason != "" {
			states["high"].Mentions(t, "state_reason", c.reason)
		}
		if crossings := s.Rows(m + "/crossings"); c.both == "breached" && len(crossings) != 1 {
			t.Errorf("with %s through %s, the crossings are %v", c.firm, c.through, crossings)
		}
	}
}

func TestAPriceThatHasYetToComeClearsNoBreach(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	w := simulate("2015-01-01", "2016-02-10", "a")
	day := date("2016-02-10")
	fall := w["a.price"].At(day-2) / 2
	w.change("a.price", "2016-02-09", func(float64) float64 { return fall })
	s := w.between(series.MinDate, day-1).start(t)
	s.Put("m", define(`"thresholds": [{"name": "fall", "indicator": "return_a", "below": -30}]`, "a"), "ready")
	for _, step := range [][2]string{{"index", "true"}, {"a.price", "true"}, {"a.cap", "false"}} {
		s.Upload(world{step[0]: w[step[0]]}.file())
		if state := s.Rows(m + "/thresholds")[0]; fmt.Sprint(state["breached"]) != step[1] {
			t.Errorf("once %s has come, the threshold is %v", step[0], state)
		}
	}
}

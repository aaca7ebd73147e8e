package clock

import (
	"testing"
	"time"
)

func TestTheClockFollowsTheDatabaseButNotItsDelays(t *testing.T) {
	var c Clock
	asked := time.Now().Add(-time.Minute)
	c.Follow(asked.Add(time.Second), asked)
	if c.Skew() != 0 {
		t.Errorf("a slow answer has moved the clock by %s", c.Skew())
	}
	for _, skew := range []time.Duration{3 * time.Hour, -3 * time.Hour} {
		asked = time.Now()
		c.Follow(asked.Add(skew), asked)
		if (c.Skew() - skew).Abs() > time.Since(asked) {
			t.Errorf("the database is %s ahead, and the clock %s", skew, c.Skew())
		}
	}
}

package mailings

import (
	"strings"
	"testing"
	"time"
)

func TestEachChosenDayHasOneDueTimeWhateverItsClocksDo(t *testing.T) {
	for _, c := range []struct{ days, clock, zone, after, want string }{
		{"mon", "07:30", "Europe/Berlin", "2024-03-25T06:30:00Z", "2024-04-01T05:30:00Z"},
		{"mon", "07:30", "Pacific/Auckland", "2024-06-16T10:00:00Z", "2024-06-16T19:30:00Z"},
		{"fri sat", "23:59", "America/Los_Angeles", "2024-06-15T01:00:00Z", "2024-06-15T06:59:00Z"},
	} {
		s, err := Mailing{Days: strings.Fields(c.days), Time: c.clock, TimeZone: c.zone}.schedule()
		after, _ := time.Parse(time.RFC3339, c.after)
		if err != nil || s.next(after).Format(time.RFC3339) != c.want {
			t.Errorf("%v: got %s, %v", c, s.next(after), err)
		}
	}
	// These clocks skip the time in spring, and repeat it in autumn.
	for zone, clock := range map[string]string{"Europe/Berlin": "02:30", "America/New_York": "01:30", "America/Santiago": "00:00", "America/Havana": "00:30"} {
		s, err := Mailing{Days: strings.Fields("mon tue wed thu fri sat sun"), Time: clock, TimeZone: zone}.schedule()
		if err != nil {
			t.Fatal(err)
		}
		due := s.next(time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC))
		for range 366 {
			next := s.next(due)
			if gap := next.Sub(due); gap < 23*time.Hour || gap > 25*time.Hour {
				t.Fatalf("%s: %s follows %s", zone, next, due)
			}
			due = next
		}
	}
}

package memory

import "testing"

func TestOnlyWhatIsNotCachedMayDouble(t *testing.T) {
	for _, c := range []struct {
		live, cached Bytes
		want         int
	}{{50e6, 40e6, 100}, {1000e6, 500e6, 50}, {1100e6, 1000e6, 30}, {500e6, 900e6, 30}, {10e9, 1e9, 90}, {0, 1e9, 100}} {
		if got := growthPercent(c.live, c.cached); got != c.want {
			t.Errorf("%v of %v: got %d%%, want %d%%", c.cached, c.live, got, c.want)
		}
	}
}

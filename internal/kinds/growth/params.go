package growth

import (
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

var (
	horizonParam  = monitor.Param{Name: "horizon", Doc: "Picks one horizon."}
	quantileParam = monitor.Param{Name: "quantile", Doc: "Picks one quantile, from 0.01 to 0.99."}
)

// origin returns the one that a request names.
func (f *fitted) origin(q monitor.Query) (int, error) {
	date, err := q.Date("origin", f.date(f.Last()))
	if err != nil {
		return 0, err
	}
	origins := f.Origins()
	if !slices.Contains(origins, f.position(date)) {
		return 0, fault.NotFoundf("there is no forecast from %s: give an origin that has every regressor, from %s to %s", date, f.date(origins[0]), f.date(f.Last()))
	}
	return f.position(date), nil
}

// horizonsOf returns the one that a request names, or else all up to last.
func horizonsOf(q monitor.Query, last int) ([]int, error) {
	if q.Get("horizon") == "" {
		return upTo(last), nil
	}
	h, err := q.Whole("horizon", 0, 1, last)
	return []int{h}, err
}

// upTo returns 1 to n.
func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i + 1
	}
	return numbers
}

// numbered returns a name for each of 1 to n.
func numbered(format string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf(format, i+1)
	}
	return names
}

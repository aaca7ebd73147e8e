package growth

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	originParam   = monitor.Param{Name: "origin", Doc: "A date in the period that is forecast from. The default is the newest."}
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
	h, err := q.Number("horizon", 0)
	if err != nil || h != math.Trunc(h) || h < 1 || h > float64(last) {
		return nil, fault.Invalidf("horizon", "%q is not a horizon here: give a whole number from 1 to %d", q.Get("horizon"), last)
	}
	return []int{int(h)}, nil
}

// choice returns a parameter that must be one of the options. The first is the default.
func choice(q monitor.Query, name string, options ...string) (string, error) {
	switch value := q.Get(name); {
	case value == "":
		return options[0], nil
	case slices.Contains(options, value):
		return value, nil
	default:
		return "", fault.Invalidf(name, "%q is not a choice here: use %s", value, strings.Join(options, " or "))
	}
}

func within(q monitor.Query, date series.Date) bool {
	return q.Span.From <= date && date <= q.Span.Through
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

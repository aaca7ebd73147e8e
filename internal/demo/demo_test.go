package demo

import (
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
)

// A later start only appends, so it must see the same past as an earlier one.
func TestThePastDoesNotDependOnTheDay(t *testing.T) {
	later := simulate(series.NewDate(2027, 6, 30))
	for _, day := range []series.Date{series.NewDate(2025, 1, 31), series.NewDate(2025, 3, 1), series.NewDate(2026, 5, 13)} {
		for i, s := range simulate(day) {
			if n := s.Len(); n == 0 || s.Dates[n-1] > day || !slices.Equal(s.Values, later[i].Values[:n]) {
				t.Errorf("%s as of %s is not the start of its later self", s.id, day)
			}
		}
	}
}

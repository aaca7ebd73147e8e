package backtest

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/growth"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func TestOnlyOriginsThatKnowSomethingNewAreFitted(t *testing.T) {
	data := simulate(90)
	first := Options{From: 60, Through: 65, CorrectionRate: 0.1}
	finished := map[int]Record{}
	for _, r := range st.Must(Run(t.Context(), data, plain, first)).Records {
		finished[r.Origin] = r
	}
	for name, c := range map[string]struct {
		data            growth.Data
		through, window int
		fitted          []int
	}{
		"one more period": {data, 66, 0, []int{66}},
		"new outcomes":    {disturb(data, 66, 90), 65, 0, nil},
		"a revision":      {disturb(data, 64, 65), 65, 0, []int{64, 65}},
		"a window":        {data, 61, 50, []int{60, 61}},
	} {
		o := first
		o.Through = c.through
		o.Window = c.window
		want := st.Must(Run(t.Context(), c.data, plain, o))
		o.Finished = finished
		got := st.Must(Run(t.Context(), c.data, plain, o))
		var fitted []int
		for i, r := range got.Records {
			if kept, found := finished[r.Origin]; !found || &kept.Forecast[0] != &r.Forecast[0] {
				fitted = append(fitted, r.Origin)
			}
			if !reflect.DeepEqual(published(r), published(want.Records[i])) || !slices.Equal(r.Outcomes, want.Records[i].Outcomes) {
				t.Errorf("%s: origin %d differs from a backtest from scratch", name, r.Origin)
			}
		}
		if !slices.Equal(fitted, c.fitted) || !reflect.DeepEqual(got.Levels, want.Levels) {
			t.Errorf("%s: fitted %v, want %v and the same levels", name, fitted, c.fitted)
		}
	}
}

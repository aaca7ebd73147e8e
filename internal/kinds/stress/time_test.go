package stress_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func with(fields, form string) string { return strings.Replace(definition(form), "{", "{"+fields, 1) }

func TestExcludedAndOpenDaysEnterNoFit(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	const days = early + 20
	s := apitest.Start(t)
	columns := levels(days)
	columns[0].Values[105] = 1000
	upload(s, columns, 0, days-3)
	// The last three days of x1 are only carried.
	upload(s, columns[1:], days-3, days)
	exclude := fmt.Sprintf(`"exclude": [{"from": "%s", "through": "%s"}],`, day(100), day(109))
	for form, end := range map[string]int{"real_time": early, "whole_sample": days - 3} {
		for screen, served := range map[string]int{"estimation": days, "everything": days - 10} {
			s.Put("m", with(exclude+`"screen": "`+screen+`",`, form), "ready")
			want := stat.Mean(slices.Concat(columns[0].Values[:100], columns[0].Values[110:end]), nil)
			st.Close(t, form+": the mean", s.Term("m", "x1_level", "mean").Number("estimate"), want, 1e-12)
			if rows := s.Rows("/v1/monitors/m/indicators"); len(rows) != served {
				t.Errorf("%s, screening %s: %d rows, want %d", form, screen, len(rows), served)
			}
		}
	}
}

func TestProjectionsIntoANewYearOnlyAddRows(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	const known = 780 // The last is in the last days of 2003.
	s := apitest.Start(t)
	s.Clock.Set(day(known - 2).End())
	upload(s, levels(known+10), 0, known)
	upload(s, levels(known+10), known+2, known+10)
	s.Put("plain", definition("real_time"), "ready")
	s.Put("m", strings.ReplaceAll(definition("real_time"), `"measure"`, `"projections": true, "measure"`), "ready")
	plain := apitest.Column(s.Rows("/v1/monitors/plain/indicators"), "average_std")
	got := apitest.Column(s.Rows("/v1/monitors/m/indicators"), "average_std")
	if len(got) != len(plain)+8 || !slices.Equal(got[:len(plain)], plain) || s.CSV("/v1/monitors/m/estimates") != s.CSV("/v1/monitors/plain/estimates") {
		t.Errorf("%d rows beside %d, or other values or estimates", len(got), len(plain))
	}
}

func TestAWeekFromSundayHasTheSameIndices(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	columns := levels(early + 20)
	upload(s, columns, 0, early+20)
	s.Upload(st.File(func(t int) series.Date { return day(t) - 1 }, columns...), "decimal=point", "prefix=sun.")
	s.Put("monday", definition("real_time"), "ready")
	s.Put("sunday", strings.NewReplacer(`"x`, `"sun.x`, "2003-01-01", "2002-12-31").Replace(definition("real_time")), "ready")
	monday := s.Rows("/v1/monitors/monday/indicators")[:early]
	sunday := s.Rows("/v1/monitors/sunday/indicators")[:early]
	st.Near(t, "turbulence", apitest.Column(sunday, "turbulence"), apitest.Column(monday, "turbulence"), 0)
}

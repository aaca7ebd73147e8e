package firms_test

import (
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// R gets the series as they were uploaded, and lays them out itself.
func TestGoldenFirms(t *testing.T) {
	t.Parallel()
	w := simulate("2012-01-01", "2018-11-15", "a", "b", "c")
	w.drop("b", func(day series.Date) bool { return day < date("2012-08-15") })
	w.drop("c", func(day series.Date) bool { return day%23 == 0 })
	ids := []string{"index", "rate", "spread"}
	for _, name := range []string{"a", "b", "c"} {
		ids = append(ids, name+".price", name+".cap", name+".assets", name+".equity")
	}
	first := date("2012-01-01")
	var columns []sample.Column
	for _, id := range ids {
		daily := w[id]
		daily.Frequency = series.Daily
		columns = append(columns, sample.Column{Name: id, Values: daily.Dense(first, int(date("2018-11-15")-first)+1)})
	}
	want := st.Golden{Script: "testdata/firms.R", Rounding: 1e-5}.Results(t, columns...)

	s := w.start(t)
	s.Put("m", define(`"refit": "annual", "state": [{"series": "spread", "aggregate": "last"}]`, "a", "b", "c"), "ready")
	firms := keyed(s.Rows(m+"/firms"), "firm")
	for column, tolerance := range map[string]float64{
		"debt": 1e-7, "volatility": 1e-4, "correlation": 1e-4, "beta": 1e-4, "lrmes": 1e-4, "shortfall": 0.01, "mes": 1e-9, "delta_covar": 1e-8, "distance": 1e-7, "net": 1e-7,
	} {
		st.Near(t, column, []float64{firms["a"].Number(column), firms["b"].Number(column), firms["c"].Number(column)}, want[column], tolerance)
	}
	newest := s.Get(m + "/latest").Object("data")
	st.Near(t, "the system", []float64{newest.Number("connectedness"), newest.Number("absorption"), newest.Number("absorption_shift")}, want["system"], 1e-8)
}

package tracker_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// The BIS gives only the ratio, so the test makes up a GDP, and the credit to match.
func TestTheTemplateGivesTheBaselGapAndGuide(t *testing.T) {
	t.Parallel()
	ratios := st.Read(t, "data/firms/bis_credit_to_gdp_quarterly.csv")
	first := st.Must(series.ParseDate(ratios.Labels[0]))
	gdp := func(quarter int) float64 { return float64(500 + 7*quarter + 20*(quarter%4)) }
	file := "series,date,value\n"
	for q := -3; q < len(ratios.Labels); q++ {
		date := series.Quarterly.Add(first, q)
		file += fmt.Sprintf("nominal_gdp,%s,%v\n", date, gdp(q))
		if q >= 0 {
			file += fmt.Sprintf("credit,%s,%v\n", date, ratios.Column("bis.us.ratio").Values[q]/100*(gdp(q)+gdp(q-1)+gdp(q-2)+gdp(q-3)))
		}
	}
	s := apitest.Start(t)
	s.Upload(file)
	s.Put("m", string(st.Must(json.Marshal(s.Get("/v1/templates/credit-gap")["definition"]))), "ready")
	want := st.Read(t, "expected/firms/credit_gap.csv")
	rows := s.Rows("/v1/monitors/m/indicators?from=" + want.Labels[0])
	st.Near(t, "gap", apitest.Column(rows, "gap"), want.Column("gap_us").Values, 1e-6)
	st.Near(t, "guide", apitest.Column(rows, "guide"), want.Column("guide_us").Values, 1e-6)
	if early := s.Rows("/v1/monitors/m/indicators?limit=2&from=" + series.Quarterly.Add(first, 39).String()); early[0]["guide"] != nil || early[1]["guide"] == nil {
		t.Errorf("the 40th and 41st quarters are %v", early)
	}
}

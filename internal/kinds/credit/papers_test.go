package credit_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figuretest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func inPapers(t *testing.T, format string, results ...any) {
	t.Helper()
	figuretest.QuotedIn(t, "docs/papers.md", format, results...)
}

// lagged shifts every macro series of the US definition by some quarters.
func lagged(definition string, quarters int) string {
	return strings.ReplaceAll(definition, `{"series":`, fmt.Sprintf(`{"lag": %d, "series":`, quarters))
}

func with(definition, fields string) string {
	return strings.Replace(definition, "{", "{"+fields+",", 1)
}

func TestWhyTheMacroShareOfUSBanksIsSmall(t *testing.T) {
	sharedtest.Study(t)
	floored := with(usDefinition(), `"noise_floor": 0.1`)
	recent := with(floored, `"from": "1995-01-01"`)
	for label, definition := range map[string]string{
		"noise_floor 0.1":                    floored,
		"and macro series lagged 2 quarters": lagged(floored, 2),
		"lagged 4":                           lagged(floored, 4),
		"lagged 8":                           lagged(floored, 8),
		"from 1995, not lagged":              recent,
		"from 1995, lagged 4":                lagged(recent, 4),
	} {
		t.Run(label, func(t *testing.T) {
			s := startUSBanks(t)
			if warnings := fmt.Sprint(s.Put("m", definition, "ready")["warnings"]); strings.Contains(warnings, "copies one series") {
				t.Error(warnings)
			}
			calm := apitest.Column(s.Rows(m+"/indicators?from=2005&to=2007"), "credit_deviation_filtered")
			inPapers(t, "%s | %s | %.2f", label, macroAndFrailty(s), -slices.Min(calm))
		})
	}
}

// macroAndFrailty gives the macro share in percent, and the standard deviations of
// the macro part and the frailty in the log-odds.
func macroAndFrailty(s *apitest.Server) string {
	shares := s.Rows(m + "/variance-shares")[0]
	part := func(source string) float64 { return shares.Number("std_dev") * math.Sqrt(shares.Number(source)) }
	return fmt.Sprintf("%.0f | %.1f | %.1f", 100*shares.Number("macro"), part("macro"), part("frailty"))
}

func TestTheMacroShareOfRatedFirms(t *testing.T) {
	sharedtest.Study(t)
	s := startUSBanks(t)
	s.Upload(sharedtest.Text(t, "data/sp_defaults_annual.csv"))
	s.Put("m", with(sharedtest.Text(t, "monitors/sp-credit.json"), `"through": "2000-12-31", "macro_factors": 2, "noise_floor": 0.1, "macro": [
		{"series": "qd.GDPC1", "transform": "log_yoy"}, {"series": "qd.INDPRO", "transform": "log_yoy"},
		{"series": "qd.GDPCTPI", "transform": "log_yoy"}, {"series": "qd.S&P 500", "transform": "log_yoy"},
		{"series": "qd.UNRATE", "transform": "diff_yoy"}, {"series": "qd.GS10", "transform": "diff_yoy"},
		{"series": "qd.TB3MS", "transform": "diff_yoy"}]`), "ready")
	inPapers(t, "7 US series, 2 factors | %s", macroAndFrailty(s))
}

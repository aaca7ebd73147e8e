package briefing

import (
	"testing"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/kinds"
)

func TestWarningsNameSettingsAsTheFormDoes(t *testing.T) {
	d, _, err := engine.NewCatalog(kinds.All()).Parse([]byte(`{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "clear_after"}]}`))
	if err != nil {
		t.Fatal(err)
	}
	words := settingWordsOf(d)
	for warning, want := range map[string]string{
		"set as_of.":                         "set “Freeze as of”.",
		`"as_of" and us.as_of: set as_of`:    `"as_of" and us.as_of: set “Freeze as of”`,
		"these are late: clear_after, us_10": "these are late: clear_after, us_10",
		"the scale is far from one":          "the scale is far from one",
	} {
		if got := words.inWords([]string{warning})[0]; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

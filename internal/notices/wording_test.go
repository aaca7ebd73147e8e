package notices

import (
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func TestAValueIsToldApartFromItsLevel(t *testing.T) {
	for want, pair := range map[string][2]float64{
		"x was 0.612 on 14 Jun 2024, which is 0.112 above the level of 0.500.":            {0.612345, 0.5},
		"x was 0.500001 on 14 Jun 2024, which is 1.00e-06 above the level of 0.500000.":   {0.500001, 0.5},
		"x was 123,456.40 on 14 Jun 2024, which is 0.400 above the level of 123,456.":     {123456.4, 123456},
		"x was −2,500,000 on 14 Jun 2024, which is 2,490,000 below the level of −10,000.": {-2.5e6, -1e4},
		"x was 5 on 14 Jun 2024, which is at the level of 5.":                             {5, 5},
	} {
		e := store.Event{Date: new(series.NewDate(2024, 6, 14)), Value: &pair[0], Level: &pair[1]}
		if got := readingOf(e, terms{calendar: series.Calendar{Frequency: series.Daily}, label: monitor.Label{Text: "x"}}); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
}

func TestALossIsToldAsGrowthWithItsNaturalSign(t *testing.T) {
	e := store.Event{Type: store.ThresholdBreached, Breached: true, Date: new(series.NewDate(2024, 1, 1)), Value: new(3.54), Level: new(3.0)}
	label := monitor.Label{Text: "Shortfall", Ahead: 1, Shown: &monitor.Shown{Text: "Growth in a bad case", Units: "% a year", Factor: -1}}
	change := &channel.Change{From: series.NewDate(2023, 10, 1), Before: 1.5, Parts: []channel.Part{{Part: "stress", Change: 2.04}}}
	got := linesOf(e, terms{calendar: series.Calendar{Frequency: series.Quarterly}, label: label}, change)
	want := []string{
		"Growth in a bad case was −3.54% a year for 2024 Q2 (as seen in 2024 Q1), which is 0.540 below the level of −3.",
		"It was −1.50 in 2023 Q4. Since then these parts moved most:",
		"- stress: −2.04",
	}
	if !slices.Equal(got, want) {
		t.Errorf("\n got %q\nwant %q", got, want)
	}
}

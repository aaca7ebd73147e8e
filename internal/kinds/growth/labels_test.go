package growth_test

import (
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/kinds/growth"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestOnlyTheGrowthOfSomethingGoodIsWorstWhenLowest(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		id, title, name string
		scale           float64
		want            string
	}{
		{"GDPC1", "Real GDP", "", 400, "worst 5%"},
		{"hpi", "House prices", "growth", 400, "worst 5%"},
		{"u", "Unemployment level", "", 400, "lowest 5%"},
		{"CPIAUCSL", "", "growth", 400, "lowest 5%"},
		{"p", "Consumer prices", "growth", 400, "lowest 5%"},
		{"b", "Corporate insolvencies", "", 100, "lowest 5%"},
		{"u", "Unemployment level", "", -400, "worst 5%"},
	} {
		d := &growth.Definition{Frequency: series.Quarterly, Horizons: 1}
		d.Target = monitor.Input{Source: monitor.Source{Series: c.id}, Name: c.name, Transform: series.LogDiff, Scale: &c.scale}
		labels := monitor.LabelsOf(d, func(in monitor.Input) monitor.Label {
			return in.Describe(monitor.Label{Text: c.title}, in.Transform, d.Frequency)
		})
		if shown, _ := labels.Of("es05_h1").AsShown(); !strings.Contains(shown.Text, c.want) {
			t.Errorf("%v is shown as %q", c, shown.Text)
		}
	}
}

package defaultfactors

import (
	model "github.com/sysrisk/sysrisk/internal/models/defaultfactors"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Headline implements monitor.Labeller.
func (d *Definition) Headline() string { return d.Watched(d.factorNames()[0]) }

// Labels implements monitor.Labeller.
func (d *Definition) Labels(monitor.InputLabels) (labels []monitor.Label) {
	risk := d.byRegion("risk")
	firms := d.byRegion("firms")
	for i, r := range d.Regions {
		var where string
		if len(d.Regions) > 1 {
			where = ", " + r.Name
		}
		labels = append(labels, monitor.Label{
			Name: risk[i], Text: "Financial risk factor" + where, Units: "in log-odds of default", Risk: monitor.Higher,
			Reading: "What the firms' default probabilities share, beyond their ratings and the macro factors. A rise of 0.7 doubles the odds of default.",
		}.OfFactor()...)
		labels = append(labels, monitor.Label{
			Name: firms[i], Text: "Firms measured" + where, Units: "firms", Risk: monitor.Neither,
			Reading: "How many firms the period's factor rests on. The fewer, the wider its band.",
		})
	}
	if d.rated() {
		labels = append(labels, monitor.Label{
			Name: model.RatingsFactor, Text: "Ratings factor", Units: "in log-odds of default a notch", Risk: monitor.Neither,
			Reading: "How much likelier a firm is to default for each notch by which its rating is lower.",
		}.OfFactor()...)
	}
	return labels
}

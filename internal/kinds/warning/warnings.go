package warning

import (
	"math"
	"strconv"

	model "github.com/sysrisk/sysrisk/internal/models/warning"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// fewCases with crises are too few for resampling to show how much cases differ.
const fewCases = 10

func (d *Definition) warn(data monitor.Data, labelled model.Sample, curve model.Curve, record model.Record) {
	scored := make([]bool, len(d.Cases))
	for _, o := range labelled.Observations {
		scored[o.Case] = true
	}
	var unscored []string
	for i, c := range d.Cases {
		if !scored[i] {
			unscored = append(unscored, strconv.Quote(c.Name))
		}
	}
	if unscored != nil {
		const text = "these cases are not scored, as they have no calm period with a signal and with the crises known for the next %d: %s. Upload what they lack, with 0 for calm periods"
		data.Warnf(text, d.Lead.Through, monitor.List(unscored))
	}
	switch n := labelled.CasesWithCrises(); {
	case n == 1:
		data.Warnf("only one case has a crisis to score, so the area has no interval and may be far off: add cases")
	case n < fewCases:
		data.Warnf("only %d cases have a crisis to score, so the area's interval is likely too narrow: add cases", n)
	}
	if area := curve.Area(); area < 0.5 {
		data.Warnf("the area under the ROC curve is %.3f, so the signal tends to be low before crises: if that is how it warns, give it a scale of -1", area)
	}
	if math.IsNaN(record.Thresholds[len(record.Thresholds)-1]) {
		const text = "there is no real-time threshold yet: it needs the outcomes of %d crises, each known %d periods after its signal. Add data, or lower min_crises or crisis_delay"
		data.Warnf(text, d.MinCrises, d.Lead.Through+d.CrisisDelay+1)
	}
}

package credit

import (
	"strings"
	"testing"

	model "github.com/sysrisk/sysrisk/internal/models/credit"
)

func TestAFitThatDidNotConvergeIsAnError(t *testing.T) {
	for _, stop := range []model.Stop{model.Stalled, model.IterationLimit} {
		if estimate, err := onlyConverged(&model.Estimate{Stop: stop}, nil); estimate != nil || err == nil || !strings.Contains(err.Error(), string(stop)) {
			t.Errorf("%s gave %v, %v", stop, estimate, err)
		}
	}
}

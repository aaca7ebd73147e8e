package figure

import (
	"math"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
)

func TestAFanLeavesOutAnOldExtremeAndShowsGaps(t *testing.T) {
	quarter := func(i int) series.Date { return series.Quarterly.Add(series.NewDate(2020, 1, 1), i) }
	target := series.Series{Frequency: series.Quarterly}
	for i, value := range []float64{1, -30, 30, 4, 5, 3, 2, 3, 1, 2, 3, 2, 2} {
		target.Append(quarter(i), value)
	}
	c := Fan("growth", target, quarter(14), []Forecast{{quarter(15), -2, -1, 1, 2, 3, 4, 5, math.NaN()}})
	c.ShowGaps(series.Calendar{Frequency: series.Quarterly})
	if err := c.check(); err != nil || c.Dates[0] != quarter(3) || c.Dates[*c.Resting] != quarter(15) {
		t.Fatalf("the fan has the dates %v, and rests at %d: %v", c.Dates, *c.Resting, err)
	}
	if observed := c.Lines[0]; c.Len() != 13 || observed.Values[9] != 2 || !math.IsNaN(observed.Values[10]) || observed.Joined {
		t.Errorf("the observed line is %v", observed)
	}
}

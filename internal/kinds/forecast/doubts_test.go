package forecast

import (
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestALesserCrisisAtAnotherTimeIsNoOutlier(t *testing.T) {
	quarter := func(t int) series.Date { return series.Quarterly.Add(series.NewDate(1990, 1, 1), t) }
	// The median is 0, and the 10th and 90th percentiles are 1 apart.
	values := slices.Repeat([]float64{-0.5, 0, 0.5}, 50)
	values[20] = -4
	values[75] = -3
	values[121] = -5
	values[122] = 3
	got := FindOutliers([]Variable{{Column: sample.Column{Name: "growth", Values: values}}}, quarter).Dates
	if want := []series.Date{quarter(20), quarter(121), quarter(122)}; !slices.Equal(got, want) {
		t.Errorf("the outliers are %v, not %v", got, want)
	}
}

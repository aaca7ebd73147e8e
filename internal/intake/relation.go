package intake

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/series"
)

const (
	// Fewer values than fewestReplaced show nothing. Fewer than manyReplaced show no
	// correlation, and count only if they are most of the series.
	fewestReplaced, manyReplaced = 3, 12

	// A new base leaves residuals of up to this share of the standard deviation.
	rebasedResidual = 0.15
	// A revision is within this share of the standard deviation of the old values,
	// or of their typical step, as with growth rates. Independent noise gives 1 step.
	revisionOfSpread, revisionOfStep = 0.3, 0.75
	// Or else it moves the typical value by a small share, and the larger the share,
	// the closer old and new must go together.
	slightShare, slightCorrelation = 0.03, 0.5
	largeShare, largeCorrelation   = 0.1, 0.99
)

// doubtRelation says how sent values replace most of those stored on their dates
// with ones that are no revision of them, if they do. count is the series' length.
func doubtRelation(stored, sent series.Series, count int) string {
	var old, next []float64
	shared := 0
	example := series.Never
	for at, i := range sharedDates(stored, sent) {
		if math.IsNaN(sent.Values[i]) {
			continue
		}
		shared++
		// Only these are judged, as a file that mends a seam rescales just one side of it.
		if stored.Values[at] != sent.Values[i] {
			old = append(old, stored.Values[at])
			next = append(next, sent.Values[i])
			example = sent.Dates[i]
		}
	}
	replaced := len(old)
	isMost := 2*replaced > shared && (replaced >= manyReplaced || 2*replaced > count)
	if replaced < fewestReplaced || !isMost || isRebased(old, next) || isRevised(old, next) {
		return ""
	}
	return fmt.Sprintf("%d of its %d values are replaced with unrelated ones, such as %v with %v on %s", replaced, count, stored.At(example), sent.At(example), example)
}

// isRebased reports whether the new values are nearly a multiple of the old.
func isRebased(old, next []float64) bool {
	_, ratio := stat.LinearRegression(old, next, nil, true)
	scaled := floats.ScaleTo(make([]float64, len(old)), ratio, old)
	return ratio > 0 && rootMeanSquare(scaled, next) <= rebasedResidual*stat.StdDev(next, nil)
}

func isRevised(old, next []float64) bool {
	n := len(old)
	if rootMeanSquare(old, next) <= max(revisionOfSpread*stat.StdDev(old, nil), revisionOfStep*rootMeanSquare(old[1:], old[:n-1])) {
		return true
	}
	shares := make([]float64, n)
	for i := range old {
		shares[i] = math.Abs(next[i]/old[i] - 1)
	}
	share := median(shares)
	// Constant values have no correlation, and so can't speak against a revision.
	correlation := stat.Correlation(old, next, nil)
	if share <= slightShare && (n < manyReplaced || math.IsNaN(correlation) || correlation > slightCorrelation) {
		return true
	}
	return share <= largeShare && correlation > largeCorrelation
}

// rootMeanSquare is that of the differences.
func rootMeanSquare(a, b []float64) float64 {
	return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a)))
}

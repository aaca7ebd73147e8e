package forecast

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// A quantile regression with p coefficients on n rows is undershot at level τ about
// τ + (1/2 - τ) p/n of the time (Bai, Mei, Wang and Xiong 2021). With under ten rows
// for each coefficient, that nearly doubles 5%. With under 60, fewer than three
// rows lie beyond it, whatever the model.
const (
	rowsPerCoefficient = 10
	fewestRows         = 60
)

// ThinTails warns if too few rows lie beyond the 5% quantile. lengthen says how to
// get more, and shrink how to need fewer.
func ThinTails(subject string, rows, coefficients int, lengthen, shrink string) []string {
	need := max(fewestRows, rowsPerCoefficient*coefficients)
	if rows >= need {
		return nil
	}
	remedy := fmt.Sprintf("%s to %d rows", lengthen, need)
	if rows >= fewestRows {
		remedy += fmt.Sprintf(", or %s, for at most %d coefficients in place of %d", shrink, rows/rowsPerCoefficient, coefficients)
	}
	const text = "%s has %d rows, which leaves only about %.0f beyond the 5%% quantile, so the tails are unreliable and tend to be too thin: %s"
	return []string{fmt.Sprintf(text, subject, rows, 0.05*float64(rows), remedy)}
}

// Extrapolation warns if a forecast starts from regressors far outside the range
// that they had in the fitted rows. The origin is at a position, and has a date.
func Extrapolation(regressors []sample.Column, rows []int, origin int, date series.Date) []string {
	var far []string
	for _, c := range regressors {
		inData := slices.DeleteFunc(slices.Clone(rows), func(t int) bool { return t < 0 || t >= len(c.Values) })
		if text := panel.FarOutside(c.Name, date, c.Values[origin], c.Take(inData).Observed()); text != "" {
			far = append(far, text)
		}
	}
	if far == nil {
		return nil
	}
	const text = `the forecast from %s rests on regressors far outside the fitted range, where the quantiles can be far off: %s. ` +
		`Correct the data if it is wrong, or to make no forecast from it, exclude its dates with "screen": "everything"`
	return []string{fmt.Sprintf(text, date, strings.Join(far, "; "))}
}

// outlyingRanges is how far from the median a value must lie to be an outlier, in
// ranges from the 10th to the 90th percentile: nine standard deviations of a normal
// variable. Output in 2020 lies beyond that. In 2008 and 2009, which these models
// are meant to learn from, it does not.
const outlyingRanges = 3.5

// Variable is a column whose values come Lag periods after their own dates.
type Variable struct {
	sample.Column
	Lag int
}

// Outliers are the periods in which some variables are far from all their other values.
type Outliers struct {
	// Dates are those that exclude would name, in order.
	Dates     []series.Date
	Variables []string
}

// FindOutliers returns the most extreme period, if that is an outlier, and those
// that are at least half as extreme: other outliers, and periods within a year of
// one, such as its rebound. A lesser crisis at another time is left to learn from.
//
// It does not go by shares of the variance, as [panel.Dominance] does for least squares:
// a period can move a tail without having much of that, and the other way round.
func FindOutliers(variables []Variable, date func(position int) series.Date) Outliers {
	distances := make([][]float64, len(variables))
	farthest := 0.0
	for i, v := range variables {
		distances[i] = distancesOf(v.Column)
		for _, distance := range distances[i] {
			farthest = max(farthest, distance)
		}
	}
	var o Outliers
	if farthest <= outlyingRanges {
		return o
	}
	var outlying []series.Date
	for i, v := range variables {
		for t, distance := range distances[i] {
			if distance > max(farthest/2, outlyingRanges) {
				outlying = append(outlying, date(t-v.Lag))
			}
		}
	}
	for i, v := range variables {
		for t, distance := range distances[i] {
			if distance > farthest/2 && slices.ContainsFunc(outlying, panel.EpisodeAround(date(t-v.Lag)).Holds) {
				o.Dates = append(o.Dates, date(t-v.Lag))
				o.Variables = append(o.Variables, strconv.Quote(v.Name))
			}
		}
	}
	slices.Sort(o.Dates)
	o.Dates = slices.Compact(o.Dates)
	o.Variables = slices.Compact(o.Variables)
	return o
}

// distancesOf returns how far each value is from the median, in ranges from the 10th
// to the 90th percentile, and zero for a missing one. Quartiles would make much of
// every crisis in a skewed stress index.
func distancesOf(c sample.Column) []float64 {
	sorted := slices.Sorted(slices.Values(c.Observed()))
	if len(sorted) == 0 {
		return nil
	}
	at := func(level float64) float64 { return stat.Quantile(level, stat.Empirical, sorted, nil) }
	if sample.Constant([]float64{at(0.1), at(0.9)}) {
		// The rare values of a dummy are all that it has to say.
		return nil
	}
	median := at(0.5)
	width := at(0.9) - at(0.1)
	distances := make([]float64, len(c.Values))
	for t, value := range c.Values {
		if !math.IsNaN(value) {
			distances[t] = math.Abs(value-median) / width
		}
	}
	return distances
}

// Holds reports whether a date is an outlier's.
func (o Outliers) Holds(date series.Date) bool {
	_, found := slices.BinarySearch(o.Dates, date)
	return found
}

// Tails are the two ends of a fitted distribution.
type Tails struct{ Lower, Upper float64 }

// decidingShare of the distance between the tails is a move that changes how a
// forecast reads.
const decidingShare = 0.1

// Warnings says so if the outliers decide the tails. with and without are the
// tails of the same ordinary periods, from fits with the outliers and without.
func (o Outliers) Warnings(subject string, frequency series.Frequency, with, without []Tails) []string {
	var lower, upper, width float64
	for i, plain := range without {
		lower += math.Abs(with[i].Lower - plain.Lower)
		upper += math.Abs(with[i].Upper - plain.Upper)
		width += plain.Upper - plain.Lower
	}
	move := max(lower, upper)
	if move <= decidingShare*width {
		return nil
	}
	const text = `a few periods, with extreme values of %s, decide the tails of %s: without them, a tail of the other periods moves by %.2g on average. ` +
		`If they are no guide to the future, add to exclude: %s`
	return []string{fmt.Sprintf(text, monitor.List(o.Variables), subject, move/float64(len(without)), monitor.List(o.written(frequency)))}
}

// written gives the spans as a definition takes them.
func (o Outliers) written(frequency series.Frequency) (texts []string) {
	for _, span := range o.Spans(frequency) {
		texts = append(texts, span.Written())
	}
	return texts
}

// Spans returns the runs of dates.
func (o Outliers) Spans(frequency series.Frequency) (spans []monitor.Dates) {
	first := 0
	for i, date := range o.Dates {
		if !o.Holds(frequency.Add(date, 1)) {
			spans = append(spans, monitor.Dates{From: o.Dates[first], Through: frequency.End(date)})
			first = i + 1
		}
	}
	return spans
}

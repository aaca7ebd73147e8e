package panel

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// farDeviations is how many standard deviations beyond its fitted range a value
// is far outside it. An ordinary new record is a fraction of one.
const farDeviations = 2

// FarOutside describes a value that lies far outside the range of the fitted ones,
// and is otherwise empty.
func FarOutside(name string, date series.Date, value float64, fitted []float64) string {
	if len(fitted) < 2 {
		return ""
	}
	low := floats.Min(fitted)
	high := floats.Max(fitted)
	if margin := farDeviations * stat.StdDev(fitted, nil); margin > 0 && (value < low-margin || value > high+margin) {
		return fmt.Sprintf("%q is %.3g on %s, against %.3g to %.3g", name, value, date, low, high)
	}
	return ""
}

// WarnOfExtrapolation names the newest value of a column, after the end of an
// estimation's sample, that lies far outside those which it was fitted on.
func WarnOfExtrapolation(data monitor.Data, c Column, fitted []float64, end series.Date) {
	later := c.Between(end+1, series.MaxDate)
	for i, date := range slices.Backward(later.Dates) {
		if far := FarOutside(c.Name, date, later.Values[i], fitted); far != "" {
			const text = `results rest on a value far outside the fitted range: %s. Check it, or leave it out with exclude and "screen": "everything"`
			data.Warnf(text, far)
			return
		}
	}
}

// Values dominate a series if one in so many has half of its variance. Of normal
// values it takes one in eight.
const oneIn = 50

// Dominance says which few dates have over half of the variance of a series, and
// how to keep them out of a fit. It is empty if there are no such dates.
func Dominance(subject string, s series.Series, calendar series.Calendar) string {
	// The shorter a series, the more of its variance two values have by chance.
	const shortest, short = 20, 40
	if s.Len() < shortest {
		return ""
	}
	most := 0.5
	if s.Len() < short {
		most = 0.75
	}
	mean := stat.Mean(s.Values, nil)
	squares := make([]float64, s.Len())
	order := sample.Positions(s.Len())
	for i, value := range s.Values {
		squares[i] = (value - mean) * (value - mean)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(squares[b], squares[a]) })
	total := floats.Sum(squares)
	var share float64
	var dates []series.Date
	for _, i := range order[:max(s.Len()/oneIn, 2)] {
		share += squares[i] / total
		dates = append(dates, s.Dates[i])
		if share > most {
			slices.Sort(dates)
			usual := (1 - share) * total / float64(s.Len()-len(dates))
			return fmt.Sprintf("%.0f%% of the variance of %s comes from %s, so the fit rests largely on that. If such times are not to shape the estimates, %s",
				100*share, subject, someDates(dates), excluding(episode(dates, s.Dates, squares, usual), calendar))
		}
	}
	return ""
}

// EpisodeAround returns the days on which extreme values belong to the same episode
// as those of some ascending dates.
func EpisodeAround(dates ...series.Date) series.Span {
	const year = 365
	return series.Span{From: dates[0] - year, Through: dates[len(dates)-1] + year}
}

// episode returns the dominant dates with the extreme ones within a year of them,
// such as a rebound, which would dominate once the first were excluded.
func episode(dominant, all []series.Date, squares []float64, usualSquare float64) (dates []series.Date) {
	const deviations = 4
	near := EpisodeAround(dominant...)
	for i, date := range all {
		if slices.Contains(dominant, date) || near.Holds(date) && squares[i] > deviations*deviations*usualSquare {
			dates = append(dates, date)
		}
	}
	return dates
}

// excluding gives the remedy for dates that dominate, with their span if they are one episode.
func excluding(dates []series.Date, calendar series.Calendar) string {
	const longestEpisode = 2 * 366
	span := series.Span{From: calendar.Extent(dates[0]).From, Through: calendar.Extent(dates[len(dates)-1]).Through}
	if span.Days() > longestEpisode {
		return "add their spans to exclude"
	}
	return "add " + monitor.Dates(span).Written() + " to exclude"
}

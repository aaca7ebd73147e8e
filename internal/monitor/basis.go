package monitor

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Basis describes the inputs of a fit.
type Basis []Seen

// Seen describes one input of a fit.
type Seen struct {
	Name         string
	First, Last  series.Date
	Count        int
	Mean, StdDev float64
	// Probes are some of the values, evenly spread.
	Probes series.Series
}

func basisOf(columns []Column) Basis {
	basis := make(Basis, len(columns))
	for i, c := range columns {
		basis[i] = Seen{Name: c.Name, First: series.Never, Last: series.MinDate, Count: c.Len()}
		if c.Len() > 0 {
			basis[i].First, basis[i].Last = c.Dates[0], c.Dates[c.Len()-1]
			basis[i].Mean, basis[i].StdDev = stat.MeanStdDev(c.Values, nil)
		}
		for k, n := 0, min(c.Len(), probes); k < n; k++ {
			at := k * c.Len() / n
			basis[i].Probes.Append(c.Dates[at], c.Values[at])
		}
	}
	return basis
}

func (b Basis) through() series.Date {
	last := series.MinDate
	for _, seen := range b {
		last = max(last, seen.Last)
	}
	return last
}

// Fields gives the dates of the estimation sample, to serve beside estimates.
func (b Basis) Fields() []rows.Field {
	first := series.Never
	for _, seen := range b {
		first = min(first, seen.First)
	}
	return []rows.Field{{Name: "estimated_from", Value: rows.Date(first)}, {Name: "estimated_through", Value: rows.Date(b.through())}}
}

const (
	// A fit is outdated by a change in an input's length of more than this share,
	// unless it is of so few values that they are just the next releases.
	lengthShare, fewValues = 0.1, 2
	// It is also outdated if revisions move the mean or the standard deviation of
	// the fitted dates by this many standard deviations, as new units do.
	revisionShare = 0.25
	// A factor that was estimated anew may flip or turn with the same mean and
	// variance. That shows in the median revision of so many values, which is this
	// many standard deviations where old and new have a correlation of about 0.98.
	probes, reshapingShare = 64, 0.15
)

// outdatedBy says how the columns are no longer the data that was fitted, if so.
func (b Basis) outdatedBy(columns []Column) string {
	for i, seen := range b {
		c := columns[i]
		if math.Abs(float64(c.Len()-seen.Count)) > max(lengthShare*float64(seen.Count), fewValues) {
			return fmt.Sprintf("%q has gone from %d values to %d", c.Name, seen.Count, c.Len())
		}
		if c.Len() > 0 && c.Dates[0] < seen.First {
			return fmt.Sprintf("%q has gained values before its first", c.Name)
		}
		mean, deviation := stat.MeanStdDev(c.Between(seen.First, seen.Last).Values, nil)
		if max(math.Abs(mean-seen.Mean), math.Abs(deviation-seen.StdDev)) > revisionShare*seen.StdDev || seen.medianRevision(c) > reshapingShare*seen.StdDev {
			return fmt.Sprintf("the history of %q has been much revised", c.Name)
		}
	}
	return ""
}

func (s Seen) medianRevision(c Column) float64 {
	revisions := s.Probes.Minus(c.Series).Values
	if len(revisions) == 0 {
		return 0
	}
	for i, revision := range revisions {
		revisions[i] = math.Abs(revision)
	}
	slices.Sort(revisions)
	return revisions[len(revisions)/2]
}

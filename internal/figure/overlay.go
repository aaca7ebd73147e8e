package figure

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Overlay adds to each chart what an earlier drawing of the figure had, dashed and
// labelled with when that was. Of a fan it adds the outer band, and it leaves out
// lines that have not changed. It reports whether there was a chart to add to.
func (f *Figure) Overlay(earlier *Figure, when string) (overlaid bool) {
	unused := slices.Clone(earlier.Parts)
	for _, part := range f.Parts {
		at := slices.IndexFunc(unused, func(old Part) bool { return alike(part, old) })
		if at >= 0 {
			part.Chart.overlay(unused[at].Chart, when)
			unused = slices.Delete(unused, at, at+1)
			overlaid = true
		}
	}
	return overlaid
}

// alike reports whether two parts are charts that can share their axes.
func alike(a, b Part) bool {
	return a.Chart != nil && b.Chart != nil && a.Heading == b.Heading &&
		a.Chart.Unit == b.Chart.Unit && a.Chart.Frequency == b.Chart.Frequency && a.Chart.XLabel == b.Chart.XLabel
}

func (c *Chart) overlay(old *Chart, when string) {
	Align(c, old)
	var added []Line
	for _, line := range old.Lines {
		if line.Label == "" || line.Colour == Alert || (line.Shape != "" && line.Shape != Dashed) {
			continue
		}
		if slices.ContainsFunc(c.Lines, func(now Line) bool { return now.Label == line.Label && same(now.Values, line.Values) }) {
			continue
		}
		line.Label += ", " + when
		line.Shape = Dashed
		added = append(added, line)
	}
	// A line on its own is told from its past more easily by colour.
	for i := range added {
		if added[i].Colour == Nth(0) && !slices.ContainsFunc(c.Lines, func(now Line) bool { return now.Colour == Nth(1) }) {
			added[i].Colour = Nth(1)
		}
	}
	c.Lines = append(c.Lines, added...)
	if len(old.Bands) > 0 {
		band := old.Bands[0]
		band.Label = strings.TrimPrefix(band.Label+", "+when, ", ")
		band.Colour = Nth(1)
		c.Bands = append([]Band{band}, c.Bands...)
		if len(old.Bands) > 1 {
			// A wider fan would hide it.
			c.Lines = append(c.Lines, Line{Values: band.Lower, Colour: Nth(1), Shape: Dashed}, Line{Values: band.Upper, Colour: Nth(1), Shape: Dashed})
		}
	}
}

func same(a, b Values) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return x == y || (!IsNumber(x) && !IsNumber(y)) })
}

// Align gives charts the dates, or the numbers X, of them all.
func Align(charts ...*Chart) {
	var dates []series.Date
	var x Values
	names := map[series.Date]string{}
	for _, c := range charts {
		dates = append(dates, c.Dates...)
		x = append(x, c.X...)
		for i, name := range c.Periods {
			names[c.Dates[i]] = name
		}
	}
	slices.Sort(dates)
	slices.Sort(x)
	dates = slices.Compact(dates)
	x = slices.Compact(x)
	for _, c := range charts {
		if len(dates) == 0 {
			c.spread(positions(c.X, x), len(x))
			c.X = x
			continue
		}
		c.spread(positions(c.Dates, dates), len(dates))
		c.Dates = dates
		if c.Periods != nil {
			c.Periods = nil
			for _, date := range dates {
				c.Periods = append(c.Periods, cmp.Or(names[date], Day(date)))
			}
		}
	}
}

// positions returns where each of some sorted values stands among all.
func positions[T cmp.Ordered](some, all []T) []int {
	at := make([]int, len(some))
	for i, value := range some {
		at[i], _ = slices.BinarySearch(all, value)
	}
	return at
}

// spread moves each value to its position among n.
func (c *Chart) spread(at []int, n int) {
	if len(at) == n {
		return
	}
	for _, values := range c.columns() {
		wider := Gaps(n)
		for i, position := range at {
			wider[position] = (*values)[i]
		}
		*values = wider
	}
	if len(at) > 0 && at[len(at)-1]-at[0] >= len(at) {
		for i := range c.Lines {
			c.Lines[i].Joined = true
		}
	}
	if c.Resting != nil {
		c.Resting = &at[*c.Resting]
	}
}

package warning

import (
	"math"
	"slices"
)

// Point is the outcome of one threshold.
type Point struct {
	Threshold float64
	Counts
}

// Curve is the ROC curve. It starts at a threshold of minus infinity, which always
// signals, and has a point for each observed value. The last never signals.
type Curve []Point

// Curve returns that of the sample.
func (s Sample) Curve() Curve { return s.appendCurve(nil, math.MaxInt) }

// appendCurve adds the curve of the observations up to a period.
func (s Sample) appendCurve(curve Curve, through int) Curve {
	// last has the position of the highest observation of each crisis, from 1.
	last := make([]int, len(s.Crises))
	point := Point{Threshold: math.Inf(-1)}
	for i, o := range s.Observations {
		switch {
		case o.Period > through:
		case o.Positive():
			point.TruePositives++
			for _, k := range o.Ahead {
				if last[k] == 0 {
					point.Crises++
				}
				last[k] = i + 1
			}
		default:
			point.FalsePositives++
		}
	}
	point.Called = point.Crises
	for i, o := range s.Observations {
		if o.Period > through {
			continue
		}
		if o.Value > point.Threshold {
			curve = append(curve, point)
			point.Threshold = o.Value
		}
		if o.Positive() {
			point.TruePositives--
			point.FalseNegatives++
		} else {
			point.FalsePositives--
			point.TrueNegatives++
		}
		for _, k := range o.Ahead {
			if last[k] == i+1 {
				point.Called--
			}
		}
	}
	return append(curve, point)
}

// Scored reports whether the sample has both positives and negatives.
func (c Curve) Scored() bool { return c[0].Positives() > 0 && c[0].Negatives() > 0 }

// Area is the chance that a positive has a higher value than a negative, with a tie
// counted as a half. It is NaN unless the curve is scored.
func (c Curve) Area() float64 {
	twice := 0
	for i, p := range c[1:] {
		twice += (c[i].FalsePositives - p.FalsePositives) * (c[i].TruePositives + p.TruePositives)
	}
	return float64(twice) / (2 * float64(c[0].Positives()) * float64(c[0].Negatives()))
}

// At returns the outcome of any threshold.
func (c Curve) At(threshold float64) Point {
	above, _ := slices.BinarySearchFunc(c, threshold, func(p Point, threshold float64) int {
		if p.Threshold > threshold {
			return 1
		}
		return -1
	})
	return Point{Threshold: threshold, Counts: c[above-1].Counts}
}

// tie is the difference in usefulness that is only rounding.
const tie = 1e-14

// Best returns the observed value with the highest usefulness, and of several the
// highest. The curve must be scored.
func (c Curve) Best(theta float64) Point {
	best := 1
	highest := math.Inf(-1)
	for i := 1; i < len(c); i++ {
		if usefulness := c[i].Usefulness(theta); usefulness >= highest-tie {
			best = i
			highest = max(highest, usefulness)
		}
	}
	return c[best]
}

// Corners returns the points at which the curve turns, and its ends. They draw all of it.
func (c Curve) Corners() Curve {
	var corners Curve
	for i, p := range c {
		if i == 0 || i == len(c)-1 || !inLine(c[i-1], p, c[i+1]) {
			corners = append(corners, p)
		}
	}
	return corners
}

func inLine(a, b, c Point) bool {
	return (b.TruePositives-a.TruePositives)*(c.FalsePositives-b.FalsePositives) == (c.TruePositives-b.TruePositives)*(b.FalsePositives-a.FalsePositives)
}

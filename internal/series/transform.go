package series

import (
	"math"
	"slices"
)

// Transform names a function of a series. None of them multiplies by 100.
type Transform string

// The transforms. The zero value means Level.
const (
	Level              Transform = "level"
	Diff               Transform = "diff"
	Diff2              Transform = "diff2"
	DiffYoY            Transform = "diff_yoy"
	Log                Transform = "log"
	LogDiff            Transform = "log_diff"
	LogDiff2           Transform = "log_diff2"
	LogYoY             Transform = "log_yoy"
	RelativeChange     Transform = "relative_change"
	RelativeChangeDiff Transform = "relative_change_diff"
	RelativeYoY        Transform = "relative_yoy"
	Logit              Transform = "logit"
)

// TransformOfCode returns the transform that McCracken and Ng (2016) number 1 to 7.
func TransformOfCode(code int) (Transform, bool) {
	byCode := []Transform{Level, Diff, Diff2, Log, LogDiff, LogDiff2, RelativeChangeDiff}
	if code < 1 || code > len(byCode) {
		return "", false
	}
	return byCode[code-1], true
}

// Transform returns the transformed series, and the dates of the values that
// lie outside the transform's domain and so count as missing.
func (s Series) Transform(t Transform) (result Series, outside []Date) {
	pointwise := func(f func(float64) float64) {
		before := s
		s = s.each(func(i int) float64 { return f(before.Values[i]) })
		for _, date := range before.Dates {
			if s.Len() < before.Len() && math.IsNaN(s.At(date)) {
				outside = append(outside, date)
			}
		}
	}
	difference := func(now, then float64) float64 { return now - then }
	relative := func(now, then float64) float64 { return now/then - 1 }

	switch t {
	case Log, LogDiff, LogDiff2, LogYoY:
		pointwise(math.Log)
	case Logit:
		pointwise(func(p float64) float64 { return math.Log(p / (1 - p)) })
	case RelativeChange, RelativeChangeDiff, RelativeYoY:
		for i, value := range s.Values {
			if value == 0 {
				outside = append(outside, s.Dates[i])
			}
		}
	}
	switch t {
	case Diff, LogDiff:
		s = s.onPrevious(difference)
	case Diff2, LogDiff2:
		s = s.onPrevious(difference).onPrevious(difference)
	case DiffYoY, LogYoY:
		s = s.onYearBefore(difference)
	case RelativeChange:
		s = s.onPrevious(relative)
	case RelativeChangeDiff:
		s = s.onPrevious(relative).onPrevious(difference)
	case RelativeYoY:
		s = s.onYearBefore(relative)
	}
	return s, outside
}

// holidayReach is how many days back a daily value is sought, to step over
// weekends and holidays but not over a break in the series.
const holidayReach = 14

func (s Series) onPrevious(f func(now, then float64) float64) Series {
	return s.compare(f, func(d Date) Date { return s.Frequency.Add(d, -1) })
}

func (s Series) onYearBefore(f func(now, then float64) float64) Series {
	return s.compare(f, func(d Date) Date {
		if s.Frequency == Weekly {
			return Weekly.Add(d, -52)
		}
		return DateOf(d.Time().AddDate(-1, 0, 0))
	})
}

// compare applies f to each value and the one dated earlier(date).
func (s Series) compare(f func(now, then float64) float64, earlier func(Date) Date) Series {
	return s.each(func(i int) float64 {
		then := earlier(s.Dates[i])
		at, found := slices.BinarySearch(s.Dates, then)
		if !found {
			if at--; s.Frequency != Daily || at < 0 || then-s.Dates[at] >= holidayReach {
				return math.NaN()
			}
		}
		return f(s.Values[i], s.Values[at])
	})
}

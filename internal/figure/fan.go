package figure

import (
	"github.com/sysrisk/sysrisk/internal/series"
)

// Forecast is the percentiles at one horizon, and the outcome or NaN.
type Forecast struct {
	Date                              series.Date
	Q05, Q10, Q25, Q50, Q75, Q90, Q95 float64
	Outcome                           float64
}

// LeastHistory is how many values are shown before a forecast, however wild.
const LeastHistory = 8

// Fan returns the last values of a target up to an origin, and the forecasts from there.
func Fan(label string, target series.Series, origin series.Date, forecasts []Forecast) *Chart {
	past := target.Between(series.MinDate, origin)
	from := max(past.Len()-max(20, 3*len(forecasts)), 0)
	kept := past.Len() - from
	c := &Chart{Frequency: target.Frequency, Dates: append([]series.Date{}, past.Dates[from:]...), Resting: &kept}
	for _, f := range forecasts {
		c.Dates = append(c.Dates, f.Date)
	}
	// The fan opens from the last value only if that is the origin's.
	opens := past.Has(origin)
	opened := func(pick func(Forecast) float64) Values {
		values := append(Gaps(kept), Column(forecasts, pick)...)
		if opens {
			values[kept-1] = past.At(origin)
		}
		return values
	}
	c.Bands = []Band{
		{"5–95%", opened(func(f Forecast) float64 { return f.Q05 }), opened(func(f Forecast) float64 { return f.Q95 }), Nth(0), opens},
		{"10–90%", opened(func(f Forecast) float64 { return f.Q10 }), opened(func(f Forecast) float64 { return f.Q90 }), Nth(0), opens},
		{"25–75%", opened(func(f Forecast) float64 { return f.Q25 }), opened(func(f Forecast) float64 { return f.Q75 }), Nth(0), opens},
	}
	observed := Gaps(c.Len())
	copy(observed, past.Values[from:])
	c.Lines = []Line{
		{Label: label, Values: observed, Colour: Ink},
		{Label: "Median forecast", Values: opened(func(f Forecast) float64 { return f.Q50 }), Colour: Nth(0), Opened: opens},
	}
	if outcomes := Column(forecasts, func(f Forecast) float64 { return f.Outcome }); !outcomes.Empty() {
		c.Lines = append(c.Lines, Line{Label: "Outcome", Values: append(Gaps(kept), outcomes...), Colour: Ink, Shape: Dots})
	}
	if len(forecasts) == 0 {
		c.Resting = nil
	}
	c.FocusOnLast(LeastHistory + len(forecasts))
	c.AddZeroIfNear()
	return c
}

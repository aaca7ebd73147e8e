package forecast

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// OriginControl picks the period that is forecast from, for all of a page's forecasts.
var OriginControl = monitor.Control{Name: OriginParam.Name, Label: "Forecast from", Type: monitor.DateControl, Shared: true, Doc: OriginParam.Doc}

// Point is the forecast of one period.
type Point struct {
	Date        series.Date
	Percentiles *density.Percentiles
	// Shortfall is es05 as it is served, and Outcome is NaN until it is known.
	Shortfall, Outcome float64
}

// Fan is the forecasts of a target from one origin, for each horizon from 1.
type Fan struct {
	Target     monitor.Label
	History    series.Series
	Origin     series.Date
	Points     []Point
	Cumulative bool
}

// Chart draws the fan after the target's last values.
func (fan Fan) Chart(calendar series.Calendar) *figure.Chart {
	forecasts := make([]figure.Forecast, len(fan.Points))
	for i, point := range fan.Points {
		p := point.Percentiles
		forecasts[i] = figure.Forecast{
			Date: point.Date, Q05: p.At(5), Q10: p.At(10), Q25: p.At(25), Q50: p.At(50), Q75: p.At(75), Q90: p.At(90), Q95: p.At(95), Outcome: point.Outcome,
		}
	}
	c := figure.Fan("Observed", fan.History, fan.Origin, forecasts)
	c.ShowGaps(calendar)
	c.Unit = fan.Target.Units
	return c
}

// Draw returns the chart with a table of its numbers.
func (fan Fan) Draw(s *monitor.Subject) *figure.Figure {
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("Percentiles of %s, forecast from %s", fan.Target.Text, s.Period(fan.Origin)),
		Reading: "The model gives a chance of 90% that the outcome falls inside the lightest band, and of 50% that it falls inside the darkest. " +
			"A fan that reaches further down than up means that the risks lean downwards.",
	}
	if fan.Cumulative {
		f.Notes = append(f.Notes, "Forecasts and outcomes are averages from the first period ahead up to each date.")
	}
	if known := fan.History.Between(series.MinDate, fan.Origin); known.Len() > 0 && known.Last() < fan.Origin {
		f.Notes = append(f.Notes, fmt.Sprintf("The observed values end with %s, and the predictors with %s.", figure.Period(s.Calendar(), known.Last()), s.Period(fan.Origin)))
	}
	f.Notes = append(f.Notes, HindsightNote(s, fan.Origin)...)
	return f.Add(figure.Part{Chart: fan.Chart(s.Calendar())}, figure.Part{Table: fan.table(s)})
}

func (fan Fan) table(s *monitor.Subject) *figure.Table {
	outlook := Outlook{Target: fan.Target, Frequency: s.Frequency, Cumulative: fan.Cumulative}
	table := figure.NewTable("Period", "Mean of the "+outlook.Tail(5), "5%", "25%", "Median", "75%", "95%")
	table.Fold = 8
	hasOutcomes := slices.ContainsFunc(fan.Points, func(p Point) bool { return !math.IsNaN(p.Outcome) })
	if hasOutcomes {
		table.Headings = append(table.Headings, "Outcome")
	}
	for i, point := range fan.Points {
		outlook.Horizon = i + 1
		period := figure.PeriodCell(s.Calendar(), point.Date)
		period.Text = outlook.Period(s.Calendar(), fan.Origin)
		cells := []figure.Cell{period, figure.NumberCell(-point.Shortfall)}
		for _, percent := range []int{5, 25, 50, 75, 95} {
			cells = append(cells, figure.NumberCell(point.Percentiles.At(percent)))
		}
		if hasOutcomes {
			cells = append(cells, figure.NumberCell(point.Outcome))
		}
		table.Add(cells...)
	}
	return table
}

// HindsightNote keeps a forecast from a past origin from passing for one that was made then.
func HindsightNote(s *monitor.Subject, origin series.Date) []string {
	if origin >= s.LastDate {
		return nil
	}
	return []string{"The coefficients are those of the newest fit, so this is not the forecast that was made at the time."}
}

// Response is a variable's response to a shock at one horizon. Its band may be NaN.
type Response struct {
	Horizon             int
	Value, Lower, Upper float64
}

// ResponseChart draws one variable's responses, with a band under a label.
func ResponseChart(responses []Response, frequency series.Frequency, units, band string) *figure.Chart {
	values := figure.Column(responses, func(r Response) float64 { return r.Value })
	c := &figure.Chart{
		X:      figure.Column(responses, func(r Response) float64 { return float64(r.Horizon) }),
		XLabel: figure.Capital(figure.Noun(frequency)) + "s", Unit: units, Levels: []figure.Level{figure.Zero}, Resting: new(Largest(values)),
	}
	c.AddLine("Response", values)
	if lower := figure.Column(responses, func(r Response) float64 { return r.Lower }); !lower.Empty() {
		c.Bands = []figure.Band{{Label: band, Lower: lower, Upper: figure.Column(responses, func(r Response) float64 { return r.Upper }), Colour: figure.Nth(0)}}
	}
	return c
}

// Largest returns the position of the value that is furthest from zero.
func Largest(values []float64) (position int) {
	for i, value := range values {
		if math.Abs(value) > math.Abs(values[position]) {
			position = i
		}
	}
	return position
}

// QuantileOptions returns some percentiles as values of the parameter quantile.
func QuantileOptions(format string, percents ...int) (options []monitor.Option) {
	for _, percent := range percents {
		options = append(options, monitor.Option{Value: fmt.Sprint(density.Level(percent)), Label: fmt.Sprintf(format, percent)})
	}
	return options
}

// InUnits follows a label's text with its units, for a table or an axis.
func InUnits(l monitor.Label) string { return strings.TrimSuffix(l.Text+" ("+l.Units+")", " ()") }

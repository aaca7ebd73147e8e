package growth

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	model "github.com/sysrisk/sysrisk/internal/models/growth"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	outputWords  = regexp.MustCompile(`(?i)gdp|gross domestic|b1gq|output|production|indpro|growth`)
	stressWords  = regexp.MustCompile(`(?i)stress|ciss|fci|fsi|conditions|spread|vix|volatility`)
	percentWords = regexp.MustCompile(`(?i)percent|%`)
)

const (
	// highestRate is above the median of a rate in percent, and below that of an
	// index or an amount of money.
	highestRate = 30
	// trendCorrelation with time marks a series that grows without coming back.
	trendCorrelation = 0.9
	// longestDelay is the most periods that a target is taken to be published late.
	// One that ends earlier still has not been kept up.
	longestDelay = 4
)

// Wants implements monitor.Suggester.
func (d *Definition) Wants() string {
	return "Choose the series to forecast, such as real GDP, and one or more predictors, such as a stress index. The delay and the periods to leave out come from the data."
}

// Suggest implements monitor.Suggester.
func (d *Definition) Suggest(ctx context.Context, data monitor.Data, offers []monitor.Offer) ([]monitor.Note, error) {
	d.Title = "Growth at risk"
	d.Frequency = series.Quarterly
	d.TargetLags = 1
	d.Cumulative = true
	names := monitor.Names{model.Intercept: true}
	target := targetAmong(offers)
	if target == nil {
		notes := d.suggestPredictors(offers, names)
		return append(notes, monitor.Notef("target", "Choose also the series to forecast, such as quarterly real GDP.")), nil
	}
	notes := d.suggestTarget(*target, names)
	others := slices.DeleteFunc(slices.Clone(offers), func(o monitor.Offer) bool { return o.Source == target.Source })
	notes = append(notes, d.suggestPredictors(others, names)...)
	if len(d.Predictors) == 0 {
		notes = append(notes, monitor.Notef("predictors", "Choose also a predictor, such as a stress index. Without one, the forecast rests on past growth alone."))
	}
	known, err := d.inputs().read(ctx, data)
	if err != nil {
		return append(notes, monitor.Notef("target_delay", "No delay or exclusion can be suggested: %v.", err)), nil
	}
	return append(notes, d.suggestDelay(known), d.suggestExclusions(known)), nil
}

// targetAmong goes by the names, then takes the lowest frequency, and then the first.
func targetAmong(offers []monitor.Offer) *monitor.Offer {
	var named, others []monitor.Offer
	for _, o := range offers {
		switch words := o.Label() + " " + o.Title; {
		case o.Record.Frequency == series.Daily || stressWords.MatchString(words):
		case outputWords.MatchString(words):
			named = append(named, o)
		default:
			others = append(others, o)
		}
	}
	candidates := named
	if len(named) == 0 {
		candidates = others
	}
	if len(candidates) == 0 {
		return nil
	}
	return new(slices.MinFunc(candidates, func(a, b monitor.Offer) int {
		return a.Record.Frequency.PerYear() - b.Record.Frequency.PerYear()
	}))
}

func (d *Definition) suggestTarget(target monitor.Offer, names monitor.Names) []monitor.Note {
	d.Frequency = target.Record.Frequency
	d.Horizons = max(d.Frequency.PerYear(), 2)
	values := target.Record.Values
	isLevel := slices.Min(values) > 0 && slices.Sorted(slices.Values(values))[len(values)/2] > highestRate
	if percentWords.MatchString(target.Units) || (!isLevel && !trends(target)) {
		d.Target = target.Input(names)
		return []monitor.Note{monitor.Notef("target", "%s looks like a rate already, so it is forecast as it is.", target.Label())}
	}
	d.Target = d.asGrowth(monitor.Input{Source: target.Source, Name: "growth"})
	names[d.Target.Name] = true
	return []monitor.Note{monitor.Notef("target", "%s looks like a level, so its growth is forecast, in percent at an annual rate.", target.Label())}
}

func (d *Definition) asGrowth(in monitor.Input) monitor.Input {
	in.Transform = "log_diff"
	in.Scale = new(100 * float64(d.Frequency.PerYear()))
	return in
}

// trends reports whether a series is positive, and grows along with time.
func trends(o monitor.Offer) bool {
	var times, logs []float64
	for i, value := range o.Record.Values {
		times = append(times, float64(o.Record.Dates[i]))
		logs = append(logs, math.Log(value))
	}
	return stat.Correlation(times, logs, nil) > trendCorrelation // A value that is not positive gives NaN.
}

func (d *Definition) suggestPredictors(offers []monitor.Offer, names monitor.Names) (notes []monitor.Note) {
	for _, offer := range offers {
		switch {
		case d.Frequency.Finer(offer.Record.Frequency):
			notes = append(notes, offer.LeftOut("it is %s, and the forecasts are %s", offer.Record.Frequency, d.Frequency))
		case len(d.Predictors) == maxPredictors:
			notes = append(notes, offer.LeftOut("there can be only %d predictors", maxPredictors))
		case trends(offer) && !percentWords.MatchString(offer.Units):
			notes = append(notes, monitor.Notef(fmt.Sprintf("predictors[%d]", len(d.Predictors)), "%s has a trend, so its growth is the predictor.", offer.Label()))
			d.Predictors = append(d.Predictors, d.asGrowth(offer.Input(names)))
		default:
			d.Predictors = append(d.Predictors, offer.Input(names))
		}
	}
	return notes
}

// suggestDelay takes the longest wait: how far the predictors can be ahead on the
// day before the target's next release.
func (d *Definition) suggestDelay(known dataset) monitor.Note {
	const field = "target_delay"
	target := known.target()
	predictors := known.columns[1:]
	if len(predictors) == 0 {
		return monitor.Notef(field, "With no predictor to be ahead of it, the target needs no delay.")
	}
	// A row needs every predictor, and takes an open period only from a finer one.
	newest := math.MaxInt
	allFiner := true
	for _, c := range predictors {
		newest = min(newest, known.last(c))
		allFiner = allFiner && c.Record().Frequency.Finer(d.Frequency)
	}
	behind := max(newest-known.last(target), 0)
	ends := fmt.Sprintf("The target's newest period ends on %s, and that of the predictors on %s.", d.Frequency.End(target.Last()), known.end(newest))
	reason := ends
	if wait, learned := target.Record().UsualWait(); allFiner && learned {
		d.TargetDelay = min(int(math.Ceil(float64(wait*d.Frequency.PerYear())/366)), longestDelay)
		reason = fmt.Sprintf("The target's vintages show that its newest value gets up to %d days old, while the predictors go on.", wait)
	} else if allFiner {
		d.TargetDelay = 2
		reason = "The predictors enter a new period before the target of the last one is published, so the target is at times two periods behind."
	}
	if behind > longestDelay {
		return monitor.Notef(field, "The target ends %d periods before the predictors, which is too long for a delay in publication. Upload its newer values, or the forecast starts from an old date.", behind)
	}
	if behind > d.TargetDelay {
		d.TargetDelay = behind
		reason = ends + " If that is only because its file is old, upload the newer values instead."
	}
	return monitor.Notef(field, "%s", reason)
}

// suggestExclusions goes by the target alone. A predictor's extremes are the
// crises that the model is to learn from.
func (d *Definition) suggestExclusions(known dataset) monitor.Note {
	start := known.First
	for _, c := range known.columns {
		start = max(start, c.Dates[0])
	}
	target := known.whole().data().Target
	for t := range min(known.position(start), len(target.Values)) {
		target.Values[t] = math.NaN()
	}
	d.Exclude = forecast.FindOutliers([]forecast.Variable{{Column: target}}, known.date).Spans(d.Frequency)
	if len(d.Exclude) == 0 {
		return monitor.Notef("exclude", "No value of the target is so extreme that it would decide the tails, so nothing is left out.")
	}
	return monitor.Notef("exclude", "In these periods the target is so far from all its other values that they would decide the tails. Remove them if such periods are what you want to forecast.")
}

package warning

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

func figures() []monitor.Figure {
	cases := monitor.Control{
		Name: "case", Label: "Case", Type: monitor.ChoiceControl, Doc: "The default is the first.",
		Options: func(s *monitor.Subject) (options []monitor.Option) {
			for _, c := range s.Definition.(*Definition).Cases {
				options = append(options, monitor.Options(c.Name)...)
			}
			return options
		},
	}
	return []monitor.Figure{
		{Name: "signals", Title: "Where it warns now", Briefed: true, Draw: drawSignals},
		{Name: "roc", Title: "How well it has warned", Half: true, Briefed: true, Draw: ofScores(drawROC)},
		{Name: "trade-off", Title: "Misses and false alarms by threshold", Half: true, Draw: ofScores(drawTradeOff)},
		{Name: "rules", Title: "Thresholds with and without hindsight", Draw: ofScores(drawRules)},
		{Name: "case", Title: "One case's signal and crises", Dated: true, Controls: []monitor.Control{cases}, Draw: drawCase},
		{Name: "crises", Title: "The crises", Draw: ofScores(drawCrises)},
	}
}

// ofScores makes a figure of the whole evaluation.
func ofScores(draw func(*monitor.Subject, *scores) *figure.Figure) func(context.Context, *monitor.Subject, monitor.Query) (*figure.Figure, error) {
	return func(ctx context.Context, subject *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
		s, err := readScores(ctx, subject.Published)
		if err != nil {
			return nil, err
		}
		f := draw(subject, s)
		all := s.summary(s.Theta)
		f.Subtitle = fmt.Sprintf("Signals %d to %s before a crisis. Cases: %d; crises: %d",
			s.Lead.From, figure.Count(s.Lead.Through, figure.Noun(s.Frequency)), all.Cases, all.Crises)
		return f, nil
	}
}

func drawSignals(ctx context.Context, s *monitor.Subject, _ monitor.Query) (*figure.Figure, error) {
	newest, err := s.Rows(ctx, series.Span{From: s.LastDate, Through: s.LastDate})
	if err != nil {
		return nil, err
	}
	if len(newest) == 0 || math.IsNaN(newest[0].Numbers[threshold]) {
		return nil, fault.NotFoundf("there is no real-time threshold yet, as too few outcomes are known")
	}
	s.DropProjections(newest[0])
	numbers := newest[0].Numbers
	d := s.Definition.(*Definition)
	var present []int
	var absent []string
	for i, c := range d.Cases {
		if math.IsNaN(numbers[firstCase+i]) {
			absent = append(absent, c.Name)
		} else {
			present = append(present, i)
		}
	}
	excess := func(i int) float64 { return numbers[firstCase+i] }
	slices.SortStableFunc(present, func(a, b int) int { return cmp.Compare(excess(b), excess(a)) })
	units := d.signalUnits(s.Input)
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("Each signal less the threshold of %s, in %s", figure.WithUnits(figure.Number(numbers[threshold]), units), s.Period(s.LastDate)),
		Reading:  "A bar to the right is a warning. The threshold was chosen on the outcomes known before this period.",
	}
	if len(present) > monitor.MostBars {
		f.Notes = append(f.Notes, fmt.Sprintf("It shows the highest %d of %d cases.", monitor.MostBars, len(present)))
		present = present[:monitor.MostBars]
	}
	if absent != nil {
		f.Warnings = append(f.Warnings, fmt.Sprintf("These cases have no value for the period: %s.", monitor.List(absent)))
	}
	bars := &figure.Bars{Unit: units, Signed: true, Layers: []figure.Layer{{Label: "Signal less threshold", Values: figure.Column(present, excess), Colour: figure.Nth(0)}}}
	for _, i := range present {
		bars.Names = append(bars.Names, d.Cases[i].Name)
	}
	return f.Add(figure.Part{Bars: bars}), nil
}

// chartPoints are enough for a curve that may have thousands.
const chartPoints = 200

func drawROC(_ *monitor.Subject, s *scores) *figure.Figure {
	best := s.curve.Best(s.Theta)
	x := figure.Values{100 * best.FalseAlarms()}
	for i := range chartPoints + 1 {
		x = append(x, 100*float64(i)/chartPoints)
	}
	slices.Sort(x)
	x = slices.Compact(x)
	resting := slices.Index(x, 100*best.FalseAlarms())
	mark := figure.Gaps(len(x))
	mark[resting] = 100 * (1 - best.Missed())
	corners := s.roc()
	chart := &figure.Chart{X: x, XLabel: "False alarms, % of calm periods", Unit: "% of the periods before crises", Resting: &resting, Lines: []figure.Line{
		{Label: "Hits", Values: figure.Column(x, func(x float64) float64 { return hitsAt(corners, x) }), Colour: figure.Nth(0)},
		{Label: "Tossing a coin", Values: x, Colour: figure.Muted, Shape: figure.Dashed},
		{Label: "Best threshold, " + figure.Number(best.Threshold), Values: mark, Colour: figure.Nth(1), Shape: figure.Dots},
	}}
	text := "The area under the curve is " + figure.Fixed(s.curve.Area(), 2)
	if !math.IsNaN(s.Lower) {
		text += fmt.Sprintf(", with a %s%% interval of %s to %s", figure.Quote(100*s.Coverage), figure.Fixed(s.Lower, 2), figure.Fixed(s.Upper, 2))
	}
	f := &figure.Figure{
		Reading: "Each point of the ROC curve is one threshold: a lower one gives more hits, and more false alarms. " +
			"The further the curve lies above the diagonal, the better the signal. An area of 0.5 is a coin's, and 1 is perfect.",
	}
	return f.Add(figure.Part{Text: text + "."}, figure.Part{Chart: chart})
}

// hitsAt returns the top of the curve at a rate of false alarms, both in percent.
func hitsAt(corners []rocPoint, falseAlarms float64) float64 {
	next := slices.IndexFunc(corners, func(p rocPoint) bool { return 100*p.FalseAlarms > falseAlarms })
	if next < 0 {
		return 100
	}
	left := corners[next-1]
	right := corners[next]
	return 100 * (left.Hits + (right.Hits-left.Hits)*(falseAlarms/100-left.FalseAlarms)/(right.FalseAlarms-left.FalseAlarms))
}

func drawTradeOff(subject *monitor.Subject, s *scores) *figure.Figure {
	// Thresholds that signal more often say nothing, and may stretch the axis far.
	const almostAlways = 0.98
	best := s.curve.Best(s.Theta).Threshold
	chart := &figure.Chart{XLabel: "Threshold", Unit: "%", Levels: []figure.Level{figure.Zero}}
	if units := s.signalUnits(subject.Input); units != "" {
		chart.XLabel += ", " + units
	}
	var shown []Score
	step := 1 + len(s.curve)/chartPoints
	for i, p := range s.curve[1:] {
		if p.Threshold == best {
			chart.Resting = new(len(shown))
		} else if i%step != 0 || (p.Missed() == 0 && p.FalseAlarms() > almostAlways) {
			continue
		}
		shown = append(shown, scoreOf(p, s.Theta))
	}
	chart.X = figure.Column(shown, func(p Score) float64 { return p.Threshold })
	chart.AddLine("Missed", figure.Column(shown, func(p Score) float64 { return 100 * p.Missed }))
	chart.AddLine("False alarms", figure.Column(shown, func(p Score) float64 { return 100 * p.FalseAlarms }))
	chart.AddLine("Relative usefulness", figure.Column(shown, func(p Score) float64 { return 100 * p.RelativeUsefulness }))
	f := &figure.Figure{
		Reading: "A higher threshold misses more of the periods before crises, and gives fewer false alarms in calm ones. " +
			"Usefulness is the loss that it saves beside ignoring the signal. Where that is flat, the exact threshold matters little.",
	}
	text := fmt.Sprintf("With a weight of %s on misses, the most useful threshold is %s.", figure.Quote(s.Theta), figure.Number(best))
	return f.Add(figure.Part{Text: text}, figure.Part{Chart: chart})
}

var ruleNames = map[string]string{
	bestRule: "Best with hindsight", fixedRule: "Fixed level",
	realTimeRule: "Chosen in real time", hindsightRule: "Best with hindsight, same periods",
}

func drawRules(_ *monitor.Subject, s *scores) *figure.Figure {
	table := figure.NewTable("Rule", "Threshold", "Missed", "False alarms", "Noise to signal", "Relative usefulness", "Crises called")
	for _, r := range s.rules() {
		level := figure.NumberCell(r.Threshold)
		if r.Rule == realTimeRule {
			level = figure.WrittenCell(r.Threshold, "varies")
		}
		table.Add(figure.TextCell(ruleNames[r.Rule]), level, figure.PercentCell(r.Missed, 0), figure.PercentCell(r.FalseAlarms, 0),
			figure.NumberCell(r.NoiseToSignal), figure.PercentCell(r.RelativeUsefulness, 0),
			figure.WrittenCell(float64(r.Called), fmt.Sprintf("%d of %d", r.Called, r.Crises)))
	}
	f := &figure.Figure{
		Reading: "Judge the signal by the threshold chosen in real time, which knew only earlier outcomes. The best one has seen the crises that it is scored on, and so flatters it. " +
			"A usefulness of zero or less means that ignoring the signal would have done as well.",
	}
	return f.Add(figure.Part{Table: table})
}

func drawCase(ctx context.Context, subject *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	e, err := evaluationDocument.Read(ctx, subject.Published)
	if err != nil {
		return nil, err
	}
	d := subject.Definition.(*Definition)
	i := max(slices.IndexFunc(d.Cases, func(c Case) bool { return c.Name == q.Get("case") }), 0)
	c := e.Cases[i]
	first := max(slices.IndexFunc(c.Signal, func(v float64) bool { return !math.IsNaN(v) }), 0)
	var dates []series.Date
	crises := series.Series{Frequency: d.Frequency}
	for t := first; t < len(c.Signal); t++ {
		date := d.Frequency.Add(e.First, t)
		dates = append(dates, date)
		crises.Dates = append(crises.Dates, date)
		crises.Values = append(crises.Values, min(math.Ceil(c.Crises[t]), 1))
	}
	chart := figure.Over(subject.Calendar(), dates)
	chart.History = true
	chart.Unit = d.signalUnits(subject.Input)
	chart.AddLine("Signal", c.Signal[first:])
	chart.Lines = append(chart.Lines, figure.Line{Label: "Real-time threshold", Values: e.Thresholds[first:], Colour: figure.Alert, Shape: figure.Dashed})
	chart.Shading = figure.ShadingOf("Crises", crises)
	chart.AddZeroIfNear()
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("%s: %s", c.Name, subject.Input(d.Cases[i].Signal).Text),
		Reading: fmt.Sprintf("A good signal is above the threshold %d to %s before each crisis starts, and below it at other calm times.",
			d.Lead.From, figure.Count(d.Lead.Through, figure.Noun(d.Frequency))),
	}
	return f.Add(figure.Part{Chart: chart}), nil
}

func drawCrises(subject *monitor.Subject, s *scores) *figure.Figure {
	verdict := func(called *bool, lead *int) figure.Cell {
		switch {
		case called == nil:
			return figure.TextCell("not scored")
		case *called:
			return figure.ToneCell(figure.Count(*lead, figure.Noun(s.Frequency))+" ahead", figure.Good)
		}
		return figure.ToneCell("missed", figure.Bad)
	}
	table := figure.NewTable("Case", "Start", "Highest signal before", "Best threshold", "Real-time threshold")
	table.Fold = monitor.MostBars
	crises := s.crises()
	slices.SortStableFunc(crises, func(a, b crisisScore) int { return cmp.Compare(b.Start, a.Start) })
	for _, c := range crises {
		table.Add(figure.TextCell(c.Case), figure.PeriodCell(subject.Calendar(), c.Start), figure.NumberCell(c.Highest),
			verdict(c.Called, c.Lead), verdict(c.RealTimeCalled, c.RealTimeLead))
	}
	f := &figure.Figure{
		Reading: "For each crisis, newest first, how far ahead the first signal within the lead came. " +
			"One is not scored if no period before it has a signal and a known outcome, or in real time if there was no threshold yet.",
	}
	return f.Add(figure.Part{Table: table})
}

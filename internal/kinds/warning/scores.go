package warning

import (
	"context"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/warning"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// scores is a published evaluation, ready to be counted.
type scores struct {
	*Definition
	*evaluation
	labelled model.Sample
	curve    model.Curve
}

func readScores(ctx context.Context, p *monitor.Published) (*scores, error) {
	e, err := evaluationDocument.Read(ctx, p)
	if err != nil {
		return nil, err
	}
	d := p.Definition.(*Definition)
	labelled := model.Label(e.Cases, model.Lead(d.Lead))
	return &scores{Definition: d, evaluation: e, labelled: labelled, curve: labelled.Curve()}, nil
}

func (s *scores) date(period int) series.Date { return s.Frequency.Add(s.First, period) }

// summary stands beside the rows of the views.
type summary struct {
	AUROC     float64 `json:"auroc" doc:"Area under the ROC curve: 0.5 is a coin's, and 1 is perfect."`
	Lower     float64 `json:"lower" doc:"Lower end of its interval. It is null unless two cases have crises."`
	Upper     float64 `json:"upper" doc:"Upper end of its interval."`
	Coverage  float64 `json:"coverage" doc:"Probability that the interval is meant to cover."`
	Cases     int     `json:"cases" doc:"Cases with a period that is scored."`
	Periods   int     `json:"periods" doc:"Periods that are scored, over all cases."`
	PreCrisis int     `json:"pre_crisis_periods" doc:"Those of them in which a signal was wanted."`
	Crises    int     `json:"crises" doc:"Crises that have such a period."`
	Theta     float64 `json:"theta" doc:"Weight of missed crises in the usefulness."`
	Best      float64 `json:"best_threshold" doc:"The most useful threshold, with hindsight."`
}

func (s *scores) summary(theta float64) summary {
	cases := map[int]bool{}
	for _, o := range s.labelled.Observations {
		cases[o.Case] = true
	}
	return summary{
		AUROC: s.curve.Area(), Lower: s.Lower, Upper: s.Upper, Coverage: s.Coverage,
		Cases: len(cases), Periods: len(s.labelled.Observations), PreCrisis: s.curve[0].Positives(), Crises: s.curve[0].Crises,
		Theta: theta, Best: s.curve.Best(theta).Threshold,
	}
}

// Score is the outcome of signalling above a threshold.
type Score struct {
	Threshold          float64 `json:"threshold"`
	TruePositives      int     `json:"tp" doc:"Periods before a crisis with a signal."`
	FalsePositives     int     `json:"fp" doc:"Calm periods with a signal."`
	FalseNegatives     int     `json:"fn" doc:"Periods before a crisis without a signal."`
	TrueNegatives      int     `json:"tn" doc:"Calm periods without a signal."`
	Missed             float64 `json:"missed" doc:"Share of the periods before a crisis without a signal."`
	FalseAlarms        float64 `json:"false_alarms" doc:"Share of the calm periods with a signal."`
	NoiseToSignal      float64 `json:"noise_to_signal" doc:"False alarms over one less missed."`
	Usefulness         float64 `json:"usefulness" doc:"Loss saved beside always or never signalling."`
	RelativeUsefulness float64 `json:"relative_usefulness" doc:"Usefulness as a share of a perfect signal's."`
	Called             int     `json:"crises_called" doc:"Crises with at least one signal in time."`
}

func scoreOf(p model.Point, theta float64) Score {
	return Score{
		Threshold:     p.Threshold,
		TruePositives: p.TruePositives, FalsePositives: p.FalsePositives, FalseNegatives: p.FalseNegatives, TrueNegatives: p.TrueNegatives,
		Missed: p.Missed(), FalseAlarms: p.FalseAlarms(), NoiseToSignal: p.NoiseToSignal(),
		Usefulness: p.Usefulness(theta), RelativeUsefulness: p.RelativeUsefulness(theta), Called: p.Called,
	}
}

// The ways to set a threshold.
const (
	bestRule      = "best"
	fixedRule     = "fixed"
	realTimeRule  = "real_time"
	hindsightRule = "hindsight"
)

// ruleScore is the outcome of one way to set the threshold.
type ruleScore struct {
	Rule string `json:"rule" doc:"best or fixed, on all periods; real_time, or hindsight: the best on the periods of real_time."`
	Score
	Crises int `json:"crises" doc:"Crises that the rule could have called."`
}

func (s *scores) rules() []ruleScore {
	score := func(rule string, p model.Point) ruleScore { return ruleScore{rule, scoreOf(p, s.Theta), p.Crises} }
	rules := []ruleScore{score(bestRule, s.curve.Best(s.Theta))}
	for _, level := range s.Levels {
		rules = append(rules, score(fixedRule, s.curve.At(level)))
	}
	covered := s.labelled.Where(s.Covers)
	rules = append(rules, score(realTimeRule, model.Point{Threshold: math.NaN(), Counts: covered.Count(s.Signals)}))
	if curve := covered.Curve(); curve.Scored() {
		rules = append(rules, score(hindsightRule, curve.Best(s.Theta)))
	}
	return rules
}

// rocPoint is a corner of the ROC curve.
type rocPoint struct {
	Threshold   float64 `json:"threshold" doc:"It is null for the rule that always signals."`
	FalseAlarms float64 `json:"false_alarms" doc:"Share of the calm periods with a signal."`
	Hits        float64 `json:"hits" doc:"Share of the periods before a crisis with a signal."`
}

func (s *scores) roc() (points []rocPoint) {
	for _, p := range slices.Backward(s.curve.Corners()) {
		points = append(points, rocPoint{Threshold: p.Threshold, FalseAlarms: p.FalseAlarms(), Hits: 1 - p.Missed()})
	}
	return points
}

// caseScore is how one case fares under the pooled best threshold.
type caseScore struct {
	Case        string  `json:"case"`
	Periods     int     `json:"periods" doc:"Periods that are scored."`
	Crises      int     `json:"crises" doc:"Crises with a period before them that is scored."`
	Called      int     `json:"crises_called" doc:"Those with at least one signal in time."`
	AUROC       float64 `json:"auroc" doc:"Area under the case's own ROC curve."`
	Missed      float64 `json:"missed" doc:"Share of the periods before a crisis without a signal."`
	FalseAlarms float64 `json:"false_alarms" doc:"Share of the calm periods with a signal."`
}

func (s *scores) cases() (list []caseScore) {
	best := s.curve.Best(s.Theta).Threshold
	for i, c := range s.evaluation.Cases {
		curve := s.labelled.Where(func(o model.Observation) bool { return o.Case == i }).Curve()
		p := curve.At(best)
		list = append(list, caseScore{
			Case: c.Name, Periods: p.Positives() + p.Negatives(), Crises: p.Crises, Called: p.Called,
			AUROC: curve.Area(), Missed: p.Missed(), FalseAlarms: p.FalseAlarms(),
		})
	}
	return list
}

// crisisScore says whether one crisis was called.
type crisisScore struct {
	Case           string      `json:"case"`
	Start          series.Date `json:"start"`
	Periods        int         `json:"periods" doc:"Periods before it that are scored."`
	Highest        float64     `json:"highest" doc:"Highest value of the signal in them."`
	Called         *bool       `json:"called" doc:"Whether the best threshold gave a signal in one. It is null if none is scored."`
	Lead           *int        `json:"lead" doc:"Periods from the first such signal to the start."`
	RealTimeCalled *bool       `json:"real_time_called" doc:"The same with the threshold of the time. It is null if there was none."`
	RealTimeLead   *int        `json:"real_time_lead" doc:"Periods from the first such signal to the start."`
}

func (s *scores) crises() (list []crisisScore) {
	realTime := s.labelled.Where(s.Covers).RunUps(s.Signals)
	for k, run := range s.labelled.RunUps(model.Above(s.curve.Best(s.Theta).Threshold)) {
		crisis := s.labelled.Crises[k]
		row := crisisScore{Case: s.evaluation.Cases[crisis.Case].Name, Start: s.date(crisis.Start), Periods: run.Periods, Highest: run.Highest}
		row.Called, row.Lead = callOf(run)
		row.RealTimeCalled, row.RealTimeLead = callOf(realTime[k])
		list = append(list, row)
	}
	return list
}

func callOf(run model.RunUp) (called *bool, lead *int) {
	switch {
	case run.Periods == 0:
		return nil, nil
	case run.Signals == 0:
		return new(false), nil
	}
	return new(true), &run.Lead
}

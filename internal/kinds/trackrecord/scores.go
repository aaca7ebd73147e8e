package trackrecord

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/models/accuracy"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// significance is the level of the tests.
const significance = 0.05

// Scores returns the view that scores a record.
func Scores(name string, read Reader) monitor.View {
	params := slices.Concat(selectionParams, []monitor.Param{
		{Name: "quantile", Doc: "Scores this quantile by its tick loss, instead of the point forecast by its squared error."},
		{Name: "against", Doc: "Id of a series of someone else's forecasts. It may be repeated."},
		{Name: "against_lag", Doc: "Periods by which those are dated before the ones that they forecast."},
		{Name: "compounded", Doc: "true turns growth in log percent into ordinary percent, as surveys give it. Uploaded forecasts stay as they are."},
	})
	const summary = "The scores of past forecasts, beside those of other forecasters"
	serve := func(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
		c, err := contestOf(ctx, read, p, q)
		if err != nil {
			return nil, err
		}
		table := rows.Of(c.scores())
		table.Beside = append(c.beside(c.warnings()), rows.Fields(c.how.facts())...)
		return table, nil
	}
	return monitor.View{Name: name, Summary: summary, Params: params, Dated: true, Annexed: true, Reply: ScoresReply[replayedScoreFacts](), Serve: serve}
}

// contest is some forecasts, how they are judged, and who else takes part.
type contest struct {
	*selection
	how    scoring
	rivals []*uploaded
}

func contestOf(ctx context.Context, read Reader, p *monitor.Published, q monitor.Query) (*contest, error) {
	s, err := selectFrom(ctx, read, p, q)
	if err != nil {
		return nil, err
	}
	percents, quantileErr := forecast.Percents(q, 0)
	compounded, compoundedErr := q.Choice("compounded", "false", "true")
	rivals, err := uploadedOf(ctx, p.Annex, q, s.targets)
	if err := cmp.Or(quantileErr, compoundedErr, err); err != nil {
		return nil, err
	}
	return &contest{s, scoring{level: density.Level(percents[0]), compounded: compounded == "true"}, rivals}, nil
}

// scoring is how forecasts are judged.
type scoring struct {
	// level is that of the quantile, or zero for point forecasts.
	level      float64
	compounded bool
}

func (s scoring) inUnits(value float64) float64 {
	if s.compounded {
		return 100 * math.Expm1(value/100)
	}
	return value
}

func (s scoring) loss(miss float64) float64 {
	if s.level > 0 {
		return quantreg.TickLoss(s.level, miss)
	}
	return miss * miss
}

// claim is what a forecaster said, in the units that are scored.
type claim struct {
	value float64
	// lower and upper bound the 95% band, or are NaN.
	lower, upper float64
	data         string
}

func (s scoring) quantile(p monitor.Prediction, level float64) float64 {
	if p.Percentiles != nil {
		return s.inUnits((*density.Percentiles)(p.Percentiles).Quantile(level))
	}
	return s.inUnits(p.Value + p.StdError*distuv.UnitNormal.Quantile(level))
}

func (s scoring) claim(p monitor.Prediction, data string) claim {
	c := claim{value: s.inUnits(p.Value), lower: s.quantile(p, 0.025), upper: s.quantile(p, 0.975), data: data}
	if s.level > 0 {
		c.value = s.quantile(p, s.level)
	}
	return c
}

// forecaster gives a claim whose value is NaN where it has none.
type forecaster struct {
	name  string
	claim func(judged) claim
}

// forecasters returns the model, its benchmarks in some forecasts, and the rivals.
func (s scoring) forecasters(group []judged, rivals []*uploaded) []forecaster {
	all := []forecaster{{"model", func(f judged) claim { return s.claim(f.Prediction, f.Data) }}}
	for _, f := range group {
		for _, b := range f.Benchmarks {
			if !slices.ContainsFunc(all, func(other forecaster) bool { return other.name == b.Name }) {
				all = append(all, s.benchmark(b.Name))
			}
		}
	}
	for _, u := range rivals {
		all = append(all, forecaster{u.history.ID, func(f judged) claim {
			value, usage := u.value(f)
			return claim{value: value, lower: math.NaN(), upper: math.NaN(), data: string(usage)}
		}})
	}
	return all
}

func (s scoring) benchmark(name string) forecaster {
	return forecaster{name, func(f judged) claim {
		at := slices.IndexFunc(f.Benchmarks, func(b monitor.Benchmark) bool { return b.Name == name })
		if at < 0 {
			return claim{value: math.NaN()}
		}
		return s.claim(f.Benchmarks[at].Prediction, f.Data)
	}}
}

// scoreRow is one forecaster's score. A rival's is over the periods that both it
// and the model forecast.
type scoreRow struct {
	Series      string       `json:"series"`
	Horizon     int          `json:"horizon"`
	Step        int          `json:"step" doc:"The origins' place in their period, from 1."`
	Forecaster  string       `json:"forecaster" doc:"model, a benchmark, or the id of an uploaded series."`
	Forecasts   int          `json:"forecasts"`
	From        *series.Date `json:"from"`
	To          *series.Date `json:"to"`
	RMSE        float64      `json:"rmse"`
	Bias        float64      `json:"bias" doc:"The mean of forecast less outcome."`
	Below       float64      `json:"below" doc:"The share of outcomes below the forecast."`
	Inside      float64      `json:"inside_95" doc:"The share of outcomes inside the 95% band."`
	Loss        float64      `json:"loss"`
	ModelRMSE   float64      `json:"model_rmse"`
	ModelLoss   float64      `json:"model_loss" doc:"The model's loss over the same periods."`
	Gain        float64      `json:"gain" doc:"By how many percent the model's loss is smaller than this forecaster's."`
	Overlap     int          `json:"overlap" doc:"Periods over which errors overlap."`
	Statistic   float64      `json:"dm_statistic" doc:"Diebold and Mariano's test of equal loss."`
	PValue      float64      `json:"p_value"`
	Significant *bool        `json:"significant" doc:"At 5%. Null in the model's own row."`
	Verdict     string       `json:"verdict"`
	Data        *string      `json:"data_used"`
}

func (c *contest) scores() (list []scoreRow) {
	for _, t := range c.targets {
		for _, group := range groupsOf(t.forecasts) {
			all := c.how.forecasters(group, c.rivals)
			for i, rival := range all {
				row := c.how.score(group, t.Calendar.Frequency, all[0], rival)
				if i > 0 {
					row.conclude()
				}
				list = append(list, row)
			}
		}
	}
	return list
}

func (c *contest) warnings() (warnings []string) {
	for _, u := range c.rivals {
		if u.undated.Len() > 0 {
			const text = "%q has no vintages, so it meets every origin with the same forecast: pick the horizon and step at which it was made"
			warnings = append(warnings, fmt.Sprintf(text, u.history.ID))
		}
	}
	return append(warnings, c.doubts()...)
}

func (s scoring) facts() ScoringFacts {
	if s.level > 0 {
		return ScoringFacts{Loss: "tick", Quantile: &s.level, Compounded: s.compounded}
	}
	return ScoringFacts{Loss: "squared", Compounded: s.compounded}
}

// groupsOf sorts the forecasts that have outcomes by horizon and step. A group has
// each period once, in order, since scoring one twice would overstate the evidence.
func groupsOf(forecasts []judged) (groups [][]judged) {
	byGroup := func(a, b judged) int { return cmp.Or(cmp.Compare(a.Horizon, b.Horizon), cmp.Compare(a.step, b.step)) }
	byPeriod := func(a, b judged) int { return cmp.Or(byGroup(a, b), cmp.Compare(a.Date, b.Date)) }
	forecasts = slices.DeleteFunc(slices.Clone(forecasts), func(f judged) bool { return math.IsNaN(f.outcome) })
	slices.SortStableFunc(forecasts, byPeriod)
	forecasts = slices.CompactFunc(forecasts, func(a, b judged) bool { return byPeriod(a, b) == 0 })
	for i, f := range forecasts {
		if i == 0 || byGroup(forecasts[i-1], f) != 0 {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], f)
	}
	return groups
}

// overlapOf returns for how many later periods a forecast's error is usually still
// unknown when the same forecast is made of them.
func overlapOf(group []judged) int {
	ahead := make([]int, len(group))
	for i, f := range group {
		ahead[i] = max(f.Ahead, f.Periods)
	}
	slices.Sort(ahead)
	return ahead[len(ahead)/2] - 1
}

func (s scoring) score(group []judged, frequency series.Frequency, model, rival forecaster) scoreRow {
	first := group[0]
	row := scoreRow{Series: first.Series, Horizon: first.Horizon, Step: first.step, Forecaster: rival.name, Overlap: overlapOf(group)}
	position := func(f judged) int { return frequency.Period(f.Date) - frequency.Period(first.Date) }
	differences := sample.Missing(position(group[len(group)-1]) + 1)
	var own, ofModel tally
	for _, f := range group {
		c := rival.claim(f)
		if math.IsNaN(c.value) {
			continue
		}
		outcome := s.inUnits(f.outcome)
		differences[position(f)] = own.add(s, c, outcome) - ofModel.add(s, model.claim(f), outcome)
		row.From = cmp.Or(row.From, &f.Date)
		row.To = &f.Date
	}
	row.Forecasts = len(own.data)
	n := float64(row.Forecasts)
	row.RMSE = math.Sqrt(own.squares / n)
	row.ModelRMSE = math.Sqrt(ofModel.squares / n)
	row.Bias = own.excess / n
	row.Below = own.below / n
	row.Inside = own.inside / own.bands
	row.Loss = own.loss / n
	row.ModelLoss = ofModel.loss / n
	row.Gain = 100 * (own.loss - ofModel.loss) / own.loss
	if s.level > 0 {
		// A quantile is meant to miss.
		row.RMSE = math.NaN()
		row.ModelRMSE = math.NaN()
		row.Bias = math.NaN()
	}
	if row.Forecasts > 0 {
		row.Data = new(monitor.CommonData(own.data))
	}
	test := accuracy.DieboldMariano(differences, row.Overlap+1)
	row.Statistic = test.Statistic
	row.PValue = test.PValue
	return row
}

// tally sums up a forecaster's misses.
type tally struct {
	squares, excess, loss float64
	below, inside, bands  float64
	data                  []string
}

// add counts a claim, and returns its loss.
func (t *tally) add(s scoring, c claim, outcome float64) float64 {
	miss := outcome - c.value
	t.squares += miss * miss
	t.excess -= miss
	t.loss += s.loss(miss)
	t.data = append(t.data, c.data)
	if miss < 0 {
		t.below++
	}
	if !math.IsNaN(c.lower) {
		t.bands++
	}
	if c.lower <= outcome && outcome <= c.upper {
		t.inside++
	}
	return s.loss(miss)
}

// conclude says in words how the model compares with the row's forecaster.
func (r *scoreRow) conclude() {
	r.Significant = new(r.PValue < significance)
	comparison := "the model does better"
	if r.ModelLoss > r.Loss {
		comparison = "the model does worse"
	}
	switch need := accuracy.FewestPairs(r.Overlap + 1); {
	case r.Forecasts == 0:
		r.Verdict = "it has no forecast of these periods"
	case r.ModelLoss == r.Loss:
		r.Verdict = "the two do equally well"
	case r.Forecasts < need:
		r.Verdict = fmt.Sprintf("%s, but that is not significant: a test needs %d forecasts", comparison, need)
	case *r.Significant:
		r.Verdict = comparison + ", and that is significant at 5%"
	default:
		r.Verdict = comparison + ", but that is not significant: it could be chance"
	}
}

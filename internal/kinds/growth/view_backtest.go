package growth

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

func backtestViews() []monitor.View {
	scores := trackrecord.Scores("backtest-scores", readRecord)
	scores.Reply = trackrecord.ScoresReply[scoreFacts]()
	return []monitor.View{
		trialView("backtest", "The scores of past forecasts, by horizon", monitor.ReplyOf[summaryRow, trialFacts](), (*report).summary),
		orReplayed(trialView("backtest-forecasts", "Each past forecast, with its outcome and PIT", monitor.WideReplyOf[pastForecastRow, recordFacts](), (*report).forecasts), replayedForecasts),
		scores,
		trialView("backtest-quantiles", "The coverage and tick loss of each quantile", monitor.ReplyOf[quantileRow, trialFacts](), (*report).quantiles),
		trialView("backtest-partitions", "The outcomes in each region of the three Pearson tests", monitor.ReplyOf[regionRow, trialFacts](), (*report).partitions),
		trialView("backtest-histogram", "The histogram of the PITs, with bands", monitor.ReplyOf[binRow, trialFacts](), (*report).histogram),
		trialView("backtest-autocorrelations", "The autocorrelations of the PITs, with bands", monitor.ReplyOf[autocorrelationRow, trialFacts](), (*report).autocorrelations),
		orReplayed(trialView("backtest-origins", "The data that each origin used, or why it was skipped", monitor.ReplyOf[anyOriginRow, recordFacts](), (*report).origins), trackrecord.Origins),
		{
			Name: "horse-race", Summary: "Rival predictors, ranked by their gain in tick loss",
			Reply: monitor.WideReplyOf[raceRow, raceFacts](), Serve: horseRace,
			Params: []monitor.Param{{Name: "sample", Doc: "in, the default, or out."}},
		},
	}
}

// report is a trial, with the scores of only the horizons that were asked for.
type report struct {
	*trial
	definition *Definition
	inSample   bool
}

type trialFacts struct {
	Sample    string `json:"sample" doc:"out or in."`
	Window    *int   `json:"window"`
	Corrected bool   `json:"corrected"`
	Data      string `json:"data_used" doc:"vintage, latest or mixed."`
	Origins   int    `json:"origins"`
	Skipped   int    `json:"skipped"`
}

func trialView(name, summary string, reply monitor.Reply, table func(*report) *rows.Table) monitor.View {
	params := []monitor.Param{
		{Name: "sample", Doc: "out, the default, or in."},
		{Name: "corrected", Doc: "false scores the forecasts before the definition's correction."},
		horizonParam,
	}
	return monitor.View{Name: name, Summary: summary, Params: params, Reply: reply, Serve: func(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
		d := p.Definition.(*Definition)
		horizons, horizonErr := horizonsOf(q, d.Horizons)
		t, facts, err := d.readTrial(ctx, p, q)
		if err := cmp.Or(err, horizonErr); err != nil {
			return nil, err
		}
		t.Scores = t.Scores[horizons[0]-1:][:len(horizons)]
		result := table(&report{t, d, facts.Sample == "in"})
		result.Beside = rows.Fields(facts)
		return result, nil
	}}
}

// readTrial returns the trial that a request names, or a fault if it was refused.
func (d *Definition) readTrial(ctx context.Context, p *monitor.Published, q monitor.Query) (*trial, trialFacts, error) {
	document, facts, err := d.trialOf(q)
	if err != nil {
		return nil, facts, err
	}
	t, err := document.Read(ctx, p)
	if err != nil {
		return nil, facts, err
	}
	if t.Refusal != "" {
		return nil, facts, fault.NotFoundf("there is no backtest: %s", t.Refusal)
	}
	facts.Data = t.Data
	facts.Origins = len(t.Forecasts)
	facts.Skipped = len(t.Skipped)
	return t, facts, nil
}

// trialOf returns the document of the trial that a request names.
func (d *Definition) trialOf(q monitor.Query) (monitor.Document[trial], trialFacts, error) {
	if d.Backtest == nil {
		return monitor.Document[trial]{}, trialFacts{}, trackrecord.ErrNoBacktest
	}
	which, err := q.Choice("sample", "out", "in")
	options := []string{"false"}
	if d.Correction != nil && which == "out" {
		options = []string{"true", "false"}
	}
	corrected, correctedErr := q.Choice("corrected", options...)
	facts := trialFacts{Sample: which, Corrected: corrected == "true"}
	document := outOfSampleDocument
	if which == "in" {
		document = inSampleDocument
	} else if d.Backtest.Window > 0 {
		facts.Window = &d.Backtest.Window
	}
	if facts.Corrected {
		document = correctedDocument
	}
	return document, facts, cmp.Or(err, correctedErr)
}

// summaryRow has no scores at a horizon without outcomes.
type summaryRow struct {
	Horizon        int     `json:"horizon"`
	Forecasts      int     `json:"forecasts"`
	BelowQ20       float64 `json:"below_q20" doc:"The number of outcomes below the 20th percentile."`
	PearsonQ       float64 `json:"pearson_q" doc:"Pearson's test that 20% of outcomes are."`
	PValue         float64 `json:"p_value"`
	LeftTailQ      float64 `json:"left_tail_q" doc:"The same for several regions of the left tail."`
	LeftTailPValue float64 `json:"left_tail_p_value"`
	WholeQ         float64 `json:"whole_q" doc:"The same for regions of the whole distribution."`
	WholePValue    float64 `json:"whole_p_value"`
	Coverage05     float64 `json:"coverage_q05" doc:"The share of outcomes below the 5th percentile."`
	Coverage10     float64 `json:"coverage_q10"`
	Coverage20     float64 `json:"coverage_q20"`
	Inside         float64 `json:"inside_q05_q95"`
	Loss05         float64 `json:"tick_loss_q05"`
	Loss10         float64 `json:"tick_loss_q10"`
	Loss20         float64 `json:"tick_loss_q20"`
	Gain05         float64 `json:"gain_q05" doc:"By how many percent the tick loss is smaller than a quantile autoregression's."`
	Gain10         float64 `json:"gain_q10"`
	Gain20         float64 `json:"gain_q20"`
}

func summaryOf(s backtest.Score) summaryRow {
	if s.Forecasts == 0 {
		no := math.NaN()
		return summaryRow{s.Horizon, 0, no, no, no, no, no, no, no, no, no, no, no, no, no, no, no, no, no}
	}
	q05 := s.Quantiles[4]
	q10 := s.Quantiles[9]
	q20 := s.Quantiles[19]
	return summaryRow{
		Horizon: s.Horizon, Forecasts: s.Forecasts, BelowQ20: s.AtQ20.Observed[0], PearsonQ: s.AtQ20.Q, PValue: s.AtQ20.PValue,
		LeftTailQ: s.LeftTail.Q, LeftTailPValue: s.LeftTail.PValue, WholeQ: s.Whole.Q, WholePValue: s.Whole.PValue,
		Coverage05: q05.Coverage, Coverage10: q10.Coverage, Coverage20: q20.Coverage, Inside: s.Inside(5, 95),
		Loss05: q05.Loss, Loss10: q10.Loss, Loss20: q20.Loss, Gain05: q05.Gain, Gain10: q10.Gain, Gain20: q20.Gain,
	}
}

func (r *report) summary() *rows.Table {
	var list []summaryRow
	for _, s := range r.Scores {
		list = append(list, summaryOf(s))
	}
	return rows.Of(list)
}

func (r *report) forecasts() *rows.Table {
	var points []point
	for _, f := range r.Forecasts {
		var madeOn rows.Cell
		if !r.inSample {
			madeOn = rows.Date(r.Calendar.end(f.Origin))
		}
		for _, s := range r.Scores {
			p := &f.Percentiles[s.Horizon-1]
			rest := pastCells(p, f.Outcomes[s.Horizon-1], r.Calendar.date(f.Origin), f.Data, madeOn)
			points = append(points, point{s.Horizon, r.Calendar.date(f.Start + s.Horizon), p, rest})
		}
	}
	return r.definition.table(points, density.Count, pastColumns...)
}

// pastColumns follow the percentiles of a past forecast, and pastCells fills them.
var pastColumns = []string{"outcome", "pit", "origin", "data_used", "made_on"}

func pastCells(p *density.Percentiles, outcome float64, origin series.Date, data string, madeOn rows.Cell) []rows.Cell {
	var pit rows.Cell
	if !math.IsNaN(outcome) {
		pit = rows.Number(p.PIT(outcome))
	}
	return []rows.Cell{rows.Number(outcome), pit, rows.Date(origin), rows.Text(data), madeOn}
}

type quantileRow struct {
	Horizon       int     `json:"horizon"`
	Quantile      float64 `json:"quantile"`
	Forecasts     int     `json:"forecasts"`
	Below         int     `json:"below"`
	Coverage      float64 `json:"coverage" doc:"The share of outcomes below the quantile."`
	Loss          float64 `json:"tick_loss"`
	BenchmarkLoss float64 `json:"benchmark_tick_loss"`
	Gain          float64 `json:"gain" doc:"By how many percent the tick loss is smaller than the benchmark's."`
}

func (r *report) quantiles() *rows.Table {
	var list []quantileRow
	for _, s := range r.Scores {
		for k, q := range s.Quantiles {
			list = append(list, quantileRow{s.Horizon, density.Level(k + 1), s.Forecasts, q.Below, q.Coverage, q.Loss, q.BenchmarkLoss, q.Gain})
		}
	}
	return rows.Of(list)
}

type regionRow struct {
	Horizon   int     `json:"horizon"`
	Partition string  `json:"partition"`
	From      float64 `json:"from"`
	To        float64 `json:"to"`
	Observed  float64 `json:"observed"`
	Expected  float64 `json:"expected"`
	Q         float64 `json:"pearson_q"`
	Critical  float64 `json:"critical_value"`
}

func (r *report) partitions() *rows.Table {
	var list []regionRow
	for _, s := range r.Scores {
		for i, p := range []backtest.Pearson{s.AtQ20, s.LeftTail, s.Whole} {
			name := []string{"q20", "left_tail", "whole"}[i]
			cuts := slices.Concat([]int{0}, p.Cuts, []int{100})
			for j, observed := range p.Observed {
				list = append(list, regionRow{s.Horizon, name, density.Level(cuts[j]), density.Level(cuts[j+1]), observed, p.Expected[j], p.Q, p.Critical})
			}
		}
	}
	return rows.Of(list)
}

type binRow struct {
	Horizon int     `json:"horizon"`
	From    float64 `json:"from"`
	To      float64 `json:"to"`
	Count   int     `json:"count"`
	Lower   int     `json:"lower" doc:"The 95% band of a count, if the forecasts are well calibrated."`
	Upper   int     `json:"upper"`
}

func (r *report) histogram() *rows.Table {
	var list []binRow
	for _, s := range r.Scores {
		for _, bin := range s.Histogram {
			list = append(list, binRow{s.Horizon, bin.From, bin.To, bin.Count, bin.Lower, bin.Upper})
		}
	}
	return rows.Of(list)
}

type autocorrelationRow struct {
	Horizon         int     `json:"horizon"`
	Lag             int     `json:"lag"`
	Autocorrelation float64 `json:"autocorrelation"`
	Lower           float64 `json:"lower"`
	Upper           float64 `json:"upper"`
}

func (r *report) autocorrelations() *rows.Table {
	var list []autocorrelationRow
	for _, s := range r.Scores {
		for i, value := range s.Autocorrelations {
			list = append(list, autocorrelationRow{s.Horizon, i + 1, value, -s.AutocorrelationBand, s.AutocorrelationBand})
		}
	}
	return rows.Of(list)
}

type originRow struct {
	Origin  series.Date  `json:"origin"`
	Start   *series.Date `json:"start"`
	Data    *string      `json:"data_used"`
	Skipped *string      `json:"skipped"`
}

func (r *report) origins() *rows.Table {
	var list []originRow
	for _, f := range r.Forecasts {
		list = append(list, originRow{Origin: r.Calendar.date(f.Origin), Start: new(r.Calendar.date(f.Start)), Data: &f.Data})
	}
	for _, skip := range r.Skipped {
		list = append(list, originRow{Origin: r.Calendar.date(skip.Origin), Skipped: &skip.Reason})
	}
	slices.SortFunc(list, func(a, b originRow) int { return cmp.Compare(a.Origin, b.Origin) })
	return rows.Of(list)
}

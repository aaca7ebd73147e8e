package qvar

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// answerDocument holds the answer to one of [Definition.questions].
func answerDocument(position int) monitor.Document[answer] {
	return answerDocuments.Member(strconv.Itoa(position))
}

// questions returns the fan chart's, which has no conditions, and then the scenarios.
func (d *Definition) questions() []Scenario { return append([]Scenario{{}}, d.Scenarios...) }

var (
	bootstrapping = monitor.Step{From: 0, To: 0.15, Note: "bootstrapping the coefficients"}
	responding    = monitor.Step{From: 0.15, To: 0.7, Note: "simulating impulse responses"}
	answering     = monitor.Step{From: 0.7, To: 0.85, Note: "simulating the fan chart and the scenarios"}
	retracing     = monitor.Step{From: 0.85, To: 1, Note: "simulating from past origins"}
)

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	columns, err := panel.Read(ctx, run.Data, d.Variables, d.Frequency)
	if err != nil {
		return nil, err
	}
	h, err := historyOf(d.Frequency, columns)
	if err != nil {
		return nil, err
	}
	if h.Limits, err = d.limits(ctx, run, h); err != nil {
		return nil, err
	}
	f := &fitted{Definition: d, history: h}
	if err := f.estimate(ctx, run, columns); err != nil {
		return nil, err
	}
	origins := f.origins()
	if len(origins) == 0 {
		return nil, monitor.Waitingf("waiting for data: no period has every variable and its lags")
	}
	newest := origins[len(origins)-1]
	for _, warning := range f.extrapolation(newest) {
		run.Warnf("%s", warning)
	}
	from, err := f.changedFrom(ctx, run)
	if err != nil {
		return nil, err
	}
	from = min(from, h.Grid.Date(newest))
	if run.NewestOnly {
		from = h.Grid.Date(newest)
	}
	if run.Forecasting {
		if err := f.forecast(ctx, run, columns); err != nil {
			return nil, err
		}
	}
	if !run.RowsOnly {
		if err := f.answerAll(ctx, run); err != nil {
			return nil, err
		}
	}
	historyDocument.Publish(run, h)
	rows, err := f.rows(ctx, from, retracing.Progress(run))
	if err != nil {
		return nil, err
	}
	return panel.Support{Columns: columns}.Result(run.Data, from, rows), nil
}

// changedFrom returns the first date whose row may differ from the published one.
// Each row is a simulation, so the earlier ones are not made again.
func (f *fitted) changedFrom(ctx context.Context, run *monitor.Run) (series.Date, error) {
	if run.Estimated || run.Previous == nil || run.From == series.MinDate {
		return series.MinDate, nil
	}
	previous, err := historyDocument.Previous(ctx, run)
	if previous == nil {
		return series.MinDate, err
	}
	return f.firstDifference(previous), nil
}

// quickDraws, of paths times horizons times variables, take some tenths of a
// second. The paper's model has fewer, so its fan chart never waits behind a fit.
const quickDraws = 10_000_000

// answerAll simulates the questions that have changed. They follow the data,
// whatever the rule for refitting.
func (f *fitted) answerAll(ctx context.Context, run *monitor.Run) error {
	coefficients := sha256.Sum256(modelDocument.Encode(&estimate{Model: *f.model}))
	questions := f.questions()
	for i, s := range questions {
		q, err := f.pose(s)
		var refusal string
		if err != nil {
			refusal = err.Error()
		}
		err = run.Estimate(ctx, answerDocument(i).Name(), monitor.Job{
			Also:  fmt.Sprintln(coefficients, q, refusal, f.Limits),
			Quick: refusal != "" || f.Paths*f.Horizons*len(f.Columns) <= quickDraws,
			Run: func(bool) ([]string, error) {
				// A question that the data can't answer leaves the others standing.
				if refusal != "" {
					answerDocument(i).Publish(run, &answer{Refusal: refusal})
					return about(s, refusal), nil
				}
				a, err := f.answer(ctx, q, f.simulation())
				if err != nil {
					return nil, err
				}
				answerDocument(i).Publish(run, a)
				return about(s, append(a.warnings(s, f.names()), f.beyondBounds(a)...)...), nil
			},
		})
		if err != nil {
			return err
		}
		answering.Progress(run)(i+1, len(questions))
	}
	return nil
}

// about makes warnings name their scenario.
func about(s Scenario, warnings ...string) []string {
	for i := range warnings {
		if s.Name != "" {
			warnings[i] = fmt.Sprintf("scenario %q: %s", s.Name, warnings[i])
		}
	}
	return warnings
}

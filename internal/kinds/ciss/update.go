package ciss

import (
	"context"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	inputs, err := d.load(ctx, run.Data)
	if err != nil {
		return nil, err
	}
	m := d.model(inputs)
	at, err := positionAt(ctx, run, inputs, inputs.firstAffected(run.From))
	if err != nil {
		return nil, err
	}
	if err := inputs.checkTails(at); err != nil {
		return nil, err
	}
	from := series.MinDate
	var histories []model.History
	if at == nil {
		at = &position{Sealed: inputs.Index(series.MinDate), Recent: make(block, len(d.Components))}
		at.State, histories = m.Start(inputs.firstDay)
		run.ClearState()
	} else {
		histories, err = at.histories(ctx, run, inputs.calendar)
		if err != nil {
			return nil, err
		}
		from = inputs.Date(at.State.Day)
	}

	rows, err := d.advance(ctx, run, inputs, m, at, histories)
	if err != nil {
		return nil, err
	}
	if from == series.MinDate && !slices.ContainsFunc(rows, func(row monitor.Row) bool { return !row.Withheld }) {
		return nil, monitor.Waitingf("waiting for data: no day has half of the components. A component is absent for its first %d trading days, "+
			"unless they end before recursion_start", model.WarmUp)
	}
	d.warn(run.Data, inputs, m, at.State, histories)
	result := inputs.result(run.Data, at.State)
	result.From = from
	result.Rows = rows
	return result, nil
}

// advance moves a position to the end of the calendar, saves the state on the way,
// and returns the rows of the days between.
func (d *Definition) advance(ctx context.Context, run *monitor.Run, inputs *market, m *model.Model, at *position, histories []model.History) ([]monitor.Row, error) {
	var rows []monitor.Row
	for at.State.Day < inputs.end && ctx.Err() == nil {
		first := at.State.Day
		seal := at.nextSeal(m)
		days := m.Advance(at.State, histories, inputs.quotes(len(d.Components), first, min(seal, inputs.end)))
		rows = append(rows, d.rows(m, inputs.calendar, first, days)...)
		for i, values := range days.Gained {
			at.Recent[i] = append(at.Recent[i], values...)
		}
		if at.State.Day != seal {
			continue
		}
		at.seal(run, inputs.calendar)
		if at.nextSeal(m) > inputs.end {
			at.remember(run, histories)
		}
	}
	if m.Resumable(at.State) {
		at.Reading = inputs.reading(at.State.Day)
		headPart.Save(run, series.MinDate, at)
	}
	return rows, ctx.Err()
}

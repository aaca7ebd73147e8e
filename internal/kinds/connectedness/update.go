package connectedness

import (
	"context"
	"fmt"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/connectedness"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// checkpoint is what an update needs in order to leave earlier rows as they are.
type checkpoint struct {
	// Digests identify the data that gave them. They are compared, not the dates of
	// the changes, since a new value can make an earlier day shared, bridged or a stray.
	Digests []uint64
	// Failures are the windows without a result.
	Failures []failure
}

type failure struct {
	Date   series.Date
	Reason string
}

// datedTable is a table, and the periods that it rests on.
type datedTable struct {
	Periods series.Span
	model.Table
	// Refusal says why there is none.
	Refusal string
}

// Update implements monitor.Definition.
func (d *Definition) Update(ctx context.Context, run *monitor.Run) (*monitor.Result, error) {
	columns, err := panel.Read(ctx, run.Data, d.Inputs, d.Frequency)
	if err != nil {
		return nil, err
	}
	// The total depends on the number of inputs, so it does not go on without one.
	for i, c := range columns {
		columns[i] = c.Essential()
	}
	data := newDataset(columns, d.Frequency, d.Window)
	all := data.ends(d.Window - 1)
	if len(all) == 0 {
		return nil, d.waiting(columns, data)
	}
	now := checkpoint{Digests: data.digests()}
	start, err := d.resume(ctx, run, data, &now)
	if err != nil {
		return nil, err
	}
	// A replay needs the earlier rows only if the newest window has no result.
	if newest := all[len(all)-1]; run.NewestOnly && data.table(d.spec(), d.Window, newest).Refusal == "" {
		start = data.dates[newest]
	}
	skipped, _ := slices.BinarySearch(all, data.position(start))
	ends := all[skipped:]
	windows, err := model.Rolling(ctx, data.variables, d.spec(), d.Window, ends)
	if err != nil {
		return nil, err
	}
	var rows []monitor.Row
	for i, w := range windows {
		if date := data.dates[ends[i]]; w.Err != nil {
			now.Failures = append(now.Failures, failure{Date: date, Reason: w.Err.Error()})
		} else {
			rows = append(rows, d.row(date, w.Spillovers))
		}
	}
	if len(now.Failures) == len(all) {
		return nil, fmt.Errorf("no window has a result: in the newest, %s. %s", now.Failures[len(now.Failures)-1].Reason, singularRemedy)
	}
	checkpointPart.Save(run, series.MinDate, &now)
	if !run.RowsOnly {
		if err := d.publishTables(ctx, run, data, rows); err != nil {
			return nil, err
		}
		wholeDocument.Publish(run, d.wholeSample(data, columns))
	}
	d.warn(run.Data, columns, data, now.Failures)
	return panel.Support{Columns: columns}.Result(run.Data, start, rows), nil
}

func (d *Definition) waiting(columns []panel.Column, data dataset) error {
	shortest := slices.MinFunc(columns, func(a, b panel.Column) int { return a.Len() - b.Len() })
	const text = "waiting for data: a window needs %d periods, and the inputs share %d. The shortest is %q, with %d"
	return monitor.Waitingf(text, d.Window, len(data.ends(0)), shortest.Name, shortest.Len())
}

// resume returns the first date whose row may have changed, and gives the checkpoint
// the failures before it. It is the start of a month, as each month has one table.
func (d *Definition) resume(ctx context.Context, run *monitor.Run, data dataset, now *checkpoint) (series.Date, error) {
	if run.Previous == nil || run.From == series.MinDate {
		return series.MinDate, nil
	}
	last, err := checkpointPart.Last(ctx, run, series.MinDate)
	if last == nil {
		return series.MinDate, err
	}
	same := 0
	for same < min(len(last.Digests), len(now.Digests)) && last.Digests[same] == now.Digests[same] {
		same++
	}
	if same == 0 {
		return series.MinDate, nil
	}
	start := series.Monthly.Start(data.dates[same*blockSize-1])
	now.Failures = slices.DeleteFunc(last.Failures, func(f failure) bool { return f.Date >= start })
	return start, nil
}

// publishTables keeps the table of each month's last row. One for every day would
// take the square of the inputs in space, on each of them.
func (d *Definition) publishTables(ctx context.Context, run *monitor.Run, data dataset, rows []monitor.Row) error {
	for i, row := range rows {
		if i+1 < len(rows) && rows[i+1].Date <= series.Monthly.End(row.Date) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		monthDocument(row.Date).Publish(run, data.table(d.spec(), d.Window, data.position(row.Date)))
	}
	return nil
}

// wholeSample returns the table of all periods that are whole, whatever their gaps.
func (d *Definition) wholeSample(data dataset, columns []panel.Column) *datedTable {
	periods := len(data.dates)
	for _, c := range columns {
		periods = min(periods, data.position(c.AwaitedFrom))
	}
	spec := d.spec()
	spec.Missing = 1
	return data.table(spec, periods, periods-1)
}

func (d dataset) table(spec model.Spec, periods, end int) *datedTable {
	table, err := model.TableAt(d.variables, spec, periods, end)
	if err != nil {
		return &datedTable{Refusal: err.Error()}
	}
	return &datedTable{Periods: series.Span{From: d.dates[end+1-periods], Through: d.dates[end]}, Table: *table}
}

package engine

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// publisher compares an update's outcome with what was published before.
type publisher struct {
	*update
	*outcome
	definition monitor.Definition
	// previous is the last revision if it is comparable, and else nil.
	previous *monitor.Revision
	next     store.Publication
}

// previousReport returns that of the previous revision, or an empty one.
func (p *publisher) previousReport() *monitor.Report {
	if p.previous == nil || p.previous.Report == nil {
		return &monitor.Report{}
	}
	return p.previous.Report
}

// prepare returns what is new, or nil if nothing is, and the first date on which
// readers of the monitor are affected.
func (p *publisher) prepare(ctx context.Context) (_ *store.Publication, changedFrom series.Date, err error) {
	next := &p.next
	next.Revision = p.revision(p.definition)
	next.Monitor = p.monitor.Key
	next.Number = p.monitor.Revision + 1
	next.Version = p.monitor.Version
	next.Model = p.model
	next.Causes = p.changes.Causes()
	if next.LastDate, err = p.findLastDate(ctx); err != nil {
		return nil, 0, err
	}
	if next.ProvisionalFrom > next.LastDate {
		next.ProvisionalFrom = series.Never
	}
	if next.Rows, next.Replaced, err = p.changedRows(ctx, p.skipUnchanged()); err != nil {
		return nil, 0, err
	}
	if next.Documents, err = p.changedDocuments(ctx); err != nil {
		return nil, 0, err
	}
	p.addCoverage()
	changedFrom = p.firstChange()
	next.Report.Headline = monitor.HeadlineOf(p.definition)
	if err := p.findNewest(ctx, next.Report.Headline); err != nil {
		return nil, 0, err
	}
	if err := p.thresholds(ctx, changedFrom); err != nil {
		return nil, 0, err
	}
	next.Warnings = p.warnings
	if changedFrom == series.Never && p.supportChanged() {
		changedFrom = series.MaxDate
	}
	if changedFrom == series.Never && p.isAsBefore() {
		return nil, changedFrom, nil
	}
	return next, changedFrom, nil
}

// firstChange returns the first date whose values have changed, or have become or
// ceased to be projections.
func (p *publisher) firstChange() series.Date {
	if p.previous == nil {
		return series.MinDate
	}
	from := series.Never
	if len(p.next.Rows) > 0 {
		from = p.next.Rows[0].Date
	}
	for _, indicator := range p.next.Indicators {
		before := p.previous.ProjectedFrom(indicator)
		if now := p.next.ProjectedFrom(indicator); now != before {
			from = min(from, before, now)
		}
	}
	return from
}

// supportChanged reports whether readers would judge the same rows otherwise.
func (p *publisher) supportChanged() bool {
	encode := func(r *monitor.Report) []byte {
		return monitor.ReportForm.Encode(&monitor.Report{Support: r.Support, CoverageDigest: r.CoverageDigest})
	}
	return p.next.ProvisionalFrom != p.previous.ProvisionalFrom || !bytes.Equal(encode(p.next.Report), encode(p.previousReport()))
}

// isAsBefore reports whether all but the rows and their support is as it was.
func (p *publisher) isAsBefore() bool {
	next := &p.next
	return next.Version == p.previous.Version && len(next.Documents)+len(next.Record)+len(next.Retract) == 0 &&
		slices.Equal(next.Warnings, p.previous.Warnings) && slices.Equal(next.Report.Undrawn, p.previousReport().Undrawn) &&
		(len(next.Thresholds) == 0 || reflect.DeepEqual(next.Thresholds, p.previous.Thresholds))
}

// addCoverage publishes the coverage if it has changed. It is a document, as it
// seldom does.
func (p *publisher) addCoverage() {
	hasDropouts := slices.ContainsFunc(p.Coverage.Dropouts, func(d []monitor.Dropout) bool { return len(d) > 0 })
	if !hasDropouts && len(p.Coverage.Holed) == 0 {
		return
	}
	body := monitor.CoverageDocument.Encode(&p.Coverage)
	p.next.Report.CoverageDigest = xxhash.Sum64(body) | 1
	if p.next.Report.CoverageDigest != p.previousReport().CoverageDigest {
		p.next.Documents[monitor.CoverageDocument.Name()] = body
	}
}

// unsettledRows are the newest, which the next upload is likely to change.
const unsettledRows = 5

// skipUnchanged returns the first date on which the rows may differ from those
// published. A digest spares a kind that gives all its rows the reading of them all.
func (p *publisher) skipUnchanged() series.Date {
	if p.From > series.MinDate || len(p.Rows) == 0 {
		return p.From
	}
	report := p.next.Report
	report.DigestedBefore = min(p.Rows[max(len(p.Rows)-unsettledRows, 0)].Date, p.next.LastDate)
	report.RowsDigest = digest(rowsWithin(p.Rows, series.Span{From: series.MinDate, Through: report.DigestedBefore - 1}))
	before := p.previousReport()
	if before.RowsDigest == digest(rowsWithin(p.Rows, series.Span{From: series.MinDate, Through: before.DigestedBefore - 1})) {
		return before.DigestedBefore
	}
	return p.From
}

// digest identifies rows, and is never zero.
func digest(rows []monitor.Row) uint64 {
	hash := xxhash.New()
	var text []byte
	for _, row := range rows {
		text = binary.LittleEndian.AppendUint32(text[:0], uint32(row.Date))
		text = strconv.AppendBool(text, row.Withheld)
		for _, number := range row.Numbers {
			text = binary.LittleEndian.AppendUint64(text, math.Float64bits(number))
		}
		_, _ = hash.Write(text) // It never fails.
	}
	return hash.Sum64() | 1
}

func rowsWithin(rows []monitor.Row, span series.Span) []monitor.Row {
	byDate := func(row monitor.Row, date series.Date) int { return int(row.Date - date) }
	start, _ := slices.BinarySearchFunc(rows, span.From, byDate)
	end, _ := slices.BinarySearchFunc(rows, span.Through+1, byDate)
	return rows[start:max(start, end)]
}

// rows returns the rows within span as they will stand after the update.
func (p *publisher) rows(ctx context.Context, span series.Span) ([]monitor.Row, error) {
	if p.last == nil || span.From >= p.From {
		return rowsWithin(p.Rows, span), nil
	}
	kept, err := p.lease.Rows(ctx, p.last, span.Shared(series.Span{From: series.MinDate, Through: p.From - 1}))
	return append(kept, rowsWithin(p.Rows, span)...), err
}

func (p *publisher) findLastDate(ctx context.Context) (series.Date, error) {
	if p.lastDate != series.Never {
		return p.lastDate, nil
	}
	if p.previous != nil && p.previous.LastDate < p.From {
		return p.previous.LastDate, nil
	}
	kept, err := p.rows(ctx, series.Span{From: series.MinDate, Through: p.From - 1})
	if last := lastServed(kept); last != series.Never || err != nil {
		return last, err
	}
	reason := "waiting for data: the inputs give no results in the sample"
	if len(p.warnings) > 0 {
		reason += ". " + strings.Join(p.warnings[:min(len(p.warnings), 3)], ". ")
	}
	return 0, monitor.Waitingf("%s", reason)
}

// changedRows returns the rows to write from a date on, with empty ones for dates that
// have gone, and how many of them replace one.
func (p *publisher) changedRows(ctx context.Context, from series.Date) (changed []monitor.Row, replaced int, err error) {
	if p.last == nil {
		return p.Rows, 0, nil
	}
	span := series.Span{From: from, Through: series.MaxDate}
	old, err := p.lease.Rows(ctx, p.last, span)
	replaced = len(old)
	for _, row := range rowsWithin(p.Rows, span) {
		for ; len(old) > 0 && old[0].Date < row.Date; old = old[1:] {
			changed = append(changed, monitor.Row{Date: old[0].Date})
		}
		if len(old) > 0 && sameRow(old[0], row) {
			replaced--
		} else {
			changed = append(changed, row)
		}
		if len(old) > 0 && old[0].Date == row.Date {
			old = old[1:]
		}
	}
	for _, gone := range old {
		changed = append(changed, monitor.Row{Date: gone.Date})
	}
	return changed, replaced, err
}

func sameRow(a, b monitor.Row) bool {
	return a.Date == b.Date && a.Withheld == b.Withheld &&
		slices.EqualFunc(a.Numbers, b.Numbers, func(x, y float64) bool { return x == y || (math.IsNaN(x) && math.IsNaN(y)) })
}

func (p *publisher) changedDocuments(ctx context.Context) (map[string][]byte, error) {
	documents := p.outcome.run.Output.Documents
	if p.previous == nil {
		return documents, nil
	}
	for name, body := range documents {
		old, err := p.lease.Document(ctx, p.previous, name)
		if err != nil {
			return nil, err
		}
		if bytes.Equal(old, body) {
			delete(documents, name)
		}
	}
	return documents, nil
}

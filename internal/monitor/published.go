package monitor

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Revision is one publication of a monitor's results.
type Revision struct {
	Monitor, Number int32
	PublishedAt     time.Time
	// Version is of the definition that gave the results, and Model is the first
	// version that declared the same model.
	Version, Model int32
	Frequency      series.Frequency
	Indicators     []string
	// LastDate is of the newest row that is served and is no projection.
	LastDate series.Date
	// ProvisionalFrom is the first provisional date, or series.Never.
	ProvisionalFrom series.Date
	Thresholds      []ThresholdRecord
	Warnings        []string
	// Report is nil in a revision from before schema 5.
	Report *Report
}

// Report is the support of a revision's results, and what the engine adds to it.
type Report struct {
	Support
	// JudgedBy is the day at which through or as_of stops the monitor's time, or
	// series.Never.
	JudgedBy series.Date
	// Headline is the indicator that stands for the monitor.
	Headline string
	// Newest has the date of the newest value of that, and of each indicator with a threshold.
	Newest map[string]series.Date
	// ProjectedFrom has the first date of each indicator whose values end in projections.
	ProjectedFrom map[string]series.Date
	// Undrawn names the thresholds whose critical values are out of date.
	Undrawn []string
	// CoverageDigest identifies the coverage document, and is zero if there is none.
	CoverageDigest uint64
	// RowsDigest identifies the rows before DigestedBefore, and is zero if unknown.
	RowsDigest     uint64
	DigestedBefore series.Date
}

// Provisional reports whether the row of a date still awaits data.
func (r *Revision) Provisional(date series.Date) bool {
	return date >= r.ProvisionalFrom || (r.Report != nil && slices.Contains(r.Report.Open, date))
}

// ProvisionalAmong is Provisional for some indicators. Formulas have a flag of their
// own, and any other indicator has the row's.
func (r *Revision) ProvisionalAmong(indicators []string) func(series.Date) bool {
	if r.Report == nil || len(indicators) == 0 {
		return r.Provisional
	}
	from := series.Never
	for _, indicator := range indicators {
		own := r.Report.Own[indicator]
		if !own.NeedsAll {
			return r.Provisional
		}
		from = min(from, own.ProvisionalFrom)
	}
	return func(date series.Date) bool { return date >= from }
}

// ProjectedFrom returns the first date on which an indicator is a projection, or
// series.Never.
func (r *Revision) ProjectedFrom(indicator string) series.Date {
	if r.Report != nil {
		if date, ok := r.Report.ProjectedFrom[indicator]; ok {
			return date
		}
	}
	return series.Never
}

// DropProjections makes the values of a row that are projections missing.
func (r *Revision) DropProjections(row Row) {
	for i := range row.Numbers {
		if row.Date >= r.ProjectedFrom(r.Indicators[i]) {
			row.Numbers[i] = math.NaN()
		}
	}
}

// Calendar gives the days that the dates of the rows stand for.
func (r *Revision) Calendar() series.Calendar {
	var calendar series.Calendar
	if r.Report != nil {
		calendar = r.Report.Calendar
	}
	calendar.Frequency = r.Frequency
	return calendar
}

// Archive holds what monitors have published. None of it ever changes.
type Archive interface {
	// RevisionAt returns what a monitor had last published at a moment, or nil.
	RevisionAt(ctx context.Context, key int32, moment time.Time) (*Revision, error)
	// RowsOf returns the rows of a revision within span, withheld ones too, with
	// count indicators from position start on.
	RowsOf(ctx context.Context, of *Revision, span series.Span, start, count int) ([]Row, error)
	// Document returns a named result as it stood in a revision, or nil.
	Document(ctx context.Context, of *Revision, name string) ([]byte, error)
}

// Published is what a monitor had published at some moment.
type Published struct {
	*Revision
	// Definition is the one that gave these results.
	Definition Definition
	Archive    Archive
	// Forms are those of the definition's kind.
	Forms []Form
	// Annex is set for a view.
	Annex Annex
}

// Rows returns the rows within span, withheld ones too.
func (p *Published) Rows(ctx context.Context, span series.Span) ([]Row, error) {
	return p.Archive.RowsOf(ctx, p.Revision, span, 0, len(p.Indicators))
}

// LastRow returns the newest served row up to a date that fits, with count indicators
// from position start on, or nil. It reads the whole history only if no recent row does.
func (p *Published) LastRow(ctx context.Context, upTo series.Date, start, count int, fits func(Row) bool) (*Row, error) {
	const recentPeriods = 16
	for _, from := range []series.Date{max(p.Frequency.Add(upTo, -recentPeriods), series.MinDate), series.MinDate} {
		list, err := p.Archive.RowsOf(ctx, p.Revision, series.Span{From: from, Through: upTo}, start, count)
		if err != nil {
			return nil, err
		}
		for _, row := range slices.Backward(list) {
			if !row.Withheld && fits(row) {
				return &row, nil
			}
		}
	}
	return nil, nil
}

// Document returns the bytes of a document, or nil.
func (p *Published) Document(ctx context.Context, name string) ([]byte, error) {
	return p.Archive.Document(ctx, p.Revision, name)
}

// At returns what the monitor had published at a moment, without its definition,
// or nil.
func (p *Published) At(ctx context.Context, moment time.Time) (*Published, error) {
	revision, err := p.Archive.RevisionAt(ctx, p.Monitor, moment)
	if revision == nil {
		return nil, err
	}
	return &Published{Revision: revision, Archive: p.Archive, Forms: p.Forms}, nil
}

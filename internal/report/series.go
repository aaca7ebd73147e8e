package report

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Series draws one series, with what its values were at first if any has been revised.
func (r *Reporter) Series(ctx context.Context, id string, request Request) (*figure.Figure, error) {
	info, history, err := r.series(ctx, id)
	if err != nil {
		return nil, err
	}
	c := seriesChart(info, history.At(r.cutoff), request.Span)
	if first, revised := history.FirstValues(r.cutoff, request.Span); revised {
		c.Lines = append(c.Lines, figure.Line{Label: "As first stored", Values: figure.Column(c.Dates, first.At), Colour: figure.Nth(1)})
	}
	c.AddZeroIfNear()
	drawn := &figure.Figure{
		Title: c.Lines[0].Label, Subtitle: "Series " + info.ID + ", " + string(c.Frequency),
		Source: "Source: sysrisk series " + info.ID + ".", Simulated: engine.MarkedSimulated(info.Title),
	}
	return drawn, r.finish(ctx, drawn.Add(figure.Part{Chart: c}), request)
}

func seriesChart(info *store.SeriesInfo, record *series.Record, span series.Span) *figure.Chart {
	label := engine.SeriesLabel(info)
	all := record.Projected().Between(span.From, span.Through)
	c := figure.Over(record.Calendar, all.Dates)
	c.History = true
	c.Unit = label.Units
	c.AddLine(label.Text, figure.Column(all.Dates, record.At))
	if projections := figure.Column(all.Dates, record.Projections.At); !projections.Empty() {
		c.Lines = append(c.Lines, figure.Line{Label: label.Text + " (projection)", Values: projections, Colour: figure.Nth(0), Shape: figure.Dots})
	}
	return c
}

func (r *Reporter) shading(ctx context.Context, id string) (*figure.Shading, error) {
	if id == "" {
		return nil, nil
	}
	info, history, err := r.series(ctx, id)
	if err != nil {
		return nil, err
	}
	values := history.At(r.cutoff).Projected().Series
	if slices.ContainsFunc(values.Values, func(v float64) bool { return v != 0 && v != 1 }) {
		return nil, fault.Invalidf("shade", "%q has values other than 0 and 1: name a series such as a recession indicator", info.ID)
	}
	return figure.ShadingOf(info.ID+" = 1", values), nil
}

// series returns one as it was described at the cutoff, with all its versions.
func (r *Reporter) series(ctx context.Context, id string) (*store.SeriesInfo, *series.History, error) {
	info, err := r.db.SeriesReceivedBy(ctx, id, r.cutoff.ReceivedBy)
	if err != nil {
		return nil, nil, err
	}
	history, err := r.db.History(ctx, info, series.AllDates)
	return info, history, err
}

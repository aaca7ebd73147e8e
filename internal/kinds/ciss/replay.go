package ciss

import (
	"context"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// ranksWithin returns the published days of a span, with only their ranks.
func ranksWithin(ctx context.Context, p *monitor.Published, span series.Span) ([]monitor.Row, error) {
	return p.Archive.RowsOf(ctx, p.Revision, span, firstRank, len(p.Definition.(*Definition).Components))
}

// replay steps H through the published ranks of a span. It gives the very matrices that
// the index used, in any revision, though none is stored. visit gets each day's row of
// ranks, and H after it.
func replay(ctx context.Context, p *monitor.Published, span series.Span, visit func(monitor.Row, *model.Covariance)) error {
	days, err := ranksWithin(ctx, p, span)
	if len(days) == 0 || err != nil {
		return err
	}
	h, err := covarianceBefore(ctx, p, days[0].Date)
	if err != nil {
		return err
	}
	for _, day := range days {
		h.Update(day.Numbers, p.Definition.(*Definition).CorrelationDecay)
		visit(day, &h)
	}
	return nil
}

// covarianceBefore reads back from a date only until the days before no longer matter.
func covarianceBefore(ctx context.Context, p *monitor.Published, date series.Date) (model.Covariance, error) {
	d := p.Definition.(*Definition)
	var ranks [][]float64
	reach := 7 * math.Ceil(model.Recall(d.CorrelationDecay)/float64(p.Calendar().TradingDays.Len()))
	for from := date; from > series.MinDate; {
		span := series.Span{From: from - series.Date(min(reach, float64(from-series.MinDate))), Through: from - 1}
		days, err := ranksWithin(ctx, p, span)
		if err != nil {
			return model.Covariance{}, err
		}
		from = span.From
		if len(days) == 0 {
			// This is the start, or a long gap that the calendar skips.
			reach *= 8
			continue
		}
		earlier := make([][]float64, len(days))
		for t, day := range days {
			earlier[t] = day.Numbers
		}
		ranks = slices.Concat(earlier, ranks)
		if from == series.MinDate {
			break
		}
		if h, ok := model.CovarianceAfter(ranks, len(d.Components), d.CorrelationDecay); ok {
			return h, nil
		}
		reach *= 2
	}
	h := model.NewCovariance(len(d.Components))
	for _, z := range ranks {
		h.Update(z, d.CorrelationDecay)
	}
	return h, nil
}

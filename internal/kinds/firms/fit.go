package firms

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/covar"
	"github.com/sysrisk/sysrisk/internal/models/garch"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/srisk"
	"github.com/sysrisk/sysrisk/internal/series"
)

const (
	fewestReturns = 252
	// longestStill is the most days for which a price that never moves is taken for a
	// market's. Vendors repeat the last price of a firm that has left.
	longestStill = 60
)

// quantiles are those at which CoVaR is fitted. The first is the default.
var quantiles = []float64{0.95, 0.99}

// fit is all the estimates from the data up to one day.
type fit struct {
	Market variance
	Firms  []firmFit
}

// variance is a GJR-GARCH, with the number of returns that it was fitted to.
type variance struct {
	garch.GJR
	Returns int
}

type firmFit struct {
	// Digest identifies the returns behind Variance and Correlation.
	Digest      uint64
	Variance    variance
	Correlation garch.DCC
	// Unfit says why it has neither, if so. Failed adds that it had enough data.
	Unfit  string
	Failed bool
	// Tail is nil if it has no CoVaR, and NoTail then says why.
	Tail   *tail
	NoTail string
}

// tail is a firm's CoVaR regressions.
type tail struct {
	// Models has one for each of the quantiles.
	Models []covar.Model
	Weeks  int
	// Last is the last of those weeks, and State what it was conditioned on.
	Last             series.Date
	State, MeanState []float64
}

func (f *fit) failed() (firms []int) {
	for i, own := range f.Firms {
		if own.Failed {
			firms = append(firms, i)
		}
	}
	return firms
}

// fitOn estimates everything on the data up to the day at a position. A firm whose
// returns are those of an earlier fit for that day keeps its estimates. Only the
// context's end is an error.
func (p *dataset) fitOn(ctx context.Context, t int, digests []uint64, earlier *fit) (*fit, error) {
	f := &fit{Firms: make([]firmFit, len(p.firms))}
	var marketErr error
	f.Market, marketErr = fitVariance(ctx, p.market.forFit[:t+1])
	market := srisk.Filter(f.Market.GJR, p.market.forFit[:t+1])
	return f, parallel.Each(ctx, len(p.firms), nil, func(i int) error {
		var own firmFit
		switch {
		case earlier != nil && earlier.Firms[i].Digest == digests[i]:
			own = earlier.Firms[i]
		case marketErr != nil:
			own = firmFit{Unfit: fmt.Sprintf("the market can't be fitted, as %v", marketErr), Failed: true}
		default:
			own = fitFirm(ctx, p.firms[i].forFit[:t+1], market)
		}
		own.Digest = digests[i]
		own.Tail, own.NoTail = p.fitTail(i, p.weeks.upTo(t))
		f.Firms[i] = own
		return nil
	})
}

func fitVariance(ctx context.Context, returns []float64) (variance, error) {
	returns = sample.Observed(returns)
	model, err := garch.FitGJR(ctx, returns)
	return variance{GJR: model, Returns: len(returns)}, err
}

func fitFirm(ctx context.Context, returns []float64, market srisk.Path) firmFit {
	known := sample.Observed(returns)
	switch {
	case len(known) < fewestReturns:
		return firmFit{Unfit: fmt.Sprintf("it has %d daily returns, and a fit needs %d", len(known), fewestReturns)}
	case !slices.ContainsFunc(returns[len(returns)-fewestReturns:], func(r float64) bool { return !math.IsNaN(r) }):
		return firmFit{Unfit: "it has had no return for a year"}
	case !slices.ContainsFunc(known[len(known)-longestStill:], func(r float64) bool { return r != 0 }):
		return firmFit{Unfit: fmt.Sprintf("its price has not changed for %d days or more", longestStill), Failed: true}
	}
	v, err := fitVariance(ctx, known)
	if err != nil {
		return firmFit{Unfit: fmt.Sprintf("for its volatility, %v", err), Failed: true}
	}
	correlation, err := srisk.FitCorrelation(ctx, srisk.Filter(v.GJR, returns), market)
	if err != nil {
		return firmFit{Unfit: fmt.Sprintf("for its correlation, %v", err), Failed: true}
	}
	return firmFit{Variance: v, Correlation: correlation}
}

// fitTail returns a firm's regressions on the first weeks, or why it has none.
func (p *dataset) fitTail(firm, count int) (_ *tail, reason string) {
	if len(p.firms) == 1 {
		return nil, "a system needs two firms or more"
	}
	cut := func(c sample.Column) sample.Column { return c.Slice(0, count) }
	state := sample.Map(p.weeks.stateForFit, cut)
	models, used, err := covar.Fit(cut(p.weeks.losses[firm]), cut(p.weeks.system), state, quantiles)
	if short, ok := errors.AsType[*sample.TooFewRowsError](err); ok {
		return nil, fmt.Sprintf("a fit needs %d weeks with the firm's return and every state variable", short.Need)
	}
	if err != nil {
		return nil, err.Error()
	}
	last := used[len(used)-1]
	t := &tail{Models: models, Weeks: len(used), Last: series.Weekly.Start(p.days[p.weeks.ends[last]]), State: sample.Row(state, last)}
	for _, c := range state {
		t.MeanState = append(t.MeanState, stat.Mean(c.Take(used).Values, nil))
	}
	return t, ""
}

// at returns the model of one of the quantiles.
func (t *tail) at(quantile float64) covar.Model { return t.Models[slices.Index(quantiles, quantile)] }

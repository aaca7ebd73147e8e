package firms

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/srisk"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// The ways to find a firm's loss in the crisis.
const (
	closedForm = "closed_form"
	simulated  = "simulated"
)

// ranking is the firms that have a beta on one day, with the largest shortfall first.
type ranking struct {
	rankingFacts
	firms []rankedFirm
}

type rankedFirm struct {
	Firm string `json:"firm"`
	measures
	StdError         float64 `json:"lrmes_std_error" doc:"That of a simulated lrmes."`
	CrashProbability float64 `json:"crisis_probability" doc:"The share of the simulated paths that have the crisis."`
}

type rankingFacts struct {
	Date         series.Date `json:"date" format:"date"`
	Total        float64     `json:"srisk" doc:"The total. It is null if a simulation finds no crisis for some firm."`
	Method       string      `json:"lrmes" enum:"closed_form,simulated"`
	MarketFall   float64     `json:"market_fall"`
	Days         int         `json:"days" doc:"The market days that the fall takes."`
	CapitalRatio float64     `json:"capital_ratio" doc:"Firms that have their own keep it, unless the request gives one."`
	fitFacts
	Provisional bool      `json:"provisional"`
	LeftOut     []absence `json:"left_out" doc:"The firms that have no SRISK on that day."`
}

type absence struct {
	Firm   string `json:"firm"`
	Reason string `json:"reason"`
}

// whatIf is a crisis, and the capital to be held through it.
type whatIf struct {
	method string
	// Simulation has the fall and its days in closed form too.
	srisk.Simulation
	// capitalRatio is 0 if each firm keeps that of the definition.
	capitalRatio float64
}

// sixMonths is in market days.
const sixMonths = 126

func (d *Definition) whatIfOf(q monitor.Query) (w whatIf, err error) {
	if w.method, err = q.Choice("lrmes", closedForm, simulated); err != nil {
		return w, err
	}
	w.Simulation = srisk.Simulation{Fall: d.MarketFall, Days: sixMonths}
	if w.method == simulated {
		if w.Simulation, err = d.simulationOf(q); err != nil {
			return w, err
		}
	}
	for _, param := range simulationParams {
		if w.method != simulated && q.Get(param.Name) != "" {
			return w, fault.Invalidf(param.Name, "only a simulation takes it: add lrmes=simulated, or leave it out")
		}
	}
	if w.Fall, err = shareOf(q, "market_fall", w.Fall); err != nil {
		return w, err
	}
	w.capitalRatio, err = shareOf(q, "capital_ratio", 0)
	return w, err
}

func shareOf(q monitor.Query, name string, fallback float64) (float64, error) {
	share, err := q.Number(name, fallback)
	if err == nil && q.Get(name) != "" && (share <= 0 || share >= 1) {
		err = fault.Invalidf(name, "%g is not a share above 0 and below 1: write 10%% as 0.1", share)
	}
	return share, err
}

func rank(ctx context.Context, p *monitor.Published, q monitor.Query) (*ranking, error) {
	d := p.Definition.(*Definition)
	w, whatIfErr := d.whatIfOf(q)
	day, dayErr := q.Date("date", p.LastDate)
	if err := cmp.Or(whatIfErr, dayErr); err != nil {
		return nil, err
	}
	row, err := p.RowUpTo(ctx, systemIndicators[firmCount], "date", day)
	if err != nil {
		return nil, err
	}
	f, fitted, err := fitInForce(ctx, p, row.Date)
	if err != nil {
		return nil, err
	}
	losses, err := d.losses(ctx, p, row, f, w)
	if err != nil {
		return nil, err
	}
	r := &ranking{rankingFacts: rankingFacts{
		Date: row.Date, Method: w.method, MarketFall: w.Fall, Days: w.Days, CapitalRatio: cmp.Or(w.capitalRatio, d.CapitalRatio),
		fitFacts: fitFacts{fitted}, Provisional: p.Provisional(row.Date),
	}}
	ratio := func(firm int) float64 { return cmp.Or(w.capitalRatio, d.capitalRatio(firm)) }
	for i, firm := range d.Firms {
		own := d.block(row, i)
		own[ownLRMES] = losses[i].LRMES
		own[ownSRISK] = own.position().SRISK(ratio(i))
		reason := d.absence(row, i, f.Firms[i])
		if reason == "" {
			r.Total += own[ownSRISK]
		}
		if reason == "" && math.IsNaN(own[ownLRMES]) {
			reason = "no simulated path has the crisis: ask for more paths or days, or a smaller fall"
		}
		if reason != "" {
			r.LeftOut = append(r.LeftOut, absence{firm.Name, reason})
		}
	}
	if len(r.LeftOut) == len(d.Firms) {
		r.Total = math.NaN()
	}
	for i, firm := range d.Firms {
		if own := d.block(row, i); !math.IsNaN(own[ownBeta]) {
			r.firms = append(r.firms, rankedFirm{firm.Name, measuresOf(own, ratio(i), r.Total), losses[i].StdError, float64(losses[i].Crashes) / float64(w.Paths)})
		}
	}
	slices.SortStableFunc(r.firms, func(a, b rankedFirm) int { return cmp.Compare(b.Shortfall, a.Shortfall) })
	return r, nil
}

// losses returns each firm's in the crisis.
func (d *Definition) losses(ctx context.Context, p *monitor.Published, row monitor.Row, f *fit, w whatIf) ([]srisk.Simulated, error) {
	if w.method == simulated {
		return d.simulate(ctx, p, row, f, w.Simulation)
	}
	losses := make([]srisk.Simulated, len(d.Firms))
	for i := range losses {
		losses[i] = srisk.Simulated{LRMES: srisk.LRMES(d.block(row, i)[ownBeta], w.Fall), StdError: math.NaN()}
	}
	return losses, nil
}

func serveFirms(ctx context.Context, p *monitor.Published, q monitor.Query) (*rows.Table, error) {
	r, err := rank(ctx, p, q)
	if err != nil {
		return nil, err
	}
	return monitor.TableOf(r.firms, r.rankingFacts, nil)
}

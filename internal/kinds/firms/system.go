package firms

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/absorption"
	"github.com/sysrisk/sysrisk/internal/models/connectedness"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/series"
)

var (
	spillovers        = connectedness.Spec{Lags: 2, Horizon: 10}
	absorptionWeights = absorption.Decaying(absorption.Window, absorption.HalfLife)
)

const spilloverWindow = 252

// addSystem fills in the measures that take all the firms together.
func (u *update) addSystem(ctx context.Context) error {
	for start := u.first; start < len(u.days); {
		members := u.members(start, spilloverWindow)
		end := start + 1
		for end < len(u.days) && slices.Equal(u.members(end, spilloverWindow), members) {
			end++
		}
		if err := u.addConnectedness(ctx, members, start, end); err != nil {
			return err
		}
		start = end
	}
	return u.addAbsorption(ctx)
}

// members returns the positions of the firms that have a window up to a day.
func (p *dataset) members(t, days int) (firms []int) {
	for i := range p.firms {
		if p.firms[i].window(t, days) != nil {
			firms = append(firms, i)
		}
	}
	return firms
}

// addConnectedness fills in some days that have the same members.
func (u *update) addConnectedness(ctx context.Context, members []int, start, end int) error {
	var ends []int
	for t := start; t < end; t++ {
		u.row(t).Numbers[connectedFirms] = float64(len(members))
		ends = append(ends, t)
	}
	newest := end == len(u.days)
	if newest && spilloverWindow < spillovers.SoundPeriods(len(members)) {
		const text = "with %d firms, connectedness fits %d coefficients to %d days, so much of it is noise, which always raises it: read its changes, or give groups of up to 24 firms monitors of their own"
		u.run.Warnf(text, len(members), spillovers.Coefficients(len(members)), spilloverWindow)
	}
	if len(members) < 2 || spillovers.FewestPeriods(len(members)) > spilloverWindow {
		return nil
	}
	variables := make([]sample.Column, len(members))
	for j, i := range members {
		variables[j] = sample.Column{Name: u.firms[i].name, Values: u.firms[i].all[:end]}
	}
	windows, err := connectedness.Rolling(ctx, variables, spillovers, spilloverWindow, ends)
	if err != nil {
		return err
	}
	for k, window := range windows {
		row := u.row(ends[k])
		row.Numbers[totalConnectedness] = window.Total
		for j, i := range members {
			u.block(*row, i)[ownNet] = window.Net(j)
		}
	}
	if failure := windows[len(windows)-1].Err; newest && failure != nil {
		u.run.Warnf("connectedness is missing, as among the firms' returns of the last year %v: check that firm's prices", failure)
	}
	return nil
}

func (u *update) addAbsorption(ctx context.Context) error {
	ratios := sample.Missing(len(u.days))
	// A shift needs the ratios of the year before.
	start := max(u.first-absorption.Year, 0)
	if u.resumed {
		previous := u.run.Previous
		published, err := previous.Archive.RowsOf(ctx, previous.Revision, series.Span{From: u.days[start], Through: u.days[u.first-1]}, absorptionRatio, 1)
		if err != nil {
			return err
		}
		for _, row := range published {
			ratios[u.position(row.Date)] = row.Numbers[0]
		}
		start = u.first
	}
	err := parallel.Each(ctx, len(u.days)-start, nil, func(k int) error {
		t := start + k
		var windows [][]float64
		for _, i := range u.members(t, absorption.Window) {
			windows = append(windows, u.firms[i].window(t, absorption.Window))
		}
		ratios[t] = absorptionWeights.Ratio(windows)
		if t >= u.first {
			u.row(t).Numbers[absorptionFirms] = float64(len(windows))
		}
		return nil
	})
	for t := u.first; t < len(u.days); t++ {
		u.row(t).Numbers[absorptionRatio] = ratios[t]
		u.row(t).Numbers[absorptionShift] = absorption.Shift(ratios[:t+1])
	}
	return err
}

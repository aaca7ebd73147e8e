package firms

import (
	"context"
	"math"

	"github.com/sysrisk/sysrisk/internal/models/srisk"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// The groups of a change in SRISK.
const (
	byDebt       = "debt"
	byEquity     = "equity"
	byRisk       = "risk"
	byMembership = "entries and exits"
)

// Explained implements monitor.Explainer.
func (d *Definition) Explained() []string {
	names := []string{systemIndicators[totalSRISK]}
	for _, f := range d.Firms {
		names = append(names, f.indicator(ownSRISK))
	}
	return names
}

// Moves implements monitor.Explainer. A firm's SRISK has three parts, and the total has
// those of each firm that has a shortfall on either day.
func (d *Definition) Moves(_ context.Context, _ *monitor.Published, indicator string, from, to monitor.Row) ([]monitor.Move, error) {
	var all []monitor.Move
	for i, f := range d.Firms {
		before, after := d.block(from, i), d.block(to, i)
		moves := movesOf(before, after, d.capitalRatio(i))
		if indicator == f.indicator(ownSRISK) {
			return moves, nil
		}
		if before[ownSRISK] > 0 || after[ownSRISK] > 0 {
			for _, move := range moves {
				move.Part = f.Name + ": " + move.Part
				all = append(all, move)
			}
		}
	}
	return all, nil
}

func movesOf(before, after *block, capitalRatio float64) []monitor.Move {
	switch {
	case math.IsNaN(before[ownSRISK]):
		return []monitor.Move{{Part: "entry", Group: byMembership, Change: after[ownSRISK]}}
	case math.IsNaN(after[ownSRISK]):
		return []monitor.Move{{Part: "exit", Group: byMembership, Change: -before[ownSRISK]}}
	}
	causes := srisk.Attribute(before.position(), after.position(), capitalRatio)
	return []monitor.Move{
		{Part: byDebt, Group: byDebt, Change: causes.Debt},
		{Part: byEquity, Group: byEquity, Change: causes.Equity},
		{Part: byRisk, Group: byRisk, Change: causes.Risk},
	}
}

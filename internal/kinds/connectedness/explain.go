package connectedness

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Explained implements monitor.Explainer: the total, and each net position.
func (d *Definition) Explained() []string { return d.Layout().Indicators[:d.position(to, 0)] }

// Moves implements monitor.Explainer. The total is the mean of what the inputs send.
func (d *Definition) Moves(_ context.Context, _ *monitor.Published, indicator string, before, after monitor.Row) ([]monitor.Move, error) {
	move := func(part string, group, input int, weight float64) monitor.Move {
		at := d.position(group, input)
		return monitor.Move{Part: part, Group: part, Change: weight * (after.Numbers[at] - before.Numbers[at])}
	}
	if indicator != total {
		input := slices.Index(d.Explained(), indicator) - d.position(net, 0)
		return []monitor.Move{move("sent", to, input, 1), move("received", from, input, -1)}, nil
	}
	moves := make([]monitor.Move, len(d.Inputs))
	for i, in := range d.Inputs {
		moves[i] = move(in.Label(), to, i, 1/float64(len(d.Inputs)))
	}
	return moves, nil
}

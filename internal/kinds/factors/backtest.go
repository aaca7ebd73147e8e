package factors

import (
	"context"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// mostBackcasts bounds the periods before an origin's own that it keeps. An input
// that has stopped would have ever more.
const mostBackcasts = 2

// backtested returns the names of the inputs that a backtest scores: those of
// nowcasts, or else the named ones that have a link.
func (d *Definition) backtested() (names []string) {
	if len(d.Nowcasts) > 0 {
		return d.Nowcasts
	}
	for _, in := range d.Inputs {
		if in.Link != "" && in.Match == "" {
			names = append(names, in.Label())
		}
	}
	return names
}

// inputNamed returns the input that has a name, or the pattern's series that would.
func (d *Definition) inputNamed(name string) (Input, bool) {
	at := indexOf(monitor.InputNames(d.Reads()), name)
	if at < 0 {
		at = slices.IndexFunc(d.Inputs, func(in Input) bool { return in.Match != "" && matching([]string{name}, in.Match)[0] == name })
	}
	if at < 0 {
		return Input{}, false
	}
	in := d.Inputs[at]
	in.Name = name
	if in.Match != "" {
		in.Match = ""
		in.Series = name
	}
	return in, true
}

// Targets implements monitor.Backtester.
func (d *Definition) Targets() (targets []monitor.Input) {
	for _, name := range d.backtested() {
		if in, found := d.inputNamed(name); found {
			targets = append(targets, in.Input)
		}
	}
	return targets
}

func (d *Definition) checkBacktest() error {
	if d.Backtest == nil {
		return nil
	}
	if len(d.backtested()) == 0 {
		return fault.Invalidf("backtest", "there is nothing to score: list some inputs in nowcasts")
	}
	for _, name := range d.backtested() {
		if in, _ := d.inputNamed(name); in.Detrend != "" {
			return fault.Invalidf("backtest", "%q is detrended, and a cycle has no release to be scored against: use a transform for it instead, or real_time in place of backtest", name)
		}
	}
	return nil
}

// forecast outputs what the view nowcast says of the periods after each target's last value.
func (u *update) forecast(ctx context.Context, params *dfm.Params) error {
	for _, name := range u.backtested() {
		i := indexOf(u.dataset.names(), name)
		nowcasts, err := u.dataset.nowcasts(ctx, params, i, min(defaultHorizon, mostAhead(params, i)))
		if err != nil {
			return err
		}
		c := u.columns[i]
		target := trackrecord.NewTarget(name, c)
		present := c.Frequency.Period(c.Calendar.Holding(series.DateOf(u.run.Cutoff.Moment().UTC())))
		for _, n := range nowcasts {
			if horizon := c.Frequency.Period(n.Date) - present; n.Date > c.Last() && horizon >= -mostBackcasts {
				f := target.Forecast(n.Date, horizon, 1, monitor.Prediction{Value: n.Value, StdError: n.StdError})
				u.run.Output.Forecasts = append(u.run.Output.Forecasts, f)
			}
		}
	}
	return nil
}

package monitor

import (
	"cmp"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Schedule declares the past days at whose ends a monitor is replayed.
type Schedule struct {
	From    *series.Date     `json:"from,omitempty" format:"date" doc:"No origin is earlier. The default is the start of the sample."`
	Through *series.Date     `json:"through,omitempty" format:"date" doc:"No origin is later. Without it, origins are added as time passes."`
	Every   series.Frequency `json:"every,omitempty" enum:"daily,weekly,monthly,quarterly,semiannual,annual" doc:"The last day of each such period is an origin. The default is the monitor's frequency, and at least monthly."`
}

func (s *Schedule) check(field string) error {
	if s == nil {
		return nil
	}
	return CheckSpan(field+".through", SpanOf(s.From, s.Through))
}

// Within returns the schedule's origins among the days that a monitor of some
// frequency can be replayed on. A from of its own may lie before those.
func (s *Schedule) Within(days series.Span, frequency series.Frequency) Days {
	if s.From != nil {
		days.From = *s.From
	}
	if s.Through != nil {
		days.Through = min(days.Through, *s.Through)
	}
	if frequency.Finer(series.Monthly) {
		frequency = series.Monthly
	}
	every := cmp.Or(s.Every, frequency)
	return Days{Every: every, First: every.End(days.From), Last: every.Start(days.Through+1) - 1}
}

// Days are the last days of some consecutive periods. The zero value has none.
type Days struct {
	Every       series.Frequency
	First, Last series.Date
}

// Len returns their number.
func (d Days) Len() int {
	if d.Every == "" {
		return 0
	}
	return max(d.Every.Period(d.Last)-d.Every.Period(d.First)+1, 0)
}

// At returns the day at a position, which may lie beyond the last.
func (d Days) At(i int) series.Date { return d.Every.Add(d.First, i+1) - 1 }

// Holds reports whether a day is one of them.
func (d Days) Holds(day series.Date) bool {
	return d.Every != "" && d.First <= day && day <= d.Last && d.Every.End(day) == day
}

// The outcomes that forecasts can be scored against.
const (
	LatestRelease = "latest"
	FirstRelease  = "first"
)

// Backtest declares the origins whose forecasts are kept and scored.
type Backtest struct {
	Schedule
	Outcome string `json:"outcome,omitempty" enum:"first,latest" doc:"The release that forecasts are compared with. The default is latest."`
}

// Backtester is a definition whose forecasts can be scored. In a run that is
// Forecasting, its Update sets the Forecasts of the output.
type Backtester interface {
	// Replayed returns the backtest that the engine is to replay, or nil.
	Replayed() *Backtest
	// Targets returns the inputs that are forecast, none of them a pattern.
	Targets() []Input
}

// BackLooker is a definition whose Update may call [Data.At]. If it does, it is run
// after a backdated vintage anywhere in its chain.
type BackLooker interface {
	LooksBack() bool
}

// Backtesting is the part of a definition that a kind embeds to have a backtest on
// the engine's replay. No live result depends on it.
type Backtesting struct {
	Backtest *Backtest `json:"backtest,omitempty" doc:"Scores the forecasts that the monitor would have made."`
}

// Replayed implements Backtester.
func (b *Backtesting) Replayed() *Backtest { return b.Backtest }

func (b *Backtesting) forgetBacktest() { b.Backtest = nil }

// BacktestOf returns the backtest that the engine replays for a definition, or nil.
func BacktestOf(d Definition) *Backtest {
	if b, ok := d.(Backtester); ok {
		return b.Replayed()
	}
	return nil
}

// ForgetReplays removes from a definition what only says when it is replayed.
func ForgetReplays(d Definition) {
	d.Shared().RealTime = nil
	if b, ok := d.(interface{ forgetBacktest() }); ok {
		b.forgetBacktest()
	}
}

func checkSchedules(d Definition) error {
	if b := BacktestOf(d); b != nil {
		if err := b.check("backtest"); err != nil {
			return err
		}
	}
	return d.Shared().RealTime.check("real_time")
}

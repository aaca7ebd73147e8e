package growth

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/backtest"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
)

// vintages gives each origin of a backtest the data of a monitor that is frozen
// at the end of its period, and notes where today's values had to stand in.
type vintages struct {
	data   monitor.Data
	latest dataset
	delay  int
	// edition is zero if no origin has a vintage.
	edition uint64
	// keys are the replay's, by origin. unchanged names the data of the finished
	// origins whose keys are as they were.
	keys      map[int]uint64
	unchanged map[int]string

	mu      sync.Mutex // guards the rest
	used    map[int]string
	targets map[int]panel.Column
	// err is the store's, which unlike a model's refusal must fail the update.
	err error
}

func (u *update) vintages(ctx context.Context, latest dataset, lastOrigin int) (v *vintages, err error) {
	v = &vintages{data: u.run.Data, latest: latest, delay: u.TargetDelay, used: map[int]string{}, targets: map[int]panel.Column{}}
	if u.Backtest != nil && valueOr(u.Backtest.Vintages, true) {
		v.edition, err = panel.Edition(ctx, v.at(lastOrigin), latest.inputs.all())
	}
	return v, err
}

func (v *vintages) moment(origin int) time.Time { return v.latest.end(origin).End() }

func (v *vintages) at(origin int) monitor.Data { return v.data.At(v.moment(origin)) }

// job describes work on the origins up to the last. Its sample has the excluded
// values too, since forecasts start from them and are scored on them.
func (v *vintages) job(rule monitor.Refit, whole dataset, lastOrigin int) monitor.Job {
	job := monitor.Job{Rule: rule, Sample: panel.Sample(whole.columns), Also: strconv.FormatUint(v.edition, 10)}
	// These are today's values that an origin can see beyond those of whole periods.
	inputs := v.latest.inputs.all()
	for i, c := range v.latest.columns {
		if in := inputs[c.Input]; v.edition != 0 && in.KnownAfterDays != nil {
			job.Sample[i].Series = job.Sample[i].Merge(v.latest.through(c, lastOrigin+in.Lag).Series)
		}
	}
	return job
}

func (v *vintages) source() backtest.Source {
	if v.edition == 0 {
		return nil
	}
	return v.known
}

func (v *vintages) known(ctx context.Context, origin int) (backtest.Known, error) {
	data := v.at(origin)
	needed := v.latest.inputs
	usedBefore, isUnchanged := v.unchanged[origin]
	if isUnchanged {
		// The correction and the simple benchmarks still read the target.
		needed = inputs{frequency: needed.frequency, target: needed.target}
	}
	then, err := needed.read(ctx, data)
	v.mu.Lock()
	defer v.mu.Unlock()
	if _, waiting := errors.AsType[*monitor.WaitingError](err); waiting || fault.Is(err, fault.Invalid) {
		return backtest.Known{Refusal: err}, nil
	}
	if err != nil {
		v.err = err
		return backtest.Known{}, err
	}
	hasHindsight := false
	then = then.each(func(c panel.Column) panel.Column {
		switch {
		case !c.Hindsight:
			return c
		case c.Input == 0:
			c = v.latest.through(c, origin-v.delay)
		default:
			c = v.latest.through(c, origin)
		}
		hasHindsight = true
		return c.Whole()
	})
	v.used[origin] = cmp.Or(usedBefore, monitor.DataUsed(data.Past.Uses()))
	v.targets[origin] = then.target()

	then.First = min(then.First, v.latest.First)
	lead := then.position(v.latest.First)
	periods := then.periods()
	key := v.keys[origin]
	if hasHindsight {
		periods = max(periods, lead+origin+1)
		key = 0
	}
	return backtest.Known{Data: then.forForecast().dataOver(periods), ForFit: then.forFit().dataOver(periods), Lead: lead, Key: key}, nil
}

// usedAt names the data of one origin, and of several their common kind.
func (v *vintages) usedAt(origins ...int) string {
	kinds := make([]string, len(origins))
	for i, origin := range origins {
		kinds[i] = cmp.Or(v.used[origin], string(monitor.ByHindsight))
	}
	return monitor.CommonData(kinds)
}

// targetAt returns the target as an origin knew it.
func (v *vintages) targetAt(origin int) panel.Column {
	if target, found := v.targets[origin]; found {
		return target
	}
	return v.latest.through(v.latest.target(), origin-v.delay)
}

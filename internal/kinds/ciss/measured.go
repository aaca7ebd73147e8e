package ciss

import (
	"context"
	"crypto/rand"
	"math"
	"slices"

	model "github.com/sysrisk/sysrisk/internal/models/ciss"
	"github.com/sysrisk/sysrisk/internal/models/stress"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Measured is the components up to some day, with all that it takes to go on. It is
// kept in memory only. The saved state has just its mark, which tells any server
// whether what it has in memory still holds.
type Measured struct {
	stamp string
	dates []series.Date
	plain track
	// screened is made without the excluded quotes, since later measures and ranks
	// remember a quote. It is nil if the definition excludes nothing.
	screened *track
}

// track is one pass of the model over the quotes.
type track struct {
	state     *model.State
	histories []model.History
	panel     stress.Panel
}

// mark stands for the inputs before a day. Its stamp lasts while they stay as they are.
type mark struct {
	Day            int
	Stamp, Reading string
}

// markLag keeps the mark behind the days that late quotes and corrections change.
const markLag = 32

// Bytes implements monitor.Memo.
func (d *Measured) Bytes() int {
	// A value is held raw, as a rank, and in its history.
	bytes := 3 * 8 * len(d.dates) * len(d.plain.panel)
	if d.screened != nil {
		return 2 * bytes
	}
	return bytes
}

func (d *Definition) unmeasured(m *model.Model, inputs *market) *Measured {
	start := func() (t track) {
		t.state, t.histories = m.Start(inputs.firstDay)
		for i, c := range d.Components {
			t.panel = append(t.panel, stress.Component{Name: c.name(), Weight: m.Components[i].Weight})
		}
		return t
	}
	measured := &Measured{plain: start()}
	if len(inputs.legs[0].ExcludedSpans()) > 0 {
		measured.screened = new(start())
	}
	return measured
}

// through returns the components up to a later day, and leaves these as they are.
func (d *Measured) through(m *model.Model, inputs *market, end int) *Measured {
	first := d.plain.state.Day
	if first == end {
		return d
	}
	later := &Measured{dates: slices.Clip(d.dates)}
	excluded := make([]bool, end-first)
	for t := range excluded {
		date := inputs.Date(first + t)
		later.dates = append(later.dates, date)
		excluded[t] = inputs.legs[0].Excluded(date)
	}
	quotes := inputs.quotes(len(m.Components), first, end)
	later.plain = d.plain.after(m, quotes)
	if d.screened != nil {
		for i := range quotes {
			quotes[i].Excluded = excluded
		}
		later.screened = new(d.screened.after(m, quotes))
	}
	return later
}

// after returns the track with the days of some quotes added.
func (t *track) after(m *model.Model, quotes []model.Quotes) track {
	later := track{state: t.state.Clone(), panel: slices.Clone(t.panel)}
	for i := range t.histories {
		later.histories = append(later.histories, t.histories[i].Fork())
	}
	raw, ranks := m.Factors(later.state, later.histories, quotes)
	for i, c := range t.panel {
		for day, excluded := range quotes[i].Excluded {
			// A volatility would be carried into the day.
			if excluded {
				raw[i][day] = math.NaN()
				ranks[i][day] = math.NaN()
			}
		}
		later.panel[i].Raw = slices.Concat(c.Raw, raw[i])
		later.panel[i].Ranks = slices.Concat(c.Ranks, ranks[i])
	}
	return later
}

// validMark returns the saved mark, unless the inputs before it have changed.
func (m *market) validMark(ctx context.Context, run *monitor.Run) (*mark, error) {
	day := m.firstAffected(run.From)
	if run.Previous == nil || day <= m.firstDay {
		return nil, nil
	}
	saved, err := markPart.Last(ctx, run, series.MaxDate)
	if saved == nil || saved.Day > day || saved.Reading != m.reading(saved.Day) {
		return nil, err
	}
	return saved, nil
}

// nextMark moves a valid mark on every sealEvery days, or makes a first one. It
// returns nil while the model can't resume.
func (m *market) nextMark(of *model.Model, last *mark) *mark {
	day := m.firstDay + (m.end-m.firstDay-markLag)/sealEvery*sealEvery
	switch {
	case last != nil && last.Day >= day:
		return last
	case day <= m.firstDay || day < of.RecursionStart:
		return nil
	}
	return &mark{Day: day, Stamp: rand.Text(), Reading: m.reading(day)}
}

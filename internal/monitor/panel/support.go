package panel

import (
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Support is the columns that a monitor's rows rest on.
type Support struct {
	Columns []Column
	// Own has the indicators that rest on only some of those columns.
	Own map[string][]Column
	// Derived says more of those of them that are computed by formulas.
	Derived map[string]Derived
}

// Result returns the result of an update whose rows replace all from a date on.
// It works out which rows are provisional and how the inputs stand, and warns of
// the inputs that have fallen behind, and of gaps that hold the rows back.
func (s Support) Result(data monitor.Data, from series.Date, rows []monitor.Row) *monitor.Result {
	b := builder{
		Data:      data,
		present:   presentOf(s.Columns),
		calendar:  s.calendar(data),
		result:    &monitor.Result{From: from, Rows: rows, ProvisionalFrom: series.Never},
		positions: map[*leg]int{},
		same:      map[sameInput]int{},
	}
	b.result.Support.Calendar = b.calendar
	for _, c := range s.Columns {
		for _, l := range c.legs {
			b.add(c, l)
		}
	}
	slices.Sort(b.result.Support.Open)
	b.result.Support.Open = slices.Compact(b.result.Support.Open)
	for indicator, columns := range s.Own {
		b.addOwn(indicator, columns)
	}
	for indicator, derived := range s.Derived {
		b.addDerived(indicator, derived)
	}
	b.warnOfLaggards()
	b.warnOfFirms()
	b.warnOfGaps("the results end", b.newestRow(func(monitor.Row) bool { return true }), s.Columns)
	for i, indicator := range data.Definition.Layout().Indicators {
		hasValue := func(row monitor.Row) bool { return !math.IsNaN(row.Numbers[i]) }
		if columns, ok := s.Own[indicator]; ok {
			b.warnOfGaps(fmt.Sprintf("%q ends", indicator), b.newestRow(hasValue), columns)
		}
	}
	return b.result
}

// calendar returns that of the rows, with a warning for each fiscal period that is
// taken for another.
func (s Support) calendar(data monitor.Data) series.Calendar {
	calendar := CalendarOf(data.Definition.Layout().Frequency, s.Columns)
	for _, c := range s.Columns {
		taken := c.Calendar
		if c.Frequency == calendar.Frequency {
			taken = calendar
		}
		for _, l := range c.legs {
			if own := l.record.Calendar; own.FiscalShift() != 0 && (own.Frequency != c.Frequency || own.FiscalShift() != taken.FiscalShift()) {
				data.Warnf("%s has %s, each of which counts in the calendar period that holds its date: to match them by their months, interpolate it to months first", l.source, own.Describe())
			}
		}
	}
	return calendar
}

// builder fills in a result.
type builder struct {
	monitor.Data
	present  present
	calendar series.Calendar
	result   *monitor.Result
	// positions has each leg's place among the inputs of the result. Legs that
	// read one source to the same effect share one.
	positions map[*leg]int
	same      map[sameInput]int
	// behind describes the inputs that have fallen behind the others.
	behind []string
	// gapped are the sources whose gaps have been named.
	gapped []monitor.Source
	// firmsBehind describes the firms that have, and are not yet gone.
	firmsBehind []string
}

type sameInput struct {
	monitor.Source
	reach     series.Date
	allowance ages
	essential bool
	replaced  bool
	overhang  monitor.Overhang
}

// row returns the date of the first row on which a period of a column bears.
func (b *builder) row(c Column, date series.Date) series.Date {
	if date == series.Never || c.bearing.aside {
		return series.Never
	}
	frequency := b.calendar.Frequency
	switch {
	case c.Frequency.Finer(frequency):
		date = c.Calendar.Within(date, frequency)
	case c.Frequency != frequency:
		parts := MixedGrid{Grid: Grid{Frequency: frequency}, Calendar: b.calendar}.Period(c.Calendar, date)
		date = frequency.Date(parts.First)
		if c.bearing.atEnd {
			date = frequency.Date(parts.Last)
		}
	}
	return frequency.Add(date, c.bearing.delay)
}

func (b *builder) add(c Column, l *leg) {
	standing := b.present.standing(l)
	awaited := b.row(c, l.awaited)
	switch {
	case c.bearing.watched:
		b.result.ProvisionalFrom = min(b.result.ProvisionalFrom, b.row(c, c.bearing.awaited))
	case standing < monitor.Stopped && !l.allowance.events:
		b.result.ProvisionalFrom = min(b.result.ProvisionalFrom, awaited)
	case l.reach != series.Never && l.reach >= l.awaited && awaited != series.Never:
		b.result.Support.Open = append(b.result.Support.Open, awaited)
	}

	state := monitor.InputState{Source: l.source, Last: lastOrNever(l.record.Series), Reach: b.row(c, l.reach), Events: l.allowance.events}
	if through := b.Definition.Shared().Through; through != nil && state.Reach != series.Never {
		state.Reach = min(state.Reach, b.calendar.Frequency.Start(*through))
	}
	state.Essential = c.bearing.essential
	state.Overhang = b.overhang(c, l)
	same := sameInput{l.source, state.Reach, l.allowance.ages, state.Essential, l.allowance.replaced, state.Overhang}
	if position, ok := b.same[same]; ok {
		b.positions[l] = position
		return
	}
	b.same[same] = len(b.result.Support.Inputs)
	b.positions[l] = len(b.result.Support.Inputs)
	state.Timeline = l.timeline()
	if l.upstream != nil {
		state.Blocked = l.upstream.Blocked
		// A monitor's own inputs say whether it is late, whatever its dates look like.
		state.Events = state.Events && l.upstream.Support == nil
	}
	b.result.Support.Inputs = append(b.result.Support.Inputs, state)

	var dropouts []monitor.Dropout
	if !c.bearing.aside {
		dropouts = l.dropouts(standing != monitor.Current)
	}
	for i, dropout := range dropouts {
		dropouts[i].Span = c.laggedSpan(dropout.Span)
		dropouts[i].Stopped += dropouts[i].Through - dropout.Through
	}
	b.result.Coverage.Dropouts = append(b.result.Coverage.Dropouts, dropouts)
	if l.allowance.replaced {
		return
	}
	if l.ofFirm {
		b.noteFirm(state, standing)
		return
	}
	if laggard := fmt.Sprintf("%s (%s)", l.source, state.Last); standing != monitor.Current && state.Last != series.Never && !slices.Contains(b.behind, laggard) {
		b.behind = append(b.behind, laggard)
	}
}

func (b *builder) addOwn(indicator string, columns []Column) {
	footing := monitor.Footing{Inputs: []int{}, ProvisionalFrom: series.Never}
	var holed []series.Date
	for _, c := range columns {
		for _, l := range c.legs {
			if position, ok := b.positions[l]; ok && !slices.Contains(footing.Inputs, position) {
				footing.Inputs = append(footing.Inputs, position)
			}
			if len(columns) == 1 || b.present.standing(l) < monitor.Stopped {
				footing.ProvisionalFrom = min(footing.ProvisionalFrom, b.row(c, l.awaited))
			}
		}
		holed = append(holed, c.Holed...)
		if q := c.Quiet(); q != nil && q.Filled {
			footing.Expires = q.Expires
		}
	}
	if b.result.Support.Own == nil {
		b.result.Support.Own = map[string]monitor.Footing{}
		b.result.Coverage.Holed = map[string][]series.Date{}
	}
	b.result.Support.Own[indicator] = footing
	if holed != nil {
		slices.Sort(holed)
		b.result.Coverage.Holed[indicator] = slices.Compact(holed)
	}
}

func (b *builder) warnOfLaggards() {
	if b.behind != nil {
		b.Warnf("these inputs end well before the others, on the dates given: %s. Upload what they lack, or if one always comes that late, set its late_after_days", monitor.List(b.behind))
	}
}

// gapReach is how many periods before the newest row a gap can lie and still be
// what the next row lacks: a year's lag of monthly data, and one.
const gapReach = 13

// newestRow returns the date of the last served row that passes a test, or series.Never.
func (b *builder) newestRow(passes func(monitor.Row) bool) series.Date {
	for _, row := range slices.Backward(b.result.Rows) {
		if !row.Withheld && passes(row) {
			return row.Date
		}
	}
	return series.Never
}

// warnOfGaps names the gaps that keep results from reaching the newest data of
// their columns. Each is named once, whatever else it holds back.
func (b *builder) warnOfGaps(subject string, newest series.Date, columns []Column) {
	reach := series.Never
	for _, c := range columns {
		for _, l := range c.legs {
			if !l.allowance.events && b.present.standing(l) < monitor.Gone {
				reach = min(reach, b.result.Support.Inputs[b.positions[l]].Reach)
			}
		}
	}
	if newest == series.Never || reach == series.Never || newest >= reach {
		return
	}
	since := b.calendar.Frequency.Add(newest, 1-gapReach)
	for _, c := range columns {
		for _, l := range c.legs {
			missing := l.lastMissing()
			if missing == series.Never || c.bearing.aside || c.lagged(missing) < since || slices.Contains(b.gapped, l.source) {
				continue
			}
			b.gapped = append(b.gapped, l.source)
			b.Warnf("%s with %s, though the inputs reach %s. %s lacks data for %s: upload it, or set bridge to fill a gap of one or two periods",
				subject, newest, reach, l.source, missing)
		}
	}
}

// lastMissing returns the first date of a leg's last gap or hole, or series.Never.
func (l *leg) lastMissing() series.Date {
	missing := series.Never
	if gaps := l.record.Gaps(); len(gaps) > 0 && !l.allowance.events {
		before := gaps[len(gaps)-1].Before
		missing = l.record.Frequency.Add(before, 1)
		if l.record.Frequency == series.Daily {
			missing = l.allowance.week.After(before, 1)
		}
	}
	if n := len(l.holed); n > 0 && (missing == series.Never || missing < l.holed[n-1]) {
		missing = l.holed[n-1]
	}
	return missing
}

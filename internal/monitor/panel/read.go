package panel

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Read returns a column for each input, and for each series that a pattern
// matches, at the given frequency and within the definition's sample. It is for
// models: it leaves out holed periods, the sums of open ones, and stray dates.
func Read(ctx context.Context, data monitor.Data, inputs []monitor.Input, frequency series.Frequency) ([]Column, error) {
	return reader{Data: data, frequency: frequency}.read(ctx, inputs)
}

// ReadSundaysAsEnds is Read, except that weeks whose dates leave it open whether
// they start or end them are taken to end on them.
func ReadSundaysAsEnds(ctx context.Context, data monitor.Data, inputs []monitor.Input, frequency series.Frequency) ([]Column, error) {
	return reader{Data: data, frequency: frequency, sundaysEnd: true}.read(ctx, inputs)
}

// ReadMixed is Read, except that an input of a lower frequency keeps its own.
func ReadMixed(ctx context.Context, data monitor.Data, inputs []monitor.Input, frequency series.Frequency) ([]Column, error) {
	return reader{Data: data, frequency: frequency, mixed: true}.read(ctx, inputs)
}

// ReadAsIs is Read for values that are shown and not modelled. It keeps the means
// of holed periods, the sums of open ones, and stray dates.
func ReadAsIs(ctx context.Context, data monitor.Data, inputs []monitor.Input, frequency series.Frequency) ([]Column, error) {
	return reader{Data: data, frequency: frequency, asIs: true}.read(ctx, inputs)
}

// ReadEarlier is ReadMixed for values that are used up to some days after their
// dates. It starts that much before the definition's from.
func ReadEarlier(ctx context.Context, data monitor.Data, inputs []monitor.Input, frequency series.Frequency, days int) ([]Column, error) {
	return reader{Data: data, frequency: frequency, mixed: true, earlier: series.Date(days)}.read(ctx, inputs)
}

// Load returns each source at its own frequency, for a kind that lays it out
// itself. No step of the input applies, nor the definition's from, screen or
// bridge, and nothing is copied. An input that has a transform which takes changes
// is warned of its seams.
func Load(ctx context.Context, data monitor.Data, inputs []monitor.Input) ([]Column, error) {
	all, err := find(ctx, data, inputs)
	if err != nil {
		return nil, err
	}
	r := reader{Data: data}
	columns := make([]Column, len(all))
	for i, in := range all {
		l := in.legs[0]
		r.prepare(in.Input, l)
		if in.Transform.TakesChanges() {
			r.warnOfSeams(l)
		}
		l.awaited = min(l.record.Awaited(), l.record.ProvisionalFrom)
		l.reach = lastOrNever(l.record.Series)
		columns[i] = r.column(in, l.record.Series, l.record.MarketCalendar(), 0)
		columns[i].legs = in.legs[:1]
		columns[i].AwaitedFrom = l.awaited
		columns[i].Holed = l.record.Holed
	}
	return columns, nil
}

func lastOrNever(s series.Series) series.Date {
	if s.Len() == 0 {
		return series.Never
	}
	return s.Last()
}

// reader puts inputs on a calendar.
type reader struct {
	monitor.Data
	frequency   series.Frequency
	mixed, asIs bool
	ofFirms     bool
	sundaysEnd  bool
	// earlier is how many days before the definition's from the sample starts.
	earlier series.Date
}

func (r reader) sample() series.Span {
	sample := r.Definition.Shared().Sample()
	sample.From = max(sample.From-r.earlier, series.MinDate)
	return sample
}

func (r reader) read(ctx context.Context, inputs []monitor.Input) ([]Column, error) {
	all, err := find(ctx, r.Data, inputs)
	if err != nil {
		return nil, err
	}
	columns := make([]Column, len(all))
	for i, in := range all {
		if columns[i], err = r.derive(in); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// prepare leaves a leg's record with the values that the monitor sees.
func (r reader) prepare(in monitor.Input, l *leg) {
	l.newest = lastOrNever(l.record.Series)
	record := l.record
	if in.Events != nil {
		declared := *record
		declared.Calendar.Events = in.Events
		record = &declared
	}
	if r.sundaysEnd && record.Calendar.DoubtfulWeeks() {
		ended := *record
		ended.Calendar.DatedAtEnd = true
		ended.Calendar.Doubtful = false
		record = &ended
	}
	if r.Projecting && in.Projections {
		record = record.Projected()
	}
	l.ofFirm = r.ofFirms
	l.uncut = record
	l.record = record.Through(r.sample().Through)
	l.strays = l.record.Strays()
	if l.strays != nil && !r.asIs {
		l.record = l.record.With(l.record.Without(func(date series.Date) bool { return slices.Contains(l.strays, date) }))
	}
	l.timing = in.Timing
	l.allowance = allowanceOf(l.record, in.Timing)
	warnOfProjections(r.Data, in, l)
	r.warnOfRecord(l)
}

// column returns a column of values, with the definition's exclusions.
func (r reader) column(in found, values series.Series, calendar series.Calendar, lag int) Column {
	c := Column{Name: in.Label(), Input: in.position, Calendar: calendar, Hindsight: in.hindsight, legs: in.legs, lag: lag}
	for _, span := range monitor.EstimatingOf(r.Definition).Exclude {
		c.excluded = append(c.excluded, c.laggedSpan(series.Span(span)))
	}
	return c.With(values)
}

// derive applies an input's steps to its source and, if it has one, its minus.
func (r reader) derive(in found) (Column, error) {
	frequency := r.frequency
	for _, l := range in.legs {
		r.prepare(in.Input, l)
		if !frequency.Finer(l.record.Frequency) {
			continue
		}
		if !r.mixed {
			return Column{}, fmt.Errorf("input %q is %s, which can't be made %s: lower the monitor's frequency, or use another input", in.Label(), l.record.Frequency, frequency)
		}
		frequency = l.record.Frequency
	}
	var served, sound series.Series
	for i, l := range in.legs {
		legServed, legSound, err := r.transformed(in.Input, l, frequency)
		switch {
		case err != nil:
			return Column{}, err
		case i == 0:
			served = legServed
			sound = legSound
		default:
			served = served.Minus(legServed)
			sound = sound.Minus(legSound)
		}
	}
	if in.Scale != nil {
		served = served.Scale(*in.Scale)
	}
	c := r.column(in, served, calendarOn(in.legs[0].record, frequency), in.Lag)
	c.AwaitedFrom = series.Never
	for _, l := range in.legs {
		l.awaited = c.lagged(l.awaited)
		l.reach = c.lagged(l.reach)
		c.AwaitedFrom = min(c.AwaitedFrom, l.awaited)
	}
	if sound.Len() < served.Len() {
		for _, date := range served.Without(sound.Has).Dates {
			c.Holed = append(c.Holed, c.lagged(date))
		}
	}
	c = c.With(r.lag(c).Between(r.sample().From, r.sample().Through))
	if len(c.excluded) > 0 && monitor.EstimatingOf(r.Definition).Screen == monitor.ScreenEverything {
		c.Series = c.Without(c.Excluded)
	}
	return c, nil
}

// calendarOn returns the calendar of a record once it is at a frequency.
func calendarOn(record *series.Record, frequency series.Frequency) series.Calendar {
	calendar := record.Calendar
	switch {
	case frequency != record.Frequency:
		return record.MarketCalendar().At(frequency)
	case frequency == series.Daily:
		calendar.TradingDays = record.Week()
	case calendar.WeeksMove():
		return calendar.Moved()
	}
	return calendar
}

// transformed returns a leg's aggregated and transformed values, and those of
// them that rest on no holed period.
func (r reader) transformed(in monitor.Input, l *leg, frequency series.Frequency) (served, sound series.Series, err error) {
	transform := in.Transform
	if transform == monitor.Auto {
		var known bool
		if transform, known = series.TransformOfCode(l.record.TransformCode); !known {
			return served, sound, fmt.Errorf("series %q has no transform code for auto to use: name a transform, or set the series' transform_code", l.source.Label())
		}
	}
	periods := r.aggregated(in, l, frequency)
	served, mishaps := periods.Transform(transform)
	r.warnOfMishaps(transform, l, mishaps)
	if transform.TakesChanges() || !r.asIs {
		r.warnOfSeams(l)
	}
	sound = served
	if r.asIs && len(l.holed) > 0 {
		sound, _ = periods.Without(l.isHoled).Transform(transform)
	}
	return served, sound, nil
}

func (l *leg) isHoled(date series.Date) bool {
	_, found := slices.BinarySearch(l.holed, date)
	return found
}

// aggregated returns a leg's values on the periods of a frequency, as far as their
// coverage allows.
func (r reader) aggregated(in monitor.Input, l *leg, frequency series.Frequency) series.Series {
	// Trading days are bridged only where they are the monitor's periods, since a
	// holiday is no hole in a month.
	if !l.record.Events() && (l.record.Frequency != series.Daily || frequency == series.Daily) {
		if bridged := r.bridge(in, l, l.record.Series); bridged.Len() > l.record.Len() {
			l.record = l.record.With(bridged)
		}
	}
	periods := l.record.Aggregate(frequency, in.Aggregate)
	l.awaited = periods.AwaitedFrom
	l.holed = periods.Holed
	values := periods.Series
	if r.asIs && l.allowance.events && l.record.Len() > 0 {
		l.quiet = r.quietOf(l, frequency)
	}
	if in.Aggregate == series.Sum && frequency != l.record.Frequency {
		if listed := l.record.Calendar.Events; listed != nil && *listed {
			values = withZeros(values, l)
		}
		if !r.asIs {
			values = values.Between(series.MinDate, l.awaited-1)
		}
	}
	l.reach = lastOrNever(values)
	if n := len(l.holed); n > 0 && (l.reach == series.Never || l.reach < l.holed[n-1]) {
		l.reach = l.holed[n-1]
	}
	if !r.asIs && len(l.holed) > 0 {
		values = values.Without(l.isHoled)
	}
	if frequency != l.record.Frequency && !l.record.Events() {
		values = r.bridge(in, l, values)
	}
	r.warnOfHoles(in, l, values)
	return values
}

// bridge fills the short gaps of a leg's values along straight lines, if the input asks for that.
func (r reader) bridge(in monitor.Input, l *leg, values series.Series) series.Series {
	if in.Bridge == nil || *in.Bridge == 0 {
		return values
	}
	number := values.Frequency.Period
	date := values.Frequency.Date
	if values.Frequency == series.Daily {
		week := l.record.Week()
		number = week.LastIndex
		date = week.Day
	}
	filled := series.Series{Frequency: values.Frequency}
	for i := 1; i < values.Len(); i++ {
		before := number(values.Dates[i-1])
		steps := number(values.Dates[i]-1) + 1 - before
		if steps-1 > *in.Bridge {
			continue
		}
		for step := 1; step < steps; step++ {
			share := float64(step) / float64(steps)
			filled.Append(date(before+step), values.Values[i-1]+share*(values.Values[i]-values.Values[i-1]))
		}
	}
	if dates := r.inSample(filled.Dates); len(dates) > 0 {
		r.Warnf("%s has no value for %s; a straight line bridges the gap", l.source, someDates(dates))
	}
	return values.Merge(filled)
}

// lagged returns the date to which the input's lag moves a period. Days are
// counted in the series' own trading days.
func (c Column) lagged(date series.Date) series.Date {
	switch {
	case c.lag == 0 || date == series.Never:
		return date
	case c.Calendar.Frequency == series.Daily:
		return c.Calendar.TradingDays.After(date, c.lag)
	}
	return c.Calendar.Frequency.Add(date, c.lag)
}

// laggedSpan returns the days to which the input's lag moves the periods that a span touches.
func (c Column) laggedSpan(span series.Span) series.Span {
	if c.lag == 0 {
		return span
	}
	first := c.lagged(c.Calendar.Holding(span.From))
	if c.Calendar.Frequency == series.Daily {
		first = c.Calendar.TradingDays.After(span.From-1, c.lag+1)
	}
	last := c.lagged(c.Calendar.Holding(span.Through))
	return series.Span{From: c.Calendar.Extent(first).From, Through: c.Calendar.Extent(last).Through}
}

// lag returns a column's values under their lagged dates.
func (r reader) lag(c Column) series.Series {
	if c.lag == 0 {
		return c.Series
	}
	lagged := series.Series{Frequency: c.Frequency}
	var dropped []series.Date
	for i, date := range c.Dates {
		if c.Frequency == series.Daily && !c.Calendar.TradingDays.Trades(date) {
			dropped = append(dropped, date)
		} else {
			lagged.Append(c.lagged(date), c.Values[i])
		}
	}
	dropped = r.inSample(dropped)
	if len(dropped) > 0 {
		r.Warnf("the lag of %q counts its trading days, %s, and leaves out the value of %s: if it trades on more days, set the series' trading_days",
			c.Name, c.Calendar.TradingDays, someDates(dropped))
	}
	return lagged
}

package intake

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// stateOf returns how a series is dated.
func stateOf(info *store.SeriesInfo) dating.State {
	if info.LastChange == 0 {
		return dating.State{}
	}
	return dating.State{Calendar: info.Calendar, Basis: dating.Basis(info.Basis), Days: info.SentDays}
}

// revisableDates returns all the dates of each series whose frequency a file may
// correct, and nil for the others.
func revisableDates(ctx context.Context, c *engine.Change, infos []*store.SeriesInfo) ([][]series.Date, error) {
	var revisable []*store.SeriesInfo
	var places []int
	for i, info := range infos {
		if stateOf(info).Revisable(info.Count, series.Span{From: info.First, Through: info.Last}) {
			revisable = append(revisable, info)
			places = append(places, i)
		}
	}
	dates := make([][]series.Date, len(infos))
	if revisable == nil {
		return dates, nil
	}
	found, err := c.Dates(ctx, revisable)
	for i, place := range places {
		dates[place] = found[i]
	}
	return dates, err
}

// setState gives a locked series a state, and reports whether that changes what
// its stored values mean. A new frequency needs all its dates. The rest of the
// state is stored with the series' other metadata.
func setState(ctx context.Context, c *engine.Change, info *store.SeriesInfo, next dating.State, dates []series.Date) (changed bool, err error) {
	old := stateOf(info)
	info.Basis = string(next.Basis)
	info.SentDays = next.Days
	if info.LastChange == 0 || next.Equal(old.Calendar) {
		info.Calendar = next.Calendar
		return false, nil
	}
	cause, err := c.NextCause(ctx)
	if err != nil {
		return false, err
	}
	if err := c.Audit(ctx, "series.calendar", info.ID, fmt.Sprintf("%s, in place of %s", periodsOf(next.Calendar), periodsOf(old.Calendar))); err != nil {
		return false, err
	}
	if next.Frequency == old.Frequency {
		return true, c.SetCalendar(ctx, info, next.Calendar, cause)
	}
	moved := old.Redate(dates, next)
	for i := 1; i < len(moved); i++ {
		if moved[i] <= moved[i-1] {
			return false, fault.Conflictf("the series %q can't be %s, as it has had values for both %s and %s: read it with frequency=%[2]s and aggregate, upload the %[2]s values under another id, or if it was a mistake, delete the series first",
				info.ID, next.Frequency, dates[i-1], dates[i])
		}
	}
	return true, c.Redate(ctx, info, next.Calendar, store.Redating{Old: dates, New: moved}, cause)
}

// periodsOf names the periods of a calendar.
func periodsOf(c series.Calendar) string {
	if c.Frequency == series.Weekly || c.FiscalShift() != 0 {
		return c.Describe()
	}
	return fmt.Sprintf("%s periods", c.Frequency)
}

// movesWeeks reports whether some weeks count in another month by the next calendar.
func movesWeeks(old, next series.Calendar) bool {
	week := series.Weekly.Start(0)
	return old.Within(week, series.Daily) != next.Within(week, series.Daily)
}

// warnOfState says what an upload has guessed or changed of a series' calendar.
func (w *warnings) warnOfState(id string, old, next dating.State) {
	switch {
	case old.Frequency != "" && old.Frequency != next.Frequency:
		w.add(id, fmt.Sprintf("was taken for %s, and is now %s, with all its vintages", old.Frequency, next.Frequency))
	case old.Frequency != "" && (old.FiscalShift() != next.FiscalShift() || movesWeeks(old.Calendar, next.Calendar)):
		w.add(id, fmt.Sprintf("now has %s, in all its vintages, so frozen results may change: to keep one as it was, add received_by to its definition, with a time before this change", periodsOf(next.Calendar)))
	}
	if next.Basis == dating.Tentative {
		w.add(id, fmt.Sprintf("is taken for %s, from too few regular dates to be sure: a later upload can correct that, or set frequency, on an upload or with PATCH", next.Frequency))
	}
	if doubt := next.Doubt(); doubt != "" {
		w.add(id, doubt)
	}
}

// warnOfSpacing names a change of spacing that the series did not have before.
func (w *warnings) warnOfSpacing(info *store.SeriesInfo, days []series.Date) {
	change, found := dating.ChangeOfSpacing(days)
	if !found || (info.First < info.Frequency.Start(change.Day) && change.Day < info.Last) {
		return
	}
	w.add(info.ID, fmt.Sprintf("has %s dates until %s and %s ones from then on, and is stored as %s, with gaps: if the values cover periods of different lengths, upload each part under its own id",
		change.Before, change.Day, change.After, info.Frequency))
}

// checkPattern refuses a day off the series' pattern that would replace the value
// of a period, unless the user has named the frequency. Otherwise it warns.
func (w *warnings) checkPattern(d delivery, stored series.Series) error {
	if len(d.offPattern) == 0 {
		return nil
	}
	replaces := func(i int) bool { return stored.Has(d.periods[i]) && stored.At(d.periods[i]) != d.file.Values[i] }
	at := slices.IndexFunc(d.offPattern, replaces)
	i := d.offPattern[max(at, 0)]
	state := stateOf(d.Series)
	day := d.file.Days[i]
	date := d.periods[i]
	usual := state.Example(date)
	remedy := `if the series has shorter periods now, use another id, or PATCH it with the new "frequency"`
	if state.Frequency == series.Weekly {
		remedy = fmt.Sprintf("if its weeks are dated on that day, set weekday=%s; %s", day.Weekday(), remedy)
	}
	// Such a series may always have been dated so, and only its sender can tell.
	mayBeFiscal := state.Basis == dating.Unrecorded && series.Monthly.Finer(state.Frequency)
	const fiscal = "if its periods are fiscal, set year_end and dated_at, on the upload or with PATCH"
	switch {
	case at >= 0 && !d.file.Named && !state.MayBeUsual(day) && mayBeFiscal:
		return d.file.Refuse(i, `%s is off the pattern of the series %q, which is %s and was stored without a calendar, so %v would replace %v: %s; if it is the value of the whole period, set frequency=%[3]s; if the series has shorter periods now, use another id`,
			day, d.Series.ID, state.Frequency, d.file.Values[i], stored.At(date), fiscal)
	case at >= 0 && !d.file.Named && !state.MayBeUsual(day):
		return d.file.Refuse(i, "%s is off the pattern of the series %q, which is %s and dates that period %s, so %v would replace %v: if it is the value of the whole period, date it so or set frequency=%[3]s; %[7]s",
			day, d.Series.ID, state.Frequency, usual, d.file.Values[i], stored.At(date), remedy)
	case at >= 0:
		w.add(d.Series.ID, fmt.Sprintf("got a value dated %s, off its pattern, which replaced that of the whole %s period %s", day, state.Frequency, usual))
	case !d.file.Named && !stored.Has(date) && mayBeFiscal:
		w.add(d.Series.ID, fmt.Sprintf("was stored without a calendar, and got a value dated %s, which counts for the whole %s period %s: %s; if the value covers less, withdraw it and use another id", day, state.Frequency, usual, fiscal))
	case !d.file.Named && !stored.Has(date):
		w.add(d.Series.ID, fmt.Sprintf("got a value dated %s, off its pattern, which counts for the whole %s period %s: %s", day, state.Frequency, usual, remedy))
	}
	return nil
}

package ingest

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/series"
)

// In a draft, a value of NaN withdraws its date. Arranging the draft moves such
// days to Series.Withdrawn.

// actionColumn returns the column in which SDMX-CSV says what to do with a row, or -1.
func (t *table) actionColumn() int {
	if t.across || t.columnCalled("structure", "structureid", "dataflow", "obsvalue") < 0 {
		return -1
	}
	return t.columnCalled("action")
}

// deletes reports whether SDMX-CSV marks a row's value for deletion.
func (g *gatherer) deletes(row, c int) bool {
	if action := g.t.cell(row, g.action); !strings.EqualFold(action, "D") && !strings.EqualFold(action, "Delete") {
		return false
	}
	// A dash marks what goes, if that is only some of a row's values and attributes.
	return g.t.cell(row, c) != "" || g.t.count(row, c, func(cell string) bool { return cell == "-" }) == 0
}

// emptyWithdraws reports whether a cell without a value takes back an earlier one.
func (g *gatherer) emptyWithdraws() bool {
	return g.vintages != nil || g.opts.Vintages == vintagesAsColumns
}

// takeWithdrawals sets apart the days that a draft without vintages withdraws. Rows
// take effect in order: a withdrawal undoes the values above it, and one below undoes it.
func (d *draft) takeWithdrawals() {
	lastWithdrawal := map[series.Date]int{}
	for i, value := range d.Values {
		if !isValue(value) {
			lastWithdrawal[d.Days[i]] = i
		}
	}
	if len(lastWithdrawal) == 0 {
		return
	}
	kept := newDraft("", len(d.Days))
	for i, day := range d.Days {
		if last, withdrawn := lastWithdrawal[day]; !withdrawn || i > last {
			kept.add(day, d.Values[i], int(d.rows[i]))
		}
	}
	for _, day := range kept.Days {
		delete(lastWithdrawal, day)
	}
	for day := range lastWithdrawal {
		d.Withdrawn = append(d.Withdrawn, day)
	}
	slices.Sort(d.Withdrawn)
	d.takeValues(kept)
}

// noteWithdrawn lets the days that are only withdrawn show a second frequency, as
// the rows around a sparse column do.
func (d *draft) noteWithdrawn() {
	if d.Withdrawn == nil {
		return
	}
	days := distinct(slices.Concat(d.Days, d.Withdrawn))
	if f, plain := dating.Spacing(days); plain {
		d.Other = f
		d.otherIsSure = dating.Settles(days, f)
	}
}

// withoutEmpty leaves out the series whose cells were all empty and withdraw nothing.
func (r *reader) withoutEmpty(all []Series) ([]Series, error) {
	all = slices.DeleteFunc(all, func(s Series) bool {
		empty := len(s.Days) == 0 && len(s.Withdrawn) == 0
		if empty {
			r.omit(true, "%q, which has no values", s.ID)
		}
		return empty
	})
	if len(all) == 0 {
		return nil, refuse(noValues)
	}
	return all, nil
}

// Placed is a series of a file with the dates of a stored one.
type Placed struct {
	// Periods has the date of each of the file's Days.
	Periods []series.Date
	// Dates are all that the file speaks of, ascending, and Values the last that it
	// says of each. NaN withdraws.
	Dates  []series.Date
	Values []float64
	// Versions is nil unless the file has vintages.
	Versions []series.Version
	// Astray are withdrawn days that stand for no period of the series.
	Astray []series.Date
}

// Place is PeriodsIn for all that a file says of a series.
func (s *Series) Place(state dating.State) (Placed, error) {
	periods, err := s.PeriodsIn(state)
	p := Placed{Periods: periods, Dates: periods, Values: s.Values}
	if err != nil || s.Withdrawn == nil && s.Vintages == nil {
		return p, err
	}
	dateOf := make(map[series.Date]series.Date, len(periods))
	taken := make(map[series.Date]bool, len(periods))
	for i, date := range periods {
		dateOf[s.Days[i]] = date
		taken[date] = true
	}
	dater := state.Dater(s.Sent)
	for _, day := range s.Withdrawn {
		// The empty months of a quarterly series must not withdraw its quarters.
		switch date, fits := dater(day); {
		case taken[date]:
		case !fits:
			p.Astray = append(p.Astray, day)
		default:
			dateOf[day] = date
			taken[date] = true
		}
	}
	written := s.versions()
	versions := make([]series.Version, 0, len(written))
	for _, v := range written {
		if date, dated := dateOf[v.Date]; dated {
			v.Date = date
			versions = append(versions, v)
		}
	}
	if s.Withdrawn != nil {
		slices.SortStableFunc(versions, func(a, b series.Version) int { return cmp.Compare(a.Date, b.Date) })
	}
	p.Dates = nil
	p.Values = nil
	for i, v := range versions {
		if i+1 == len(versions) || versions[i+1].Date != v.Date {
			p.Dates = append(p.Dates, v.Date)
			p.Values = append(p.Values, v.Value)
		}
	}
	if s.Vintages != nil {
		p.Versions = versions
	}
	return p, nil
}

// versions returns the file's, or else its values and withdrawals as one vintage.
func (s *Series) versions() (versions []series.Version) {
	if s.Vintages != nil {
		return s.Vintages.Versions
	}
	for i, day := range s.Days {
		versions = append(versions, series.Version{Date: day, Value: s.Values[i]})
	}
	for _, day := range s.Withdrawn {
		versions = append(versions, series.Version{Date: day, Value: math.NaN()})
	}
	return versions
}

package factors

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/hpfilter"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// dataset is the data of one update, before detrending, and all that it takes to
// lay it out without the definition.
type dataset struct {
	// Calendar is that of the factors.
	Calendar series.Calendar
	Members  []member
	Exclude  []monitor.Dates
	// Unserved is the number of dates at the end of the grid that had not begun.
	Unserved int
	// Slices lists the documents that hold the values.
	Slices []slice

	values []series.Series
}

// member describes one series of the panel.
type member struct {
	Name     string
	Calendar series.Calendar
	Input    Input
	// ByDays says that it is a sum over uneven periods.
	ByDays bool
	// Exclude takes the place of the dataset's, if the input's lag moves that.
	Exclude []monitor.Dates
}

// sameAs reports whether the values of two members mean the same.
func (m member) sameAs(other member) bool {
	m.Input.Timing = other.Input.Timing
	m.Exclude = other.Exclude
	return reflect.DeepEqual(m, other)
}

// newDataset describes columns that were read for a definition.
func newDataset(d *Definition, columns []panel.Column) *dataset {
	p := &dataset{Calendar: panel.Extents(panel.CalendarOf(d.Frequency, columns)), Exclude: d.Exclude}
	for _, c := range columns {
		m := member{Name: c.Name, Calendar: p.Calendar, Input: d.Inputs[c.Input]}
		if c.Frequency != d.Frequency {
			m.Calendar = panel.Extents(c.Calendar)
			m.ByDays = m.Input.Link == dfm.Sum && panel.Uneven(m.Calendar, p.Calendar)
		}
		if m.Input.Lag > 0 {
			for _, span := range c.ExcludedSpans() {
				m.Exclude = append(m.Exclude, monitor.Dates(span))
			}
		}
		p.Members = append(p.Members, m)
		p.values = append(p.values, c.Series)
	}
	return p
}

func (p *dataset) names() []string {
	names := make([]string, len(p.Members))
	for i, m := range p.Members {
		names[i] = m.Name
	}
	return names
}

// column returns the member at a position with its values.
func (p *dataset) column(i int) panel.Column {
	m := p.Members[i]
	return panel.Column{Name: m.Name, Series: p.values[i], Calendar: m.Calendar, ByDays: m.ByDays}
}

func (p *dataset) columns() []panel.Column {
	columns := make([]panel.Column, len(p.Members))
	for i := range columns {
		columns[i] = p.column(i)
	}
	return columns
}

// grid returns the shortest grid that covers the values.
func (p *dataset) grid() (panel.MixedGrid, error) {
	return panel.MixedGridOver(p.Calendar, p.columns()...)
}

// data lays the panel out on a grid that covers it.
func (p *dataset) data(grid panel.MixedGrid) (data dfm.Data, err error) {
	for i, m := range p.Members {
		s := grid.Place(p.column(i))
		s.Link = m.Input.Link
		s.Excluded = periodsOf(grid, m.Exclude)
		if m.Input.Detrend != "" {
			lambda := cmp.Or(m.Input.HPLambda, hpfilter.Lambda(float64(m.Calendar.Frequency.PerYear())))
			if s, err = s.Detrend(lambda, m.Input.Detrend != twoSided); err != nil {
				return data, err
			}
		}
		data.Series = append(data.Series, s)
	}
	data.Excluded = periodsOf(grid, p.Exclude)
	return data, nil
}

func periodsOf(grid panel.MixedGrid, spans []monitor.Dates) (periods []dfm.Period) {
	for _, span := range spans {
		periods = append(periods, dfm.Period{First: grid.Covering(span.From), Last: grid.Covering(span.Through)})
	}
	return periods
}

// looksAhead reports whether the inputs themselves depend on later values.
func (p *dataset) looksAhead() bool {
	return slices.ContainsFunc(p.Members, func(m member) bool { return m.Input.Detrend == twoSided })
}

// current returns the date of a member's period that holds the newest data, on the
// dataset's own grid. A week counts with one day, though a daily grid has all seven.
func (p *dataset) current(grid panel.MixedGrid, of member) series.Date {
	newest := 0
	for i, m := range p.Members {
		if p.values[i].Len() == 0 {
			continue
		}
		date := p.values[i].Last()
		last := grid.Period(m.Calendar, date).Last
		if grid.Frequency == series.Daily && m.Calendar.Frequency == series.Weekly {
			last = grid.Position(m.Calendar.Within(date, series.Daily))
		}
		newest = max(newest, last)
	}
	return grid.Holding(of.Calendar, min(newest, grid.Len-1-p.Unserved))
}

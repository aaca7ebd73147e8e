package panel

import (
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// alignments is how many periods show each way in which weeks can fall across months.
const alignments = 120

// overhang returns how far the periods of a leg end after the rows that they count in.
func (b *builder) overhang(c Column, l *leg) (longest monitor.Overhang) {
	var inherited monitor.Overhang
	if l.upstream != nil {
		inherited = l.upstream.Support.Overhang(l.source.Indicator)
	}
	own := l.record.Calendar
	isPlain := own.FiscalShift() == 0 && own.Frequency != series.Weekly && inherited == monitor.Overhang{}
	// A longer period is laid out by its true days.
	if isPlain || c.bearing.aside || b.calendar.Frequency.Finer(c.Frequency) {
		return longest
	}
	for _, date := range l.record.Dates[max(0, l.record.Len()-alignments):] {
		row := b.row(c, c.lagged(own.Within(date, c.Frequency)))
		longest = longest.Covering(monitor.OverhangOf(b.calendar.Extent(row).Through, inherited.After(own.Extent(date).Through)))
	}
	return longest
}

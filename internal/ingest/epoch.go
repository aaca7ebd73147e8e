package ingest

import (
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/series"
)

const (
	secondsPerDay = 24 * 60 * 60
	// mostEpochDays reaches from 1696 to 2243.
	mostEpochDays = 100_000
)

// ticksPerDay are milliseconds, the default of pandas, then seconds, microseconds and nanoseconds.
var ticksPerDay = []int64{1e3 * secondsPerDay, secondsPerDay, 1e6 * secondsPerDay, 1e9 * secondsPerDay}

// epochDay reads a time since 1970 that is a midnight in UTC. Another time of
// day could be a local midnight, whose day is unclear.
func epochDay(cell string, perDay int64) (days int64, ok bool) {
	ticks, err := strconv.ParseInt(cell, 10, 64)
	days = ticks / perDay
	return days, err == nil && ticks%perDay == 0 && -mostEpochDays <= days && days <= mostEpochDays
}

// resemblesEpoch reports whether a cell is a whole number too long to be any other date.
func resemblesEpoch(cell string) bool {
	ticks, err := strconv.ParseInt(cell, 10, 64)
	return err == nil && (ticks >= 1e8 || ticks <= -1e7 || ticks != 0 && ticks%ticksPerDay[0] == 0)
}

// withEpochDays writes out the dates of records that count the time since 1970.
func (r *reader) withEpochDays(g *grid) (*grid, error) {
	if g.count(1, -1, isClearDate) > 0 {
		return g, nil
	}
	for c, name := range g.filled(0) {
		if !r.namesDate(name) && normal(name) != "index" {
			continue
		}
		if at := slices.IndexFunc(ticksPerDay, func(perDay int64) bool { return g.countsDays(c, perDay) }); at >= 0 {
			return g.withDays(c, ticksPerDay[at])
		}
	}
	return g, nil
}

func (g *grid) countsDays(c int, perDay int64) bool {
	someLong := false
	for row := 1; row < len(g.rows); row++ {
		if _, ok := epochDay(g.cell(row, c), perDay); !ok {
			return false
		}
		someLong = someLong || resemblesEpoch(g.cell(row, c))
	}
	return someLong
}

func (g *grid) withDays(column int, perDay int64) (*grid, error) {
	return g.redrawn(g.width, func(row, c int) string {
		if c != column || row == 0 {
			return g.cell(row, c)
		}
		days, _ := epochDay(g.cell(row, c), perDay)
		return series.Date(days).String()
	})
}

package rules

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/test/examples"
)

// The tests start on the evening of a Friday that is the last trading day of its
// year. So the next period of every series is a projection.
var (
	present = time.Date(2023, 12, 29, 22, 0, 0, 0, time.UTC)
	yearEnd = day("2023-12-31")
)

// day reads a date that a test has written, or the service has.
func day(text string) series.Date {
	date, err := series.ParseDate(text)
	if err != nil {
		panic(err)
	}
	return date
}

// evening is when the values of a day arrive.
func evening(date series.Date) time.Time { return date.Time().Add(22 * time.Hour) }

// observation is one value of a simulated series.
type observation struct {
	id        string
	frequency series.Frequency
	date      series.Date
	value     float64
	// count says that it must stay a whole number.
	count bool
}

func (o observation) end() series.Date { return o.frequency.End(o.date) }

// observations are in date order within each series.
type observations []observation

func (all observations) where(keep func(observation) bool) observations {
	return slices.DeleteFunc(slices.Clone(all), func(o observation) bool { return !keep(o) })
}

// endedBy returns the values whose periods are over by the end of a day.
func (all observations) endedBy(last series.Date) observations {
	return all.within(series.MinDate, last)
}

// within returns the values whose periods end from one day through another.
func (all observations) within(from, through series.Date) observations {
	return all.where(func(o observation) bool { return from <= o.end() && o.end() <= through })
}

func (all observations) of(id string) observations {
	return all.where(func(o observation) bool { return o.id == id })
}

// without leaves out the values that others have for the same series and date.
func (all observations) without(others observations) observations {
	type key struct {
		id   string
		date series.Date
	}
	drop := map[key]bool{}
	for _, o := range others {
		drop[key{o.id, o.date}] = true
	}
	return all.where(func(o observation) bool { return !drop[key{o.id, o.date}] })
}

// with adds values, or replaces them.
func (all observations) with(others observations) observations {
	merged := append(all.without(others), others...)
	slices.SortStableFunc(merged, func(a, b observation) int { return int(a.date - b.date) })
	return merged
}

func (all observations) ids() (ids []string) {
	for _, o := range all {
		if !slices.Contains(ids, o.id) {
			ids = append(ids, o.id)
		}
	}
	return ids
}

// firsts returns the first value of each series.
func (all observations) firsts() (firsts observations) {
	for _, id := range all.ids() {
		firsts = append(firsts, all.of(id)[0])
	}
	return firsts
}

// sample keeps each value with some probability.
func (all observations) sample(random *rand.Rand, share float64) observations {
	return all.where(func(observation) bool { return random.Float64() < share })
}

// disturbed returns other values for the same dates, each by a ratio of its own.
func (all observations) disturbed(random *rand.Rand) observations {
	changed := slices.Clone(all)
	for i, o := range changed {
		if o.count {
			changed[i].value += float64(1 + random.IntN(2))
		} else {
			changed[i].value *= 1 + 0.002 + 0.02*random.Float64()
		}
	}
	return changed
}

func (all observations) file(prefix string) string {
	var file strings.Builder
	file.WriteString("series,date,value\n")
	for _, o := range all {
		fmt.Fprintf(&file, "%s%s,%s,%v\n", prefix, o.id, o.date, o.value)
	}
	return file.String()
}

// economy is all that the examples can read. It goes on for a year after the present.
var (
	economy    = simulate()
	economyIDs = economy.ids()
)

func simulate() (all observations) {
	for _, o := range examples.Economy() {
		all = append(all, observation{o.ID, o.Frequency, o.Date, o.Value, o.Count})
	}
	return all
}

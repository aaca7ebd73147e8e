package demo

import (
	"math"
	"math/rand/v2"

	"github.com/sysrisk/sysrisk/internal/series"
)

// cycle is the hidden monthly state of activity, in standard deviations. Stress
// lowers it and widens its downside, which is what growth at risk looks for.
// It has only the months that have ended.
func cycle(stress series.Series) series.Series {
	random := stream(100)
	path := series.Series{Frequency: series.Monthly}
	months := stress.Aggregate(series.Monthly, series.Mean)
	var activity, lastStress float64
	for t, month := range months.Dates[:months.Len()-1] {
		shock := 0.35 * random.NormFloat64()
		if shock < 0 {
			shock *= 1 + 3*lastStress
		}
		activity = 0.75*activity + 0.07 - 0.55*lastStress + shock
		path.Append(month, activity)
		lastStress = months.Values[t]
	}
	return path
}

// macro simulates monthly indicators and quarterly GDP, each released some
// days after its period, so that the newest months are ragged.
func macro(activity series.Series, today series.Date) []simulated {
	part := uint64(100)
	monthly := func(start float64, next func(level, activity float64, random *rand.Rand) float64) series.Series {
		part++
		random := stream(part)
		s := series.Series{Frequency: series.Monthly}
		level := start
		for t, month := range activity.Dates {
			level = next(level, activity.Values[t], random)
			s.Append(month, level)
		}
		return s
	}
	// index takes its growth, loading and noise in percent a month.
	index := func(growth, loading, noise float64) series.Series {
		return monthly(100, func(level, activity float64, random *rand.Rand) float64 {
			return level * math.Exp((growth+loading*activity+noise*random.NormFloat64())/100)
		})
	}
	reverting := func(mean, persistence, loading, noise float64) series.Series {
		return monthly(mean, func(level, activity float64, random *rand.Rand) float64 {
			return mean + persistence*(level-mean) + loading*activity + noise*random.NormFloat64()
		})
	}
	all := []simulated{
		{"demo.production", "Industrial production", "index", index(0.17, 0.6, 0.5)},
		{"demo.retail_sales", "Retail sales", "index", index(0.2, 0.35, 0.6)},
		{"demo.employment", "Employment", "index", index(0.09, 0.12, 0.08)},
		{"demo.unemployment", "Unemployment rate", "percent", reverting(6, 0.97, -0.09, 0.06)},
		{"demo.sentiment", "Business sentiment", "index", reverting(100, 0.4, 5, 1.5)},
		{"demo.prices", "Consumer prices", "index", index(0.18, 0.05, 0.12)},
		{"demo.credit", "Bank credit", "index", index(0.4, 0.25, 0.25)},
		{"demo.gdp", "Real GDP", "index", index(0.19, 0.25, 0.12).Aggregate(series.Quarterly, series.Sum).Scale(1.0 / 3)},
	}
	for i, s := range all {
		all[i].Series = s.Between(series.MinDate, s.Frequency.Start(today-releases[s.id].delay)-1)
	}
	return all
}

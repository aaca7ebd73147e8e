package examples

import (
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Observation is one value of a simulated series.
type Observation struct {
	ID        string
	Frequency series.Frequency
	Date      series.Date
	Value     float64
	// Count says that it must stay a whole number.
	Count bool
}

type simulation struct {
	*rand.Rand
	observations []Observation
}

// Economy returns all that the examples can read, which ends with 2024. Each series is in date order.
func Economy() []Observation {
	s := &simulation{Rand: rand.New(rand.NewPCG(1, 2))}
	s.markets()
	s.months()
	return s.observations
}

var economyEnd = series.NewDate(2024, time.December, 31)

func (s *simulation) noise(stdDev float64) float64 { return stdDev * s.NormFloat64() }

func (s *simulation) add(id string, frequency series.Frequency, date series.Date, value float64) {
	s.observations = append(s.observations, Observation{id, frequency, date, math.Round(value*1e5) / 1e5, false})
}

func (s *simulation) addCount(id string, frequency series.Frequency, date series.Date, count float64) {
	s.observations = append(s.observations, Observation{id, frequency, date, count, true})
}

func (s *simulation) poisson(mean float64) float64 {
	return distuv.Poisson{Lambda: mean, Src: s.Rand}.Rand()
}

// markets adds three years of the daily series equity, banks, interbank and bill.
func (s *simulation) markets() {
	var stress, equity, banks, bill float64
	for date := series.NewDate(2020, time.December, 1); date <= economyEnd; date++ {
		if date.Weekend() {
			continue
		}
		stress = 0.95*stress + s.noise(0.12)
		equity += s.noise(0.01 * math.Exp(stress))
		banks += s.noise(0.015 * math.Exp(stress))
		bill += s.noise(0.01)
		s.add("equity", series.Daily, date, 100*math.Exp(equity))
		s.add("banks", series.Daily, date, 100*math.Exp(banks))
		s.add("bill", series.Daily, date, 2+bill)
		s.add("interbank", series.Daily, date, 2+bill+0.3*math.Exp(stress+s.noise(0.3)))
	}
}

// months adds twenty years of monthly and quarterly series, and five
// years of the daily series freight.
func (s *simulation) months() {
	var cycle, frailty, risk, production, sales, freight, output, quarter float64
	for month := series.NewDate(2004, time.January, 1); month <= economyEnd; month = series.Monthly.Add(month, 1) {
		cycle = 0.7*cycle + s.noise(0.7)
		frailty = 0.9*frailty + s.noise(0.2)
		risk = 0.9*risk + s.noise(0.2)
		production += 0.002 + 0.006*cycle + s.noise(0.005)
		sales += 0.002 + 0.005*cycle + s.noise(0.005)
		freight += 0.002 + 0.005*cycle + s.noise(0.005)
		output += 0.002 + 0.003*cycle + s.noise(0.003)
		s.add("production", series.Monthly, month, 100*math.Exp(production))
		s.add("sales", series.Monthly, month, 100*math.Exp(sales))
		s.add("sentiment", series.Monthly, month, cycle+s.noise(0.6))
		s.addCount("failures", series.Monthly, month, s.poisson(0.5*math.Exp(-0.4*cycle)))
		for _, firm := range []string{"a", "b", "c"} {
			s.add("pd."+firm, series.Monthly, month, 100/(1+math.Exp(4+0.1*cycle-risk+s.noise(0.15))))
		}
		for date := month; date <= series.Monthly.End(month); date++ {
			if date >= series.NewDate(2019, time.January, 1) && !date.Weekend() {
				s.add("freight", series.Daily, date, 100*math.Exp(freight+s.noise(0.005)))
			}
		}
		quarter += 100 * math.Exp(output) / 3
		if month.Time().Month()%3 == 0 {
			start := series.Quarterly.Start(month)
			s.add("gdp", series.Quarterly, start, quarter)
			s.addCount("firms", series.Quarterly, start, 2000)
			s.addCount("defaults", series.Quarterly, start, s.poisson(15*math.Exp(frailty-0.2*cycle)))
			quarter = 0
		}
	}
}

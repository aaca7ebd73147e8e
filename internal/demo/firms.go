package demo

import (
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
)

// listedFirm is a financial firm with traded shares.
type listedFirm struct {
	name string
	// debt is in billions, and leverage is that over the first market value.
	debt, leverage, beta float64
}

var listedFirms = []listedFirm{{"alder", 900, 14, 1.3}, {"birch", 520, 20, 1.7}, {"cedar", 380, 8, 1}, {"elm", 150, 6, 0.7}}

// firstListing leaves few enough days for the demo to start quickly, and enough for CoVaR.
var firstListing = series.NewDate(2019, 7, 1)

// firms simulates share prices that follow the market, and more closely under stress,
// with each firm's shares and debt.
func firms(stress series.Series, markets []simulated) (all []simulated) {
	index := markets[slices.IndexFunc(markets, func(s simulated) bool { return s.id == "demo.equity" })].Values
	const firstPrice = 40
	for i, firm := range listedFirms {
		random := stream(700 + uint64(i))
		price := series.Series{Frequency: series.Daily}
		shares := series.Series{Frequency: series.Quarterly}
		debt := series.Series{Frequency: series.Quarterly}
		var market, own, growth float64
		for t, date := range stress.Dates {
			if date < firstListing {
				continue
			}
			market += firm.beta * (1 + stress.Values[t]/2) * (math.Log(index[t]/index[t-1]) - 0.0002)
			own = 0.995*own + 0.007*(1+2*stress.Values[t])*random.NormFloat64()
			price.Append(date, firstPrice*math.Exp(market+own))
			// A quarter's accounts come out seven weeks after it.
			if quarter := series.Quarterly.Add(date-49, -1); debt.Len() == 0 || debt.Last() < quarter {
				growth += 0.006 + 0.015*random.NormFloat64()
				debt.Append(quarter, firm.debt*math.Exp(growth))
				shares.Append(quarter, firm.debt/firm.leverage/firstPrice)
			}
		}
		id := "demo.firm." + firm.name
		all = append(all,
			simulated{id + ".price", "Share price of " + firm.name, "crowns", price},
			simulated{id + ".shares", "Shares outstanding of " + firm.name, "billions", shares},
			simulated{id + ".debt", "Book liabilities of " + firm.name, "billions of crowns", debt})
	}
	return all
}

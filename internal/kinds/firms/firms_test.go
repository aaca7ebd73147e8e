package firms_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

const m = "/v1/monitors/m"

func date(text string) series.Date { return st.Must(series.ParseDate(text)) }

// world is simulated series by id: index, spread, rate, and each firm's price, cap,
// assets and equity, as in a.price.
type world map[string]series.Series

// simulate leaves out Christmas Day and New Year's Eve.
func simulate(from, through string, firms ...string) world {
	random := rand.New(rand.NewPCG(1, 2))
	w := world{}
	add := func(id string, day series.Date, value float64) {
		s := w[id]
		s.Append(day, math.Round(1e5*value)/1e5)
		w[id] = s
	}
	type share struct{ logPrice, variance float64 }
	move := func(s *share, shock, usual float64) {
		r := math.Sqrt(s.variance) * shock
		s.logPrice += r / 100
		s.variance = 0.04*usual + (0.03*r+0.12*min(r, 0))*r + 0.87*s.variance
	}
	market := share{variance: 1}
	shares := slices.Repeat([]share{{variance: 3}}, len(firms))
	var spread, closeness float64
	for day := date(from); day <= date(through); day++ {
		for i, name := range firms {
			if day == series.Quarterly.Start(day) {
				assets := float64(1+i%5) * 3000 * (1 + 0.1*random.Float64())
				add(name+".assets", day, assets)
				add(name+".equity", day, assets/20)
			}
		}
		if monthDay := day.Time().Format("01-02"); day.Weekend() || monthDay == "12-25" || monthDay == "12-31" {
			continue
		}
		shock := random.NormFloat64()
		move(&market, shock, 1)
		spread = 0.98*spread + 0.05*random.NormFloat64()
		closeness = 0.98*closeness + 0.08*random.NormFloat64()
		add("index", day, 1000*math.Exp(market.logPrice))
		add("spread", day, 1+spread)
		add("rate", day, 2+spread)
		for i, name := range firms {
			rho := math.Tanh(0.8 + closeness)
			move(&shares[i], rho*shock+math.Sqrt(1-rho*rho)*random.NormFloat64(), 3)
			add(name+".price", day, 50*math.Exp(shares[i].logPrice))
			add(name+".cap", day, 200*math.Exp(shares[i].logPrice))
		}
	}
	return w
}

// short has a year and a half of results.
func short() world { return simulate("2015-01-01", "2017-06-30", "a", "b", "c") }

// between returns the values of some days.
func (w world) between(from, through series.Date) world {
	part := world{}
	for id, s := range w {
		part[id] = s.Between(from, through)
	}
	return part
}

// drop removes some days of a firm's price and capitalisation.
func (w world) drop(firm string, drops func(series.Date) bool) {
	for _, id := range []string{firm + ".price", firm + ".cap"} {
		w[id] = w[id].Without(drops)
	}
}

// change replaces the values of a series from a day on.
func (w world) change(id, from string, to func(float64) float64) {
	var changed series.Series
	for t, day := range w[id].Dates {
		value := w[id].Values[t]
		if day >= date(from) {
			value = to(value)
		}
		changed.Append(day, value)
	}
	w[id] = changed
}

func (w world) file() string {
	var file strings.Builder
	file.WriteString("series,date,value\n")
	for _, id := range slices.Sorted(maps.Keys(w)) {
		for t, day := range w[id].Dates {
			fmt.Fprintf(&file, "%s,%s,%v\n", id, day, w[id].Values[t])
		}
	}
	return file.String()
}

func (w world) start(tb testing.TB) *apitest.Server {
	s := apitest.Start(tb)
	s.Upload(w.file())
	return s
}

func firm(name, fields string) string {
	return with(fmt.Sprintf(`{"name": %q, "price": "%[1]s.price", "cap": "%[1]s.cap", "assets": "%[1]s.assets", "equity": "%[1]s.equity"}`, name), fields)
}

// define takes a firm's name for its usual entry.
func define(fields string, firms ...string) string {
	firms = slices.Clone(firms)
	for i, name := range firms {
		if !strings.HasPrefix(name, "{") {
			firms[i] = firm(name, "")
		}
	}
	return with(`{"kind": "firm_risk", "market": {"series": "index"}, "rate": {"series": "rate"}, "firms": [`+strings.Join(firms, ",")+`]}`, fields)
}

// with adds fields to an object, replaces them, or with null removes them.
func with(object, fields string) string {
	var merged map[string]any
	for _, text := range []string{object, "{" + fields + "}"} {
		if err := json.Unmarshal([]byte(text), &merged); err != nil {
			panic(err)
		}
	}
	maps.DeleteFunc(merged, func(_ string, value any) bool { return value == nil })
	return string(st.Must(json.Marshal(merged)))
}

func keyed(rows []apitest.Object, fields ...string) map[string]apitest.Object {
	byKey := map[string]apitest.Object{}
	for _, row := range rows {
		var key []string
		for _, field := range fields {
			key = append(key, row.Text(field))
		}
		byKey[strings.Join(key, " ")] = row
	}
	return byKey
}

// sameRows fails unless all fields but provisional agree, relatively.
func sameRows(t *testing.T, what string, got, want []apitest.Object, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || len(got) == 0 {
		t.Fatalf("%s: %d rows, not %d", what, len(got), len(want))
	}
	for i, row := range want {
		for name, value := range row {
			x, isNumber := value.(float64)
			y, hasNumber := got[i][name].(float64)
			near := isNumber && hasNumber && math.Abs(x-y) <= tolerance*max(1, math.Abs(x))
			if !near && got[i][name] != value && name != "provisional" {
				t.Fatalf("%s: %s of row %d (%v) is %v, not %v", what, name, i, row["date"], got[i][name], value)
			}
		}
	}
}

// These share a server, which costs more than any of them.
func TestOnSoundData(t *testing.T) {
	t.Parallel()
	url := short().start(t).URL
	for name, check := range map[string]func(*testing.T, *apitest.Client){
		"a what if equals a monitor of that crisis":      aWhatIfEqualsAMonitorOfThatCrisis,
		"what moved a firms SRISK":                       whatMovedAFirmsSRISK,
		"figures say what they show":                     figuresSayWhatTheyShow,
		"a threshold on a firm that has left is unknown": aThresholdOnAFirmThatHasLeftIsUnknown,
		"accounts count from when they were due":         accountsCountFromWhenTheyWereDue,
		"accounts from before the sample count":          accountsFromBeforeTheSampleCount,
	} {
		t.Run(name, func(t *testing.T) { check(t, &apitest.Client{TB: t, URL: url}) })
	}
}

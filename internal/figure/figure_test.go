package figure

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
)

func TestWords(t *testing.T) {
	low, level := Apart(0.49996, 0.5)
	fiscal := series.Calendar{Frequency: series.Annual, YearEnd: time.March}
	for got, want := range map[string]string{
		Number(0.025268): "0.0253", Number(-0.0099996): "−0.0100", Number(0.99996): "1.00", Number(-1234567.891): "−1,234,567.89",
		Number(1200): "1,200", Number(math.NaN()): "–", Number(math.Copysign(0, -1)): "0", Number(-2e-9): "−2.00e-09",
		Fixed(-0.001, 1): "0.0", Signed(0.5): "+0.500", Percent(0.0002, 1): "under 0.1%", Quote(1.0351): "1.0351", Quote(0.1 + 0.2): "0.3",
		low + " " + level: "0.49996 0.50000",
		Period(series.Calendar{Frequency: series.Quarterly}, series.NewDate(2009, 7, 1)): "2009 Q3",
		Period(fiscal, fiscal.Holding(series.NewDate(2020, 6, 1))):                       "Apr 2020 to Mar 2021",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestValuesHaveNullForGaps(t *testing.T) {
	got, err := json.Marshal(Values{1.0 / 3, math.NaN(), math.Inf(1), 123456789.25})
	if want := "[0.3333333,null,null,1.2345678925e+08]"; err != nil || string(got) != want {
		t.Errorf("got %s, want %s: %v", got, want, err)
	}
}

func quarter(n int) series.Date { return series.Quarterly.Add(series.NewDate(2020, 1, 1), n) }

func fanFrom(origin int, median float64) *Figure {
	target := series.Series{Frequency: series.Quarterly}
	for n := range origin + 1 {
		target.Append(quarter(n), float64(n))
	}
	forecast := Forecast{Date: quarter(origin + 1), Q05: median - 2, Q50: median, Q95: median + 2, Outcome: math.NaN()}
	return new(Figure).Add(Part{Chart: Fan("GDP", target, quarter(origin), []Forecast{forecast})})
}

func TestAnEarlierFanKeepsItsOwnDates(t *testing.T) {
	now := fanFrom(2, 5)
	if !now.Overlay(fanFrom(1, 9), "then") {
		t.Fatal("the fans were not put together")
	}
	if err := now.Check(); err != nil {
		t.Fatal(err)
	}
	c := now.Parts[0].Chart
	median := c.Lines[3]
	got := fmt.Sprint(median.Label, median.Values, c.Bands[0].Label, c.Bands[0].Upper, c.Lines[1].Values)
	if want := "Median forecast, then[NaN 1 9 NaN]5–95%, then[NaN 1 11 NaN] [NaN NaN 2 5]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestChartsOfTheSameDatesShareATable(t *testing.T) {
	f := &Figure{}
	for i, name := range []string{"north", "south"} {
		c := &Chart{Dates: []series.Date{quarter(0)}, Frequency: series.Quarterly, Unit: "%"}
		c.AddLine("rate", Values{float64(i) + 1.0/3})
		f.Add(Part{Heading: name, Chart: c})
	}
	var text strings.Builder
	if err := f.Numbers()[0].Table.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	if want := "date,north: rate (%),south: rate (%)\n2020-01-01,0.3333333333333333,1.3333333333333333\n"; text.String() != want {
		t.Errorf("got %s, want %s", &text, want)
	}
}

func TestBarsShareTheirDecimals(t *testing.T) {
	bars := &Bars{Names: []string{"a", "b", "c"}, Signed: true, Layers: []Layer{{Values: Values{0.0135, -0.0000375, math.NaN()}}}}
	if got, want := fmt.Sprint(bars.Totals()), "[+0.0135 0.0000 –]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

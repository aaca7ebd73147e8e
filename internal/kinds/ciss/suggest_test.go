package ciss_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/kinds/ciss"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// offered is a daily series that wanders about a level by some share of it a day.
func offered(id, title string, level, volatility float64) monitor.Offer {
	random := rand.New(rand.NewPCG(uint64(len(id)), math.Float64bits(level)))
	s := series.Series{Frequency: series.Daily}
	var deviation float64
	for t := range 400 {
		deviation = 0.97*deviation + volatility*random.NormFloat64()
		s.Append(series.MondayToFriday.After(series.NewDate(2020, 1, 1), t+1), level*math.Exp(deviation))
	}
	return monitor.Offer{Source: monitor.Source{Series: id}, Title: title, Record: series.NewRecord(s, series.Calendar{Frequency: series.Daily})}
}

func summary(components []ciss.Component) (lines []string) {
	for _, c := range components {
		line := strings.Join(strings.Fields(strings.Join([]string{c.Segment, c.Measure, c.Series, c.Minus, c.Change, c.Ties}, " ")), " ")
		if c.Scale != nil {
			line += fmt.Sprint(" ", *c.Scale)
		}
		lines = append(lines, line)
	}
	return slices.Sorted(slices.Values(lines))
}

func TestSuggestedMeasuresAndSegments(t *testing.T) {
	for name, c := range map[string]struct {
		offers  []monitor.Offer
		want    []string
		mention string
	}{
		"the euro area by its names": {
			offers: []monitor.Offer{
				offered("euribor3m", "", 3, 0.01), offered("estr", "", 2, 0.01), offered("bund_10y", "", 2, 0.01), offered("btp_10y", "", 4, 0.01),
				offered("bund_2y", "", 1, 0.01), offered("SX7E", "", 100, 0.02), offered("EURUSD", "", 1.1, 0.005), offered("vstoxx", "", 20, 0.05),
			},
			want: []string{
				"bond spread btp_10y bund_10y", "bond volatility btp_10y diff", "bond volatility bund_10y diff", "bond volatility bund_2y diff",
				"equity level vstoxx", "fx volatility EURUSD", "intermediaries cmax SX7E", "intermediaries volatility SX7E",
				"money spread euribor3m estr", "money volatility estr diff",
			},
			mention: "one currency",
		},
		"codes by their titles": {
			offers: []monitor.Offer{
				offered("s1", "Bank of England: FTSE 100", 7000, 0.01), offered("s2", "Banks, price-to-book", 0.8, 0.01),
				offered("s3", "Corporate bond index", 250, 0.003), offered("s4", "Bank CDS, 5 years", 90, 0.03), offered("s5", "3-month Treasury", 4, 0.01),
			},
			want: []string{
				"bond volatility s3", "equity cmax s1", "equity volatility s1", "intermediaries level s2 -1", "intermediaries level s4", "money volatility s5 diff",
			},
		},
		"by the values alone": {
			offers:  []monitor.Offer{offered("x", "", 3, 0.02), offered("y", "", 900, 0.015), offered("z", "", 110, 0.005)},
			want:    []string{"equity cmax y", "equity volatility y", "fx volatility z", "other volatility x diff"},
			mention: "a guess",
		},
		"what is no measure of stress": {
			offers: []monitor.Offer{
				offered("spy.Volume", "", 1e6, 0.1), offered("spy.High", "", 400, 0.01), offered("T10Y2Y", "", 1, 0.01), offered("flat", "", 7, 0),
				offered("stibor", "", 3, 0.01),
			},
			want:    []string{"money volatility stibor diff"},
			mention: "at least three",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := ciss.Kind().New().(*ciss.Definition)
			notes, err := d.Suggest(t.Context(), monitor.Data{}, c.offers)
			if err != nil {
				t.Fatal(err)
			}
			if got := summary(d.Components); !slices.Equal(got, c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if err := monitor.Check(d); err != nil || !strings.Contains(fmt.Sprint(notes), c.mention) {
				t.Errorf("the check gave %v, and the notes should mention %q: %v", err, c.mention, notes)
			}
		})
	}
}

func TestTheSuggestedUSIndexHasTheComponentsOfThePaper(t *testing.T) {
	t.Parallel()
	var paper, suggested struct{ Components []ciss.Component }
	if err := json.Unmarshal(sharedtest.Read(t, "monitors/us-ciss.json"), &paper); err != nil {
		t.Fatal(err)
	}
	s := apitest.Start(t)
	// A few years show what each column is.
	lines := strings.Split(sharedtest.Text(t, "data/us_markets_daily.csv"), "\n")
	var sources []string
	for _, id := range s.Upload(lines[0] + "\n" + strings.Join(lines[8000:8700], "\n"))["series"].([]any) {
		sources = append(sources, fmt.Sprintf(`{"series": %q}`, id))
	}
	reply := s.JSON(http.MethodPost, "/v1/drafts/suggest", `{"kind": "ciss", "sources": [`+strings.Join(sources, ",")+`]}`)
	definition, _ := json.Marshal(reply["definition"])
	if err := json.Unmarshal(definition, &suggested); err != nil {
		t.Fatal(err)
	}
	for i, c := range suggested.Components {
		if c.Measure == "volatility" && c.Series == "tbill_3m" {
			suggested.Components[i].Series = "cp_3m" // The paper takes the volatility of this money market rate.
		}
	}
	if got, want := summary(suggested.Components), summary(paper.Components); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

package ingest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
)

const (
	defaultsList = "date,firm,region,size\n2024-01-05,Alder,us,10\n2024-01-12,Birch,eu,5\n2024-01-05,Cedar,US,10\n2024-01-19,3rd Bank,us,1\n"
	ratedFirms   = "date,firm,pd,rating\n2024-01,Alder,0.5,Baa1\n2024-01,Birch,0.1,AA−\n2024-02,Alder,0.7,bbb-\n2024-02,Birch,0.2,\n"
)

var sum, count, both = []string{"sum"}, []string{"count"}, []string{"count,sum"}

func TestLists(t *testing.T) {
	for _, c := range []struct {
		name, body    string
		opts          Options
		want, warning string
	}{
		{"count and sum, on Fridays", defaultsList, Options{Combine: both},
			"size daily 2024-01-05=20 2024-01-12=5 2024-01-19=1; count daily 2024-01-05=2 2024-01-12=1 2024-01-19=1", ""},
		{"by region and month", defaultsList, Options{Combine: both, Keys: []string{"region"}, Frequency: series.Monthly},
			"us.size monthly 2024-01-01=21; eu.size monthly 2024-01-01=5; us.count monthly 2024-01-01=3; eu.count monthly 2024-01-01=1", ""},
		{"one row", "date,firm,size\n2024-01-05,Alder,10\n", Options{Combine: both}, "size daily 2024-01-05=10; count daily 2024-01-05=1", ""},
		{"no numbers", "date,firm\n2024-01-05,Alder\n2024-01-05,Alder\n", Options{Combine: count, Series: "n"}, "n daily 2024-01-05=2", ""},
		{"numeric firms", "date,firm,size\n2024-01-05,17,1\n2024-01-05,18,2\n", Options{Combine: sum}, "size daily 2024-01-05=3", ""},
		{"unknown size", "date,firm,size\n2024-01-05,a,1\n2024-01-05,b,\n2024-01-08,c,NA\n", Options{Combine: both},
			"size daily 2024-01-05=1; count daily 2024-01-05=2 2024-01-08=1", "row 3"},
		{"long", `[{"series":"a","date":"2024Q1","value":1},{"series":"a","date":"2024Q1","value":1}]`, Options{Combine: sum}, "a quarterly 2024-01-01=2", ""},
		{"firms by rating", "year,firm,rating,defaulted\n2023,a,BB,0\n2023,b,BB,1\n2023,c,A,0\n", Options{Combine: both, Keys: []string{"rating"}},
			"BB.defaulted annual 2023-01-01=1; A.defaulted annual 2023-01-01=0; BB.count annual 2023-01-01=2; A.count annual 2023-01-01=1", ""},
		{"ratings beside values", ratedFirms, Options{Ratings: []string{"rating"}},
			"Alder.pd monthly 2024-01-01=0.5 2024-02-01=0.7; Alder.rating monthly 2024-01-01=8 2024-02-01=10; Birch.pd monthly 2024-01-01=0.1 2024-02-01=0.2; Birch.rating monthly 2024-01-01=4", ""},
		{"rating actions", "date,firm,rating\n2024-01-05,Alder,B3\n2024-03-07,Alder,WR\n", Options{Ratings: []string{"rating"}, Missing: []string{"WR"}}, "Alder.rating daily 2024-01-05=16", ""},
		{"wide ratings", "date,a,b\n2023,Aaa,7\n2024,D,Caa1\n", Options{Ratings: []string{"*"}}, "a annual 2023-01-01=1 2024-01-01=22; b annual 2023-01-01=7 2024-01-01=17", ""},
		{"long ratings", "series,date,value\na,2024,A\n", Options{Ratings: []string{"value"}}, "a annual 2024-01-01=6", ""},
		{"classes stay text", "date,x,class\n2022,1,A\n2023,2,B\n2024,3,C\n", Options{}, "x annual 2022-01-01=1 2023-01-01=2 2024-01-01=3", "ratings"},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := mustRead(t, c.body, c.opts)
			if got, warnings := summary(t, file), strings.Join(file.Warnings, "\n"); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("got %s\nwant %s\nwarnings: %s", got, c.want, warnings)
			}
		})
	}
}

func TestRefusedLists(t *testing.T) {
	rating := []string{"rating"}
	for _, c := range []struct {
		body    string
		opts    Options
		mention string
	}{
		{"date,size\n2024-01-05,1\n2024-01-05,2\n", Options{}, "combine"},
		{defaultsList, Options{Combine: []string{"mean"}}, "sum, count"},
		{defaultsList, Options{Combine: count, Columns: []string{"size"}}, "reads no columns"},
		{"date,firm\n2024-01-05,Alder\n", Options{Combine: sum}, "no column has numbers"},
		{"date,size\n2024-01-05,1\n2024-01-05,2bn\n", Options{Combine: sum}, "2bn"},
		{"date,size\n2024-01-05,1e308\n2024-01-05,1e308\n", Options{Combine: sum}, "too large"},
		{"date,size,currency\n2024-01-05,1,USD\n2024-01-05,2,EUR\n", Options{Combine: sum}, "EUR"},
		{"date,count\n2024-01-05,3\n", Options{Combine: both}, "rename"},
		{"date,region\n2024-01-05,us\n2024-01-05,\n", Options{Combine: count, Keys: []string{"region"}}, "names no series"},
		{"date,firm\n2024-01-05,a\n,b\n2024-01-08,c\n", Options{Combine: count}, "row 3"},
		{"date,firm\n,a\n2024-01-08,c\n", Options{Combine: count}, "row 2"},
		{"date,firm,rating\n2024-01-08,c,A\nsoon,d,B\n", Options{Ratings: rating}, "row 3"},
		{"firm,2023,2024\na,1,2\n", Options{Combine: sum}, "across"},
		{ratedFirms, Options{Combine: sum, Ratings: rating}, "keys"},
		{ratedFirms, Options{Keys: rating, Ratings: rating}, "is in keys"},
		{"series,date,value\na,2024,Baa1\n", Options{}, "set ratings"},
		{"date,rating\n2024,Baa\n", Options{Ratings: rating}, "no long-term rating"},
		{"date,rating\n2024,A-1\n", Options{Ratings: rating}, "no long-term rating"},
		{"date,rating\n2024,0.5\n", Options{Ratings: rating}, "no long-term rating"},
		{"date,rating\n2024,NR\n", Options{Ratings: rating}, "set missing"},
	} {
		if err := refusal(t, c.body, "", c.opts); !strings.Contains(err.Error(), c.mention) {
			t.Errorf("%q: %q does not mention %q", c.body, err, c.mention)
		}
	}
}

// Otherwise sending a list again in another order would make new vintages.
func TestSumsIgnoreTheOrderOfRows(t *testing.T) {
	random, lines := rand.New(rand.NewPCG(1, 2)), make([]string, 300)
	for i := range lines {
		lines[i] = fmt.Sprintf("2024-01-%02d,%.5f\n", 1+random.IntN(9), random.ExpFloat64())
	}
	read := func() string {
		return summary(t, mustRead(t, "date,size\n"+strings.Join(lines, ""), Options{Combine: both}))
	}
	want := read()
	random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	if got := read(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

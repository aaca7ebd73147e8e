package demo

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/cespare/xxhash/v2"

	"github.com/sysrisk/sysrisk/internal/series"
)

// release is how a statistical office publishes a series.
type release struct {
	// delay is the days from the start of the next period.
	delay series.Date
	// noise is the standard deviation of a first estimate's relative error. The next
	// release corrects it.
	noise float64
}

// releases has the series with vintages. Any other is final as soon as it is known.
var releases = map[string]release{
	"demo.production":   {42, 0.003},
	"demo.retail_sales": {32, 0.003},
	"demo.employment":   {8, 0.0004},
	"demo.unemployment": {8, 0},
	"demo.sentiment":    {1, 0},
	"demo.prices":       {15, 0},
	"demo.credit":       {28, 0.001},
	"demo.gdp":          {30, 0.001},
}

// firstVintage is the oldest that is kept.
var firstVintage = series.NewDate(2023, 1, 1)

// firstEstimate returns the i-th value as it was first published.
func (s simulated) firstEstimate(i int) float64 {
	random := rand.New(rand.NewPCG(xxhash.Sum64String(s.id), uint64(s.Dates[i])))
	return s.Values[i] * (1 + releases[s.id].noise*random.NormFloat64())
}

func (s simulated) releaseDay(i int) series.Date {
	return s.Frequency.Add(s.Dates[i], 1) + releases[s.id].delay
}

// newestVintage is a file of the values as they stand, of which the last is a first estimate.
func (s simulated) newestVintage() []byte {
	text := bytes.NewBufferString("date,value\n")
	for i, value := range s.Values {
		if i == s.Len()-1 {
			value = s.firstEstimate(i)
		}
		fmt.Fprintf(text, "%s,%.4f\n", s.Dates[i], value)
	}
	return text.Bytes()
}

// allVintages is a file of every release and revision.
func (s simulated) allVintages() []byte {
	text := bytes.NewBufferString("date,vintage,value\n")
	for i, date := range s.Dates {
		isRevised := i+1 < s.Len()
		if !isRevised || s.releaseDay(i+1) > firstVintage {
			fmt.Fprintf(text, "%s,%s,%.4f\n", date, max(s.releaseDay(i), firstVintage), s.firstEstimate(i))
		}
		if isRevised {
			fmt.Fprintf(text, "%s,%s,%.4f\n", date, max(s.releaseDay(i+1), firstVintage), s.Values[i])
		}
	}
	return text.Bytes()
}

// equalAsWritten allows for the four decimals of the files.
func equalAsWritten(a, b float64) bool { return math.Abs(a-b) < 1e-4 }

package stresstest

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// A quarter's position counts from 1980Q1, where the paper's sample starts.
const (
	q1993Q2 = 53
	q2007Q2 = 109
	q2008Q1 = 112
	q2008Q2 = 113
	q2010Q1 = 120
	// lead is the quarters before 1980 that transforms may need.
	lead = 4
)

// usData is the paper's two targets, and a panel.
type usData struct {
	gdp, fs sample.Column
	panel   []sample.Column
}

func (e usData) between(first, last int) usData {
	cut := func(c sample.Column) sample.Column {
		return c.Slice(first, last+1)
	}
	return usData{cut(e.gdp), cut(e.fs), sample.Map(e.panel, cut)}
}

// complete leaves out the series with gaps, so that no peer's way of filling them matters.
func (e usData) complete() usData {
	e.panel = slices.DeleteFunc(slices.Clone(e.panel), func(c sample.Column) bool { return floats.HasNaN(c.Values) })
	return e
}

// monthly holds a series by month, as in 2008-03.
type monthly map[string]float64

// quarterly reduces each quarter's months to a value, from lead quarters before 1980.
func (m monthly) quarterly(name string, reduce func(months []float64) float64) sample.Column {
	c := sample.Column{Name: name}
	for q := -lead; q <= q2010Q1; q++ {
		months := sample.Missing(3)
		for i := range months {
			month := 12*1980 + 3*q + i
			if value, found := m[fmt.Sprintf("%d-%02d", month/12, month%12+1)]; found {
				months[i] = value
			}
		}
		c.Values = append(c.Values, reduce(months))
	}
	return c
}

func firstMonth(months []float64) float64 { return months[0] }
func lastMonth(months []float64) float64  { return months[2] }
func meanMonth(months []float64) float64  { return stat.Mean(months, nil) }

func from1980(c sample.Column) sample.Column {
	return sample.Column{Name: c.Name, Values: c.Values[lead:]}
}

func growthOf(c sample.Column) sample.Column { return from1980(st.Scaled(st.Diff(st.Log(c)), 100)) }

// financialIndicator is FS: the return of banks less that of the market.
func financialIndicator(t *testing.T) sample.Column {
	table := st.Read(t, "data/us_bank_and_market_indices_monthly.csv")
	ratio := monthly{}
	for i, date := range table.Labels {
		ratio[date[:7]] = table.Columns[0].Values[i] / table.Columns[1].Values[i]
	}
	return growthOf(ratio.quarterly("fs", lastMonth))
}

// revised is FRED-QD of 2026.
func revised(t *testing.T) usData {
	table := st.FREDQD(t).Between("3/1/1980", "3/1/2010")
	return usData{st.Scaled(table.Column("GDPC1"), 100), financialIndicator(t), table.Columns}
}

// levels returns FRED-QD without its transforms, from lead quarters before 1980.
func levels(t *testing.T) st.Table {
	return st.Read(t, "data/fred_qd_2026-02.csv").Between("3/1/1979", "3/1/2010")
}

// papersList is as near as the public data comes to the list in the paper's
// appendix, under its transforms. Twelve industries' returns stand for the prices,
// earnings and dividends of its nineteen sectors.
func papersList(t *testing.T) usData {
	e := revised(t)
	e.panel = nil
	table := levels(t)
	for name := range strings.FieldsSeq(`BOGMBASEREALx M1REAL BUSLOANSx CONSUMERx REALLNx GDPC1 PCECC96 GCEC1 FPIx EXPGSC1 IMPGSC1
		DPIC96 OPHNFB INDPRO CPIAUCSL AMDMNOx USSTHPI`) {
		e.panel = append(e.panel, growthOf(table.Column(name)))
	}
	for _, name := range []string{"S&P 500", "S&P PE ratio", "S&P div yield"} {
		e.panel = append(e.panel, growthOf(table.Column(name)))
	}
	for name := range strings.FieldsSeq("FEDFUNDS CP3M TB3MS TB6MS GS1 GS5 GS10 UMCSENTx UNRATE TCU") {
		e.panel = append(e.panel, from1980(st.Diff(table.Column(name))))
	}
	_, text, _ := strings.Cut(sharedtest.Text(t, "data/downloads/french_12_industries.csv"), "Weighted Returns -- Monthly")
	text, _, _ = strings.Cut(text, "Average Equal")
	records := st.Must(csv.NewReader(strings.NewReader(strings.TrimSpace(text))).ReadAll())
	for j, name := range records[0][1:] {
		index := monthly{}
		level := 1.0
		for _, record := range records[1:] {
			level *= 1 + st.Must(strconv.ParseFloat(strings.TrimSpace(record[1+j]), 64))/100
			index[record[0][:4]+"-"+record[0][4:]] = level
		}
		e.panel = append(e.panel, growthOf(index.quarterly(name, lastMonth)))
	}
	return e
}

// vintages are the rows of GDP and of FRED-MD: series, date, vintage and value.
type vintages [][]string

func readVintages(t *testing.T) vintages {
	file := st.Must(gzip.NewReader(bytes.NewReader(sharedtest.Read(t, "data/vintages/fred_md_vintages.csv.gz"))))
	all := slices.Concat(st.Must(csv.NewReader(file).ReadAll())[1:], sharedtest.Records(t, "data/vintages/us_gdp_vintages.csv")[1:])
	all = slices.DeleteFunc(all, func(row []string) bool { return row[1] < "1979" || row[2] > "2011" })
	slices.SortStableFunc(all, func(a, b []string) int { return strings.Compare(a[2], b[2]) })
	return all
}

// on returns what was known on a day, with FRED-MD in quarterly means under its codes.
func (v vintages) on(t *testing.T, day string) usData {
	known := map[string]monthly{}
	for _, row := range v {
		if row[2] > day {
			break
		}
		if known[row[0]] == nil {
			known[row[0]] = monthly{}
		}
		if row[3] == "" {
			delete(known[row[0]], row[1][:7])
		} else {
			known[row[0]][row[1][:7]] = st.Must(strconv.ParseFloat(row[3], 64))
		}
	}
	e := usData{gdp: growthOf(known["gdp"].quarterly("gdp", firstMonth)), fs: financialIndicator(t)}
	codes := st.Read(t, "data/vintages/fred_md_transform_codes.csv")
	for _, name := range slices.Sorted(maps.Keys(known)) {
		if i := slices.Index(codes.Labels, name); i >= 0 {
			e.panel = append(e.panel, from1980(st.ByCode(known[name].quarterly(name, meanMonth), int(codes.Columns[0].Values[i]))))
		}
	}
	return e
}

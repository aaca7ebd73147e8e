package api_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

func TestUploadsWarnOfProjectionsAndFarDates(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(2021, 3, 10, 12, 0, 0, 0, time.UTC))
	months := fileOf("p", "2021-01,1 2021-02,2 2021-03,3 2021-04,4")
	receipt := s.Upload(months)
	equal(t, fields(receipt, "inserted", "projections"), "4 1")
	receipt.Mentions(t, "warnings", "stored as projections")
	s.Clock.Set(time.Date(2021, 4, 10, 12, 0, 0, 0, time.UTC))
	equal(t, fields(s.Upload(months), "unchanged", "projections", "warnings"), "4 0 []")
	equal(t, observed(s, "p", "from=2021-04"), "2021-04-01,4")

	s.Upload(fileOf("p", "1921-03,3")).Mentions(t, "warnings", "far from all its other dates, on 1921-03-01")
	equal(t, s.Upload(fileOf("p", "2020-12,1"))["warnings"], "[]")
	s.Upload(fileOf("new", "1921-01,1 2021-02,2 2021-03,3")).Mentions(t, "warnings", "1921-01-01")
}

func TestUploadsWarnOfANewBase(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	years := func(first, last int, factor float64) string {
		var rows []string
		for year := first; year <= last; year++ {
			rows = append(rows, fmt.Sprintf("%d,%.2f", year, factor*float64(year-1900)))
		}
		return fileOf("v", strings.Join(rows, " "))
	}
	s.Upload(years(2000, 2020, 1))
	s.Upload(years(2015, 2020, 0.8), "dry_run=true").Mentions(t, "warnings", "new base from 2015-01-01")
	equal(t, s.Upload(fileOf("v", "2018,118.1 2019,121 2020,120.4"), "dry_run=true")["warnings"], "[]")
	s.Upload(years(2015, 2020, 0.8))
	equal(t, s.Upload(years(2015, 2020, 1), "dry_run=true")["warnings"], "[]")
	equal(t, s.Upload(years(2000, 2020, 0.8))["warnings"], "[]")
}

func TestOtherUnitsLeaveASeamUntilAllValuesHaveThem(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	send := func(units, rows string) apitest.Object {
		text := "series,date,value,units\n"
		for row := range strings.FieldsSeq(rows) {
			text += "u," + row + "," + units + "\n"
		}
		return s.Upload(text)
	}
	hasSeam := func() bool {
		return strings.Contains(fmt.Sprint(s.Get("/v1/monitors/m")["warnings"]), "changes its units")
	}
	send("euros", "2021-01,10 2021-02,11 2021-03,12")
	s.Put("m", trackerOf("monthly", `"series": "u", "transform": "diff"`), "ready")
	send("EUR", "2021-03,12 2021-04,13").Mentions(t, "warnings", "only the name")
	equal(t, hasSeam(), false)

	send("USD", "2021-05,16").Mentions(t, "warnings", `"USD" in this file, and had "EUR"`)
	equal(t, hasSeam(), true)
	equal(t, send("USD", "2021-01,12 2021-02,13 2021-03,14.5 2021-04,15.5")["warnings"], "[]")
	equal(t, hasSeam(), false)

	send("dollars", "2021-06,17")
	equal(t, hasSeam(), true)
	s.JSON("PATCH", "/v1/series/u", `{"units": "dollars"}`)
	send("dollars", "2021-06,17")
	equal(t, hasSeam(), false)
}

func TestABackdatedVintageNamesTheFrozenMonitors(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload(fileOf("b", "2021-01,1 2021-02,2"), "vintage=2021-03-01")
	s.Put("live", trackerOf("monthly", `"series": "b"`), "ready")
	s.Put("study", trackerOf("monthly", `"series": "b"`, `"as_of": "2021-06-01",`), "ready")
	s.Put("sealed", trackerOf("monthly", `"series": "b"`, `"as_of": "2021-06-01", "received_by": "`+s.Clock.Now().UTC().Format(time.RFC3339Nano)+`",`), "ready")
	receipt := s.Upload(fileOf("b", "2021-02,3"), "vintage=2021-04-01")
	receipt.Mentions(t, "warnings", "frozen monitors study, so")
	receipt.Mentions(t, "warnings", "received_by")
	equal(t, s.Upload(fileOf("b", "2021-02,3"), "vintage=2021-05-01")["warnings"], "[]")
	equal(t, s.Upload(fileOf("b", "2021-02,4"), "vintage=2021-07-01")["warnings"], "[]")
}

func TestAWithdrawnDateHidesNoChangeOfUnits(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	const header = "series,date,value,unit\n"
	s.Upload(header + "a,2020,1,kg\na,2021,2,kg\na,2022,3,kg\na,2023,4,kg\na,2024,5,kg\n")
	s.JSON("DELETE", "/v1/series/a/observations?date=2022", "")
	s.Upload(header+"a,2020,2.2,lb\na,2021,4.4,lb\n").Mentions(t, "warnings", "before and from 2023-01-01 don't compare")

	// The value of 2023 is still in kilograms, so the early years alone mend nothing.
	s.Upload(header + "b,2020,1,kg\nb,2021,2,kg\nb,2022,3,kg\nb,2023,4,kg\n")
	s.Upload(header + "b,2024,11,lb\n")
	s.JSON("DELETE", "/v1/series/b/observations?date=2022", "")
	s.Upload(header + "b,2020,2.2,lb\nb,2021,4.4,lb\n")
	const reader = `{"kind": "tracker", "frequency": "annual", "inputs": [{"series": "b", "transform": "diff"}]}`
	s.Put("units", reader, "ready").Mentions(t, "warnings", "changes its units on 2024-01-01")
}

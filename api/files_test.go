package api_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"maps"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// downloads are the providers' files that need no option. The folder has others too.
var downloads = []string{
	"bloomberg_luactruu.csv", "bloomberg_luattruu.csv",
	"bundesbank_german.csv", "default_rates_semicolons.csv", "ecb_sdmx_csvdata.csv", "euro_quarterly_day_first.csv",
	"fed_h15.csv", "fred_DCPN3M.txt", "fred_api_reply.json", "fred_new_DGS10.csv", "fred_old_DGS10.csv",
	"french_12_industries.csv", "oecd_gdp_growth.xlsx", "oecd_long.csv", "yahoo_SPY.csv",
}

func TestDownloadsLoadAsTheyAre(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	names := []string{"ecb_ciss_us_daily.csv"}
	for _, name := range downloads {
		names = append(names, "downloads/"+name)
	}
	for i, name := range names {
		prefix := fmt.Sprint(i, ".")
		reply := s.Do("POST", "/v1/observations?prefix="+prefix, string(sharedtest.Read(t, "data/"+name)), "Content-Type", "application/x-www-form-urlencoded")
		if reply.Status != 200 || strings.Contains(reply.Body, `"inserted":0`) || strings.Contains(reply.Body, "change of units") {
			t.Errorf("%s: %d %.1000s", name, reply.Status, reply.Body)
		}
	}
	stored := s.Rows("/v1/series")
	for id, want := range map[string]string{
		"CISS.D.US.Z0Z.4F.EC.SS_CIN.IDX": "2025-09-12 0.0115", "BBEX3.D.USD.EUR.BB.AC.000": "2022-04-14 1.0878",
		"Spain": "2023-10-01 0.623114002", "DCPN3M": "2017-01-12 0.81", "REALGDP": "1970-04-01 1.037166008e+06",
	} {
		got := ""
		for _, row := range stored {
			if _, own, _ := strings.Cut(row.Text("id"), "."); own == id {
				got = pick(s.Rows("/v1/series/"+row.Text("id")+"/observations?limit=1&from="+want[:10]), "date", "value")
			}
		}
		equal(t, got, want)
	}
}

// plainVintage reads a FRED-MD file without the service's reader, by id and date.
func plainVintage(t *testing.T, file []byte) map[string]map[string]float64 {
	rows, err := csv.NewReader(bytes.NewReader(file)).ReadAll()
	equal(t, err, nil)
	all := map[string]map[string]float64{}
	for c := 1; c < len(rows[0]); c++ {
		values := map[string]float64{}
		for _, row := range rows {
			date, badDate := time.Parse("1/2/2006", row[0])
			if value, err := strconv.ParseFloat(row[c], 64); err == nil && badDate == nil {
				values[date.Format(time.DateOnly)] = value
			}
		}
		all[rows[0][c]] = values
	}
	return all
}

func TestFREDMDVintagesReadBackWhole(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	months := []string{"2019-12", "2020-05", "2026-02"}
	file := func(month string) []byte { return sharedtest.Read(t, "data/fred_md_"+month+".csv") }
	orders := map[string][]int{"in.": {0, 1, 2}, "out.": {2, 0, 1}}
	for prefix, order := range orders {
		for _, i := range order {
			s.Upload(string(file(months[i])), "prefix="+prefix, "vintage="+months[i]+"-15")
		}
	}
	// An empty cell erases nothing, so a vintage also has what only earlier ones gave.
	known := map[string]map[string]float64{}
	for _, month := range months {
		for id, values := range plainVintage(t, file(month)) {
			if known[id] == nil {
				known[id] = map[string]float64{}
			}
			maps.Copy(known[id], values)
			for prefix := range orders {
				got := map[string]float64{}
				for _, line := range strings.Fields(s.CSV("/v1/series/" + url.PathEscape(prefix+id) + "/observations?as_of=" + month + "-15"))[1:] {
					date, value, _ := strings.Cut(line, ",")
					got[date], _ = strconv.ParseFloat(value, 64)
				}
				if len(got) == 0 || !maps.Equal(got, known[id]) {
					t.Errorf("%s%s differs as of %s", prefix, id, month)
				}
			}
		}
	}
}

// oversized returns a body beyond each stated limit, by what its refusal mentions.
func oversized() map[string]string {
	large := bytes.Repeat([]byte("2020-01-02,1\n"), ingest.MaxBytes/13+1)
	var gzipped, zipped bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&gzipped, gzip.BestSpeed)
	_, _ = packer.Write(large)
	packer.Close()
	archive := zip.NewWriter(&zipped)
	for i := range 201 {
		_, _ = archive.Create(fmt.Sprint(i, ".csv"))
	}
	archive.Close()
	return map[string]string{
		"too large": string(large), "unpack": gzipped.String(), "files": zipped.String(),
		"columns": "date" + strings.Repeat(",x", 50_001) + "\n2020-01-02" + strings.Repeat(",1", 50_001) + "\n",
	}
}

func TestLimitsRefuseAndStoreNothing(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	for mention, body := range oversized() {
		s.Refused(413, "POST", "/v1/observations", body, mention)
	}
	equal(t, s.Rows("/v1/series"), "[]")
}

func BenchmarkRefusal(b *testing.B) {
	url := apitest.Start(b).URL
	for mention, body := range oversized() {
		b.Run(mention, func(b *testing.B) {
			for client := (apitest.Client{TB: b, URL: url}); b.Loop(); {
				client.Refused(413, "POST", "/v1/observations", body, mention)
			}
		})
	}
}

func TestAChangeOfUnitsIsWarnedOf(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x\n2020-01-06,1.5\n2020-01-07,1.6\n2020-01-08,1.4\n2020-01-09,1.5\n")
	for rows, want := range map[string]string{
		"2020-01-10,15":    "[]",
		"2020-01-10,150":   `[series "x": 150 on 2020-01-10 is far outside the range of the 4 values before it, 1.4 to 1.6: check for a change of units]`,
		"2020-01-09,0.015": "0.015 on 2020-01-09",
		"2020-01-01,150\n2020-01-02,160\n2020-01-03,140":    "1.5 on 2020-01-06",
		"2020-01-06,1500\n2020-01-07,1600\n2020-01-08,1400": "about 1000 times",
	} {
		if got := fmt.Sprint(s.Upload("date,x\n"+rows+"\n", "dry_run=true")["warnings"]); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", rows, got, want)
		}
	}
	receipt := s.Upload("date,x\n2020-01-10,150\n")
	equal(t, []any{receipt["inserted"], len(receipt["warnings"].([]any))}, "[1 1]")
	equal(t, s.Upload("date,x\n2020-01-10,150\n")["warnings"], "[]")
}

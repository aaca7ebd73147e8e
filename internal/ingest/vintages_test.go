package ingest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sysrisk/sysrisk/internal/ingest/dating"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// versionsIn writes a file as "id frequency date@vintage=value ...; id ...".
func versionsIn(t *testing.T, file *File) string {
	t.Helper()
	var all []string
	for _, s := range file.Series {
		placed, err := s.Place(dating.State{}.After(s.Sent, nil))
		if err != nil {
			t.Fatal(err)
		}
		text := s.ID + " " + string(s.Frequency)
		for _, v := range placed.Versions {
			text += fmt.Sprintf(" %s@%s=%v", v.Date, vintageText(v.Vintage), v.Value)
		}
		for i := 0; i < len(placed.Dates) && placed.Versions == nil; i++ {
			text += fmt.Sprintf(" %s=%v", placed.Dates[i], placed.Values[i])
		}
		all = append(all, text)
	}
	return strings.Join(all, "; ")
}

const (
	revisedOnce = "a annual 2020-01-01@2021-02-15=1 2020-01-01@2021-05-15=2"
	sdmxHeader  = "STRUCTURE,STRUCTURE_ID,ACTION,FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE,OBS_STATUS\n"
	rangeHeader = "date,a,realtime_start_date,realtime_end_date\n"
)

var asColumns = Options{Vintages: "columns"}

func TestVintagesAreRead(t *testing.T) {
	for _, c := range []struct {
		name, body    string
		opts          Options
		want, warning string
	}{
		{name: "long", body: "series,date,vintage,value\na,2020,2021-05-15,2\na,2020,2021-02-15,1\na,2020,2021-02-15,1.0\n", want: revisedOnce},
		{name: "vintage first, as a number", body: "vintage,date,a\n20210215,2020,1\n20210515,2020,2\n", want: revisedOnce},
		{name: "saved in Germany", body: "date;Vintage Date;a\n2020;15.02.2021;1,0\n2020;15.05.2021;2,0\n", want: revisedOnce},
		{name: "named", body: "date,published,a\n2020,2021-02-15,1\n2020,2021-05-15,2\n", opts: Options{VintageColumn: "published"}, want: revisedOnce},
		{name: "across", body: "series,vintage,2020,2021\na,2022-02-15,1,3\na,2022-05-15,2,\n", want: "a annual 2020-01-01@2022-02-15=1 2020-01-01@2022-05-15=2 2021-01-01@2022-02-15=3 2021-01-01@2022-05-15=NaN"},
		{
			name: "JSON with times", body: `[{"series":"a","date":"2020","vintage":"2021-02-15T01:30:00.25+01:00","value":1},{"series":"a","date":"2020","vintage":"2021-05-15","value":null}]`,
			want: "a annual 2020-01-01@2021-02-15T00:30:00.25Z=1 2020-01-01@2021-05-15=NaN",
		},
		{name: "a month", body: "date,vintage,a\n2020,2021-02,1\n", want: "a annual 2020-01-01@2021-02-01=1", warning: "start of 2021-02-01"},
		{name: "percents and NA", body: "date,vintage,a\n2020,2021-01-15,NA\n2020,2021-02-15,1%\n2020,2021-03-15,\n", want: "a annual 2020-01-01@2021-01-15=NaN 2020-01-01@2021-02-15=1 2020-01-01@2021-03-15=NaN"},
		{
			name: "empty months of a quarterly series",
			body: "series,date,vintage,value\na,2020-01-01,2021-02-15,1\na,2020-02-01,2021-02-15,\na,2020-04-01,2021-02-15,2\na,2020-05-01,2021-02-15,\na,2020-07-01,2021-02-15,3\n",
			want: "a quarterly 2020-01-01@2021-02-15=1 2020-04-01@2021-02-15=2 2020-07-01@2021-02-15=3",
		},
		{
			name: "dated otherwise in a later vintage",
			body: "date,vintage,a\n2020-01-01,2021-02-15,1\n2020-02-01,2021-02-15,2\n2020-03-01,2021-02-15,3\n2020-03-31,2021-05-15,4\n2020-02-29,2021-05-15,\n",
			want: "a monthly 2020-01-01@2021-02-15=1 2020-02-01@2021-02-15=2 2020-02-01@2021-05-15=NaN 2020-03-01@2021-02-15=3 2020-03-01@2021-05-15=4",
		},
		{
			name: "whole vintages", body: "date,vintage,a\n2019,2021-02-15,1\n2020,2021-02-15,1\n2020,2021-05-15,1\n", opts: Options{Mode: "replace"},
			want: "a annual 2019-01-01@2021-02-15=1 2019-01-01@2021-05-15=NaN 2020-01-01@2021-02-15=1 2020-01-01@2021-05-15=1",
		},
		{name: "years of loans", body: "date,vintage,value\n2020,2018,1\n2020,2019,2\n", opts: Options{Keys: []string{"vintage"}}, want: "2018 annual 2020-01-01=1; 2019 annual 2020-01-01=2"},
		{name: "words", body: "series,date,vintage,value\na,2020,first,1\n", want: "a annual 2020-01-01=1", warning: "no vintages"},
		{name: "none", body: "series,date,vintage,value\na,2020,2021-02-15,1\n", opts: Options{Vintages: "none"}, want: "a annual 2020-01-01=1"},
		{name: "the upload's vintage", body: "series,date,vintage,value\na,2020,2021-02-15,1\n", opts: Options{HasVintage: true}, want: "a annual 2020-01-01=1", warning: "upload's vintage"},

		{name: "ranges", body: rangeHeader + "2020,1,2021-02-15,2021-05-14\n2020,2,2021-05-15,9999-12-31\n", want: revisedOnce},
		{name: "ranges cut at a last day", body: rangeHeader + "2020,1,2021-02-15,2021-05-14\n2020,2,2021-05-15,2021-12-31\n", want: revisedOnce},
		{
			name: "ranges with a gap and an end", body: rangeHeader + "2019,5,2021-02-15,2021-02-28\n2020,1,2021-02-15,2021-03-31\n2020,2,2021-05-15,.\n",
			want: "a annual 2019-01-01@2021-02-15=5 2019-01-01@2021-03-01=NaN 2020-01-01@2021-02-15=1 2020-01-01@2021-04-01=NaN 2020-01-01@2021-05-15=2",
		},
		{
			name: "an end with nines in its time", body: rangeHeader + "2019,5,2021-02-15,2021-02-28T00:00:00.099999Z\n2020,1,2021-02-15,9999-12-31T00:00:00Z\n",
			want: "a annual 2019-01-01@2021-02-15=5 2019-01-01@2021-03-01T00:00:00.099999Z=NaN 2020-01-01@2021-02-15=1",
		},
		{name: "an ordinary download from FRED", body: "realtime_start,realtime_end,date,a\n2024-03-01,2024-03-01,2020,1\n", want: "a annual 2020-01-01=1"},
		{
			name: "revisions", body: "date,vintage,value,received_at,sent_by\n2020,2021-02-15T00:00:00Z,1,2024-01-02T00:00:00Z,x\n2020,2021-02-15T00:00:00Z,7,2024-01-01T00:00:00Z,y\n2020,2021-05-15T00:00:00Z,2,2024-01-01T00:00:00Z,z\n",
			opts: Options{Series: "a"}, want: revisedOnce,
		},

		{name: "ALFRED's matrix", body: "date,a_20210515,a_20210215\n2020,2,1\n", opts: asColumns, want: revisedOnce},
		{name: "quarterly vintages", body: "DATE,a21Q1,a21Q2\n2020,1,2\n", opts: asColumns, want: revisedOnce, warning: "15th"},
		{name: "monthly vintages", body: "DATE,M265M11,M221M5\n1960:01,1,2\n", opts: asColumns, want: "M2 monthly 1960-01-01@1965-11-15=1 1960-01-01@2021-05-15=2", warning: "15th"},
		{name: "bare days, from R", body: "date,X2021.02.15,X2021.05.15\n2020,1,2\n", opts: Options{Vintages: "columns", Series: "a"}, want: revisedOnce},
		{name: "bare days and keys", body: "series,date,2021-02-15,2021-05-15\na,2020-01-31,1,2\n", opts: asColumns, want: "a daily 2020-01-31@2021-02-15=1 2020-01-31@2021-05-15=2"},
		{
			name: "a cell that goes blank", body: "date,a_20210215,a_20210515,a_20210815\n2019,1,#N/A,#N/A\n2020,,2,2\n", opts: asColumns,
			want: "a annual 2019-01-01@2021-02-15=1 2019-01-01@2021-05-15=NaN 2020-01-01@2021-05-15=2 2020-01-01@2021-08-15=2",
		},
		{name: "an empty vintage", body: "date,a_20210215,a_20210515\n2020,1,\n", opts: asColumns, want: "a annual 2020-01-01@2021-02-15=1 2020-01-01@2021-05-15=NaN", warning: "withdraws all"},
		{name: "changes", body: "date,a_20210215,a_20210315,a_20210515\n2020,1,,2\n2019,,,\n", opts: Options{Vintages: "changes"}, want: revisedOnce, warning: "no values"},
		{name: "a matrix unannounced", body: "date,a21Q1,a21Q2\n2020,1,2\n", want: "a21Q1 annual 2020-01-01=1; a21Q2 annual 2020-01-01=2", warning: "vintages=columns"},

		{
			name: "SDMX deletions", want: "M.AA monthly 2024-01-01=NaN 2024-02-01=5 2024-03-01=NaN 2024-04-01=6",
			body: sdmxHeader + "dataflow,X,D,M,AA,2024-01,9,\ndataflow,X,D,M,AA,2024-02,,\ndataflow,X,I,M,AA,2024-02,5,\ndataflow,X,D,M,AA,2024-03,-,\ndataflow,X,I,M,AA,2024-04,6,A\ndataflow,X,D,M,AA,2024-04,,-\n",
		},
		{name: "another action", body: "series,date,action,value\na,2020,D,1\n", want: "a annual 2020-01-01=1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			file := mustRead(t, c.body, c.opts)
			if got := versionsIn(t, file); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if got := strings.Join(file.Warnings, "\n"); !strings.Contains(got, c.warning) || (c.warning == "") != (got == "") {
				t.Errorf("the warnings are %q, want %q", got, c.warning)
			}
		})
	}
}

func TestFaultyVintagesAreRefusedWithARemedy(t *testing.T) {
	var matrix, long strings.Builder
	for year := 2000; year < 2010; year++ {
		fmt.Fprintf(&matrix, "%d,1,\n", year)
		fmt.Fprintf(&long, "%d,2021-02-15,1\n", year)
	}
	changes := "date,a_20210215,a_20210515\n" + matrix.String() + "2010,,2\n"
	for _, c := range []struct {
		body, mention string
		opts          Options
		remedy        *Options
	}{
		{body: "date,vintage,a\n2019,2021-02-15,1\n2020,,2\n", mention: `row 3, column "vintage"`, remedy: &Options{Vintages: "none"}},
		{body: "date,vintage,a\n2019,2021-02-15,1\n2020,2021-02-30,2\n", mention: "not a vintage"},
		{body: "date,vintage,a\n2020,01/02/2021,1\n", mention: "date_order", remedy: &Options{DateOrder: "dmy"}},
		{body: "date,vintage,a\n2020,2021-02-15,1\n2020,2021-02-15,\n", mention: "than in row 2"},
		{body: "series,date,vintage,value,unit\na,2019,2021-02-15,1,kg\na,2020,2021-02-15,1,t\n", mention: "of this vintage"},
		{
			body:    "date,vintage,a\n2020-01-01,2021-02-15,1\n2020-02-01,2021-02-15,2\n2020-03-01,2021-02-15,3\n2020-03-16,2021-05-15,4\n",
			mention: "off the pattern", remedy: &Options{Frequency: series.Monthly},
		},
		{body: "date,vintage,a\n" + long.String() + "2010,2021-05-15,2\n", opts: Options{Mode: "replace"}, mention: "leave mode out", remedy: &Options{}},
		{body: rangeHeader + "2020,1,2021-02-15,2021-02-14\n", mention: "ends before"},
		{body: rangeHeader + "2020,1,2021-02-15,2021-06-30\n2020,2,2021-05-15,9999-12-31\n", mention: "still holds"},
		{body: changes, opts: asColumns, mention: "vintages=changes", remedy: &Options{Vintages: "changes"}},
		{body: changes, opts: asColumns, mention: "mode=replace", remedy: &Options{Vintages: "columns", Mode: "replace"}},
		{body: "date,a_20210215,b\n2020,1,2\n", opts: asColumns, mention: `column "b"`, remedy: &Options{Vintages: "columns", Columns: []string{"2"}}},
		{body: "date,a21Q1,a21M2\n2020,1,2\n", opts: asColumns, mention: "same vintage"},
		{body: "date,a21Q1\n2020,1\n", opts: Options{Vintages: "columns", HasVintage: true}, mention: "leave the parameter vintage out", remedy: &asColumns},
	} {
		if _, err := Read([]byte(c.body), "", c.opts); err == nil || !strings.Contains(err.Error(), c.mention) {
			t.Errorf("%q gave %v, want %q", c.body, err, c.mention)
		}
		if c.remedy != nil {
			mustRead(t, c.body, *c.remedy)
		}
	}
}

func TestAWorkbooksVintagesKeepTheirTimes(t *testing.T) {
	book := excelize.NewFile()
	defer book.Close()
	morning := time.Date(2021, 2, 15, 8, 30, 0, 0, time.UTC)
	for i, row := range [][]any{
		{"date", "vintage", "a", nil, "date", "vintage", "b"},
		{2020, morning, 1, nil, 2018, morning.Add(time.Hour), 3},
		{2020, morning.Add(6 * time.Hour), 2, nil, 2019, morning.Add(2 * time.Hour), 4},
	} {
		check(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	content, err := book.WriteToBuffer()
	check(t, err)
	const want = "a annual 2020-01-01@2021-02-15T08:30:00Z=1 2020-01-01@2021-02-15T14:30:00Z=2; " +
		"b annual 2018-01-01@2021-02-15T09:30:00Z=3 2019-01-01@2021-02-15T10:30:00Z=4"
	if got := versionsIn(t, mustRead(t, content.String(), Options{})); got != want {
		t.Errorf("got %s", got)
	}
}

func TestSampleFilesOfVintages(t *testing.T) {
	for name, c := range map[string]struct {
		opts Options
		want string
	}{
		"s08_sdmx_delete.csv":     {want: "M.AA monthly 2024-01-01=4.3 2024-02-01=4.1 2024-03-01=NaN"},
		"s10_vintage_columns.csv": {opts: asColumns, want: "GDP quarterly 2023-01-01@2023-10-26=100.1 2023-01-01@2024-01-25=100.2"},
		"r19_realtime_rows.csv":   {want: " 2023-07-01@2023-10-26=100.1 2023-07-01@2023-11-29=100.3 2023-10-01@2024-01-25=101.1"},
	} {
		if got := versionsIn(t, mustRead(t, sharedtest.Text(t, "cases/files/"+name), c.opts)); !strings.Contains(got, c.want) {
			t.Errorf("%s gives %s", name, got)
		}
	}
}

// FuzzVintages wants versions in order, at vintages that the editions have.
func FuzzVintages(f *testing.F) {
	f.Add("series,date,vintage,value\na,2020-01-01,2021-02-15,1\na,2020-02-01,2021-02-15,2\na,2020-03-01,2021-02-15,3\na,2020-03-31,2021-05-15,\n", uint8(0))
	f.Add(rangeHeader+"2019,5,2021-02-15,2021-02-28\n2020,1,2021-02-15,2021-03-31\n2020,2,2021-05-15,.\n", uint8(1))
	f.Add("date,a21Q1,a_20210515,b21M6\n2019,1,,1\n2020,,2,2\n", uint8(2))
	f.Add(sdmxHeader+"dataflow,X,D,M,AA,2024-01,9,\ndataflow,X,I,M,AA,2024-02,5,\n", uint8(0))
	options := []Options{{}, {Mode: "replace"}, asColumns, {Vintages: "changes"}}
	f.Fuzz(func(t *testing.T, body string, choice uint8) {
		file, err := Read([]byte(body), "", options[int(choice)%len(options)])
		if err != nil {
			return
		}
		for _, s := range file.Series {
			if len(s.Days) == 0 {
				continue
			}
			placed, err := s.Place(dating.State{}.After(s.Sent, nil))
			if err != nil || !slices.Equal(placed.Dates, distinct(placed.Dates)) {
				t.Fatalf("the dates are %v (%v)", placed.Dates, err)
			}
			for i, v := range placed.Versions {
				at := s.Vintages.editionAt(v.Vintage)
				isListed := at < len(s.Vintages.Editions) && s.Vintages.Editions[at].Vintage == v.Vintage
				if !isListed || i > 0 && placed.Versions[i-1].Date == v.Date && placed.Versions[i-1].Vintage >= v.Vintage {
					t.Fatalf("the versions are %v", placed.Versions)
				}
			}
		}
	})
}

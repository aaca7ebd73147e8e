package api_test

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/sysrisk/sysrisk/internal/apitest"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestWhatIsWrittenUploadsAgainUnchanged(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	files := map[string]string{
		"days":       "2020-12-30,0.30000000000000004\n2020-12-31,-1.5e-9\n2021-01-04,1.25e+22\n2021-01-05,0\n",
		"weeks":      "2020-12-18,1\n2020-12-25,2\n2021-01-01,3\n2021-01-08,4.5\n",
		"months":     "2008-09,1.234\n2008-10,-12.345\n2008-11,123.456\n",
		"Île; \"q\"": "1899Q3,1\n1899Q4,2\n1900Q1,3\n1900Q2,4.5\n",
		"halves":     "2019-S2,1\n2020-S1,2\n2020-S2,3.5\n",
		"fiscal":     "2018-06-30,1\n2019-06-30,2\n2020-06-30,3.5\n",
		"ahead":      "2019,1\n2020,2\n2099,3.5\n",
	}
	all := url.Values{}
	for id, file := range files {
		s.Upload("date,value\n"+file, "series="+url.QueryEscape(id))
		all.Add("series", id)
	}
	s.JSON("PATCH", "/v1/series/months", `{"title": "Prices, all items", "units": "index"}`)
	again := func(path string, values int, params ...string) {
		t.Helper()
		t.Run(path, func(t *testing.T) {
			client := apitest.Client{TB: t, URL: s.URL}
			reply := client.Upload(client.Text("GET", path, ""), params...)
			if reply.Number("unchanged") != float64(values) || reply.Number("inserted")+reply.Number("revised") != 0 {
				t.Errorf("%d values upload as %v", values, reply)
			}
		})
	}
	total := 0
	for id, file := range files {
		values := strings.Count(file, "\n")
		total += values
		observations := "/v1/series/" + url.PathEscape(id) + "/observations?format="
		again(observations+"sdmx-csv", values)
		for _, format := range []string{"csv", "csv-r", "csv-decimal-comma", "xlsx"} {
			again(observations+format, values, "series="+url.QueryEscape(id))
			again("/v1/table?format="+format+"&series="+url.QueryEscape(id), values)
		}
	}
	for _, format := range []string{"csv", "csv-r", "csv-decimal-comma", "xlsx", "sdmx-csv"} {
		again("/v1/table?format="+format+"&"+all.Encode(), total)
	}
	if stored := s.Rows("/v1/series"); len(stored) != len(files) {
		t.Errorf("the uploads made other series: %v", stored)
	}
}

func TestSDMXSaysWhatEachValueIs(t *testing.T) {
	t.Parallel()
	s := monthsAndQuarters(t)
	s.JSON("PATCH", "/v1/series/m", `{"title": "=1+1", "units": "EUR"}`)
	s.Upload("date,fy\n2018-06-30,1\n2019-06-30,2\n2020-06-30,3\n")
	const header = "STRUCTURE,STRUCTURE_ID,ACTION,FREQ,KEY,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MEASURE,TITLE,TIME_COMMENT\n"
	const lead = "dataflow,SYSRISK:SERIES(1.0),I,"
	reply := s.Do("GET", "/v1/series/m/observations?format=sdmx-csv&frequency=quarterly", "")
	sameText(t, "quarters", reply.Body, header+lead+"Q,m,2020-Q1,2,A,EUR,'=1+1,\n"+lead+"Q,m,2020-Q2,5,U,EUR,'=1+1,\n"+lead+"Q,m,2020-Q3,7,P,EUR,'=1+1,\n")
	sameText(t, "type", reply.Header.Get("Content-Type"), "application/vnd.sdmx.data+csv; version=2.0.0; charset=utf-8")
	sameText(t, "a fiscal year", s.Text("GET", "/v1/table?series=fy&format=sdmx-csv&from=2020", ""),
		header+lead+"A,fy,2020,3,A,,,a period such as 2001 runs from 2000-07-01 to 2001-06-30\n")
	s.Refused(422, "GET", "/v1/series?format=sdmx-csv", "", "format", "xlsx")
	s.Refused(422, "GET", "/v1/monitors/watch/estimates?format=xml", "", "format", "xlsx")
}

func TestEveryRouteWithCSVHasAWorkbook(t *testing.T) {
	t.Parallel()
	s := monthsAndQuarters(t)
	served := 0
	for path, item := range s.Get("/openapi.json").Object("paths") {
		if get, ok := item.(map[string]any)["get"]; !ok || !strings.Contains(fmt.Sprint(get), "text/csv") {
			continue
		}
		path = strings.NewReplacer("series/{id}", "series/m", "monitors/{id}", "monitors/watch").Replace(path)
		lines := s.Do("GET", path+"?format=csv", "")
		reply := s.Do("GET", path+"?format=xlsx", "")
		if reply.Status != lines.Status {
			t.Errorf("%s has the status %d as CSV, and %d as a workbook", path, lines.Status, reply.Status)
		}
		if reply.Status != 200 {
			continue
		}
		served++
		book := st.Must(excelize.OpenReader(strings.NewReader(reply.Body)))
		if sheet := st.Must(book.GetRows("data")); len(sheet) != strings.Count(lines.Body, "\n") {
			t.Errorf("%s has the sheet %v for %s", path, sheet, lines.Body)
		}
		if status := s.Do("GET", path+"?format=xlsx", "", "If-None-Match", reply.Header.Get("ETag")).Status; status != 304 {
			t.Errorf("%s has the status %d when it is unchanged", path, status)
		}
	}
	if served < 9 {
		t.Errorf("only %d routes gave a workbook", served)
	}
	// The second reply comes from the cache.
	for range 2 {
		sameText(t, "name", s.Do("GET", "/v1/monitors/watch/latest?format=xlsx", "").Header.Get("Content-Disposition"), "attachment; filename=watch-latest.xlsx")
	}
}

func TestRReadsABreachAsALogical(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	r := sharedtest.Program(t, "Rscript")
	s := monthsAndQuarters(t)
	s.Put("alarm", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "m"}],
		"thresholds": [{"name": "high", "indicator": "m", "above": 5}, {"name": "low", "indicator": "m", "below": 0}]}`, "ready")
	command := exec.CommandContext(t.Context(), r, "-e", `x <- read.csv(file("stdin")); cat(class(x$breached), x$name[x$breached], is.na(x$since))`)
	command.Stdin = strings.NewReader(s.Text("GET", "/v1/monitors/alarm/thresholds?format=csv-r", ""))
	sameText(t, "R", string(st.Must(command.Output())), "logical high FALSE TRUE")
}

// calc has LibreOffice open a file and save it in another format.
type calc struct {
	*testing.T
	program, dir string
}

func (c calc) convert(name, content, format string, options ...string) string {
	c.Helper()
	path := filepath.Join(c.dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		c.Fatal(err)
	}
	saved := filepath.Join(c.dir, "saved")
	options = append(options, "-env:UserInstallation=file://"+filepath.ToSlash(c.dir)+"/profile", "--headless", "--convert-to", format, "--outdir", saved, path)
	if output, err := exec.CommandContext(c.Context(), c.program, options...).CombinedOutput(); err != nil {
		c.Fatalf("%v: %s", err, output)
	}
	return string(st.Must(os.ReadFile(filepath.Join(saved, strings.TrimSuffix(name, filepath.Ext(name))+"."+format))))
}

func TestLibreOfficeSeesDatesNumbersAndNoFormulas(t *testing.T) {
	t.Parallel()
	sharedtest.Long(t)
	office := calc{T: t, program: sharedtest.Program(t, "soffice"), dir: t.TempDir()}
	s := apitest.Start(t)
	s.Upload("date,=1+1,Größe\n1899,1.234,-1e-9\n1900,2,3\n1901,4,5\n2099,6,7\n")
	table := "/v1/table?" + url.Values{"series": {"=1+1", "Größe"}}.Encode() + "&format="
	numbers := []string{`office:value="1.234"`, `office:value="-0.000000001"`, "<text:p>Größe<"}
	dated := append([]string{`office:date-value="1901-01-01"`, `office:date-value="2099-01-01"`}, numbers...)
	// The filter takes the codes of the separator, the quote, UTF-8, the first line and the language.
	const american, german = "--infilter=CSV:44,34,76,1,,1033", "--infilter=CSV:59,34,76,1,,1031"
	for _, c := range []struct {
		format, name string
		options      []string
		want         []string
	}{
		{"xlsx", "book.xlsx", nil, append([]string{"<text:p>=1+1<", "<text:p>1899-01-01<", "<text:p>1900-01-01<", "=TRUE()"}, dated...)},
		{"csv-r", "r.csv", []string{american}, dated},
		{"csv-decimal-comma", "comma.csv", []string{german}, dated},
		{"sdmx-csv", "sdmx.csv", []string{american}, numbers},
	} {
		seen := office.convert(c.name, s.Text("GET", table+c.format, ""), "fods", c.options...)
		for _, want := range c.want {
			if !strings.Contains(seen, want) {
				t.Errorf("%s opens without %s", c.format, want)
			}
		}
		// LibreOffice itself stores a truth value as a formula.
		for _, formula := range regexp.MustCompile(`table:formula="[^"]*"`).FindAllString(seen, -1) {
			if !strings.Contains(formula, "=TRUE()") && !strings.Contains(formula, "=FALSE()") {
				t.Errorf("%s opens with %s", c.format, formula)
			}
		}
	}
	written := s.Text("GET", table+"xlsx", "")
	for _, book := range []string{written, office.convert("book.xlsx", written, "xlsx")} {
		if reply := s.Upload(book); reply.Number("unchanged") != 8 || reply.Number("inserted")+reply.Number("revised") != 0 {
			t.Errorf("the workbook uploads as %v", reply)
		}
	}
}

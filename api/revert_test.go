package api_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func revertPath(upload apitest.Object) string {
	return fmt.Sprintf("/v1/uploads/%.0f/revert", upload.Number("upload"))
}

func revert(s *apitest.Server, upload apitest.Object) apitest.Object {
	s.TB.Helper()
	return s.JSON("POST", revertPath(upload)+"?wait=true", "")
}

func TestRevertIsANewVintage(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	first := s.Upload("date,x\n2024-01-01,1\n2024-01-02,2\n")
	s.Put("m", trackX, "ready")
	wrong := s.Upload("date,x,y\n2024-01-02,9,1\n2024-01-03,9,\n")
	dry := s.JSON("POST", revertPath(wrong)+"?dry_run=true", "")
	equal(t, fields(dry, "upload", "revised", "withdrawn"), "<nil> 1 2")
	equal(t, s.Get("/v1/series/x")["count"], 3)

	undone := revert(s, wrong)
	equal(t, fields(undone, "revised", "withdrawn", "monitors"), "1 2 [map[id:m reason: status:ready]]")
	undone.Mentions(t, "warnings", `"y" has no values now`)
	equal(t, pick(s.Rows("/v1/monitors/m/indicators"), "x"), "1, 2")
	equal(t, pick(s.Rows("/v1/series/x/observations?as_of="+wrong.Text("vintage")), "value"), "1, 9, 9")
	s.Refused(409, "POST", revertPath(wrong), "", "reverted already")
	s.Refused(404, "POST", "/v1/uploads/99999/revert", "", "GET /v1/uploads")
	s.Refused(422, "POST", revertPath(first)+"?dry_run=", "", "empty")

	revert(s, undone)
	equal(t, pick(s.Rows("/v1/monitors/m/indicators"), "x"), "1, 9, 9")
	revert(s, s.JSON("DELETE", "/v1/series/x/observations?date=2024-01-01", ""))
	equal(t, pick(s.Rows("/v1/series/x/observations"), "value"), "1, 9, 9")

	list := s.Rows("/v1/uploads")
	equal(t, pick(list, "kind", "series", "series_created", "inserted", "revised", "withdrawn"),
		"revert [x] 0 1 0 0, withdrawal [x] 0 0 0 1, revert [x y] 0 2 1 0, revert [x y] 0 0 1 2, upload [x y] 1 2 1 0, upload [x] 1 2 0 0")
	equal(t, fields(list[3], "reverts", "reverted_by"), fmt.Sprint(wrong["upload"], " ", list[2]["upload"]))
	equal(t, fields(list[4], "sent_by", "reverted_by"), "(anonymous) <nil>")
	equal(t, s.Rows("/v1/uploads?offset=1&limit=2"), list[1:3])
	equal(t, s.Rows(fmt.Sprint("/v1/uploads?series=Y&before=", list[2]["upload"])), list[3:5])
	equal(t, s.Get(fmt.Sprint("/v1/uploads/", first["upload"])), list[5])
	equal(t, len(s.Rows("/v1/audit?action=upload.revert")), 3)

	s.Do("DELETE", "/v1/series/y", "")
	revert(s, wrong).Mentions(t, "warnings", "deleted since")
}

func TestABackdatedUploadOutlastsAnEarlierRevert(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	values := func(query string) string { return pick(s.Rows("/v1/series/x/observations"+query), "value") }
	s.Upload("date,x\n2020-01-01,1\n2020-01-02,2\n", "vintage=2020-02-01")
	s.Put("m", trackX, "ready")
	revert(s, s.Upload("date,x\n2020-01-02,90\n2020-01-03,91\n", "vintage=2020-03-01"))

	const right = "date,x\n2020-01-02,3\n2020-01-03,4\n"
	dry := s.Upload(right, "vintage=2020-03-01", "dry_run=true")
	equal(t, values(""), "1, 2")
	corrected := s.Upload(right, "vintage=2020-03-01")
	corrected.Mentions(t, "warnings", "2 values would be hidden")
	equal(t, dry["warnings"], corrected["warnings"])
	equal(t, values(""), "1, 3, 4")
	equal(t, values("?as_of=2020-03-01"), "1, 3, 4")
	equal(t, pick(s.Rows("/v1/monitors/m/indicators"), "x"), "1, 3, 4")
	equal(t, pick(s.Rows("/v1/uploads"), "kind"), "upload, revert, upload, upload")

	const vintages = "series,date,vintage,value\nx,2020-01-03,2020-04-01,5\nx,2020-01-03,2020-05-01,6\n"
	revert(s, s.Upload(vintages))
	equal(t, values(""), "1, 3, 4")
	s.Upload(vintages)
	equal(t, pick(s.Rows("/v1/monitors/m/indicators"), "x"), "1, 3, 6")
	undone := revert(s, corrected)
	equal(t, values(""), "1, 2, 6")
	revert(s, undone)
	equal(t, values(""), "1, 3, 6")
	s.Upload("date,x\n2020-01-03,7\n", "vintage=2020-03-15")
	equal(t, values(""), "1, 3, 6")
}

// sending is an upload as a test remembers it. An empty cell withdraws.
type sending struct {
	reply    apitest.Object
	vintage  string
	cells    map[int]string
	reverted bool
	// last is the newest upload of its chain of reverts.
	last apitest.Object
}

func TestAfterAnyRevertsTheOtherUploadsStand(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	s := apitest.Start(t)
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 2))
		id := fmt.Sprint("s", seed)
		var sent []*sending
		for range 6 {
			u := &sending{vintage: fmt.Sprint("2021-01-0", 1+random.IntN(4)), cells: map[int]string{}}
			file := "date,vintage,value\n"
			replaces := len(sent) > 0 && random.IntN(4) == 0
			for month := 1; month <= 6; month++ {
				cell := []string{"1", "1", "2", "3", "", "absent"}[random.IntN(6)]
				if month == 1 || len(sent) == 0 {
					cell = "1"
				}
				if cell != "absent" {
					u.cells[month] = cell
					file += fmt.Sprintf("2020-0%d,%s,%s\n", month, u.vintage, cell)
				} else if replaces {
					u.cells[month] = ""
				}
			}
			u.reply = s.Upload(file, "series="+id, map[bool]string{true: "mode=replace", false: "mode=merge"}[replaces])
			u.last = u.reply
			sent = append(sent, u)
		}
		path := "/v1/series/" + id + "/observations"
		past := s.CSV(path + "?as_of=2021-01-03")
		for range 10 {
			u := sent[random.IntN(len(sent))]
			u.last = revert(s, u.last)
			u.reverted = !u.reverted
			standing := map[int]string{}
			for _, u := range slices.SortedStableFunc(slices.Values(sent), func(a, b *sending) int { return strings.Compare(a.vintage, b.vintage) }) {
				if !u.reverted {
					maps.Copy(standing, u.cells)
				}
			}
			var want []string
			for month := 1; month <= 6; month++ {
				if standing[month] != "" {
					want = append(want, fmt.Sprintf("2020-0%d-01 %s", month, standing[month]))
				}
			}
			equal(t, pick(s.Rows(path), "date", "value"), strings.Join(want, ", "))
		}
		equal(t, s.CSV(path+"?as_of=2021-01-03"), past)
	}
}

func TestRevertUndoesAllVintagesOfAFile(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x\n2020-01,1\n", "vintage=2020-06-01")
	many := s.Upload("series,date,vintage,value\nx,2020-01,2020-07-01,2\nx,2020-01,2020-08-01,3\nx,2020-02,2020-08-01,4\n")
	revert(s, many).Mentions(t, "warnings", "backdated")
	equal(t, pick(s.Rows("/v1/series/x/observations"), "value"), "1")
	equal(t, pick(s.Rows("/v1/series/x/observations?as_of=2020-08-01"), "value"), "3, 4")
}

func TestRevertRestoresMetadata(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	send := func(title, units, rows string) apitest.Object {
		file := "series,title,units,date,value\n"
		for row := range strings.FieldsSeq(rows) {
			file += fmt.Sprintf("x,%s,%s,%s\n", title, units, row)
		}
		return s.Upload(file)
	}
	described := func() string { return fields(s.Get("/v1/series/x"), "title", "units") }
	send("A", "euro", "2020-01,1 2020-02,2")
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x", "transform": "diff"}]}`, "ready")
	seams := func() bool { return strings.Contains(fmt.Sprint(s.Get("/v1/monitors/m")["warnings"]), "dollar") }
	second := send("B", "dollar", "2020-03,3")
	equal(t, seams(), true)
	undone := revert(s, second)
	equal(t, []any{described(), seams()}, "[A euro false]")
	redone := revert(s, undone)
	equal(t, []any{described(), seams()}, "[B dollar true]")

	third := send("C", "dollar", "2020-04,4")
	revert(s, redone).Mentions(t, "warnings", `keeps the units "dollar"`)
	equal(t, described(), "C dollar")
	s.JSON("PATCH", "/v1/series/x", `{"units": "yen"}`)
	revert(s, third)
	equal(t, described(), "A yen")

	s.Upload(quotes("ONE Index", 50, 52, 51))
	revert(s, s.Upload(quotes("TWO Index", 7, 6, 9), "overwrite=true"))
	s.Refused(409, "POST", "/v1/observations", quotes("TWO Index", 7), "ONE Index")

	s.Upload("date,c\nTransform:,5\n2020-01,1\n")
	revert(s, s.Upload("date,c\nTransform:,2\n2020-02,1\n"))
	equal(t, s.Get("/v1/series/c")["transform_code"], 5)

	s.Upload("date,y\n2020,1\n2021,2\n")
	calendar := s.Get("/v1/series/y")["calendar"]
	revert(s, s.Upload("date,y\n2022,3\n", "year_end=6"))
	equal(t, s.Get("/v1/series/y")["calendar"], calendar)
}

func TestRevertMakesNoKnownValueOfAProjection(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Clock.Set(time.Date(2021, 1, 10, 0, 0, 0, 0, time.UTC))
	s.Upload("date,x\n2021-01,1\n2021-03,3\n2021-09,9\n")
	s.Clock.Set(time.Date(2021, 4, 10, 0, 0, 0, 0, time.UTC))
	revert(s, s.Upload("date,x\n2021-03,4\n2021-09,8\n")).Mentions(t, "warnings", "would now pass for known values")
	equal(t, pick(s.Rows("/v1/series/x/observations"), "value", "projection"), "1 false, 9 true")
}

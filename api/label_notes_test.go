package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

func TestAWorkbookSaysWhatItsColumnsAre(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	s.Upload("date,x,y\n2024-01,1,2\n2024-02,3,4\n2024-03,5,6\n")
	s.Put("m", `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x"}, {"series": "y"}]}`, "ready")
	etag := s.Do("GET", "/v1/table?indicators=m:x&format=xlsx", "").Header.Get("ETag")
	s.JSON("PATCH", "/v1/series/x", `{"title": "Spread", "units": "basis points"}`)
	if reply := s.Do("GET", "/v1/table?indicators=m:x&format=xlsx", "", "If-None-Match", etag); reply.Status != 200 {
		t.Errorf("after a new title: %d", reply.Status)
	}
	for path, column := range map[string]string{"monitors/m/indicators?fields=x": "x", "table?indicators=m:x": "m:x", "table?series=X": "X"} {
		book, err := excelize.OpenReader(strings.NewReader(s.Text("GET", "/v1/"+path+"&format=xlsx", "")))
		if err != nil {
			t.Fatal(err)
		}
		rows, _ := book.GetRows("notes")
		notes := fmt.Sprint(rows)
		if want := fmt.Sprintf("[%s: label Spread] [%[1]s: units basis points]", column); !strings.Contains(notes, want) || strings.Contains(notes, "y: label") {
			t.Errorf("%s: the notes are %s", path, notes)
		}
	}
}

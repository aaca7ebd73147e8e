package rows

import (
	"math"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
)

func TestWrite(t *testing.T) {
	type row struct {
		Name  string       `json:"name"`
		Value float64      `json:"value"`
		Since *series.Date `json:"since,omitempty"`
		On    bool         `json:"on"`
		Notes []string     `json:"notes"`
	}
	table := Of([]row{
		{`=1+1, "a" <b>`, -1e-7, new(series.NewDate(2020, 3, 16)), true, []string{"x"}},
		{"plain", math.NaN(), nil, false, nil},
		{"zero", math.Copysign(0, -1), nil, false, nil},
	})
	table.Beside = []Field{{"total", Number(0.1)}}

	var asJSON, asCSV strings.Builder
	if err := table.WriteJSON(&asJSON); err != nil {
		t.Fatal(err)
	}
	if err := table.WriteCSV(&asCSV); err != nil {
		t.Fatal(err)
	}
	wantJSON := `{"data":[{"name":"=1+1, \"a\" \u003cb\u003e","value":-1e-07,"since":"2020-03-16","on":true,"notes":["x"]},` +
		`{"name":"plain","value":null,"since":null,"on":false,"notes":[]},{"name":"zero","value":0,"since":null,"on":false,"notes":[]}],"total":0.1}` + "\n"
	wantCSV := "name,value,since,on,notes\n" + `"'=1+1, ""a"" <b>",-1e-07,2020-03-16,true,"[""x""]"` + "\nplain,,,false,[]\nzero,0,,false,[]\n"
	if asJSON.String() != wantJSON {
		t.Errorf("JSON:\n got %s\nwant %s", &asJSON, wantJSON)
	}
	if asCSV.String() != wantCSV {
		t.Errorf("CSV:\n got %s\nwant %s", &asCSV, wantCSV)
	}
}

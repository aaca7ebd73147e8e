package api_test

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/service"
)

func TestPagesMakeUpTheWholeList(t *testing.T) {
	n := startNewsroom(t)
	n.Upload("date,a,B,c,d,e\n2024-06-12,1,1,1,1,1\n2024-06-13,1,1,1,1,1\n", "frequency=daily")
	for _, id := range []string{"e", "b", "d"} {
		n.Put(id, watchOf(id, ""), "ready")
	}
	n.pass(time.Minute)
	earlier := n.Clock.Now().UTC().Format(time.RFC3339)
	n.pass(time.Minute)
	for _, id := range []string{"a", "c"} {
		n.Put(id, watchOf(id, ""), "ready")
	}
	for path, count := range map[string]int{"/v1/series?": 5, "/v1/monitors?": 5, "/v1/overview?": 5, "/v1/overview?as_of=" + earlier + "&": 3} {
		var paged []apitest.Object
		for offset := 0; offset <= 6; offset += 2 {
			paged = append(paged, n.Rows(fmt.Sprintf("%slimit=2&offset=%d", path, offset))...)
		}
		if whole := n.Rows(strings.TrimRight(path, "?&")); len(whole) != count || !reflect.DeepEqual(paged, whole) {
			t.Errorf("%s has %d rows in pages, and %d as a whole", path, len(paged), len(whole))
		}
		var steady []apitest.Object
		for page := n.Rows(path + "limit=2"); len(page) > 0; page = n.Rows(path + "limit=2&after=" + page[len(page)-1].Text("id")) {
			steady = append(steady, page...)
		}
		if !reflect.DeepEqual(steady, paged) {
			t.Errorf("%s has %d rows by after, and %d by offset", path, len(steady), len(paged))
		}
		if rest := n.Rows(path + "offset=1"); len(rest) != count-1 {
			t.Errorf("%s has %d rows after the first", path, len(rest))
		}
	}
	newest := n.Rows("/v1/audit?limit=4")
	n.Do(http.MethodDelete, "/v1/monitors/b", "")
	equal(t, pick(n.Rows("/v1/monitors?limit=2&after=b"), "id"), "c, d")
	if older := n.Rows(fmt.Sprint("/v1/audit?limit=2&before=", newest[1]["entry"])); !reflect.DeepEqual(older, newest[2:]) {
		t.Errorf("the audit trail goes on with %v", older)
	}
	for _, path := range []string{"/v1/series", "/v1/monitors", "/v1/overview", "/v1/sources", "/v1/briefings"} {
		n.Refused(http.StatusUnprocessableEntity, http.MethodGet, path+"?limit=0", "", "limit")
		n.Refused(http.StatusUnprocessableEntity, http.MethodGet, path+"?after=a%00", "", "after")
		n.Refused(http.StatusUnprocessableEntity, http.MethodGet, path+"?offset=-1", "", "offset")
		if text := n.Text(http.MethodGet, path+"?offset=9223372036854775807&limit=9223372036854775807", ""); !strings.Contains(text, `"data":[]`) {
			t.Errorf("%s ends with %s", path, text)
		}
	}
}

func TestMetricsCanBeNarrowedAndThePoolFollowsTheWorkers(t *testing.T) {
	t.Parallel()
	config := service.Config{Workers: engine.Workers{Step: 1, Estimate: 16}}
	if config.Indicators.UnmarshalText([]byte("ciss")) == nil {
		t.Error("a pattern without a monitor was accepted")
	}
	if err := config.Indicators.UnmarshalText([]byte("M*/b, other/*")); err != nil {
		t.Fatal(err)
	}
	s := apitest.StartWith(t, config)
	s.Upload("date,a,b,bb\n2024-06-12,1,2,3\n2024-06-13,1,2,3\n", "frequency=daily")
	s.Put("m", `{"kind": "tracker", "frequency": "daily", "inputs": [{"series": "a"}, {"series": "b"}, {"series": "bb"}],
		"thresholds": [{"name": "high", "indicator": "a", "above": 5}]}`, "ready")
	metricsMustHave(t, s, `sysrisk_indicator{indicator="a",monitor="m"} 1`, `sysrisk_indicator{indicator="b",monitor="m"} 2`, `no sysrisk_indicator{indicator="bb"`,
		`sysrisk_threshold{monitor="m",threshold="high"} 5`, `sysrisk_threshold_breached{monitor="m",threshold="high"} 0`, "sysrisk_database_connections_max 33")
}

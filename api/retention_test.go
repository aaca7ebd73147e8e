package api_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestAReadFromBeforeTheRetentionSaysSo(t *testing.T) {
	t.Parallel()
	const day = 24 * time.Hour
	s := apitest.StartWith(t, service.Config{Retention: 3 * day})
	const tracker = `{"kind": "tracker", "frequency": "monthly", "inputs": [{"series": "x"}], "thresholds": [{"name": "high", "indicator": "x", "above": 2}]}`
	var moments []string
	for value := 1; value <= 3; value++ {
		s.Upload(fmt.Sprintf("date,x\n2020-01-01,0\n2020-02-01,%d\n", value), "frequency=monthly")
		s.Put("m", tracker, "ready")
		s.Put("reader", `{"kind": "tracker", "frequency": "monthly", "through": "2020-01-31", "inputs": [{"monitor": "m", "indicator": "x"}]}`, "ready")
		moments = append(moments, s.Clock.Now().Add(time.Hour).UTC().Format(time.RFC3339))
		s.Clock.Set(s.Clock.Now().Add(2 * time.Hour))
	}
	asOf := func(i int) string { return "?as_of=" + url.QueryEscape(moments[i]) }
	equal(t, s.Rows("/v1/monitors/m/indicators" + asOf(0))[1].Number("x"), 1)

	s.Clock.Set(s.Clock.Now().Add(30 * day))
	sharedtest.Eventually(t, "the first two revisions are purged", func() bool {
		s.Clock.Set(s.Clock.Now().Add(time.Minute))
		return number(t, s, `SELECT count(*) FROM monitor_revisions WHERE indicators = '{}' AND monitor = 1`) == 2
	})
	for _, path := range []string{"", "/indicators", "/latest", "/thresholds", "/crossings"} {
		s.Refused(410, "GET", "/v1/monitors/m"+path+asOf(0), "", "retention", `"m"`, "later moment")
	}
	s.Refused(410, "GET", "/v1/charts/indicators/m"+asOf(0), "", "retention")
	s.Refused(410, "GET", "/v1/table"+asOf(0)+"&indicators=m:x", "", "retention")

	// What stood when the retention began stays, as do the series and all that is of today.
	equal(t, s.Rows("/v1/monitors/m/indicators" + asOf(2))[1].Number("x"), 3)
	equal(t, s.Rows("/v1/series/x/observations" + asOf(0))[1].Number("value"), 1)
	equal(t, len(s.Rows("/v1/monitors/m/crossings")), 1)
	if headline := s.Rows("/v1/overview")[0].Object("headline"); headline["value"] != 3.0 || headline["change"] != nil {
		t.Errorf("the card has lost its last change, and yet shows %v", headline)
	}
	s.Text("GET", "/v1/monitors/reader/indicators?format=xlsx", "")
	page := s.Text("GET", "/v1/briefing?format=html&since="+url.QueryEscape(moments[0]), "")
	for _, sentence := range []string{"retention has removed", "was breached in Feb 2020"} {
		if !strings.Contains(page, sentence) {
			t.Errorf("the briefing does not say %q", sentence)
		}
	}

	// A monitor that needs the removed results fails, and the remedy works.
	frozen := func(of string) string {
		return fmt.Sprintf(`{"kind": "tracker", "frequency": "monthly", "as_of": %q, "inputs": [{"monitor": %q, "indicator": "x"}]}`, moments[0], of)
	}
	s.Put("study", frozen("m"), "failed").Mentions(t, "reason", "declare a copy")
	s.Put("copy", tracker, "ready")
	s.Put("study", frozen("copy"), "ready")
	equal(t, s.Rows("/v1/monitors/study/indicators")[1].Number("x"), 1)
}

package growth_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestSuggestedTargetDelayAndExclusions(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 4))
	file := []string{"series,date,value"}
	add := func(id string, frequency series.Frequency, periods int, value func(t int) float64) {
		for t := range periods {
			file = append(file, fmt.Sprintf("%s,%s,%.4f", id, frequency.Add(series.NewDate(2000, 1, 1), t), value(t)))
		}
	}
	noise := func(int) float64 { return random.NormFloat64() }
	level := 100.0
	add("pib", series.Quarterly, 96, func(t int) float64 {
		level *= math.Exp(0.005 + 0.004*random.NormFloat64() + map[int]float64{81: -0.1, 82: 0.09}[t])
		return level
	})
	add("rate", series.Quarterly, 95, noise)
	add("old", series.Quarterly, 80, noise)
	add("fci", series.Quarterly, 96, noise)
	add("tension", series.Monthly, 288, noise)
	add("shares", series.Monthly, 288, func(t int) float64 { return math.Exp(0.01*float64(t) + 0.05*random.NormFloat64()) })
	s := apitest.Start(t)
	s.Upload(strings.Join(file, "\n"))

	for _, c := range []struct {
		sources            string
		target, exclude    string
		delay              float64
		predictor, mention string
	}{
		{"tension pib", "name:growth scale:400 series:pib transform:log_diff", "[map[from:2020-04-01 through:2020-09-30]]", 2, "series:tension", "two periods behind"},
		{"fci rate", "series:rate", "<nil>", 1, "series:fci", "nothing is left out"},
		{"rate shares", "series:rate", "<nil>", 2, "scale:400 series:shares transform:log_diff", "has a trend"},
		{"old fci", "series:old", "<nil>", 0, "series:fci", "Upload its newer values"},
	} {
		sources := `{"series": "` + strings.ReplaceAll(c.sources, " ", `"}, {"series": "`) + `"}`
		reply := s.JSON(http.MethodPost, "/v1/drafts/suggest", `{"kind": "growth_at_risk", "sources": [`+sources+`]}`)
		d := reply.Object("definition")
		delay, _ := d["target_delay"].(float64)
		got := fmt.Sprint(d["target"], d["exclude"], delay, d["predictors"])
		if want := fmt.Sprintf("map[%s] %s %g [map[%s]]", c.target, c.exclude, c.delay, c.predictor); got != want {
			t.Errorf("%s: got %s, want %s", c.sources, got, want)
		}
		if notes := fmt.Sprint(reply["notes"]); !strings.Contains(notes, c.mention) {
			t.Errorf("%s: the notes lack %q: %s", c.sources, c.mention, notes)
		}
		definition, _ := json.Marshal(d)
		if preview := s.JSON(http.MethodPost, "/v1/drafts/preview", string(definition)); preview.Text("status") != "ready" {
			t.Errorf("%s: the preview is %v", c.sources, preview)
		}
	}
	alone := s.JSON(http.MethodPost, "/v1/drafts/suggest", `{"kind": "growth_at_risk", "sources": [{"series": "fci"}]}`)
	if notes := alone.Objects("notes"); notes[len(notes)-1].Text("field") != "target" || alone.Object("definition")["target"] != nil {
		t.Errorf("a stress index alone should leave the target to choose: %v", alone)
	}
}

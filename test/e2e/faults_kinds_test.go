//go:build unix

package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/test/examples"
)

// firstDay is shortly before a month, a quarter and a year end, which bring
// the slower series and new origins of the replays.
var firstDay = series.NewDate(2023, time.December, 26)

func eveningOf(day series.Date) time.Time { return day.Time().Add(22 * time.Hour) }

// release is what is published of one frequency on one day.
type release struct {
	day       series.Date
	frequency series.Frequency
	values    []examples.Observation
}

func (r release) request() (method, path, body string) {
	var file strings.Builder
	file.WriteString("series,date,value\n")
	for _, o := range r.values {
		fmt.Fprintf(&file, "%s,%s,%v\n", o.ID, o.Date, o.Value)
	}
	vintage := eveningOf(r.day).Add(-time.Hour).Format(time.RFC3339)
	return "POST", fmt.Sprintf("/v1/observations?frequency=%s&vintage=%s", r.frequency, vintage), file.String()
}

// declared is a monitor without its threshold.
type declared struct {
	id, indicator string
	definition    apitest.Object
}

// everyKind is the monitors of every kind, each kind on its own copy of the economy, with the releases that feed them.
type everyKind struct {
	t *testing.T
	// monitors come each after those that it reads.
	monitors []declared
	// releases are in order. The first ones, of firstDay, are the history.
	releases []release
}

func newEveryKind(t *testing.T, days int) *everyKind {
	k := &everyKind{t: t}
	catalog := engine.NewCatalog(kinds.All())
	economy := examples.Economy()
	var data []examples.Observation
	for _, kind := range kinds.All() {
		example := examples.Of(t, kind)[0]
		text := []byte(strings.ReplaceAll(string(example.Definition), examples.Prefix, kind.Name+"."))
		d, _, err := catalog.Parse(text)
		if err != nil || d.Shared().Kind != kind.Name {
			t.Fatalf("the example is no %s: %v", kind.Name, err)
		}
		for _, o := range economy {
			o.ID = kind.Name + "." + o.ID
			if o.Date >= example.DataFrom && examples.Reads(d, o.ID) {
				data = append(data, o)
			}
		}
		// Under any other schedule, the estimates depend on which uploads one update happens to take in together.
		withRefit := func(refit string) string { return fmt.Sprintf(`{%s, "refit": %q}`, text[1:len(text)-1], refit) }
		if _, _, err := catalog.Parse([]byte(withRefit("always"))); err != nil {
			k.add(kind.Name, example.Indicator, string(text))
			continue
		}
		k.add(kind.Name, example.Indicator, withRefit("always"))
		k.add(kind.Name+"-filtered", example.Indicator, withRefit("on_request"))
	}
	k.add("second", "ciss", `{"kind": "tracker", "frequency": "weekly", "inputs": [{"monitor": "ciss", "indicator": "ciss"}]}`)
	k.add("third", "ciss", `{"kind": "tracker", "frequency": "monthly",
		"inputs": [{"monitor": "second", "indicator": "ciss"}, {"monitor": "factor_model-filtered", "indicator": "factor1"}]}`)
	// The replay of a reader would show when its inputs were published, which kills do change.
	for _, m := range k.monitors {
		if m.id == "ciss" || m.id == "factor_model-filtered" {
			m.definition["real_time"] = apitest.Object{"from": "2023-11-01", "every": "monthly"}
		}
	}
	k.add(pulse, pulse, `{"kind": "tracker", "frequency": "daily", "late_after_days": 60, "inputs": [{"series": "pulse"}],
		"thresholds": [{"name": "high", "indicator": "pulse", "above": 5}]}`)
	k.schedule(append(data, pulseValues(days)...), days)
	return k
}

// pulse is a series and its monitor. It is never revised, so each of its crossings is news.
const pulse = "pulse"

// pulseValues cross the threshold on every other weekday, after a calm month.
func pulseValues(days int) (values []examples.Observation) {
	for day := firstDay - 30; day < firstDay+series.Date(days); day++ {
		value := 1.0
		if day >= firstDay && day.WeekdayIndex()%4 < 2 {
			value = 9
		}
		if !day.Weekend() {
			values = append(values, examples.Observation{ID: pulse, Frequency: series.Daily, Date: day, Value: value, Count: true})
		}
	}
	return values
}

func (k *everyKind) add(id, indicator, definition string) {
	m := declared{id: id, indicator: indicator}
	if err := json.Unmarshal([]byte(definition), &m.definition); err != nil {
		k.t.Fatal(err)
	}
	k.monitors = append(k.monitors, m)
}

// schedule has each value come on the day after its period, and some be revised in the 100 days after that.
func (k *everyKind) schedule(data []examples.Observation, days int) {
	random := rand.New(rand.NewPCG(3, 3))
	publish := func(day series.Date, o examples.Observation) {
		if day > firstDay+series.Date(days) {
			return
		}
		at := slices.IndexFunc(k.releases, func(r release) bool { return r.day == day && r.frequency == o.Frequency })
		if at < 0 {
			at = len(k.releases)
			k.releases = append(k.releases, release{day: day, frequency: o.Frequency})
		}
		k.releases[at].values = append(k.releases[at].values, o)
	}
	for _, o := range data {
		due := o.Frequency.End(o.Date) + 1
		publish(max(due, firstDay), o)
		revisedOn := due + 1 + series.Date(random.IntN(100))
		if revisedOn > firstDay && !o.Count && (o.Frequency != series.Daily || random.IntN(10) == 0) {
			o.Value *= 1.001 + 0.004*random.Float64()
			publish(revisedOn, o)
		}
	}
	slices.SortStableFunc(k.releases, func(a, b release) int { return cmp.Compare(a.day, b.day) })
}

// declare puts the monitors on a server. The first time, each gets a threshold at
// its newest value, which is likely to be crossed.
func (k *everyKind) declare(c *apitest.Client) {
	for _, m := range k.monitors {
		put := func() {
			text, err := json.Marshal(m.definition)
			if err != nil {
				k.t.Fatal(err)
			}
			c.Put(m.id, string(text), "ready")
		}
		put()
		if m.definition["thresholds"] != nil {
			continue
		}
		rows := slices.DeleteFunc(c.Rows("/v1/monitors/"+m.id+"/indicators?fields="+m.indicator), func(row apitest.Object) bool { return row[m.indicator] == nil })
		level := rows[len(rows)-1].Number(m.indicator) + 1e-4
		m.definition["thresholds"] = []apitest.Object{{"name": "high", "indicator": m.indicator, "above": level}}
		put()
	}
}

// feed sends the releases to one database in order. One that got no reply is sent again, as a user would.
type feed struct {
	*everyKind
	sent atomic.Int64
}

func (f *feed) hasSent(day series.Date) bool {
	next := int(f.sent.Load())
	return next == len(f.releases) || f.releases[next].day > day
}

// sendNext sends a release, if one is due by the day.
func (f *feed) sendNext(c *apitest.Client, day series.Date) {
	if f.hasSent(day) {
		return
	}
	r := f.releases[f.sent.Load()]
	reply, err := c.Try(r.request())
	if err != nil {
		return
	}
	var counts struct{ Unchanged int }
	if reply.Status != http.StatusOK || json.Unmarshal([]byte(reply.Body), &counts) != nil {
		f.t.Errorf("the %s release of %s got %d %.500s", r.frequency, r.day, reply.Status, reply.Body)
	}
	if counts.Unchanged != 0 && counts.Unchanged != len(r.values) {
		f.t.Errorf("of the %s release of %s, %d of %d values were stored", r.frequency, r.day, counts.Unchanged, len(r.values))
	}
	f.sent.Add(1)
}

func (f *feed) catchUp(c *apitest.Client, day series.Date) {
	eventually(f.t, "the releases were sent", func() bool {
		f.sendNext(c, day)
		return f.hasSent(day)
	})
}

// startsFromLastFit are the monitors whose searches end a little apart if one has refitted more often than another.
var startsFromLastFit = []string{"credit_risk", "default_factors", "factor_model"}

// The relative differences that are allowed.
const (
	// rounding covers the smoothed values that an update does not write again, as they have hardly moved.
	rounding = 1e-9
	// refitTolerance covers where a search stops.
	refitTolerance = 0.01
)

// nearText is sameText with a tolerance for the numbers.
func nearText(t *testing.T, what, got, want string, tolerance float64) {
	t.Helper()
	separators := strings.NewReplacer("\n", ",", " ", ",")
	gotWords := strings.Split(separators.Replace(got), ",")
	wantWords := strings.Split(separators.Replace(want), ",")
	for i := range min(len(gotWords), len(wantWords)) {
		a, errA := strconv.ParseFloat(gotWords[i], 64)
		b, errB := strconv.ParseFloat(wantWords[i], 64)
		if errA == nil && errB == nil && math.Abs(a-b) <= tolerance*max(math.Abs(b), 1) {
			gotWords[i] = wantWords[i]
		}
	}
	sameText(t, what, strings.Join(gotWords, ","), strings.Join(wantWords, ","))
}

// compare holds the results of one server to those of another.
func (k *everyKind) compare(day series.Date, killed, twin *apitest.Client) {
	k.t.Helper()
	for _, m := range k.monitors {
		path := "/v1/monitors/" + m.id
		// The clock may have set it running again since it was current.
		if status := killed.Get(path); status["status"] != "ready" && status["status"] != "running" {
			k.t.Errorf("on %s, %s is %s: %s", day, m.id, status["status"], status["reason"])
		}
		what := fmt.Sprintf("on %s, %s and its twin", day, m.id)
		if slices.Contains(startsFromLastFit, m.id) {
			nearText(k.t, what, killed.CSV(path+"/indicators"), twin.CSV(path+"/indicators"), refitTolerance)
			continue
		}
		nearText(k.t, what, results(killed, m.id), results(twin, m.id), rounding)
		if m.definition["refit"] != nil {
			sameText(k.t, what, killed.CSV(path+"/estimates"), twin.CSV(path+"/estimates"))
		}
		if m.definition["real_time"] != nil {
			// A new origin is taken up within a second of its passing.
			hasLastMonth := func(c *apitest.Client) bool {
				return strings.Contains(c.CSV(path+"/real-time"), (series.Monthly.Start(day) - 1).String())
			}
			eventually(k.t, "the replays were current", func() bool { return hasLastMonth(killed) && hasLastMonth(twin) })
			sameText(k.t, what, killed.CSV(path+"/real-time"), twin.CSV(path+"/real-time"))
		}
	}
}

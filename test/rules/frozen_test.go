package rules

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// updates counts those of all the server's monitors.
func (t *trial) updates() (total int) {
	t.Helper()
	for line := range strings.Lines(t.metrics()) {
		if strings.HasPrefix(line, "sysrisk_monitor_update_duration_seconds_count") {
			count, err := strconv.Atoi(strings.Fields(line)[1])
			if err != nil {
				t.Fatal(err)
			}
			total += count
		}
	}
	return total
}

// awaitUpdates is needed because an update is counted just after its results can be read.
func (t *trial) awaitUpdates(total int) {
	t.Helper()
	if !sharedtest.Await(func() bool { return t.updates() >= total }) {
		t.Fatalf("the metrics count %d updates, not %d", t.updates(), total)
	}
}

func aFrozenMonitorIsNotRunByUploadsThatCannotAffectIt(t *trial) {
	asOf := day("2023-09-30")
	revised := t.data.of(t.Input).within(day("2023-04-01"), asOf)
	t.setClock(evening(asOf))
	t.upload(t.data.endedBy(asOf))
	t.setClock(present)
	declared := t.updates()
	t.put("m", t.definition(fields{"as_of": asOf}))
	t.put("received", t.definition(fields{"received_by": asOf}))
	t.awaitUpdates(declared + 2)

	t.upload(t.data.within(asOf+1, yearEnd).with(revised.disturbed(t.random)))
	t.withdraw(revised[0])
	if n := t.updates() - declared; n != 2 {
		t.Errorf("two monitors have had %d updates", n)
	}

	before := t.results("m")
	t.upload(revised.disturbed(t.random), vintage(evening(asOf).Add(time.Hour)))
	t.differ("after a backdated vintage", t.results("m"), before)
	t.same("after a backdated vintage", t.results("received").omit("warnings"), before.omit("warnings"))
	t.awaitUpdates(declared + 3) // Only m hears of it.
}

// release is what a publisher sends on one day.
type release struct {
	day    series.Date
	values observations
}

// releases returns a history of the data, with ragged ends and revisions.
func (t *trial) releases() (all []release) {
	var sent observations
	for today := day("2023-03-01") + series.Date(t.random.IntN(60)); today < yearEnd-2; today += series.Date(30 + t.random.IntN(70)) {
		values := sent.within(today-400, today).sample(t.random, 0.1).disturbed(t.random)
		for _, id := range t.data.ids() {
			values = values.with(t.data.of(id).endedBy(today - series.Date(t.random.IntN(4))).without(sent))
		}
		sent = sent.with(values)
		all = append(all, release{today, values})
	}
	return all
}

func aFrozenMonitorEqualsAFreshOneOnTheDataOfThen(t *trial) {
	releases := t.releases()
	n := 1 + t.random.IntN(min(len(releases)-1, 3))
	asOf := releases[n-1].day + series.Date(t.random.IntN(20))

	fresh := t.twin()
	var known observations
	for _, r := range releases[:n] {
		known = known.with(r.values)
	}
	t.setClock(evening(asOf))
	fresh.upload(known)
	fresh.putChain()
	want := fresh.results("m")
	wantThird := fresh.results("third")

	// The vintages arrive today, the first and then the rest in any order.
	t.setClock(present)
	rest := releases[1:]
	t.random.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	for _, r := range releases {
		t.upload(r.values, vintage(evening(r.day)))
	}
	t.put("frozen", t.watched(fields{"as_of": asOf}))
	t.same(fmt.Sprint("frozen at ", asOf), t.results("frozen").omit("age_days"), want.omit("age_days"))

	t.put("m", t.watched(nil))
	t.put("second", t.follower("m"))
	third := t.follower("second")
	third["as_of"] = asOf
	t.put("third", third)
	t.same(fmt.Sprint("through a chain, frozen at ", asOf), t.results("third").omit("age_days"), wantThird.omit("age_days"))
}

func anAnswerWithReceivedByNeverChanges(t *trial) {
	today := day("2023-08-01") + series.Date(t.random.IntN(100))
	known := t.data.endedBy(today)
	t.setClock(evening(today))
	t.upload(known)
	t.put("m", t.watched(nil))
	t.put("second", t.follower("m"))
	moment := timestamp(t.server.Clock.Now())
	follower := t.follower("second")
	follower["received_by"] = moment
	t.put("third", follower)
	live := t.results("m").omit("age_days")
	third := t.results("third").omit("age_days")
	reads := func() answers {
		return answers{
			"monitor": fields(t.read(monitorPath("m"), append(t.routes(), ""), "received_by="+moment)),
			"series":  fields(t.read(seriesPath(t.Input), []string{"observations"}, "received_by="+moment)),
		}
	}
	before := reads()

	backdated := vintage(evening(today - 1).Add(25 * time.Hour))
	input := known.of(t.Input)
	events := []func(){
		func() { t.upload(known.sample(t.random, 0.02).disturbed(t.random), backdated) },
		func() { t.upload(t.data.within(today+1, yearEnd), backdated) },
		func() { t.withdraw(input[len(input)-1-t.random.IntN(10)], vintage(evening(today-1))) },
		func() { t.upload(input[len(input)-3:].disturbed(t.random), vintage(evening(today-1))) },
		func() {
			t.call(http.MethodPatch, seriesPath(t.Input), `{"transform_code": 2}`)
		},
		func() { t.declare("m", t.definition(fields{"title": "Renamed"})) },
	}
	if t.seed > 0 {
		events = append(events, t.server.Restart)
	}
	t.setClock(present)
	for _, i := range t.random.Perm(len(events)) {
		events[i]()
	}
	t.same("read again", reads(), before)
	t.same("downstream", t.results("third").omit("age_days"), third)
	t.put("late", t.watched(fields{"received_by": moment}))
	t.same("declared afterwards", t.results("late").omit("age_days"), live)
}

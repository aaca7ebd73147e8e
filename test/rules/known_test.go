package rules

import (
	"net/http"
	"runtime"
	"slices"

	"github.com/sysrisk/sysrisk/internal/apitest"
)

func projectionsAreLeftOutAndNamedUnlessAskedFor(t *trial) {
	t.upload(t.known())
	t.put("m", t.watched(nil))
	t.put("asking", t.onInputs(t.watched(nil), "projections", true))
	before := t.results("m").omit("warnings")
	rowsBefore := t.rows("m/indicators")
	last := t.values("m").Last()

	projections := t.data.within(yearEnd+1, day("2024-06-30"))
	t.upload(projections)
	t.same("after projections", t.results("m").omit("warnings"), before)
	for _, o := range projections.firsts() {
		t.warns(t.get("m"), "projection", simulated+o.id, o.date.String())
	}

	t.same("with projections asked for", t.results("asking").omit("warnings"), before.omit("indicators"))
	rows := t.rows("asking/indicators")
	if len(rows) <= len(rowsBefore) || t.values("asking").Last() <= last {
		t.Fatalf("the projections add no value of %s after %s", t.Indicator, last)
	}
	for i, row := range rows {
		if i >= len(rowsBefore) {
			if row["projection"] != true {
				t.Fatalf("the row of %s is not marked as a projection", row["date"])
			}
			continue
		}
		for name, value := range rowsBefore[i] {
			if found := difference(row[name], value, rounding); value != nil && found != "" {
				t.Fatalf("on %s, %s%s", row["date"], name, found)
			}
		}
	}
}

func aProjectionCountsOnceItIsRepeatedInItsPeriod(t *trial) {
	quarterEnd := day("2024-03-31")
	t.upload(t.data.endedBy(quarterEnd))
	t.setClock(evening(quarterEnd))
	t.put("m", t.definition(nil))
	if last := t.values("m").Last(); last > yearEnd {
		t.Errorf("time alone has made the projections count: there is a value for %s", last)
	}
	t.upload(t.data.within(yearEnd+1, quarterEnd))
	if last := t.values("m").Last(); last < t.frequency.Start(quarterEnd-2) {
		t.Errorf("after the repeat, the values end on %s", last)
	}
}

// allocated returns the bytes that the whole process allocates during a call.
func allocated(call func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// It counts allocations, so no other rule may be tried beside it.
func aFarDateWarnsAndCostsNothing(t *trial) {
	t.upload(t.known())
	usual := allocated(func() { t.put("m", t.definition(nil)) })
	rows := t.rows("m/indicators")
	fit := t.fit("m")
	t.call(http.MethodDelete, monitorPath("m"), "")

	strays := t.known().firsts()
	for i := range strays {
		strays[i].date = day("1023-01-01") // A Wednesday.
	}
	reply := t.upload(strays)
	// One number for each day of the gap would take 3 MB.
	limit := usual + usual/4 + 1<<20
	cost := allocated(func() { t.put("m", t.definition(nil)) })
	// Background work, and buffers that the collector has dropped, only ever add to a count.
	for try := 1; cost > limit && try < 5; try++ {
		t.call(http.MethodDelete, monitorPath("m"), "")
		cost = allocated(func() { t.put("m", t.definition(nil)) })
	}
	t.warns(reply, "1023-01-01")
	for _, o := range strays {
		t.warns(t.get("m"), simulated+o.id, "1023-01-01")
	}
	if cost > limit {
		t.Errorf("the monitor allocates %d bytes, and %d without the far date", cost, usual)
	}
	t.same("with a far date", t.fit("m"), fit)
	// A kind that only shows its inputs may show the far value too.
	got := slices.DeleteFunc(t.rows("m/indicators"), func(row apitest.Object) bool { return row["date"] == "1023-01-01" })
	t.same("with a far date", answersOf(got), answersOf(rows))
}

func throughCutsInsideAPeriod(t *trial) {
	through := day("2023-08-16")
	definition := t.watched(fields{"through": through})
	t.upload(t.known())
	t.put("m", definition)

	cut := t.twin()
	cut.upload(t.known().where(func(o observation) bool { return o.date <= through }))
	cut.put("m", definition)
	t.same("with data after through", t.results("m"), cut.results("m"))
	if last := t.values("m").Last(); last < t.frequency.Start(through) {
		t.Errorf("the values end on %s, before the period that holds %s", last, through)
	}
	t.stands("judged at through", "clear", "m")
}

func knownAfterDaysStandsInForVintages(t *trial) {
	const days = 20
	asOf := day("2023-07-19") // A day before June's values count as known.
	frozen := fields{"as_of": asOf}
	t.upload(t.known())
	if m := t.declare("without", t.definition(frozen)); m["status"] != "waiting" {
		t.Errorf("frozen before its only vintage, the monitor is %s: %s", m["status"], m["reason"])
	}
	t.put("m", t.onInputs(t.definition(frozen), "known_after_days", days))

	kept := t.twin()
	kept.upload(t.data.endedBy(asOf-days), vintage(evening(asOf-1)))
	kept.put("m", t.definition(frozen))
	// The rule also sets when an input is late.
	standing := []string{"inputs", "standing", "standing_reason", "warnings"}
	t.same("by the rule", t.results("m").omit(standing...), kept.results("m").omit(standing...))
}

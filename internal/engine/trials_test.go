package engine

import "testing"

func TestALongTrialRunsApartFromOtherLongTasks(t *testing.T) {
	trials := newTrials()
	trials.headStart = 0
	enter := func(long, suspect bool) func() { return trials.enter(t.Context(), long, suspect) }
	leave := enter(true, false)
	if enter(true, true) != nil {
		t.Fatal("a suspect's fit has started beside another")
	}
	if enter(true, false) != nil {
		t.Fatal("a fit has overtaken the suspect's")
	}
	leave()
	leave = enter(true, true)
	if leave == nil || enter(true, false) != nil {
		t.Fatal("the suspect's fit does not run alone")
	}
	if enter(false, false) == nil {
		t.Fatal("new data has to wait")
	}
	leave()
	if enter(true, false) == nil {
		t.Fatal("fits do not go on")
	}
}

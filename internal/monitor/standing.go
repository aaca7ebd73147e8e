package monitor

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Standing says whether an input's next value is overdue.
type Standing int

// The standings, from the best. A gone input is one that stopped so long ago that
// the others go on without it.
const (
	Current Standing = iota
	Late
	Stopped
	Gone
)

// String gives the name that users see, which does not tell stopped from gone.
func (s Standing) String() string { return [...]string{"current", "late", "stopped", "stopped"}[s] }

// Phase is a standing that holds from a day on.
type Phase struct {
	From     series.Date
	Standing Standing
	// Reason is set where an input's newest date does not explain the standing.
	Reason string
}

// Timeline is how something will stand on each day unless new data comes, in
// the order of the days. Before the first phase it is current.
type Timeline []Phase

// On returns the phase of a day.
func (t Timeline) On(day series.Date) Phase {
	for _, phase := range slices.Backward(t) {
		if phase.From <= day {
			return phase
		}
	}
	return Phase{From: series.MinDate}
}

// From returns the first day with a standing at least as bad, or series.Never.
func (t Timeline) From(standing Standing) series.Date {
	for _, phase := range t {
		if phase.Standing >= standing {
			return phase.From
		}
	}
	return series.Never
}

// InputState is how far one source had got when a monitor read it.
type InputState struct {
	Source
	// Last is the date of its newest value, or series.Never.
	Last series.Date
	// Reach is the newest row that its values call for, or series.Never if they
	// call for none.
	Reach    series.Date
	Timeline Timeline
	// Events marks a list of events, which is never late and vouches for nothing.
	Events bool
	// Essential marks an input that the others can't go on without, even once it is gone.
	Essential bool
	// Blocked says why a monitor upstream can't take in new data, if one can't.
	Blocked  string
	Overhang Overhang
}

// Explain says how the input stands on a day, unless it is current.
func (in InputState) Explain(day series.Date) string {
	phase := in.Timeline.On(day)
	state := "has stopped"
	if phase.Standing == Late {
		state = "is late"
	}
	switch {
	case in.Blocked != "":
		return in.Blocked
	case phase.Standing == Current:
		return ""
	case phase.Reason != "":
		return fmt.Sprintf("%s %s, as %s", in.Source, state, phase.Reason)
	case in.Last == series.Never:
		return fmt.Sprintf("%s has no values", in.Source)
	}
	return fmt.Sprintf("%s %s: its newest value is dated %s", in.Source, state, in.Last)
}

// Standing returns how the input stands on a day.
func (in InputState) Standing(day series.Date) Standing {
	if in.Blocked != "" {
		return Stopped
	}
	return in.Timeline.On(day).Standing
}

// Support is what a monitor's results rest on. It is published with them, so
// that their standing can be judged on any later day.
type Support struct {
	Inputs []InputState
	// Own has the indicators that rest on only some of the inputs.
	Own map[string]Footing
	// Calendar gives the days that the dates of the rows stand for.
	Calendar series.Calendar
	// Open lists the provisional rows that come before the monitor's others: those
	// of periods that a stopped input left open.
	Open []series.Date
}

// Footing is what one indicator rests on.
type Footing struct {
	// Inputs are positions among those of the Support.
	Inputs          []int
	ProvisionalFrom series.Date
	// NeedsAll says that the indicator can do without none of them, as a formula can't.
	// Due is then the newest row on which they call for a value, or series.Never.
	NeedsAll bool
	Due      series.Date
	// Expires is the day on which the indicator is due a new value without new data,
	// as one over a list of events is, or zero. The engine then updates the monitor.
	Expires series.Date
}

// overdueFrom is the day from which an indicator that has not been renewed is late.
// The update has the day of expiry, so that no state flickers at midnight.
func (f Footing) overdueFrom() series.Date {
	if f.Expires == 0 {
		return series.Never
	}
	return f.Expires + 1
}

// Expires returns the first day on which some indicator does, or series.Never.
func (s *Support) Expires() series.Date {
	first := series.Never
	for _, own := range s.Own {
		if own.Expires != 0 {
			first = min(first, own.Expires)
		}
	}
	return first
}

// InputsOf returns the positions of the inputs that an indicator rests on.
func (s *Support) InputsOf(indicator string) []int {
	if own, ok := s.Own[indicator]; ok {
		return own.Inputs
	}
	return sample.Positions(len(s.Inputs))
}

// Blocked says why a monitor upstream can't take in new data, if one can't.
func (s *Support) Blocked() string {
	for _, in := range s.Inputs {
		if in.Blocked != "" {
			return in.Blocked
		}
	}
	return ""
}

// toleratedShare is the number of inputs among which one may be overdue before
// an indicator is stale. In a wide panel some series always is.
const toleratedShare = 20

// Judge returns how an indicator stands on a day, given the date of its newest
// value. It is current only if its inputs are, those that are gone aside, and if
// it has a value as new as they call for. Without an indicator it judges the newest row.
func (s *Support) Judge(indicator string, newest, day series.Date) Phase {
	subject := strconv.Quote(indicator)
	if indicator == "" {
		subject = "the monitor"
	}
	own := s.Own[indicator]
	var overdue, gone []InputState
	counted := 0
	reach := series.Never
	eventsReach := series.Never
	for _, i := range s.InputsOf(indicator) {
		in := s.Inputs[i]
		standing := in.Standing(day)
		switch {
		case in.Blocked != "":
			return Phase{From: day, Standing: Stopped, Reason: in.Blocked}
		case in.Events:
			eventsReach = min(eventsReach, in.Reach)
			continue
		case (in.Essential || own.NeedsAll) && standing != Current:
			return worstOf([]InputState{in}, day)
		case standing == Gone:
			gone = append(gone, in)
			continue
		case standing != Current:
			overdue = append(overdue, in)
		}
		counted++
		reach = min(reach, in.Reach)
	}
	if reach == series.Never {
		reach = eventsReach
	}
	if own.NeedsAll && own.Due != series.Never {
		reach = own.Due
	}
	switch {
	case counted == 0 && gone != nil:
		return worstOf(gone, day)
	case overdue != nil && toleratedShare*len(overdue) >= counted:
		return worstOf(overdue, day)
	case newest == series.Never:
		return Phase{From: day, Standing: Stopped, Reason: subject + " has no value"}
	case reach != series.Never && newest < reach:
		reason := fmt.Sprintf("%s has no value after %s, though its inputs reach %s", subject, newest, reach)
		if gone != nil {
			reason += ", and " + worstOf(gone, day).Reason
		}
		return Phase{From: day, Standing: Late, Reason: reason}
	case day >= own.overdueFrom():
		return Phase{From: day, Standing: Late, Reason: fmt.Sprintf("%s has yet to be carried on from %s to the present", subject, newest)}
	}
	return Phase{From: day}
}

func worstOf(inputs []InputState, day series.Date) Phase {
	worst := slices.MaxFunc(inputs, func(a, b InputState) int { return int(a.Standing(day) - b.Standing(day)) })
	phase := Phase{From: day, Standing: worst.Standing(day), Reason: worst.Explain(day)}
	// A reason from a monitor upstream may have its own count.
	if len(inputs) > 1 && !strings.HasSuffix(phase.Reason, "overdue inputs)") {
		phase.Reason += fmt.Sprintf(" (one of %d overdue inputs)", len(inputs))
	}
	return phase
}

// Turns returns the days on which the standing of some input changes, in order.
func (s *Support) Turns() (days []series.Date) {
	for _, in := range s.Inputs {
		for _, phase := range in.Timeline {
			days = append(days, phase.From)
		}
	}
	for _, own := range s.Own {
		if own.Expires != 0 {
			days = append(days, own.overdueFrom())
		}
	}
	slices.Sort(days)
	return slices.Compact(days)
}

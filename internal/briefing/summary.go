package briefing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// tally counts what the verdict rests on.
type tally struct {
	monitors, notCurrent, unwatched int
	thresholds, breached, unknown   int
}

func (b *Briefing) summarise() {
	n := tally{monitors: len(b.Entries) + len(b.Absent), notCurrent: len(b.Absent)}
	var breached, crossed, warned, gaps []string
	doubts := slices.Clone(b.Absent)
	for _, e := range b.Entries {
		about := func(sentence string) string { return e.Title + ": " + sentence }
		_, doubt := trouble(&e.Card)
		if doubt != "" {
			n.notCurrent++
		}
		if len(e.Thresholds) == 0 {
			n.unwatched++
		}
		n.thresholds += len(e.Thresholds)
		isCurrent := doubt == ""
		var unknown []string
		for _, t := range e.Thresholds {
			if !isCurrent {
				t.Doubt = "" // The monitor's own reason stands for them all.
			}
			switch t.State {
			case engine.Breached:
				n.breached++
				text := thresholdText(t)
				if !isCurrent {
					text += " The monitor is not current."
				}
				breached = append(breached, about(text))
			case engine.Unknown:
				n.unknown++
				unknown = append(unknown, join(nameOf(t)+" can't be judged.", t.Doubt))
			}
		}
		if !isCurrent && len(unknown) > 1 {
			unknown = []string{fmt.Sprintf("So %d thresholds can't be judged.", len(unknown))}
		}
		doubt = join(doubt, join(unknown...))
		if doubt != "" {
			doubts = append(doubts, about(doubt))
		}
		for _, crossing := range e.crossings {
			crossed = append(crossed, about(crossing))
		}
		for _, gap := range e.Gaps {
			gaps = append(gaps, about(gap))
		}
		if len(e.Warnings) > 0 {
			warned = append(warned, e.Title)
		}
	}
	if len(warned) > 0 {
		warned = []string{"There are warnings about “" + strings.Join(warned, "”, “") + "”."}
	}
	b.Verdict = n.verdict()
	b.AllClear = b.Verdict.Tone == figure.Good
	b.Summary = withSentences(
		Topic{"Breached", figure.Bad, breached},
		Topic{"Unknown, stale or failed", figure.Warn, doubts},
		Topic{"Thresholds that changed", "", crossed},
		Topic{"What changed most", "", b.largestShifts()},
		Topic{"Warnings", figure.Warn, warned},
		Topic{"Left out", figure.Warn, gaps},
	)
}

// verdict is the first thing that a reader sees. Its tone is good only if nothing is in doubt.
func (n tally) verdict() Statement {
	var doubts []string
	if n.unknown > 0 {
		doubts = append(doubts, figure.Count(n.unknown, "threshold")+" can't be judged")
	}
	if n.notCurrent > 0 {
		doubts = append(doubts, share(n.notCurrent, n.monitors, "monitor")+" not current")
	}
	doubt := ""
	if len(doubts) > 0 {
		doubt = figure.Sentence(listed(doubts))
	}
	switch {
	case n.monitors == 0:
		return Statement{"There is no monitor to report on.", figure.Warn}
	case n.breached > 0:
		return Statement{join(figure.Sentence(share(n.breached, n.thresholds, "threshold")+" breached"), doubt), figure.Bad}
	case doubt != "":
		return Statement{doubt + " So the lack of a breach does not mean calm.", figure.Warn}
	case n.thresholds == 0:
		return Statement{Text: "Every monitor is current. No threshold is set, so none says whether risk is high."}
	}
	text := figure.Capital(share(n.thresholds, n.thresholds, "threshold")) + " clear, and every monitor is current."
	if n.unwatched > 0 {
		text += " " + figure.Capital(share(n.unwatched, n.monitors, "monitor")) + " without a threshold."
	}
	return Statement{text, figure.Good}
}

// share starts a sentence, as in: 2 of 5 thresholds are.
func share(some, all int, noun string) string {
	switch {
	case all == 1:
		return "the one " + noun + " is"
	case some == 1:
		return fmt.Sprintf("1 of %d %ss is", all, noun)
	case some == all && all == 2:
		return "both " + noun + "s are"
	case some == all:
		return fmt.Sprintf("all %d %ss are", all, noun)
	}
	return fmt.Sprintf("%d of %d %ss are", some, all, noun)
}

// largestShifts ranks each against its own history, since the units differ.
func (b *Briefing) largestShifts() (texts []string) {
	const most = 3
	compared := slices.DeleteFunc(slices.Clone(b.Entries), func(e Entry) bool { return e.Shift == nil })
	slices.SortStableFunc(compared, func(x, y Entry) int { return cmp.Compare(y.Shift.Size, x.Shift.Size) })
	for _, e := range compared {
		if e.Shift.Change != 0 && len(texts) < most {
			texts = append(texts, e.Title+": "+e.Shift.Text)
		}
	}
	switch {
	case len(texts) > 0 || len(b.Entries) == 0:
		return texts
	case len(compared) == 0:
		return []string{"No headline can be compared with one of " + dayOf(b.Since) + "."}
	case len(compared) < len(b.Entries):
		return []string{"No headline that can be compared has changed since " + dayOf(b.Since) + "."}
	}
	return []string{"No headline has changed since " + dayOf(b.Since) + "."}
}

// table has a row for each entry.
func (b *Briefing) table() *figure.Table {
	t := figure.NewTable("Monitor", "Indicator", "Latest", "For", "Change", "State")
	for _, e := range b.Entries {
		none := figure.Cell{Text: "–", Numeric: true}
		row := []figure.Cell{figure.TextCell(e.Title), {}, none, {}, none, figure.ToneCell(e.State.Text, e.State.Tone)}
		if h := e.Headline; h != nil {
			row[1] = figure.TextCell(h.Label)
			if h.Units != "" {
				row[1].Text += ", " + h.Units
			}
			row[2] = figure.NumberCell(h.Value)
			row[3] = figure.TextCell(h.Newest().MarkedPeriod())
		}
		if e.Shift != nil {
			row[4] = figure.SignedCell(e.Shift.Change)
		}
		t.Add(row...)
	}
	return t
}

// TableNote explains the table of monitors.
func (b *Briefing) TableNote() string {
	return "Change is since " + dayOf(b.Since) + ", in the indicator's units. A dash means that there is no value of that time to compare with."
}

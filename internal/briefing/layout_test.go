package briefing

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

func cardWith(status store.Status, standing monitor.Standing, states ...engine.State) report.Card {
	subject := &monitor.Subject{Published: &monitor.Published{Revision: &monitor.Revision{Frequency: series.Daily}}}
	card := report.Card{Title: "M", Status: status, Standing: standing.String(), Subject: subject}
	for _, state := range states {
		card.Thresholds = append(card.Thresholds, report.Threshold{Name: "t", State: state})
	}
	return card
}

func TestAllIsClearOnlyIfNothingIsInDoubt(t *testing.T) {
	calm := cardWith(store.Ready, monitor.Current, engine.Clear)
	fixed := calm
	fixed.Fixed = true
	unpublished := cardWith(store.Running, monitor.Stopped)
	unpublished.Subject = nil
	for want, other := range map[string]report.Card{
		"Breached":        cardWith(store.Ready, monitor.Current, engine.Clear, engine.Breached),
		"Breached, late":  cardWith(store.Ready, monitor.Late, engine.Unknown, engine.Breached),
		"Unknown":         cardWith(store.Ready, monitor.Current, engine.Clear, engine.Unknown),
		"Late":            cardWith(store.Ready, monitor.Late, engine.Clear),
		"Stale":           cardWith(store.Ready, monitor.Stopped),
		"Failed":          cardWith(store.Failed, monitor.Current, engine.Clear),
		"Waiting":         cardWith(store.Waiting, monitor.Current),
		"Unknown, paused": cardWith(store.Paused, monitor.Stopped, engine.Unknown),
		"No results":      unpublished,
		"Fixed sample":    fixed,
		"Clear":           calm,
		"No threshold":    cardWith(store.Ready, monitor.Current),
	} {
		b := &Briefing{Entries: []Entry{{Card: calm}, {Card: other}}}
		b.summarise()
		isClear := want == "Clear" || want == "No threshold"
		if got := stateOf(&other).Text; got != want || b.AllClear != isClear || strings.Contains(b.Verdict.Text, "clear") != isClear {
			t.Errorf("%s: the state is %q, and the verdict %q", want, got, b.Verdict.Text)
		}
	}
	for _, b := range []*Briefing{{}, {Entries: []Entry{{Card: calm}}, Absent: []string{"Gone."}}, {Entries: []Entry{{Card: cardWith(store.Ready, monitor.Current)}}}} {
		b.summarise()
		if b.AllClear {
			t.Errorf("all clear: %s", b.Verdict.Text)
		}
	}
}

func TestPagesSplitNothingAndLoseNothing(t *testing.T) {
	table := figure.NewTable("Name", "Value")
	bars := &figure.Bars{Layers: []figure.Layer{{}}}
	for i := range 120 {
		table.Add(figure.TextCell(fmt.Sprint("row ", i)), figure.NumberCell(float64(i)))
		bars.Names = append(bars.Names, strings.Repeat("a long name ", 8))
		bars.Layers[0].Values = append(bars.Layers[0].Values, float64(i))
	}
	b := &Briefing{Title: strings.Repeat("Title ", 50), Simulated: true}
	for i := range 45 {
		e := Entry{Card: cardWith(store.Ready, monitor.Late, engine.Breached), State: Statement{Text: "Breached, fixed sample"}}
		e.Title = fmt.Sprint("Monitor ", i, strings.Repeat(" 金利 long", i%9))
		e.Topics = []Topic{{Heading: "Warnings", Sentences: []string{strings.Repeat("Words. ", 9*i+1)}}}
		b.Entries = append(b.Entries, e)
	}
	b.Entries[3].Figures = []NamedFigure{{Figure: figure.Figure{Title: "Long", Parts: []figure.Part{{Table: table}, {Bars: bars}}}}}
	b.summarise()
	pages, err := b.pages()
	if err != nil {
		t.Fatal(err)
	}
	rows := 0
	for i, page := range pages {
		if problem := page.Clash(); problem != "" {
			t.Errorf("page %d: %s", i+1, problem)
		}
		var text string
		for _, label := range page.Labels {
			text += label.Text + "\n"
		}
		rows += strings.Count(text, "\nrow ")
		if strings.Contains(text, "\nrow ") && !strings.Contains(text, "Name\nValue\n") {
			t.Errorf("page %d has rows without their headings", i+1)
		}
		if !strings.Contains(text, fmt.Sprintf("Page %d of %d", i+1, len(pages))) {
			t.Errorf("page %d has no number", i+1)
		}
	}
	if rows != len(table.Rows) {
		t.Errorf("%d rows", rows)
	}
}

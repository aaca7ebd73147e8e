package briefing

import (
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/store"
)

// trouble says in a word and in a sentence why a monitor does not speak for the
// briefing's date. Both are empty if it does.
func trouble(c *report.Card) (word, sentence string) {
	switch {
	case c.Status == store.Failed:
		return "failed", join("Its update has failed.", figure.Sentence(c.Reason))
	case c.Status == store.Paused:
		sentence = join("It is paused, so its results do not follow the data.", figure.Sentence(c.Reason))
		for _, t := range c.Thresholds {
			if t.BreachedAtPause {
				sentence = join(sentence, nameOf(t)+" was breached when the pause began.")
			}
		}
		return "paused", sentence
	case c.Subject == nil:
		return "no results", join("It has published nothing.", figure.Sentence(c.Reason))
	case c.Status == store.Waiting:
		return "waiting", join("It is waiting, so its results do not follow the data.", figure.Sentence(c.Reason))
	case c.Standing == monitor.Late.String():
		return "late", join("Its data is late.", figure.Sentence(c.StandingReason))
	case c.Standing != monitor.Current.String():
		return "stale", join("Its results are stale.", figure.Sentence(c.StandingReason))
	case c.Fixed:
		return "fixed sample", "Its sample is fixed, and ends with " + c.Subject.Period(c.Subject.LastDate) + "."
	}
	return "", ""
}

func join(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

func sentences(texts []string) (list []string) {
	for _, text := range texts {
		list = append(list, figure.Sentence(text))
	}
	return list
}

func hasThreshold(c *report.Card, state engine.State) bool {
	return slices.ContainsFunc(c.Thresholds, func(t report.Threshold) bool { return t.State == state })
}

// stateOf calls a monitor clear only if it is current, and has thresholds that all are.
func stateOf(c *report.Card) Statement {
	word, _ := trouble(c)
	var words []string
	tone := figure.Warn
	if hasThreshold(c, engine.Breached) {
		words = append(words, "breached")
		tone = figure.Bad
	} else if hasThreshold(c, engine.Unknown) {
		words = append(words, "unknown")
	}
	if word != "" {
		words = append(words, word)
	}
	switch {
	case c.Status == store.Failed:
		tone = figure.Bad
	case len(words) > 0:
	case len(c.Thresholds) == 0:
		return Statement{Text: "No threshold"}
	default:
		return Statement{"Clear", figure.Good}
	}
	return Statement{figure.Capital(strings.Join(words, ", ")), tone}
}

func nameOf(t report.Threshold) string { return "Threshold “" + t.Name + "”" }

// thresholdText says how one stands, and by which rule.
func thresholdText(t report.Threshold) string {
	state := join(nameOf(t)+" is "+string(t.State)+".", t.Since)
	if t.BreachedSince != "" {
		state = nameOf(t) + " has been breached since " + t.BreachedSince + "."
	}
	switch {
	case t.State == engine.Unknown:
		return join(nameOf(t)+" can't be judged.", t.Doubt, t.Rule)
	case t.State == engine.Breached && t.Doubt != "":
		return join(state, t.Rule, t.Now, "This may be out of date.", t.Doubt)
	}
	return join(state, t.Rule, t.Now)
}

// topics are the entry's words, between its headline and its figures.
func (w *writer) topics() []Topic {
	_, doubt := trouble(&w.Card)
	var thresholds []string
	for _, t := range w.Thresholds {
		if doubt != "" && t.Doubt != "" && t.Doubt == figure.Sentence(w.StandingReason) {
			t.Doubt = "The monitor is not current."
		}
		// The headline stands just above.
		if w.Headline != nil && t.Indicator == w.Headline.Indicator && t.Condition != "" {
			t.Rule = "It " + t.Condition
			if t.Value == w.Headline.Text {
				t.Now = ""
			}
		}
		thresholds = append(thresholds, join(thresholdText(t), t.Rarity))
	}
	var lastChange []string
	if w.Shift == nil && w.Headline != nil && w.Headline.Change != nil {
		lastChange = []string{figure.Sentence(w.Headline.Change.Text)}
	}
	return withSentences(
		Topic{"Not current", figure.Warn, []string{doubt}},
		Topic{"Thresholds", "", thresholds},
		Topic{"Since " + dayOf(w.request.Since), "", slices.Concat([]string{join(slices.Clone(w.changes)...)}, w.crossings)},
		Topic{"Last change", "", lastChange},
		Topic{"Warnings", figure.Warn, sentences(w.settings.inWords(w.Warnings))},
		Topic{"Left out", figure.Warn, w.Gaps},
	)
}

// withSentences leaves out the topics of which there is nothing to say.
func withSentences(topics ...Topic) []Topic {
	kept := []Topic{}
	for _, topic := range topics {
		topic.Sentences = slices.DeleteFunc(slices.Clone(topic.Sentences), func(s string) bool { return s == "" })
		if len(topic.Sentences) > 0 {
			kept = append(kept, topic)
		}
	}
	return kept
}

// Byline says what the entry is of.
func (e Entry) Byline() string {
	return strings.Join(slices.DeleteFunc([]string{e.Group, e.KindTitle, e.ID}, func(s string) bool { return s == "" }), " · ")
}

// Latest is the headline in a line, or empty if there is none.
func (e Entry) Latest() string {
	if e.Headline == nil {
		return ""
	}
	return e.Headline.Label + ": " + figure.WithUnits(e.Headline.Text, e.Headline.Units) + " for " + e.Headline.Newest().MarkedPeriod()
}

package notices

import (
	"crypto/rand"
	"fmt"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// TestMessage returns a message by which to try a channel.
func TestMessage(name, link string) channel.Message {
	return channel.Message{
		ID: "test-" + rand.Text(), Type: "channel.test", At: time.Now(), Link: link, Facts: channel.Facts{Channel: name},
		Subject: "Test of the channel " + name,
		Lines:   []string{"Notices can reach you here. Nothing has happened."},
	}
}

func subjectOf(e store.Event) string {
	threshold := fmt.Sprintf(`threshold "%s" of %s`, e.Threshold, e.Monitor)
	switch e.Type {
	case store.ThresholdBreached:
		return "Breached: " + threshold
	case store.ThresholdCleared:
		return "Cleared: " + threshold
	case store.ThresholdUnknown:
		return "Unknown: " + threshold
	case store.ThresholdKnown:
		return "Known again: " + threshold
	case store.MonitorFailed:
		return "Failed: monitor " + e.Monitor
	case store.MonitorWaiting:
		return "Waiting: monitor " + e.Monitor
	case store.MonitorPaused:
		return "Paused: monitor " + e.Monitor
	case store.MonitorRecovered:
		return "Recovered: monitor " + e.Monitor
	case store.SourceFailed:
		return "Failed: source " + e.Source
	case store.SourceRecovered:
		return "Recovered: source " + e.Source
	case store.ChannelFailed:
		return "Failed: channel " + e.Channel
	case store.ChannelRecovered:
		return "Recovered: channel " + e.Channel
	case store.ServiceResumed:
		return "How things stand after an upgrade or a restore"
	}
	return string(e.Type)
}

// openings say what an event means, where its subject and figures don't.
var openings = map[store.EventType]string{
	store.ThresholdUnknown: "The threshold can't be watched, so silence does not mean calm.",
	store.MonitorFailed:    "The monitor's update has failed, so its results do not follow the data.",
	store.MonitorWaiting:   "The monitor is waiting, so its results do not follow the data.",
	store.MonitorPaused:    "The monitor is paused, so its thresholds are not watched until it is resumed.",
	store.MonitorRecovered: "The monitor follows its data again.",
	store.SourceFailed:     "The source could not be pulled, and will be tried again.",
	store.SourceRecovered:  "The source has been pulled again.",
	store.ChannelFailed:    "Notices do not get through this channel. They are kept, and tried again.",
	store.ChannelRecovered: "Notices get through this channel again.",
	store.ServiceResumed:   "No separate notices are sent for these.",
}

// terms put an event's indicator in words.
type terms struct {
	calendar      series.Calendar
	label         monitor.Label
	isProvisional bool
}

// linesOf words an event, with its numbers as the page shows them. change may be nil.
func linesOf(e store.Event, t terms, change *channel.Change) (lines []string) {
	add := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	if e.Title != "" {
		add("Monitor: %s", e.Title)
	}
	if opening := openings[e.Type]; opening != "" {
		add("%s", opening)
	}
	if e.Type == store.ServiceResumed {
		return append(lines, strings.Split(e.Reason, "\n")...)
	}
	switch {
	case e.Type == store.ThresholdKnown && e.Breached:
		add("The threshold is watched again, and is breached.")
	case e.Type == store.ThresholdKnown:
		add("The threshold is watched again, and is clear.")
	case e.Type == store.ThresholdUnknown && e.Breached:
		add("It was breached at the last value that counts.")
	}
	if e.Value != nil && e.Level != nil {
		add("%s", readingOf(e, t))
	}
	if t.isProvisional {
		add("That value is provisional.")
	}
	if e.Breached && e.Since != nil && e.Date != nil && *e.Since != *e.Date {
		add("The breach began %s.", figure.When(t.calendar, *e.Since))
	}
	if e.Breached && e.Value != nil && e.Level != nil && !isBeyond(e) {
		add("That value does not end the breach. A margin, clear_after, a missing input or an unfinished sum can keep one open.")
	}
	if change != nil {
		_, factor := t.label.AsShown()
		add("It was %s %s. Since then these parts moved most:", figure.Number(factor*change.Before), figure.When(t.calendar, change.From))
		for _, part := range change.Parts {
			add("- %s: %s", part.Part, figure.Signed(factor*part.Change))
		}
	}
	switch {
	case e.Reason == "":
	case e.Type == store.ThresholdBreached:
		add("This may be out of date: %s", e.Reason)
	default:
		add("Reason: %s", e.Reason)
	}
	return lines
}

func directionOf(e store.Event) string {
	if e.Below {
		return "below"
	}
	return "above"
}

func isBeyond(e store.Event) bool {
	if e.Below {
		return *e.Value < *e.Level
	}
	return *e.Value > *e.Level
}

// readingOf says how far the value is from the level, with the digits that it takes to tell them apart.
func readingOf(e store.Event, t terms) string {
	label, factor := t.label.AsShown()
	value := factor * *e.Value
	level := factor * *e.Level
	distance := "at"
	if value > level {
		distance = figure.Number(value-level) + " above"
	} else if value < level {
		distance = figure.Number(level-value) + " below"
	}
	when := figure.When(t.calendar, *e.Date)
	if about := label.Period(t.calendar, *e.Date); about != figure.Period(t.calendar, *e.Date) {
		when = fmt.Sprintf("for %s (as seen %s)", about, when)
	}
	valueText, levelText := figure.Apart(value, level)
	return fmt.Sprintf("%s was %s %s, which is %s the level of %s.", label.Text, figure.WithUnits(valueText, label.Units), when, distance, levelText)
}

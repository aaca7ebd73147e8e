package report

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Step is a headline's move from an earlier value. A card puts it in a phrase, and a
// briefing in sentences.
type Step struct {
	to     *Headline
	Before Value
	// revised is what the history now has for an earlier period. Otherwise it is Before's number.
	revised float64
}

// StepTo returns the move to a subject's headline.
func StepTo(ctx context.Context, s *monitor.Subject, h *Headline, before Value) (Step, error) {
	step := Step{to: h, Before: before, revised: before.Number}
	if before.Period == h.Period || before.Date > h.Date {
		return step, nil
	}
	history, err := s.History(ctx, series.Span{From: before.Date, Through: before.Date}, h.Indicator)
	if err == nil && !history.Shown(h.Indicator).Empty() {
		step.revised = history.Shown(h.Indicator)[0]
	}
	return step, err
}

// Difference is a less b, or zero if they differ only by rounding.
func Difference(a, b float64) float64 {
	if math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b)) {
		return 0
	}
	return a - b
}

// Change is from the value before, as that was then.
func (s Step) Change() float64 { return Difference(s.to.Value, s.Before.Number) }

func (s Step) direction() string {
	switch {
	case s.Change() > 0:
		return "up"
	case s.Change() < 0:
		return "down"
	}
	return "none"
}

// isRevised reports whether a reader would see that the earlier value is no longer what it was.
func (s Step) isRevised() bool { return figure.Number(s.revised) != figure.Number(s.Before.Number) }

// isTurned reports whether the history, as revised, moves the other way.
func (s Step) isTurned() bool {
	return s.isRevised() && s.Change()*Difference(s.to.Value, s.revised) < 0
}

// riskier is nil if the step means neither more risk nor less.
func (s Step) riskier() *bool {
	if s.Change() == 0 || s.to.Risk == monitor.Neither || s.isTurned() {
		return nil
	}
	return new((s.Change() > 0) == (s.to.Risk == monitor.Higher))
}

// phrase takes the time at which the value before was the headline, if it was.
func (s Step) phrase(publishedAt *time.Time) string {
	samePeriod := s.Before.Period == s.to.Period
	text := "unchanged from " + s.Before.Period
	if s.Change() != 0 {
		was, _ := figure.Apart(s.Before.Number, s.to.Value)
		text = fmt.Sprintf("%s %s from %s", s.direction(), figure.Number(math.Abs(s.Change())), was)
		if !samePeriod {
			text += " for " + s.Before.Period
		}
	}
	if publishedAt != nil && samePeriod {
		text += ", as published on " + figure.Day(series.DateOf(*publishedAt))
	}
	if s.isRevised() {
		text += " (since revised to " + figure.Number(s.revised) + ")"
	}
	return text
}

// Sentences say how the headline has moved, what that means, and how the value before has been revised.
func (s Step) Sentences() string {
	text := s.movement()
	switch riskier := s.riskier(); {
	case riskier == nil:
	case *riskier:
		text += " That means more risk."
	default:
		text += " That means less risk."
	}
	if !s.isRevised() {
		return text
	}
	text += fmt.Sprintf(" The value for %s has since been revised to %s", s.Before.Period, figure.Number(s.revised))
	if s.isTurned() {
		text += ", and from that it " + verbOf(-s.Change())
	}
	return text + "."
}

func (s Step) movement() string {
	h := s.to
	period := h.Newest().MarkedPeriod()
	samePeriod := s.Before.Period == h.Period
	before, after := figure.Apart(s.Before.Number, h.Value)
	switch {
	case s.Change() == 0 && samePeriod:
		return fmt.Sprintf("%s is unchanged, at %s for %s.", h.Label, figure.WithUnits(h.Text, h.Units), period)
	case s.Change() == 0:
		return fmt.Sprintf("%s is %s for %s, as it was for %s.", h.Label, figure.WithUnits(h.Text, h.Units), period, s.Before.Period)
	case samePeriod:
		return fmt.Sprintf("%s for %s %s from %s to %s.", h.Label, period, verbOf(s.Change()), before, figure.WithUnits(after, h.Units))
	}
	return fmt.Sprintf("%s %s from %s for %s to %s for %s.", h.Label, verbOf(s.Change()), before, s.Before.Period, figure.WithUnits(after, h.Units), period)
}

func verbOf(change float64) string {
	if change < 0 {
		return "fell"
	}
	return "rose"
}

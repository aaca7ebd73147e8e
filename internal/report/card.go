package report

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/presets"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Card is how a monitor stands, in words that are safe to quote.
type Card struct {
	ID             string       `json:"id"`
	Title          string       `json:"title" doc:"The monitor's, or else its id."`
	Kind           string       `json:"kind"`
	KindTitle      string       `json:"kind_title"`
	Group          string       `json:"group"`
	Status         store.Status `json:"status" enum:"waiting,running,ready,failed,paused"`
	Reason         string       `json:"reason" doc:"What it waits for, is doing or failed on, or who paused it."`
	Progress       *float64     `json:"progress"`
	Standing       string       `json:"standing" enum:"current,late,stopped"`
	StandingReason string       `json:"standing_reason"`
	Fixed          bool         `json:"fixed" doc:"Its sample has an end that has passed, so it is not meant to be current."`
	AgeDays        *int         `json:"age_days" doc:"Since its newest period ended, or that of a headline which has stopped before it."`
	PublishedAt    *time.Time   `json:"published_at" nullable:"true"`
	ResultsMatch   bool         `json:"results_match_definition"`
	Simulated      bool         `json:"simulated"`
	Warnings       []string     `json:"warnings" nullable:"false"`
	Headline       *Headline    `json:"headline,omitempty"`
	Trend          *Trend       `json:"trend,omitempty"`
	Thresholds     []Threshold  `json:"thresholds" nullable:"false"`

	// Subject is nil if it had published nothing.
	Subject *monitor.Subject `json:"-"`
}

// Trend is a headline's recent past, for a small chart.
type Trend struct {
	From   string        `json:"from" doc:"The period of the first value."`
	Values figure.Values `json:"values"`
	Levels figure.Values `json:"levels" doc:"Of the thresholds on it."`
}

// Card returns that of one monitor.
func (r *Reporter) Card(ctx context.Context, id string) (*Card, error) {
	c, p, err := r.caseOf(ctx, id)
	if err != nil {
		return nil, err
	}
	return r.cardOf(ctx, c, p, readingsOf)
}

// cardOf takes nil results for a monitor that had published nothing.
func (r *Reporter) cardOf(ctx context.Context, c engine.Case, p *monitor.Published, read func(context.Context, *monitor.Subject) (*readings, error)) (*Card, error) {
	var declared monitor.Common
	if err := json.Unmarshal(c.Definition.JSON, &declared); err != nil {
		return nil, err
	}
	kind, err := r.engine.Kind(c.Definition.Kind)
	if err != nil {
		return nil, err
	}
	if c.Moment.Before(r.db.Now()) {
		if c.Monitor, err = engine.AsItStood(ctx, r.db.Reader, c.Monitor, p != nil, c.Moment); err != nil {
			return nil, err
		}
	}
	verdict, err := engine.Judge(ctx, r.db.Reader, c)
	if err != nil {
		return nil, err
	}
	m := c.Monitor
	card := &Card{
		ID: m.ID, Title: cmp.Or(c.Definition.Title, m.ID), Kind: kind.Name, KindTitle: cmp.Or(kind.Title, kind.Name), Group: declared.Group,
		Status: m.Status(), Reason: m.StatusReason(), Progress: m.Progress,
		Standing: verdict.Standing.String(), StandingReason: verdict.Reason, Fixed: verdict.Bounded,
		Warnings: append([]string{}, Warnings(c)...), Thresholds: []Threshold{},
	}
	values := &readings{}
	if p != nil {
		if card.Subject, err = r.subjectOf(m.ID, p); err != nil {
			return nil, err
		}
		if values, err = read(ctx, card.Subject); err != nil {
			return nil, err
		}
		card.ResultsMatch = p.Version == c.Definition.Version
		card.AgeDays = &verdict.Age
		card.PublishedAt = new(p.PublishedAt.UTC())
		card.Simulated = card.Subject.Simulated
		card.Headline = values.headline
		card.Trend = values.trend
	}
	for _, t := range verdict.Thresholds {
		card.Thresholds = append(card.Thresholds, thresholdOf(card.Subject, t, values.thresholds[t.Name]))
	}
	return card, nil
}

// Warnings returns those of a monitor's results, and any that its definition is an outdated preset.
func Warnings(c engine.Case) (warnings []string) {
	if c.Revision != nil {
		warnings = c.Revision.Warnings
	}
	// An answer about the past stays as it was.
	if advice := presets.Outdated(c.Monitor.ID, c.Definition.JSON); advice != "" && !c.Moment.Before(series.EndOfTime) {
		return append(slices.Clip(warnings), advice)
	}
	return warnings
}

// readings are all that a card takes from the rows of a revision.
type readings struct {
	headline *Headline
	trend    *Trend
	// thresholds has those with a level, by name.
	thresholds map[string]thresholdReading
}

func readingsOf(ctx context.Context, s *monitor.Subject) (values *readings, err error) {
	values = &readings{thresholds: map[string]thresholdReading{}}
	for _, t := range s.Thresholds {
		if t.Level == nil {
			continue
		}
		if values.thresholds[t.Name], err = readThreshold(ctx, s, t); err != nil {
			return nil, err
		}
	}
	if values.headline, err = headlineOf(ctx, s); values.headline == nil || err != nil {
		return values, err
	}
	values.trend, err = trendOf(ctx, s, values.headline.Date)
	return values, err
}

// Recent returns the dates up to one that count as its recent past: longer for a lower frequency.
func Recent(frequency series.Frequency, newest series.Date) series.Span {
	years := map[series.Frequency]int{
		series.Daily: 1, series.Weekly: 2, series.Monthly: 5, series.Quarterly: 10, series.Semiannual: 20, series.Annual: 30,
	}[frequency]
	return series.Span{From: max(series.DateOf(newest.Time().AddDate(-years, 0, 0)), series.MinDate), Through: newest}
}

func trendOf(ctx context.Context, s *monitor.Subject, newest series.Date) (*Trend, error) {
	history, err := s.History(ctx, Recent(s.Frequency, newest), s.Headline)
	// It has no rows if it has just been deleted.
	if err != nil || len(history.Dates) == 0 {
		return nil, err
	}
	trend := &Trend{From: figure.Period(s.Calendar(), history.Dates[0]), Values: history.Shown(s.Headline)}
	_, factor := s.Shown(s.Headline)
	for _, t := range s.Thresholds {
		if t.Indicator == s.Headline && t.Level != nil {
			trend.Levels = append(trend.Levels, factor**t.Level)
		}
	}
	return trend, nil
}

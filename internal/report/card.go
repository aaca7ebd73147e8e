package report

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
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
	AgeDays        *int         `json:"age_days" doc:"Since its newest period ended."`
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

// Cards returns that of every monitor that had been declared, by id, after an id and
// from an offset on. A limit of zero is none.
func (r *Reporter) Cards(ctx context.Context, after string, offset, limit int) ([]Card, error) {
	monitors, err := r.db.Monitors(ctx)
	if err != nil {
		return nil, err
	}
	cards := []Card{}
	for i := range monitors {
		if limit > 0 && len(cards) == limit {
			break
		}
		if monitors[i].ID <= after {
			continue
		}
		if offset > 0 {
			declared, err := r.db.DefinitionAt(ctx, monitors[i].Key, r.cutoff.Moment())
			if err != nil {
				return nil, err
			}
			if declared != nil {
				offset--
			}
			continue
		}
		card, err := r.cardOf(ctx, &monitors[i])
		// It was declared later, or has been deleted meanwhile.
		if fault.Is(err, fault.NotFound) {
			continue
		}
		if err != nil {
			return nil, err
		}
		cards = append(cards, *card)
	}
	return cards, nil
}

// Card returns that of one monitor.
func (r *Reporter) Card(ctx context.Context, id string) (*Card, error) {
	m, err := engine.Find(ctx, r.db.Reader, id)
	if err != nil {
		return nil, err
	}
	return r.cardOf(ctx, m)
}

func (r *Reporter) cardOf(ctx context.Context, m *store.Monitor) (*Card, error) {
	moment := r.cutoff.Moment()
	stored, err := r.db.DefinitionAt(ctx, m.Key, moment)
	if stored == nil {
		return nil, cmp.Or(err, fault.NotFoundf("monitor %q had not been declared then: give a later as_of", m.ID))
	}
	var declared monitor.Common
	if err := json.Unmarshal(stored.JSON, &declared); err != nil {
		return nil, err
	}
	kind, err := r.engine.Kind(stored.Kind)
	if err != nil {
		return nil, err
	}
	s, err := r.subjectOf(ctx, m)
	if err != nil {
		return nil, err
	}
	if moment.Before(r.db.Now()) {
		if m, err = engine.AsItStood(ctx, r.db.Reader, m, s != nil, moment); err != nil {
			return nil, err
		}
	}
	c := engine.Case{Monitor: m, Definition: stored, Moment: moment}
	if s != nil {
		c.Revision = s.Revision
	}
	verdict, err := engine.Judge(ctx, r.db.Reader, c)
	if err != nil {
		return nil, err
	}
	card := &Card{
		ID: m.ID, Title: cmp.Or(stored.Title, m.ID), Kind: kind.Name, KindTitle: cmp.Or(kind.Title, kind.Name), Group: declared.Group,
		Status: m.Status(), Reason: m.StatusReason(), Progress: m.Progress,
		Standing: verdict.Standing.String(), StandingReason: verdict.Reason, Fixed: verdict.Bounded,
		Warnings: []string{}, Thresholds: []Threshold{}, Subject: s,
	}
	for _, t := range verdict.Thresholds {
		threshold, err := thresholdOf(ctx, s, t)
		if err != nil {
			return nil, err
		}
		card.Thresholds = append(card.Thresholds, threshold)
	}
	if s == nil {
		return card, nil
	}
	card.ResultsMatch = s.Version == stored.Version
	card.Warnings = append(card.Warnings, s.Warnings...)
	if advice := presets.Outdated(m.ID, stored.JSON); advice != "" && !r.cutoff.Frozen() {
		card.Warnings = append(card.Warnings, advice)
	}
	if err := r.addResults(ctx, card); err != nil {
		return nil, err
	}
	judgeHeadline(card, verdict)
	return card, nil
}

// judgeHeadline keeps a card from being current while its headline ended with an input
// that has gone. The monitor's own standing is that of its newest row, which the others carry on.
func judgeHeadline(card *Card, verdict engine.Verdict) {
	s := card.Subject
	h := card.Headline
	if h == nil || verdict.Standing != monitor.Current || h.Date >= s.Frequency.Add(s.LastDate, -usualReach) {
		return
	}
	gone := func(in monitor.InputState) bool { return in.Standing(verdict.Day) == monitor.Gone }
	if slices.ContainsFunc(verdict.Inputs, gone) {
		card.Standing = monitor.Stopped.String()
		card.StandingReason = "an input has stopped, and the headline ends with " + h.Period + ", well before the other indicators"
		card.AgeDays = new(max(int(verdict.Day-s.Calendar().Extent(h.Date).Through), 0))
	}
}

func (r *Reporter) addResults(ctx context.Context, card *Card) (err error) {
	s := card.Subject
	today := min(series.DateOf(r.db.Now()), series.DateOf(r.cutoff.Moment().UTC()))
	card.AgeDays = new(max(int(today-s.Calendar().Extent(s.LastDate).Through), 0))
	card.PublishedAt = new(s.PublishedAt.UTC())
	card.Simulated = s.Simulated
	card.Headline, err = HeadlineOf(ctx, s, s.Headline)
	if card.Headline == nil {
		return err
	}
	card.Trend, err = trendOf(ctx, s, card.Headline.Date)
	return err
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
	if err != nil {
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

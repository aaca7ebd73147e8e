// Package briefing makes one dated document of how some monitors stand and what has
// changed, as PDF, a page or a workbook. Its sentences are made from the numbers by rule.
package briefing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Briefing is the document, before it takes a format.
type Briefing struct {
	Title     string    `json:"title"`
	At        time.Time `json:"at" doc:"It has what was known at this time."`
	Since     time.Time `json:"since" doc:"Changes are counted from this time."`
	Simulated bool      `json:"simulated" doc:"Some monitor rests on the demo's data."`
	AllClear  bool      `json:"all_clear" doc:"There are thresholds, each is clear, and every monitor is current."`
	Verdict   Statement `json:"verdict"`
	Summary   []Topic   `json:"summary" nullable:"false"`
	Entries   []Entry   `json:"monitors" nullable:"false"`
	Absent    []string  `json:"absent" nullable:"false" doc:"A sentence for each chosen monitor that could not be read."`
}

// Statement is words, with the tone in which they are set.
type Statement struct {
	Text string      `json:"text"`
	Tone figure.Tone `json:"tone,omitempty" enum:"good,warn,bad"`
}

// Topic is sentences under a heading.
type Topic struct {
	Heading   string      `json:"heading"`
	Tone      figure.Tone `json:"tone,omitempty" enum:"good,warn,bad"`
	Sentences []string    `json:"sentences" nullable:"false"`
}

// Entry is what the briefing says of one monitor.
type Entry struct {
	report.Card
	State   Statement     `json:"state"`
	Topics  []Topic       `json:"topics" nullable:"false"`
	Shift   *Shift        `json:"shift,omitempty" doc:"Of the headline. Absent if there is nothing to compare it with."`
	Figures []NamedFigure `json:"figures" nullable:"false"`
	Gaps    []string      `json:"gaps" nullable:"false" doc:"A sentence for each part that could not be made."`

	// changes says what has changed, and crossings is the part of it that is about thresholds.
	changes, crossings []string
}

// NamedFigure is one that /v1/charts also draws under its name.
type NamedFigure struct {
	Name string `json:"name"`
	figure.Figure
}

// Request says which briefing to make.
type Request struct {
	Title string
	// Monitors are ids, in the order of the document. None stands for all.
	Monitors []string
	// Cutoff must have been awaited: see [engine.AwaitCutoff].
	Cutoff series.Cutoff
	// Since is zero for a week before.
	Since time.Time
	// Compare is a moment whose results the charts show too, or empty.
	Compare string
}

// Maker makes briefings. It is safe for concurrent use.
type Maker struct {
	DB     *store.DB
	Engine *engine.Engine
	Log    *slog.Logger
}

const (
	usualTitle = "Systemic risk briefing"
	usualSpan  = 7 * 24 * time.Hour
)

// Make fails only if the database does. What one monitor can't give is said, and the rest stand.
func (m Maker) Make(ctx context.Context, request Request) (*Briefing, error) {
	now := m.DB.Now().Truncate(time.Microsecond)
	if request.Cutoff.AsOf.After(now) {
		request.Cutoff.AsOf = series.EndOfTime
	}
	b := &Briefing{Title: cmp.Or(request.Title, usualTitle), At: now.Truncate(time.Second), Entries: []Entry{}, Absent: []string{}}
	if request.Cutoff.Frozen() {
		b.At = request.Cutoff.Moment().UTC()
	}
	if request.Since.IsZero() {
		request.Since = b.At.Add(-usualSpan)
	}
	b.Since = request.Since.UTC()
	if b.Since.After(now) || b.Since.After(request.Cutoff.Moment()) {
		return nil, fault.Invalidf("since", "%s is later than the briefing, which is of %s: give an earlier date", figure.Moment(b.Since), figure.Moment(b.At))
	}
	ids, err := m.chosen(ctx, request)
	if err != nil {
		return nil, err
	}
	for _, id := range ids {
		if err := m.add(ctx, b, id, request); err != nil {
			return nil, err
		}
	}
	if len(request.Monitors) == 0 {
		slices.SortStableFunc(b.Entries, func(x, y Entry) int { return cmp.Compare(x.Group, y.Group) })
	}
	b.summarise()
	return b, nil
}

func (m Maker) chosen(ctx context.Context, request Request) (ids []string, err error) {
	if len(request.Monitors) > 0 {
		return request.Monitors, nil
	}
	monitors, err := m.DB.Monitors(ctx)
	for _, each := range monitors {
		ids = append(ids, each.ID)
	}
	return ids, err
}

func (m Maker) add(ctx context.Context, b *Briefing, id string, request Request) error {
	w := &writer{Maker: m, request: request, reporter: report.New(ctx, m.DB, m.Engine, request.Cutoff)}
	var card *report.Card
	// One kind's bug must not cost the whole briefing.
	err := parallel.Contain(func() (err error) {
		card, err = w.reporter.Card(ctx, id)
		return err
	})
	switch {
	case fault.Is(err, fault.NotFound):
		if len(request.Monitors) > 0 {
			b.Absent = append(b.Absent, fmt.Sprintf("%s: there was no such monitor on %s.", id, dayOf(b.At)))
		}
		return nil
	case err != nil:
		reason, err := m.reasonOf(ctx, id, err)
		b.Absent = append(b.Absent, fmt.Sprintf("%s could not be read: %s.", id, reason))
		return err
	case slices.ContainsFunc(b.Entries, func(e Entry) bool { return e.ID == card.ID }):
		return nil
	}
	w.Entry = Entry{Card: *card, Figures: []NamedFigure{}, Gaps: []string{}}
	if err := w.write(ctx); err != nil {
		return err
	}
	b.Entries = append(b.Entries, w.Entry)
	b.Simulated = b.Simulated || card.Simulated
	return nil
}

// writer makes one entry.
type writer struct {
	Maker
	Entry
	request  Request
	reporter *report.Reporter
	settings settingWords
}

func (w *writer) write(ctx context.Context) error {
	if w.Subject != nil {
		w.settings = settingWordsOf(w.Subject.Definition)
		if err := w.try(ctx, "What changed could not be worked out", func() error { return w.findChanges(ctx) }); err != nil {
			return err
		}
		if err := w.drawFigures(ctx); err != nil {
			return err
		}
	}
	w.State = stateOf(&w.Card)
	w.Topics = w.topics()
	return nil
}

// try notes the failure of a part as a gap, unless it is one that ends the briefing.
func (w *writer) try(ctx context.Context, what string, part func() error) error {
	err := parallel.Contain(part)
	if err == nil {
		return nil
	}
	reason, err := w.reasonOf(ctx, w.ID, err)
	w.Gaps = append(w.Gaps, figure.Sentence(what+": "+reason))
	return err
}

// reasonOf puts a failure in words that are fit to show. It hands back one that may pass.
func (m Maker) reasonOf(ctx context.Context, id string, err error) (string, error) {
	if ctx.Err() != nil || store.Passing(err) {
		return "", err
	}
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known.Message, nil
	}
	m.Log.Error("a part of a briefing failed", "monitor", id, "error", err)
	return "the server's log has the cause", nil
}

func dayOf(t time.Time) string { return figure.Day(series.DateOf(t.UTC())) }

// Dateline says which moment the briefing is of.
func (b *Briefing) Dateline() string {
	return fmt.Sprintf("As known on %s. Changes are since %s.", figure.Moment(b.At), figure.Moment(b.Since))
}

// Caption is the title with the date.
func (b *Briefing) Caption() string { return b.Title + ", " + dayOf(b.At) }

// SimulatedNote is for a briefing that is Simulated.
const SimulatedNote = "This briefing has simulated data. Do not quote it as fact."

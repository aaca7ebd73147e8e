// Package monitor is what a kind of monitor is written against: its
// definition, the inputs and saved state of an update, and the views of what it
// has published. Package panel lays the inputs out, and package engine runs the
// kinds that package kinds lists.
package monitor

import (
	"context"
	"errors"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind is one sort of monitor.
type Kind struct {
	Name string
	// Title is what people call it, and About says in a sentence what it answers.
	Title, About string
	// New returns a pointer to a definition with its defaults set, for JSON to
	// be decoded into. Its huma tags give the validation and the OpenAPI schema.
	New func() Definition
	// Estimates puts the updates in a queue of their own, so that filtering a
	// large model never holds up the kinds that only step.
	Estimates bool
	Views     []View
	// Figures are the panels of its page, in order. See [FiguresOf].
	Figures []Figure
	// Forms are all the documents and parts that it stores. It can use no other.
	Forms []Form
}

// Definition is a declared monitor. Types that implement it embed Common.
type Definition interface {
	Shared() *Common
	// Check finds the faults that tags can't express. The other methods may
	// assume that it has passed.
	Check() error
	Layout() Layout
	// Reads lists every input, for the graph.
	Reads() []Input
	// Update brings the results up to date. It is a function of the definition
	// and the run's data: whatever it resumes from, it must give what a
	// computation from scratch with the same parameters would. An error keeps the
	// last results; its text is the reason that users read. It passes on the
	// errors of [Run.Estimate] and [Estimator.Current].
	Update(ctx context.Context, run *Run) (*Result, error)
}

// Bootstrapper is a definition that can derive a threshold's level.
type Bootstrapper interface {
	// Bootstrapped names the indicator that has a critical value.
	Bootstrapped() string
	// CriticalValue gets the rows from the first to the end of the calm period.
	CriticalValue(ctx context.Context, b Bootstrap, rows []Row) (float64, error)
}

// TailReader is a definition whose update for new days can do with abridged histories,
// which have only the newest values of each series. A server can keep those of any
// number of monitors in memory.
type TailReader interface {
	// ReadsTails reports whether this definition can. Its Update then returns
	// ErrAbridged if it needs a value from before [series.Record.CompleteFrom].
	ReadsTails() bool
}

// ErrAbridged has an update made again, with whole histories.
var ErrAbridged = errors.New("the update needs whole histories")

// Bounder is a definition with indicators that can't take every value.
type Bounder interface {
	// Bounds are infinite where an indicator has none.
	Bounds(indicator string) (lowest, highest float64)
}

// Layout is the shape of a monitor's rows.
type Layout struct {
	Frequency  series.Frequency
	Indicators []string
}

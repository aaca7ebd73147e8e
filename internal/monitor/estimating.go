package monitor

import (
	"context"
	"fmt"

	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Estimating is the part of a definition that every kind which estimates embeds.
type Estimating struct {
	Refit   Refit   `json:"refit,omitempty" enum:"always,monthly,quarterly,annual,on_request" doc:"Estimates again once the data has advanced this far. The default depends on the kind. Except with on_request, a much changed history is estimated anew too." label:"Estimate again"`
	Exclude []Dates `json:"exclude,omitempty" maxItems:"100" doc:"Dates whose values count as missing in the estimation, wherever they would enter." label:"Periods left out of the estimates"`
	Screen  string  `json:"screen,omitempty" enum:"estimation,everything" doc:"What excluded values are kept out of. The default is estimation." label:"Leave those periods out of"`
}

// Dates is a span of dates.
type Dates struct {
	From    series.Date `json:"from" format:"date"`
	Through series.Date `json:"through" format:"date"`
}

// Written gives the span as a definition takes it, for a message.
func (d Dates) Written() string {
	return fmt.Sprintf(`{"from": "%s", "through": "%s"}`, d.From, d.Through)
}

// Refit is a rule for when to estimate again. It goes by the dates of the data
// and not by the clock, so that the same uploads give the same numbers.
type Refit string

// The rules that have no period.
const (
	// Always estimates whenever the sample changes. If that fails, the last
	// estimates stay, with a warning.
	Always Refit = "always"
	// Strictly is Always for estimates that must fit the sample or fail.
	Strictly  Refit = "strictly"
	OnRequest Refit = "on_request"
)

// Annually is the usual default.
const Annually Refit = "annual"

// ScreenEverything keeps excluded values out of the results too.
const ScreenEverything = "everything"

// Estimation returns the part, for the types that embed it.
func (e *Estimating) Estimation() *Estimating { return e }

// EstimatingOf returns that part of a definition, or an empty one.
func EstimatingOf(d Definition) *Estimating {
	if e, ok := d.(interface{ Estimation() *Estimating }); ok {
		return e.Estimation()
	}
	return &Estimating{}
}

func (e *Estimating) check() error {
	for i, span := range e.Exclude {
		if err := CheckSpan(fmt.Sprintf("exclude[%d].through", i), series.Span(span)); err != nil {
			return err
		}
	}
	return nil
}

// Named is the values of one variable of a sample.
type Named struct {
	Name string
	series.Series
}

// Job is a costly step of an update, such as a fit or a bootstrap. The engine
// decides whether it is due, and runs it away from the updates that only filter.
type Job struct {
	Rule Refit
	// Sample is the data that it estimates on.
	Sample []Named
	// Also stands for whatever else its outcome depends on, apart from the definition.
	Also string
	// Shape must be the same for an earlier outcome to be of any use, as must the
	// names of the sample.
	Shape string
	// Quick says that it costs no more than filtering, and may run anywhere.
	Quick bool
	// Run publishes the outcome as documents. If warm, it may start from the last.
	Run func(warm bool) (warnings []string, err error)
}

// Provenance says what the outcome of a job rests on.
type Provenance struct {
	Basis Basis
	// Key identifies all the data of the last attempt.
	Key      string
	Shape    string
	Warnings []string
	// Tried is the last date of the data at the last attempt, and Setback is why
	// that attempt failed, if it did.
	Tried   series.Date
	Setback string
}

// Basis describes the sample of an estimation.
type Basis []Seen

// Seen describes one variable of a sample.
type Seen struct {
	Name         string
	First, Last  series.Date
	Count        int
	Mean, StdDev float64
	// Probes are some of the values, evenly spread.
	Probes series.Series
}

// Span returns the first and last date of the sample.
func (b Basis) Span() series.Span {
	span := series.Span{From: series.Never, Through: series.MinDate}
	for _, seen := range b {
		span.From = min(span.From, seen.First)
		span.Through = max(span.Through, seen.Last)
	}
	return span
}

// Fields gives the dates of the sample, to serve beside estimates.
func (b Basis) Fields() []rows.Field {
	span := b.Span()
	return []rows.Field{{Name: "estimated_from", Value: rows.Date(span.From)}, {Name: "estimated_through", Value: rows.Date(span.Through)}}
}

// Fitted is a model with what it was estimated on.
type Fitted[T any] struct {
	Model T
	Provenance
}

// Estimator keeps a model that is one document estimated.
type Estimator[T any] struct {
	Document Document[Fitted[T]]
	// Job is without its Run. Its rule defaults to Annually.
	Job
	// Fit estimates the model, starting from last unless that is nil. It returns
	// an error if it does not converge.
	Fit func(last *T) (*T, error)
}

// Current returns the model to use, and publishes it if it is new.
func (e Estimator[T]) Current(ctx context.Context, run *Run) (*T, error) {
	fitted, err := e.Document.Previous(ctx, run)
	if err != nil {
		return nil, err
	}
	var kept *Provenance
	if fitted == nil {
		fitted = &Fitted[T]{}
	} else {
		kept = &fitted.Provenance
	}
	job := e.Job
	if job.Rule == "" {
		job.Rule = Annually
	}
	job.Run = func(warm bool) ([]string, error) {
		var last *T
		if warm {
			last = &fitted.Model
		}
		model, err := e.Fit(last)
		if err == nil {
			fitted.Model = *model
		}
		return nil, err
	}
	err = run.Host.Estimate(ctx, run, job, kept, func(p Provenance) {
		fitted.Provenance = p
		e.Document.Publish(run, fitted)
	})
	return &fitted.Model, err
}

// Estimate runs a job if it is due. Its documents stand until it next is, and
// [Document.Current] returns them. Jobs of one monitor differ in their names.
// The rule defaults to Strictly.
func (r *Run) Estimate(ctx context.Context, name string, job Job) error {
	document := ProvenanceDocuments.Member(name)
	kept, err := document.Previous(ctx, r)
	if err != nil {
		return err
	}
	if job.Rule == "" {
		job.Rule = Strictly
	}
	return r.Host.Estimate(ctx, r, job, kept, func(p Provenance) { document.Publish(r, &p) })
}

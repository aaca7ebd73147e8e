package monitor

import (
	"context"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Estimate is one row of the route estimates. Equation is empty in a model
// that has only one, and StdError is NaN where there is none.
type Estimate struct {
	Equation           string
	Term               string
	Estimate, StdError float64
}

// Estimates is what the route estimates serves.
type Estimates struct {
	Terms []Estimate
	// LogLikelihood is NaN for a method that has none.
	LogLikelihood float64
	// Stop says why the estimation stopped.
	Stop string
}

// EstimatesSummary describes the route for every kind that serves it.
const EstimatesSummary = "The estimates of a model, and why its estimation stopped"

// EstimatesView is that route for a kind that serves an [Estimates.Table], with Facts beside its rows.
func EstimatesView[Facts any](serve func(context.Context, *Published, Query) (*rows.Table, error)) View {
	return View{Name: "estimates", Summary: EstimatesSummary, Reply: ReplyOf[EstimateRow, Facts](), Serve: serve}
}

// Table lays out the estimates, with only the columns that apply to some term.
func (e Estimates) Table(beside ...rows.Field) *rows.Table {
	table := &rows.Table{Beside: append([]rows.Field{
		{Name: "log_likelihood", Value: rows.Number(e.LogLikelihood)}, {Name: "stop", Value: rows.Text(e.Stop)},
	}, beside...)}
	var cells []func(Estimate) rows.Cell
	column := func(name string, cell func(Estimate) rows.Cell) {
		table.Columns = append(table.Columns, name)
		cells = append(cells, cell)
	}
	if slices.ContainsFunc(e.Terms, func(t Estimate) bool { return t.Equation != "" }) {
		column("equation", func(t Estimate) rows.Cell { return rows.Text(t.Equation) })
	}
	column("term", func(t Estimate) rows.Cell { return rows.Text(t.Term) })
	column("estimate", func(t Estimate) rows.Cell { return rows.Number(t.Estimate) })
	column("std_error", func(t Estimate) rows.Cell { return rows.Number(t.StdError) })
	table.Rows = rows.Each(len(e.Terms), len(cells), func(i int, row []rows.Cell) {
		for j, cell := range cells {
			row[j] = cell(e.Terms[i])
		}
	})
	return table
}

// EstimateRow is the shape of a row of [Estimates.Table].
type EstimateRow struct {
	Equation string  `json:"equation,omitempty" doc:"Absent from a model that has only one."`
	Term     string  `json:"term"`
	Estimate float64 `json:"estimate"`
	StdError float64 `json:"std_error"`
}

// EstimatesFacts is the shape of what always stands beside those rows.
type EstimatesFacts struct {
	LogLikelihood float64 `json:"log_likelihood"`
	Stop          string  `json:"stop" doc:"Why the estimation stopped."`
}

// BasisFacts is the shape of [Basis.Fields].
type BasisFacts struct {
	From    series.Date `json:"estimated_from"`
	Through series.Date `json:"estimated_through"`
}

// SearchFacts is the shape of what stands beside the rows of [Estimates.SearchTable].
type SearchFacts struct {
	EstimatesFacts
	BasisFacts
	Iterations int `json:"iterations"`
}

// SearchTable is Table for estimates that a search has found on a sample.
func (e Estimates) SearchTable(basis Basis, iterations int, more ...rows.Field) *rows.Table {
	return e.Table(slices.Concat(basis.Fields(), []rows.Field{{Name: "iterations", Value: rows.Number(float64(iterations))}}, more)...)
}

// Leading returns the estimates with some equations first, under their labels.
func (e Estimates) Leading(equations ...Option) Estimates {
	var first []Estimate
	rest := slices.Clone(e.Terms)
	for _, equation := range equations {
		for _, t := range rest {
			if t.Equation == equation.Value {
				t.Equation = equation.Label
				first = append(first, t)
			}
		}
		rest = slices.DeleteFunc(rest, func(t Estimate) bool { return t.Equation == equation.Value })
	}
	e.Terms = slices.Concat(first, rest)
	return e
}

// fourDigits keeps a persistence of 0.9996 from reading as 1.
func fourDigits(x float64) figure.Cell {
	if size := math.Abs(x); size >= 1e-5 && size < 100 {
		return figure.WrittenCell(x, figure.Fixed(x, 3-int(math.Floor(math.Log10(size)))))
	}
	return figure.NumberCell(x)
}

// Figure lays out the estimates for people.
func (e Estimates) Figure() *figure.Figure {
	headings := []string{"Equation", "Term", "Estimate", "Standard error", "z"}
	first := 1
	if slices.ContainsFunc(e.Terms, func(t Estimate) bool { return t.Equation != "" }) {
		first = 0
	}
	table := figure.NewTable(headings[first:]...)
	table.Fold = 12
	for _, t := range e.Terms {
		cells := []figure.Cell{figure.TextCell(t.Equation), figure.TextCell(t.Term), fourDigits(t.Estimate), figure.NumberCell(t.StdError), figure.NumberCell(t.Estimate / t.StdError)}
		table.Add(cells[first:]...)
	}
	f := &figure.Figure{Reading: "z is the estimate over its standard error. Beyond about 2 either way, the estimate differs from zero at the 5% level."}
	if !math.IsNaN(e.LogLikelihood) {
		f.Notes = append(f.Notes, "The log-likelihood is "+figure.Fixed(e.LogLikelihood, 2)+".")
	}
	if e.Stop != "" {
		f.Notes = append(f.Notes, "How the estimation ended: "+e.Stop+".")
	}
	return f.Add(figure.Part{Table: table})
}

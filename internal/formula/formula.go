// Package formula computes series from other series, by expressions such as
// hp_gap(credit / rolling_sum(gdp, 4), 400000). No value depends on a later one.
// Lags and windows go by periods, and daily ones by trading days. The package does
// no I/O and reads no clock.
package formula

import (
	"context"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
)

// Limits on size. A term is a name, a number, an operator or a call.
const (
	maxCharacters = 4000
	maxDepth      = 30
	// maxTerms holds for all the formulas of a list together.
	maxTerms = 3000
)

// List is formulas over named inputs, each of which may read those before it.
type List struct {
	// names has those of the inputs, and then those of all the formulas.
	names    []string
	inputs   int
	formulas []*term
	terms    int
	// read has the positions of the names that some formula reads.
	read map[int]bool
}

// Named is the text of a formula, under its name.
type Named struct{ Name, Text string }

// Parse reads formulas over inputs. No two names may be the same.
func Parse(inputs []string, formulas []Named) (*List, *Error) {
	l := &List{names: slices.Clone(inputs), inputs: len(inputs), read: map[int]bool{}}
	for _, f := range formulas {
		l.names = append(l.names, f.Name)
	}
	for i, f := range formulas {
		root, err := compiler{List: l, text: []rune(f.Text)}.parse()
		if err != nil {
			err.Formula = i
			return nil, err
		}
		l.formulas = append(l.formulas, root)
	}
	return l, nil
}

// term is a node of a formula: a call if it has a function, else a number if it
// has one, and else a name.
type term struct {
	// at is the number of characters before it.
	at       int
	function *function
	operands []*term
	// parameter is the number that follows a function's series.
	parameter float64
	// option is the one that may follow that.
	option float64
	number *float64
	// name is a position among the list's.
	name int
}

// InputsOf returns the positions of the inputs that the name at a position rests on.
func (l *List) InputsOf(name int) []int {
	inputs := make([][]int, name+1)
	for i := range inputs {
		if i < l.inputs {
			inputs[i] = []int{i}
		} else {
			inputs[i] = l.formulas[i-l.inputs].restsOn(inputs)
		}
	}
	return inputs[name]
}

// Summed returns the positions of the inputs whose rolling_sum some formula takes, as they are.
func (l *List) Summed() (inputs []int) {
	var visit func(*term)
	visit = func(t *term) {
		for _, operand := range t.operands {
			isInput := operand.function == nil && operand.number == nil && operand.name < l.inputs
			if isInput && t.function == functions["rolling_sum"] {
				inputs = union(inputs, []int{operand.name})
			}
			visit(operand)
		}
	}
	for _, root := range l.formulas {
		visit(root)
	}
	return inputs
}

// restsOn returns the inputs of a term, given those of each earlier name.
func (t *term) restsOn(earlier [][]int) (inputs []int) {
	if t.function == nil && t.number == nil {
		return earlier[t.name]
	}
	for _, operand := range t.operands {
		inputs = union(inputs, operand.restsOn(earlier))
	}
	return inputs
}

// Outcome is what a list gives.
type Outcome struct {
	// Results has one for each formula.
	Results []Operand
	// Replaced are the positions of the inputs that a splice has moved on from, and
	// that no formula needs for anything else.
	Replaced []int
	Warnings []string
}

// Evaluate computes each formula from the inputs, which share a frequency. It warns
// of the values that it can't compute from a date on. Only the context can make it fail.
func (l *List) Evaluate(ctx context.Context, inputs []Operand, warnFrom series.Date) (Outcome, error) {
	e := evaluator{values: slices.Clone(inputs), warnFrom: warnFrom}
	for i := range e.values {
		e.values[i].Inputs = []int{i}
	}
	var needed []int
	for i, root := range l.formulas {
		e.formula = l.names[l.inputs+i]
		result, err := e.evaluate(ctx, root)
		if err != nil {
			return Outcome{}, err
		}
		e.values = append(e.values, result)
		if !l.read[l.inputs+i] {
			needed = union(needed, result.Inputs)
		}
	}
	replaced := slices.DeleteFunc(e.replaced, func(input int) bool { return slices.Contains(needed, input) })
	return Outcome{Results: e.values[l.inputs:], Replaced: replaced, Warnings: e.warnings}, nil
}

type evaluator struct {
	// values go with the list's names.
	values   []Operand
	warnFrom series.Date
	// formula is the name of the one in hand.
	formula  string
	replaced []int
	warnings []string
}

func (e *evaluator) evaluate(ctx context.Context, t *term) (Operand, error) {
	switch {
	case t.number != nil:
		return Operand{constant: t.number, AwaitedFrom: series.Never, Reach: series.Never}, nil
	case t.function == nil:
		return e.values[t.name], nil
	}
	operands := make([]Operand, len(t.operands))
	for i, operand := range t.operands {
		var err error
		if operands[i], err = e.evaluate(ctx, operand); err != nil {
			return Operand{}, err
		}
	}
	if err := ctx.Err(); err != nil {
		return Operand{}, err
	}
	c := call{evaluator: e, term: t}
	if t.function.pointwise != nil {
		return c.pointwise(operands), nil
	}
	return t.function.overTime(c, operands), nil
}

// call is one application of a function.
type call struct {
	*evaluator
	*term
}

func (c call) warnf(format string, args ...any) {
	c.warnings = append(c.warnings, fmt.Sprintf("formula %q, at character %d: ", c.formula, c.at+1)+fmt.Sprintf(format, args...))
}

// warnOf warns of something that happens on some ascending dates, if it does. The
// text has a verb for the dates.
func (c call) warnOf(dates []series.Date, text string) {
	start, _ := slices.BinarySearch(dates, c.warnFrom)
	dates = dates[start:]
	switch len(dates) {
	case 0:
	case 1:
		c.warnf(text, dates[0])
	default:
		c.warnf(text, fmt.Sprintf("%d dates from %s to %s", len(dates), dates[0], dates[len(dates)-1]))
	}
}

// warnOfSeams is for a function that sets values against those of other dates, and
// returns its operand without the seams, so that each is named once.
func (c call) warnOfSeams(x Operand) Operand {
	for _, seam := range x.Seams {
		c.warnf("%s. Values on both sides of that date are mixed: upload its whole history on one footing, or leave the earlier years out with since", seam.Description)
	}
	x.Seams = nil
	return x
}

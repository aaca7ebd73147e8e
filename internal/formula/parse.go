package formula

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

// Error is a fault at some place in a formula.
type Error struct {
	// Formula is its position in the list, and Character counts from 1.
	Formula, Character int
	// Excerpt is the text from that place on, and is empty at the end.
	Excerpt string
	Message string
}

func (e *Error) Error() string {
	if e.Excerpt == "" {
		return fmt.Sprintf("at its end, character %d: %s", e.Character, e.Message)
	}
	return fmt.Sprintf("at character %d, %q: %s", e.Character, e.Excerpt, e.Message)
}

const quotingAdvice = "Write a name with spaces or signs between backticks, as in `S&P 500`"

// compiler turns the text of a list's next formula into terms. Of the language
// that the parser knows it takes only names, numbers, arithmetic and calls.
type compiler struct {
	*List
	text []rune
}

func (c compiler) errorf(at int, format string, args ...any) *Error {
	const excerptLength = 24
	at = min(at, len(c.text))
	excerpt := string(c.text[at:min(at+excerptLength, len(c.text))])
	return &Error{Character: at + 1, Excerpt: excerpt, Message: fmt.Sprintf(format, args...)}
}

func (c compiler) parse() (*term, *Error) {
	if len(c.text) > maxCharacters {
		return nil, c.errorf(maxCharacters, "a formula has at most %d characters: split it into several", maxCharacters)
	}
	if err := c.checkSigns(); err != nil {
		return nil, err
	}
	tree, err := parser.Parse(string(c.text))
	if err == nil {
		return c.compile(tree.Node, 1)
	}
	syntax, ok := errors.AsType[*file.Error](err)
	switch {
	case !ok:
		return nil, c.errorf(0, "%v", err)
	case strings.HasSuffix(syntax.Message, "EOF"):
		return nil, c.errorf(len(c.text), "the formula ends too early: add the operand or the bracket that it lacks")
	}
	return nil, c.errorf(syntax.From, "this can't be read: %s. %s", syntax.Message, quotingAdvice)
}

// checkSigns finds what the parser would pass over as a comment, and the habits of spreadsheets.
func (c compiler) checkSigns() *Error {
	var quote rune
	for at, sign := range c.text {
		switch {
		case quote != 0:
			if sign == quote {
				quote = 0
			}
		case sign == '`' || sign == '"' || sign == '\'':
			quote = sign
		case at > 0 && c.text[at-1] == '/' && (sign == '/' || sign == '*'):
			return c.errorf(at-1, "there is no such operator: use +, -, *, / or ^")
		case sign == ';':
			return c.errorf(at, "separate arguments with commas, and write decimals with a point")
		case sign == '=' && at == 0:
			return c.errorf(at, "leave out the equals sign")
		}
	}
	return nil
}

func (c compiler) compile(node ast.Node, depth int) (*term, *Error) {
	at := node.Location().From
	c.terms++
	switch {
	case c.terms > maxTerms:
		return nil, c.errorf(at, "the formulas have over %d names, numbers, operators and calls in all: move some to another tracker", maxTerms)
	case depth > maxDepth:
		return nil, c.errorf(at, "this is nested over %d deep: make the inner part a formula of its own", maxDepth)
	}
	if name, start, ok := nameOf(node); ok {
		return c.reference(name, start)
	}
	switch node := node.(type) {
	case *ast.IntegerNode:
		return &term{at: at, number: new(float64(node.Value))}, nil
	case *ast.FloatNode:
		return &term{at: at, number: &node.Value}, nil
	case *ast.UnaryNode:
		return c.unary(node, depth)
	case *ast.BinaryNode:
		return c.binary(node, depth)
	case *ast.BuiltinNode:
		return c.call(node.Name, at, node.Arguments, depth)
	case *ast.CallNode:
		if name, start, ok := nameOf(node.Callee); ok {
			return c.call(name, start, node.Arguments, depth)
		}
	}
	return nil, c.errorf(at, "a formula has only names, numbers, arithmetic and functions. %s", quotingAdvice)
}

// nameOf returns the name that a node spells, with its points, and where that starts.
func nameOf(node ast.Node) (name string, at int, ok bool) {
	switch node := node.(type) {
	case *ast.IdentifierNode:
		return node.Value, node.Location().From, true
	case *ast.StringNode:
		return node.Value, node.Location().From, true
	case *ast.MemberNode:
		if last, isWord := node.Property.(*ast.StringNode); isWord {
			name, at, ok = nameOf(node.Node)
			return name + "." + last.Value, at, ok
		}
	}
	return "", 0, false
}

func (c compiler) reference(name string, at int) (*term, *Error) {
	known := c.inputs + len(c.formulas)
	position := slices.Index(c.names, name)
	switch {
	case position < 0:
		const most = 30
		names := strings.Join(c.names[:min(known, most)], ", ")
		if known > most {
			names += " and more"
		}
		return nil, c.errorf(at, "no input or earlier formula is named %q: there are %s. %s", name, names, quotingAdvice)
	case position == known:
		return nil, c.errorf(at, "a formula can't read itself: use inputs and earlier formulas")
	case position > known:
		return nil, c.errorf(at, "the formula %q comes later: move it before this one", name)
	}
	c.read[position] = true
	if position >= c.inputs {
		return &term{at: at, name: position, number: c.formulas[position-c.inputs].number}, nil
	}
	return &term{at: at, name: position}, nil
}

func (c compiler) unary(node *ast.UnaryNode, depth int) (*term, *Error) {
	at := node.Location().From
	if node.Operator != "-" && node.Operator != "+" {
		return nil, c.errorf(at, "%s is no operator here: use +, -, *, / or ^", node.Operator)
	}
	operand, err := c.compile(node.Node, depth+1)
	if err != nil || node.Operator == "+" {
		return operand, err
	}
	return c.fold(&term{at: at, function: negation, operands: []*term{operand}})
}

func (c compiler) binary(node *ast.BinaryNode, depth int) (*term, *Error) {
	at := node.Location().From
	f := operators[node.Operator]
	if f == nil {
		return nil, c.errorf(at, "%s is no operator here: use +, -, *, / or ^. %s", node.Operator, quotingAdvice)
	}
	// A long sum is a deep tree, but no reader would call it nested.
	left, err := c.compile(node.Left, depth)
	if err != nil {
		return nil, err
	}
	right, err := c.compile(node.Right, depth+1)
	if err != nil {
		return nil, err
	}
	return c.fold(&term{at: at, function: f, operands: []*term{left, right}})
}

func (c compiler) call(name string, at int, arguments []ast.Node, depth int) (*term, *Error) {
	f := functions[name]
	if f == nil {
		return nil, c.errorf(at, "there is no function %q: use one of %s", name, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	}
	if !f.takes(len(arguments)) {
		return nil, c.errorf(at, "%s has the wrong number of arguments: write it as %s", name, f.usage)
	}
	t := &term{at: at, function: f}
	if f.parameter != nil {
		t.parameter = f.parameter.otherwise
	}
	if f.option != nil {
		t.option = f.option.otherwise
	}
	for i, argument := range arguments {
		operand, err := c.compile(argument, depth+1)
		switch {
		case err != nil:
			return nil, err
		case f.parameter != nil && i == f.operands:
			if operand.number == nil || !f.parameter.allows(*operand.number) {
				return nil, c.errorf(operand.at, "in %s, %s", f.usage, f.parameter.rule())
			}
			t.parameter = *operand.number
		case f.option != nil && i == f.operands+1:
			if operand.number == nil || !f.option.allows(*operand.number) {
				return nil, c.errorf(operand.at, "in %s, %s", f.usage, f.option.rule())
			}
			t.option = *operand.number
		case f.overTime != nil && operand.number != nil:
			return nil, c.errorf(operand.at, "%s needs a series here, not a number", f.usage)
		default:
			t.operands = append(t.operands, operand)
		}
	}
	return c.fold(t)
}

// fold works a call out at once if all its operands are numbers.
func (c compiler) fold(t *term) (*term, *Error) {
	var numbers []float64
	for _, operand := range t.operands {
		if operand.number == nil {
			return t, nil
		}
		numbers = append(numbers, *operand.number)
	}
	value := t.function.pointwise(numbers)
	if !isFinite(value) {
		return nil, c.errorf(t.at, "this is %s on every date", t.function.undefined)
	}
	return &term{at: min(t.at, t.operands[0].at), number: &value}, nil
}

func (f *function) takes(arguments int) bool {
	switch {
	case f.variadic:
		return arguments >= f.operands
	case f.parameter == nil:
		return arguments == f.operands
	case f.option != nil && arguments == f.operands+2:
		return true
	}
	return arguments == f.operands+1 || (arguments == f.operands && f.parameter.otherwise != 0)
}

func (p *parameter) allows(value float64) bool {
	return p.least <= value && value <= p.most && (!p.whole || value == math.Trunc(value))
}

func (p *parameter) rule() string {
	sort := "number"
	if p.whole {
		sort = "whole number"
	}
	return fmt.Sprintf("%s must be a fixed %s from %g to %g", p.name, sort, p.least, p.most)
}

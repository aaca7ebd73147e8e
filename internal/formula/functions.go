package formula

import (
	"math"
	"slices"
)

// function is an operator, or what a formula can call.
type function struct {
	// usage shows how it is called.
	usage string
	// operands is how many it takes, or with variadic how many at least.
	operands int
	variadic bool
	// parameter is set if a fixed number follows the operands.
	parameter *parameter
	// option is set if a second one may follow that.
	option *parameter

	// pointwise gives a value from those of one date. Where that is not finite,
	// undefined says what it has met.
	pointwise func(x []float64) float64
	undefined string
	// overTime is set instead where other dates matter. Its operands are no constants.
	overTime func(c call, x []Operand) Operand
}

// parameter is a fixed number that a function takes.
type parameter struct {
	name        string
	least, most float64
	whole       bool
	// otherwise is the default, or zero if there is none.
	otherwise float64
}

const (
	maxPeriods = 100_000
	// fewestPast values keep the first ranks and scores from reading as extremes.
	fewestPast = 10
	// fewestForTrend is one more than the values that a line always fits.
	fewestForTrend = 3
	tooLarge       = "a number that is too large"
)

func periods(least, otherwise float64) *parameter {
	return &parameter{name: "n", least: least, most: maxPeriods, whole: true, otherwise: otherwise}
}

func operator(apply func(a, b float64) float64, undefined string) *function {
	return &function{operands: 2, pointwise: func(x []float64) float64 { return apply(x[0], x[1]) }, undefined: undefined}
}

func ofOne(name string, apply func(float64) float64, undefined string) *function {
	return &function{usage: name + "(x)", operands: 1, pointwise: func(x []float64) float64 { return apply(x[0]) }, undefined: undefined}
}

func rolling(name string, least float64, statistic func(summary) float64) *function {
	overTime := func(c call, x []Operand) Operand { return c.rolling(x[0], statistic) }
	return &function{usage: name + "(x, n)", operands: 1, parameter: periods(least, 0), overTime: overTime}
}

var (
	negation    = ofOne("-", func(x float64) float64 { return -x }, tooLarge)
	subtraction = operator(func(a, b float64) float64 { return a - b }, tooLarge)
	power       = operator(math.Pow, "a power that is undefined or too large")
)

var operators = map[string]*function{
	"+":  operator(func(a, b float64) float64 { return a + b }, tooLarge),
	"-":  subtraction,
	"*":  operator(func(a, b float64) float64 { return a * b }, tooLarge),
	"/":  operator(func(a, b float64) float64 { return a / b }, "a division by zero"),
	"^":  power,
	"**": power,
}

const logOfNothing = "the logarithm of zero or less"

var functions = map[string]*function{
	"min":   {usage: "min(x, y, ...)", operands: 2, variadic: true, pointwise: slices.Min[[]float64]},
	"max":   {usage: "max(x, y, ...)", operands: 2, variadic: true, pointwise: slices.Max[[]float64]},
	"abs":   ofOne("abs", math.Abs, tooLarge),
	"sqrt":  ofOne("sqrt", math.Sqrt, "the root of a negative number"),
	"exp":   ofOne("exp", math.Exp, tooLarge),
	"log":   ofOne("log", math.Log, logOfNothing),
	"ln":    ofOne("ln", math.Log, logOfNothing),
	"log10": ofOne("log10", math.Log10, logOfNothing),

	"lag":   {usage: "lag(x, n)", operands: 1, parameter: periods(1, 1), overTime: call.lag},
	"diff":  {usage: "diff(x, n)", operands: 1, parameter: periods(1, 1), overTime: call.diff},
	"since": {usage: "since(x, year)", operands: 1, parameter: &parameter{name: "year", least: 1000, most: 2999, whole: true}, overTime: call.since},

	"rolling_sum":  rolling("rolling_sum", 1, func(s summary) float64 { return s.sum }),
	"rolling_mean": rolling("rolling_mean", 1, func(s summary) float64 { return s.mean }),
	"rolling_sd":   rolling("rolling_sd", 2, summary.deviation),
	"rolling_min":  rolling("rolling_min", 1, func(s summary) float64 { return s.min }),
	"rolling_max":  rolling("rolling_max", 1, func(s summary) float64 { return s.max }),

	"splice":       {usage: "splice(old, new)", operands: 2, overTime: call.splice},
	"splice_ratio": {usage: "splice_ratio(old, new)", operands: 2, overTime: call.spliceByRatio},
	"splice_shift": {usage: "splice_shift(old, new)", operands: 2, overTime: call.spliceByShift},

	"rank":   {usage: "rank(x, n)", operands: 1, parameter: periods(1, fewestPast), overTime: call.rank},
	"zscore": {usage: "zscore(x, n)", operands: 1, parameter: periods(2, fewestPast), overTime: call.zscore},
	"hp_gap": {
		usage: "hp_gap(x, lambda) or hp_gap(x, lambda, n)", operands: 1, overTime: call.hpGap,
		parameter: &parameter{name: "lambda", least: 0.001, most: 1e15}, option: periods(fewestForTrend, fewestForTrend),
	},
}

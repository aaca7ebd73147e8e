package formula

import (
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/series"
)

// pointwise applies the call's function on the dates that all its operands have.
func (c call) pointwise(operands []Operand) Operand {
	dated := slices.DeleteFunc(slices.Clone(operands), func(x Operand) bool { return x.constant != nil })
	result := dated[0].blank()
	for _, x := range dated[1:] {
		result.restOn(x)
	}
	var undefined []series.Date
	values := make([]float64, len(operands))
	for _, date := range dated[0].Dates {
		holed := false
		for i := range operands {
			values[i] = operands[i].At(date)
			holed = holed || operands[i].isHoled(date)
		}
		if slices.ContainsFunc(values, math.IsNaN) {
			continue
		}
		value := c.function.pointwise(values)
		if value == 0 {
			value = 0 // A negative zero would be served as -0.
		}
		if !result.add(date, value, holed) {
			undefined = append(undefined, date)
		}
	}
	c.warnOf(undefined, "there is "+c.function.undefined+" on %s, so the result is missing there")
	return result
}

// restOn makes an operand depend on another as well.
func (x *Operand) restOn(other Operand) {
	callsForNone := (x.Events && x.Reach == series.Never) || (other.Events && other.Reach == series.Never)
	x.Watched = x.watchedWith(other)
	x.Week = x.week() & other.week()
	x.Events = x.Events || other.Events
	x.AwaitedFrom = min(x.AwaitedFrom, other.AwaitedFrom)
	x.Reach = min(x.Reach, other.Reach)
	if callsForNone {
		x.Reach = series.Never
	}
	x.Inputs = union(x.Inputs, other.Inputs)
	for _, seam := range other.Seams {
		if !slices.Contains(x.Seams, seam) {
			x.Seams = append(slices.Clip(x.Seams), seam)
		}
	}
}

// watchedWith returns the periods in which two operands are both known, if either is a list.
func (x Operand) watchedWith(other Operand) *series.Span {
	if x.Watched == nil && other.Watched == nil {
		return nil
	}
	both := series.Span{From: series.MinDate, Through: min(x.Reach, other.Reach)}
	for _, watched := range []*series.Span{x.Watched, other.Watched} {
		if watched != nil {
			both.From = max(both.From, watched.From)
			both.Through = min(both.Through, watched.Through)
		}
	}
	return &both
}

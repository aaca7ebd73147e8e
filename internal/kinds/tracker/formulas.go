package tracker

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/formula"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/monitor/panel"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Formula declares an indicator that is computed from others.
type Formula struct {
	Name    string `json:"name" minLength:"1" maxLength:"300"`
	Formula string `json:"formula" minLength:"1" doc:"Arithmetic and functions of inputs and earlier formulas, such as hp_gap(100 * credit / rolling_sum(gdp, 4), 400000)." picks:"formula"`
	Title   string `json:"title,omitempty" maxLength:"300" doc:"What cards and charts call it. The default is its name."`
	Units   string `json:"units,omitempty" maxLength:"100" doc:"As they follow a number, such as % of GDP."`
}

func (d *Definition) parseFormulas() (*formula.List, error) {
	named := make([]formula.Named, len(d.Formulas))
	for i, f := range d.Formulas {
		named[i] = formula.Named{Name: f.Name, Text: f.Formula}
	}
	list, err := formula.Parse(d.Layout().Indicators[:len(d.Inputs)], named)
	if err != nil {
		return nil, fault.Invalidf(fmt.Sprintf("formulas[%d].formula", err.Formula), "%v", err)
	}
	return list, nil
}

// evaluate computes the formulas. The definition's from cuts only what is shown of
// them, since a trend that starts later is another trend.
func (d *Definition) evaluate(ctx context.Context, data monitor.Data, columns []panel.Column) (formula.Outcome, error) {
	list, err := d.parseFormulas()
	if err == nil && d.From != nil {
		columns, err = panel.ReadAsIsFromStart(ctx, data, d.Inputs, d.Frequency)
	}
	if err != nil {
		return formula.Outcome{}, err
	}
	inputs := make([]formula.Operand, len(columns))
	for i, c := range columns {
		inputs[i] = operandOf(c)
	}
	return list.Evaluate(ctx, inputs, d.Sample().From)
}

func operandOf(c panel.Column) formula.Operand {
	x := formula.Operand{
		Series: c.Series, Week: c.Calendar.TradingDays, Events: c.Frequency == series.Daily && c.Record().Events(),
		Holed: c.Holed, AwaitedFrom: c.AwaitedFrom, Reach: c.Reach(),
	}
	if quiet := c.Quiet(); quiet != nil {
		x.Watched = &quiet.Span
	}
	c.Seams(func(date series.Date, source monitor.Source, seam series.Seam) {
		x.Seams = append(x.Seams, formula.Seam{Date: date, Description: fmt.Sprintf("%s %s", source, seam)})
	})
	return x
}

// addFormulas fills in the formulas' numbers, and says what each rests on.
func (d *Definition) addFormulas(data monitor.Data, outcome formula.Outcome, rows []monitor.Row, support *panel.Support) {
	for _, warning := range outcome.Warnings {
		data.Warnf("%s", warning)
	}
	for _, i := range outcome.Replaced {
		support.Columns[i] = support.Columns[i].Replaced()
	}
	support.Derived = map[string]panel.Derived{}
	for i, result := range outcome.Results {
		name := d.Formulas[i].Name
		position := len(d.Inputs) + i
		own := []panel.Column{}
		for _, input := range result.Inputs {
			own = append(own, support.Columns[input])
		}
		support.Own[name] = own
		derived := fill(rows, position, result)
		if quiet := quietOf(result, support.Columns); quiet != nil {
			derived.Expires = quiet.Expires
			// The period that is due may have no row.
			if due := min(result.Reach, quiet.Through); result.Expects(due) && (derived.Due == series.Never || derived.Due < due) {
				derived.Due = due
			}
		}
		support.Derived[name] = derived
		if len(rows) > 0 && !slices.ContainsFunc(rows, func(row monitor.Row) bool { return !math.IsNaN(row.Numbers[position]) }) {
			data.Warnf("formula %q has no value: its operands share no date, or have too few values in a row for its lags and windows", name)
		}
	}
}

// quietOf returns that of a list of events on which a formula rests, if the formula
// calls for values in periods without an event, as a window does.
func quietOf(result formula.Operand, columns []panel.Column) *panel.Quiet {
	for _, input := range result.Inputs {
		if quiet := columns[input].Quiet(); quiet != nil && result.Reach != series.Never {
			return quiet
		}
	}
	return nil
}

// quietDays returns the days, up to the present, on which such formulas have values.
func (d *Definition) quietDays(outcome formula.Outcome, columns []panel.Column) (days []series.Date) {
	for _, result := range outcome.Results {
		if quiet := quietOf(result, columns); quiet != nil && d.Frequency == series.Daily {
			days = append(days, result.Between(d.Sample().From, quiet.Through).Dates...)
		}
	}
	return days
}

// fill puts a formula's values on the rows.
func fill(rows []monitor.Row, position int, result formula.Operand) panel.Derived {
	derived := panel.Derived{AwaitedFrom: result.AwaitedFrom, Due: series.Never, Holed: result.Holed}
	for _, row := range rows {
		row.Numbers[position] = result.At(row.Date)
		if result.Expects(row.Date) {
			derived.Due = row.Date
		}
		if row.Date >= result.AwaitedFrom && result.Has(row.Date) {
			derived.Open = append(derived.Open, row.Date)
		}
	}
	return derived
}

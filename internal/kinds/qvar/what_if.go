package qvar

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// conditionParams are the fields of a Condition. Each may be repeated.
var conditionParams = []monitor.Param{
	{Name: "path", Doc: "Fixes a variable's values, as in ciss:0.3;0.5. An empty place leaves it free. Between semicolons a comma is a decimal mark; without any, commas separate the values."},
	{Name: "realised", Doc: "Name of a variable to fix as it turned out."},
	{Name: "replay", Doc: "Makes a variable change as it did from a date, as in ciss:2008-08."},
	{Name: "replay_levels", Doc: "Gives a variable the values that it had after a date, as in ciss:2008-08."},
	{Name: "shocks", Doc: "Adds to a variable in its own units, as in ciss:0.2;0.1."},
	{Name: "quantiles", Doc: "The quantiles that a variable's equation takes, as in ciss:0.9;0.9."},
}

// scenarioOf reads a scenario from the parameters of a request.
func (d *Definition) scenarioOf(q monitor.Query) (s Scenario, err error) {
	if s.Origin, err = originOf(q); err != nil {
		return s, err
	}
	conditions := make([]Condition, len(d.Variables))
	for _, param := range conditionParams {
		var given []int
		for _, text := range q.Values[param.Name] {
			name, value := text, ""
			if colon := strings.LastIndex(text, ":"); param.Name != "realised" {
				if colon < 0 {
					return s, fault.Invalidf(param.Name, "%q lacks the variable's name and a colon. %s", text, param.Doc)
				}
				name = text[:colon]
				value = text[colon+1:]
			}
			i, err := forecast.Find(param.Name, name, d.names())
			if err != nil {
				return s, err
			}
			if slices.Contains(given, i) {
				return s, fault.Invalidf(param.Name, "%q is named twice: give it one", name)
			}
			given = append(given, i)
			conditions[i].Variable = name
			if err := cmp.Or(conditions[i].set(param.Name, value), d.checkCondition("", conditions[i])); err != nil {
				return s, err
			}
		}
	}
	s.Conditions = slices.DeleteFunc(conditions, func(c Condition) bool { return c.Variable == "" })
	if len(s.Conditions) == 0 {
		return s, fault.Invalidf("", "a scenario needs a condition: give path, realised, replay, replay_levels, shocks or quantiles, as in shocks=%s:0.2", d.names()[0])
	}
	return s, nil
}

func (c *Condition) set(field, value string) (err error) {
	switch field {
	case "realised":
		c.Realised = true
	case "replay":
		c.Replay, err = parseDate(field, value)
	case "replay_levels":
		c.ReplayLevels, err = parseDate(field, value)
	case "path":
		c.Path, err = parseList(field, value)
	case "shocks":
		c.Shocks, err = parseList(field, value)
	case "quantiles":
		// Whole numbers are no quantiles, so this can only be a decimal comma.
		if doubt := commaDoubt(value); doubt != "" {
			return fault.Invalidf(field, "%s", doubt)
		}
		c.Quantiles, err = parseList(field, value)
	}
	return err
}

func parseDate(field, text string) (*series.Date, error) {
	moment, err := monitor.ParseMoment(field, text)
	return new(series.DateOf(moment.Start)), err
}

// parseList reads numbers between semicolons, which leave the comma free to be a
// decimal mark, or else between commas.
func parseList(field, text string) (list []*float64, err error) {
	items := strings.Split(text, ",")
	if strings.Contains(text, ";") {
		items = strings.Split(strings.TrimSuffix(strings.TrimSpace(text), ";"), ";")
	}
	for _, item := range items {
		item = strings.TrimSpace(item)
		if item == "" && len(items) > 1 {
			list = append(list, nil)
			continue
		}
		value, err := strconv.ParseFloat(strings.Replace(item, ",", ".", 1), 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			return nil, fault.Invalidf(field, "%q is not a number: separate numbers with semicolons, as in 0.3;0.5, and don't group their digits", item)
		}
		list = append(list, &value)
	}
	return list, nil
}

// decimalComma finds two whole numbers in a list that could be one with a decimal comma.
var decimalComma = regexp.MustCompile(`(?:^|[\s,])([-+]?\d+),(\d+)(?:$|[\s,])`)

// commaDoubt says how a list was read if it could be meant otherwise, and is else empty.
func commaDoubt(list string) string {
	found := decimalComma.FindStringSubmatch(list)
	if found == nil || strings.Contains(list, ";") {
		return ""
	}
	return fmt.Sprintf("%[1]s,%[2]s is read as two values, %[1]s and %[2]s: write %[1]s.%[2]s for one number, or %[1]s;%[2]s for two", found[1], found[2])
}

// commaDoubts returns a warning for each doubtful list of a request, or a fault
// if the list takes its variable out of bounds.
func (r *reader) commaDoubts(q monitor.Query, a *answer) (warnings []string, err error) {
	for _, field := range []string{"path", "shocks"} {
		for _, text := range q.Values[field] {
			colon := strings.LastIndex(text, ":")
			name := text[:colon]
			doubt := commaDoubt(text[colon+1:])
			if doubt == "" {
				continue
			}
			i, err := forecast.Find(field, name, r.names())
			if err != nil {
				return nil, err
			}
			if d := r.departureFromBounds(a, i); d != nil {
				return nil, fault.Invalidf(field, "%q would leave its bounds, %s, as %s", name, describe(r.Limits[i]), doubt)
			}
			warnings = append(warnings, fmt.Sprintf("in the %s of %q, %s", field, name, doubt))
		}
	}
	return warnings, nil
}

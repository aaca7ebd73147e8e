package qvar

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/kinds/forecast"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// conditionWords says how each of conditionParams sets a variable, and what it takes.
var conditionWords = map[string]struct {
	label string
	takes monitor.ControlType
}{
	"path":          {"follows the path", monitor.NumbersConditionControl},
	"realised":      {"is as it turned out", monitor.ConditionControl},
	"replay":        {"changes as it did from", monitor.DateConditionControl},
	"replay_levels": {"takes the values that it had after", monitor.DateConditionControl},
	"shocks":        {"is shocked by", monitor.NumbersConditionControl},
	"quantiles":     {"takes the quantiles", monitor.NumbersConditionControl},
}

func scenarioFigures() []monitor.Figure {
	saved := monitor.Control{
		Name: "name", Label: "Scenario", Type: monitor.ChoiceControl, Doc: "The default is the first.",
		Options: func(s *monitor.Subject) []monitor.Option { return monitor.Options(definitionOf(s).scenarioNames()...) },
	}
	var asked []monitor.Control
	for _, param := range conditionParams {
		words := conditionWords[param.Name]
		asked = append(asked, monitor.Control{Name: param.Name, Label: words.label, Type: words.takes, Doc: param.Doc, Options: variableOptions})
	}
	asked = append(asked, monitor.Control{
		Name: "origin", Label: "Starting from", Type: monitor.DateControl,
		Doc: "A date in the period that is forecast from. Without it, the scenario moves on with the newest data.",
	})
	return []monitor.Figure{
		{
			Name: "scenarios", Title: "Saved scenarios", Briefed: true, Controls: []monitor.Control{saved}, Draw: drawing((*reader).drawSaved),
			Applies: func(s *monitor.Subject) bool { return len(definitionOf(s).Scenarios) > 0 },
		},
		{Name: "what-if", Title: "What if", OnRequest: true, Controls: asked, Draw: drawing((*reader).drawWhatIf)},
	}
}

func (r *reader) drawSaved(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	n := slices.Index(r.scenarioNames(), q.Get("name"))
	a, err := answerDocument(1+n).Read(ctx, r.published)
	if err != nil {
		return nil, err
	}
	if a.Refusal != "" {
		return nil, refused(r.Scenarios[n], a)
	}
	f := r.drawScenario(s, r.Scenarios[n], a)
	f.Title = "Scenario: " + r.Scenarios[n].Name
	f.Warnings = r.cautions(a, r.Scenarios[n])
	return f, nil
}

func (r *reader) drawWhatIf(ctx context.Context, s *monitor.Subject, q monitor.Query) (*figure.Figure, error) {
	scenario, a, warnings, err := r.asked(ctx, q)
	if err != nil {
		return nil, err
	}
	f := r.drawScenario(s, scenario, a)
	f.Warnings = warnings
	item, err := json.Marshal(struct {
		Origin     *series.Date `json:"origin,omitempty"`
		Conditions []Condition  `json:"conditions"`
	}{scenario.Origin, scenario.Conditions})
	f.Keep = &figure.Keep{Noun: "scenario", Field: "scenarios", Item: item}
	return f, err
}

// drawScenario has a chart for each variable, and a table of where the scenario is furthest from the baseline.
func (r *reader) drawScenario(s *monitor.Subject, scenario Scenario, a *answer) *figure.Figure {
	origin := a.Question.Origin
	var premises []string
	for _, c := range scenario.Conditions {
		premises = append(premises, s.Input(r.Variables[slices.Index(r.names(), c.Variable)]).Text+" "+c.inWords(s.Calendar()))
	}
	f := &figure.Figure{
		Subtitle: fmt.Sprintf("From %s: %s", s.Period(origin), strings.Join(premises, "; ")),
		Reading:  "The bands are the scenario's, and the baseline is the forecast without its conditions. The gap between the two medians is the scenario's effect.",
		Notes:    append([]string{fmt.Sprintf("The percentiles are of %s.", figure.Count(a.Paths, "simulated path"))}, forecast.HindsightNote(s, origin)...),
	}
	table := figure.NewTable("Variable", "Widest gap", "Baseline median", "Scenario median", "Difference", "Baseline 5%", "Scenario 5%")
	for i := range r.Variables {
		fan := r.fanOf(s, a.Scenario, origin, i)
		medians := r.compareAt(nil, a, i, 50)
		tails := r.compareAt(nil, a, i, 5)
		widest := forecast.Largest(figure.Column(medians, func(row scenarioRow) float64 { return row.Difference }))
		heading := fan.Target.Text
		if fixed := len(slices.DeleteFunc(slices.Clone(medians), func(row scenarioRow) bool { return !row.Fixed })); fixed > 0 {
			heading += " (fixed for " + figure.Count(fixed, figure.Noun(r.Frequency)) + ")"
		}
		f.Add(figure.Part{Heading: heading, Small: true, Chart: scenarioChart(fan, s.Calendar(), medians, widest)})
		row := medians[widest]
		table.Add(figure.TextCell(forecast.InUnits(fan.Target)), figure.PeriodCell(s.Calendar(), row.Date), figure.NumberCell(row.Baseline), figure.NumberCell(row.Scenario),
			figure.SignedCell(row.Difference), figure.NumberCell(tails[widest].Baseline), figure.NumberCell(tails[widest].Scenario))
	}
	return f.Add(figure.Part{Table: table})
}

// scenarioChart is the scenario's fan after a shorter history, with the baseline's median.
func scenarioChart(fan forecast.Fan, calendar series.Calendar, medians []scenarioRow, widest int) *figure.Chart {
	const leastHistory = 12
	fan.History = fan.History.Between(calendar.Frequency.Add(fan.Origin, -max(leastHistory, len(medians))), fan.Origin)
	c := fan.Chart(calendar)
	c.Relabel("Median forecast", "Scenario")
	c.Bands = slices.Delete(c.Bands, 1, 2)
	past := c.Len() - len(medians)
	// Both open from the value at the origin.
	baseline := slices.Concat(c.Lines[1].Values[:past], figure.Column(medians, func(row scenarioRow) float64 { return row.Baseline }))
	c.Lines = slices.Insert(c.Lines, 2, figure.Line{Label: "Baseline", Values: baseline, Colour: figure.Nth(1), Shape: figure.Dashed, Opened: c.Lines[1].Opened})
	c.Resting = new(past + widest)
	return c
}

func (c Condition) inWords(calendar series.Calendar) string {
	var ways []string
	say := func(param, value string) {
		ways = append(ways, strings.TrimSpace(conditionWords[param].label+" "+value))
	}
	sayList := func(param string, list []*float64) {
		var items []string
		for _, value := range list {
			if value == nil {
				items = append(items, "free")
			} else {
				items = append(items, strings.Replace(strconv.FormatFloat(*value, 'f', -1, 64), "-", "−", 1))
			}
		}
		if items != nil {
			say(param, strings.Join(items, ", "))
		}
	}
	sayDate := func(param string, date *series.Date) {
		if date != nil {
			say(param, figure.Period(calendar, calendar.Frequency.Start(*date)))
		}
	}
	if c.Realised {
		say("realised", "")
	}
	sayList("path", c.Path)
	sayDate("replay", c.Replay)
	sayDate("replay_levels", c.ReplayLevels)
	sayList("shocks", c.Shocks)
	sayList("quantiles", c.Quantiles)
	return strings.Join(ways, " and ")
}

package report

import (
	"net/url"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Panel is a figure that a monitor has, before it is drawn.
type Panel struct {
	Name      string    `json:"name" doc:"It is drawn at /v1/charts/{name}/{id}."`
	Title     string    `json:"title"`
	Controls  []Control `json:"controls" nullable:"false"`
	Dated     bool      `json:"dated" doc:"It is a history, and takes from, to and shade."`
	Redrawn   bool      `json:"redrawn" doc:"With from and to it is not just a part of the whole."`
	Half      bool      `json:"half" doc:"It needs only half of a wide page."`
	OnRequest bool      `json:"on_request" doc:"The page draws it only once the reader has asked."`
}

// Control is a parameter of a figure.
type Control struct {
	Name    string              `json:"name"`
	Label   string              `json:"label"`
	Help    string              `json:"help"`
	Type    monitor.ControlType `json:"type" enum:"choice,several,date,number,series,condition,numbers_condition,date_condition"`
	Shared  bool                `json:"shared" doc:"The controls of this name have one value in all of a page's figures."`
	Options []monitor.Option    `json:"options,omitempty"`
	Default string              `json:"default"`
}

// Figures returns those that a monitor has, in the order of its page.
func (r *Reporter) Figures(s *monitor.Subject) ([]monitor.Figure, error) {
	kind, err := r.engine.Kind(s.Definition.Shared().Kind)
	if err != nil {
		return nil, err
	}
	figures := append(monitor.FiguresOf(kind), crossingsFigure(r.db))
	return slices.DeleteFunc(figures, func(f monitor.Figure) bool { return f.Applies != nil && !f.Applies(s) }), nil
}

// AllFigures returns the figures that monitors of a kind can have. They are not for drawing.
func AllFigures(kind monitor.Kind) []monitor.Figure {
	return append(monitor.FiguresOf(kind), crossingsFigure(nil))
}

// PanelOf describes a figure of a monitor.
func PanelOf(s *monitor.Subject, f monitor.Figure) Panel {
	panel := Panel{Name: f.Name, Title: f.Title, Controls: []Control{}, Dated: f.Dated, Redrawn: f.Redrawn, Half: f.Half, OnRequest: f.OnRequest}
	for _, c := range f.Controls {
		control := Control{Name: c.Name, Label: c.Label, Help: c.Doc, Type: c.Type, Shared: c.Shared}
		if c.Options != nil {
			control.Options = c.Options(s)
		}
		if c.Default != nil {
			control.Default = c.Default(s)
		} else if c.Type == monitor.ChoiceControl && len(control.Options) > 0 {
			control.Default = control.Options[0].Value
		}
		panel.Controls = append(panel.Controls, control)
	}
	return panel
}

// settle returns a panel's parameters, with their defaults filled in and their choices checked.
func (p Panel) settle(given url.Values) (url.Values, error) {
	settled := url.Values{}
	for _, c := range p.Controls {
		values := slices.DeleteFunc(slices.Clone(given[c.Name]), func(value string) bool { return value == "" })
		if c.Type == monitor.SeveralControl {
			values = c.split(values)
		}
		if len(values) == 0 && c.Default != "" {
			values = []string{c.Default}
			if c.Type == monitor.SeveralControl {
				values = c.split(values)
			}
		}
		for _, value := range values {
			if (c.Type == monitor.ChoiceControl || c.Type == monitor.SeveralControl) && !slices.Contains(c.choices(), value) {
				return nil, fault.Invalidf(c.Name, "%q is not a choice here: use one of %s", value, monitor.List(c.choices()))
			}
		}
		if len(values) > 0 {
			settled[c.Name] = values
		}
	}
	return settled, nil
}

func (c Control) choices() (values []string) {
	for _, option := range c.Options {
		values = append(values, option.Value)
	}
	return values
}

// split takes lists apart at their commas, unless one is a choice as it stands.
func (c Control) split(lists []string) (values []string) {
	choices := c.choices()
	for _, list := range lists {
		names := []string{list}
		if !slices.Contains(choices, list) {
			names = strings.Split(list, ",")
		}
		for _, name := range names {
			if !slices.Contains(choices, name) {
				name = strings.TrimSpace(name)
			}
			// Rows have these columns too, so callers pass them along with the indicators.
			isColumn := (name == "date" || name == "provisional") && !slices.Contains(choices, name)
			if name != "" && !isColumn && !slices.Contains(values, name) {
				values = append(values, name)
			}
		}
	}
	return values
}

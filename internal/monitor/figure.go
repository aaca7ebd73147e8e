package monitor

import (
	"context"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Figure is a panel of a monitor's page, which /v1/charts/{Name}/{id} also serves as
// an image or a workbook. Kinds may share a name. Package report adds as_of, the
// comparison with an earlier moment, shading, the source and the warnings' wording.
type Figure struct {
	Name, Title string
	Controls    []Control
	// Dated says that it is a history, which takes from, to and shade. Its charts that
	// are marked History are cut to those dates afterwards.
	Dated bool
	// Redrawn says that it depends on from and to in some further way, so that the
	// page has to ask again after a zoom.
	Redrawn bool
	// Half shares a row of a wide page.
	Half bool
	// Briefed puts it in the briefing, with its controls at their defaults.
	Briefed bool
	// OnRequest keeps the page from drawing it until the reader asks.
	OnRequest bool
	// Applies is nil if every monitor of the kind has the figure.
	Applies func(s *Subject) bool
	// Draw gets a query in which choices have been checked and defaults filled in. It
	// estimates nothing. It may leave the title empty. A fault that is NotFound says
	// that there is nothing to draw.
	Draw func(ctx context.Context, s *Subject, q Query) (*figure.Figure, error)
}

// Control is a parameter of a figure, and the field that sets it in the page.
type Control struct {
	Name, Label string
	// Doc is for the API's reference.
	Doc  string
	Type ControlType
	// Shared gives the controls of this name one value in all of a page's figures.
	Shared bool
	// Options are for a choice, several, or a condition. A choice with only one is not shown.
	Options func(s *Subject) []Option
	// Default is nil if that is the first option of a choice, or else nothing.
	Default func(s *Subject) string
}

// ControlType is what a control takes.
type ControlType string

// The types. A figure's conditions are shown together as rows of an option, a
// control's label and a value, each of which adds one more parameter.
const (
	ChoiceControl  ControlType = "choice"
	SeveralControl ControlType = "several"
	DateControl    ControlType = "date"
	NumberControl  ControlType = "number"
	SeriesControl  ControlType = "series"
	// ConditionControl takes an option alone, NumbersConditionControl the like of
	// ciss:0.3;0.5, and DateConditionControl that of ciss:2008-08-01.
	ConditionControl        ControlType = "condition"
	NumbersConditionControl ControlType = "numbers_condition"
	DateConditionControl    ControlType = "date_condition"
)

// Option is one value of a control.
type Option struct {
	Value string `json:"value"`
	Label string `json:"label"`
}

// Options returns options that are shown as they are.
func Options(values ...string) []Option {
	options := make([]Option, len(values))
	for i, value := range values {
		options[i] = Option{value, value}
	}
	return options
}

// FixedOptions returns options that are the same for every monitor.
func FixedOptions(options ...Option) func(*Subject) []Option {
	return func(*Subject) []Option { return options }
}

// Horizons returns the options from 1 to n periods ahead.
func Horizons(n int, frequency series.Frequency) (options []Option) {
	for h := 1; h <= n; h++ {
		options = append(options, Option{strconv.Itoa(h), figure.Count(h, figure.Noun(frequency)) + " ahead"})
	}
	return options
}

// NewestDate is the default of a control for a day or an origin.
func NewestDate(s *Subject) string { return s.LastDate.String() }

// Subject is what a monitor had published, with the words for it.
type Subject struct {
	*Published
	ID string
	// Title is the monitor's, or else its id.
	Title    string
	Labels   Labels
	Headline string
	// Input puts any input of the definition in words.
	Input     InputLabels
	Simulated bool
}

// Shown returns the label of an indicator as people are shown it, and the factor for its values.
func (s *Subject) Shown(indicator string) (Label, float64) { return s.Labels.Of(indicator).AsShown() }

// IndicatorOptions returns some indicators under their labels.
func (s *Subject) IndicatorOptions(names []string) []Option {
	options := make([]Option, len(names))
	for i, name := range names {
		label, _ := s.Shown(name)
		options[i] = Option{name, label.Text}
	}
	return options
}

// InputOptions returns some inputs under their labels.
func (s *Subject) InputOptions(inputs []Input) (options []Option) {
	for _, in := range inputs {
		options = append(options, Option{in.Label(), s.Input(in).Text})
	}
	return options
}

// Period names that of a row, and says if it is provisional.
func (s *Subject) Period(date series.Date) string {
	if s.Provisional(date) {
		return figure.Period(s.Calendar(), date) + " (provisional)"
	}
	return figure.Period(s.Calendar(), date)
}

// FiguresOf returns all the figures of a kind: its own, then those that every kind
// has, unless it has one of that name.
func FiguresOf(kind Kind) []Figure {
	figures := slices.Clone(kind.Figures)
	for _, shared := range []Figure{ChangeFigure(), BandFigure(), IndicatorsFigure(), RealTimeFigure()} {
		if !slices.ContainsFunc(figures, func(own Figure) bool { return own.Name == shared.Name }) {
			figures = append(figures, shared)
		}
	}
	return figures
}

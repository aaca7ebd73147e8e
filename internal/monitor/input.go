package monitor

import (
	"cmp"
	"fmt"
	"regexp"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Source is a series, or another monitor's indicator.
type Source struct {
	Series    string `json:"series,omitempty" doc:"Id of a series."`
	Monitor   string `json:"monitor,omitempty" doc:"Id of a monitor, with indicator."`
	Indicator string `json:"indicator,omitempty" doc:"An indicator of that monitor."`
}

// Input declares one input of a model, or with Match several. The steps apply
// in the order of the fields.
type Input struct {
	Source
	Match     string             `json:"match,omitempty" doc:"Takes every series whose id fits this pattern with * and ?." label:"Pattern of ids"`
	Name      string             `json:"name,omitempty" maxLength:"300" doc:"The default is the series id or the indicator." basic:"true"`
	Aggregate series.Aggregation `json:"aggregate,omitempty" enum:"mean,last,sum" doc:"How values become the monitor's frequency. The default is mean." label:"Aggregate by" choices:"=Mean (default)|last=Last value"`
	Transform series.Transform   `json:"transform,omitempty" enum:"level,diff,diff2,diff_yoy,log,log_diff,log_diff2,log_yoy,relative_change,relative_change_diff,relative_yoy,logit,auto" doc:"auto uses the code from a FRED-MD or FRED-QD file." basic:"true" choices:"=None|level=Level|diff=Change|diff2=Change in the change|diff_yoy=Change on the year|log=Logarithm|log_diff=Log change|log_diff2=Change in the log change|log_yoy=Log change on the year|relative_change_diff=Change in the relative change|relative_yoy=Relative change on the year|auto=By its FRED-MD code"`
	Minus     string             `json:"minus,omitempty" doc:"Id of a series to subtract, aggregated and transformed alike." label:"Less this series"`
	Scale     *float64           `json:"scale,omitempty" doc:"Factor to multiply by." label:"Multiply by"`
	Lag       int                `json:"lag,omitempty" minimum:"0" maximum:"1000" doc:"Periods to lag by."`
	Timing
}

// Timing says when an input's values count as known, and as overdue.
type Timing struct {
	Projections    bool  `json:"projections,omitempty" doc:"Adds rows from the input's projections. They enter no fit, and set no threshold." label:"Use projections"`
	KnownAfterDays *int  `json:"known_after_days,omitempty" minimum:"0" maximum:"3660" doc:"Where no vintages were kept, today's values count as known this many days after their periods end." label:"Known after (days)"`
	Events         *bool `json:"events,omitempty" doc:"Says whether the input is a list of events, which has no holes and is never late. The default is the series' own." label:"List of events"`
	Tolerance
}

// Tolerance says how much data may be missing.
type Tolerance struct {
	LateAfterDays *int `json:"late_after_days,omitempty" minimum:"0" maximum:"36600" doc:"An input is late once its newest period ended more than this many days ago. The default comes from its frequency and its usual delay." label:"Late after (days)"`
	GoneAfterDays *int `json:"gone_after_days,omitempty" minimum:"0" maximum:"36600" doc:"An input counts as gone for good once its newest period ended more than this many days ago." label:"Gone after (days)"`
	Bridge        *int `json:"bridge,omitempty" minimum:"0" maximum:"2" doc:"Fills gaps of up to this many periods along a straight line." label:"Fill gaps of (periods)"`
}

// Or returns the tolerance with what it leaves open taken from another.
func (t Tolerance) Or(other Tolerance) Tolerance {
	return Tolerance{
		LateAfterDays: cmp.Or(t.LateAfterDays, other.LateAfterDays),
		GoneAfterDays: cmp.Or(t.GoneAfterDays, other.GoneAfterDays),
		Bridge:        cmp.Or(t.Bridge, other.Bridge),
	}
}

func (t Tolerance) check(prefix string) error {
	if t.LateAfterDays != nil && t.GoneAfterDays != nil && *t.GoneAfterDays < *t.LateAfterDays {
		return fault.Invalidf(prefix+"gone_after_days", "%d is less than late_after_days, %d: an input is late before it is gone", *t.GoneAfterDays, *t.LateAfterDays)
	}
	return nil
}

// Auto stands for the transform that a series' own code names.
const Auto series.Transform = "auto"

var idPattern = regexp.MustCompile(`^[\pL\pN][\pL\pN._-]{0,99}$`)

// CheckID returns a fault about field if id can't name a monitor.
func CheckID(field, id string) error {
	if !idPattern.MatchString(id) {
		return fault.Invalidf(field, "%q can't be a monitor's id: use up to 100 letters, digits, points, hyphens and underscores, starting with a letter or digit", id)
	}
	return nil
}

// Label is the series id or the indicator.
func (s Source) Label() string { return cmp.Or(s.Series, s.Indicator) }

// String names the source for a message.
func (s Source) String() string {
	if s == (Source{}) {
		return "the monitor's data"
	}
	if s.Monitor != "" {
		return fmt.Sprintf("indicator %q of monitor %q", s.Indicator, s.Monitor)
	}
	return fmt.Sprintf("series %q", s.Series)
}

// Label is the input's name.
func (in Input) Label() string { return cmp.Or(in.Name, in.Source.Label()) }

// Check returns a fault about field if the input is malformed.
func (in Input) Check(field string) error {
	switch {
	case count(in.Series != "", in.Monitor != "", in.Match != "") != 1:
		return fault.Invalidf(field, "give exactly one source: series, or monitor with indicator, or where patterns are allowed, match")
	case (in.Monitor == "") != (in.Indicator == ""):
		return fault.Invalidf(field+".indicator", "monitor and indicator go together: give both or neither")
	case in.Match != "" && in.Name != "":
		return fault.Invalidf(field+".name", "the series of a pattern keep their ids: leave name out")
	case in.Monitor != "" && in.Transform == Auto:
		return fault.Invalidf(field+".transform", "an indicator has no transform code: name the transform")
	case in.Scale != nil && *in.Scale == 0:
		return fault.Invalidf(field+".scale", "a scale of 0 would erase the input: give another, or leave it out")
	}
	for _, id := range [][2]string{{"series", in.Series}, {"match", in.Match}, {"minus", in.Minus}} {
		if err := series.CheckID(id[1]); id[1] != "" && err != nil {
			return fault.Invalidf(field+"."+id[0], "%v", err)
		}
	}
	if in.Monitor != "" {
		if err := CheckID(field+".monitor", in.Monitor); err != nil {
			return err
		}
	}
	return in.check(field + ".")
}

// CheckNamed is Check for an input that must be one series, whose name it claims.
func (in Input) CheckNamed(field string, names Names) error {
	if in.Match != "" {
		return fault.Invalidf(field+".match", "a pattern is not allowed here: name the series")
	}
	if err := in.Check(field); err != nil {
		return err
	}
	return names.Claim(field+".name", in.Label())
}

// CheckOrPattern is CheckNamed, except that the input may be a pattern, which has no name.
func (in Input) CheckOrPattern(field string, names Names) error {
	if in.Match != "" {
		return in.Check(field)
	}
	return in.CheckNamed(field, names)
}

// CheckInputs checks each of a list, by [Input.CheckNamed] or [Input.CheckOrPattern].
func CheckInputs(field string, inputs []Input, check func(Input, string, Names) error, names Names) error {
	for i, in := range inputs {
		if err := check(in, fmt.Sprintf("%s[%d]", field, i), names); err != nil {
			return err
		}
	}
	return nil
}

// InputNames returns the name of each input.
func InputNames(inputs []Input) (names []string) {
	for _, in := range inputs {
		names = append(names, in.Label())
	}
	return names
}

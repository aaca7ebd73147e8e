package credit

import (
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Grouping is a way to sort cohorts and firms for an additive effect.
type Grouping string

// The groupings of equation 11, and one that gives each series its own value.
const (
	ByRegion   Grouping = "region"
	ByIndustry Grouping = "industry"
	ByRating   Grouping = "rating"
	ByName     Grouping = "name"
)

func (g Grouping) level(s *Series) string {
	switch g {
	case ByRegion:
		return s.Region
	case ByIndustry:
		return s.Industry
	case ByRating:
		return s.Rating
	}
	return s.Name
}

// Effects lists the groupings of equation 11 for each kind of coefficient. An
// empty list is one common value. Firms have loadings of their own, under the
// same groupings, and each has its own intercept.
type Effects struct{ Intercept, Macro, Frailty, Industry []Grouping }

// Spec is the form of a model.
type Spec struct {
	MacroFactors int
	// Regions each have a frailty, and Industries an industry factor.
	Regions, Industries []string
	Effects             Effects
	// NoiseFloor bounds the noise of each macro series from below.
	NoiseFloor mle.NoiseFloor
}

// Factors returns the factors in the order of f.
func (s Spec) Factors() (factors []Factor) {
	for j := range s.MacroFactors {
		factors = append(factors, Factor{Name: fmt.Sprintf("macro%d", j+1), Source: MacroFactor})
	}
	for _, region := range s.Regions {
		factors = append(factors, Factor{Name: s.InRegion("frailty", region), Source: Frailty, Group: region})
	}
	for _, industry := range s.Industries {
		factors = append(factors, Factor{Name: "industry_" + industry, Source: IndustryFactor, Group: industry})
	}
	return factors
}

// InRegion adds the region to a name, if there are several.
func (s Spec) InRegion(name, region string) string {
	if len(s.Regions) == 1 {
		return name
	}
	return name + "_" + region
}

func (f Factor) moves(s *Series) bool {
	switch f.Source {
	case Frailty:
		return s.Kind != Macro && s.Region == f.Group
	case IndustryFactor:
		return s.Kind != Macro && s.Industry == f.Group
	}
	return true
}

const (
	// leastPeriods is the shortest sample that says anything of persistence.
	leastPeriods = 10
	// spareValues is how many more values than coefficients a Gaussian series needs.
	spareValues = 6
)

// Unusable says why a series can't have an equation, or returns "".
func (s Spec) Unusable(series *Series) string {
	values := series.observed()
	switch need := s.MacroFactors + 2 + spareValues; {
	case series.Kind == Cohort && len(values) == 0:
		return "it has no period with both defaults and firms at risk"
	case series.Kind == Cohort:
		return ""
	case len(values) < need:
		return fmt.Sprintf("it has %d values, and needs %d", len(values), need)
	case sample.Constant(values):
		return "it is constant"
	}
	return ""
}

func (s *Series) observed() (values []float64) {
	for t, v := range s.Values {
		if s.Observed(t) {
			values = append(values, v)
		}
	}
	return values
}

// totals sums a cohort over the periods in which it is observed.
func (s *Series) totals() (defaults, exposures float64) {
	for t, v := range s.Values {
		if s.Observed(t) {
			defaults += v
			exposures += s.Exposures[t]
		}
	}
	return defaults, exposures
}

// check refuses data from which the model can't be estimated.
func (s Spec) check(data []Series) error {
	for i := range data {
		if err := sample.Check(sample.Column{Name: data[i].Name, Values: data[i].Values}); err != nil {
			return err
		}
		if why := s.Unusable(&data[i]); why != "" {
			return fmt.Errorf("%q can't be used: %s", data[i].Name, why)
		}
	}
	cohorts := ofKind(data, Cohort)
	if len(cohorts) == 0 {
		return &sample.TooFewRowsError{Need: leastPeriods, Column: "defaults"}
	}
	periods := 0
	for t := range data[0].Values {
		if slices.ContainsFunc(cohorts, func(i int) bool { return data[i].Observed(t) }) {
			periods++
		}
	}
	if periods < leastPeriods {
		return &sample.TooFewRowsError{Have: periods, Need: leastPeriods, Column: data[cohorts[0]].Name}
	}
	if have := len(ofKind(data, Macro)); s.MacroFactors > 0 && have <= s.MacroFactors {
		return fmt.Errorf("%d macro factors need more than %d usable macro series: add series, or ask for fewer factors", s.MacroFactors, have)
	}
	return checkLevels(data, cohorts, s.Effects.Intercept)
}

// checkLevels refuses a group whose log-odds would be infinite.
func checkLevels(data []Series, cohorts []int, groupings []Grouping) error {
	for _, e := range effectsOf("", data, cohorts, groupings) {
		var defaults, exposures float64
		for _, member := range e.members {
			y, k := data[cohorts[member]].totals()
			defaults += y
			exposures += k
		}
		if math.Min(defaults, exposures-defaults) > 0 {
			continue
		}
		what := "no firm defaults"
		if defaults > 0 {
			what = "every firm defaults"
		}
		if e.grouping == "" {
			return fmt.Errorf("%s in the whole sample, so the log-odds are infinite: check the series, or widen the sample", what)
		}
		return fmt.Errorf("%s with %s %q, so its log-odds are infinite: give those cohorts the %[2]s of a neighbour, or take %[2]s out of the intercept's effects", what, e.grouping, e.level)
	}
	return nil
}

func ofKind(data []Series, kind Measurement) (positions []int) {
	for i := range data {
		if data[i].Kind == kind {
			positions = append(positions, i)
		}
	}
	return positions
}

package credit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

const mostFactors = 60

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	switch factors := len(d.spec().Factors()); {
	case d.MacroFactors > 0 && len(d.Macro) == 0:
		return fault.Invalidf("macro_factors", "macro factors need series: list some in macro")
	case len(d.Firms) > 0 && d.Percent == nil:
		return fault.Invalidf("percent", "say whether the firms' default probabilities are in percent: true or false")
	case d.JointFailures > d.JointFirms:
		return fault.Invalidf("joint_failures", "%d of %d firms can't fail: lower it, or raise joint_firms", d.JointFailures, d.JointFirms)
	case factors > mostFactors:
		return fault.Invalidf("cohorts", "the model would have %d factors, and the limit is %d: pool regions or industries", factors, mostFactors)
	}
	return cmp.Or(d.checkCohorts(), d.checkMacro(), d.checkFirms(), d.checkIndustries(), d.checkLayout())
}

func (l Labels) check(field string) error {
	return cmp.Or(
		monitor.Names{}.Claim(field+".region", l.Region),
		monitor.Names{}.Claim(field+".industry", l.Industry),
		monitor.Names{}.Claim(field+".rating", l.Rating),
	)
}

func (d *Definition) checkCohorts() error {
	names := monitor.Names{}
	counted := map[string]bool{}
	for i, c := range d.Cohorts {
		field := fmt.Sprintf("cohorts[%d]", i)
		id := series.FoldID(c.Defaults)
		if err := series.CheckID(c.Defaults); err != nil {
			return fault.Invalidf(field+".defaults", "%v", err)
		}
		if err := series.CheckID(c.Exposures); err != nil {
			return fault.Invalidf(field+".exposures", "%v", err)
		}
		if counted[id] || id == series.FoldID(c.Exposures) {
			return fault.Invalidf(field+".defaults", "series %q is used twice: give each cohort its own defaults, apart from its exposures", c.Defaults)
		}
		counted[id] = true
		if err := cmp.Or(names.Claim(field+".name", c.Name), c.check(field)); err != nil {
			return err
		}
	}
	return nil
}

func (d *Definition) checkMacro() error {
	if err := monitor.CheckInputs("macro", d.Macro, monitor.Input.CheckOrPattern, monitor.Names{}); err != nil {
		return err
	}
	pattern := slices.ContainsFunc(d.Macro, func(in monitor.Input) bool { return in.Match != "" })
	if len(d.Macro) > 0 && !pattern && len(d.Macro) <= d.MacroFactors {
		return fault.Invalidf("macro", "there must be more macro series than macro factors, which are %d: add series, or lower macro_factors", d.MacroFactors)
	}
	return nil
}

func (d *Definition) checkFirms() error {
	names := monitor.Names{}
	regions := d.amongCohorts(regionOf)
	for i, f := range d.Firms {
		field := fmt.Sprintf("firms[%d]", i)
		if !slices.Contains(regions, f.Region) {
			return fault.Invalidf(field+".region", "a firm needs the region of some cohort: use one of %s", monitor.List(regions))
		}
		if f.Industry == "" {
			return fault.Invalidf(field+".industry", "the cohorts are of several industries: give the firm's, such as %s", monitor.List(d.amongCohorts(industryOf)))
		}
		if err := cmp.Or(f.CheckOrPattern(field, names), f.check(field)); err != nil {
			return err
		}
	}
	return nil
}

func checkAmong(field string, chosen, known []string) error {
	names := monitor.Names{}
	for i, industry := range chosen {
		at := fmt.Sprintf("%s[%d]", field, i)
		if !slices.Contains(known, industry) {
			return fault.Invalidf(at, "%q is not an industry here: use one of %s", industry, monitor.List(known))
		}
		if err := names.Claim(at, industry); err != nil {
			return err
		}
	}
	return nil
}

func (d *Definition) checkIndustries() error {
	if err := cmp.Or(checkAmong("industry_factors", d.IndustryFactors, d.industries()), checkAmong("sector", d.Sector, d.amongCohorts(industryOf))); err != nil {
		return err
	}
	for _, region := range d.amongCohorts(regionOf) {
		if !slices.ContainsFunc(d.Cohorts, func(c Cohort) bool { return c.Region == region && slices.Contains(d.Sector, c.Industry) }) {
			return fault.Invalidf("sector", "region %q has no cohort in the sector, so it would have no indicators: add one, or widen the sector", region)
		}
	}
	return nil
}

func (d *Definition) checkLayout() error {
	taken := map[string]bool{}
	for _, name := range d.Layout().Indicators {
		if taken[name] {
			return fault.Invalidf("cohorts", "two indicators would be named %q: rename the region or industry", name)
		}
		taken[name] = true
	}
	return nil
}

// Package factors is the kind of monitor that keeps a mixed-frequency dynamic
// factor model (Sheen, Trück, Truong and Wang, 2014), its nowcasts and their news.
package factors

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/kinds/trackrecord"
	"github.com/sysrisk/sysrisk/internal/models/dfm"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Kind returns the kind.
func Kind() monitor.Kind {
	return monitor.Kind{
		Name:      "factor_model",
		Title:     "Factor model and nowcast",
		About:     "What do many series have in common, and what do they say of a figure that is not out yet?",
		New:       func() monitor.Definition { return &Definition{Frequency: series.Monthly, Idiosyncratic: dfm.White} },
		Estimates: true,
		Views:     slices.Concat(views(), trackrecord.Views()),
		Figures:   figures(),
		Forms:     forms,
	}
}

// Definition declares a factor model.
type Definition struct {
	monitor.Common
	monitor.Estimating
	monitor.Backtesting
	Frequency        series.Frequency `json:"frequency,omitempty" enum:"daily,weekly,monthly,quarterly,semiannual,annual" default:"monthly" doc:"Frequency of the factors." basic:"true"`
	Inputs           []Input          `json:"inputs" minItems:"1" maxItems:"1000" nullable:"false"`
	Factors          int              `json:"factors,omitempty" minimum:"1" maximum:"20" doc:"Factors that all inputs load on, without blocks or regions. The default is 1." label:"Number of factors" basic:"true"`
	FactorLags       int              `json:"factor_lags,omitempty" minimum:"1" maximum:"24" doc:"Lags of the factors' VAR. The default is 1."`
	Blocks           []Block          `json:"blocks,omitempty" maxItems:"30"`
	Regions          []Group          `json:"regions,omitempty" maxItems:"30" doc:"A factor for each, and a world factor that spills over to and from them."`
	Idiosyncratic    dfm.Errors       `json:"idiosyncratic,omitempty" enum:"white,ar1,own_lag" default:"white"`
	OutlierIQR       float64          `json:"outlier_iqr,omitempty" minimum:"1" doc:"Screens the values more than so many interquartile ranges from their median." label:"Outliers beyond (interquartile ranges)"`
	NoiseFloor       float64          `json:"noise_floor,omitempty" minimum:"0" maximum:"0.5" doc:"The least share of each input's variance that is its own noise, so that no factor copies an input."`
	VolatilityWindow int              `json:"volatility_window,omitempty" minimum:"0" maximum:"1000" doc:"Widens the errors of nowcasts when the inputs were unusually large in so many of the newest periods, such as 3 months."`
	Nowcasts         []string         `json:"nowcasts,omitempty" maxItems:"50" doc:"Inputs whose nowcasts are indicators." label:"Inputs to nowcast" basic:"true"`
	StandardErrors   bool             `json:"standard_errors,omitempty" doc:"Computes the estimates' standard errors at each fit."`
	Starts           int              `json:"starts,omitempty" minimum:"1" maximum:"200" doc:"Searches in a fit from scratch. The default is 1 for one block, and else 16."`
	MaxIterations    int              `json:"max_iterations,omitempty" minimum:"1" maximum:"100000" doc:"Limit on each search. The default is 2000."`
}

// Input declares a series of the model.
type Input struct {
	monitor.Input
	Link     dfm.Link `json:"link,omitempty" enum:"growth,sum,stock" doc:"How a lower-frequency input depends on the factors. It needs one, and no other input takes one."`
	Detrend  string   `json:"detrend,omitempty" enum:"hp_one_sided,hp_two_sided" doc:"Removes a Hodrick-Prescott trend, after the other steps. The two-sided one looks ahead."`
	HPLambda float64  `json:"hp_lambda,omitempty" exclusiveMinimum:"0" maximum:"1e13" doc:"The default is 1600 for quarters, scaled by the fourth power of the frequency."`
}

const twoSided = "hp_two_sided"

// Group is the inputs that load on some factors.
type Group struct {
	Name   string   `json:"name" minLength:"1" maxLength:"100"`
	Inputs []string `json:"inputs,omitempty" maxItems:"1000" doc:"Names of inputs, or patterns with * and ?. The default is all."`
	Anchor string   `json:"anchor,omitempty" doc:"An input whose loadings are made positive." picks:"input"`
}

// Block declares factors that follow a VAR together.
type Block struct {
	Group
	Factors    int      `json:"factors,omitempty" minimum:"1" maximum:"20" doc:"The default is 1."`
	FactorLags int      `json:"factor_lags,omitempty" minimum:"1" maximum:"24" doc:"The default is the model's."`
	Spillovers []string `json:"spillovers,omitempty" maxItems:"30" doc:"Blocks whose factors enter this one's with one lag."`
	Hidden     bool     `json:"hidden,omitempty" doc:"No input loads on the block, which acts only through spillovers."`
}

// Check implements monitor.Definition.
func (d *Definition) Check() error {
	if err := cmp.Or(d.checkInputs(), d.checkShape(), d.checkBacktest()); err != nil {
		return err
	}
	if err := monitor.RowNames().ClaimAll("indicators", d.Layout().Indicators); err != nil {
		return err
	}
	var names []string
	for _, in := range d.Inputs {
		if in.Match != "" {
			return nil // The rest is checked once the pattern's series are known.
		}
		names = append(names, in.Label())
	}
	_, err := d.spec(names)
	return err
}

func (d *Definition) checkInputs() error {
	names := monitor.Names{}
	for i, in := range d.Inputs {
		field := fmt.Sprintf("inputs[%d]", i)
		if err := in.CheckOrPattern(field, names); err != nil {
			return err
		}
		if in.HPLambda != 0 && in.Detrend == "" {
			return fault.Invalidf(field+".hp_lambda", "it has no effect without detrend: give that too")
		}
	}
	return nil
}

func (d *Definition) checkShape() error {
	switch {
	case len(d.Regions) > 0 && (len(d.Blocks) > 0 || d.Factors > 0):
		return fault.Invalidf("regions", "regions set the factors themselves: leave out blocks and factors")
	case len(d.Blocks) > 0 && d.Factors > 0:
		return fault.Invalidf("factors", "with blocks, give factors in each block")
	}
	for i, region := range d.Regions {
		if len(region.Inputs) == 0 {
			return fault.Invalidf(fmt.Sprintf("regions[%d].inputs", i), "list the inputs of %q", region.Name)
		}
	}
	return nil
}

// Reads implements monitor.Definition.
func (d *Definition) Reads() []monitor.Input {
	inputs := make([]monitor.Input, len(d.Inputs))
	for i, in := range d.Inputs {
		inputs[i] = in.Input
	}
	return inputs
}

// blocks returns the factors' structure, with inputs still as they were written,
// and the field that declares it.
func (d *Definition) blocks() (blocks []dfm.Block, field string) {
	lags := cmp.Or(d.FactorLags, 1)
	for _, r := range d.Regions {
		blocks = append(blocks, dfm.Block{Name: r.Name, Series: r.Inputs, Anchor: r.Anchor})
	}
	if blocks != nil {
		blocks = dfm.Regional(blocks, false)
		for i := range blocks {
			blocks[i].Lags = lags
		}
		return blocks, "regions"
	}
	for _, b := range d.Blocks {
		blocks = append(blocks, dfm.Block{
			Name: b.Name, Series: b.Inputs, Anchor: b.Anchor, Spillovers: b.Spillovers, Hidden: b.Hidden,
			Factors: cmp.Or(b.Factors, 1), Lags: cmp.Or(b.FactorLags, lags),
		})
	}
	switch {
	case blocks != nil:
		return blocks, "blocks"
	case d.Factors > 1:
		return []dfm.Block{{Name: "factor", Factors: d.Factors, Lags: lags}}, "factors"
	}
	// The first factor keeps its name whatever their number.
	return []dfm.Block{{Name: "factor1", Factors: 1, Lags: lags}}, "factors"
}

// spec returns the model of the named inputs.
func (d *Definition) spec(names []string) (dfm.Spec, error) {
	blocks, field := d.blocks()
	spec := dfm.Spec{
		Blocks: blocks, Errors: d.Idiosyncratic, OutlierIQR: d.OutlierIQR, ScreenFilter: d.Screen == monitor.ScreenEverything,
		NoiseFloor: mle.NoiseFloor(d.NoiseFloor), VolatilityWindow: d.VolatilityWindow,
	}
	for i, b := range blocks {
		blocks[i].Series = nil
		for _, pattern := range b.Series {
			blocks[i].Series = append(blocks[i].Series, matching(names, pattern)...)
		}
		if at := indexOf(names, b.Anchor); at >= 0 {
			blocks[i].Anchor = names[at]
		}
	}
	if err := spec.Validate(names); err != nil {
		return spec, fault.Invalidf(field, "%v", err)
	}
	for i, name := range d.Nowcasts {
		if indexOf(names, name) < 0 {
			return spec, notAnInput(fmt.Sprintf("nowcasts[%d]", i), name, names)
		}
	}
	return spec, nil
}

func notAnInput(field, name string, names []string) error {
	return fault.Invalidf(field, "%q is not an input: use one of %s", name, monitor.List(names))
}

// indexOf finds a name as written, or else as series ids are compared.
func indexOf(names []string, name string) int {
	if at := slices.Index(names, name); at >= 0 {
		return at
	}
	return slices.IndexFunc(names, func(other string) bool { return series.FoldID(other) == series.FoldID(name) })
}

// matching returns the names that fit a pattern. If none does it returns the
// pattern itself, for validation to complain of.
func matching(names []string, pattern string) (found []string) {
	if slices.Contains(names, pattern) {
		return []string{pattern}
	}
	wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".")
	fits, err := regexp.Compile("^" + wildcards.Replace(regexp.QuoteMeta(series.FoldID(pattern))) + "$")
	for _, name := range names {
		if err == nil && fits.MatchString(series.FoldID(name)) {
			found = append(found, name)
		}
	}
	if found == nil {
		return []string{pattern}
	}
	return found
}

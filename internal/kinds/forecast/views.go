package forecast

import (
	"fmt"
	"math"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/models/density"
	"github.com/sysrisk/sysrisk/internal/models/mle"
	"github.com/sysrisk/sysrisk/internal/models/quantreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// RiskNames returns the names of the numbers that [Risks] returns.
func RiskNames() []string {
	return []string{"es05", "es10", "es20", "var05", "var10", "var20", "median"}
}

// PercentileName names a percentile's column or indicator.
func PercentileName(percent int) string { return fmt.Sprintf("q%02d", percent) }

// PercentileNames returns the names of all the percentiles.
func PercentileNames() []string {
	names := make([]string, density.Count)
	for k := range names {
		names[k] = PercentileName(k + 1)
	}
	return names
}

// Risks returns the shortfalls, the values at risk and the median.
func Risks(p *density.Percentiles, tail density.Tail) []float64 { return risks(p, tail, p.Risk) }

// RiskChanges returns how the [Risks] move with changes of the percentiles.
func RiskChanges(changes *density.Percentiles, tail density.Tail) []float64 {
	return risks(changes, tail, changes.RiskChange)
}

func risks(p *density.Percentiles, tail density.Tail, at func(int, density.Tail) density.Risk) []float64 {
	at5 := at(5, tail)
	at10 := at(10, tail)
	at20 := at(20, tail)
	return []float64{at5.Shortfall, at10.Shortfall, at20.Shortfall, at5.ValueAtRisk, at10.ValueAtRisk, at20.ValueAtRisk, p.At(50)}
}

// OriginParam picks the period that is forecast from.
var OriginParam = monitor.Param{Name: "origin", Doc: "A date in the period that is forecast from. The default is the newest."}

// Percents returns that of the quantile that a request names, or else fallback.
func Percents(q monitor.Query, fallback ...int) ([]int, error) {
	if q.Get("quantile") == "" {
		return fallback, nil
	}
	quantile, err := q.Number("quantile", 0)
	if err != nil {
		return nil, err
	}
	percent, err := Percent("quantile", quantile)
	return []int{percent}, err
}

// Percent returns the percentile that a quantile is, or a fault about field.
func Percent(field string, quantile float64) (int, error) {
	percent := math.Round(100 * quantile)
	if percent < 1 || percent > density.Count || math.Abs(100*quantile-percent) > 1e-9 {
		return 0, fault.Invalidf(field, "%g is not a quantile of the model: give 0.01, 0.02 and so on up to 0.99", quantile)
	}
	return int(percent), nil
}

// Find returns the position of a name, or a fault about field.
func Find(field, name string, names []string) (int, error) {
	at := slices.Index(names, name)
	if at < 0 {
		return 0, fault.Invalidf(field, "%q is unknown: use one of %s", name, monitor.List(names))
	}
	return at, nil
}

// Pick returns the position of the name that a parameter gives, or else all.
func Pick(q monitor.Query, param string, names []string) ([]int, error) {
	if q.Get(param) != "" {
		at, err := Find(param, q.Get(param), names)
		return []int{at}, err
	}
	return sample.Positions(len(names)), nil
}

// Coefficient is the columns that a quantile regression gives the route estimates.
type Coefficient struct {
	Quantile    float64 `json:"quantile"`
	Term        string  `json:"term"`
	Estimate    float64 `json:"estimate"`
	StdError    float64 `json:"std_error"`
	Lower       float64 `json:"lower" doc:"The bootstrap's band."`
	Upper       float64 `json:"upper"`
	OLS         float64 `json:"ols_estimate" doc:"By least squares, for comparison."`
	OLSStdError float64 `json:"ols_std_error"`
	OLSLower    float64 `json:"ols_lower"`
	OLSUpper    float64 `json:"ols_upper"`
	TickLoss    float64 `json:"tick_loss"`
	Tied        bool    `json:"tied" doc:"Other coefficients fit equally well."`
}

// Coefficients lays out fit k of an equation beside its least squares line.
// Without a bootstrap, u is nil.
func Coefficients(terms []string, fits []quantreg.Fit, k int, line []float64, u *quantreg.Uncertainty) []Coefficient {
	fit := fits[k]
	list := make([]Coefficient, len(terms))
	for j, term := range terms {
		b := quantreg.Band{StdError: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
		mean := b
		if u != nil {
			b = u.Quantiles[k][j]
			mean = u.Mean[j]
		}
		list[j] = Coefficient{fit.Quantile, term, fit.Coefficients[j], b.StdError, b.Lower, b.Upper, line[j], mean.StdError, mean.Lower, mean.Upper, fit.Loss, fit.Tied}
	}
	return list
}

// Estimation is the facts beside the coefficients. A quantile regression has no
// likelihood, and one that is not optimal fails the update.
type Estimation struct {
	LogLikelihood *float64 `json:"log_likelihood"`
	Stop          mle.Stop `json:"stop"`
	Draws         int      `json:"draws"`
	Level         *float64 `json:"level" doc:"Of the bands."`
}

// EstimationOf describes equations with these bands, which are none without a bootstrap.
func EstimationOf(bands []quantreg.Uncertainty) Estimation {
	e := Estimation{Stop: mle.Converged}
	if len(bands) > 0 {
		e.Draws = bands[0].Resampling.Draws
		e.Level = &bands[0].Resampling.Level
	}
	return e
}

package defaultfactors

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/autoreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// minChanges is the fewest changes from one date to the next that a factor needs.
const minChanges = 20

// start is the two-stage estimate of Diebold and Li (2006): least squares across
// the firms on each date, then least squares over time on what that gives.
type start struct {
	// values are laid out as a search's, and units are their rough standard errors.
	values, units []float64
}

func (p *panel) twoStage() (start, error) {
	factors, residuals := p.crossSections()
	if p.Rated && p.observed > 2*minChanges && len(factors[len(p.Regions)].Observed()) <= minChanges {
		return start{}, errors.New("the ratings hardly ever differ within a region, so their factor can't be told from the regions': add firms, or leave the ratings out")
	}
	for _, f := range factors {
		if n := len(changes(f).Observed()); n < minChanges {
			return start{}, &sample.TooFewRowsError{Have: n, Need: minChanges, Column: f.Name}
		}
	}
	kappa, kappaUnits, err := p.macroStart(factors)
	if err != nil {
		return start{}, err
	}
	k := len(factors)
	size := 2*k + len(p.firms)
	s := start{append(make([]float64, size), kappa...), append(make([]float64, size), kappaUnits...)}
	for i, f := range factors {
		for t := range f.Values {
			if i < len(p.Regions) {
				f.Values[t] -= p.macroEffect(kappa, i, t)
			}
		}
		if err := s.setDynamics(i, k, f); err != nil {
			return start{}, err
		}
	}
	rho := 0.0
	if p.Autocorrelated {
		rho = s.addErrorPersistence(residuals)
	}
	// A firm alone in its region has no residuals, so each starts with at least
	// a share of its region's shocks.
	const share = 0.5
	for i, firm := range p.firms {
		n := float64(firm.count)
		noise := max(math.Sqrt(sumOfSquares(residuals[i])*(1-rho*rho)/n), share*s.values[k+firm.region])
		s.values[2*k+i] = noise
		s.units[2*k+i] = noise / math.Sqrt(2*n)
	}
	return s, nil
}

// crossSections regresses each date's log-odds on the regions and the ratings.
// A region's coefficient includes its macro effect. It also returns each firm's
// residuals.
func (p *panel) crossSections() (factors, residuals []sample.Column) {
	for k := range p.factors() {
		factors = append(factors, sample.Column{Name: p.factorName(k), Values: sample.Missing(len(p.dates))})
	}
	for range p.firms {
		residuals = append(residuals, sample.Column{Values: sample.Missing(len(p.dates))})
	}
	for t, cells := range p.dates {
		if p.Rated && !ratingsDiffer(cells) {
			continue
		}
		means := p.regionMeans(cells)
		perRating := 0.0
		if p.Rated {
			var products, spread float64
			for _, c := range cells {
				gap := c.rating - means[c.region].rating
				products += gap * c.logOdds
				spread += gap * gap
			}
			perRating = products / spread
			factors[len(p.Regions)].Values[t] = perRating
		}
		for _, c := range cells {
			level := means[c.region].logOdds - perRating*means[c.region].rating
			factors[c.region].Values[t] = level
			residuals[c.firm].Values[t] = c.logOdds - level - perRating*c.rating
		}
	}
	return factors, residuals
}

func sumOfSquares(c sample.Column) (sum float64) {
	for _, v := range c.Observed() {
		sum += v * v
	}
	return sum
}

// addErrorPersistence appends and returns the pooled autocorrelation of the residuals.
func (s *start) addErrorPersistence(residuals []sample.Column) (rho float64) {
	var products, squares float64
	count := 1
	for _, r := range residuals {
		for _, t := range sample.CompleteRows(r, r.Lag(1)) {
			products += r.Values[t] * r.Values[t-1]
			squares += r.Values[t-1] * r.Values[t-1]
			count++
		}
	}
	// Zero would do as well, were it not that ρ has no gradient there if every
	// firm's values lie several dates apart.
	rho = 0.5
	if squares > 0 {
		rho = offBounds(products / squares)
	}
	s.values = append(s.values, stationary.Free(rho))
	s.units = append(s.units, 1/math.Sqrt(float64(count)))
	return rho
}

// offBounds keeps a start for ρ where the search can move it.
func offBounds(rho float64) float64 {
	const inside = 0.99
	return max(-inside, min(rho, inside))
}

func (p *panel) regionMeans(cells []cell) []cell {
	means := make([]cell, len(p.Regions))
	counts := make([]float64, len(p.Regions))
	for _, c := range cells {
		counts[c.region]++
		m := &means[c.region]
		m.logOdds += (c.logOdds - m.logOdds) / counts[c.region]
		m.rating += (c.rating - m.rating) / counts[c.region]
	}
	return means
}

func changes(c sample.Column) sample.Column {
	return sample.Column{Name: c.Name, Values: floats.SubTo(make([]float64, len(c.Values)), c.Values, c.Lag(1).Values)}
}

// macroStart regresses the regions' changes, pooled, on those of the macro
// factors. In levels the regression would be spurious.
func (p *panel) macroStart(factors []sample.Column) (kappa, units []float64, err error) {
	if len(p.regressors) == 0 {
		return nil, nil, nil
	}
	pooled := sample.Column{Name: "default probabilities"}
	columns := make([]sample.Column, len(p.regressors))
	for region := range p.Regions {
		pooled.Values = append(pooled.Values, changes(factors[region]).Values...)
		for j, r := range p.regressors {
			values := make([]float64, len(p.dates))
			if r.enters(region) {
				values = changes(r.Column).Values
			}
			columns[j] = sample.Column{Name: r.Name, Values: append(columns[j].Values, values...)}
		}
	}
	fit, err := autoreg.OLS(pooled, columns)
	if err != nil {
		return nil, nil, fmt.Errorf("the changes of the macro inputs: %w", err)
	}
	return fit.Coefficients[1:], fit.StdErrors[1:], nil
}

// setDynamics fits factor i of k to its own lag, without an intercept.
func (s *start) setDynamics(i, k int, factor sample.Column) error {
	rows := sample.CompleteRows(factor, factor.Lag(1))
	now := factor.Take(rows).Values
	before := factor.Lag(1).Take(rows).Values
	_, beta := stat.LinearRegression(before, now, nil, true)
	residuals := floats.AddScaledTo(slices.Clone(now), now, -beta, before)
	shock := floats.Norm(residuals, 2) / math.Sqrt(float64(len(rows)))
	// Less than this is rounding, in log-odds.
	const still = 1e-9
	if !(shock > still) {
		return fmt.Errorf("the default probabilities leave the factor %q no movement to estimate: check that they vary over time", factor.Name)
	}
	s.values[i] = beta
	s.units[i] = shock / floats.Norm(before, 2)
	s.values[k+i] = shock
	s.units[k+i] = shock / math.Sqrt(float64(len(rows)))
	return nil
}

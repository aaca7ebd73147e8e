package stresstest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/autoreg"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// system is the VAR of equation 6, with its Cholesky shocks.
type system struct {
	// members are the factors, then any variables that join them.
	members []sample.Column
	factors int
	radius  float64
	// shocks are by member and period, and paths by shock, horizon and member.
	shocks [][]float64
	paths  [][][]float64
}

func newSystem(members []sample.Column, factors int, spec Spec) (*system, error) {
	what := "the factors"
	if len(members) > factors {
		what = "the factors and variables"
		if err := checkRows(members[factors], slices.Concat(members[:factors], autoreg.Lagged(members, spec.Lags))); err != nil {
			return nil, fmt.Errorf("the VAR of %s: %w", what, err)
		}
	}
	v, err := autoreg.FitVAR(members, spec.Lags)
	if err != nil {
		return nil, fmt.Errorf("the VAR of %s: %w", what, err)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(mat.NewSymDense(len(members), slices.Concat(v.Covariance...))) {
		return nil, fmt.Errorf("the innovations of %s are collinear: use fewer of them, or fewer lags", what)
	}
	var impact mat.TriDense
	cholesky.LTo(&impact)
	sys := &system{members: members, factors: factors, radius: v.Radius(), shocks: orthogonal(v, &impact)}
	for j := range members {
		sys.paths = append(sys.paths, v.Responses(mat.Col(nil, j, &impact), spec.Horizons))
	}
	return sys, nil
}

// checkRows refuses an equation with few rows to spare, in which the factors would
// seem to explain everything.
func checkRows(y sample.Column, regressors []sample.Column) error {
	_, err := sample.Usable(2*(len(regressors)+1), append([]sample.Column{y}, regressors...)...)
	return err
}

// orthogonal solves impact × shocks = residuals.
func orthogonal(v *autoreg.VAR, impact *mat.TriDense) [][]float64 {
	shocks := make([][]float64, len(v.Equations))
	for j, e := range v.Equations {
		shocks[j] = slices.Clone(e.Residuals)
		for i := range j {
			floats.AddScaled(shocks[j], -impact.At(j, i), shocks[i])
		}
		floats.Scale(1/impact.At(j, j), shocks[j])
	}
	return shocks
}

// member returns the effects on a variable of the VAR.
func (s *system) member(i int) Effects {
	responses := make([][]float64, len(s.paths))
	for j, path := range s.paths {
		for _, values := range path {
			responses[j] = append(responses[j], values[i])
		}
	}
	return s.effects(s.members[i], responses, make([]float64, len(responses[0])))
}

// follow regresses a variable on the members, their lags and its own lags, and
// passes the members' path after each shock through that equation.
func (s *system) follow(y sample.Column, spec Spec) (Effects, error) {
	lags := spec.Lags
	if spec.Static {
		lags = 0
	}
	common := slices.Concat(s.members, autoreg.Lagged(s.members, lags))
	regressors := slices.Concat(common, autoreg.Lagged([]sample.Column{y}, spec.Lags))
	if err := checkRows(y, regressors); err != nil {
		return Effects{}, err
	}
	fit, err := autoreg.OLS(y, regressors)
	if _, collinear := errors.AsType[*sample.CollinearError](err); collinear && !sample.Constant(y.Observed()) {
		// The factors determine the variable, as they can a shortfall, so its lags add nothing.
		fit, err = autoreg.OLS(y, common)
	}
	if err != nil {
		return Effects{}, err
	}
	loadings := fit.Coefficients[1 : 1+len(common)]
	persistence := fit.Coefficients[1+len(common):]
	own := make([]float64, spec.Horizons+1)
	own[0] = math.Sqrt(fit.SumSquares / float64(fit.Rows-len(fit.Coefficients)))
	propagate(own, persistence)
	var responses [][]float64
	for _, path := range s.paths {
		response := make([]float64, len(path))
		for h := range response {
			for lag := range min(h, lags) + 1 {
				response[h] += floats.Dot(loadings[lag*len(s.members):][:len(s.members)], path[h-lag])
			}
		}
		propagate(response, persistence)
		responses = append(responses, response)
	}
	return s.effects(y, responses, own), nil
}

// effects keeps the responses to the factors' shocks, and counts the others as own.
func (s *system) effects(y sample.Column, responses [][]float64, own []float64) Effects {
	for _, response := range responses[s.factors:] {
		for h, value := range response {
			own[h] = math.Hypot(own[h], value)
		}
	}
	return Effects{Name: y.Name, Mean: stat.Mean(y.Observed(), nil), Responses: responses[:s.factors], Own: own}
}

// propagate applies 1/(1 - γ(L)L) in place.
func propagate(response, persistence []float64) {
	for h := range response {
		for lag, gamma := range persistence[:min(h, len(persistence))] {
			response[h] += gamma * response[h-1-lag]
		}
	}
}

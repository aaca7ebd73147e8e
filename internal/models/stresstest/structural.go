package stresstest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Spec declares a structural test.
type Spec struct {
	Lags int // of the factors' VAR, and of each variable's equation
	// Horizons is the last horizon of the responses. Horizon 0 is the impact.
	Horizons     int
	Restrictions []Restriction
	// SignHorizon is the last horizon at which the signs must hold.
	SignHorizon int
	// Rotations is the number of random rotations to search. With none, the shocks
	// are those of the Cholesky factor.
	Rotations int
	Seed      uint64
	// InVAR is the number of leading variables that join the factors in their VAR,
	// and so feed back, as in footnote 15. Each other one has an equation of its own.
	InVAR int
	// Static leaves the factors' lags out of those equations, as equation 3 of the
	// paper's later version does.
	Static bool
}

// Structure is the result of a structural test.
type Structure struct {
	// Labels has that of each shock, or Unidentified. A labelled shock has the
	// sign of its restriction, and any other raises the first variable in sum.
	Labels    []string
	Variables []Effects
	// Shocks has the history of each shock, in standard deviations.
	Shocks [][]float64
	// Accepted is the number of rotations that gave these labels.
	Accepted int
	Radius   float64 // of the factors' VAR
}

// Effects are those of shocks of one standard deviation on one variable.
type Effects struct {
	Name string
	Mean float64 // over the sample
	// Responses are by shock, then horizon.
	Responses [][]float64
	// Lower and Upper hold the middle 90% of the accepted rotations' responses.
	// They show what the signs leave open, not sampling error. Nil without a search.
	Lower, Upper [][]float64
	// Own is the response to the error of the variable's own equation. With variables
	// in the VAR, it is the root of the sum of squared responses to their errors too.
	Own []float64
}

// Shares returns each shock's share of the variance of the forecast error up to
// a horizon, and last the share of the variable's own error.
func (e *Effects) Shares(horizon int) []float64 {
	var shares []float64
	for _, response := range append(slices.Clone(e.Responses), e.Own) {
		shares = append(shares, floats.Dot(response[:horizon+1], response[:horizon+1]))
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// Identify finds orthogonal shocks to the factors and their effects on variables,
// which are ordered after the factors.
func Identify(ctx context.Context, factors, variables []sample.Column, spec Spec) (*Structure, error) {
	if spec.SignHorizon > spec.Horizons || len(variables) == 0 || spec.InVAR > len(variables) {
		return nil, errors.New("a structural test needs a variable, and responses for as long as their signs must hold")
	}
	sys, err := newSystem(slices.Concat(factors, variables[:spec.InVAR]), len(factors), spec)
	if err != nil {
		return nil, err
	}
	s := &Structure{Radius: sys.radius, Shocks: sys.shocks[:len(factors)]}
	for i, variable := range variables {
		if i < spec.InVAR {
			s.Variables = append(s.Variables, sys.member(len(factors)+i))
			continue
		}
		effects, err := sys.follow(variable, spec)
		if err != nil {
			return nil, fmt.Errorf("the equation of %q: %w", variable.Name, err)
		}
		s.Variables = append(s.Variables, effects)
	}
	return s, s.label(ctx, spec)
}

// Adverse returns a variable's response to each shock, summed over the horizons,
// with the shock given the sign that lowers the first variable in sum.
func (s *Structure) Adverse(variable int) []float64 {
	sums := make([]float64, len(s.Labels))
	for j, response := range s.Variables[variable].Responses {
		sums[j] = -math.Copysign(1, floats.Sum(s.Variables[0].Responses[j])) * floats.Sum(response)
	}
	return sums
}

// Worst returns the size of the largest summed response of a variable to any mix
// of shocks of one standard deviation. No rotation or relabelling changes it, so
// it compares samples whose shocks are not the same.
func (s *Structure) Worst(variable int) float64 { return floats.Norm(s.Adverse(variable), 2) }

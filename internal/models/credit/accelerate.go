package credit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// accelerationRounds is fixed, so that the density moves smoothly with the
	// parameters. Any number gives a valid density, and more add little.
	accelerationRounds = 2
	quadratureNodes    = 7
	// leastSpread is the variance of a cell's log-odds below which its quadratic
	// is as good as exact, and a regression would fit rounding errors.
	leastSpread = 1e-8
)

// normalNodes and normalWeights are the Gauss-Hermite rule for a standard normal.
var normalNodes, normalWeights = normalRule()

func normalRule() (nodes, weights [quadratureNodes]float64) {
	quad.Hermite{}.FixedLocations(nodes[:], weights[:], math.Inf(-1), math.Inf(1))
	for j := range nodes {
		nodes[j] *= math.Sqrt2
		weights[j] /= math.SqrtPi
	}
	return nodes, weights
}

// accelerate turns the approximation at the mode into the numerically accelerated
// importance density of Koopman, Lucas and Scharth (2015). Each count's quadratic
// is fitted over the range in which its log-odds are drawn, and not at one point.
// That takes the skewness of thousands of small counts out of the weights.
func (a *approximation) accelerate(ctx context.Context) error {
	Vz := make([]float64, a.factors)
	for range accelerationRounds {
		smoothed, err := a.filter.Smooth(ctx)
		if err != nil {
			return err
		}
		for i := range a.cells {
			c := &a.cells[i]
			c.refit(c.symmetricProduct(Vz, smoothed[c.t].Cov))
			a.observe(c)
		}
		if err := a.smoothMeans(ctx); err != nil {
			return err
		}
		for i := range a.cells {
			c := &a.cells[i]
			c.recentre(a.Params[c.at+interceptAt] + c.dot(a.centre[c.t]))
		}
	}
	return nil
}

// refit moves the quadratic to minimise the variance of the cell's log weight, for
// log-odds that are normal around theta. It regresses the log weight on 1, x and x²
// at the nodes x, each weighted by its probability times its importance weight.
func (c *cell) refit(variance float64) {
	c.curvatureDerivative = 0
	if !(variance > leastSpread) {
		return
	}
	deviation := math.Sqrt(variance)
	// moments are the weighted sums of powers of x, and products those times the log weight.
	var moments [5]float64
	var products [3]float64
	for j, x := range normalNodes {
		logWeight := c.logWeight(deviation * x)
		term := normalWeights[j] * math.Exp(logWeight)
		for power := range moments {
			moments[power] += term
			if power < len(products) {
				products[power] += term * logWeight
			}
			term *= x
		}
	}
	linear, quadratic, ok := regressOnSquare(moments, products)
	if !ok {
		return
	}
	c.gap -= linear / deviation
	c.w = max(c.w-2*quadratic/variance, leastCurvature)
}

// regressOnSquare solves the normal equations for the coefficients of x and x². It
// fails if nearly all the weight lies on fewer than three nodes.
func regressOnSquare(moments [5]float64, products [3]float64) (linear, quadratic float64, ok bool) {
	const collinear = 1e-8
	mean := moments[1] / moments[0]
	meanSquare := moments[2] / moments[0]
	xx := moments[2] - mean*moments[1]
	xs := moments[3] - mean*moments[2]
	ss := moments[4] - meanSquare*moments[2]
	xy := products[1] - mean*products[0]
	sy := products[2] - meanSquare*products[0]
	determinant := xx*ss - xs*xs
	ok = determinant > collinear*moments[2]*moments[4]
	return (ss*xy - xs*sy) / determinant, (xx*sy - xs*xy) / determinant, ok
}

// logWeight is what the quadratic leaves out of the cell's log-density, at a
// distance from theta.
func (c *cell) logWeight(delta float64) float64 {
	return c.w*delta*delta/2 + (c.exposures*c.p+c.gap)*delta - c.exposures*math.Log1p(c.p*math.Expm1(delta))
}

// recentre writes the same quadratic around other log-odds.
func (c *cell) recentre(theta float64) {
	slope := c.slope() - c.w*(theta-c.theta)
	c.theta = theta
	c.p = logistic(theta)
	c.gap = c.defaults - c.exposures*c.p - slope
}

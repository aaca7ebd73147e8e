package attribution

import (
	"math"
	"testing"
)

func TestAFunctionOfASumSplitsInProportion(t *testing.T) {
	changes := []float64{1.5, 0, -0.5}
	shares := Split(3, 64, func(w []float64) float64 { return math.Exp(w[0]*changes[0] + w[1]*changes[1] + w[2]*changes[2]) })
	for j, change := range changes {
		if want := change * (math.E - 1); math.Abs(shares[j]-want) > 1e-3*math.Abs(want) {
			t.Errorf("part %d has %v, want %v", j, shares[j], want)
		}
	}
	if sum := shares[0] + shares[2]; math.Abs(sum-(math.E-1)) > 1e-14 {
		t.Errorf("the shares add up to %v", sum)
	}
}

func TestAProductIsSharedEvenlyInTwoSteps(t *testing.T) {
	if shares := Split(2, 2, func(w []float64) float64 { return w[0] * w[1] }); shares[0] != 0.5 || shares[1] != 0.5 {
		t.Errorf("got %v", shares)
	}
}

package stress_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

// twoPairs is a file in which a and b follow one factor, and c and d another with the given noise.
func twoPairs(noise float64) string {
	random := rand.New(rand.NewPCG(1, 2))
	file := "date,zero,a,b,c,d\n"
	var first, second float64
	for day := range series.Date(700) {
		first = 0.9*first + random.NormFloat64()
		second = 0.9*second + random.NormFloat64()
		around := func(x, spread float64) float64 { return 50 + x + spread*random.NormFloat64() }
		file += fmt.Sprintf("%s,0,%f,%f,%f,%f\n", series.NewDate(2020, 1, 1)+day, around(first, 1), around(first, 1), around(second, noise), around(second, noise))
	}
	return file
}

func TestARefitLeavesAMaximumThatIsOvertaken(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	const definition = `{"kind": "stress_indices", "form": "whole_sample", "refit": "always", "recursion_start": "2021-10-01", "components": [
		{"measure": "spread", "series": "a", "minus": "zero"}, {"measure": "spread", "series": "b", "minus": "zero"},
		{"measure": "spread", "series": "c", "minus": "zero"}, {"measure": "spread", "series": "d", "minus": "zero"}]}`
	// In small steps, as a much changed history is estimated from scratch anyway.
	s.Upload(twoPairs(1.3))
	s.Put("running", definition, "ready")
	for _, noise := range []float64{1.1, 0.9, 0.7, 0.5} {
		s.Upload(twoPairs(noise))
	}
	s.Put("fresh", definition, "ready")
	factor := func(id string) []float64 {
		return apitest.Column(s.Rows("/v1/monitors/"+id+"/indicators"), "dynamic_factor")
	}
	sampletest.Near(t, "the dynamic factor", factor("running"), factor("fresh"), 1e-9)
}

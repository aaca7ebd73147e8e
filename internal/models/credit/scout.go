package credit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
)

const (
	// scatter is the standard deviation of the further starts around the first.
	scatter = 0.25
	// scoutTolerance is enough to tell maxima apart, and sameHeight how close
	// two searches end on the same one.
	scoutTolerance, sameHeight = 1e-3, 0.2
)

// scout climbs Laplace's approximation from x and from seeded points around it,
// as the likelihood can have several maxima. It returns the highest point, and
// how many of the searches reached it.
func (f *fitter) scout(ctx context.Context, x []float64, starts int) (best []float64, agreeing int, err error) {
	ends, heights, failures := make([][]float64, starts), slices.Repeat([]float64{math.Inf(-1)}, starts), make([]error, starts)
	err = parallel.Each(ctx, starts, f.progress.Part(scouting, stages), func(k int) error {
		start, random := slices.Clone(x), rand.New(rand.NewPCG(f.sim.Seed, uint64(k)))
		for i := 0; k > 0 && i < len(start); i++ {
			start[i] += scatter * random.NormFloat64()
		}
		s, err := f.newSearch(scoutTolerance)
		if err != nil {
			return err
		}
		if _, failures[k] = s.climb(ctx, start, laplaceLimit, func(float64) {}); failures[k] == nil {
			ends[k], heights[k] = s.here.x, s.here.value
		}
		return nil
	})
	top := floats.MaxIdx(heights)
	agreeing = floats.Count(func(height float64) bool { return height > heights[top]-sameHeight }, heights)
	return ends[top], agreeing, cmp.Or(err, failures[top])
}

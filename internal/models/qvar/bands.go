package qvar

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Subsampling sets up the bands of responses.
type Subsampling struct {
	Simulation // of each subsample, which needs few paths
	Subsamples int
	Level      float64
	// Block, unless it is zero, makes each subsample one run of so many periods.
	Block int
}

// Bands returns a percentile band for each response of [Model.Respond], from the
// variables that the model was fitted to. It is NaN where a subsample overflows.
//
// Each subsample is half of the periods, drawn without replacement in short runs
// that keep their serial dependence. An estimate from b of n periods strays from
// that of all n by sqrt((n-b)/b) times as much as the latter does from the truth.
// With a Block the band is that of textbook subsampling, which takes the subsamples'
// errors for the estimate's own, and so puts the long side of a skew opposite theirs.
// A sample too short to halve gives a [*sample.TooFewRowsError].
func (m *Model) Bands(ctx context.Context, variables []sample.Column, start State, impulses []Impulse, s Subsampling, progress parallel.Progress) ([]Band, error) {
	if err := m.checkSubsampling(variables, s); err != nil {
		return nil, err
	}
	if s.Block > 0 {
		s.Subsamples = min(s.Subsamples, len(m.Rows)-s.Block+1)
	}
	// The centre has the subsamples' own random numbers, so that most of their noise cancels.
	centre, err := m.Respond(ctx, start, impulses, s.Simulation)
	if err != nil {
		return nil, err
	}
	distances := make([]float64, len(centre)*s.Subsamples)
	err = parallel.Each(ctx, s.Subsamples, progress, func(d int) error {
		part, err := m.subsample(variables, d, s)
		if err != nil {
			return err
		}
		responses, err := part.Respond(ctx, start, impulses, s.Simulation)
		scale := math.Sqrt(float64(len(part.Rows)) / float64(len(m.Rows)-len(part.Rows)))
		for r, response := range responses {
			distances[r*s.Subsamples+d] = scale * (response.Value - centre[r].Value)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	bands := make([]Band, 0, len(centre))
	for own := range slices.Chunk(distances, s.Subsamples) {
		slices.Sort(own)
		var band Band
		band.Lower, band.Upper = sample.Band(own, s.Level)
		if s.Block > 0 {
			band = Band{-band.Upper, -band.Lower}
		}
		if math.IsNaN(own[0]) {
			band = Band{math.NaN(), math.NaN()}
		}
		bands = append(bands, band)
	}
	return bands, nil
}

// subsample fits the d-th subsample.
func (m *Model) subsample(variables []sample.Column, d int, s Subsampling) (*Model, error) {
	if s.Block > 0 {
		return m.block(variables, d, s)
	}
	return m.half(variables, generator(^s.Seed, d, 0, 0))
}

// redraws is how often a subsample is drawn again while its regressors are
// collinear, as when it misses the few periods in which a variable moved.
const redraws = 50

func (m *Model) half(variables []sample.Column, g rand.PCG) (half *Model, err error) {
	random := rand.New(&g)
	n := len(m.Rows)
	for range redraws {
		first := random.IntN(n)
		runs := slices.Collect(slices.Chunk(slices.Concat(m.Rows[first:], m.Rows[:first]), int(math.Ceil(math.Cbrt(float64(n))))))
		random.Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
		half, err = fitRows(variables, m.Lags, m.Grid(), slices.Concat(runs...)[:n/2])
		if _, collinear := errors.AsType[*sample.CollinearError](err); !collinear {
			break
		}
	}
	return half, err
}

// block fits the d-th of the runs of consecutive rows, which are evenly spread.
func (m *Model) block(variables []sample.Column, d int, s Subsampling) (*Model, error) {
	first := d * (len(m.Rows) - s.Block) / max(1, s.Subsamples-1)
	part, err := fitRows(variables, m.Lags, m.Grid(), m.Rows[first:first+s.Block])
	if err != nil {
		return nil, fmt.Errorf("a block of %d periods is too short here, so lengthen it: %w", s.Block, err)
	}
	return part, nil
}

func (m *Model) checkSubsampling(variables []sample.Column, s Subsampling) error {
	least := MinRows(len(variables), m.Lags)
	if len(m.Rows) < 2*least {
		return &sample.TooFewRowsError{Have: len(m.Rows), Need: 2 * least, Column: sample.Shortest(variables)}
	}
	if s.Block != 0 && (s.Block < least || 2*s.Block > len(m.Rows)) {
		return fmt.Errorf("a block must have %d to %d periods, which is half of the sample, and not %d", least, len(m.Rows)/2, s.Block)
	}
	return nil
}

package qvar

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Impulse is added to a variable at horizon 1.
type Impulse struct {
	Variable int
	Size     float64 // in the variable's units
}

// Response is how far an impulse moves one percentile of one variable.
type Response struct {
	Impulse, Variable, Horizon, Percent int
	// Baseline is the percentile without the impulse, and Value is its change.
	Baseline, Value float64
	Band            Band // NaN until it is set from [Model.Bands]
}

// Band holds the distances from a response to the ends of its band.
type Band struct{ Lower, Upper float64 }

// ResponsePercents returns the percentiles that have responses.
func ResponsePercents() []int { return []int{5, 10, 25, 50, 75, 90, 95} }

// Typical returns the state with every variable at its sample median.
func (m *Model) Typical() State {
	state := make(State, len(m.Equations))
	for i, e := range m.Equations {
		state[i] = e.Median
	}
	return slices.Repeat(state, m.Lags)
}

// Respond returns the quantile impulse responses of equation 17: the percentiles
// with each impulse less those without, on common random numbers.
func (m *Model) Respond(ctx context.Context, start State, impulses []Impulse, s Simulation) ([]Response, error) {
	baseline, err := m.Simulate(ctx, start, nil, s)
	if err != nil {
		return nil, err
	}
	var responses []Response
	for n, impulse := range impulses {
		scenario := make(Scenario, len(m.Equations))
		scenario[impulse.Variable].Shocks = []float64{impulse.Size}
		shocked, err := m.Simulate(ctx, start, scenario, s)
		if err != nil {
			return nil, err
		}
		for i, fan := range shocked.Percentiles {
			for _, percent := range ResponsePercents() {
				for h := range fan {
					without := baseline.Percentiles[i][h].At(percent)
					responses = append(responses, Response{n, i, h + 1, percent, without, fan[h].At(percent) - without, Band{math.NaN(), math.NaN()}})
				}
			}
		}
	}
	return responses, nil
}

// Subsampling sets up the bands of responses.
type Subsampling struct {
	Simulation // of each subsample, which needs few paths
	Subsamples int
	Level      float64
}

// Bands returns a percentile band for each response of [Model.Respond], from the
// variables that the model was fitted to. It is NaN where a subsample overflows.
//
// Each subsample is half of the periods, drawn without replacement in short runs
// that keep their serial dependence. An estimate from b of n periods strays from
// that of all n by sqrt((n-b)/b) times as much as the latter does from the truth.
// A sample too short to halve gives a [*sample.TooFewRowsError].
func (m *Model) Bands(ctx context.Context, variables []sample.Column, start State, impulses []Impulse, s Subsampling, progress parallel.Progress) ([]Band, error) {
	if need := 2 * MinRows(len(variables), m.Lags); len(m.Rows) < need {
		return nil, &sample.TooFewRowsError{Have: len(m.Rows), Need: need, Column: sample.Shortest(variables)}
	}
	// The centre has the subsamples' own random numbers, so that most of their noise cancels.
	centre, err := m.Respond(ctx, start, impulses, s.Simulation)
	if err != nil {
		return nil, err
	}
	distances := make([]float64, len(centre)*s.Subsamples)
	err = parallel.Each(ctx, s.Subsamples, progress, func(d int) error {
		half, err := m.subsample(variables, generator(^s.Seed, d, 0, 0))
		if err != nil {
			return err
		}
		responses, err := half.Respond(ctx, start, impulses, s.Simulation)
		scale := math.Sqrt(float64(len(half.Rows)) / float64(len(m.Rows)-len(half.Rows)))
		for r, response := range responses {
			distances[r*s.Subsamples+d] = scale * (response.Value - centre[r].Value)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	bands := make([]Band, 0, len(centre))
	outside := max(0, int((1-s.Level)/2*float64(s.Subsamples+1)+1e-9)-1)
	for own := range slices.Chunk(distances, s.Subsamples) {
		slices.Sort(own)
		band := Band{own[outside], own[len(own)-1-outside]}
		if math.IsNaN(own[0]) {
			band = Band{math.NaN(), math.NaN()}
		}
		bands = append(bands, band)
	}
	return bands, nil
}

// redraws is how often a subsample is drawn again while its regressors are
// collinear, as when it misses the few periods in which a variable moved.
const redraws = 50

func (m *Model) subsample(variables []sample.Column, g rand.PCG) (half *Model, err error) {
	random, n := rand.New(&g), len(m.Rows)
	for range redraws {
		first := random.IntN(n)
		runs := slices.Collect(slices.Chunk(slices.Concat(m.Rows[first:], m.Rows[:first]), int(math.Ceil(math.Cbrt(float64(n))))))
		random.Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
		half, err = fitRows(variables, m.Lags, slices.Concat(runs...)[:n/2])
		if _, collinear := errors.AsType[*sample.CollinearError](err); !collinear {
			break
		}
	}
	return half, err
}

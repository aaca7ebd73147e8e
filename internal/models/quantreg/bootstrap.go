package quantreg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/models/parallel"
	"github.com/sysrisk/sysrisk/internal/models/sample"
)

// Limits and defaults of [Resampling].
const (
	DefaultDraws = 500
	MinDraws     = 20
	MaxDraws     = 20000
	DefaultLevel = 0.95
)

// redraws is how often a draw is repeated while its regressors are collinear,
// as when it misses the few periods in which a dummy is 1.
const redraws = 50

// Resampling sets up a bootstrap. Zero values take the defaults.
type Resampling struct {
	Draws int
	// Block is the number of consecutive rows drawn together. The default is the
	// cube root of the rows, rounded up, plus Overlap.
	Block int
	// Overlap is the number of later rows that share a row's error by
	// construction: h-1 in a forecast h periods ahead.
	Overlap int
	Level   float64 // of the bands
	Seed    uint64
}

// Band is the uncertainty of one coefficient.
type Band struct {
	StdError     float64
	Lower, Upper float64 // percentiles of the draws
}

// Uncertainty holds a band for each coefficient, the intercept first.
type Uncertainty struct {
	Resampling Resampling // as used
	Quantiles  [][]Band   // in the order of the quantiles
	Mean       []Band     // of the least squares line, from the same draws
}

// Bootstrap repeats [Solve] on circular blocks of complete rows (Politis and
// Romano 1992; Fitzenberger 1998), which keep the errors' serial dependence and
// their dependence on the regressors. It uses every core.
func Bootstrap(ctx context.Context, y sample.Column, regressors []sample.Column, quantiles []float64, r Resampling, progress parallel.Progress) (Uncertainty, error) {
	rows, err := usableRows(y, regressors, quantiles)
	if err != nil {
		return Uncertainty{}, err
	}
	if r, err = r.resolve(len(rows), y.Name); err != nil {
		return Uncertainty{}, err
	}
	draws := make([][][]float64, r.Draws)
	err = parallel.Each(ctx, r.Draws, progress, func(d int) error {
		p, err := r.draw(d, y, regressors, rows)
		if err == nil {
			draws[d], err = p.lines(quantiles)
		}
		return err
	})
	if err != nil {
		return Uncertainty{}, err
	}
	u := Uncertainty{Resampling: r, Mean: bands(draws, len(quantiles), r.Level)}
	for k := range quantiles {
		u.Quantiles = append(u.Quantiles, bands(draws, k, r.Level))
	}
	return u, nil
}

func (r Resampling) resolve(rows int, name string) (Resampling, error) {
	r.Draws = cmp.Or(r.Draws, DefaultDraws)
	r.Level = cmp.Or(r.Level, DefaultLevel)
	r.Block = cmp.Or(r.Block, int(math.Ceil(math.Cbrt(float64(rows))))+r.Overlap)
	// A long block makes every draw much like the sample, and the bands too narrow.
	const leastBlocks = 3
	switch {
	case r.Draws < MinDraws || r.Draws > MaxDraws:
		return r, fmt.Errorf("a bootstrap takes %d to %d draws, not %d", MinDraws, MaxDraws, r.Draws)
	case !(r.Level > 0 && r.Level < 1):
		return r, fmt.Errorf("the level of a band must be above 0 and below 1, not %g", r.Level)
	case r.Block < 1:
		return r, fmt.Errorf("a block must have at least one row, not %d", r.Block)
	case r.Block > rows/leastBlocks:
		return r, fmt.Errorf("blocks of %d rows: %w", r.Block, &sample.TooFewRowsError{Have: rows, Need: leastBlocks * r.Block, Column: name})
	}
	return r, nil
}

// draw has its own generator, so that it is the same on whichever core it runs.
func (r Resampling) draw(number int, y sample.Column, regressors []sample.Column, rows []int) (p *problem, err error) {
	random := rand.New(rand.NewPCG(r.Seed, math.Float64bits(nudge(number))))
	drawn := make([]int, len(rows))
	for range redraws {
		start := 0
		for i := range drawn {
			if i%r.Block == 0 {
				start = random.IntN(len(rows))
			}
			drawn[i] = rows[(start+i%r.Block)%len(rows)]
		}
		var collinear *sample.CollinearError
		if p, err = newProblem(y, regressors, drawn); !errors.As(err, &collinear) {
			break
		}
	}
	return p, err
}

// lines returns the coefficients of each quantile, then those of the mean.
func (p *problem) lines(quantiles []float64) ([][]float64, error) {
	fits, err := p.solve(quantiles, nil)
	if err != nil {
		return nil, err
	}
	lines := make([][]float64, 0, len(fits)+1)
	for _, fit := range fits {
		lines = append(lines, fit.Coefficients)
	}
	mean := p.basis.Coefficients(p.basis.Project(slices.Clone(p.y)))
	mean[0] += p.centre
	return append(lines, mean), nil
}

func bands(draws [][][]float64, line int, level float64) []Band {
	result := make([]Band, len(draws[0][line]))
	values := make([]float64, len(draws))
	for j := range result {
		for d := range draws {
			values[d] = draws[d][line][j]
		}
		slices.Sort(values)
		lower, upper := sample.Band(values, level)
		result[j] = Band{StdError: stat.StdDev(values, nil), Lower: lower, Upper: upper}
	}
	return result
}

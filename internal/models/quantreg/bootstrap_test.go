package quantreg

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

func bootstrapMedian(ctx context.Context, columns []sample.Column, r Resampling) (Uncertainty, error) {
	return Bootstrap(ctx, columns[0], columns[1:], []float64{0.5}, r, nil)
}

func TestBootstrapFindsTheAsymptoticErrors(t *testing.T) {
	const rows, samples = 400, 12
	ratios := make([]float64, 3)
	for seed := range uint64(samples) {
		u := st.Must(bootstrapMedian(t.Context(), st.Normal(seed, rows, 2), Resampling{Draws: 200}))
		ratios[0] += u.Quantiles[0][1].StdError / math.Sqrt(math.Pi/2/rows) / samples
		ratios[1] += u.Mean[1].StdError * math.Sqrt(rows) / samples
		ratios[2] += (u.Mean[1].Upper - u.Mean[1].Lower) / (2 * 1.96) * math.Sqrt(rows) / samples
	}
	st.Near(t, "ratios to theory", ratios, []float64{1, 1, 1}, 0.15)
}

func TestBlocksKeepSerialDependence(t *testing.T) {
	columns := st.Normal(1, 1000, 1)
	for i, y := 1, columns[0].Values; i < len(y); i++ {
		y[i] += 0.8 * y[i-1]
	}
	single := st.Must(bootstrapMedian(t.Context(), columns, Resampling{Draws: 200, Block: 1}))
	blocks := st.Must(bootstrapMedian(t.Context(), columns, Resampling{Draws: 200, Overlap: 20}))
	// The long-run standard deviation is sqrt((1+0.8)/(1-0.8)) = 3 times the plain one.
	st.Near(t, "ratio", []float64{blocks.Mean[0].StdError / single.Mean[0].StdError}, []float64{3}, 0.6)
}

func TestBootstrapIsTheSameOnAnyCores(t *testing.T) {
	columns := simulate(1, 80, 3, 0.1)
	clear(columns[3].Values[1:]) // a dummy that many draws miss
	columns[3].Values[0] = 1
	run := func(cores int, seed uint64) Uncertainty {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return st.Must(Bootstrap(t.Context(), columns[0], columns[1:], percentiles, Resampling{Draws: 100, Seed: seed}, nil))
	}
	if one := run(1, 7); !reflect.DeepEqual(one, run(5, 7)) || reflect.DeepEqual(one.Mean, run(1, 8).Mean) {
		t.Error("the bands must depend on the seed alone")
	}
}

func TestBootstrapRefusals(t *testing.T) {
	columns := simulate(1, 40, 1, 0)
	for _, r := range []Resampling{{Draws: 1}, {Draws: 1e9}, {Level: 95}, {Block: -1}, {Block: 40}} {
		if _, err := bootstrapMedian(t.Context(), columns, r); err == nil {
			t.Errorf("%+v was accepted", r)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := bootstrapMedian(ctx, columns, Resampling{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled bootstrap gave %v", err)
	}
}

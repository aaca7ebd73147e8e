package stress

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sysrisk/sysrisk/internal/models/sample"
	"github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
)

// Where one column starts late, the maximum is in closed form (Anderson 1957).
func TestCorrelationOfALateColumn(t *testing.T) {
	const n, late = 1000, 700
	columns := sampletest.Normal(3, n, 2)
	x, y := columns[0].Values, columns[1].Values
	floats.Add(y, x)
	copy(y, sample.Missing(late))
	xx, xy, yy := floats.Dot(x[late:], x[late:]), floats.Dot(x[late:], y[late:]), floats.Dot(y[late:], y[late:])
	slope := xy / xx
	explained, left := slope*slope*floats.Dot(x, x)/n, (yy-slope*xy)/(n-late)
	R := sampletest.Must(correlations(t.Context(), [][]float64{x, y}))
	sampletest.Near(t, "correlation", []float64{R.At(0, 1)}, []float64{math.Sqrt(explained / (explained + left))}, 1e-8)
}

func TestARedundantColumnAddsNoDistance(t *testing.T) {
	columns := sampletest.Normal(5, 300, 2)
	x, y := columns[0].Values, columns[1].Values
	scores := [][]float64{standardised(x), standardised(y), standardised(floats.AddTo(make([]float64, len(x)), x, y))}
	R := sampletest.Must(correlations(t.Context(), scores))
	distance := func(present ...int) []float64 {
		day := mat.NewVecDense(len(present), []float64{scores[0][0], scores[1][0], scores[2][0]}[:len(present)])
		return []float64{mat.Inner(day, inverse(R, present), day)}
	}
	sampletest.Near(t, "distance", distance(0, 1, 2), distance(0, 1), 1e-8)
}

package quantreg

const (
	lanes   = 8 // the values that the vector kernels take at a time
	overrun = 3 // the values that they may examine beyond the last row
)

// grid is a matrix in row order, with each row padded by zeros to whole lanes.
type grid struct {
	cells []float64
	width int
}

func newGrid(rows, columns int) grid {
	width := (columns + lanes - 1) / lanes * lanes
	return grid{cells: make([]float64, rows*width), width: width}
}

func (g grid) row(i int) []float64 { return g.cells[i*g.width:][:g.width] }

// column copies the start of column j, times a factor, to dst.
func (g grid) column(dst []float64, j int, factor float64) {
	for i := range dst {
		dst[i] = factor * g.cells[i*g.width+j]
	}
}

// The four loops below are nearly all of the solver's time. Each has a twin in
// assembly that does the same operations in the same order, four at once.

// combine sets dst, which is as wide as g, to the weighted sum of g's first rows.
func combine(dst []float64, g grid, weights []float64) {
	if vectorised {
		combineVector(dst[:g.width], g.cells[:g.width*len(weights)], weights)
		return
	}
	clear(dst)
	for i, weight := range weights {
		addScaled(dst, weight, g.row(i))
	}
}

// subtractOuter takes u[i] times v, which is as wide as g, off each row i of g.
func subtractOuter(g grid, u, v []float64) {
	if vectorised {
		subtractOuterVector(g.cells[:g.width*len(u)], u, v[:g.width])
		return
	}
	for i, factor := range u {
		addScaled(g.row(i), -factor, v)
	}
}

// track is how a moving fit approaches each row: after a step, the distance is
// gap - step × rate × side. The three have one length, in whole lanes, and end
// in at least overrun values of padding.
type track struct {
	gap  []float64 // the distance to the fit; infinite in the vertex and the padding
	rate []float64 // how fast the fit rises
	side []float64 // 1 above the fit, -1 below it; 0 in the vertex and the padding
}

// advance takes the step, and reports whether a row is then within the limit.
func (t *track) advance(step, limit float64) (reached bool) {
	if vectorised {
		return advanceVector(t, step, limit)
	}
	for i := range t.gap {
		t.gap[i] -= step * (t.rate[i] * t.side[i])
		reached = reached || t.gap[i] <= limit
	}
	return reached
}

// next returns the first row from i on that the step would bring within the
// limit, or one beyond the rows.
func (t *track) next(i int, step, limit float64) int {
	if vectorised {
		return nextVector(t, i, step, limit)
	}
	for i < len(t.gap) && !(t.gap[i]-step*(t.rate[i]*t.side[i]) <= limit) {
		i++
	}
	return i
}

// The vectors of these two have one element a coefficient. At that length a call
// into gonum costs more than the arithmetic, and these are inlined.

func dot(a, b []float64) float64 {
	sum := 0.0
	for i, v := range b[:len(a)] {
		sum += a[i] * v
	}
	return sum
}

func addScaled(dst []float64, factor float64, v []float64) {
	for i, x := range v[:len(dst)] {
		dst[i] += factor * x
	}
}

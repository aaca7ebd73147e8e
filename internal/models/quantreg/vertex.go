package quantreg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// onFit is the residual, relative to the size of the fitted values, up to
	// which a row lies on the fit. It is some thousands of rounding errors.
	onFit = 1e-12
	// firmPivot is the least pivot that a starting vertex may have, beside rows
	// of length at most 1. A weaker start is passed over for a safer one.
	firmPivot = 1e-7
)

// simplex is a fit through p of the n rows, and where the other rows lie.
//
// Other rows may lie on the fit too. To keep the method from cycling among
// them, y is taken to be y + ε·nudge for an infinitesimal ε (Charnes 1952),
// which puts each of them on a definite side.
type simplex struct {
	q      [][]float64 // orthonormal regressors, by column
	y      []float64
	total  []float64 // the sum of the rows of q
	prefer []float64 // among equal losses, the least prefer·weights wins

	vertex []int       // the rows that the fit passes through
	edges  [][]float64 // edges[j] raises the fit by 1 at vertex[j] and by 0 at the others
	side   []float64   // 1 above the fit, -1 below it, 0 in the vertex
	gap    []float64   // distance to the fit; infinite in the vertex
	pull   []float64   // the sum of the rows of q, each times its side
	nudged []float64   // the weights that fit the nudges of the vertex

	// These hold as of the last rebuild.
	weights      []float64
	above, below float64 // sums of the gaps
	near         float64 // the gap that counts as none
	placed       bool

	tied      bool
	rate      []float64 // how fast the fit rises at each row along an edge
	row       []float64
	square    [][]float64
	crossings crossings
}

func newSimplex(q [][]float64, y []float64) *simplex {
	n, p := len(y), len(q)
	short, long := matrix(6, p), matrix(3, n)
	s := &simplex{
		q: q, y: y, vertex: make([]int, p), edges: matrix(p, p), square: matrix(p, p),
		total: short[0], prefer: short[1], pull: short[2], nudged: short[3], weights: short[4], row: short[5],
		side: long[0], gap: long[1], rate: long[2],
	}
	for j := range q {
		s.total[j] = floats.Sum(q[j])
		// The first weight is the mean fit. A little of the others, in no simple
		// ratio, decides between fits with the same mean.
		s.prefer[j] = 1e-3 * nudge(j)
	}
	s.prefer[0] = 1
	return s
}

func matrix(rows, columns int) [][]float64 {
	cells, m := make([]float64, rows*columns), make([][]float64, rows)
	for i := range m {
		m[i] = cells[i*columns:][:columns:columns]
	}
	return m
}

// nudge returns a fixed number in [0, 1) that has no linear relation to those
// of other rows. It is the output function of SplitMix64.
func nudge(i int) float64 {
	z := uint64(i+1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return float64((z^z>>31)>>11) / (1 << 53)
}

// jump moves to the given vertex, and reports whether that was possible.
func (s *simplex) jump(vertex []int) bool {
	if len(vertex) != len(s.vertex) {
		return false
	}
	copy(s.vertex, vertex)
	return s.rebuild(firmPivot)
}

// ensureStart finds a vertex if there is none, by elimination with pivoting,
// which cannot fail on orthonormal columns.
func (s *simplex) ensureStart() {
	if s.placed {
		return
	}
	columns := matrix(len(s.q), len(s.y))
	for j, column := range columns {
		copy(column, s.q[j])
		for k, i := range s.vertex[:j] {
			floats.AddScaled(column, -column[i]/columns[k][i], columns[k])
		}
		best := 0
		for i, v := range column {
			if math.Abs(v) > math.Abs(column[best]) {
				best = i
			}
		}
		s.vertex[j] = best
	}
	s.rebuild(0)
}

// rebuild computes everything from the set of rows in the vertex, so that no
// rounding from the way there remains.
func (s *simplex) rebuild(leastPivot float64) bool {
	slices.Sort(s.vertex)
	for k, column := range s.q {
		for j, i := range s.vertex {
			s.square[k][j] = column[i]
		}
	}
	if s.placed = invert(s.edges, s.square, leastPivot); !s.placed {
		return false
	}
	clear(s.weights)
	for j, i := range s.vertex {
		addScaled(s.weights, s.y[i], s.edges[j])
	}
	s.near = onFit * math.Sqrt(dot(s.weights, s.weights)/float64(len(s.y)))
	s.fitNudges()
	s.placeRows()
	for k, column := range s.q {
		s.pull[k] = floats.Dot(column, s.side)
	}
	return true
}

func (s *simplex) fitNudges() {
	clear(s.nudged)
	for j, i := range s.vertex {
		addScaled(s.nudged, nudge(i), s.edges[j])
	}
}

func (s *simplex) placeRows() {
	fitted := s.rate
	combine(fitted, s.q, s.weights)
	gap, side, near := s.gap[:len(fitted)], s.side[:len(fitted)], s.near
	var signed, absolute float64
	for i, y := range s.y[:len(fitted)] {
		residual := y - fitted[i]
		gap[i], side[i] = math.Abs(residual), math.Copysign(1, residual)
		signed, absolute = signed+residual, absolute+gap[i]
	}
	for _, i := range s.vertex {
		gap[i], side[i] = math.Inf(1), 0
	}
	for i, g := range gap {
		if g <= near {
			gap[i], side[i] = 0, math.Copysign(1, s.nudgeResidual(i))
		}
	}
	s.above, s.below = (absolute+signed)/2, (absolute-signed)/2
}

// nudgeResidual is the coefficient of ε in the residual of row i.
func (s *simplex) nudgeResidual(i int) float64 {
	residual := nudge(i)
	for k, column := range s.q {
		residual -= column[i] * s.nudged[k]
	}
	return residual
}

// setSide puts row i on a side, and keeps pull in step.
func (s *simplex) setSide(i int, side float64) {
	if change := side - s.side[i]; change != 0 {
		for k, column := range s.q {
			s.pull[k] += change * column[i]
		}
		s.side[i] = side
	}
}

func (s *simplex) loss(quantile float64) float64 {
	return (quantile*s.above + (1-quantile)*s.below) / float64(len(s.y))
}

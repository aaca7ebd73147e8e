package connectedness

import "math"

// tile is the number of rows, and of columns, that the kernels take at a time.
const tile = 4

func padded(n int) int { return (n + tile - 1) / tile * tile }

// matrix is cells in row order, or the part of such a matrix from one cell on. The
// zero value stands for a matrix of zeros.
type matrix struct {
	cells  []float64
	stride int
}

func newMatrix(rows, columns int) matrix {
	// The spare row lets an empty part start below the last.
	return matrix{cells: make([]float64, (rows+1)*columns), stride: columns}
}

func (m matrix) from(i, j int) matrix {
	if m.cells != nil {
		m.cells = m.cells[i*m.stride+j:]
	}
	return m
}

func (m matrix) row(i int) []float64 { return m.cells[i*m.stride:][:m.stride] }
func (m matrix) at(i, j int) float64 { return m.cells[i*m.stride+j] }

// oriented is a matrix or its transpose.
type oriented struct {
	cells        []float64
	down, across int
}

func (m matrix) upright() oriented    { return oriented{m.cells, m.stride, 1} }
func (m matrix) transposed() oriented { return oriented{m.cells, 1, m.stride} }

// multiplyAdd sets dst to base + sign × a × b, where a is rows by depth, and b is
// depth by columns. Rows and columns are whole tiles. Base may be dst and has its
// stride. With one tile of rows, b may be dst too.
//
// It is nearly all of a window's arithmetic, and so has a twin in assembly.
func multiplyAdd(dst, base matrix, sign float64, a oriented, b matrix, rows, depth, columns int) {
	if !vectorised {
		multiplyAddPlain(dst, base, sign, a, b, rows, depth, columns)
		return
	}
	// Assembly checks no bounds.
	last := (rows-1)*dst.stride + columns - 1
	_ = dst.cells[last]
	if depth > 0 {
		_ = a.cells[(rows-1)*a.down+(depth-1)*a.across]
		_ = b.cells[(depth-1)*b.stride+columns-1]
	}
	for i := 0; i < rows; i += tile {
		var added *float64
		if base.cells != nil {
			added = &base.cells[:last+1][i*dst.stride]
		}
		multiplyAddVector(&dst.cells[i*dst.stride], added, &a.cells[i*a.down], &b.cells[0], sign, dst.stride, a.down, a.across, b.stride, depth, columns)
	}
}

func multiplyAddPlain(dst, base matrix, sign float64, a oriented, b matrix, rows, depth, columns int) {
	for i := 0; i < rows; i += tile {
		for j := range columns {
			var s0, s1, s2, s3 float64
			for k := range depth {
				at := i*a.down + k*a.across
				v := b.at(k, j)
				s0 += a.cells[at] * v
				s1 += a.cells[at+a.down] * v
				s2 += a.cells[at+2*a.down] * v
				s3 += a.cells[at+3*a.down] * v
			}
			for r, sum := range [tile]float64{s0, s1, s2, s3} {
				sum *= sign
				if base.cells != nil {
					sum += base.at(i+r, j)
				}
				dst.cells[(i+r)*dst.stride+j] = sum
			}
		}
	}
}

// addSquares adds the square of each value, of which there are whole tiles, to its sum.
func addSquares(sums, values []float64) {
	if vectorised {
		addSquaresVector(sums, values[:len(sums)])
		return
	}
	for i, v := range values {
		sums[i] += v * v
	}
}

// invertCholesky sets the upper triangle of dst to U⁻¹, where U'U is the first tile
// of s, and returns the pivots. It goes by way of LDL', in which no step waits for a
// square root.
func invertCholesky(dst, s matrix) (pivots [tile]float64) {
	s0 := s.cells[:tile]
	s1 := s.cells[s.stride:][:tile]
	s2 := s.cells[2*s.stride:][:tile]

	d0 := s0[0]
	l10 := s0[1] / d0
	l20 := s0[2] / d0
	l30 := s0[3] / d0
	d1 := s1[1] - l10*s0[1]
	e12 := s1[2] - l10*s0[2]
	e13 := s1[3] - l10*s0[3]
	l21 := e12 / d1
	l31 := e13 / d1
	d2 := s2[2] - l20*s0[2] - l21*e12
	e23 := s2[3] - l20*s0[3] - l21*e13
	l32 := e23 / d2
	d3 := s.at(3, 3) - l30*s0[3] - l31*e13 - l32*e23

	r0 := 1 / math.Sqrt(d0)
	r1 := 1 / math.Sqrt(d1)
	r2 := 1 / math.Sqrt(d2)
	r3 := 1 / math.Sqrt(d3)
	m31 := l32*l21 - l31
	*(*[tile * tile]float64)(dst.cells) = [...]float64{
		r0, -l10 * r1, (l21*l10 - l20) * r2, (l32*l20 - m31*l10 - l30) * r3,
		0, r1, -l21 * r2, m31 * r3,
		0, 0, r2, -l32 * r3,
		0, 0, 0, r3,
	}
	return [tile]float64{d0, d1, d2, d3}
}

package connectedness

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sysrisk/sysrisk/internal/models/sample"
)

const (
	// smallPivot is the share of a column's sum of squares that must be its own.
	// Cross products lose about as many digits as it has zeros.
	smallPivot = 1e-5
	// smallSpread, relative to the mean, is where a variable may be flat but for rounding.
	smallSpread = 1e-9
)

// moments decomposes windows by the Cholesky factor of their cross products.
//
// Neighbouring windows form a group, and share the products of the rows that they
// all have: the core. Each adds its own rows before and after that. Nothing is ever
// subtracted from a running sum, so an outlier leaves no trace once it is out of
// the window. Groups are fixed by position, which is why a result does not depend
// on where a computation starts.
type moments struct {
	variables []sample.Column
	spec      Spec
	// rows is the number of a window's regression rows, and groupSize that of a group's windows.
	rows, groupSize int
	// A row of design is 1, the lags from the oldest, padding up to regressors, the
	// variables, and padding up to width.
	regressors, width int

	// group is the one that design and core hold. Row 0 of design is position first.
	group, first int
	usable       bool
	standardised []float64
	// holed marks the periods of standardised that lack a value, and complete counts
	// the rows before each of design that rest on none of them.
	holed        []bool
	complete     []int
	design, core matrix

	// factor starts as a window's cross products. Its first rows become the Cholesky
	// factor and, to the right of that, the coefficients; the rest becomes Σ.
	factor         matrix
	diagonal       []float64
	inverses       matrix // of the factor's diagonal tiles
	responses      matrix // A₁₋ₚΣ to A₋₁Σ, which are zero, and then A₀Σ onwards
	squares, theta []float64
}

func newMoments(variables []sample.Column, spec Spec, periods int) *moments {
	n := len(variables)
	m := &moments{variables: variables, spec: spec, rows: periods - spec.Lags, group: -1}
	// The root balances the core's cost against that of each window's own rows.
	m.groupSize = int(math.Sqrt(float64(m.rows)))
	m.regressors = padded(spec.Coefficients(n))
	m.width = m.regressors + padded(n)
	m.standardised = make([]float64, (periods+m.groupSize)*n)
	m.holed = make([]bool, periods+m.groupSize)
	m.complete = make([]int, m.rows+m.groupSize+1)
	m.design = newMatrix(m.rows+m.groupSize, m.width)
	m.core = newMatrix(m.width, m.width)
	m.factor = newMatrix(m.width, m.width)
	m.diagonal = make([]float64, m.width)
	m.inverses = newMatrix(m.regressors, tile)
	m.responses = newMatrix((spec.Lags+spec.Horizon)*n+tile, padded(n))
	m.squares = make([]float64, n*padded(n))
	m.theta = make([]float64, n*n)
	return m
}

// decompose sets the spillovers of the window that ends at a position, or reports
// that its cross products can't be trusted.
func (m *moments) decompose(end int, s *Spillovers) bool {
	if group := end / m.groupSize; group != m.group {
		m.group = group
		m.usable = m.loadGroup()
	}
	if !m.usable || m.completeRows(end) < m.spec.fewestRows(len(m.variables), m.rows+m.spec.Lags) {
		return false
	}
	m.crossProducts(end)
	if !m.factorise() {
		return false
	}
	m.solve()
	m.accumulateResponses()
	return s.normalise(m.theta)
}

func (m *moments) completeRows(end int) int {
	return m.complete[end+1-m.first] - m.complete[end+1-m.rows-m.first]
}

// coreRows returns the first position of the group's core, and the one after it.
func (m *moments) coreRows() (from, to int) {
	to = m.group*m.groupSize + 1
	return to + m.groupSize - 1 - m.rows, to
}

// loadGroup fills in the design and the core's products.
func (m *moments) loadGroup() bool {
	n := len(m.variables)
	lags := m.spec.Lags
	from, to := m.coreRows()
	m.first = max(to-m.rows, lags)
	limit := min(to+m.groupSize-1, len(m.variables[0].Values))
	clear(m.holed)
	for j, c := range m.variables {
		mean, spread := meanAndSpread(c.Values[from:to])
		if !(spread > smallSpread*math.Abs(mean)) {
			return false
		}
		standardise(m.standardised[j:], n, m.holed, c.Values[m.first-lags:limit], mean, 1/spread)
	}
	for t := range limit - m.first {
		row := m.design.row(t)
		m.complete[t+1] = m.complete[t]
		if slices.Contains(m.holed[t:t+lags+1], true) {
			clear(row)
			continue
		}
		m.complete[t+1]++
		row[0] = 1
		copy(row[1:], m.standardised[t*n:(t+lags)*n])
		copy(row[m.regressors:], m.standardised[(t+lags)*n:][:n])
	}
	m.addProducts(m.core, matrix{}, from, to)
	// Padding gets a pivot, and so coefficients of zero.
	for i := m.spec.Coefficients(n); i < m.regressors; i++ {
		m.core.row(i)[i] = 1
	}
	return true
}

// standardise writes values to every stride-th cell of dst, and marks those that are missing.
func standardise(dst []float64, stride int, holed []bool, values []float64, mean, scale float64) {
	for t, v := range values {
		dst[t*stride] = (v - mean) * scale
		if math.IsNaN(v) {
			holed[t] = true
		}
	}
}

// meanAndSpread returns the mean of the values that are not missing, and the size of
// their steps. Any measure of scale will do.
func meanAndSpread(values []float64) (mean, spread float64) {
	mean = floats.Sum(values) / float64(len(values))
	if math.IsNaN(mean) {
		values = sample.Observed(values)
		if len(values) == 0 {
			return mean, mean
		}
		mean = floats.Sum(values) / float64(len(values))
	}
	for t, v := range values[1:] {
		spread += math.Abs(v - values[t])
	}
	return mean, spread / float64(len(values))
}

// addProducts sets the upper triangle of dst to base plus the cross products of the
// rows from one position up to another.
func (m *moments) addProducts(dst, base matrix, from, to int) {
	rows := m.design.from(from-m.first, 0)
	for i := 0; i < m.width; i += tile {
		right := rows.from(0, i)
		multiplyAdd(dst.from(i, i), base.from(i, i), 1, right.transposed(), right, tile, to-from, m.width-i)
	}
}

func (m *moments) crossProducts(end int) {
	from, to := m.coreRows()
	m.addProducts(m.factor, m.core, end+1-m.rows, from)
	m.addProducts(m.factor, m.factor, to, end+1)
	for i := range m.diagonal {
		m.diagonal[i] = m.factor.at(i, i)
	}
}

// factorise eliminates the regressors, a tile of rows at a time, which leaves the
// residuals' cross products. It reports whether every pivot is sound.
func (m *moments) factorise() bool {
	for i := 0; i < m.width; i += tile {
		panel := m.factor.from(i, i)
		above := m.factor.from(0, i)
		multiplyAdd(panel, panel, -1, above.transposed(), above, tile, min(i, m.regressors), m.width-i)
		if i >= m.regressors {
			continue
		}
		inverse := m.inverses.from(i, 0)
		for k, pivot := range invertCholesky(inverse, panel) {
			if !m.sound(i+k, pivot) {
				return false
			}
		}
		right := panel.from(0, tile)
		multiplyAdd(right, matrix{}, 1, inverse.transposed(), right, tile, tile, m.width-i-tile)
	}
	for j := range m.variables {
		if i := m.regressors + j; !m.sound(i, m.factor.at(i, i)) {
			return false
		}
	}
	return true
}

// sound judges what is left of a column's sum of squares. That of a standardised
// column is far above 1, unless it is flat where its variable is not.
func (m *moments) sound(column int, pivot float64) bool {
	return pivot > smallPivot*m.diagonal[column] && pivot > smallPivot
}

// solve substitutes backwards for the coefficients, a column for each equation.
func (m *moments) solve() {
	columns := m.width - m.regressors
	for i := m.regressors - tile; i >= 0; i -= tile {
		panel := m.factor.from(i, m.regressors)
		solved := m.factor.from(i+tile, m.regressors)
		multiplyAdd(panel, panel, -1, m.factor.from(i, i+tile).upright(), solved, tile, m.regressors-i-tile, columns)
		multiplyAdd(panel, matrix{}, 1, m.inverses.from(i, 0).upright(), panel, tile, tile, columns)
	}
}

// accumulateResponses sets θᵢⱼ = Σₕ (AₕΣ)ᵢⱼ² / Σⱼⱼ, where AₕΣ = Σₗ Φₗ Aₕ₋ₗΣ. The
// divisor of Σ cancels when the rows are scaled.
func (m *moments) accumulateResponses() {
	n := len(m.variables)
	lags := m.spec.Lags
	sigma := m.factor.from(m.regressors, m.regressors)
	impact := m.responses.from((lags-1)*n, 0)
	for i := range n {
		for j := i; j < n; j++ {
			impact.row(i)[j] = sigma.at(i, j)
			impact.row(j)[i] = sigma.at(i, j)
		}
	}
	for h := 1; h < m.spec.Horizon; h++ {
		// Lags that reach back before the shock add nothing.
		reach := min(h, lags)
		phi := m.factor.from(1+(lags-reach)*n, m.regressors).transposed()
		multiplyAdd(impact.from(h*n, 0), matrix{}, 1, phi, impact.from((h-reach)*n, 0), padded(n), reach*n, padded(n))
	}
	// The responses at one horizon lie in a row, so they are squared as one vector.
	size := n * impact.stride
	squares := m.squares[:size]
	clear(squares)
	for h := range m.spec.Horizon {
		addSquares(squares, impact.cells[h*size:][:size])
	}
	for j := range n {
		scale := 1 / sigma.at(j, j)
		for i := range n {
			m.theta[i*n+j] = squares[i*impact.stride+j] * scale
		}
	}
}

package ingest

// spot is the place of a cell in a grid.
type spot struct{ row, column int }

// redrawn returns a grid with other cells on the same lines. A row that is left
// blank goes, and only then do rows change their indices.
func (g *grid) redrawn(width func(row int) int, cell func(row, c int) string) (*grid, error) {
	var b gridBuilder
	for row := range g.rows {
		b.blank = b.blank || g.rows[row].afterBlank
		for c := range width(row) {
			b.add(cell(row, c))
		}
		if err := b.endRow(g.line(row)); err != nil {
			return nil, err
		}
	}
	return g.withCells(b.grid()), nil
}

// withCells returns a grid from the same source with the cells of another.
func (g *grid) withCells(built *grid) *grid {
	result := *g
	result.text = built.text
	result.ends = built.ends
	result.rows = built.rows
	return &result
}

// edited returns a grid with some cells replaced.
func (g *grid) edited(edits map[spot]string) (*grid, error) {
	widths := make([]int, len(g.rows))
	for at, text := range edits {
		if text != "" {
			widths[at.row] = max(widths[at.row], at.column+1)
		}
	}
	return g.redrawn(func(row int) int { return max(g.width(row), widths[row]) }, func(row, c int) string {
		if text, ok := edits[spot{row, c}]; ok {
			return text
		}
		return g.cell(row, c)
	})
}

// column returns the cells of a column.
func (g *grid) column(c int) []string {
	cells := make([]string, len(g.rows))
	for row := range cells {
		cells[row] = g.cell(row, c)
	}
	return cells
}

// row returns the first cells of a row.
func (g *grid) row(row, width int) []string {
	cells := make([]string, width)
	for c := range cells {
		cells[c] = g.cell(row, c)
	}
	return cells
}

// sampleRows is how many rows are searched for the signs of a layout.
const sampleRows = 300

// firstInColumn returns the first row of the sample whose cell passes a test, or -1.
func (g *grid) firstInColumn(c int, test func(string) bool) int {
	for row := range min(len(g.rows), sampleRows) {
		if cell := g.cell(row, c); cell != "" && test(cell) {
			return row
		}
	}
	return -1
}

// nameAbove returns the row of the nearest text over a cell, and that text.
func (g *grid) nameAbove(row, c int) (int, string) {
	const reach = 4
	for above := row - 1; above >= max(row-reach, 0); above-- {
		if cell := g.cell(above, c); cell != "" {
			return above, cell
		}
	}
	return -1, ""
}

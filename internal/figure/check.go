package figure

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sysrisk/sysrisk/internal/fault"
)

// Check finds what would keep a figure from being drawn rightly. Such a fault is its author's.
func (f *Figure) Check() error {
	for i, part := range f.Parts {
		if err := part.check(); err != nil {
			return fmt.Errorf("part %d of the figure %q: %w", i+1, f.Title, err)
		}
	}
	return nil
}

// NoValues returns the fault of asking for a figure whose charts are all empty.
func NoValues() error {
	return fault.NotFoundf("there are no values to draw: widen from and to, or give a later as_of")
}

var errRagged = errors.New("its lists differ in length")

func (p Part) check() error {
	switch {
	case p.Chart != nil:
		return p.Chart.check()
	case p.Bars != nil:
		if slices.ContainsFunc(p.Bars.Layers, func(l Layer) bool { return len(l.Values) != len(p.Bars.Names) }) {
			return errRagged
		}
	case p.Grid != nil:
		for _, matrix := range [][]Values{p.Grid.Values, p.Grid.Heat} {
			if len(matrix) != len(p.Grid.Rows) || slices.ContainsFunc(matrix, func(row Values) bool { return len(row) != len(p.Grid.Columns) }) {
				return errRagged
			}
		}
	case p.Network != nil:
		return p.Network.check()
	case p.Table != nil:
		if slices.ContainsFunc(p.Table.Rows, func(row []Cell) bool { return len(row) != len(p.Table.Headings) }) {
			return errRagged
		}
	case p.Text == "":
		return errors.New("it is empty")
	}
	return nil
}

func (c *Chart) check() error {
	switch {
	case slices.ContainsFunc(c.columns(), func(values *Values) bool { return len(*values) != c.Len() }):
		return errRagged
	case !slices.IsSorted(c.Dates) || !slices.IsSorted(c.X) || slices.ContainsFunc(c.X, func(x float64) bool { return !IsNumber(x) }):
		return errors.New("its dates or X do not rise")
	case len(c.Dates) > 0 && c.Frequency == "":
		return errors.New("its dates have no frequency")
	case c.Resting != nil && (*c.Resting < 0 || *c.Resting >= c.Len()):
		return errors.New("it rests outside its values")
	case slices.ContainsFunc(c.Levels, func(l Level) bool { return !IsNumber(l.Value) }):
		return errors.New("a level is no number")
	case slices.ContainsFunc(c.Lines, func(l Line) bool { return l.Colour == "" }):
		return errors.New("a line has no colour")
	}
	return nil
}

func (n *Network) check() error {
	for _, link := range n.Links {
		if min(link.From, link.To) < 0 || max(link.From, link.To) >= len(n.Nodes) || !IsNumber(link.Weight) || link.Weight <= 0 {
			return errors.New("a link has no node or no weight")
		}
	}
	if slices.ContainsFunc(n.Nodes, func(node Node) bool { return !IsNumber(node.Size) || node.Size < 0 }) {
		return errors.New("a node has no size")
	}
	return nil
}

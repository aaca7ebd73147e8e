package figure

import (
	"cmp"
	"slices"

	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Numbers is the values of one or more parts, in full.
type Numbers struct {
	Heading string
	Table   *rows.Table
}

// Numbers returns a table for each drawing. Charts in a row that have the same
// dates, or the same X, share one.
func (f *Figure) Numbers() (list []Numbers) {
	for i := 0; i < len(f.Parts); i++ {
		part := f.Parts[i]
		switch {
		case part.Chart != nil:
			together := []Part{part}
			for i+1 < len(f.Parts) && sameAxis(part.Chart, f.Parts[i+1].Chart) {
				i++
				together = append(together, f.Parts[i])
			}
			list = append(list, Numbers{Table: chartNumbers(together)})
		case part.Bars != nil:
			list = append(list, Numbers{part.Heading, part.Bars.numbers()})
		case part.Grid != nil:
			list = append(list, Numbers{part.Heading, named(part.Grid.Rows, part.Grid.Columns, func(i, j int) float64 { return part.Grid.Values[i][j] })})
		case part.Network != nil:
			list = append(list, Numbers{part.Heading, part.Network.numbers()})
		case part.Table != nil:
			list = append(list, Numbers{part.Heading, part.Table.numbers()})
		}
	}
	return list
}

func sameAxis(a, b *Chart) bool {
	return b != nil && slices.Equal(a.Dates, b.Dates) && slices.Equal(a.X, b.X)
}

func chartNumbers(parts []Part) *rows.Table {
	first := parts[0].Chart
	headings := []string{"date"}
	if first.Dates == nil {
		headings[0] = cmp.Or(first.XLabel, "x")
	}
	var columns []Values
	provisionalFrom := series.Never
	for _, part := range parts {
		if from := part.Chart.ProvisionalFrom; from != nil {
			provisionalFrom = min(provisionalFrom, *from)
		}
		add := func(label, unit string, values Values, opened bool) {
			if at := slices.IndexFunc(values, IsNumber); opened && at >= 0 {
				// In a column it would pass for a forecast.
				values = slices.Concat(Gaps(at+1), values[at+1:])
			}
			if part.Heading != "" && part.Heading != label {
				label = part.Heading + ": " + label
			}
			headings = append(headings, heading(label, unit))
			columns = append(columns, values)
		}
		for _, line := range part.Chart.Lines {
			unit := part.Chart.Unit
			if line.Right {
				unit = part.Chart.RightUnit
			}
			if line.Label != "" {
				add(line.Label, unit, line.Values, line.Opened)
			}
		}
		for _, band := range part.Chart.Bands {
			add(band.Label+", lower end", part.Chart.Unit, band.Lower, band.Opened)
			add(band.Label+", upper end", part.Chart.Unit, band.Upper, band.Opened)
		}
	}
	table := &rows.Table{Columns: headings, Rows: rows.Each(first.Len(), len(headings), func(i int, row []rows.Cell) {
		if first.Dates == nil {
			row[0] = rows.Number(first.X[i])
		} else {
			row[0] = rows.Date(first.Dates[i])
		}
		for j, values := range columns {
			row[1+j] = rows.Number(values[i])
		}
	})}
	if first.Periods != nil {
		table = table.With("period", func(i int) rows.Cell { return rows.Text(first.Periods[i]) })
	}
	if provisionalFrom != series.Never {
		table = table.With("provisional", func(i int) rows.Cell { return rows.Bool(first.Dates[i] >= provisionalFrom) })
	}
	return table
}

func heading(label, unit string) string {
	if unit == "" || unit == label {
		return label
	}
	return label + " (" + unit + ")"
}

// named returns a table whose rows start with their names.
func named(names, columns []string, value func(row, column int) float64) *rows.Table {
	return &rows.Table{Columns: append([]string{"name"}, columns...), Rows: rows.Each(len(names), 1+len(columns), func(i int, row []rows.Cell) {
		row[0] = rows.Text(names[i])
		for j := range columns {
			row[1+j] = rows.Number(value(i, j))
		}
	})}
}

func (b *Bars) numbers() *rows.Table {
	var columns []string
	for _, layer := range b.Layers {
		columns = append(columns, heading(layer.Label, b.Unit))
	}
	return named(b.Names, columns, func(i, j int) float64 { return b.Layers[j].Values[i] })
}

func (n *Network) numbers() *rows.Table {
	return &rows.Table{Columns: []string{"from", "to", heading("weight", n.Unit)}, Rows: rows.Each(len(n.Links), 3, func(i int, row []rows.Cell) {
		row[0] = rows.Text(n.Nodes[n.Links[i].From].Name)
		row[1] = rows.Text(n.Nodes[n.Links[i].To].Name)
		row[2] = rows.Number(n.Links[i].Weight)
	})}
}

func (t *Table) numbers() *rows.Table {
	return &rows.Table{Columns: t.Headings, Rows: rows.Each(len(t.Rows), len(t.Headings), func(i int, row []rows.Cell) {
		for j, cell := range t.Rows[i] {
			switch {
			case cell.Numeric:
				row[j] = rows.Number(cell.number)
			case cell.date != nil:
				row[j] = rows.Date(*cell.date)
			default:
				row[j] = rows.Text(cell.Text)
			}
		}
	})}
}

// About returns the figure's words, for a sheet beside its numbers.
func (f *Figure) About() *rows.Table {
	t := NewTable("about", "note")
	add := func(about string, texts ...string) {
		for _, text := range texts {
			if text != "" {
				t.Add(TextCell(about), TextCell(text))
			}
		}
	}
	add("title", f.Subject, f.Title, f.Subtitle)
	if f.Simulated {
		add("warning", "The data is simulated.")
	}
	add("warning", f.Warnings...)
	for _, part := range f.Parts {
		add("summary", part.Text)
	}
	add("how to read it", f.Reading)
	add("note", f.Notes...)
	add("source", f.Source)
	return t.numbers()
}

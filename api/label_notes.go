package api

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// labelNotes says on a workbook's notes sheet what a column of served values is.
func labelNotes(column string, label monitor.Label) (notes []rows.Field) {
	add := func(about, text string) {
		if text != "" {
			notes = append(notes, rows.Field{Name: column + ": " + about, Value: rows.Text(text)})
		}
	}
	add("label", label.Text)
	add("units", label.Units)
	add("how to read it", label.Reading)
	if shown := label.Shown; shown != nil && shown.Factor != 1 {
		text := fmt.Sprintf("Multiplied by %s, as: %s, %s", figure.Number(shown.Factor), shown.Text, shown.Units)
		add("in charts and messages", strings.TrimSuffix(text, ", "))
	}
	return notes
}

// indicatorNotes has those of the columns that are a monitor's indicators.
func (s *server) indicatorNotes(ctx context.Context, p *monitor.Published, columns []string) (notes []rows.Field, err error) {
	describer := s.engine.Describer(ctx, s.db.Reader, p.PublishedAt)
	labels := describer.Labels(p.Definition)
	for _, label := range labels {
		if slices.Contains(columns, label.Name) {
			notes = append(notes, labelNotes(label.Name, label)...)
		}
	}
	return notes, describer.Err()
}

// sourceNotes has those of a table's columns.
func (s *server) sourceNotes(ctx context.Context, r store.Reader, cutoff series.Cutoff, sources []tableSource) (notes []rows.Field, err error) {
	describer := s.engine.Describer(ctx, r, cutoff.Moment())
	for _, source := range sources {
		if source.info != nil {
			label := engine.SeriesLabel(source.info)
			label.Text = cmp.Or(source.info.Title, label.Text) // A workbook has no other mark of simulated data.
			notes = append(notes, labelNotes(source.name, label)...)
			continue
		}
		id, indicator, _ := strings.Cut(source.name, ":")
		notes = append(notes, labelNotes(source.name, describer.Indicator(id, indicator))...)
	}
	return notes, describer.Err()
}

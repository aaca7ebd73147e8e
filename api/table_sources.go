package api

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/report"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

const maxTableColumns = 1000

// tableSource is what one column of a table is read from.
type tableSource struct {
	name string
	// info is nil for an indicator.
	info *store.SeriesInfo
	// version identifies its values, for the ETag.
	version string
	// frequency is empty, and read is nil, for a monitor that had published nothing.
	frequency series.Frequency
	read      func(ctx context.Context, p param.Aggregation, span series.Span) (datedColumn, error)
}

// sourceFinder looks names up in one snapshot.
type sourceFinder struct {
	store.Reader
	cutoff  series.Cutoff
	sources []tableSource
}

// add finds the sources of lists that commas separate. A name may have commas of
// its own, so each list is first tried whole.
func (f *sourceFinder) add(ctx context.Context, field string, lists []string, find func(context.Context, string) (tableSource, error)) error {
	for _, list := range lists {
		if strings.Contains(list, ",") {
			source, err := find(ctx, list)
			if err == nil && source.read != nil {
				if err := f.keep(field, source); err != nil {
					return err
				}
				continue
			}
			if _, isFault := errors.AsType[*fault.Error](err); err != nil && !isFault {
				return err
			}
		}
		seen := map[string]bool{"": true}
		for name := range strings.SplitSeq(list, ",") {
			name = strings.TrimSpace(name)
			if seen[name] {
				continue
			}
			seen[name] = true
			source, err := find(ctx, name)
			if err != nil {
				return err
			}
			if err := f.keep(field, source); err != nil {
				return err
			}
		}
	}
	return nil
}

// keep adds a source, unless it has been asked for already.
func (f *sourceFinder) keep(field string, source tableSource) error {
	if slices.ContainsFunc(f.sources, func(other tableSource) bool { return other.name == source.name && other.version == source.version }) {
		return nil
	}
	if len(f.sources) == maxTableColumns {
		return fault.Invalidf(field, "a table has at most %d series and indicators: ask for them in parts", maxTableColumns)
	}
	f.sources = append(f.sources, source)
	return nil
}

func (f *sourceFinder) series(ctx context.Context, id string) (tableSource, error) {
	info, err := f.SeriesReceivedBy(ctx, id, f.cutoff.ReceivedBy)
	if err != nil {
		return tableSource{}, err
	}
	read := func(ctx context.Context, p param.Aggregation, span series.Span) (datedColumn, error) {
		return readSeriesColumn(ctx, f.Reader, info, p, span, f.cutoff)
	}
	return tableSource{name: id, info: info, version: seriesVersion(info), frequency: info.Frequency, read: read}, nil
}

func (f *sourceFinder) indicator(ctx context.Context, name string) (tableSource, error) {
	id, indicator, err := report.SplitIndicator(name)
	if err != nil {
		return tableSource{}, err
	}
	m, err := engine.Find(ctx, f.Reader, id)
	if err != nil {
		return tableSource{}, err
	}
	revision, err := f.RevisionAt(ctx, m.Key, f.cutoff.Moment())
	if revision == nil {
		return tableSource{name: name, version: versionOf(nil)}, err
	}
	position, err := monitor.Layout{Indicators: revision.Indicators}.Find(fmt.Sprintf("indicators: monitor %q", id), indicator)
	if err != nil {
		return tableSource{}, err
	}
	read := func(ctx context.Context, p param.Aggregation, span series.Span) (datedColumn, error) {
		frequency, needed, err := p.Target(revision.Frequency, span)
		if err != nil {
			return datedColumn{}, err
		}
		list, err := f.RowsOf(ctx, revision, needed, position, 1)
		if err != nil {
			return datedColumn{}, err
		}
		coverage, err := engine.CoverageOf(ctx, f.Reader, revision)
		if err != nil {
			return datedColumn{}, err
		}
		record := engine.RecordOf(revision, indicator, monitor.SeriesOf(list, 0, revision.Frequency), coverage)
		return columnOf(record, frequency, p.Aggregate, span), nil
	}
	return tableSource{name: name, version: versionOf(&monitor.Published{Revision: revision}), frequency: revision.Frequency, read: read}, nil
}

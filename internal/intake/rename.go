package intake

import (
	"context"
	"fmt"
	"strings"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Renamed says what a rename did.
type Renamed struct {
	store.Rename
	engine.Followed
	Sources []string
	Ticket  engine.Ticket
}

// Rename gives a series another id, with all its vintages. Its monitors and its
// source follow it.
func (in Intake) Rename(ctx context.Context, id, to string, dryRun bool) (done Renamed, err error) {
	to = strings.TrimSpace(to)
	if err := series.CheckID(to); err != nil {
		return done, fault.Invalidf("to", "%v", err)
	}
	ticket, err := in.change(ctx, dryRun, func(c *engine.Change) error {
		info, err := c.LockSeries(ctx, id)
		if err != nil {
			return err
		}
		done = Renamed{Rename: store.Rename{Old: info.ID, New: to}}
		if info.ID == to {
			return nil
		}
		return done.run(ctx, c, info)
	})
	done.Ticket = ticket
	return done, err
}

func (r *Renamed) run(ctx context.Context, c *engine.Change, info *store.SeriesInfo) error {
	cause, err := c.NextCause(ctx)
	if err != nil {
		return err
	}
	if err := c.RenameSeries(ctx, info, r.New, cause); err != nil {
		return err
	}
	if err := c.LockGraph(ctx); err != nil {
		return err
	}
	if err := c.RecordRename(ctx, info.Key, r.Rename); err != nil {
		return err
	}
	others, err := c.SourcesOf(ctx, []string{r.New})
	if err != nil {
		return err
	}
	if len(others) > 0 && series.FoldID(r.Old) != series.FoldID(r.New) {
		return fault.Conflictf("source %s writes to %q, and would overwrite the series: choose another id, or change or delete that source first", monitor.List(others), r.New)
	}
	if r.Sources, err = c.RenameInSources(ctx, r.Rename); err != nil {
		return err
	}
	for _, source := range r.Sources {
		if err := c.Audit(ctx, "source.define", source, fmt.Sprintf("series %q", r.New)); err != nil {
			return err
		}
	}
	if r.Followed, err = c.FollowRename(ctx, cause, r.Rename); err != nil {
		return err
	}
	return c.Audit(ctx, "series.rename", r.Old, fmt.Sprintf("to %q", r.New))
}

// warnOfFormerIDs names the new series whose id another has given up, as a
// sender who has not heard of the rename leaves that one's monitors without data.
func (w *warnings) warnOfFormerIDs(ctx context.Context, r store.Reader, deliveries []delivery) error {
	var created []string
	for _, d := range deliveries {
		if d.Series.LastChange == 0 {
			created = append(created, d.Series.ID)
		}
	}
	if created == nil {
		return nil
	}
	renames, err := r.FormerHolders(ctx, created)
	for _, rename := range renames {
		w.add(rename.Old, fmt.Sprintf("is new, as the series that had this id is now %q: if the values belong there, send them under that id", rename.New))
	}
	return err
}

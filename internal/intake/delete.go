package intake

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/series"
)

// Delete removes a series with all its vintages. One that a monitor reads takes force.
func (in Intake) Delete(ctx context.Context, id string, force bool) error {
	_, err := in.Engine.Change(ctx, func(c *engine.Change) error {
		info, err := c.LockSeries(ctx, id)
		if err != nil {
			return err
		}
		c.HoldGraph()
		readers, err := c.ReadersOf(ctx, id)
		if err != nil {
			return err
		}
		if len(readers) > 0 && !force {
			return fault.Conflictf("series %q is read by %s: change or delete those monitors first, or pass force=true", info.ID, monitor.List(readers))
		}
		if err := c.Audit(ctx, "series.delete", info.ID, ""); err != nil {
			return err
		}
		if err := c.DeleteSeries(ctx, info.Key); err != nil {
			return err
		}
		return wholeSeriesChanged(ctx, c, id)
	})
	return err
}

func wholeSeriesChanged(ctx context.Context, c *engine.Change, ids ...string) error {
	cause, err := c.NextCause(ctx)
	if err != nil {
		return err
	}
	return c.SeriesChanged(ctx, cause, ids, slices.Repeat([]series.Date{series.MinDate}, len(ids)), time.Time{})
}

// Purge asks for the deletion of all series that fit a pattern.
type Purge struct {
	Pattern string
	// Expect is the number of series that must fit, or 0 for any.
	Expect        int
	Force, DryRun bool
}

// Purged says what a Purge did, or would do.
type Purged struct {
	Series, Readers, Sources, Warnings []string
	Values                             int
}

// DeleteMatching removes series with all their vintages, all or none. A dry run
// warns of what would stop the real one.
func (in Intake) DeleteMatching(ctx context.Context, p Purge) (done Purged, err error) {
	if err := series.CheckID(p.Pattern); err != nil {
		return done, fault.Invalidf("match", "%v", err)
	}
	_, err = in.Engine.Change(ctx, func(c *engine.Change) error {
		done = Purged{}
		infos, err := c.LockMatching(ctx, p.Pattern)
		if err != nil {
			return err
		}
		for _, info := range infos {
			done.Series = append(done.Series, info.ID)
			done.Values += info.Count
		}
		if err := done.findUsers(ctx, c); err != nil {
			return err
		}
		obstacle := p.obstacle(done)
		if p.DryRun && obstacle != nil {
			done.Warnings = append(done.Warnings, obstacle.Error())
			return nil
		}
		if p.DryRun || obstacle != nil {
			return obstacle
		}
		for _, info := range infos {
			if err := c.Audit(ctx, "series.delete", info.ID, fmt.Sprintf("by the pattern %q", p.Pattern)); err != nil {
				return err
			}
			if err := c.DeleteSeries(ctx, info.Key); err != nil {
				return err
			}
		}
		return wholeSeriesChanged(ctx, c, done.Series...)
	})
	return done, err
}

func (p *Purged) findUsers(ctx context.Context, c *engine.Change) error {
	c.HoldGraph()
	readers, err := c.SeriesReaders(ctx, p.Series, slices.Repeat([]series.Date{series.Never}, len(p.Series)), time.Time{})
	if err != nil {
		return err
	}
	for _, reader := range readers {
		p.Readers = append(p.Readers, reader.ID)
	}
	p.Sources, err = c.SourcesOf(ctx, p.Series)
	if len(p.Sources) > 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("the sources %s will create their series again at the next pull: delete them too", monitor.List(p.Sources)))
	}
	return err
}

func (p Purge) obstacle(found Purged) error {
	count := len(found.Series)
	switch {
	case p.Expect > 0 && p.Expect != count:
		return fault.Conflictf("%d series fit %q, and expect is %d: see which with dry_run=true", count, p.Pattern, p.Expect)
	// A script's unset variable turns $prefix* into this.
	case p.Expect == 0 && count > 0 && strings.Trim(p.Pattern, "*?. ") == "":
		return fault.Conflictf("%q has no part of an id, and fits %d series: to delete them all, pass expect=%[2]d", p.Pattern, count)
	case len(found.Readers) > 0 && !p.Force:
		return fault.Conflictf("series that fit %q are read by %s: change or delete those monitors first, or pass force=true", p.Pattern, monitor.List(found.Readers))
	}
	return nil
}

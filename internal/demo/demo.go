// Package demo loads a simulated economy, with calm years and crises, and
// monitors of it. None of its numbers is real.
package demo

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/ingest"
	"github.com/sysrisk/sysrisk/internal/intake"
	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/store"
)

//go:embed monitors/*.json
var monitors embed.FS

// simulated is one series of the economy.
type simulated struct {
	id, title, units string
	series.Series
}

// simulate returns every series, as far as it has been released by a day. The
// past is the same whatever the day.
func simulate(through series.Date) []simulated {
	stress := stressPath(through)
	activity := cycle(stress)
	quotes := markets(stress)
	return slices.Concat(quotes, firms(stress, quotes), macro(activity, through), banks(stress, activity), credit(stress, activity), countries(through))
}

// lastDay is the day before the newest weekday, so that a user can add a trading
// day that has begun, even at a weekend.
func lastDay(now time.Time) series.Date {
	week := series.MondayToFriday
	return week.Day(week.LastIndex(series.DateOf(now.UTC()))) - 1
}

// Load adds what the database lacks of the demo, up to its last day, and updates
// the monitors. Whatever a user has changed stays as it is. The engine's queues
// start later, or they would report the monitors of the [Past] as stale.
func Load(ctx context.Context, db *store.DB, e *engine.Engine) error {
	return load(ctx, db, e, monitorIDs())
}

// load brings the series, and some of the monitors, up to the database's day.
func load(ctx context.Context, db *store.DB, e *engine.Engine, ids []string) error {
	if err := loadSeries(ctx, db, intake.Intake{Engine: e}, simulate(lastDay(db.Now()))); err != nil {
		return fmt.Errorf("load the demo's series: %w", err)
	}
	for _, id := range ids {
		if err := declare(ctx, db, e, id); err != nil {
			return fmt.Errorf("declare the monitor %s: %w", id, err)
		}
	}
	return e.UpdateNow(ctx, ids)
}

func loadSeries(ctx context.Context, db *store.DB, in intake.Intake, all []simulated) error {
	ids := make([]string, len(all))
	for i, s := range all {
		ids[i] = s.id
	}
	stored, err := db.FindSeries(ctx, ids)
	if err != nil {
		return err
	}
	// The values of one upload either all have vintages of their own, or none has.
	var withVintages, plain []ingest.Series
	for i, s := range all {
		if s.Series, err = s.lacking(ctx, db, stored[i]); err != nil {
			return err
		}
		if s.Len() == 0 {
			continue
		}
		upload := &plain
		text := s.newestVintage()
		if _, hasReleases := releases[s.id]; hasReleases && stored[i] == nil {
			upload = &withVintages
			text = s.allVintages()
		}
		file, err := ingest.Read(text, "", ingest.Options{Frequency: s.Frequency, Series: s.id, Decimal: "point"})
		if err != nil {
			return err
		}
		if stored[i] == nil {
			file.Series[0].Title = s.title + " (simulated)"
			file.Series[0].Units = s.units
		}
		*upload = append(*upload, file.Series[0])
	}
	for _, upload := range [][]ingest.Series{withVintages, plain} {
		if upload == nil {
			continue
		}
		if _, err := in.Upload(ctx, upload, intake.Options{}); err != nil {
			return err
		}
	}
	return nil
}

// lacking returns the periods after the stored ones, and with them the last stored
// one if that is still the demo's first estimate.
func (s simulated) lacking(ctx context.Context, db *store.DB, stored *store.SeriesInfo) (series.Series, error) {
	if stored == nil || stored.Count == 0 {
		return s.Series, nil
	}
	newer := s.Between(stored.Last+1, series.MaxDate)
	last, found := slices.BinarySearch(s.Dates, stored.Last)
	if newer.Len() == 0 || !found || releases[s.id].noise == 0 {
		return newer, nil
	}
	history, err := db.History(ctx, stored, series.AllDates)
	if err != nil {
		return series.Series{}, err
	}
	if equalAsWritten(history.At(series.Latest).At(stored.Last), s.firstEstimate(last)) {
		return s.Between(stored.Last, series.MaxDate), nil
	}
	return newer, nil
}

// monitorIDs returns the names of the files of definitions.
func monitorIDs() (ids []string) {
	files, _ := fs.ReadDir(monitors, "monitors") // The folder is embedded.
	for _, file := range files {
		ids = append(ids, strings.TrimSuffix(file.Name(), ".json"))
	}
	return ids
}

func declare(ctx context.Context, db *store.DB, e *engine.Engine, id string) error {
	if existing, err := db.FindMonitor(ctx, id); existing != nil || err != nil {
		return err
	}
	definition, err := monitors.ReadFile("monitors/" + id + ".json")
	if err != nil {
		return err
	}
	_, _, err = e.Put(ctx, id, definition)
	return err
}

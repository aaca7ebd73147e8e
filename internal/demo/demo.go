// Package demo loads a simulated economy, with calm years and crises, and
// monitors of it. None of its numbers is real.
package demo

import (
	"bytes"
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

// Load adds what the database lacks of the demo, up to its last day, and
// waits for the monitors. Whatever a user has changed stays as it is.
func Load(ctx context.Context, db *store.DB, e *engine.Engine, now time.Time) error {
	uploaded, err := loadSeries(ctx, db, intake.Intake{Engine: e}, simulate(lastDay(now)))
	if err != nil {
		return fmt.Errorf("load the demo's series: %w", err)
	}
	declared, err := loadMonitors(ctx, db, e)
	if err != nil {
		return fmt.Errorf("declare the demo's monitors: %w", err)
	}
	for _, ticket := range append(declared, uploaded) {
		if err := e.Wait(ctx, ticket); err != nil {
			return err
		}
	}
	return nil
}

func loadSeries(ctx context.Context, db *store.DB, in intake.Intake, all []simulated) (engine.Ticket, error) {
	ids := make([]string, len(all))
	for i, s := range all {
		ids[i] = s.id
	}
	stored, err := db.FindSeries(ctx, ids)
	if err != nil {
		return engine.Ticket{}, err
	}
	var fresh []ingest.Series
	for i, s := range all {
		if stored[i] != nil && stored[i].Count > 0 {
			s.Series = s.Between(stored[i].Last+1, series.MaxDate)
		}
		if s.Len() == 0 {
			continue
		}
		file, err := ingest.Read(s.csv(), "", ingest.Options{Frequency: s.Frequency, Series: s.id, Decimal: "point"})
		if err != nil {
			return engine.Ticket{}, err
		}
		if stored[i] == nil {
			file.Series[0].Title = s.title + " (simulated)"
			file.Series[0].Units = s.units
		}
		fresh = append(fresh, file.Series[0])
	}
	if fresh == nil {
		return engine.Ticket{}, nil
	}
	receipt, err := in.Upload(ctx, fresh, intake.Options{})
	if err != nil {
		return engine.Ticket{}, err
	}
	return receipt.Ticket, nil
}

func (s simulated) csv() []byte {
	text := bytes.NewBufferString("date,value\n")
	for i, date := range s.Dates {
		fmt.Fprintf(text, "%s,%.4f\n", date, s.Values[i])
	}
	return text.Bytes()
}

func loadMonitors(ctx context.Context, db *store.DB, e *engine.Engine) (tickets []engine.Ticket, err error) {
	files, err := fs.ReadDir(monitors, "monitors")
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		id := strings.TrimSuffix(file.Name(), ".json")
		if existing, err := db.FindMonitor(ctx, id); err != nil {
			return nil, err
		} else if existing != nil {
			continue
		}
		definition, err := monitors.ReadFile("monitors/" + file.Name())
		if err != nil {
			return nil, err
		}
		ticket, _, err := e.Put(ctx, id, definition)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", id, err)
		}
		tickets = append(tickets, ticket)
	}
	return tickets, nil
}

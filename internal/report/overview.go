package report

import (
	"context"
	"reflect"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Cards returns that of every monitor that had been declared, by id, after an id and from an
// offset on. A limit of zero is none. Of the present, it takes a few queries for all the
// monitors that have not published since the memory last saw them.
func (r *Reporter) Cards(ctx context.Context, memory *Memory, after string, offset, limit int) ([]Card, error) {
	cases, err := r.cases(ctx)
	if err != nil {
		return nil, err
	}
	cases = slices.DeleteFunc(cases, func(c engine.Case) bool { return c.Monitor.ID <= after })
	cases = cases[min(offset, len(cases)):]
	if limit > 0 {
		cases = cases[:min(limit, len(cases))]
	}
	results := make([]*monitor.Published, len(cases))
	var definitions []monitor.Definition
	for i, c := range cases {
		// A monitor may have been deleted meanwhile.
		if results[i], err = r.engine.PublishedIn(ctx, c); err != nil && !fault.Is(err, fault.NotFound) {
			return nil, err
		}
		if results[i] != nil {
			definitions = append(definitions, results[i].Definition)
		}
	}
	r.describer.Prepare(definitions...)
	cards := []Card{}
	for i, c := range cases {
		if results[i] == nil && c.Revision != nil {
			continue
		}
		card, err := r.cardOf(ctx, c, results[i], memory.readingsOf)
		if err != nil {
			return nil, err
		}
		cards = append(cards, *card)
	}
	return cards, nil
}

// cases returns the monitors that had been declared, by id.
func (r *Reporter) cases(ctx context.Context) (cases []engine.Case, err error) {
	err = r.db.View(ctx, func(snapshot store.Reader) error {
		if !r.cutoff.Frozen() {
			cases, err = engine.Cases(ctx, snapshot)
			return err
		}
		monitors, err := snapshot.Monitors(ctx)
		for i := range monitors {
			c, err := engine.CaseAt(ctx, snapshot, &monitors[i], r.cutoff.Moment())
			if fault.Is(err, fault.NotFound) {
				continue
			}
			if err != nil {
				return err
			}
			cases = append(cases, c)
		}
		return err
	})
	return cases, err
}

// rememberedCards take about 4 KB each.
const rememberedCards = 4096

// Memory keeps what cards have read from the rows of revisions, which never change. How a
// monitor stands is not kept, but judged each time. It is safe for concurrent use.
type Memory struct {
	kept *lru.Cache[publication, remembered]
}

// publication has the time too, in case the database is restored under a running server.
type publication struct {
	monitor, number int32
	publishedAt     int64
}

type remembered struct {
	// labels are those of the words, which follow the titles and units of series.
	labels monitor.Labels
	*readings
}

// NewMemory returns an empty one.
func NewMemory() *Memory {
	kept, _ := lru.New[publication, remembered](rememberedCards) // It fails only on a size below 1.
	return &Memory{kept}
}

func (m *Memory) readingsOf(ctx context.Context, s *monitor.Subject) (*readings, error) {
	key := publication{s.Monitor, s.Number, s.PublishedAt.UnixMicro()}
	labels := monitor.Labels{s.Labels.Of(s.Headline)}
	for _, t := range s.Thresholds {
		labels = append(labels, s.Labels.Of(t.Indicator))
	}
	if known, ok := m.kept.Get(key); ok && reflect.DeepEqual(known.labels, labels) {
		return known.readings, nil
	}
	values, err := readingsOf(ctx, s)
	if err == nil {
		m.kept.Add(key, remembered{labels, values})
	}
	return values, err
}

package metrics

import (
	"context"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/engine"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// Selection picks the indicators to export, besides those that thresholds watch.
// The zero value picks all.
type Selection struct {
	narrowed bool
	patterns []pattern
}

type pattern struct {
	text string
	fits *regexp.Regexp
}

// The words that stand in place of patterns.
const everything, onlyWatched = "all", "watched"

var wildcards = strings.NewReplacer(`\*`, ".*", `\?`, ".")

// UnmarshalText reads patterns such as us-*/ciss, with commas between them.
func (s *Selection) UnmarshalText(list []byte) error {
	*s = Selection{}
	for text := range strings.SplitSeq(string(list), ",") {
		text = strings.TrimSpace(text)
		s.narrowed = s.narrowed || text != ""
		if text == "" || text == onlyWatched {
			continue
		}
		if text == everything {
			text = "*/*"
		}
		if id, indicator, _ := strings.Cut(text, "/"); id == "" || indicator == "" {
			return fmt.Errorf("%q is not MONITOR/INDICATOR: write it like us-*/ciss or growth/*, or give %s for only the indicators that have thresholds", text, onlyWatched)
		}
		fits, err := regexp.Compile(`(?is)^` + wildcards.Replace(regexp.QuoteMeta(text)) + `$`)
		if err != nil {
			return err
		}
		s.patterns = append(s.patterns, pattern{text, fits})
	}
	return nil
}

func (p pattern) picks(id, indicator string) bool { return p.fits.MatchString(id + "/" + indicator) }

func (s Selection) has(id string, r *monitor.Revision, indicator string) bool {
	watches := func(t monitor.ThresholdRecord) bool { return t.Indicator == indicator }
	picks := func(p pattern) bool { return p.picks(id, indicator) }
	return !s.narrowed || slices.ContainsFunc(r.Thresholds, watches) || slices.ContainsFunc(s.patterns, picks)
}

// WarnOfUnused logs each pattern that picks nothing, since a typing error would only leave a chart empty.
func (s Selection) WarnOfUnused(ctx context.Context, db *store.DB, log *slog.Logger) error {
	if len(s.patterns) == 0 {
		return nil
	}
	return db.View(ctx, func(r store.Reader) error {
		cases, err := engine.Cases(ctx, r)
		if err != nil {
			return err
		}
		for _, p := range s.patterns {
			if !slices.ContainsFunc(cases, p.picksFrom) {
				log.Warn("a pattern of --metrics-indicators fits no indicator so far: GET /v1/monitors lists them", "pattern", p.text)
			}
		}
		return nil
	})
}

func (p pattern) picksFrom(c engine.Case) bool {
	picks := func(indicator string) bool { return p.picks(c.Monitor.ID, indicator) }
	return c.Revision != nil && slices.ContainsFunc(c.Revision.Indicators, picks)
}

package metrics

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

// Selection picks the indicators to export, besides those that thresholds watch.
// The zero value picks all.
type Selection struct{ fits *regexp.Regexp }

// onlyWatched is the word that picks no others.
const onlyWatched = "watched"

var wildcards = strings.NewReplacer(`\*`, ".*", `\?`, ".")

// UnmarshalText reads patterns such as us-*/ciss, with commas between them.
func (s *Selection) UnmarshalText(text []byte) error {
	var choices []string
	for pattern := range strings.SplitSeq(string(text), ",") {
		pattern = strings.TrimSpace(pattern)
		id, indicator, _ := strings.Cut(pattern, "/")
		if pattern != onlyWatched && (id == "" || indicator == "") {
			return fmt.Errorf("%q is not MONITOR/INDICATOR: write it like us-*/ciss or growth/*, or give %s for only the indicators that have thresholds", pattern, onlyWatched)
		}
		choices = append(choices, wildcards.Replace(regexp.QuoteMeta(pattern)))
	}
	var err error
	s.fits, err = regexp.Compile(`(?is)^(` + strings.Join(choices, "|") + `)$`)
	return err
}

func (s Selection) has(id string, r *monitor.Revision, indicator string) bool {
	watches := func(t monitor.ThresholdRecord) bool { return t.Indicator == indicator }
	return s.fits == nil || slices.ContainsFunc(r.Thresholds, watches) || s.fits.MatchString(id+"/"+indicator)
}

package ingest

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// TestDownloadsGiveTheirChecks reads each file of checks.tsv with no options. An
// id may have more parts than the check gives it, and the only series any id.
func TestDownloadsGiveTheirChecks(t *testing.T) {
	sharedtest.Long(t)
	lines := strings.Split(strings.TrimSpace(string(sharedtest.Read(t, "data/downloads/checks.tsv"))), "\n")
	for _, line := range lines[1:] {
		cells := strings.Split(line, "\t")
		name, id, frequency, date := cells[0], cells[1], cells[2], cells[3]
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			value, err := strconv.ParseFloat(cells[4], 64)
			check(t, err)
			file := mustRead(t, string(sharedtest.Read(t, "data/downloads/"+name)), Options{})
			if got := strconv.Itoa(len(file.Series)); got != cells[5] {
				t.Errorf("got %s series, want %s", got, cells[5])
			}
			i := slices.IndexFunc(file.Series, func(s Series) bool {
				return (len(file.Series) == 1 || holdsPart(s.ID, id)) && string(s.Frequency) == frequency
			})
			if i < 0 {
				t.Fatalf("there is no %s series %q", frequency, id)
			}
			periods, err := file.Series[i].Periods()
			check(t, err)
			at := slices.IndexFunc(periods, func(d series.Date) bool { return d.String() == date })
			if at < 0 || file.Series[i].Values[at] != value {
				t.Errorf("the value of %q on %s is not %v", file.Series[i].ID, date, value)
			}
		})
	}
}

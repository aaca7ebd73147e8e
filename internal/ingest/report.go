package ingest

import (
	"fmt"
	"slices"
	"strings"
)

// maxRemarks keeps the reply short, however odd the file.
const maxRemarks = 50

// remarks is a list of sentences that counts those it has no room for.
type remarks struct {
	lines []string
	more  int
}

func (r *remarks) add(line string) {
	switch {
	case slices.Contains(r.lines, line):
	case len(r.lines) < maxRemarks:
		r.lines = append(r.lines, line)
	default:
		r.more++
	}
}

func (r *remarks) all() []string {
	if r.more > 0 {
		return append(r.lines, fmt.Sprintf("and %d more", r.more))
	}
	return r.lines
}

// report gathers what was left out or assumed.
type report struct {
	leftOut, warnings remarks
}

func (r *report) warn(format string, args ...any) { r.warnings.add(fmt.Sprintf(format, args...)) }

// omit records a part of the file that gave no values, with a warning if it
// could have been data.
func (r *report) omit(couldBeData bool, format string, args ...any) {
	what := fmt.Sprintf(format, args...)
	r.leftOut.add(what)
	if couldBeData {
		r.warnings.add("left out " + what)
	}
}

// list quotes the first few names.
func list(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

package ingest

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/ingest/dates"
	"github.com/sysrisk/sysrisk/internal/series"
)

// vintageHeading is the name of a column of a matrix, such as GDP_20240125.
type vintageHeading struct {
	// stem names the series, and may be empty.
	stem string
	day  series.Date
	// nominal says that the heading gives only a month or a quarter.
	nominal bool
}

// periodHeading matches the Philadelphia Fed's ROUTPUT65Q4 and M265M11, whose
// stem may end in a digit.
var periodHeading = regexp.MustCompile(`^(?i)(.*?)((?:19|20)?\d\d)[:_ -]?([QM])(\d\d?)$`)

const headingMarks = "_-. :/"

// parseVintageHeading gives a month its 15th, and a quarter the 15th of its middle
// month: the days on which the Philadelphia Fed takes its vintages.
func parseVintageHeading(name string) (h vintageHeading, ok bool) {
	if match := periodHeading.FindStringSubmatch(name); match != nil {
		year, _ := strconv.Atoi(match[2])
		month, _ := strconv.Atoi(match[4])
		if strings.EqualFold(match[3], "Q") {
			month = 3*month - 1
		}
		day := series.NewDate(dates.FullYear(year), time.Month(month), 15)
		return vintageHeading{stem: stemOf(match[1]), day: day, nominal: true}, 1 <= month && month <= 12
	}
	const longest = len("September 30, 2024")
	for at := max(len(name)-longest, 0); at < len(name); at++ {
		if at > 0 && !strings.ContainsAny(name[at-1:at], headingMarks) && (isDigit(name[at-1]) || !isDigit(name[at])) {
			continue
		}
		written, isDate := dates.Parse(strings.ReplaceAll(name[at:], "_", "-"))
		if !isDate || written.ShortYear {
			continue
		}
		h.stem = stemOf(name[:at])
		h.day, ok = onlyReading(written)
		switch written.Label {
		case "":
			return h, ok
		case series.Monthly, series.Quarterly:
			h.day = series.Monthly.Add(h.day, written.Label.Months()/2) + 14
			h.nominal = true
			return h, ok
		}
		break
	}
	return h, false
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// onlyReading returns the day of a date that reads one way only.
func onlyReading(written dates.Stamp) (series.Date, bool) {
	dayFirst, isDayFirst := written.In(dates.DMY)
	monthFirst, isMonthFirst := written.In(dates.MDY)
	if isDayFirst {
		return dayFirst, !isMonthFirst || dayFirst == monthFirst
	}
	return monthFirst, isMonthFirst
}

// stemOf drops what only says that a vintage follows, and the X that R puts before a digit.
func stemOf(text string) string {
	stem := strings.TrimRight(text, headingMarks)
	if text == "X" || text == "v" || strings.EqualFold(stem, "vintage") {
		return ""
	}
	return stem
}

// isVintage reports whether a column of a matrix counts even if it is empty.
func (o Options) isVintage(name string) bool {
	if !o.readsMatrix() || len(o.Columns) > 0 {
		return false
	}
	_, ok := parseVintageHeading(name)
	return ok
}

// stampColumns makes the draft of each column one vintage of the series that its stem names.
func (g *gatherer) stampColumns() error {
	t := g.t
	if t.across || g.years != nil {
		return refuse("the table has periods across its columns, not vintages: leave vintages out")
	}
	form := formMatrix
	if g.opts.Vintages == vintagesAsChanges {
		form = formRows
	}
	var nominal string
	for _, d := range g.drafts {
		h, ok := parseVintageHeading(d.column)
		if !ok {
			return refuse("the name ends in no vintage: write it like GDP_20240125 or GDP24Q1, set columns to the vintages, or leave vintages out").at(t.line(max(t.header, 0)), d.column)
		}
		if h.nominal && nominal == "" {
			nominal = d.column
			g.warn("a vintage that names a month counts from its 15th, and a quarter from the 15th of its middle month, so %q is %s", d.column, h.day)
		}
		if key, found := strings.CutSuffix(d.ID, d.column); found || len(g.plan.keys) > 0 {
			d.ID = cmp.Or(strings.TrimSuffix(key+h.stem, "."), "value")
		}
		if !slices.ContainsFunc(d.Values, isValue) && form == formMatrix {
			g.warn("column %q has no values, so that vintage withdraws all earlier ones: set columns to leave it out", d.column)
		}
		vintage := h.day.Time().UnixMicro()
		d.form = form
		d.sharesRows = true
		d.stamps = slices.Repeat([]stamp{{vintage: vintage, expiry: never}}, len(d.Days))
		d.editions = map[int64]Edition{vintage: {Units: d.Units, TransformCode: d.TransformCode, Nominal: h.nominal, column: d.column}}
	}
	return nil
}

func isValue(value float64) bool { return !math.IsNaN(value) }

// warnOfMatrix points out columns that look like the vintages of one series.
func (g *gatherer) warnOfMatrix() {
	if g.t.across || g.years != nil || g.opts.Vintages != "" || len(g.plan.values) < 2 {
		return
	}
	firstOfStem := map[string]string{}
	for _, c := range g.plan.values {
		name := g.t.names[c]
		h, ok := parseVintageHeading(name)
		if !ok {
			continue
		}
		if first, seen := firstOfStem[h.stem]; seen {
			g.warn("columns such as %q and %q were read as separate series: if they are vintages of one, set vintages=columns", first, name)
			return
		}
		firstOfStem[h.stem] = name
	}
}

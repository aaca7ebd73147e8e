package ciss_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/figure"
)

func TestAChangeShowsTheNewestQuotesHoweverOld(t *testing.T) {
	t.Parallel()
	s := apitest.Start(t)
	file := "date,open,closed\n"
	for day := range 700 {
		closed := ""
		if day <= 600 {
			closed = fmt.Sprint(day)
		}
		file += fmt.Sprintf("%s,%d,%s\n", date(day), day, closed)
	}
	s.Upload(file)
	s.Put("m", `{"kind": "ciss", "components": [{"measure": "level", "series": "open"}, {"measure": "level", "series": "closed"}]}`, "ready")
	cells := s.Figure(fmt.Sprintf("change/m?from=%s&to=%s", date(690), date(695))).Cells(0)
	old := figure.Quote(600) + " (" + figure.Day(date(600)) + ")"
	for _, want := range [][]string{{"open", figure.Quote(690), figure.Quote(695)}, {"closed", old, old}} {
		if !slices.ContainsFunc(cells, func(row []string) bool { return slices.Equal(row[2:5], want) }) {
			t.Errorf("no row has %q: %q", want, cells)
		}
	}
}

package briefing

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/rows"
)

type summaryRow struct {
	About string `json:"about"`
	Note  string `json:"note"`
}

type monitorRow struct {
	Monitor      string  `json:"monitor"`
	Title        string  `json:"title"`
	State        string  `json:"state"`
	Indicator    string  `json:"indicator"`
	Units        string  `json:"units"`
	Latest       float64 `json:"latest"`
	Period       string  `json:"for"`
	Before       float64 `json:"before"`
	BeforePeriod string  `json:"before for"`
	Change       float64 `json:"change"`
}

type noteRow struct {
	Monitor string `json:"monitor"`
	About   string `json:"about"`
	Note    string `json:"note"`
}

type labelRow struct {
	Monitor   string       `json:"monitor"`
	Indicator string       `json:"indicator"`
	Label     string       `json:"label"`
	Units     string       `json:"units"`
	Risk      monitor.Risk `json:"more risk if"`
	Factor    float64      `json:"times the served value"`
	Reading   string       `json:"how to read it"`
}

type figureRow struct {
	Sheet   string `json:"sheet"`
	Monitor string `json:"monitor"`
	Title   string `json:"figure"`
	Shows   string `json:"shows"`
	Notes   string `json:"notes"`
}

// writeWorkbook gives every number as the document shows it, with all its digits.
func (b *Briefing) writeWorkbook(w io.Writer) error {
	var monitors []monitorRow
	var notes []noteRow
	var labels []labelRow
	var figures []figureRow
	var data []rows.Sheet
	for _, e := range b.Entries {
		monitors = append(monitors, monitorRowOf(e))
		labels = append(labels, labelRowsOf(e)...)
		for _, topic := range e.Topics {
			for _, sentence := range topic.Sentences {
				notes = append(notes, noteRow{e.ID, topic.Heading, sentence})
			}
		}
		for _, f := range e.Figures {
			for _, numbers := range f.Numbers() {
				name := sheetName(len(data)+1, e.ID, f.Name)
				data = append(data, rows.Sheet{Name: name, Table: numbers.Table})
				shows := strings.TrimSuffix(f.Subtitle+": "+numbers.Heading, ": ")
				figures = append(figures, figureRow{name, e.ID, f.Title, shows, join(join(sentences(f.Warnings)...), f.Reading, join(sentences(f.Notes)...), f.Source)})
			}
		}
	}
	return rows.WriteWorkbook(w, append([]rows.Sheet{
		{Name: "summary", Table: rows.Of(b.summaryRows()), Widths: []int{26, 160}},
		{Name: "monitors", Table: rows.Of(monitors), Widths: []int{24, 44, 20, 44, 24, 12, 24, 12, 16}},
		{Name: "notes", Table: rows.Of(notes), Widths: []int{24, 20, 160}},
		{Name: "labels", Table: rows.Of(labels), Widths: []int{24, 28, 56, 24}},
		{Name: "figures", Table: rows.Of(figures), Widths: []int{32, 24, 40, 60, 120}},
	}, data...)...)
}

// sheetName starts with a number, so that names stay distinct when they are cut to
// Excel's limit. Ids and the names of figures have no character that it forbids.
func sheetName(number int, id, figure string) string {
	const longest = 31
	name := fmt.Sprintf("%d %s %s", number, id, figure)
	return strings.TrimSpace(name[:min(len(name), longest)])
}

func (b *Briefing) summaryRows() []summaryRow {
	list := []summaryRow{{"Title", b.Title}, {"Date", b.Dateline()}}
	if b.Simulated {
		list = append(list, summaryRow{"Warning", SimulatedNote})
	}
	list = append(list, summaryRow{"In short", b.Verdict.Text})
	for _, topic := range b.Summary {
		for _, sentence := range topic.Sentences {
			list = append(list, summaryRow{topic.Heading, sentence})
		}
	}
	return list
}

func monitorRowOf(e Entry) monitorRow {
	row := monitorRow{Monitor: e.ID, Title: e.Title, State: e.State.Text, Latest: math.NaN(), Before: math.NaN(), Change: math.NaN()}
	if h := e.Headline; h != nil {
		row.Indicator = h.Label
		row.Units = h.Units
		row.Latest = h.Value
		row.Period = h.Newest().MarkedPeriod()
	}
	if e.Shift != nil {
		row.Before = e.Shift.Before
		row.BeforePeriod = e.Shift.Period
		row.Change = e.Shift.Change
	}
	return row
}

func labelRowsOf(e Entry) (list []labelRow) {
	if e.Subject == nil {
		return nil
	}
	for _, name := range e.Subject.Indicators {
		label, factor := e.Subject.Shown(name)
		list = append(list, labelRow{e.ID, name, label.Text, label.Units, label.Risk, factor, label.Reading})
	}
	return list
}

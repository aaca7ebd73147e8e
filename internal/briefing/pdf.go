package briefing

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/charts"
	"github.com/sysrisk/sysrisk/internal/figure"
)

var (
	bodyStyle  = canvas.Style{Size: 9, Colour: charts.Ink}
	quietStyle = canvas.Style{Size: 8.5, Colour: charts.Muted}
	footStyle  = canvas.Style{Size: 7, Colour: charts.Muted}
)

func (b *Briefing) writePDF(w io.Writer) error {
	pages, err := b.pages()
	if err != nil {
		return err
	}
	return canvas.WritePDF(w, b.Caption(), pages...)
}

func (b *Briefing) pages() ([]*canvas.Drawing, error) {
	body := &flow{}
	var starts []int
	for _, e := range b.Entries {
		start, err := body.addEntry(e)
		if err != nil {
			return nil, err
		}
		starts = append(starts, start)
	}
	// The table gives page numbers, which depend on how many pages the summary takes.
	front := b.front(starts, 1)
	front = b.front(starts, len(front))
	contents := slices.Concat(front, body.pages)
	pages := make([]*canvas.Drawing, len(contents))
	for i, content := range contents {
		pages[i] = b.framed(content, fmt.Sprintf("Page %d of %d", i+1, len(contents)))
	}
	return pages, nil
}

func paragraph(style canvas.Style, text string, gap float64) charts.Block {
	return charts.Block{Drawing: charts.Paragraph(style, text, charts.Width), Gap: gap}
}

// front lays out the summary. Each entry starts on the page at starts, after so many of the summary's.
func (b *Briefing) front(starts []int, before int) []*canvas.Drawing {
	blocks := []charts.Block{
		paragraph(canvas.Style{Size: 20, Colour: charts.Accent, Bold: true}, b.Title, 0),
		paragraph(canvas.Style{Size: 12, Colour: charts.Ink}, dayOf(b.At), 1),
		paragraph(quietStyle, b.Dateline(), 3),
	}
	if b.Simulated {
		blocks = append(blocks, paragraph(canvas.Style{Size: 9, Colour: charts.Purple, Bold: true}, SimulatedNote, 4))
	}
	blocks = append(blocks, charts.Block{Drawing: banner(b.Verdict), Gap: 12})
	blocks = append(blocks, topicBlocks(b.Summary, 9)...)
	if len(b.Entries) > 0 {
		table := b.table()
		table.Headings = append(table.Headings, "Page")
		for i, start := range starts {
			table.Rows[i] = append(table.Rows[i], figure.Cell{Text: strconv.Itoa(before + start + 1), Numeric: true})
		}
		rows := charts.Table(table, charts.Width)
		rows[0].Gap = 16
		rows[len(rows)-1].KeepWithNext = true
		blocks = append(append(blocks, rows...), paragraph(footStyle, b.TableNote(), 4))
	}
	f := &flow{}
	f.turn()
	f.add(blocks)
	return f.pages
}

func banner(s Statement) *canvas.Drawing {
	const padding = 8.0
	colour := charts.ToneColour(s.Tone)
	d := canvas.New(charts.Width)
	d.Place(charts.Paragraph(canvas.Style{Size: 11.5, Colour: colour, Bold: true}, s.Text, d.Width-3*padding), canvas.Point{X: 1.5 * padding, Y: padding})
	d.Height += padding
	d.Fill(canvas.Faded(colour, 0.08), canvas.Box{Right: d.Width, Bottom: d.Height})
	d.Fill(colour, canvas.Box{Right: 3, Bottom: d.Height})
	return d
}

// topicBlocks sets each heading in a column to the left of its sentences.
func topicBlocks(topics []Topic, gap float64) (blocks []charts.Block) {
	const column = 88
	for _, topic := range topics {
		for i, sentence := range topic.Sentences {
			block := charts.Block{Drawing: canvas.New(charts.Width), Gap: 3}
			block.Place(charts.Paragraph(bodyStyle, sentence, charts.Width-column), canvas.Point{X: column})
			if i == 0 {
				block.Gap = gap
				style := canvas.Style{Size: 9, Colour: charts.ToneColour(topic.Tone), Bold: true}
				block.Place(charts.Paragraph(style, topic.Heading, column-6), canvas.Point{})
			}
			blocks = append(blocks, block)
		}
	}
	return blocks
}

func entryHead(e Entry) *canvas.Drawing {
	const stateWidth = 130
	d := canvas.New(charts.Width)
	d.Rule(canvas.Pen{Colour: charts.Accent, Width: 1.2}, 0, d.Width, 0.6)
	state := canvas.Style{Size: 10, Colour: charts.ToneColour(e.State.Tone), Bold: true, Align: canvas.Right}
	d.Place(charts.Paragraph(state, e.State.Text, stateWidth), canvas.Point{X: d.Width - stateWidth, Y: 9})
	d.Place(charts.Paragraph(canvas.Style{Size: 14, Colour: charts.Accent, Bold: true}, e.Title, d.Width-stateWidth), canvas.Point{Y: 6})
	d.Paragraph(quietStyle, e.Byline())
	if e.Headline != nil {
		d.Height += 7
		d.Paragraph(canvas.Style{Size: 11, Colour: charts.Ink, Bold: true}, e.Latest())
		d.Paragraph(quietStyle, e.Headline.Reading)
	}
	return d
}

// addEntry returns the position of the page on which the entry starts. It shares one
// only if its words and its first figure fit there.
func (f *flow) addEntry(e Entry) (start int, err error) {
	words := append([]charts.Block{{Drawing: entryHead(e), Gap: 26}}, topicBlocks(e.Topics, 6)...)
	var figures [][]charts.Block
	for _, each := range e.Figures {
		each.Subject = "" // Each page names the monitor.
		blocks, err := charts.Lay(&each.Figure, figureSizes)
		if err != nil {
			return 0, err
		}
		blocks[0].Gap = 15
		figures = append(figures, blocks)
	}
	opening := words
	if len(figures) > 0 {
		opening = slices.Concat(words, figures[0])
	}
	f.running = nil
	if len(f.pages) == 0 || f.page().Height+heightOf(opening) > pageRoom {
		f.turn()
	}
	start = len(f.pages) - 1
	f.running = charts.Paragraph(quietStyle, quietStyle.Fit(e.Title, charts.Width-60)+", continued", charts.Width)
	f.running.Height += 8
	f.add(words)
	for _, blocks := range figures {
		f.makeRoom(blocks)
		f.add(blocks)
	}
	return start, nil
}

// framed puts content on a page, above a foot with the title and the page's number.
func (b *Briefing) framed(content *canvas.Drawing, number string) *canvas.Drawing {
	page := canvas.New(pageWidth)
	page.Place(content, canvas.Point{X: sideMargin, Y: topMargin})
	page.Height = pageHeight
	y := topMargin + pageRoom + 12
	page.Rule(canvas.Pen{Colour: charts.Rule, Width: 0.5}, sideMargin, pageWidth-sideMargin, y)
	caption := footStyle.Fit(b.Title, 0.6*charts.Width) + ", " + dayOf(b.At)
	if b.Simulated {
		caption += " · with simulated data"
	}
	page.Write(footStyle, canvas.Point{X: sideMargin, Y: y + 8}, caption)
	page.Write(footStyle.Aligned(canvas.Right), canvas.Point{X: pageWidth - sideMargin, Y: y + 8}, number)
	if page.LacksLetters() {
		page.Write(footStyle, canvas.Point{X: sideMargin, Y: y + 17}, "□ stands for a letter that the PDF's font lacks. The briefing as a web page has them all.")
	}
	return page
}

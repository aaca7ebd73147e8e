package briefing

import (
	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/charts"
)

// An A4 page, and the room for its content.
const (
	pageWidth  = 21 * canvas.Centimetre
	pageHeight = 29.7 * canvas.Centimetre
	sideMargin = (pageWidth - charts.Width) / 2
	topMargin  = 1.7 * canvas.Centimetre
	pageRoom   = pageHeight - topMargin - 1.9*canvas.Centimetre
)

// flow sets blocks on pages, and splits none.
type flow struct {
	pages []*canvas.Drawing
	// running heads a page on which the blocks go on. It may be nil.
	running *canvas.Drawing
	// start is the height at which the last page's blocks begin.
	start float64
}

func (f *flow) page() *canvas.Drawing { return f.pages[len(f.pages)-1] }

func (f *flow) turn() {
	f.pages = append(f.pages, canvas.New(charts.Width))
	if f.running != nil {
		f.page().Append(f.running)
	}
	f.start = f.page().Height
}

func heightOf(blocks []charts.Block) (height float64) {
	for _, block := range blocks {
		height += block.Gap + block.Height
	}
	return height
}

// makeRoom turns the page if blocks don't fit on it, but would on the next.
func (f *flow) makeRoom(blocks []charts.Block) {
	const runningHead = 20
	height := heightOf(blocks)
	if f.page().Height+height > pageRoom && (height <= pageRoom-runningHead || len(blocks) == 1) && f.page().Height > f.start {
		f.turn()
		if heading := blocks[0].Heading; heading != nil {
			f.page().Append(heading)
			f.start = f.page().Height
		}
	}
}

// unbroken returns the first blocks, which are to be kept together.
func unbroken(blocks []charts.Block) []charts.Block {
	n := 1
	for n < len(blocks) && blocks[n-1].KeepWithNext {
		n++
	}
	return blocks[:n]
}

func (f *flow) add(blocks []charts.Block) {
	for len(blocks) > 0 {
		together := unbroken(blocks)
		f.makeRoom(together)
		for i, block := range together {
			f.makeRoom(together[i : i+1])
			page := f.page()
			if page.Height > f.start {
				page.Height += block.Gap
			}
			// Only a block that is taller than a page is made smaller.
			page.PlaceScaled(block.Drawing, canvas.Point{Y: page.Height}, min(1, (pageRoom-page.Height)/max(block.Height, 1)))
		}
		blocks = blocks[len(together):]
	}
}

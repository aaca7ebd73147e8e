package ingest

import (
	"errors"
	"math"
	"time"

	"github.com/sysrisk/sysrisk/internal/ingest/numbers"
	"github.com/sysrisk/sysrisk/internal/ingest/xls"
)

// unpackLegacy opens an xls workbook.
func (u *unpacker) unpackLegacy(p parcel) (err error) {
	defer refuseAs("xls workbook", &err)
	book, err := xls.Open(p.content)
	switch {
	case errors.Is(err, xls.ErrEncrypted):
		return u.addRefused(p, foreign("an encrypted workbook", "in Excel, remove its password and Protect Workbook, and save it as xlsx"))
	case errors.Is(err, xls.ErrTooOld):
		return u.addRefused(p, foreign("a workbook of Excel 4 or earlier", fromSpreadsheet))
	case errors.Is(err, xls.ErrNoWorkbook):
		return u.addRefused(p, foreign("an Office document but no workbook", fromDocument))
	case err != nil:
		return u.addRefused(p, damaged("xls workbook", err))
	}
	for _, sheet := range book.Sheets {
		open := func(r *reader) (*grid, error) {
			r.reading.Format = "xls"
			return legacyGrid(book, sheet)
		}
		if err := u.add(source{name: sheet.Name, packing: p.packing, hidden: sheet.Hidden, secondary: true, open: open}); err != nil {
			return err
		}
	}
	return nil
}

func legacyGrid(book *xls.Book, sheet xls.Sheet) (_ *grid, err error) {
	defer refuseAs("xls workbook", &err)
	cells, err := book.Cells(sheet)
	if err != nil {
		return nil, damaged("xls workbook", err)
	}
	showsDate := map[uint16]bool{}
	var b gridBuilder
	times := clocks{}
	for row := 0; len(cells) > 0; row++ {
		for ; len(cells) > 0 && int(cells[0].Row) == row; cells = cells[1:] {
			c := cells[0]
			for b.open() < int(c.Column) {
				b.add("")
			}
			if _, known := showsDate[c.Format]; !known {
				showsDate[c.Format] = isDateFormat(int(c.Format), book.Formats)
			}
			switch {
			case !c.IsNumber:
				b.add(c.Text)
			case showsDate[c.Format]:
				times.note(row+1, int(c.Column), c.Number)
				b.add(dayText(c.Number, book.Date1904))
			default:
				b.add(numbers.Format(c.Number, 64))
			}
		}
		if err := b.endRow(row + 1); err != nil {
			return nil, err
		}
	}
	g := b.grid()
	g.clocks = times
	return g, nil
}

// dayText writes a spreadsheet's count of days as a date, and drops the time of day.
func dayText(days float64, from1904 bool) string {
	const (
		falseLeapDay = 60 // 29 February 1900, which Excel counts
		lastDay      = 2958465
		firstDay     = -146097 // LibreOffice counts backwards too
	)
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case math.IsNaN(days) || days < firstDay || days > lastDay:
		return numbers.Format(days, 64)
	case from1904:
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	case 0 <= days && days < 1:
		return numbers.Format(days, 64)
	case 1 <= days && days < falseLeapDay:
		days++
	}
	return epoch.AddDate(0, 0, int(math.Floor(days))).Format(time.DateOnly)
}

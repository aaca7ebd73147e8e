package ingest

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// shortDateFormat is the built-in number format that ShortDatePattern sets.
const shortDateFormat = 14

func (u *unpacker) unpackWorkbook(p parcel, members []*zip.File) (err error) {
	defer refuseAs("workbook", &err)
	if err := checkSheets(members); err != nil {
		return damaged("workbook", err)
	}
	book, err := excelize.OpenReader(bytes.NewReader(p.content), excelize.Options{
		UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes, ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return damaged("workbook", err)
	}
	u.workbooks = append(u.workbooks, book)
	keepOnlyDateFormats(book)
	for _, name := range book.GetSheetList() {
		visible, err := book.GetSheetVisible(name)
		if err != nil {
			return damaged("workbook", err)
		}
		open := func(r *reader) (*grid, error) {
			r.reading.Format = "xlsx"
			return sheetGrid(book, name)
		}
		if err := u.add(source{name: name, packing: p.packing, hidden: !visible, open: open}); err != nil {
			return err
		}
	}
	return nil
}

// checkSheets finds faults in the XML, which the streaming reader of excelize
// would take for the end of the sheet.
func checkSheets(members []*zip.File) error {
	for _, member := range members {
		if !strings.EqualFold(path.Base(path.Dir(member.Name)), "worksheets") {
			continue
		}
		content, err := readMember(member)
		for decoder := xml.NewDecoder(bytes.NewReader(content)); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) {
			return fmt.Errorf("%s: %w", member.Name, err)
		}
	}
	return nil
}

// keepOnlyDateFormats makes the workbook show every date as 2006-01-02 and
// leave other cells unformatted. The streaming reader of excelize gives no
// styles, so this is how a date is told from a number.
func keepOnlyDateFormats(book *excelize.File) {
	styles := book.Styles
	if styles == nil || styles.CellXfs == nil {
		return
	}
	custom := map[int]string{}
	if styles.NumFmts != nil {
		for _, format := range styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = format.FormatCode
		}
		styles.NumFmts = nil
	}
	for i := range styles.CellXfs.Xf {
		style := &styles.CellXfs.Xf[i]
		id := 0
		if style.NumFmtID != nil && isDateFormat(*style.NumFmtID, custom) {
			id = shortDateFormat
		}
		style.NumFmtID = &id
	}
}

var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

// isDateFormat knows the built-in formats of ECMA-376, part 1, 18.8.30.
func isDateFormat(id int, custom map[int]string) bool {
	if code, ok := custom[id]; ok {
		code = strings.ToLower(formatLiterals.ReplaceAllString(code, ""))
		return strings.Contains(code, "yy") || strings.Contains(code, "mmm") || strings.Contains(code, "d") && strings.Contains(code, "m")
	}
	return 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58
}

// sheetGrid takes numbers raw, as formatting would round them, and dates and
// truth values from a second, formatted pass in step with the first.
func sheetGrid(book *excelize.File, name string) (_ *grid, err error) {
	defer refuseAs("workbook", &err)
	raw, err := book.Rows(name)
	if err != nil {
		return nil, damaged("workbook", err)
	}
	defer raw.Close()
	shown, err := book.Rows(name)
	if err != nil {
		return nil, damaged("workbook", err)
	}
	defer shown.Close()
	var b gridBuilder
	times := clocks{}
	for line := 1; raw.Next(); line++ {
		cells, err := raw.Columns(excelize.Options{RawCellValue: true})
		if err == nil && shown.Next() {
			err = takeShown(cells, shown, times, line)
		}
		if err != nil {
			return nil, damaged("workbook", err).at(line, "")
		}
		if err := b.addRow(cells, line); err != nil {
			return nil, err
		}
	}
	if err := raw.Error(); err != nil {
		return nil, damaged("workbook", err)
	}
	g := b.grid()
	g.clocks = times
	return g, nil
}

func takeShown(cells []string, shown *excelize.Rows, times clocks, line int) error {
	texts, err := shown.Columns()
	for c, text := range texts[:min(len(texts), len(cells))] {
		isDate := len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-'
		if isDate {
			if days, err := strconv.ParseFloat(cells[c], 64); err == nil {
				times.note(line, c, days)
			}
			cells[c] = unroundedDay(cells[c], text)
		} else if text == "TRUE" || text == "FALSE" {
			cells[c] = text
		}
	}
	return err
}

// unroundedDay keeps the last instant of a day, by which pandas ends a period, in
// that day. excelize rounds it to the next.
func unroundedDay(raw, shown string) string {
	const unixEpoch, unixEpochFrom1904 = 25569, 24107
	if !strings.Contains(raw, ".99") {
		return shown
	}
	days, rawErr := strconv.ParseFloat(raw, 64)
	day, shownErr := time.Parse(time.DateOnly, shown)
	epoch := int64(days) + 1 - day.Unix()/secondsPerDay
	if rawErr != nil || shownErr != nil || epoch != unixEpoch && epoch != unixEpochFrom1904 {
		return shown
	}
	return day.AddDate(0, 0, -1).Format(time.DateOnly)
}

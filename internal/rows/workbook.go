package rows

import (
	"archive/zip"
	"compress/flate"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"html"
	"io"
)

// WorkbookType is the media type of an xlsx file.
const WorkbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

// Sheet is a table under a name that Excel allows.
type Sheet struct {
	Name  string
	Table *Table
	// Widths are those of the first columns, in characters. The others fit their headings.
	Widths []int
}

// WriteXLSX writes a workbook with the rows on the sheet data, and the fields of
// Beside, if there are any, on the sheet notes.
func (t *Table) WriteXLSX(w io.Writer) error {
	sheets := []Sheet{{Name: "data", Table: t}}
	if len(t.Beside) > 0 {
		sheets = append(sheets, Sheet{Name: "notes", Table: notesOf(t.Beside)})
	}
	return WriteWorkbook(w, sheets...)
}

// notesOf gives each field a row, and each text of a list one of its own.
func notesOf(fields []Field) *Table {
	var notes []Field
	for _, field := range fields {
		var texts []string
		if field.Value.form != literal || json.Unmarshal([]byte(field.Value.text), &texts) != nil {
			notes = append(notes, field)
			continue
		}
		for _, text := range texts {
			notes = append(notes, Field{Name: field.Name, Value: Text(text)})
		}
	}
	return &Table{Columns: []string{"about", "note"}, Rows: Each(len(notes), 2, func(i int, row []Cell) {
		row[0] = Text(notes[i].Name)
		row[1] = notes[i].Value
	})}
}

// WriteWorkbook writes tables as the sheets of an xlsx file (ECMA-376), in which no
// cell is a formula. If one is too large for a sheet, it stops midway with a fault.
//
// It does without excelize, which reads our uploads, because that rounds what it
// writes to 15 digits: such a workbook would upload again as a revision.
func WriteWorkbook(w io.Writer, sheets ...Sheet) error {
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	for _, part := range partsAround(sheets) {
		out, err := archive.Create(part.path)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(out, xml.Header+part.content); err != nil {
			return err
		}
	}
	for i, sheet := range sheets {
		out, err := archive.Create("xl/" + sheetPath(i))
		if err != nil {
			return err
		}
		if err := writeSheet(out, sheet.Table, sheet.Widths); err != nil {
			return err
		}
	}
	return archive.Close()
}

const (
	spreadsheetSpace  = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
	relationshipSpace = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	packageSpace      = "http://schemas.openxmlformats.org/package/2006"
)

// The attributes that pick a cell's style from the cellXfs below. Text has the format
// of text, so that it stays text if someone edits it.
const (
	dateStyle   = ` s="1"`
	textStyle   = ` s="2"`
	headerStyle = ` s="3"`
)

const styles = `<styleSheet xmlns="` + spreadsheetSpace + `">
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="4">
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>
</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`

// part is a file in a workbook's archive.
type part struct{ path, content string }

// partsAround returns all the parts of a workbook but its sheets.
func partsAround(sheets []Sheet) []part {
	types := contentType("workbook.xml", "sheet.main") + contentType("styles.xml", "styles")
	links := relationship(len(sheets)+1, "styles", "styles.xml")
	list := ""
	for i, sheet := range sheets {
		types += contentType(sheetPath(i), "worksheet")
		links += relationship(i+1, "worksheet", sheetPath(i))
		list += fmt.Sprintf(`<sheet name="%s" sheetId="%d" r:id="rId%[2]d"/>`, html.EscapeString(sheet.Name), i+1)
	}
	const (
		typesPart = `<Types xmlns="` + packageSpace + `/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>%s</Types>`
		linksPart = `<Relationships xmlns="` + packageSpace + `/relationships">%s</Relationships>`
		bookPart  = `<workbook xmlns="` + spreadsheetSpace + `" xmlns:r="` + relationshipSpace + `">` +
			`<bookViews><workbookView/></bookViews><sheets>%s</sheets></workbook>`
	)
	return []part{
		{"[Content_Types].xml", fmt.Sprintf(typesPart, types)},
		{"_rels/.rels", fmt.Sprintf(linksPart, relationship(1, "officeDocument", "xl/workbook.xml"))},
		{"xl/workbook.xml", fmt.Sprintf(bookPart, list)},
		{"xl/_rels/workbook.xml.rels", fmt.Sprintf(linksPart, links)},
		{"xl/styles.xml", styles},
	}
}

func sheetPath(i int) string { return fmt.Sprintf("worksheets/sheet%d.xml", i+1) }

func contentType(path, kind string) string {
	return fmt.Sprintf(`<Override PartName="/xl/%s" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.%s+xml"/>`, path, kind)
}

func relationship(id int, kind, target string) string {
	return fmt.Sprintf(`<Relationship Id="rId%d" Type="%s/%s" Target="%s"/>`, id, relationshipSpace, kind, target)
}

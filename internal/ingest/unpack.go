package ingest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"path"
	"slices"
	"strings"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
	"github.com/sysrisk/sysrisk/internal/ingest/parquet"
	"github.com/sysrisk/sysrisk/internal/ingest/xls"
)

// source is a sheet, or a text file, that may hold tables.
type source struct {
	name    string
	packing []string
	hidden  bool
	// secondary says that the file gives way to text, JSON or xlsx in the same archive.
	secondary bool
	open      func(*reader) (*grid, error)
}

// parcel is a file that may be packed.
type parcel struct {
	content       []byte
	name, charset string
	packing       []string
}

func (p parcel) inner(packing, name string, content []byte) parcel {
	return parcel{content: content, name: name, charset: p.charset, packing: append(slices.Clone(p.packing), packing)}
}

// unpacker opens forms, archives and workbooks, within one budget of bytes.
type unpacker struct {
	opts      Options
	budget    int
	sources   []source
	workbooks []io.Closer
}

func (u *unpacker) close() {
	for _, workbook := range u.workbooks {
		workbook.Close()
	}
}

func (u *unpacker) unpackBody(body []byte, contentType string) error {
	if len(body) > MaxBytes {
		return tooLarge(MaxBytes, "bytes")
	}
	if len(bytes.TrimSpace(body)) == 0 {
		return refuse("the body is empty: send the file as the body, as with curl --data-binary @file")
	}
	// A type that doesn't parse says nothing, and the content decides.
	mediaType, params, _ := mime.ParseMediaType(contentType)
	p := parcel{content: body, charset: params["charset"]}
	if strings.HasPrefix(mediaType, "multipart/") {
		return u.unpackForm(p, params["boundary"])
	}
	return u.unpack(p)
}

func (u *unpacker) unpack(p parcel) error {
	switch {
	case len(p.packing) > maxNesting:
		return tooLarge(maxNesting, "layers of packing")
	case bytes.HasPrefix(p.content, []byte("\x1f\x8b")):
		return u.unpackGzip(p)
	case bytes.HasPrefix(p.content, []byte("PK\x03\x04")):
		return u.unpackZip(p)
	case xls.Is(p.content):
		return u.unpackLegacy(p)
	case parquet.Is(p.content):
		return u.add(source{name: p.name, packing: p.packing, secondary: true, open: func(r *reader) (*grid, error) { return r.parquetGrid(p.content) }})
	}
	_, isMarkup := markupRoot(p.content)
	return u.add(source{name: p.name, packing: p.packing, secondary: isMarkup, open: func(r *reader) (*grid, error) { return r.textGrid(p) }})
}

// addRefused leaves a refusal until the file is opened, as it may only accompany the data in an archive.
func (u *unpacker) addRefused(p parcel, refusal error) error {
	return u.add(source{name: p.name, packing: p.packing, secondary: true, open: func(*reader) (*grid, error) { return nil, refusal }})
}

func (u *unpacker) add(s source) error {
	u.sources = append(u.sources, s)
	if len(u.sources) > maxSources {
		return tooLarge(maxSources, "sheets or files")
	}
	return nil
}

// unpackForm refuses fields beside the file, since a prefix or vintage that
// went unheeded would put values in the wrong place.
func (u *unpacker) unpackForm(p parcel, boundary string) error {
	form := multipart.NewReader(bytes.NewReader(p.content), boundary)
	for {
		part, err := form.NextPart()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF is a form that was cut off.
			return nil
		}
		if err != nil {
			return damaged("form", err)
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return damaged("form", err)
		}
		if part.FileName() == "" && !bytes.ContainsAny(content, "\n\r{") {
			return refuse("the form has the field %.60q, which is no file: put parameters in the query string", part.FormName())
		}
		file := p.inner("multipart", part.FileName(), content)
		_, params, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
		file.charset = params["charset"]
		if err := u.unpack(file); err != nil {
			return err
		}
	}
}

func (u *unpacker) unpackGzip(p parcel) error {
	stream, err := gzip.NewReader(bytes.NewReader(p.content))
	if err != nil {
		return damaged("gzip file", err)
	}
	// Measuring first costs a second pass, but no memory for a file that is refused.
	size, err := io.Copy(io.Discard, io.LimitReader(stream, int64(u.budget)+1))
	if err != nil {
		return damaged("gzip file", err)
	}
	if err := u.spend(uint64(size)); err != nil {
		return err
	}
	content := make([]byte, size)
	if err = stream.Reset(bytes.NewReader(p.content)); err == nil {
		_, err = io.ReadFull(stream, content)
	}
	if err != nil {
		return damaged("gzip file", err)
	}
	return u.unpack(p.inner("gzip", p.name, content))
}

func (u *unpacker) unpackZip(p parcel) error {
	archive, err := zip.NewReader(bytes.NewReader(p.content), int64(len(p.content)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return damaged("zip archive or workbook", err)
	}
	// archive/zip fails on a member that is larger than it declares.
	for _, member := range archive.File {
		if err := u.spend(member.UncompressedSize64); err != nil {
			return err
		}
	}
	if err := checkZipKind(archive.File); err != nil {
		return u.addRefused(p, err)
	}
	if slices.ContainsFunc(archive.File, func(member *zip.File) bool { return member.Name == "[Content_Types].xml" }) {
		return u.unpackWorkbook(p, archive.File)
	}
	return u.unpackMembers(p, archive.File)
}

func (u *unpacker) unpackMembers(p parcel, members []*zip.File) error {
	for _, member := range members {
		if member.FileInfo().IsDir() || strings.HasPrefix(path.Base(member.Name), ".") {
			continue
		}
		content, err := readMember(member)
		if err != nil {
			return damaged("zip archive", err)
		}
		if err := u.unpack(p.inner("zip", member.Name, content)); err != nil {
			return err
		}
	}
	return nil
}

func readMember(member *zip.File) ([]byte, error) {
	stream, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	content := bytes.NewBuffer(make([]byte, 0, member.UncompressedSize64+bytes.MinRead))
	_, err = content.ReadFrom(stream)
	return content.Bytes(), err
}

func (u *unpacker) spend(size uint64) error {
	if size > uint64(u.budget) {
		return tooLarge(MaxBytes, "bytes when unpacked")
	}
	u.budget -= int(size)
	return nil
}

// damaged refuses a file that a decoder failed on, which it may have done at a limit.
func damaged(what string, cause error) *Error {
	if exceeded, ok := errors.AsType[*limit.Error](cause); ok {
		return tooLarge(exceeded.Limit, exceeded.What)
	}
	return refuse("the %s is damaged or cut off (%.200v): send it again, as with curl --data-binary @file", what, cause)
}

// read prefers the plain files of an archive, since publishers often add the
// same table in another format.
func (u *unpacker) read() (*File, error) {
	primary := slices.DeleteFunc(slices.Clone(u.sources), func(s source) bool { return s.secondary })
	if u.opts.Sheet != "" || len(primary) == 0 || len(primary) == len(u.sources) {
		return readSources(u.sources, u.opts)
	}
	file, err := readSources(primary, u.opts)
	if err != nil {
		return readSources(u.sources, u.opts)
	}
	var others []string
	for _, s := range u.sources {
		if s.secondary {
			others = append(others, s.name)
		}
	}
	what := list(others) + ", in other formats: set sheet to read one"
	file.Reading.LeftOut = append(file.Reading.LeftOut, what)
	file.Warnings = append(file.Warnings, "left out "+what)
	return file, nil
}

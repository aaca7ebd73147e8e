// Package backup copies the service's data to a file and back. It needs no
// pg_dump, and a backup restores into any later release and Postgres.
//
// A backup is a zip file with a manifest and each table in the text format of
// COPY. The schema is not in it: a restore builds that from the migrations.
package backup

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/klauspost/compress/zip"
)

const (
	manifestEntry = "sysrisk-backup.json"
	format        = 1
)

// Manifest describes a backup. Its JSON is a stored format.
type Manifest struct {
	Format int `json:"format"`
	// Schema is the number of the last migration.
	Schema    int64            `json:"schema"`
	TakenAt   time.Time        `json:"taken_at"`
	Tables    []Table          `json:"tables"`
	Sequences map[string]int64 `json:"sequences"`
}

// Table describes one table in a backup.
type Table struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Rows    int64    `json:"rows"`
}

func (t Table) entry() string { return "tables/" + t.Name + ".tsv" }

// target is the table with its columns, as COPY takes them.
func (t Table) target() string {
	columns := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		columns[i] = quote(column)
	}
	return quote(t.Name) + " (" + strings.Join(columns, ", ") + ")"
}

func quote(name string) string { return pgx.Identifier{name}.Sanitize() }

// Archive is a backup that has been found whole.
type Archive struct {
	Manifest
	zip *zip.ReadCloser
}

// Open reads a backup through, so that a damaged one is refused before any
// database is touched.
func Open(path string) (*Archive, error) {
	file, err := zip.OpenReader(path)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return nil, err
	}
	a := &Archive{zip: file}
	if err == nil {
		err = a.verify()
	}
	if err != nil {
		err = fmt.Errorf("%s is cut short, damaged or not a backup (%w): use another copy", path, err)
	} else if a.Format != format || a.Schema > newestSchema() {
		err = fmt.Errorf("%s has schema %d in format %d, and this program knows up to %d in format %d: restore it with a newer release",
			path, a.Schema, a.Format, newestSchema(), format)
	}
	if err != nil {
		if file != nil {
			file.Close()
		}
		return nil, err
	}
	return a, nil
}

// Close closes the file.
func (a *Archive) Close() error { return a.zip.Close() }

// verify reads each entry to its end, where its checksum is compared.
func (a *Archive) verify() error {
	manifest, err := fs.ReadFile(a.zip, manifestEntry)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(manifest, &a.Manifest); err != nil || a.Format != format {
		return err
	}
	for _, table := range a.Tables {
		if err := a.read(table, func(rows io.Reader) error {
			_, err := io.Copy(io.Discard, rows)
			return err
		}); err != nil {
			return err
		}
	}
	return nil
}

func (a *Archive) read(table Table, use func(rows io.Reader) error) error {
	rows, err := a.zip.Open(table.entry())
	if err == nil {
		err = errors.Join(use(rows), rows.Close())
	}
	if err != nil {
		return fmt.Errorf("table %s: %w", table.Name, err)
	}
	return nil
}

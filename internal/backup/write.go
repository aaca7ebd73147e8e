package backup

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"github.com/jackc/pgx/v5"
	"github.com/klauspost/compress/zip"

	"github.com/sysrisk/sysrisk/internal/store"
)

// Write backs up one snapshot of a database, which it leaves as it is. The file
// is private to its owner, appears only when complete, and replaces none.
func Write(ctx context.Context, url, path string) (*Manifest, error) {
	if _, err := os.Lstat(path); err == nil {
		return nil, fmt.Errorf("%s exists, and a backup replaces no file: give a new name", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".sysrisk-partial-*")
	if err != nil {
		return nil, fmt.Errorf("write %s: %w", path, err)
	}
	defer os.Remove(file.Name())
	manifest, err := dump(ctx, url, file)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return nil, err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return nil, err
	}
	return manifest, syncFolder(filepath.Dir(path))
}

func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // It can't flush a folder.
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

func dump(ctx context.Context, url string, out io.Writer) (*Manifest, error) {
	conn, err := connect(ctx, url)
	if err != nil {
		return nil, err
	}
	defer conn.Close(ctx)
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly})
	if err != nil {
		return nil, err
	}
	m, err := describe(ctx, tx)
	if err != nil {
		return nil, err
	}
	// The tables are locked against migrations by now, so servers may start again.
	if err := store.UnlockSchema(ctx, conn); err != nil {
		return nil, err
	}

	archive := zip.NewWriter(out)
	create := func(name string) (io.Writer, error) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: m.TakenAt}
		header.SetMode(0o600)
		return archive.CreateHeader(header)
	}
	for i, table := range m.Tables {
		entry, err := create(table.entry())
		if err != nil {
			return nil, err
		}
		if m.Tables[i].Rows, err = copyOut(ctx, conn, table, entry); err != nil {
			return nil, fmt.Errorf("back up table %s: %w", table.Name, err)
		}
	}
	entry, err := create(manifestEntry)
	if err != nil {
		return nil, err
	}
	return m, errors.Join(json.NewEncoder(entry).Encode(m), archive.Close())
}

func copyOut(ctx context.Context, conn *pgx.Conn, table Table, out io.Writer) (rows int64, err error) {
	done, err := conn.PgConn().CopyTo(ctx, out, "COPY "+table.target()+" TO STDOUT")
	return done.RowsAffected(), err
}

// describe lists what a snapshot holds, and keeps its tables from being altered.
func describe(ctx context.Context, tx pgx.Tx) (m *Manifest, err error) {
	m = &Manifest{Format: format}
	if m.Schema, err = storedSchema(ctx, tx); err != nil {
		return nil, err
	}
	if m.Schema == 0 {
		return nil, errors.New("no server has used this database, so there is nothing to back up: give the server's --data-dir or --database-url")
	}
	if err := tx.QueryRow(ctx, `SELECT now()`).Scan(&m.TakenAt); err != nil {
		return nil, err
	}
	m.TakenAt = m.TakenAt.UTC()
	if m.Tables, err = listTables(ctx, tx); err != nil {
		return nil, err
	}
	for _, table := range m.Tables {
		if _, err := tx.Exec(ctx, "LOCK "+quote(table.Name)+" IN ACCESS SHARE MODE"); err != nil {
			return nil, err
		}
	}
	m.Sequences, err = listSequences(ctx, tx)
	return m, err
}

package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/backup"
)

type backupCommand struct {
	DatabaseFlags
	File string `arg:"" help:"The file to write. It must not exist."`
}

func (c *backupCommand) Run(ctx context.Context) error {
	return c.withDatabase(ctx, false, func(url string) error {
		manifest, err := backup.Write(ctx, url, c.File)
		if err == nil {
			fmt.Printf("wrote %s: %s\n", c.File, contents(manifest))
		}
		return err
	})
}

type restoreCommand struct {
	DatabaseFlags
	File string `arg:"" help:"A file that backup wrote, in this release or an earlier one."`
}

func (c *restoreCommand) Run(ctx context.Context) error {
	archive, err := backup.Open(c.File)
	if err != nil {
		return err
	}
	defer archive.Close()
	return c.withDatabase(ctx, true, func(url string) error {
		foreign, err := archive.Restore(ctx, url)
		if err != nil {
			return err
		}
		fmt.Printf("restored %s: %s\n", c.File, contents(&archive.Manifest))
		if foreign != nil {
			fmt.Println("left out these tables, which are not sysrisk's:", strings.Join(foreign, ", "))
		}
		return nil
	})
}

func contents(m *backup.Manifest) string {
	var rows int64
	for _, table := range m.Tables {
		rows += table.Rows
	}
	return fmt.Sprintf("%d rows in %d tables, as of %s", rows, len(m.Tables), m.TakenAt.Format(time.RFC3339))
}

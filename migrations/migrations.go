// Package migrations embeds the numbered SQL files that build the schema. A
// released file never changes: a later one alters what it made.
package migrations

import "embed"

// Files are the migrations, in the format of goose.
//
//go:embed *.sql
var Files embed.FS

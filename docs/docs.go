// Package docs holds the manual's files, so that the server can serve them.
package docs

import "embed"

// Files has the pages, their pictures and the sample data.
//
//go:embed *.md *.png *.csv
var Files embed.FS

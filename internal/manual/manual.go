// Package manual turns the Markdown of docs into web pages. Every address in
// them is relative, so that they work behind a proxy's prefix.
package manual

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io/fs"
	"path"
)

// Site has each file of the manual by its address within the manual. A page's
// address has no extension, and that of the index is empty.
type Site map[string][]byte

//go:embed layout.html
var layoutText string

var layout = template.Must(template.New("layout").Parse(layoutText))

// view is what the layout shows.
type view struct {
	*page
	Contents []section
}

// Build renders the pages among the files, and keeps the other files as they are.
func Build(files fs.FS) (Site, error) {
	entries, err := fs.ReadDir(files, ".")
	if err != nil {
		return nil, err
	}
	site := Site{}
	var pages []*page
	var contents []section
	for _, entry := range entries {
		name := entry.Name()
		content, err := fs.ReadFile(files, name)
		if err != nil {
			return nil, err
		}
		if path.Ext(name) != markdownExtension {
			site[name] = content
			continue
		}
		p, err := render(name, content)
		if err != nil {
			return nil, fmt.Errorf("render %s: %w", name, err)
		}
		pages = append(pages, p)
		if name == indexFile {
			contents = p.contents()
		}
	}
	for _, p := range pages {
		var html bytes.Buffer
		if err := layout.Execute(&html, view{p, contents}); err != nil {
			return nil, fmt.Errorf("lay out %s: %w", p.Title, err)
		}
		site[p.name] = html.Bytes()
	}
	return site, nil
}

package manual

import (
	"bytes"
	"cmp"
	"fmt"
	"html/template"
	"strings"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	extensionast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/text"
)

const (
	markdownExtension = ".md"
	indexFile         = "index.md"
)

// markdown leaves out raw HTML. It aligns cells by an attribute, as the content
// security policy refuses inline styles.
var markdown = goldmark.New(goldmark.WithExtensions(
	extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute)),
))

// link is an entry in a list of pages or of headings.
type link struct{ Text, Address string }

// section is a heading of the contents with its pages.
type section struct {
	Title string
	Pages []link
}

// page is one rendered file.
type page struct {
	Title string
	// Address is what other pages link to.
	Address string
	// Headings are those of the second level.
	Headings []link
	Body     template.HTML

	name     string
	source   []byte
	document ast.Node
	// anchors counts the headings that have asked for each anchor.
	anchors map[string]int
}

func render(file string, source []byte) (*page, error) {
	p := &page{
		Address: addressOf(file), name: nameOf(file), source: source,
		document: markdown.Parser().Parse(text.NewReader(source)), anchors: map[string]int{},
	}
	for _, node := range descendants(p.document) {
		switch node := node.(type) {
		case *ast.Heading:
			p.addHeading(node)
		case *ast.Link:
			node.Destination = []byte(addressOf(string(node.Destination)))
		}
	}
	var body bytes.Buffer
	if err := markdown.Renderer().Render(&body, source, p.document); err != nil {
		return nil, err
	}
	p.Body = template.HTML(body.String()) // The renderer has escaped the text.
	return p, nil
}

func (p *page) addHeading(heading *ast.Heading) {
	title := p.textOf(heading)
	anchor := anchorOf(title)
	p.anchors[anchor]++
	if earlier := p.anchors[anchor] - 1; earlier > 0 {
		anchor = fmt.Sprintf("%s-%d", anchor, earlier)
	}
	heading.SetAttributeString("id", []byte(anchor))
	switch heading.Level {
	case 1:
		p.Title = title
	case 2:
		p.Headings = append(p.Headings, link{title, "#" + anchor})
	}
}

// anchorOf follows GitHub's rule, so that one link works there and here.
func anchorOf(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-', r == '_', unicode.IsLetter(r), unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

func nameOf(file string) string {
	if file == indexFile {
		return ""
	}
	return strings.TrimSuffix(file, markdownExtension)
}

// addressOf turns a link to a page's file into one to the page, and leaves any other.
func addressOf(destination string) string {
	file, _, _ := strings.Cut(destination, "#")
	if !strings.HasSuffix(file, markdownExtension) || strings.Contains(file, "/") {
		return destination
	}
	return cmp.Or(nameOf(file), "./") + strings.TrimPrefix(destination, file)
}

// contents reads the index, which lists the pages in the first column of the
// table under each heading.
func (p *page) contents() (sections []section) {
	var heading string
	for _, node := range descendants(p.document) {
		switch node := node.(type) {
		case *ast.Heading:
			heading = p.textOf(node)
		case *extensionast.Table:
			sections = append(sections, section{Title: heading})
		case *ast.Link:
			cell := node.Parent()
			if cell.Kind() == extensionast.KindTableCell && cell.PreviousSibling() == nil {
				last := &sections[len(sections)-1]
				last.Pages = append(last.Pages, link{p.textOf(node), string(node.Destination)})
			}
		}
	}
	return sections
}

func (p *page) textOf(parent ast.Node) string {
	var words strings.Builder
	for _, node := range descendants(parent) {
		if node, ok := node.(*ast.Text); ok {
			words.Write(node.Value(p.source))
		}
	}
	return words.String()
}

// descendants returns the nodes below one, in the order of reading.
func descendants(parent ast.Node) (nodes []ast.Node) {
	for child := parent.FirstChild(); child != nil; child = child.NextSibling() {
		nodes = append(nodes, child)
		nodes = append(nodes, descendants(child)...)
	}
	return nodes
}

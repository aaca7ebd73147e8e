package manual

import (
	"html"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sysrisk/sysrisk/docs"
)

var (
	address      = regexp.MustCompile(`<\w+ [^>]*\b(?:href|src)="([^"]*)"`)
	picture      = regexp.MustCompile(`<img src="([^"]*)"`)
	markdownLink = regexp.MustCompile(`\]\(([^)]+)\)`)
)

func build(t *testing.T) Site {
	t.Helper()
	site, err := Build(docs.Files)
	if err != nil {
		t.Fatal(err)
	}
	return site
}

func captures(pattern *regexp.Regexp, text string) (all []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		all = append(all, html.UnescapeString(match[1]))
	}
	return all
}

func (s Site) has(name, anchor string) bool {
	content, ok := s[name]
	return ok && (anchor == "" || strings.Contains(string(content), ` id="`+anchor+`"`))
}

func TestEveryLinkResolvesBehindAPrefix(t *testing.T) {
	site := build(t)
	outside := []string{"", "docs", "assets/icon.svg", "assets/style.css", "assets/manual.css"}
	for name, content := range site {
		if path.Ext(name) != "" {
			continue
		}
		base := &url.URL{Scheme: "https", Host: "proxy.test", Path: "/risk/manual/" + name}
		page := string(content)
		if name != "" { // The contents are the index's links, and those of the page's own headings.
			page, _, _ = strings.Cut(page, `<nav id="manual-contents"`)
		}
		for _, written := range captures(address, page) {
			target, err := base.Parse(written)
			if err != nil {
				t.Fatal(err)
			}
			within, isManual := strings.CutPrefix(target.Path, "/risk/manual/")
			switch {
			case target.Host != base.Host && !slices.Contains(captures(picture, string(content)), written):
			case target.Host == base.Host && isManual && site.has(within, target.Fragment):
			case target.Host == base.Host && slices.Contains(outside, strings.TrimPrefix(target.Path, "/risk/")):
			default:
				t.Errorf("%s.md links to %s, which the server does not have", name, written)
			}
		}
		if strings.Contains(string(content), "raw HTML omitted") {
			t.Errorf("%s.md has text in angle brackets, which is not shown: put it in backticks", name)
		}
	}
}

func TestEveryPageIsInTheContents(t *testing.T) {
	for name, content := range build(t) {
		_, contents, _ := strings.Cut(string(content), `id="manual-contents"`)
		if name != "" && path.Ext(name) == "" && strings.Count(contents, `<a href="`+name+`" aria-current="page">`) != 1 {
			t.Errorf("%s.md must stand once in the first column of a table of index.md", name)
		}
	}
}

func TestTheRepositoryLinksIntoTheManual(t *testing.T) {
	site := build(t)
	for _, file := range []string{"README.md", "CONTRIBUTING.md", "SECURITY.md"} {
		content, err := os.ReadFile(filepath.Join("..", "..", file))
		if err != nil {
			t.Fatal(err)
		}
		for _, written := range captures(markdownLink, string(content)) {
			within, isManual := strings.CutPrefix(written, "docs/")
			name, anchor, _ := strings.Cut(within, "#")
			if isManual && !site.has(nameOf(name), anchor) {
				t.Errorf("%s links to %s, which the manual does not have", file, written)
			}
		}
	}
}

func TestRendering(t *testing.T) {
	site, err := Build(fstest.MapFS{
		"index.md": {Data: []byte("# Manual\n## Start\n| Page | Covers |\n| --- | ---: |\n| [First](a.md) | [aside](a.md#it) |\n")},
		"a.md": {Data: []byte("# A & B\n## What's `as_of`?\n## It\n### It\n<script>x</script>\n\n" +
			"[home](index.md#start) [far](https://example.org/b.md) [file](c.csv)\n")},
		"c.csv": {Data: []byte("date,x\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"<title>A &amp; B", `id="whats-as_of"`, `<h2 id="it">`, `<h3 id="it-1">`, `href="./#start"`,
		`href="https://example.org/b.md"`, `href="c.csv"`, "<h2>Start</h2>", `<a href="#it">It</a>`,
	} {
		if !strings.Contains(string(site["a"]), want) {
			t.Errorf("the page lacks %s:\n%s", want, site["a"])
		}
	}
	for name, unwanted := range map[string]string{"a": "<script", "": "style="} {
		if strings.Contains(string(site[name]), unwanted) {
			t.Errorf("page %q has %s", name, unwanted)
		}
	}
	if strings.Contains(string(site["a"]), "aside") || string(site["c.csv"]) != "date,x\n" {
		t.Error("the contents take a link from a later column, or a file has changed")
	}
}

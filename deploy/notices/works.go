package main

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying|ofl)([-_.].*)?$`)
	// noticeName matches what must go with a licence, but is none itself.
	noticeName    = regexp.MustCompile(`(?i)^(notice|patents|copyright|authors)(\.txt|\.md)?$`)
	licenceFolder = regexp.MustCompile(`(?i)^(third[-_]party[-_])?licen[cs]es$`)
	// copiedFolder matches a folder of the project that holds a copy of another's work.
	copiedFolder = regexp.MustCompile(`^(.*/)?third_party/[^/]+`)
)

// credits has, by module, the words that its licence asks for.
var credits = map[string]string{
	"github.com/golang/freetype": "This program is based in part on the work of the FreeType Team, under the FreeType License.",
}

// work is Go, a module, or a copied folder.
type work struct {
	name   string
	dir    string
	credit string
	// folders are those in use, and files the licences known beforehand. Both are
	// relative to dir, with slashes.
	folders []string
	files   []string
}

// worksIn returns the works of others that the packages belong to or embed, by name.
func worksIn(packages []linkedPackage) ([]*work, error) {
	byName := map[string]*work{}
	find := func(name, dir string) *work {
		if byName[name] == nil {
			byName[name] = &work{name: name, dir: dir}
		}
		return byName[name]
	}
	for _, p := range packages {
		var w *work
		switch {
		case p.Module == nil:
			w = find("Go", p.Root)
		case p.Module.Main:
			for _, file := range p.EmbedFiles {
				if folder := copiedFolder.FindString(file); folder != "" {
					find(path.Join(p.ImportPath, folder), filepath.Join(p.Dir, folder))
				}
			}
			continue
		default:
			w = find(p.Module.Path+"@"+p.Module.Version, p.Module.Dir)
			w.credit = credits[p.Module.Path]
		}
		if err := w.use(p); err != nil {
			return nil, err
		}
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b *work) int { return strings.Compare(a.name, b.name) }), nil
}

// use notes the folders of a package and of what it embeds, and those above them,
// as any of these may have terms of its own.
func (w *work) use(p linkedPackage) error {
	dir, err := filepath.Rel(w.dir, p.Dir)
	if err != nil {
		return fmt.Errorf("%s: %w", p.ImportPath, err)
	}
	folders := []string{filepath.ToSlash(dir)}
	for _, file := range p.EmbedFiles {
		folders = append(folders, path.Join(folders[0], path.Dir(file)))
	}
	for _, folder := range folders {
		for ; folder != "." && !slices.Contains(w.folders, folder); folder = path.Dir(folder) {
			w.folders = append(w.folders, folder)
		}
	}
	return nil
}

// licences returns the files to reproduce. One for the whole work must be among them.
func (w *work) licences() ([]string, error) {
	root := os.DirFS(w.dir)
	files := slices.Clone(w.files)
	licensed := false
	for _, folder := range append([]string{"."}, w.folders...) {
		entries, err := fs.ReadDir(root, folder)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", w.name, err)
		}
		for _, entry := range entries {
			name := entry.Name()
			switch {
			case entry.IsDir() && licenceFolder.MatchString(name):
				inside, _ := fs.Glob(root, path.Join(folder, name, "*")) // It fails only on a bad pattern.
				files = append(files, inside...)
			case entry.IsDir() || path.Ext(name) == ".go":
			case licenceName.MatchString(name):
				files = append(files, path.Join(folder, name))
				licensed = licensed || folder == "."
			case noticeName.MatchString(name):
				files = append(files, path.Join(folder, name))
			}
		}
	}
	if !licensed {
		return nil, fmt.Errorf("%s has no licence file in %s, so it can't be shipped: add the file if it is a copy, or else do without it", w.name, w.dir)
	}
	slices.Sort(files)
	return slices.Compact(files), nil
}

func (w *work) write(text *strings.Builder) error {
	files, err := w.licences()
	if err != nil {
		return err
	}
	rule := strings.Repeat("=", 80)
	fmt.Fprintf(text, "\n%s\n%s\n%s\n", rule, w.name, rule)
	if w.credit != "" {
		fmt.Fprintf(text, "\n%s\n", w.credit)
	}
	for _, file := range files {
		content, err := os.ReadFile(filepath.Join(w.dir, file))
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		fmt.Fprintf(text, "\n--- %s ---\n\n%s\n", file, strings.TrimRight(string(content), "\r\n"))
	}
	return nil
}

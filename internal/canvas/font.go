package canvas

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"
)

// typeface is Liberation Sans, which has the Latin, Greek and Cyrillic alphabets.
type typeface struct {
	file   []byte
	parsed *sfnt.Font
	// widths has those of the letters that can be drawn, as shares of the size.
	widths map[rune]float64
}

var (
	regularFace = sync.OnceValue(func() *typeface { return load(liberationsansregular.TTF) })
	boldFace    = sync.OnceValue(func() *typeface { return load(liberationsansbold.TTF) })
)

func faceOf(bold bool) *typeface {
	if bold {
		return boldFace()
	}
	return regularFace()
}

func load(file []byte) *typeface {
	parsed, err := sfnt.Parse(file)
	if err != nil {
		panic(err) // The file is part of the program.
	}
	face := &typeface{file: file, parsed: parsed, widths: map[rune]float64{}}
	em := fixed.Int26_6(parsed.UnitsPerEm())
	var buffer sfnt.Buffer
	const firstCJK = 0x2e80
	for r := rune(' '); r < firstCJK; r++ {
		// The font has Hebrew, but our lines run from left to right, and would spell it backwards.
		glyph, err := parsed.GlyphIndex(&buffer, r)
		if err != nil || glyph == 0 || unicode.Is(unicode.Hebrew, r) {
			continue
		}
		if advance, err := parsed.GlyphAdvance(&buffer, glyph, em, font.HintingNone); err == nil {
			face.widths[r] = float64(advance) / float64(em)
		}
	}
	return face
}

// width allows a full square for a letter that a reader's own fonts will supply.
func (t *typeface) width(r rune) float64 {
	if width, ok := t.widths[r]; ok {
		return width
	}
	return 1
}

func (t *typeface) lacks(r rune) bool {
	_, ok := t.widths[r]
	return !ok
}

// missing stands for a letter that the font lacks.
const missing = '□'

// drawable replaces each letter that the font lacks: by its plain form, as with the
// wide Latin letters of Japanese text, or else by a box.
func (t *typeface) drawable(text string) string {
	return strings.Map(func(r rune) rune {
		if !t.lacks(r) {
			return r
		}
		if plain := []rune(norm.NFKC.String(string(r))); len(plain) == 1 && !t.lacks(plain[0]) {
			return plain[0]
		}
		return missing
	}, text)
}

// LacksLetters reports whether PNG and PDF will show a box for some letter. SVG
// leaves the letters to its reader's fonts.
func (d *Drawing) LacksLetters() bool {
	return slices.ContainsFunc(d.Labels, func(l Label) bool {
		return strings.Count(l.drawable(), string(missing)) > strings.Count(l.Text, string(missing))
	})
}

package briefing

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"

	"github.com/sysrisk/sysrisk/internal/charts"
	"github.com/sysrisk/sysrisk/internal/figure"
)

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	pageStyle string
)

// StyleSource allows the page's one style sheet, and no other, in a Content-Security-Policy.
func StyleSource() string {
	sum := sha256.Sum256([]byte(pageStyle))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

var page = template.Must(template.New("page").Funcs(template.FuncMap{"svg": svgOf, "day": dayOf}).Parse(pageText))

// pageData is what the template reads.
type pageData struct {
	*Briefing
	Table         *figure.Table
	Style         template.CSS
	Policy        string
	SimulatedNote string
}

func (b *Briefing) writeHTML(w io.Writer) error {
	// The page carries its own policy, for when it is saved or mailed.
	policy := "default-src 'none'; base-uri 'none'; style-src " + StyleSource()
	return page.Execute(w, pageData{b, b.table(), template.CSS(pageStyle), policy, SimulatedNote})
}

func svgOf(f NamedFigure) (template.HTML, error) {
	blocks, err := charts.Lay(&f.Figure, figureSizes)
	if err != nil {
		return "", err
	}
	// The drawing escapes its words.
	return template.HTML(charts.Join(blocks).SVG(f.Title + ". " + f.Subtitle)), nil
}

package dashboard_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sysrisk/sysrisk/internal/dashboard"
)

func TestNumbersAreReadRightlyOrRefused(t *testing.T) {
	files := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !dashboard.Serve(w, r, strings.TrimPrefix(r.URL.Path, "/")) {
			w.Header().Set("Content-Type", "text/html")
		}
	}))
	t.Cleanup(files.Close)
	b := newTab(t, files.URL)
	b.do(chromedp.Navigate(b.url))

	const refused = "refused"
	for _, c := range []struct {
		language, reader string
		want             map[string]string
	}{
		{"en-GB", "readNumber", map[string]string{
			"0,2": "0.2", " 0.2 ": "0.2", "−1,5": "-1.5", ",5": "0.5", "0,125": "0.125", "1.600": "1.6", "1e-3": "0.001", "1600,125": "1600.125",
			"1,600": refused, "400,000": refused, "1,600.5": refused, "1.600,5": refused, "1 600": refused, "5%": refused,
			"0x10": refused, "": refused, "-": refused, "Infinity": refused, "1e999": refused,
		}},
		{"de-DE", "readNumber", map[string]string{"0,2": "0.2", "0.125": "0.125", "1.1250": "1.125", "400.000": refused, "1,600": refused}},
		{"en-GB", "readNumbers", map[string]string{
			"0.2 0.3": "[0.2,0.3]", "0.2, 0.3,": "[0.2,0.3]", "0,2; 0,3": "[0.2,0.3]", "0,2\t-0,3": "[0.2,-0.3]", "_ 1": "[null,1]", "0,2;": "[0.2]", "": "[]",
			"0,2": refused, "1,2,3": refused, "0,2, 0,3": refused, "0.5 1,2": refused, "1, , 3": refused, "1;;3": refused, "1 x": refused,
		}},
	} {
		eval[chromedp.Void](b, fmt.Sprintf(`void Object.defineProperty(navigator, "language", {value: %s, configurable: true})`, quote(c.language)))
		for typed, want := range c.want {
			const script = `import("/ui/number.js?%s").then((m) => JSON.stringify(m.%s(%s))).catch(() => %q)`
			if got := eval[string](b, fmt.Sprintf(script, c.language, c.reader, quote(typed), refused)); got != want {
				t.Errorf("%s(%q) in %s is %s, want %s", c.reader, typed, c.language, got, want)
			}
		}
	}
	if got := eval[string](b, `import("/format.js").then((m) => m.number(JSON.parse("-0")))`); got != "0" {
		t.Errorf("a negative zero is written %s", got)
	}
}

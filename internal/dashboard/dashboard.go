// Package dashboard holds the web pages: plain ES modules that read the public
// API, embedded so that the binary is the whole program.
package dashboard

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"time"

	"github.com/sysrisk/sysrisk/internal/briefing"
)

//go:embed web
var files embed.FS

// Policy allows no inline script, no other host, and no way to turn a string into markup.
// Its one inline style is the briefing's, which inherits the policy when the page opens it.
var Policy = "default-src 'none'; script-src 'self'; style-src 'self' " + briefing.StyleSource() + "; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// contentTypes are stated because the system's own table can be wrong, and a
// browser refuses a module of the wrong type.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".svg":  "image/svg+xml",
	".png":  "image/png",
	".csv":  "text/csv; charset=utf-8",
	"":      "text/plain; charset=utf-8",
}

// Page is the file that shows every view.
const Page = "index.html"

// Serve replies with the named file, and reports whether there is one.
func Serve(w http.ResponseWriter, r *http.Request, name string) bool {
	content, err := files.ReadFile("web/" + name)
	return err == nil && Send(w, r, name, content)
}

// Send replies with a file under the pages' policy, and reports whether its type is one that they have.
func Send(w http.ResponseWriter, r *http.Request, name string, content []byte) bool {
	contentType, served := contentTypes[path.Ext(name)]
	if !served {
		return false
	}
	header := w.Header()
	sum := sha256.Sum256(content)
	header.Set("Content-Type", contentType)
	header.Set("Content-Security-Policy", Policy)
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", fmt.Sprintf(`W/"%x"`, sum[:12]))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	return true
}

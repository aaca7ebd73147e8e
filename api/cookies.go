package api

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// The cookies of single sign-on.
const (
	sessionCookie = "session"
	// attemptCookie lasts while the person is at the provider. Its name ends with the attempt's state.
	attemptCookie = "attempt-"
	// refusalCookie takes the cause of a failed sign-in to the page. In the
	// address, anyone could put words on the page by sending a link.
	refusalCookie = "refusal"
	// signedOutCookie has the next sign-in ask who is there.
	signedOutCookie = "signed-out"
)

// cookies are one installation's, out of the reach of scripts.
type cookies struct {
	prefix, path string
	secure       bool
}

func cookiesFor(publicURL string) (cookies, error) {
	u, err := url.Parse(publicURL)
	if err != nil {
		return cookies{}, err
	}
	// Installations on two ports of a host would otherwise share their cookies.
	sum := sha256.Sum256([]byte(publicURL))
	c := cookies{prefix: fmt.Sprintf("sysrisk-%x-", sum[:4]), path: u.EscapedPath() + "/", secure: u.Scheme == "https"}
	switch {
	case c.secure && c.path == "/":
		c.prefix = "__Host-" + c.prefix // No other host of the domain can set such a cookie.
	case c.secure:
		c.prefix = "__Secure-" + c.prefix
	}
	return c, nil
}

// set with a life of zero lasts until the browser closes.
func (c cookies) set(w http.ResponseWriter, name, value string, life time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name: c.prefix + name, Value: base64.RawURLEncoding.EncodeToString([]byte(value)), Path: c.path,
		MaxAge: int(life.Seconds()), Secure: c.secure, HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}

func (c cookies) remove(w http.ResponseWriter, name string) { c.set(w, name, "", -time.Second) }

// keepNewest removes all but so many of those whose names start alike. Browsers send the oldest first.
func (c cookies) keepNewest(w http.ResponseWriter, r *http.Request, start string, count int) {
	var names []string
	for _, cookie := range r.Cookies() {
		if rest, ok := strings.CutPrefix(cookie.Name, c.prefix+start); ok {
			names = append(names, start+rest)
		}
	}
	for _, name := range names[:max(len(names)-count, 0)] {
		c.remove(w, name)
	}
}

// get returns nothing for a cookie that is missing or damaged.
func (c cookies) get(r *http.Request, name string) string {
	cookie, err := r.Cookie(c.prefix + name)
	if err != nil {
		return ""
	}
	value, err := base64.RawURLEncoding.DecodeString(cookie.Value)
	if err != nil {
		return ""
	}
	return string(value)
}

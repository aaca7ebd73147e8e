package dashboard_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/golang-jwt/jwt/v5"

	"github.com/sysrisk/sysrisk/internal/access/signontest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// leaveBy presses a button that loads another page, and waits until that has a heading.
func (b *tab) leaveBy(label string) {
	b.tb.Helper()
	eval[bool](b, `window.left = true`)
	b.press(label)
	for start := time.Now(); time.Since(start) < patience; time.Sleep(50 * time.Millisecond) {
		// A script fails while the browser is between two pages.
		if arrived, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`!window.left && !!document.querySelector("h1")`)); arrived {
			return
		}
	}
	b.tb.Fatalf("%q led to no page", label)
}

func TestSingleSignOn(t *testing.T) {
	sharedtest.Long(t)
	p := signontest.Start(t)
	settings := p.Settings()
	s := signontest.Behind(t, settings)
	s.Token = p.Sign(jwt.MapClaims{"groups": "admins"})
	s.Upload("date,spread\n2020-01-02,1\n")
	b := newTab(t, settings.PublicURL, http.StatusUnauthorized)
	b.provider.Store(new(p.Issuer()))
	const signOn = "Use single sign-on"

	b.open("#/series")
	for token, cause := range map[string]string{
		p.Sign(jwt.MapClaims{"exp": time.Now().Add(-time.Minute).Unix()}): "expired",
		p.Sign(jwt.MapClaims{"aud": "payroll"}):                           "wrong audience",
		p.Forge():                                                         "forged",
	} {
		t.Log(cause)
		b.set("token", token)
		// The last token's refusal must not pass for this one's.
		eval[chromedp.Void](b, `document.querySelector("[role=alert]")?.replaceChildren()`)
		b.press("Sign in")
		b.shows("[role=alert]", "refused that token")
	}
	p.Expect("<b>eve</b>", "staff")
	b.leaveBy(signOn)
	b.shows("[role=alert]", "<b>eve</b> is in no group")

	p.Expect("bo", "writers")
	b.leaveBy(signOn)
	b.shows("header", "bo (write)")
	b.shows("main", "spread")
	if got := eval[string](b, `location.href + document.cookie + sessionStorage.length`); got != b.url+"#/series0" {
		t.Errorf("the address, and what scripts can see: %s", got)
	}
	eval[bool](b, `import("./assets/api.js").then((api) => api.send("POST", "v1/observations", {}, "date,spread\n2020-01-03,2\n")).then(Boolean)`)
	if actor := s.Rows("/v1/audit?action=series.vintage")[0]["actor"]; actor != "sso:bo" {
		t.Errorf("the upload was put down to %s", actor)
	}

	s.Clock.Set(s.Clock.Now().Add(settings.SessionLength))
	b.press("Sources")
	b.shows("[role=alert]", "session has ended")
	p.Expect("bo", "readers")
	b.leaveBy(signOn)
	b.shows("header", "bo (read)")
	b.leaveBy("Sign out")
	b.shows("main", signOn)
}

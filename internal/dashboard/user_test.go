package dashboard_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// user works the page by mouse and keyboard alone, and counts the clicks. One browser
// serves many tests, each with an empty server behind the same address.
type user struct {
	*tab
	server atomic.Pointer[url.URL]
	clicks int
}

func newUser(t *testing.T) *user {
	u := &user{}
	front := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(u.server.Load()) },
		// The page abandons a preview that is out of date.
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	})
	t.Cleanup(front.Close)
	u.tab = newTab(t, front.URL, http.StatusUnprocessableEntity, http.StatusPreconditionFailed, http.StatusNotFound)
	return u
}

// run starts a test on the first page of an empty server.
func (u *user) run(t *testing.T, name string, config func(*testing.T) service.Config, test func(*testing.T, *apitest.Server)) {
	t.Run(name, func(t *testing.T) {
		var settings service.Config
		if config != nil {
			settings = config(t)
		}
		s := apitest.StartWith(t, settings)
		address, _ := url.Parse(s.URL)
		u.server.Store(address)
		u.tb = t
		u.open("")
		eval[chromedp.Void](u.tab, "localStorage.clear(), sessionStorage.clear()")
		u.clicks = 0
		defer u.do(chromedp.Navigate("about:blank"))
		test(t, s)
	})
}

// tally returns the clicks since it last did.
func (u *user) tally() int {
	clicks := u.clicks
	u.clicks = 0
	return clicks
}

// clickOn clicks the element that a script finds. If the page moves or replaces it between
// the aim and the click, the click goes to nothing, and is made again.
func (u *user) clickOn(find string) {
	u.tb.Helper()
	sharedtest.Eventually(u.tb, "a click hit "+find, func() bool {
		point := u.aimAt(find)
		u.do(chromedp.MouseClickXY(point[0], point[1]))
		return eval[bool](u.tab, "!window.aim")
	})
	u.clicks++
}

// aimAt waits for the page to rest, and for nothing to cover the element. That stays the
// aim until a click hits it, and meanwhile the mouse reaches nothing else.
func (u *user) aimAt(find string) (point [2]float64) {
	u.tb.Helper()
	u.until(fmt.Sprintf(`(() => {
		const target = %s;
		if (!target || target.disabled || document.querySelector("main[aria-busy=true], .workbench [aria-busy=true]")) return false;
		target.scrollIntoView({block: "center"});
		const {x, y, width, height} = target.getBoundingClientRect();
		const before = String(window.point);
		window.point = [x + width / 2, y + height / 2];
		window.aim = target;
		return before === String(point) && target.contains(document.elementFromPoint(...point));
	})()`, find))
	return eval[[2]float64](u.tab, `
		window.guard ??= (event) => {
			if (!window.aim || !event.isTrusted) return;
			if (!aim.contains(event.target)) {
				event.preventDefault();
				event.stopImmediatePropagation();
			} else if (event.type === "click") window.aim = null;
		};
		for (const type of ["mousedown", "click"]) addEventListener(type, guard, true);
		point`)
}

// click takes the first control whose words start with a text.
func (u *user) click(text string) {
	u.tb.Helper()
	const scope = `(document.querySelector("dialog") ?? document)`
	const find = `[...%s?.querySelectorAll("button, a, label, [role=option], input[aria-label]") ?? []]
		.find((e) => e.checkVisibility() && [e.textContent, e.ariaLabel].some((words) => words?.startsWith(%s)))`
	u.clickOn(fmt.Sprintf(find, scope, quote(text)))
}

// control finds the last input with a label, which is that of the item added last.
func control(label string) string {
	return fmt.Sprintf(`[...document.querySelectorAll("label")].findLast((e) => e.textContent === %s && e.control)?.control`, quote(label))
}

// write replaces the text of an input, and clicks in it first unless it has the focus.
func (u *user) write(label, text string) {
	u.tb.Helper()
	u.until("!!" + control(label))
	if !eval[bool](u.tab, control(label)+" === document.activeElement") {
		u.clickOn(control(label))
	}
	eval[bool](u.tab, fmt.Sprintf(`document.activeElement.select(), document.execCommand("insertText", false, %s)`, quote(text)))
}

// choose takes two clicks. The list that they open is the system's, which a script can't reach.
func (u *user) choose(label, option string) {
	u.tb.Helper()
	find := fmt.Sprintf(`[...%s?.options ?? []].find((e) => e.text.startsWith(%s))`, control(label), quote(option))
	u.actOn(find, `found.selected = true; found.parentElement.dispatchEvent(new Event("change", {bubbles: true}))`)
	u.clicks += 2
}

// upload takes two clicks for choosing the file.
func (u *user) upload(name, content string) {
	u.tb.Helper()
	u.click("Upload")
	u.drop(name, content)
	u.clicks += 2
	u.click("Store")
	u.shows(".notice", "Stored")
}

func (u *user) holds(label, value string) {
	u.tb.Helper()
	u.until(fmt.Sprintf(`%s?.value === %s`, control(label), quote(value)))
}

func (u *user) reload() {
	u.tb.Helper()
	u.do(chromedp.Reload())
	u.loaded()
}

// arrives waits for the page of an address.
func (u *user) arrives(address string) {
	u.tb.Helper()
	u.until(fmt.Sprintf(`location.hash === %s && !document.querySelector("main[aria-busy=true], .workbench")`, quote(address)))
}

package dashboard_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// patience is only ever used up by a failing test.
const patience = sharedtest.Patience

// tab is a page in headless Chromium. Its test fails on any console error,
// which includes violations of the policy, and on any request to another host.
type tab struct {
	tb             testing.TB
	ctx            context.Context
	url, downloads string
	// provider is the address of an identity provider, to which the page may lead.
	provider atomic.Pointer[string]
}

// newTab starts a browser. refusals are the HTTP statuses that the test provokes.
func newTab(tb testing.TB, url string, refusals ...int) *tab {
	tb.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(sharedtest.Program(tb, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WindowSize(1300, 1000),
		chromedp.WSURLReadTimeout(patience))
	// The sandbox works neither for root nor in CI's container.
	if os.Geteuid() == 0 || os.Getenv("CI") != "" {
		options = append(options, chromedp.NoSandbox)
	}
	b := &tab{tb: tb, url: url + "/", downloads: tb.TempDir()}
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	b.ctx = ctx
	var watchers sync.WaitGroup
	tb.Cleanup(func() { closeTab(); stopBrowser(); watchers.Wait() })

	messages, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	watchers.Go(func() {
		for message, err := range messages {
			if err == nil && !provoked(message.Text, refusals) {
				tb.Errorf("console: %v", message)
			}
		}
	})
	watchers.Go(func() {
		for event, err := range requests {
			if err == nil && !b.local(event.Request.URL) {
				tb.Errorf("a request to another host: %s", event.Request.URL)
			}
		}
	})
	_, err := chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: b.downloads})
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func provoked(message string, refusals []int) bool {
	for _, status := range refusals {
		if strings.Contains(message, fmt.Sprint("responded with a status of ", status)) {
			return true
		}
	}
	return false
}

// local allows data: too, as the browser's own date inputs draw their icons from it.
func (b *tab) local(url string) bool {
	if provider := b.provider.Load(); provider != nil && strings.HasPrefix(url, *provider) {
		return true
	}
	return strings.HasPrefix(strings.TrimPrefix(url, "blob:"), b.url) || strings.HasPrefix(url, "data:") || url == "about:blank"
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.tb.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.tb.Fatal(err)
	}
}

func eval[T any](b *tab, script string) T {
	b.tb.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.tb.Fatalf("%s: %v", script, err)
	}
	return value
}

func quote(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted)
}

func (b *tab) until(condition string) {
	b.tb.Helper()
	if _, err := chromedp.Run(b.ctx, chromedp.Poll[chromedp.Void](condition, chromedp.WithPollingTimeout(patience))); err != nil {
		b.tb.Fatalf("%s: %v; the page says:\n%.3000s", condition, err, eval[string](b, "document.body.innerText"))
	}
}

// open loads an address afresh, and waits for all its panels and charts.
func (b *tab) open(address string) {
	b.tb.Helper()
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(b.url+address))
	b.loaded()
}

func (b *tab) loaded() {
	b.tb.Helper()
	b.until(`document.querySelector("h1") && !document.querySelector("[aria-busy=true], .plot:empty")`)
}

// shows waits until the elements that a selector finds have each of the texts.
func (b *tab) shows(selector string, texts ...string) {
	b.tb.Helper()
	for _, text := range texts {
		b.until(fmt.Sprintf(`[...document.querySelectorAll(%s)].some((e) => e.innerText.replace(/\s+/g, " ").includes(%s))`, quote(selector), quote(text)))
	}
}

// actOn waits for a script to find an enabled element, and runs a statement on it as found.
// It does both in one step, since the page may draw the element anew at any other moment.
func (b *tab) actOn(find, statement string) {
	b.tb.Helper()
	b.until(fmt.Sprintf(`((found) => { if (!found || found.disabled) return false; %s; return true })(%s)`, statement, find))
}

// press clicks the first button or link whose text starts with label.
func (b *tab) press(label string) {
	b.tb.Helper()
	find := fmt.Sprintf(`[...document.querySelectorAll("button, a")].find((e) => e.textContent.startsWith(%s))`, quote(label))
	b.actOn(find, "found.click()")
}

// set gives an input a value, as finished typing would.
func (b *tab) set(id, value string) {
	b.tb.Helper()
	b.actOn("document.getElementById("+quote(id)+")", "found.value = "+quote(value)+`; found.dispatchEvent(new Event("change", {bubbles: true}))`)
}

// downloaded waits for a file that the page saves.
func (b *tab) downloaded(name string) string {
	b.tb.Helper()
	for start := time.Now(); time.Since(start) < patience; time.Sleep(20 * time.Millisecond) {
		if content, _ := os.ReadFile(filepath.Join(b.downloads, name)); len(content) > 0 {
			return string(content)
		}
	}
	b.tb.Fatalf("%s was not downloaded", name)
	return ""
}

// fitsNarrowScreen leaves the window as narrow as a phone.
func (b *tab) fitsNarrowScreen() {
	b.tb.Helper()
	b.do(chromedp.EmulateViewport(360, 700))
	b.until(`document.documentElement.scrollWidth <= 360 && document.querySelector("canvas").clientWidth < 360`)
}

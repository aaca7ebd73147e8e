package dashboard_test

import (
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// BenchmarkFiftyYears opens the US CISS, and times in the page how long a hover
// and a zoom of all its charts take, drawing included.
func BenchmarkFiftyYears(b *testing.B) {
	s := apitest.Start(b)
	s.Upload(string(sharedtest.Read(b, "data/us_markets_daily.csv")))
	s.Put("us", string(sharedtest.Read(b, "monitors/us-ciss.json")), "ready")
	page := newTab(b, s.URL)
	for b.Loop() {
		page.open("#/monitors/us")
	}
	for unit, act := range map[string]string{
		"ms/hover": `over.dispatchEvent(new MouseEvent("mousemove", {clientX: 100 + 20 * i, clientY: over.getBoundingClientRect().top + 50, movementX: 1}))`,
		"ms/zoom":  `[...document.querySelectorAll("button")].find((e) => e.textContent === (i % 2 ? "All" : "25Y")).click()`,
	} {
		b.ReportMetric(eval[float64](page, `(async () => {
			const over = document.querySelector(".u-over"), times = [];
			over.dispatchEvent(new MouseEvent("mouseenter"));
			for (let i = 0; i < 41; i++) {
				await new Promise(requestAnimationFrame);
				const start = performance.now();
				`+act+`;
				await new Promise((done) => setTimeout(done)); // Runs once the frame is painted.
				times.push(performance.now() - start);
			}
			return times.sort((a, b) => a - b)[20];
		})()`), unit)
	}
}

package dashboard_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/notices"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
	"github.com/sysrisk/sysrisk/internal/notices/noticetest"
	"github.com/sysrisk/sysrisk/internal/service"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
	"github.com/sysrisk/sysrisk/internal/store"
)

func TestBriefingWithoutJSON(t *testing.T) {
	sharedtest.Long(t)
	mail := noticetest.StartMail(t)
	s := apitest.StartWith(t, service.Config{Notices: notices.Config{Channels: []channel.Settings{mail.Channel("board")}}})
	b := newTab(t, s.URL, 401)
	b.open("#/briefing")
	b.shows("main", "There is no monitor to report on.")

	s.Clock.Set(time.Date(2024, 6, 14, 12, 0, 0, 0, time.UTC))
	s.Upload("date,x\n2024-06-12,1\n2024-06-13,2\n2024-06-14,9\n", "frequency=daily")
	for _, id := range []string{"kept", "dropped"} {
		s.Put(id, fmt.Sprintf(`{"kind": "tracker", "title": "<i>%s</i>", "frequency": "daily", "inputs": [{"series": "x"}]}`, id), "ready")
	}
	db, err := store.Open(t.Context(), s.DatabaseURL)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if s.Token, err = access.Create(t.Context(), db, "analyst", access.Write); err != nil {
		t.Fatal(err)
	}
	b.until(`fetch("v1/monitors").then((reply) => reply.status === 401)`)
	b.open("")
	b.set("token", s.Token)
	b.press("Sign in")
	b.shows("h1", "Overview")

	u := &user{tab: b}
	u.click("Briefing")
	b.shows("fieldset", "<i>kept</i>")
	u.click("Download PDF")
	if !strings.HasPrefix(b.downloaded("briefing-2024-06-14.pdf"), "%PDF") {
		t.Error("the download is no PDF")
	}
	u.took("make the briefing as a PDF")

	b.set("date", "2024-06-13")
	b.press("Download workbook")
	b.downloaded("briefing-2024-06-13.xlsx")

	u.click("Overview")
	b.shows("h1", "Overview")
	u.tally()
	u.click("Briefing")
	b.shows("h1", "Briefing")
	eval[chromedp.Void](b, `document.getElementById("brief-dropped").click()`)
	b.set("title", "For the <b>board</b>")
	b.set("time_zone", "Europe/Berlin")
	u.click("Save schedule")
	u.took("have the briefing mailed each Monday")
	b.shows("td", "Mon at 07:30, Europe/Berlin", "17 Jun 2024 05:30 UTC", "Not yet sent")
	b.press("Send now")
	b.shows(".badge", "Sent")
	if got := mail.AwaitSubject("For the <b>board</b>"); len(got.Files["briefing-2024-06-14.pdf"]) == 0 {
		t.Errorf("the mail lacks its PDF: %.500s", got.Body)
	}
	b.press("Edit")
	b.shows("button", "Save changes")
	b.set("time", "09:00")
	b.press("Save changes")
	b.shows("td", "Mon at 09:00, Europe/Berlin")
	if saved := s.Rows("/v1/briefings"); len(saved) != 1 || fmt.Sprint(saved[0]["monitors"]) != "[kept]" {
		t.Errorf("saved: %v", saved)
	}
	b.do(chromedp.EmulateViewport(360, 700))
	b.until(`document.documentElement.scrollWidth <= 360`)

	eval[chromedp.Void](b, `{ const open = window.open; window.open = () => (window.opened = open()); undefined }`)
	b.press("Open")
	// until needs a tab that is in front.
	for start := time.Now(); !eval[bool](b, `!!opened.document.querySelector("svg")`) && time.Since(start) < patience; {
		time.Sleep(50 * time.Millisecond)
	}
	if text := eval[string](b, `opened.document.body.innerText`); !strings.Contains(text, "<i>kept</i>") || strings.Contains(text, "dropped") {
		t.Errorf("the briefing says:\n%s", text)
	}
	// The new tab inherits this page's policy, which must allow its style.
	if colour := eval[string](b, `opened.getComputedStyle(opened.document.querySelector("h1")).color`); colour != "rgb(29, 79, 145)" {
		t.Errorf("the briefing has lost its style: its title is %s", colour)
	}
}

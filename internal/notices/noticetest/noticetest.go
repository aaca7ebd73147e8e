// Package noticetest has a mail server and a webhook receiver for tests. Both
// listen on loopback, and end with the test.
package noticetest

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// Notice is one message as it arrived.
type Notice struct {
	// ID is the one by which a receiver drops repeats. Slack and Teams have none.
	ID string
	// Type is the event's, which only a plain webhook gives.
	Type string
	// Subject and Text are decoded. Slack and Teams leave them empty.
	Subject, Text string
	Header        http.Header
	// Body is a webhook's JSON, or the whole of a mail.
	Body string
	// To are the recipients that a mail was taken for.
	To []string
	// Files are a mail's attachments, by name.
	Files map[string][]byte
}

// Inbox is what a receiver has taken.
type Inbox struct {
	tb testing.TB
	// mu guards the rest.
	mu      sync.Mutex
	all     []Notice
	down    bool
	refused int
}

// SetDown has the receiver refuse everything for the time being, or take it again.
func (in *Inbox) SetDown(down bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.down = down
}

// Refused counts the attempts that were made while it was down.
func (in *Inbox) Refused() int {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.refused
}

func (in *Inbox) take(n Notice) (taken bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.down {
		in.refused++
		return false
	}
	in.all = append(in.all, n)
	return true
}

// All returns what has arrived, in order, with any repeats.
func (in *Inbox) All() []Notice {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.all)
}

// Notices is All without the repeats.
func (in *Inbox) Notices() []Notice {
	seen := map[string]bool{}
	return slices.DeleteFunc(in.All(), func(n Notice) bool {
		isRepeat := n.ID != "" && seen[n.ID]
		seen[n.ID] = true
		return isRepeat
	})
}

// Await returns Notices once there are at least so many.
func (in *Inbox) Await(count int) []Notice {
	in.tb.Helper()
	if !sharedtest.Await(func() bool { return len(in.Notices()) >= count }) {
		in.tb.Fatalf("%d notices have arrived, not %d: %q", len(in.Notices()), count, in.Subjects())
	}
	return in.Notices()
}

// AwaitSubject returns the first notice whose subject has all the mentions, once there is one.
func (in *Inbox) AwaitSubject(mentions ...string) Notice {
	in.tb.Helper()
	for count := 1; ; count++ {
		n := in.Await(count)[count-1]
		if !slices.ContainsFunc(mentions, func(mention string) bool { return !strings.Contains(n.Subject, mention) }) {
			return n
		}
	}
}

// Subjects returns those of Notices.
func (in *Inbox) Subjects() (subjects []string) {
	for _, n := range in.Notices() {
		subjects = append(subjects, n.Subject)
	}
	return subjects
}

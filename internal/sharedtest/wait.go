package sharedtest

import (
	"fmt"
	"os"
	"testing"
	"time"

	"go.uber.org/goleak"
)

// Patience is how long a test waits for what must come about. Only a failing test
// uses it up, so it is long enough for a busy machine under the race detector.
const Patience = 2 * time.Minute

// Eventually returns once a condition holds, and ends the test if it never does.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	if !Await(holds) {
		tb.Fatal("it never came about that " + what)
	}
}

// Await reports whether a condition came to hold within Patience. It asks less
// and less often, so that a long wait leaves the processor to the work.
func Await(holds func() bool) bool {
	const shortestPause, longestPause = 5 * time.Millisecond, 200 * time.Millisecond
	start := time.Now()
	for !holds() {
		waited := time.Since(start)
		if waited > Patience {
			return false
		}
		time.Sleep(min(shortestPause+waited/10, longestPause))
	}
	return true
}

// WithoutLeaks returns the exit code of a package's tests, which is a failure if a
// goroutine outlives them. It waits for those that are merely slow to end.
func WithoutLeaks(code int) int {
	// A test that failed may have left off halfway.
	if code != 0 || Await(func() bool { return goleak.Find() == nil }) {
		return code
	}
	fmt.Fprintln(os.Stderr, goleak.Find())
	return 1
}

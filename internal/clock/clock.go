// Package clock is the service's one clock. It follows the database's, so that
// all servers agree, and tests can set it.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock is safe for concurrent use. The zero value tells the true time.
type Clock struct {
	// skew is how far the database's clock is ahead of this machine's, and shift
	// how far this clock has been set ahead of the database's.
	skew, shift atomic.Int64
}

// Now returns the time in UTC.
func (c *Clock) Now() time.Time {
	return time.Now().Add(c.Skew() + c.Shift()).UTC()
}

// Set moves the clock to a time, from which it runs on.
func (c *Clock) Set(to time.Time) { c.shift.Add(int64(to.Sub(c.Now()))) }

// Shift is what to add to the database's own time to get this clock's.
func (c *Clock) Shift() time.Duration { return time.Duration(c.shift.Load()) }

// Skew is how far the database's clock is ahead of this machine's.
func (c *Clock) Skew() time.Duration { return time.Duration(c.skew.Load()) }

// Follow tells the clock what time the database has just given, and when it was asked.
// The clock moves no more than it must, or each slow answer would set it back.
func (c *Clock) Follow(database, asked time.Time) {
	least, most := time.Until(database), database.Sub(asked)
	c.skew.Store(int64(min(max(c.Skew(), least), most)))
}

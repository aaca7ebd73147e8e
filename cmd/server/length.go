package main

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

// length is a stretch of time as a flag gives it.
type length time.Duration

// daysIn has the units beyond those of time.ParseDuration. A year is long enough for any.
var daysIn = map[string]int64{"d": 1, "y": 366}

// UnmarshalText reads one like 12h, 90d or 5y.
func (l *length) UnmarshalText(text []byte) error {
	const day = 24 * time.Hour
	split := max(len(text)-1, 0)
	count, err := strconv.ParseUint(string(text[:split]), 10, 32)
	if days := daysIn[string(text[split:])] * int64(count); err == nil && days > 0 && days < int64(math.MaxInt64/day) {
		*l = length(time.Duration(days) * day)
		return nil
	}
	// A lone m is refused, since months taken for minutes would cost results for good.
	if duration, err := time.ParseDuration(string(text)); err == nil && duration > 0 && string(text[split:]) != "m" {
		*l = length(duration)
		return nil
	}
	return fmt.Errorf("can't read %q as a length of time: write it in years, days, hours or seconds, like 5y, 90d, 12h or 60s", text)
}

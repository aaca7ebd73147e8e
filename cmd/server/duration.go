package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// duration is a time.Duration that can also be written in days.
type duration time.Duration

// UnmarshalText reads a time such as 90d or 12h.
func (d *duration) UnmarshalText(text []byte) error {
	count, inDays := strings.CutSuffix(string(text), "d")
	if days, err := strconv.ParseUint(count, 10, 16); inDays && err == nil {
		*d = duration(days) * duration(24*time.Hour)
		return nil
	}
	length, err := time.ParseDuration(string(text))
	if err != nil {
		return fmt.Errorf("can't read %q: write it like 30m, 8h or 7d", text)
	}
	*d = duration(length)
	return nil
}

// retention is a duration that can also be written in years, but not in minutes.
type retention time.Duration

// UnmarshalText reads one like 12h, 90d or 5y.
func (r *retention) UnmarshalText(text []byte) error {
	const longestYear = 366
	written := string(text)
	count, inYears := strings.CutSuffix(written, "y")
	if years, err := strconv.ParseUint(count, 10, 16); inYears && err == nil {
		written = fmt.Sprint(years*longestYear, "d")
	}
	var length duration
	// A lone m is refused, since months taken for minutes would cost results for good.
	if length.UnmarshalText([]byte(written)) != nil || length <= 0 || strings.HasSuffix(written, "m") {
		return fmt.Errorf("can't read %q as a length of time: write it in years, days, hours or seconds, like 5y, 90d, 12h or 60s", text)
	}
	*r = retention(length)
	return nil
}

// Package limit has the error by which the decoders of formats refuse a file that is too large.
package limit

import "fmt"

// Error says that a file has more than Limit of What.
type Error struct {
	Limit int
	What  string
}

func (e *Error) Error() string { return fmt.Sprintf("more than %d %s", e.Limit, e.What) }

// Exceeded returns an *Error.
func Exceeded(limit int, what string) error { return &Error{Limit: limit, What: what} }

// Package fault classifies the errors that a caller can put right. Any other
// error is the service's own.
package fault

import (
	"errors"
	"fmt"
)

// Code is the kind of fault.
type Code int

// The kinds of fault.
const (
	Invalid Code = iota + 1
	NotFound
	Conflict
	// Stale is a request whose own condition does not hold.
	Stale
	// Gone is a request for what a retention has removed.
	Gone
)

// Error is a fault whose message is fit to show to the caller.
type Error struct {
	Code Code
	// Field names the parameter or the place in a definition, if there is one.
	Field   string
	Message string
}

func (e *Error) Error() string {
	if e.Field == "" {
		return e.Message
	}
	return e.Field + ": " + e.Message
}

// Invalidf reports a bad value of a field.
func Invalidf(field, format string, args ...any) error {
	return &Error{Invalid, field, fmt.Sprintf(format, args...)}
}

// NotFoundf reports that something asked for does not exist.
func NotFoundf(format string, args ...any) error {
	return &Error{Code: NotFound, Message: fmt.Sprintf(format, args...)}
}

// Conflictf reports a request at odds with what is stored.
func Conflictf(format string, args ...any) error {
	return &Error{Code: Conflict, Message: fmt.Sprintf(format, args...)}
}

// Stalef reports a request that was made for another state than the present.
func Stalef(format string, args ...any) error {
	return &Error{Code: Stale, Message: fmt.Sprintf(format, args...)}
}

// Gonef reports that something asked for is no longer kept.
func Gonef(format string, args ...any) error {
	return &Error{Code: Gone, Message: fmt.Sprintf(format, args...)}
}

// Is reports whether err is a fault of the given kind.
func Is(err error, code Code) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Code == code
}

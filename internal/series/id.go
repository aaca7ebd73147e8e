package series

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// MaxIDLength is the most characters in a series id.
const MaxIDLength = 300

// CheckID says why id can't name a series, if it can't.
func CheckID(id string) error {
	switch {
	case strings.TrimSpace(id) == "":
		return errors.New("the series id is empty")
	case !utf8.ValidString(id):
		return fmt.Errorf("the series id %q is not valid UTF-8", id)
	case utf8.RuneCountInString(id) > MaxIDLength:
		return fmt.Errorf("the series id %.40q... is longer than %d characters", id, MaxIDLength)
	case strings.ContainsFunc(id, unicode.IsControl):
		return fmt.Errorf("the series id %q has a control character: use printable text", id)
	}
	return nil
}

// FoldID returns the form in which ids are compared: without regard to case,
// outer spaces or the way that accents are encoded.
func FoldID(id string) string {
	id = strings.TrimSpace(id)
	if strings.ContainsFunc(id, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return norm.NFC.String(cases.Fold().String(norm.NFD.String(id)))
	}
	return strings.ToLower(id)
}

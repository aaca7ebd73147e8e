package sample

import (
	"fmt"
	"strconv"
	"strings"
)

// TooFewRowsError says that a sample is too short. More data cures it.
type TooFewRowsError struct {
	Have, Need int
	Column     string // the column with the fewest values
}

func (e *TooFewRowsError) Error() string {
	return fmt.Sprintf("too few rows: %d are complete and %d are needed; the shortest column is %q", e.Have, e.Need, e.Column)
}

// CollinearError says that a regressor adds nothing to those before it.
type CollinearError struct {
	Column string
	With   []string // what it is a combination of; empty if it is constant
}

func (e *CollinearError) Error() string {
	if len(e.With) == 0 {
		return fmt.Sprintf("%q is constant over the sample, so it is collinear with the intercept: remove it", e.Column)
	}
	quoted := make([]string, len(e.With))
	for i, name := range e.With {
		quoted[i] = strconv.Quote(name)
	}
	return fmt.Sprintf("%q is collinear with %s: remove one of them", e.Column, strings.Join(quoted, ", "))
}

package apitest

import (
	"fmt"
	"strings"
	"testing"
)

// Column returns a field of each row, which must be a number.
func Column(rows []Object, field string) (values []float64) {
	for _, row := range rows {
		values = append(values, row.Number(field))
	}
	return values
}

// Mentions fails the test unless a field, such as a monitor's reason or
// warnings, has the mention in its text.
func (o Object) Mentions(tb testing.TB, field, mention string) {
	tb.Helper()
	if !strings.Contains(fmt.Sprint(o[field]), mention) {
		tb.Errorf("%s: %v does not mention %q", field, o[field], mention)
	}
}

package numbers

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	swap := strings.NewReplacer(".", ",", ",", ".")
	for text, want := range map[string]float64{
		"1.5": 1.5, "+1.5": 1.5, "-.5": -0.5, "5.": 5, "−1.5": -1.5, "(1.5)": -1.5, "1.5-": -1.5, "1.5E-3": 0.0015, "007": 7,
		"1,234,567.5": 1234567.5, "1 234.5": 1234.5, "1\u202f234": 1234, "1'234.5": 1234.5,
		"5.25%": 5.25, "-$1,234.50": -1234.5, "$-3": -3, "($3)": -3, "3.5 €": 3.5,
	} {
		for mark, text := range map[Mark]string{Point: text, Comma: swap.Replace(text)} {
			if n, ok := Parse(text, mark); !ok || n.Value != want {
				t.Errorf("%q with a %s is %v (%v), want %v", text, mark, n.Value, ok, want)
			}
		}
	}
}

func TestNotNumbers(t *testing.T) {
	for text := range strings.SplitSeq("|.|-|Inf|NaN|1e999|0x10|1_000|1.2.3|12,34,5|1 2|--1|(-1)|1-2|1e|e5|5k|1.5 p|1,234 567.5|0 123|2024-01-02|5%%", "|") {
		if Is(text) {
			t.Errorf("%q was read as a number", text)
		}
	}
}

func TestEvidence(t *testing.T) {
	for text, want := range map[string]Mark{"1.5": Point, "0.123": Point, "1234.567": Point, "1,234,567": Point, "12,34,567": Point, "1,23": Comma, "1.234,5": Comma, "1.234": 0, "12,345": 0} {
		if mark, ambiguous := Evidence(text); mark != want || ambiguous != (want == 0) {
			t.Errorf("%q shows %q, ambiguous: %v", text, mark, ambiguous)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"1.5", "-1e5", "(1,234.5)", "5 %"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, ok := Parse(text, Point)
		if ok && (math.IsNaN(n.Value) || math.IsInf(n.Value, 0)) {
			t.Fatalf("%q is %v", text, n.Value)
		}
		want, err := strconv.ParseFloat(text, 64)
		if err == nil && !strings.ContainsAny(text, "xXnN_") && (!ok || n.Value != want) {
			t.Fatalf("%q is %v (%v), want %v", text, n.Value, ok, want)
		}
	})
}

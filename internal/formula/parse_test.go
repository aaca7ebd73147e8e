package formula

import (
	"strings"
	"testing"

	st "github.com/sysrisk/sysrisk/internal/models/sample/sampletest"
	"github.com/sysrisk/sysrisk/internal/series"
)

func TestNamesAndPrecedence(t *testing.T) {
	names := []string{"bis.us.ratio", "S&P 500", "Größe", "max", "default", "a//b;c", "in"}
	inputs := []Operand{months(1), months(2), months(3), months(4), months(5), months(6), months(7)}
	for text, want := range map[string]float64{
		"bis.us.ratio + `bis.us.ratio`":     2,
		"`S&P 500` * \"S&P 500\" - 'in'":    -3,
		"max(max, Größe)\n+ default":        9,
		"`a//b;c` / 2 / 3":                  1,
		"2 * Größe ^ 2":                     18,
		"-`S&P 500` ^ 2 ^ 3":                -256,
		"7 / 2 + 010 + .5 + 1e1":            24,
		"rolling_sum(max, two - 1) * +two":  8,
		strings.Repeat("max + ", 199) + "0": 796,
	} {
		list, err := Parse(names, []Named{{"two", "2"}, {"f", text}})
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		st.Close(t, text, st.Must(list.Evaluate(t.Context(), inputs, series.MinDate)).Results[1].At(start), want, 0)
	}
}

func TestErrorsPointAtThePlace(t *testing.T) {
	for _, c := range []struct {
		text      string
		character int
		mention   string
	}{
		{"é + gpa - 2", 5, `"gpa - 2": no input or earlier formula is named "gpa": there are x, é, first`},
		{"x + us.gdp", 5, `"us.gdp"`},
		{"x + f", 5, "itself"},
		{"x + later", 5, "move it before"},
		{"2 * LOG(x)", 5, "rolling_mean"},
		{"sum(x, 4)", 1, "rolling_sum"},
		{"min(x)", 1, "min(x, y, ...)"},
		{"hp_gap(x)", 1, "hp_gap(x, lambda)"},
		{"hp_gap(x, 1600, 2)", 17, "whole number"},
		{"log(x, 10)", 1, "log(x)"},
		{"lag(x, -1)", 8, "whole number from 1"},
		{"lag(x, 1.5)", 8, "whole number"},
		{"rolling_sd(x, x)", 15, "fixed"},
		{"lag(4, x)", 5, "needs a series"},
		{"x + 1 / 0", 7, "division by zero"},
		{"(x + 1", 7, "ends too early"},
		{"x +", 4, "ends too early"},
		{" ", 2, "ends too early"},
		{"é + * x", 5, "can't be read"},
		{"x x", 3, "backticks"},
		{"x > 1", 3, "no operator"},
		{"!x", 1, "no operator"},
		{"x // 2", 3, "no such operator"},
		{"x[1]", 2, "only names"},
		{"max(x; 0,5)", 6, "commas"},
		{"=x", 1, "equals sign"},
		{strings.Repeat("abs(", 40) + "x" + strings.Repeat(")", 40), 121, "nested over 30"},
		{strings.Repeat("x+", 2000) + "x", 4001, "4000 characters"},
		{strings.Repeat("x+", 1999) + "x", 2001, "over 3000"},
	} {
		_, err := Parse([]string{"x", "é"}, []Named{{"first", "x"}, {"f", c.text}, {"later", "x"}})
		if err == nil || err.Formula != 1 || err.Character != c.character || !strings.Contains(err.Error(), c.mention) {
			t.Errorf("%.40s: got %v", c.text, err)
		}
	}
}

func FuzzFormulas(f *testing.F) {
	for _, text := range []string{"hp_gap(splice_ratio(x, `y`), 1e3)", "rank(x.y ^ -2) / lag(rolling_sd(x, 3), 99999)", "zscore(diff(since(y, 2001)), 2)"} {
		f.Add(text)
	}
	inputs := []Operand{dated(series.Daily, 1, 0, none, -1e300, 4, 5), dated(series.Daily, none, 2, 3, 4), dated(series.Daily)}
	f.Fuzz(func(t *testing.T, text string) {
		list, err := Parse([]string{"x", "y", "x.y"}, []Named{{"f", text}})
		if err != nil {
			if err.Character < 1 || err.Character > len(text)+1 {
				t.Errorf("the error is outside the text: %v", err)
			}
			return
		}
		result := st.Must(list.Evaluate(t.Context(), inputs, series.MinDate)).Results[0]
		for i, date := range result.Dates {
			if !date.Valid() || (i > 0 && date <= result.Dates[i-1]) || !isFinite(result.Values[i]) {
				t.Errorf("got %v", result.Series)
			}
		}
	})
}

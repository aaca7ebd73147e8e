// Package ratings reads long-term credit ratings as ranks: 1 for Aaa to 16 for
// B3, as in Sheen, Trück, Truong and Wang (2014), and on to 22 for a default.
package ratings

import (
	"strconv"
	"strings"
)

// scale has the spellings of each rank: Moody's, and that of S&P and Fitch.
var scale = []string{
	"AAA", "Aa1 AA+", "Aa2 AA", "Aa3 AA-", "A1 A+", "A2 A", "A3 A-",
	"Baa1 BBB+", "Baa2 BBB", "Baa3 BBB-", "Ba1 BB+", "Ba2 BB", "Ba3 BB-", "B1 B+", "B2 B", "B3 B-",
	"Caa1 CCC+", "Caa2 CCC", "Caa3 CCC-", "Ca CC", "C", "D SD RD",
}

var ranks = func() map[string]int {
	ranks := map[string]int{}
	for i, spellings := range scale {
		for spelling := range strings.FieldsSeq(strings.ToUpper(spellings) + " " + strconv.Itoa(i+1)) {
			ranks[spelling] = i + 1
		}
	}
	return ranks
}()

var dashes = strings.NewReplacer("−", "-", "–", "-")

// Rank returns the rank of a whole cell: a rating in any case, or a rank itself.
func Rank(cell string) (rank int, ok bool) {
	rank, ok = ranks[dashes.Replace(strings.ToUpper(cell))]
	return rank, ok
}

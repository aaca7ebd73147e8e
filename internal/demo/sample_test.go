package demo

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
)

var writeSamples = flag.Bool("write-samples", false, "write the manual's sample files again")

// sample returns a file of some of the economy's series, under ids that no real one has.
func sample(all []simulated, names ...string) []byte {
	text := bytes.NewBufferString("date,sample_" + strings.Join(names, ",sample_") + "\n")
	var columns []series.Series
	for _, name := range names {
		s := all[slices.IndexFunc(all, func(s simulated) bool { return s.id == "demo."+name })]
		columns = append(columns, s.Between(series.NewDate(2012, 1, 1), series.NewDate(2025, 12, 31)))
	}
	for i, date := range columns[0].Dates {
		text.WriteString(date.String())
		for _, column := range columns {
			fmt.Fprintf(text, ",%.5g", column.Values[i])
		}
		text.WriteString("\n")
	}
	return text.Bytes()
}

func TestTheSampleFilesComeFromTheSimulation(t *testing.T) {
	all := simulate(series.NewDate(2026, 6, 30))
	for name, want := range map[string][]byte{
		"sample-markets.csv":    sample(all, "equity", "banks", "bond_10y", "corporate_10y", "exchange_rate"),
		"sample-production.csv": sample(all, "production"),
	} {
		file := filepath.Join("..", "..", "docs", name)
		if *writeSamples {
			if err := os.WriteFile(file, want, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := os.ReadFile(file); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is not what the simulation gives (%v): run this test with -write-samples", name, err)
		}
	}
}

package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sysrisk/sysrisk/internal/ingest/limit"
)

var roomy = Limits{Columns: 100, Rows: 1e4, Cells: 1e5, Unpacked: 1 << 20, Text: 1 << 20}

func fixture(tb testing.TB, name string) []byte {
	content, err := os.ReadFile("testdata/" + name + ".parquet")
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

func TestEveryCodecAndType(t *testing.T) {
	for _, name := range []string{"snappy", "gzip", "zstd", "brotli", "lz4_raw", "v2"} {
		table, err := Read(fixture(t, name), roomy)
		if err != nil || table.Rows != 300 || !slices.Equal(table.Skipped, []string{"list", "structure"}) {
			t.Fatalf("%s: got %+v, %v", name, table, err)
		}
		for i := range table.Rows {
			day := time.Date(1969, 12, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
			number := fmt.Sprint(float64(i-100) / 8)
			if i%7 == 3 {
				number = ""
			}
			decimal := fmt.Sprintf("%de-2", (i-150)*25)
			want := []string{
				day, day, number, fmt.Sprint(float64(i) / 10), fmt.Sprint(i*i - 5000), fmt.Sprint(int64(i)*1e10 - 7), fmt.Sprint(1<<32 - 1 - int64(i)),
				decimal, decimal, fmt.Sprint(i%3 == 0), []string{"Zürich", "Bern"}[i%2], fmt.Sprint("row ", i),
			}
			var got []string
			for _, c := range table.Columns {
				got = append(got, c.Cell(i))
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s, row %d:\n got %q\nwant %q", name, i, got, want)
			}
		}
	}
}

func TestTextsThatShareTheirStarts(t *testing.T) {
	data, err := new(delta.ByteArrayEncoding).EncodeByteArray(nil, []byte("gdpgdp.deg"), []uint32{0, 3, 9, 10})
	if err != nil {
		t.Fatal(err)
	}
	c := chunkReader{reader: &reader{limits: roomy}, column: &Column{show: func(raw []byte) string { return string(raw) }}}
	if got, err := c.decodeDeltaTexts(data, 3, true); !slices.Equal(got, []string{"gdp", "gdp.de", "g"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestLimits(t *testing.T) {
	withFooter := func(footer string) []byte {
		return append(binary.LittleEndian.AppendUint32([]byte(magic+footer), uint32(len(footer))), magic...)
	}
	snappy := fixture(t, "snappy")
	for what, c := range map[string]struct {
		content []byte
		tighten func(*Limits)
	}{
		"columns":             {snappy, func(l *Limits) { l.Columns = 11 }},
		"rows":                {snappy, func(l *Limits) { l.Rows = 299 }},
		"cells":               {snappy, func(l *Limits) { l.Cells = 3599 }},
		"bytes when unpacked": {snappy, func(l *Limits) { l.Unpacked = 5000 }},
		"bytes of text":       {snappy, func(l *Limits) { l.Text = 5000 }},
		"levels of nesting":   {withFooter(strings.Repeat("\xfc", 1e5)), func(*Limits) {}},
		"items of metadata":   {withFooter("\x29\xfc\xff\xff\x3f" + strings.Repeat("\x00", 2<<20)), func(*Limits) {}},
	} {
		limits := roomy
		c.tighten(&limits)
		_, err := Read(c.content, limits)
		if exceeded, ok := errors.AsType[*limit.Error](err); !ok || exceeded.What != what {
			t.Errorf("got %v, want too many %s", err, what)
		}
	}
}

func TestADamagedPageFailsInEveryCodec(t *testing.T) {
	for _, codec := range []format.CompressionCodec{format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4Raw, format.LZO} {
		if data, err := decompress(codec, bytes.Repeat([]byte{0xff}, 20), 100); err == nil {
			t.Errorf("%v gave %q", codec, data)
		}
	}
}

package charts

import (
	"bytes"
	"encoding/xml"
	"flag"
	"fmt"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/series"
)

var samples = flag.String("samples", "", "a folder in which to save the sample figures, to look at")

// sample has every drawing and every field. n is the number of things in each, and name names them.
func sample(n int, name func(i int) string) *figure.Figure {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	values := func(count int, shift float64) figure.Values {
		return figure.Column(make([]int, count), func(int) float64 { return shift + random.NormFloat64() })
	}
	var dates []series.Date
	for i := range 8 * n {
		dates = append(dates, series.Quarterly.Add(series.NewDate(2000, 1, 1), i))
	}
	size := len(dates)
	gappy := values(size, 6)
	gappy[1] = math.NaN()
	flat := func(value float64) figure.Values { return slices.Repeat(figure.Values{value}, size) }
	history := &figure.Chart{
		Dates: dates, Frequency: series.Quarterly, Unit: name(0), RightUnit: name(1), ProvisionalFrom: &dates[size-2],
		Bands: []figure.Band{{Label: "90%", Lower: flat(4), Upper: flat(8), Colour: figure.Nth(0)}, {Label: "50%", Lower: flat(5), Upper: flat(7), Colour: figure.Nth(0)}},
		Lines: []figure.Line{
			{Label: name(0), Values: gappy, Colour: figure.Ink},
			{Label: name(1), Values: values(size, 3000), Colour: figure.Nth(1), Shape: figure.Dashed, Right: true},
			{Label: name(2), Values: values(size, 0), Colour: figure.Nth(2), Shape: figure.Stack},
			{Label: name(3), Values: values(size, 0), Colour: figure.Pale, Shape: figure.Stack},
		},
		Levels:  []figure.Level{{Label: "Threshold high", Value: 11, Threshold: true}, {Label: "Mean", Value: 6}},
		Shading: &figure.Shading{Label: "Recession", Spans: []figure.Span{{From: dates[2], Through: dates[4]}}},
	}
	var names []string
	grid := &figure.Grid{Decimals: 2, Scales: []figure.Scale{{Label: name(0), Low: -1, High: 1}, {Label: name(1), High: 100, Warm: true}}}
	network := &figure.Network{Unit: "%", Keys: []figure.Key{{Label: "Sends", Colour: figure.Nth(3)}}}
	table := figure.NewTable(name(0), "Verdict")
	for i := range n {
		names = append(names, name(i))
		table.Headings = append(table.Headings, name(i))
		grid.Values = append(grid.Values, values(n, 0))
		grid.Heat = append(grid.Heat, figure.Column(grid.Values[i], func(x float64) float64 { return 0.5 + x/4 }))
		network.Nodes = append(network.Nodes, figure.Node{Name: name(i), Size: random.Float64(), Colour: figure.Nth(i)})
		network.Links = append(network.Links, figure.Link{From: i, To: random.IntN(n), Weight: 1 + float64(i)})
		row := []figure.Cell{figure.TextCell(name(i)), figure.ToneCell("Breached", figure.Bad)}
		for _, value := range values(n, 0) {
			row = append(row, figure.NumberCell(value))
		}
		table.Add(row...)
	}
	table.Fold = 4
	grid.Rows = names
	grid.Columns = names
	grid.Values[0][0] = math.NaN()
	named := *grid
	named.Columns = append([]string{"Other"}, names[1:]...)
	layers := []figure.Layer{{Label: name(0), Values: values(n, 0), Colour: figure.Nth(0)}, {Label: name(1), Values: values(n, 1), Colour: figure.Nth(1)}}
	f := &figure.Figure{
		Subject: name(0), Title: name(1), Subtitle: name(2), Warnings: []string{name(3)}, Simulated: true,
		Reading: "How to read it.", Notes: []string{"A note."}, Source: "Source: a test.",
	}
	f.Add(figure.Part{Text: name(4)}, figure.Part{Chart: history})
	for i, shape := range []figure.Shape{figure.Dots, figure.Columns, figure.Area} {
		line := figure.Line{Label: name(i), Values: values(4, 0), Colour: figure.Nth(i), Shape: shape}
		f.Add(figure.Part{Heading: name(i + 1), Small: true, Chart: &figure.Chart{X: figure.Values{1, 2, 3, 4}, XLabel: name(0), Lines: []figure.Line{line}}})
	}
	return f.Add(
		figure.Part{Grid: grid},
		figure.Part{Heading: "Signed", Small: true, Bars: &figure.Bars{Names: names, Unit: name(0), Layers: layers[:1], Signed: true}},
		figure.Part{Heading: "Stacked", Small: true, Bars: &figure.Bars{Names: names, Layers: layers}},
		figure.Part{Grid: &named}, figure.Part{Network: network}, figure.Part{Table: table},
	)
}

func plainName(i int) string {
	return fmt.Sprint([]string{"Money market ", "Ставка ", "equity_volatility_"}[i%3], i)
}

func TestNoWordsOverlapOrAreCutOff(t *testing.T) {
	names := map[string]func(int) string{
		"plain": plainName,
		"long":  func(i int) string { return strings.Repeat("Spread of corporate bonds ", 1+7*(i%4)) },
		"odd":   func(i int) string { return strings.Repeat("<&\x01金利\u202e😀שלום", 1+30*(i%2)) },
		"none":  func(int) string { return " " },
	}
	for kind, name := range names {
		for _, n := range []int{1, 2, 7, 15, 41} {
			image, err := imageOf(sample(n, name))
			if err != nil {
				t.Fatal(err)
			}
			if problem := image.Clash(); problem != "" {
				t.Errorf("%d %s names: %s", n, kind, problem)
			}
			svg := image.SVG(name(0))
			if err := xml.Unmarshal(svg, new(struct{})); err != nil || bytes.Contains(svg, []byte("NaN")) {
				t.Errorf("%d %s names: the SVG is malformed: %v", n, kind, err)
			}
		}
	}
}

func TestEveryFormatHasTheFigure(t *testing.T) {
	f := sample(7, plainName)
	f.Notes = append(f.Notes, "金利")
	files := map[string][]byte{}
	for format, write := range map[string]func(io.Writer, *figure.Figure) error{"svg": WriteSVG, "png": WritePNG, "pdf": WritePDF} {
		var file bytes.Buffer
		if err := write(&file, f); err != nil {
			t.Fatal(err)
		}
		files[format] = file.Bytes()
		if *samples != "" {
			if err := os.WriteFile(filepath.Join(*samples, "sample."+format), file.Bytes(), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	for _, want := range []string{"SIMULATED DATA", "Ставка 1 (right axis)", "Threshold high: 11", "Recession", "Provisional", "3 more rows", "金利", "How to read it.", "Source: a test."} {
		if !bytes.Contains(files["svg"], []byte(want)) {
			t.Errorf("the SVG lacks %q", want)
		}
	}
	if size, err := png.DecodeConfig(bytes.NewReader(files["png"])); err != nil || size.Width != 2008 {
		t.Errorf("a PNG of width %d: %v", size.Width, err)
	}
	if !bytes.Contains(files["pdf"], []byte("/FontFile2")) || bytes.Contains(files["pdf"], []byte("/Subtype /Image")) {
		t.Error("the PDF should embed its font, and have no bitmap")
	}
}

func TestStacksPileUpAndDown(t *testing.T) {
	stack := func(values ...float64) figure.Line { return figure.Line{Values: values, Shape: figure.Stack} }
	c := &figure.Chart{X: figure.Values{1, 2}, Lines: []figure.Line{stack(2, -1), stack(math.NaN(), -3), stack(4, 1), {Values: figure.Values{50, 60}, Right: true}}}
	if left, right := extentOf(c, false), extentOf(c, true); left != (extent{-4, 6, true}) || right != (extent{50, 60, true}) {
		t.Errorf("the axes cover %v and %v", left, right)
	}
}

func TestOnlyAJoinedLineCrossesItsGaps(t *testing.T) {
	p := painter{xs: []float64{0, 1, 2, 5, 6}}
	line := figure.Line{Values: figure.Values{math.NaN(), 1, math.NaN(), 9, math.NaN()}}
	if got := fmt.Sprint(p.bridged(line)); got != "[NaN 1 NaN 9 NaN]" {
		t.Error(got)
	}
	line.Joined = true
	if got := fmt.Sprint(p.bridged(line)); got != "[NaN 1 3 9 NaN]" {
		t.Error(got)
	}
}

func TestThinningKeepsPeaks(t *testing.T) {
	points := make([]canvas.Point, 100_000)
	for i := range points {
		points[i].X = float64(i) / 1000
	}
	points[777].Y = 5
	points[778].Y = -3
	kept := thin(points)
	var all extent
	for _, p := range kept {
		all.cover(p.Y)
	}
	if len(kept) > 2000 || all.low != -3 || all.high != 5 {
		t.Errorf("%d points from %v to %v", len(kept), all.low, all.high)
	}
}

func lineOf(values ...float64) *figure.Figure {
	c := &figure.Chart{Frequency: series.Daily, Dates: []series.Date{series.MinDate, series.MaxDate}[:len(values)]}
	c.AddLine("x", values)
	return new(figure.Figure).Add(figure.Part{Chart: c})
}

func TestAxesEncloseAnyValues(t *testing.T) {
	for _, values := range [][]float64{{0, 0}, {5, 5}, {1, 1 + 1e-15}, {1e9, 1e9 + 2}, {-1e-12, 3e-12}, {-1e299, 1e299}, {0, 5e-324}} {
		ticks := valueTicks(values[0], values[1], 7)
		if len(ticks) < 2 || len(ticks) > 10 || ticks[0].value > values[0] || ticks[len(ticks)-1].value < values[1] || ticks[0].label == ticks[1].label {
			t.Errorf("%v: ticks %v", values, ticks)
		}
		for _, f := range []*figure.Figure{lineOf(values...), lineOf(values[0])} {
			image, err := imageOf(f)
			if err != nil {
				t.Fatalf("%v: %v", values, err)
			}
			if problem := image.Clash(); problem != "" || bytes.Contains(image.SVG(""), []byte("NaN")) {
				t.Errorf("%v is drawn wrongly: %s", values, problem)
			}
		}
	}
}

func TestWhatCannotBeDrawnIsRefused(t *testing.T) {
	if err := WriteSVG(io.Discard, lineOf(1, 1e305)); !fault.Is(err, fault.Conflict) {
		t.Errorf("a huge value: %v", err)
	}
	if err := WriteSVG(io.Discard, lineOf(math.NaN(), math.Inf(1))); !fault.Is(err, fault.NotFound) {
		t.Errorf("no values: %v", err)
	}
}

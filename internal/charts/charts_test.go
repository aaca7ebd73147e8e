package charts

import (
	"io"
	"math"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/sysrisk/sysrisk/internal/series"
)

func TestContributionsAddUpWhenASegmentLeavesMidMonth(t *testing.T) {
	var days []series.Date
	var money, bond, discount, index []float64
	for i := range 1500 {
		days, money, bond = append(days, series.NewDate(2000, 1, 1)+series.Date(i)), append(money, 0.3), append(bond, 0.2)
		discount, index = append(discount, 0.1), append(index, 0.4)
		if i > 44 {
			money[i], index[i] = math.NaN(), 0.1
		}
	}
	h := Contributions(days, []Column{{"money", money}, {"bond", bond}}, discount, index)
	if len(h.Dates) != 50 {
		t.Fatalf("%d months", len(h.Dates))
	}
	for i, date := range h.Dates {
		if sum := h.bands[1].upper[i] + h.bands[2].lower[i]; !(math.Abs(sum-h.lines[0].Values[i]) < 1e-12) {
			t.Errorf("%s: the parts give %v, and the index is %v", date, sum, h.lines[0].Values[i])
		}
	}
}

func TestThinningKeepsPeaks(t *testing.T) {
	points := make([]vg.Point, 100_000)
	for i := range points {
		points[i].X = vg.Length(i) / 1000
	}
	points[777].Y, points[778].Y = 5, -3
	kept, low, high := thin(points), vg.Length(0), vg.Length(0)
	for _, p := range kept {
		low, high = min(low, p.Y), max(high, p.Y)
	}
	if len(kept) > 2000 || low != -3 || high != 5 {
		t.Errorf("%d points from %v to %v", len(kept), low, high)
	}
}

func TestAxesEncloseAnyValues(t *testing.T) {
	for _, values := range [][]float64{{0, 0}, {5, 5}, {1, 1 + 1e-15}, {1e9, 1e9 + 2}, {-1e-12, 3e-12}, {-1e299, 1e299}, {0, 5e-324}} {
		ticks := valueTicks(values[0], values[1])
		if len(ticks) < 2 || len(ticks) > 10 || ticks[0].Value > values[0] || ticks[len(ticks)-1].Value < values[1] || ticks[0].Label == ticks[1].Label {
			t.Errorf("%v: ticks %v", values, ticks)
		}
		h := &History{Frequency: series.Daily, Dates: []series.Date{series.MinDate, series.MaxDate}}
		h.AddLine(Column{"x", values})
		if err := (Figure{Drawing: h}).WriteSVG(io.Discard); err != nil {
			t.Errorf("%v: %v", values, err)
		}
	}
}

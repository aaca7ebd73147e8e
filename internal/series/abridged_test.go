package series

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// An abridged history that takes in new dates says of the series what the whole one does.
func TestAbridgedEqualsWhole(t *testing.T) {
	describe := func(r *Record, from Date) string {
		wait, learned := r.UsualWait()
		return fmt.Sprint(r.Dates[0], r.Between(from, MaxDate), r.Projections, r.Gaps(), r.Week(), r.MarketWeek(), r.MovesOutside(MondayToFriday),
			r.Strays(), r.Seams(), r.Events(), r.Awaited(), wait, learned, r.waits)
	}
	var extensions, refusals int
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 0))
		u := &uploads{calendar: Calendar{Frequency: Daily}}
		today := date("2000-01-03")
		level := 100.0
		var abridged *History
		for range 90 {
			sent := Series{Frequency: Daily}
			for range []int{1, 1, 1, 3, 10, 120}[random.IntN(6)] {
				today += []Date{1, 1, 1, 1, 3, 3, 1, 8}[random.IntN(8)]
				if random.IntN(400) == 0 {
					level *= 1000
				}
				sent.Append(today, level*(1+random.Float64()/100))
			}
			switch random.IntN(30) {
			case 0:
				sent.Dates[0] -= 40
			case 1:
				sent.Values[0] = math.NaN()
			case 2:
				sent.Append(today+4, level)
			}
			today += Date(random.IntN(2))
			u.send(sent, today, today)
			whole := u.history()
			if abridged != nil && abridged.EndsBefore(sent.Dates[0]) {
				abridged = abridged.Extended(slices.Clone(u.versions[whole.position(sent.Dates[0]):]))
				extensions++
			} else {
				abridged = whole.Abridged()
				refusals++
			}
			if abridged == nil {
				continue
			}
			record := abridged.At(Latest)
			if got, want := describe(record, record.CompleteFrom()), describe(whole.At(Latest), record.CompleteFrom()); got != want {
				t.Fatalf("seed %d:\n got %s\nwant %s", seed, got, want)
			}
			if record.Len() > 2*tailValues {
				t.Fatalf("seed %d: it has %d values", seed, record.Len())
			}
		}
		if abridged.Extended([]Version{{Date: today + 10 + FarDays, Stamp: Stamp{Receipt: math.MaxInt32 << 22}, Value: 1}}) != nil {
			t.Errorf("seed %d: a far date was taken in", seed)
		}
	}
	if extensions < 400 || refusals < 20 {
		t.Errorf("%d extensions and %d readings of the whole show too little", extensions, refusals)
	}
}

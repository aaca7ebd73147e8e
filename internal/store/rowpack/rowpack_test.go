package rowpack

import (
	"encoding/hex"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sysrisk/sysrisk/internal/series"
)

// bits writes versions so that every NaN and zero is told from the others.
func bits(versions []Version) (text string) {
	for _, v := range versions {
		text += fmt.Sprintln(int32(v.Date), v.Revision, v.Withheld, v.Numbers == nil)
		for _, number := range v.Numbers {
			text += fmt.Sprintf("%x ", math.Float64bits(number))
		}
	}
	return text
}

// split returns the newest version of each date, and the others.
func split(versions []Version) (standing map[series.Date]Version, superseded []Version) {
	standing = map[series.Date]Version{}
	for _, v := range versions {
		if _, found := standing[v.Date]; found {
			superseded = append(superseded, v)
		} else {
			standing[v.Date] = v
		}
	}
	return standing, superseded
}

func TestEveryBitComesBack(t *testing.T) {
	awkward := []float64{0, math.Copysign(0, -1), math.NaN(), math.Float64frombits(0xfff8000000000abc), math.Inf(1), 5e-324, -math.MaxFloat64, 0.3, 0.30000000000000004}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var versions []Version
		for date := range series.Date(random.IntN(20)) {
			for revision := 1 + random.Int32N(4); revision > 0; revision-- {
				v := Version{Date: date - 7, Revision: revision, Withheld: random.IntN(5) == 0}
				for range random.IntN(5) {
					v.Numbers = append(v.Numbers, awkward[random.IntN(len(awkward))])
				}
				versions = append(versions, v)
			}
		}
		standing, superseded := split(versions)
		if got, err := Unpack(Pack(versions, false), standing); err != nil || bits(got) != bits(superseded) {
			t.Fatalf("seed %d: got %v (%v), want %v", seed, got, err, superseded)
		}
		if got, err := Unpack(Pack(versions, true), map[series.Date]Version{}); err != nil || bits(got) != bits(versions) {
			t.Fatalf("seed %d, whole: got %v (%v), want %v", seed, got, err, versions)
		}
	}
}

var example = []Version{
	{Date: 19000, Revision: 7, Numbers: []float64{0.25, 3}},
	{Date: 19000, Revision: 4, Withheld: true, Numbers: []float64{0.2500001, 3, -1}},
	{Date: 19001, Revision: 7, Numbers: []float64{0.5, 2}},
	{Date: 19001, Revision: 5},
	{Date: 19001, Revision: 2, Numbers: []float64{0.75, 2}},
}

// Packs are stored, so every later release must read this one.
func TestAStoredPackIsRead(t *testing.T) {
	pack, _ := hex.DecodeString("0128b52ffd04001d020042c40c18b03128cb7e8bdd09d84a0456bd7624291537d42d89979e074a5512335f5fd66f" +
		"bd290e2400b84b1e6ce91cb6f41c5dd88ca305002004c44de61dbbb12173631b643f55")
	standing, want := split(example)
	if got, err := Unpack(pack, standing); err != nil || bits(got) != bits(want) {
		t.Errorf("got %v (%v), want %v, now packed as %x", got, err, want, Pack(example, false))
	}
}

func TestAWrongSuccessorOrADamagedPackIsRefused(t *testing.T) {
	pack := Pack(example, false)
	standing, want := split(example)
	standing[19000] = Version{Numbers: []float64{0.26, 3}}
	if _, err := Unpack(pack, standing); err == nil {
		t.Error("a wrong successor gave numbers")
	}
	for i := range pack {
		damaged := slices.Clone(pack)
		damaged[i] ^= 0x41
		for _, broken := range [][]byte{damaged, pack[:i]} {
			standing, _ := split(example)
			if got, err := Unpack(broken, standing); err == nil && bits(got) != bits(want) {
				t.Errorf("a pack that is damaged at byte %d gave %v", i, got)
			}
		}
	}
}

package memory

import (
	"math"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestTheLeastLimitThatIsKnownHolds(t *testing.T) {
	unknown := func() (uint64, error) { return 0, memlimit.ErrNoLimit }
	if got := leastOf(memlimit.Limit(8<<30), unknown, memlimit.Limit(2<<30), memlimit.Limit(0)); got != 2<<30 {
		t.Errorf("the limit is %s", got)
	}
	if got := leastOf(unknown); !math.IsInf(float64(got), 1) {
		t.Errorf("the limit is %s", got)
	}
	if InUse() <= 0 || InUse() >= Available() {
		t.Errorf("%s of %s are in use", InUse(), Available())
	}
}

func TestAmountsNeedTheirUnit(t *testing.T) {
	for text, want := range map[string]Bytes{"4GiB": 4 << 30, "500 MB": 5e8, "1.5gb": 1.5e9, "4": 0, "-1GB": 0, "lots": 0, "": 0} {
		var got Bytes
		if err := got.UnmarshalText([]byte(text)); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
}

func TestMemoryRunsOutOnlyByGrowing(t *testing.T) {
	if RunningOut(InUse()) || RunningOut(0) {
		t.Error("a small process is running out of memory")
	}
	if !RunningOut(-4 * Available()) {
		t.Error("a process that has taken four times what is left is not running out of memory")
	}
	if got := heldIn("anon 4096\nfile 1000000\nshmem 8192\nanon_thp 2048\n"); got != 12288 {
		t.Errorf("the cgroup holds %s", got)
	}
}

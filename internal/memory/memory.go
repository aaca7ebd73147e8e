// Package memory says how much memory the process may have, and how much it has.
package memory

import (
	"fmt"
	"math"
	"runtime/metrics"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
	"github.com/prometheus/procfs"
)

// Bytes is an amount of memory. It is a float, as the size of a model that is far
// too large can overflow an integer.
type Bytes float64

func (b Bytes) String() string { return humanize.IBytes(uint64(min(b, math.MaxInt64))) }

// UnmarshalText reads an amount such as 4GiB or 500MB.
func (b *Bytes) UnmarshalText(text []byte) error {
	n, err := humanize.ParseBytes(string(text))
	if err != nil || n < 1e6 {
		return fmt.Errorf("%q is not an amount of memory of at least 1MB: write it like 4GiB or 500MB", text)
	}
	*b = Bytes(n)
	return nil
}

// Available returns the least of the limit of the process's cgroup, the machine's memory
// and what ulimit -v leaves. It is infinite if none is known.
var Available = sync.OnceValue(func() Bytes { return leastOf(memlimit.FromCgroup, memlimit.FromSystem, fromAddressSpace) })

// fromAddressSpace leaves out the addresses that the runtime has reserved and does not use.
func fromAddressSpace() (uint64, error) {
	self, err := procfs.Self()
	if err != nil {
		return 0, err
	}
	limits, err := self.Limits()
	if err != nil || limits.AddressSpace == math.MaxUint64 {
		return 0, memlimit.ErrNoLimit
	}
	stat, err := self.Stat()
	if err != nil {
		return 0, err
	}
	return limits.AddressSpace + uint64(InUse()) - uint64(stat.VirtualMemory()), nil
}

func leastOf(limits ...memlimit.Provider) Bytes {
	least := Bytes(math.Inf(1))
	for _, limit := range limits {
		if n, err := limit(); err == nil && n > 0 {
			least = min(least, Bytes(n))
		}
	}
	return least
}

// InUse returns what the process has taken from the system and not given back.
func InUse() Bytes {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return Bytes(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}

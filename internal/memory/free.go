package memory

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/prometheus/procfs"
)

// RunningOut reports whether the process has taken three quarters of the memory that was
// free when it had the given amount in use. One that is large but steady has not.
func RunningOut(before Bytes) bool {
	now := InUse()
	if now <= before {
		return false
	}
	free := min(Available()-now, leastOf(freeInMachine), cgroupLimit()-heldInCgroup())
	return now-before > 3*free
}

// freeInMachine is known only on Linux.
func freeInMachine() (uint64, error) {
	system, err := procfs.NewDefaultFS()
	if err != nil {
		return 0, err
	}
	info, err := system.Meminfo()
	if err != nil || info.MemAvailableBytes == nil {
		return 0, memlimit.ErrNoLimit
	}
	return *info.MemAvailableBytes, nil
}

var cgroupLimit = sync.OnceValue(func() Bytes { return leastOf(memlimit.FromCgroup) })

// heldInCgroup counts what the process shares its limit with, such as the private
// Postgres. It is zero unless the cgroups are of version 2.
func heldInCgroup() Bytes {
	groups, _ := os.ReadFile("/proc/self/cgroup")
	path, isVersion2 := strings.CutPrefix(strings.TrimSpace(string(groups)), "0::")
	if !isVersion2 {
		return 0
	}
	stat, _ := os.ReadFile(filepath.Join("/sys/fs/cgroup", path, "memory.stat"))
	return heldIn(string(stat))
}

// heldIn reads a cgroup's memory.stat. It leaves out cached files, which the kernel can drop.
func heldIn(stat string) (held Bytes) {
	for line := range strings.Lines(stat) {
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		if bytes, err := strconv.ParseUint(text, 10, 64); err == nil && (name == "anon" || name == "shmem") {
			held += Bytes(bytes)
		}
	}
	return held
}

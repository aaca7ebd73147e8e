package memory

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
)

// Spare keeps the garbage collector from setting aside as much again as the caches hold.
// By default the heap may double between collections. Here only what is in use besides the
// caches may, which costs little, since they are numbers that the collector need not scan.
// It does nothing if the operator has set GOGC.
func Spare(cached Bytes) {
	if os.Getenv("GOGC") != "" {
		return
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/gogc:percent"}}
	metrics.Read(samples)
	// Setting it stops the program for a moment.
	if percent := growthPercent(Bytes(samples[0].Value.Uint64()), cached); uint64(percent) != samples[1].Value.Uint64() {
		debug.SetGCPercent(percent)
	}
}

// growthPercent goes in steps, so that it seldom changes.
func growthPercent(live, cached Bytes) int {
	const least, step, smallCache = 30, 10, 128 << 20
	if cached < smallCache || live == 0 {
		return 100
	}
	return max(int(100*(live-cached)/live)/step*step, least)
}

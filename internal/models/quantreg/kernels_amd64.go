package quantreg

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX

//go:noescape
func combineVector(dst, cells, weights []float64)

//go:noescape
func subtractOuterVector(cells, u, v []float64)

//go:noescape
func advanceVector(gap, rate, side []float64, step, limit float64) bool

// skipVector returns how many rows are known to stay beyond the limit. It leaves
// up to three at the end unexamined.
//
//go:noescape
func skipVector(gap, rate, side []float64, step, limit float64) int

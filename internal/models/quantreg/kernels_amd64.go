package quantreg

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX

//go:noescape
func combineVector(dst, cells, weights []float64)

//go:noescape
func subtractOuterVector(cells, u, v []float64)

//go:noescape
func advanceVector(t *track, step, limit float64) bool

//go:noescape
func nextVector(t *track, i int, step, limit float64) int

//go:build !amd64

package quantreg

var vectorised = false

func combineVector(_, _, _ []float64)              { panic("no vector kernels") }
func subtractOuterVector(_, _, _ []float64)        { panic("no vector kernels") }
func advanceVector(_ *track, _, _ float64) bool    { panic("no vector kernels") }
func nextVector(_ *track, _ int, _, _ float64) int { panic("no vector kernels") }

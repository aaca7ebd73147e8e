//go:build !amd64

package connectedness

var vectorised, wide bool

func addSquaresVector(_, _ []float64) { panic("no vector kernels") }

func multiplyAddVector(_, _, _, _ *float64, _ float64, _, _, _, _, _, _ int) {
	panic("no vector kernels")
}

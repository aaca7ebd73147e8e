//go:build !amd64

package connectedness

var vectorised = false

func multiplyAddVector(_, _, _, _ *float64, _ float64, _, _, _, _, _, _ int) {
	panic("no vector kernels")
}

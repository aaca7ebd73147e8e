package connectedness

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX && cpu.X86.HasFMA

// wide lets the kernel use AVX-512, which rounds as AVX does.
var wide = cpu.X86.HasAVX512F

//go:noescape
func addSquaresVector(sums, values []float64)

//go:noescape
func multiplyAddVector(dst, base, a, b *float64, sign float64, stride, aDown, aAcross, bStride, depth, columns int)

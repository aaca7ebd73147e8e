package connectedness

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX && cpu.X86.HasFMA

//go:noescape
func multiplyAddVector(dst, base, a, b *float64, sign float64, stride, aDown, aAcross, bStride, depth, columns int)

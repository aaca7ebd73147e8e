package charts

import (
	"image/color"
	"math"
)

// The colours are those of the dashboard's light scheme.
var (
	ink         = rgb(0x16202c)
	muted       = rgb(0x5b6675)
	rule        = rgb(0xe1e5ea)
	shade       = rgb(0xe4e6e9)
	grey        = rgb(0xaeb5bf)
	red         = rgb(0xb3261e)
	purple      = rgb(0x6b3fa0)
	provisional = rgb(0xfae0a4)
	palette     = [MaxLines]color.RGBA{
		rgb(0x1d4f91), rgb(0xe69f00), rgb(0x2a9d78), rgb(0xd1553b), rgb(0x6cb4e4), rgb(0xa368b0), rgb(0x8c6d46), rgb(0xd98cb3),
	}
	// blues are for the bands of a fan, from the outside in.
	blues = []color.RGBA{rgb(0xd9e2ef), rgb(0xb4c6de), rgb(0x87a3ca)}
	// diverging is the ColorBrewer scheme RdBu, from blue to red.
	diverging = []color.RGBA{rgb(0x2166ac), rgb(0x67a9cf), rgb(0xd1e5f0), rgb(0xf7f7f7), rgb(0xfddbc7), rgb(0xef8a62), rgb(0xb2182b)}
)

// MaxLines is how many lines a reader can tell apart.
const MaxLines = 8

func rgb(hex uint32) color.RGBA {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// heat returns the colour of a share from 0 to 1.
func heat(share float64) color.RGBA {
	position := min(max(share, 0), 1) * float64(len(diverging)-1)
	i := min(int(position), len(diverging)-2)
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (position-float64(i))*(float64(b)-float64(a))))
	}
	low, high := diverging[i], diverging[i+1]
	return color.RGBA{mix(low.R, high.R), mix(low.G, high.G), mix(low.B, high.B), 0xff}
}

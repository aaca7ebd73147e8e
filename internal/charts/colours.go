package charts

import (
	"image/color"
	"math"

	"github.com/sysrisk/sysrisk/internal/canvas"
	"github.com/sysrisk/sysrisk/internal/figure"
)

// The colours are those of the dashboard's light scheme.
var (
	Ink    = canvas.RGB(0x16202c)
	Muted  = canvas.RGB(0x5b6675)
	Rule   = canvas.RGB(0xe1e5ea)
	Accent = canvas.RGB(0x1d4f91)
	Purple = canvas.RGB(0x6b3fa0)

	shade       = canvas.RGB(0xe4e6e9)
	pale        = canvas.RGB(0xaeb5bf)
	red         = canvas.RGB(0xb3261e)
	amber       = canvas.RGB(0xf0b429)
	provisional = canvas.RGB(0xfae0a4)
	palette     = [figure.MostLines]uint32{0x1d4f91, 0xe69f00, 0x2a9d78, 0xd1553b, 0x6cb4e4, 0xa368b0, 0x8c6d46, 0xd98cb3}
	// diverging is the ColorBrewer scheme RdBu, from blue to red.
	diverging = []uint32{0x2166ac, 0x67a9cf, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xef8a62, 0xb2182b}
)

func colourOf(name figure.Colour) color.NRGBA {
	switch name {
	case figure.Muted:
		return Muted
	case figure.Pale:
		return pale
	case figure.Alert:
		return red
	}
	for i, hex := range palette {
		if name == figure.Nth(i) {
			return canvas.RGB(hex)
		}
	}
	return Ink
}

// ToneColour returns that of a verdict, or of plain text.
func ToneColour(tone figure.Tone) color.NRGBA {
	switch tone {
	case figure.Good:
		return canvas.RGB(0x17663a)
	case figure.Warn:
		return canvas.RGB(0x805200)
	case figure.Bad:
		return red
	}
	return Ink
}

// heat returns the colour of a share from 0 to 1.
func heat(share float64) color.NRGBA {
	position := min(max(share, 0), 1) * float64(len(diverging)-1)
	i := min(int(position), len(diverging)-2)
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (position-float64(i))*(float64(b)-float64(a))))
	}
	low := canvas.RGB(diverging[i])
	high := canvas.RGB(diverging[i+1])
	return color.NRGBA{mix(low.R, high.R), mix(low.G, high.G), mix(low.B, high.B), 0xff}
}

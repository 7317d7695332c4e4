package chart

import (
	"math"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

func rgb(hex uint32) canvas.Color {
	return canvas.Color{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// The palette of Okabe and Ito, whose colours stay apart under every common kind
// of colour blindness, and the greys of the page.
var (
	Blue      = rgb(0x0072B2)
	Vermilion = rgb(0xD55E00)
	Green     = rgb(0x009E73)
	Purple    = rgb(0xCC79A7)
	Orange    = rgb(0xE69F00)
	Sky       = rgb(0x56B4E9)

	Ink   = rgb(0x22262B)
	Muted = rgb(0x5C6570)
	Rule  = rgb(0xAEB5BD)
	Faint = rgb(0xE9ECEF)
)

// Series holds the colours of successive curves.
var Series = []canvas.Color{Blue, Vermilion, Green, Purple, Orange, Sky, Ink, Rule}

// viridis holds even steps of the colour map of van der Walt and Smith. It gets
// lighter throughout, so it also reads in grey.
var viridis = []uint32{0x440154, 0x482475, 0x414487, 0x355F8D, 0x2A788E, 0x21918C, 0x22A884, 0x44BF70, 0x7AD151, 0xBDDF26, 0xFDE725}

// Mix returns the colour at a share of the way from a to b.
func Mix(a, b canvas.Color, share float64) canvas.Color {
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
	return canvas.Color{R: mix(a.R, b.R), G: mix(a.G, b.G), B: mix(a.B, b.B), A: mix(a.A, b.A)}
}

// Veil returns a colour that lets what is under it show through.
func Veil(c canvas.Color, opacity float64) canvas.Color {
	c.A = uint8(math.Round(255 * opacity))
	return c
}

// Over returns a colour for text on a background.
func Over(background canvas.Color) canvas.Color {
	if 0.30*float64(background.R)+0.59*float64(background.G)+0.11*float64(background.B) < 125 {
		return canvas.White
	}
	return Ink
}

// A Scale turns numbers into colours, and is drawn as a bar beside the chart.
type Scale struct {
	Label    string
	Min, Max float64
	// Whole is set if the numbers are whole, and Log if their ratios count.
	Whole, Log bool
}

// shades is the most colours that a scale has. The eye tells no more apart, and
// shapes of one colour are merged.
const shades = 64

// axis returns the scale as it runs along its bar.
func (s Scale) axis() Axis {
	if s.Min == s.Max {
		return Names(s.Label, 1, func(int) string { return strconv.FormatFloat(s.Min, 'g', 5, 64) })
	}
	a := Axis{Label: canvas.Plain(s.Label), Min: s.Min, Max: s.Max, Whole: s.Whole, Log: s.Log}
	if s.Whole {
		a.Min, a.Max = s.Min-0.5, s.Max+0.5
	}
	return a.widened()
}

// steps returns the number of colours on the bar.
func (s Scale) steps() int {
	if s.Min == s.Max {
		return 1
	}
	if s.Whole {
		return int(min(s.Max-s.Min+1, shades))
	}
	return shades
}

// Color returns the colour that the bar has at a value.
func (s Scale) Color(v float64) canvas.Color {
	n := s.steps()
	return s.shade(min(int(float64(n)*min(max(s.axis().share(v), 0), 1)), n-1))
}

func (s Scale) shade(step int) canvas.Color {
	if s.steps() == 1 {
		return rgb(viridis[len(viridis)/2])
	}
	at := float64(step*(len(viridis)-1)) / float64(s.steps()-1)
	i := min(int(at), len(viridis)-2)
	return Mix(rgb(viridis[i]), rgb(viridis[i+1]), at-float64(i))
}

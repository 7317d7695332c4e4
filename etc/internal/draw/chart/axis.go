package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
)

// An Axis is a labelled range of finite numbers.
type Axis struct {
	Label    canvas.Label
	Min, Max float64
	// Whole keeps the ticks on whole numbers. Log needs a positive range.
	Whole, Log bool
	// name is set if the whole numbers stand for things.
	name func(int) string
}

// Numbers returns an axis from lo to hi.
func Numbers(label string, lo, hi float64) Axis {
	return Axis{Label: canvas.Plain(label), Min: lo, Max: hi}
}

// Names returns an axis of n things, of which thing i lies around the number i.
func Names(label string, n int, name func(int) string) Axis {
	return Axis{Label: canvas.Plain(label), Min: -0.5, Max: float64(n) - 0.5, Whole: true, name: name}
}

// Padded returns the axis with a margin at each end that is not 0.
func (a Axis) Padded() Axis {
	margin := 0.06*a.Max - 0.06*a.Min
	if a.Min != 0 {
		a.Min = max(a.Min-margin, -math.MaxFloat64)
	}
	if a.Max != 0 {
		a.Max = min(a.Max+margin, math.MaxFloat64)
	}
	return a
}

// widened returns an axis whose ends differ enough to put ticks between them.
func (a Axis) widened() Axis {
	size := max(math.Abs(a.Min), math.Abs(a.Max))
	switch {
	case size < 1e-290:
		a.Min, a.Max = -1, 1
	case a.Max-a.Min < 1e-9*size:
		a.Min, a.Max = max(a.Min-0.1*size, -math.MaxFloat64), min(a.Max+0.1*size, math.MaxFloat64)
	}
	return a
}

// share returns how far along the axis v lies. Halving first keeps it finite.
func (a Axis) share(v float64) float64 {
	if a.Log {
		return math.Log(max(v, a.Min)/a.Min) / math.Log(a.Max/a.Min)
	}
	return (v/2 - a.Min/2) / (a.Max/2 - a.Min/2)
}

type tick struct {
	value float64
	label canvas.Label
}

// maxNameWidth is the room for the name at a tick, in points.
const maxNameWidth = 64

// ticks returns as many round values as can be read on an axis of a given length.
func (a Axis) ticks(length float64, horizontal bool) []tick {
	if a.Log {
		if ticks := a.decades(length); len(ticks) > 2 {
			return ticks
		}
	}
	gap := min(max(17, length/7), 36)
	if a.Whole {
		gap = tickSize + 2
	}
	least := (a.Max/2 - a.Min/2) / max(length/gap/2, 1)
	if a.Whole {
		least = max(least, 1)
	}
	var ticks []tick
	for exponent := int(math.Floor(math.Log10(least))); ; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			if digit*math.Pow10(exponent) < least*(1-1e-9) {
				continue
			}
			if ticks = a.multiples(digit, exponent); len(ticks) < 2 || !horizontal || a.spaced(ticks, length) {
				return ticks
			}
		}
	}
}

// multiples returns a tick at each multiple of digit × 10^exponent.
func (a Axis) multiples(digit float64, exponent int) []tick {
	step := digit * math.Pow10(exponent)
	if math.IsInf(step, 0) {
		return nil
	}
	var ticks []tick
	for i := math.Ceil(a.Min/step - 1e-9); i <= a.Max/step+1e-9; i++ {
		ticks = append(ticks, tick{i * step, a.label(i*step, exponent)})
	}
	return ticks
}

// decades returns the ticks of a logarithmic axis.
func (a Axis) decades(length float64) []tick {
	var ticks []tick
	span := math.Log10(a.Max / a.Min)
	digits, stride := []float64{1, 2, 5}, 1
	if length/span < 50 {
		digits, stride = digits[:1], int(math.Ceil(16*span/length))
	}
	for exponent := int(math.Floor(math.Log10(a.Min))); math.Pow10(exponent) <= a.Max; exponent += stride {
		for _, digit := range digits {
			if v := digit * math.Pow10(exponent); a.Min <= v && v <= a.Max {
				ticks = append(ticks, tick{v, a.label(v, exponent)})
			}
		}
	}
	return ticks
}

// label writes a value down to the digit of 10^exponent.
func (a Axis) label(v float64, exponent int) canvas.Label {
	if a.name != nil {
		return canvas.Plain(a.name(int(v))).Shorten(tickSize, maxNameWidth)
	}
	text := strconv.FormatFloat(v, 'f', max(-exponent, 0), 64)
	if size := max(math.Abs(a.Min), math.Abs(a.Max)); size >= 1e6 || size < 1e-4 {
		text = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(v, 'e', -1, 64))
		if short, err := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 11, 64), 64); err == nil && short != v {
			return a.label(short, exponent)
		}
	}
	if v == 0 {
		text = "0"
	}
	return canvas.Plain(strings.ReplaceAll(text, "-", "−"))
}

// spaced reports whether the labels fit side by side.
func (a Axis) spaced(ticks []tick, length float64) bool {
	return length*(a.share(ticks[1].value)-a.share(ticks[0].value)) >= widest(ticks)+6
}

func widest(ticks []tick) float64 {
	widths := []float64{0}
	for _, t := range ticks {
		widths = append(widths, t.label.Width(tickSize))
	}
	return slices.Max(widths)
}

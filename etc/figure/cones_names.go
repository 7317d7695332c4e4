package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/etcetera-go/etcetera/etc/internal/draw/canvas"
	"github.com/etcetera-go/etcetera/etc/internal/draw/chart"
)

// breadth is rounded, so that a sector and its mirror image have the same.
func (s sector) breadth() float32 { return float32(s.to - s.from) }

// drawNames names the cones wherever there is room, the widest first: beyond the rim,
// or else within the cone.
func (d disc) drawNames(a chart.Area) {
	clearance := 5.0
	if slices.ContainsFunc(d.sectors, func(s sector) bool { return s.marked }) {
		clearance += markPen.Width
	}
	var taken []r2.Box
	free := func(text canvas.Text) bool {
		box, frame := text.Box(), canvas.Grow(a.Box, -1.5)
		if !frame.Contains(box.Min) || !frame.Contains(box.Max) || slices.ContainsFunc(taken, func(b r2.Box) bool { return canvas.Overlap(b, box) }) {
			return false
		}
		gap := canvas.Pt(0.55*text.Size, 1) // a digit, or two names read as one
		taken = append(taken, r2.Box{Min: r2.Sub(box.Min, gap), Max: r2.Add(box.Max, gap)})
		return true
	}
	for _, s := range slices.SortedStableFunc(slices.Values(d.sectors), func(a, b sector) int { return cmp.Compare(b.breadth(), a.breadth()) }) {
		if s.breadth() < 0.015 {
			break
		}
		if text := s.nameAt(a, clearance, chart.Ink); free(text) {
			a.Write(text)
		} else if text = s.nameAt(a, -4, chart.Over(d.scale.Color(float64(s.checks)))); s.holds(a, text.Box()) && free(text) {
			a.Write(text)
		}
	}
}

// nameAt returns the name at a distance outside the rim, or inside it if that is negative.
func (s sector) nameAt(a chart.Area, distance float64, color canvas.Color) canvas.Text {
	angle := (s.from + s.to) / 2
	text := canvas.Text{Label: canvas.Plain(s.name), Anchor: canvas.Middle, Size: 7.5, Color: color}
	size := text.Box().Size()
	reach := (size.X*math.Abs(math.Cos(angle)) + size.Y*math.Abs(math.Sin(angle))) / 2
	text.At = chart.Polar(polar(a, 1, angle), distance+math.Copysign(reach, distance), angle)
	return text
}

// holds reports whether a box of the page lies between the sector's sides.
func (s sector) holds(a chart.Area, box r2.Box) bool {
	return !slices.ContainsFunc(canvas.Corners(box), func(corner canvas.Point) bool {
		p := r2.Sub(corner, a.At(0, 0))
		return math.Abs(math.Remainder(math.Atan2(p.Y, p.X)-(s.from+s.to)/2, 2*math.Pi)) > (s.to-s.from)/2
	})
}

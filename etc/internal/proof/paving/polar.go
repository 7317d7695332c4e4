package paving

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// polarSlack is far above the error of polar coordinates computed in floats: in
// radians for an angle, and relative for a radius. Pieces and queries are both
// widened by it, so whatever is proved of a region holds for every state that
// [Tree.Locate] puts there, on any machine.
const polarSlack = 0x1p-40

func widenAngle(a interval.Interval) interval.Interval { return a.Add(interval.Around(0, polarSlack)) }

func widenRadius(r interval.Interval) interval.Interval { return r.Mul(interval.Around(1, polarSlack)) }

// length encloses the Euclidean length of the points of b.
func length(b Box) interval.Interval {
	var sum interval.Interval
	for _, side := range b {
		sum = sum.Add(side.Square())
	}
	return sum.Sqrt()
}

// PolarBox returns the range of the polar coordinates of a box of states.
func PolarBox(states Box) Box {
	b := make(Box, len(states))
	for i := range b {
		b[i].Hi = math.Pi
	}
	b[0].Hi, b[len(b)-1].Hi = widenRadius(length(states)).Hi, 2*math.Pi
	return b
}

// Farthest returns a radius past which no direction of a polar piece stays in a
// box of states around the origin.
func (p Piece) Farthest(states Box) float64 {
	v := make(Box, len(states))
	p.Directions(v)
	far := length(states).Hi
	for i, side := range v {
		switch {
		case side.Lo > 0:
			far = min(far, states[i].Hi/side.Lo)
		case side.Hi < 0:
			far = min(far, states[i].Lo/side.Hi)
		}
	}
	return far * (1 + 2*polarSlack) // covers the division, and the radius that Locate computes
}

// maxSlices bounds the parts of a piece that [Piece.Meets] looks at.
const maxSlices = 512

// Meets reports whether a polar piece can have a state in a box around the origin.
// With a state, such a box holds all that are nearer on its ray, so only the inner
// radius matters. It is false only if each part of the directions is proved to miss.
func (p Piece) Meets(states Box) bool {
	inner := p.With(slices.Clone(p.Box))
	inner.Box[0].Hi = inner.Box[0].Lo
	open, shares := []Piece{inner}, make([]float64, len(states))
	for i := 0; i < len(open); i++ {
		part := open[i]
		if part.Hull().Misses(states) {
			continue
		}
		if len(open) > maxSlices || states.Has(part.State()) {
			return true
		}
		part.Shares(shares, states)
		halves := part.Halves(slices.Index(shares, slices.Max(shares)))
		open = append(open, halves[:]...)
	}
	return false
}

// Covers proves that every state of the box lies in a region: no leaf that is marked
// [Outside] can hold one.
func (t *Tree) Covers() bool {
	// Another machine's Farthest differs by a few roundings, a small part of its margin.
	const elsewhere = 1 - polarSlack/16
	covers := true
	t.Leaves(func(region int, b Box) {
		if p := (Piece{Chart: t.Chart, Box: b}); covers && region == Outside {
			covers = t.Chart == Polar && (b[0].Lo >= p.Farthest(t.States)*elsewhere || !p.Meets(t.States))
		}
	})
	return covers
}

// polar returns the polar coordinates of x, up to rounding.
func polar(x []float64) []float64 {
	const subnormal, lift = 0x1p-1000, 0x1p500
	n := len(x)
	if size := max(slices.Max(x), -slices.Min(x)); size > 0 && size < subnormal { // where Hypot is coarse
		lifted := slices.Clone(x)
		for i := range lifted {
			lifted[i] *= lift
		}
		c := polar(lifted)
		c[0] /= lift
		return c
	}
	c := make([]float64, n)
	if c[n-1] = math.Atan2(math.Abs(x[n-1]), x[n-2]); x[n-1] < 0 {
		c[n-1] = 2*math.Pi - c[n-1]
	}
	c[0] = math.Hypot(x[n-2], x[n-1])
	for i := n - 3; i >= 0; i-- {
		c[i+1] = math.Atan2(c[0], x[i])
		c[0] = math.Hypot(c[0], x[i])
	}
	return c
}

// polarBoxes calls visit with a few boxes that together hold the polar coordinates
// of the image. It stops at a false result.
//
// Each coordinate is enclosed twice: from where the states are, and from where
// they were and how far they moved. The second is far tighter for a short move.
func (im Image) polarBoxes(visit func(Box) bool) bool {
	n := len(im.After)
	c := make(Box, n)
	// The direction v has length 1.
	stretch := length(im.After).Narrow(interval.Point(1).Add(im.growth(0)).Sqrt())
	c[0] = widenRadius(im.From.Radius().Mul(stretch))
	for i := range n - 2 {
		before, after, reach := length(im.Before[i+1:]), length(im.After[i+1:]), length(im.Moved[i+1:]).Hi
		rise := interval.Around(0, reach).Narrow(im.growth(i + 1).Div(before.Add(after)))
		c[i+1] = angles(im.After[i], after).Narrow(im.turned(i, before, rise))
	}
	turned, x, y := im.turned(n-2, im.Before[n-1], im.Moved[n-1]), im.After[n-2], im.After[n-1]
	turn := interval.Pi().Scale(2)
	for _, sign := range []float64{1, -1} {
		height := y.Scale(sign)
		if height.Hi < 0 {
			continue
		}
		half := angles(x, interval.Interval{Lo: max(height.Lo, 0), Hi: height.Hi})
		if sign < 0 {
			half = turn.Sub(half)
		}
		for _, turns := range []float64{-1, 0, 1} {
			if c[n-1] = half.Narrow(turned.Add(turn.Scale(turns))); c[n-1].Defined() && !visit(c) {
				return false
			}
		}
	}
	return true
}

// growth encloses the change in the sum of squares of the states from the i-th on.
func (im Image) growth(i int) (sum interval.Interval) {
	for ; i < len(im.Moved); i++ {
		sum = sum.Add(im.Moved[i].Mul(im.Before[i].Add(im.After[i])))
	}
	return sum
}

// turned encloses, up to whole turns, the angle of the point (xᵢ, y) after y has
// changed by dy. If the old and the new point have a positive dot product, the
// tangent of the change is their cross product over that. Otherwise it is undefined.
func (im Image) turned(i int, y, dy interval.Interval) interval.Interval {
	x, dx := im.Before[i], im.Moved[i]
	dot := x.Square().Add(y.Square()).Add(x.Mul(dx)).Add(y.Mul(dy))
	if !(dot.Lo > 0) {
		return interval.Undefined()
	}
	return widenAngle(im.From.coordinate(i + 1).Add(x.Mul(dy).Sub(y.Mul(dx)).Div(dot).Atan()))
}

// angles encloses the angles of a rectangle in the upper half plane. Unless it
// holds the origin, they are extreme at its corners.
func angles(x, y interval.Interval) interval.Interval {
	if !x.Defined() || !y.Defined() || x.Has(0) && y.Lo <= 0 {
		return widenAngle(interval.Interval{Hi: math.Pi})
	}
	lo, hi := math.Abs(y.Lo), math.Abs(y.Hi) // Atan2 tells −0 from 0
	return widenAngle(interval.Interval{
		Lo: min(math.Atan2(lo, x.Hi), math.Atan2(hi, x.Hi)),
		Hi: max(math.Atan2(lo, x.Lo), math.Atan2(hi, x.Lo)),
	})
}

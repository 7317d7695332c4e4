// Package paving owns the geometry of nonlinear traffic models: pieces of the
// state space, in Cartesian or radial coordinates, and the trees of cuts that
// divide a box of states into regions.
package paving

import (
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/taylor"
)

// A Box has one interval for each coordinate.
type Box []interval.Interval

// Has reports whether x lies in the closed box.
func (b Box) Has(x []float64) bool {
	for i, side := range b {
		if !side.Has(x[i]) {
			return false
		}
	}
	return true
}

// Misses reports whether two closed boxes are proved to have no common point.
func (b Box) Misses(c Box) bool {
	for i, side := range b {
		if side.Hi < c[i].Lo || side.Lo > c[i].Hi {
			return true
		}
	}
	return false
}

// Within reports whether b is proved to lie in c.
func (b Box) Within(c Box) bool {
	for i, side := range b {
		if !(side.Lo >= c[i].Lo && side.Hi <= c[i].Hi) {
			return false
		}
	}
	return true
}

// Cut returns the parts of b below and above a value of one coordinate.
func (b Box) Cut(axis int, at float64) (low, high Box) {
	low, high = slices.Clone(b), slices.Clone(b)
	low[axis].Hi, high[axis].Lo = at, at
	return low, high
}

// join returns the hull of b, which it overwrites and which may be nil, and c.
func (b Box) join(c Box) Box {
	if b == nil {
		return slices.Clone(c)
	}
	for i := range b {
		b[i] = b[i].Hull(c[i])
	}
	return b
}

// A Chart says how coordinates name a state x = r·v.
type Chart uint8

const (
	// Cartesian coordinates are v itself, with r = 1.
	Cartesian Chart = iota
	// Pyramid coordinates put v on one face of a box around the origin. The
	// coordinate across that face is r, from 0 to 1.
	Pyramid
	// Polar coordinates are r and the spherical angles of a unit vector v: v₁ is
	// cos θ₁, v₂ is sin θ₁ cos θ₂, and so on. The last angle runs to 2π, the
	// others to π.
	Polar
)

// A Piece is a closed box in the coordinates of a chart. A piece that is not
// Cartesian leaves out the origin, where r is zero.
type Piece struct {
	Chart Chart
	Box   Box
	axis  int     // of a pyramid: the axis across its face
	face  float64 // and where the face lies on it
}

// With returns the piece of the same chart with another box.
func (p Piece) With(b Box) Piece {
	p.Box = b
	return p
}

// Halves splits a piece across one coordinate.
func (p Piece) Halves(axis int) [2]Piece {
	low, high := p.Box.Cut(axis, p.Box[axis].Mid())
	return [2]Piece{p.With(low), p.With(high)}
}

// Point returns the piece of one point: the middle, moved towards a corner by
// the given fraction, from −1 to 1, along each coordinate.
func (p Piece) Point(toward []float64) Piece {
	b := make(Box, len(p.Box))
	for i, side := range p.Box {
		b[i] = interval.Point(min(max(side.Mid()+toward[i]*side.Width()/2, side.Lo), side.Hi))
	}
	return p.With(b)
}

// Pyramids returns pieces that cover p, without the origin, and that keep the
// radius apart from the direction if p holds the origin. A ray from the origin
// through a state of p leaves p by a face that does not hold the origin.
func (p Piece) Pyramids() []Piece {
	if p.Chart != Cartesian || !p.Box.Has(make([]float64, len(p.Box))) {
		return []Piece{p}
	}
	var pyramids []Piece
	for axis, side := range p.Box {
		for _, face := range []float64{side.Lo, side.Hi} {
			if face != 0 {
				b := slices.Clone(p.Box)
				b[axis] = interval.Interval{Hi: 1}
				pyramids = append(pyramids, Piece{Pyramid, b, axis, face})
			}
		}
	}
	return pyramids
}

// Radius encloses r.
func (p Piece) Radius() interval.Interval {
	if p.Chart == Cartesian {
		return interval.Point(1)
	}
	return p.coordinate(p.axis)
}

// coordinate returns the range of a coordinate. Polar ones are widened, so that
// a piece holds every state whose rounded coordinates lie in its box.
func (p Piece) coordinate(i int) interval.Interval {
	switch {
	case p.Chart != Polar:
		return p.Box[i]
	case i == 0:
		return widenRadius(p.Box[0])
	}
	return widenAngle(p.Box[i])
}

// Directions stores in v a box that holds the directions v of the piece.
func (p Piece) Directions(v Box) {
	if p.Chart != Polar {
		if copy(v, p.Box); p.Chart == Pyramid {
			v[p.axis] = interval.Point(p.face)
		}
		return
	}
	sines := interval.Point(1)
	for i := 1; i < len(v); i++ {
		angle := p.coordinate(i)
		v[i-1], sines = sines.Mul(angle.Cos()), sines.Mul(angle.Sin())
	}
	v[len(v)-1] = sines
}

// Hull returns a box that holds the states of the piece.
func (p Piece) Hull() Box {
	hull := make(Box, len(p.Box))
	p.Directions(hull)
	for i, r := 0, p.Radius(); i < len(hull); i++ {
		hull[i] = hull[i].Mul(r)
	}
	return hull
}

// State returns the state at the middle of the piece. In place of an origin
// that the piece leaves out, it returns a state very close to it.
func (p Piece) State() []float64 {
	middle := p.Point(make([]float64, len(p.Box)))
	v, x := make(Box, len(p.Box)), make([]float64, len(p.Box))
	middle.Directions(v)
	r := middle.Radius().Mid()
	if r == 0 {
		r = 0x1p-40
	}
	for i := range x {
		x[i] = r * v[i].Mid()
	}
	return x
}

// Spare is the number of models that [Piece.Models] overwrites.
const Spare = 5

// Models encloses r and v, with one variable for each coordinate.
func (p Piece) Models(r *taylor.Model, v, spare []taylor.Model) {
	if r.SetInterval(interval.Point(1)); p.Chart != Cartesian {
		r.SetVariable(p.axis, p.Radius())
	}
	if p.Chart != Polar {
		for i := range v {
			v[i].SetVariable(i, p.Box[i])
		}
		if p.Chart == Pyramid {
			v[p.axis].SetInterval(interval.Point(p.face))
		}
		return
	}
	sines, angle, wave, before := &v[len(v)-1], &spare[2], &spare[3], &spare[4]
	sines.SetInterval(interval.Point(1))
	for i := 1; i < len(v); i++ {
		angle.SetVariable(i, p.coordinate(i))
		before.Set(sines)
		wave.Apply(interval.Cos, interval.Interval{}, angle, spare)
		v[i-1].Mul(before, wave)
		wave.Apply(interval.Sin, interval.Interval{}, angle, spare)
		sines.Mul(before, wave)
	}
}

// Shares stores the width of each coordinate as a share of its whole range, for
// a piece of the given box of states.
func (p Piece) Shares(shares []float64, states Box) {
	for i, side := range p.Box {
		whole := states[i].Width()
		switch {
		case p.Chart == Polar && i == 0:
			whole = 2 * length(states).Hi
		case p.Chart == Polar:
			whole = 2 * math.Pi
		case p.Chart == Pyramid && i == p.axis:
			whole /= math.Abs(p.face)
		}
		if shares[i] = side.Width() / whole; !inside(side.Mid(), side) {
			shares[i] = 0 // too narrow to split
		}
	}
}

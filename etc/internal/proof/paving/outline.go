package paving

import (
	"cmp"
	"math"
	"slices"
)

// A Point lies in the plane.
type Point = [2]float64

// A side is a directed part of a border, in the coordinates of the tree.
type side struct{ from, to Point }

// Outline returns rings around the chosen regions of a planar tree, each with the
// regions on its left.
func (t *Tree) Outline(chosen []bool) (rings [][]Point) {
	sides := slices.Concat(t.border(chosen, 0), t.border(chosen, 1))
	leaving := map[Point][]int{}
	for i, s := range sides {
		leaving[t.wrap(s.from)] = append(leaving[t.wrap(s.from)], i)
	}
	for _, first := range sides {
		var ring []Point
		for at := t.wrap(first.from); len(leaving[at]) > 0; {
			s := sides[leaving[at][0]]
			leaving[at] = leaving[at][1:]
			if ring, at = t.trace(ring, s), t.wrap(s.to); at == t.wrap(first.from) {
				break
			}
		}
		if ring = slices.Compact(clip(ring, t.States)); len(ring) > 2 {
			rings = append(rings, ring)
		}
	}
	return rings
}

// wrap identifies a full turn with none.
func (t *Tree) wrap(p Point) Point {
	if t.Chart == Polar && p[1] == 2*math.Pi {
		p[1] = 0
	}
	return p
}

// border returns the sides that run along one axis. It adds up those of all
// chosen leaves, so that the ones which two of them share cancel.
func (t *Tree) border(chosen []bool, along int) (sides []side) {
	type event struct {
		at     Point
		change int
	}
	var events []event
	across := 1 - along
	t.Leaves(func(region int, b Box) {
		if region == Outside || !chosen[region] {
			return
		}
		for i, level := range []float64{b[across].Lo, b[across].Hi} {
			var from, to Point
			from[along], to[along], from[across], to[across] = b[along].Lo, b[along].Hi, level, level
			if along == 0 {
				from, to = t.wrap(from), t.wrap(to)
			}
			forward := 1 - 2*(i^along)
			events = append(events, event{from, forward}, event{to, -forward})
		}
	})
	slices.SortFunc(events, func(a, b event) int {
		return cmp.Or(cmp.Compare(a.at[across], b.at[across]), cmp.Compare(a.at[along], b.at[along]))
	})
	var start Point
	direction, sum := 0, 0
	for i, e := range events {
		if sum += e.change; i+1 < len(events) && events[i+1].at == e.at || sum == direction {
			continue
		}
		if direction > 0 {
			sides = append(sides, side{start, e.at})
		} else if direction < 0 {
			sides = append(sides, side{e.at, start})
		}
		start, direction = e.at, sum
	}
	return sides
}

// trace appends the states along a side, without its end.
func (t *Tree) trace(ring []Point, s side) []Point {
	if t.Chart != Polar {
		return append(ring, s.from)
	}
	const longestChord = 0.01 // radians
	turn := s.to[1] - s.from[1]
	chords := 1 + int(math.Abs(turn)/longestChord)
	for k := range chords {
		sin, cos := math.Sincos(s.from[1] + turn*float64(k)/float64(chords))
		ring = append(ring, Point{s.from[0] * cos, s.from[0] * sin})
	}
	return ring
}

// clip cuts a ring down to a box, one wall at a time.
func clip(ring []Point, b Box) []Point {
	for wall := range 4 {
		axis, level, sign := wall/2, b[wall/2].Lo, 1.0
		if wall%2 == 1 {
			level, sign = b[axis].Hi, -1
		}
		var kept []Point
		for i, p := range ring {
			q := ring[(i+1)%len(ring)]
			dp, dq := sign*(p[axis]-level), sign*(q[axis]-level)
			if dp >= 0 {
				kept = append(kept, p)
			}
			if dp < 0 && dq > 0 || dp > 0 && dq < 0 {
				var crossing Point
				crossing[axis], crossing[1-axis] = level, p[1-axis]+(q[1-axis]-p[1-axis])*dp/(dp-dq)
				kept = append(kept, crossing)
			}
		}
		ring = kept
	}
	return ring
}

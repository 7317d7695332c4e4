// Package arc encloses sets of directions in the plane, in closed form.
//
// A direction is a line through the origin. It is written as a slope s in
// [−1, 1] on one of two charts, as (1, s) or as (s, 1), so no trigonometric
// function is needed and every bound follows from a few rounded operations.
// Every operation errs outwards: a direction that is left out is proved to lie
// outside the exact set.
package arc

import (
	"cmp"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// An Arc is the closed range of slopes from Lo to Hi on one chart.
type Arc struct {
	Chart  int // the coordinate that is 1
	Lo, Hi float64
}

// At returns a vector along the direction at the given share of the arc.
func (a Arc) At(share float64) [2]float64 {
	var x [2]float64
	x[a.Chart], x[1-a.Chart] = 1, a.Lo+share*a.Width()
	return x
}

// Width returns the length of the arc's range of slopes.
func (a Arc) Width() float64 { return a.Hi - a.Lo }

// before reports whether a ends before b starts.
func (a Arc) before(b Arc) bool {
	return a.Chart < b.Chart || a.Chart == b.Chart && a.Hi < b.Lo
}

// common returns the intersection of two arcs that meet.
func (a Arc) common(b Arc) Arc { return Arc{a.Chart, max(a.Lo, b.Lo), min(a.Hi, b.Hi)} }

func byStart(a, b Arc) int {
	return cmp.Or(cmp.Compare(a.Chart, b.Chart), cmp.Compare(a.Lo, b.Lo))
}

// A Set is a union of disjoint arcs, in order. The empty set is nil.
type Set []Arc

// All returns the set of all directions.
func All() Set { return Set{{0, -1, 1}, {1, -1, 1}} }

// union sorts arcs and joins those that meet, in place.
func union(arcs []Arc) Set {
	slices.SortFunc(arcs, byStart)
	joined := arcs[:0]
	for _, a := range arcs {
		if last := len(joined) - 1; last >= 0 && !joined[last].before(a) {
			joined[last].Hi = max(joined[last].Hi, a.Hi)
		} else {
			joined = append(joined, a)
		}
	}
	return joined
}

// Union returns the directions in s or t.
func (s Set) Union(t Set) Set { return union(slices.Concat(s, t)) }

// Intersect returns the directions in both s and t.
func (s Set) Intersect(t Set) Set {
	var both Set
	for len(s) > 0 && len(t) > 0 {
		a, b := s[0], t[0]
		if !a.before(b) && !b.before(a) {
			both = append(both, a.common(b))
		}
		if a.Chart < b.Chart || a.Chart == b.Chart && a.Hi < b.Hi {
			s = s[1:]
		} else {
			t = t[1:]
		}
	}
	return both
}

// Widest returns the widest arc of a set that is not empty.
func (s Set) Widest() Arc {
	return slices.MaxFunc(s, func(a, b Arc) int { return cmp.Compare(a.Width(), b.Width()) })
}

// Around encloses the directions of m·x, for all members of the 2 × 2 ball m
// and all vectors within rounding of x. It reports false if m·x may be zero, or
// may lie on either chart.
func Around(m ball.Matrix, x [2]float64) (Arc, bool) {
	var y, err [2]float64
	for i := range y {
		p, q := m.Mid[2*i]*x[0], m.Mid[2*i+1]*x[1]
		y[i] = p + q
		err[i] = ball.Up(m.Rad[2*i]*math.Abs(x[0]) + m.Rad[2*i+1]*math.Abs(x[1]) + 8*ball.Epsilon*(math.Abs(p)+math.Abs(q)))
	}
	chart := 0
	if math.Abs(y[1]) > math.Abs(y[0]) {
		chart = 1
	}
	if !(math.Abs(y[chart]) > 2*err[chart]) {
		return Arc{}, false
	}
	s := y[1-chart] / y[chart]
	pad := ball.Up((err[1-chart]+math.Abs(s)*err[chart])/(math.Abs(y[chart])-err[chart]) + 2*ball.Epsilon*math.Abs(s))
	return Arc{chart, s - pad, s + pad}, math.Abs(s)+pad < 1
}

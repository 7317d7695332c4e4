package arc

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
)

// Preimage encloses the directions of within that some member of the 2 × 2 ball
// m, whose entries are at most about 1, sends into s or, unless s is empty, to
// the origin.
//
// The vector y lies in the arc [lo, hi] of chart 0 when y₁ − lo·y₀ and
// hi·y₀ − y₁ do not have opposite signs. With y = m·x both are linear in the
// slope of x, so m need not be invertible.
func (s Set) Preimage(m ball.Matrix, within Set) Set { return s.preimage(nil, m, within) }

func (s Set) preimage(found []Arc, m ball.Matrix, within Set) Set {
	for _, target := range s {
		for _, source := range within {
			above := side(m, source.Chart, target.Chart, target.Lo)
			below := side(m, source.Chart, target.Chart, target.Hi).neg()
			if a := above.nonnegative(below.nonnegative(source)); a.Lo <= a.Hi {
				found = append(found, a)
			}
			if a := above.neg().nonnegative(below.neg().nonnegative(source)); a.Lo <= a.Hi {
				found = append(found, a)
			}
		}
	}
	return union(found)
}

// Kernel encloses the directions of within that some member of m sends to the
// origin: those that it sends along both axes.
func Kernel(m ball.Matrix, within Set) Set {
	return Set{{0, 0, 0}}.Preimage(m, Set{{1, 0, 0}}.Preimage(m, within))
}

// A line is slope·s + offset, known to within err on [−1, 1].
type line struct{ slope, offset, err float64 }

func (l line) neg() line { return line{-l.slope, -l.offset, l.err} }

// side returns y[1−to] − cut·y[to] for y = m·x, as a function of the slope of x
// on the chart from.
func side(m ball.Matrix, from, to int, cut float64) line {
	var value [2]float64
	var err float64
	for col := range 2 {
		p, q := 2*(1-to)+col, 2*to+col
		value[col] = m.Mid[p] - cut*m.Mid[q]
		err += m.Rad[p] + math.Abs(cut)*m.Rad[q] + 4*ball.Epsilon*(math.Abs(m.Mid[p])+math.Abs(cut*m.Mid[q]))
	}
	return line{value[1-from], value[from], ball.Up(err)}
}

// nonnegative cuts from a the slopes at which l is surely negative. The result
// is empty when Lo > Hi. A root within [−1, 1] is off by two roundings, and the
// coefficients by two more; err holds twice their sum beside the radii.
func (l line) nonnegative(a Arc) Arc {
	switch top := l.offset + l.err; {
	case l.slope > 0:
		a.Lo = max(a.Lo, -top/l.slope)
	case l.slope < 0:
		a.Hi = min(a.Hi, -top/l.slope)
	case top < 0:
		a.Lo, a.Hi = 1, -1
	}
	return a
}

// Image encloses the directions into which members of m send s. It returns all
// directions if some may be sent to the origin. It reuses the storage, which may be nil.
//
// It is the preimage under the adjugate, which undoes an invertible matrix up to
// a factor. If a singular matrix sends x to y, its adjugate sends y to the
// origin, and Preimage keeps that too.
func (s Set) Image(m ball.Matrix, storage Set) Set {
	adjugate := ball.Matrix{Rows: 2, Cols: 2,
		Mid: []float64{m.Mid[3], -m.Mid[1], -m.Mid[2], m.Mid[0]},
		Rad: []float64{m.Rad[3], m.Rad[1], m.Rad[2], m.Rad[0]}}
	return s.preimage(storage[:0], adjugate, All())
}

// Package interval owns outward-rounded interval arithmetic: each operation
// returns an interval that holds the exact result for all real arguments in its
// operands.
//
// A result that may be undefined, or that overflows, is the [Undefined]
// interval. Its ends are NaN, so it spreads through every later operation and
// every comparison with it is false. Callers therefore phrase a proof as a
// comparison that must be true.
package interval

import (
	"math"
	"math/big"
)

// An Interval is the set of real numbers from Lo to Hi, both included.
type Interval struct{ Lo, Hi float64 }

// Undefined returns the interval about which nothing is known.
func Undefined() Interval { return Interval{math.NaN(), math.NaN()} }

// Point returns the interval that holds x alone.
func Point(x float64) Interval { return Interval{x, x} }

// Around returns an interval that holds all numbers within radius of centre.
func Around(centre, radius float64) Interval {
	return finite(addDown(centre, -radius), AddUp(centre, radius))
}

// FromRat returns the narrowest interval that holds x.
func FromRat(x *big.Rat) Interval {
	f, exact := x.Float64()
	switch {
	case math.IsInf(f, 0):
		return Undefined()
	case exact:
		return Point(f)
	case new(big.Rat).SetFloat64(f).Cmp(x) < 0:
		return finite(f, Up(f))
	}
	return finite(Down(f), f)
}

func finite(lo, hi float64) Interval {
	if lo >= -math.MaxFloat64 && hi <= math.MaxFloat64 {
		return Interval{lo, hi}
	}
	return Undefined()
}

// Defined reports whether a is not [Undefined].
func (a Interval) Defined() bool { return a.Lo <= a.Hi }

// Has reports whether x is known to lie in a.
func (a Interval) Has(x float64) bool { return a.Lo <= x && x <= a.Hi }

// Mid returns a number near the middle of a.
func (a Interval) Mid() float64 { return min(max(a.Lo/2+a.Hi/2, a.Lo), a.Hi) }

// Ball returns a centre and a radius that together cover a.
func (a Interval) Ball() (centre, radius float64) {
	centre = a.Mid()
	return centre, max(AddUp(a.Hi, -centre), AddUp(centre, -a.Lo))
}

// Width returns the length of a, rounded to nearest.
func (a Interval) Width() float64 { return a.Hi - a.Lo }

// Mag returns the largest absolute value in a.
func (a Interval) Mag() float64 { return max(-a.Lo, a.Hi) }

// Hull returns the smallest interval that holds a and b.
func (a Interval) Hull(b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Narrow returns a, cut down to b. Both must enclose the same quantity; one that
// is undefined adds nothing to the other.
func (a Interval) Narrow(b Interval) Interval {
	if !a.Defined() {
		return b
	}
	if b.Lo > a.Lo {
		a.Lo = b.Lo
	}
	if b.Hi < a.Hi {
		a.Hi = b.Hi
	}
	return a
}

// Neg encloses −a.
func (a Interval) Neg() Interval { return Interval{-a.Hi, -a.Lo} }

// Add encloses a + b.
func (a Interval) Add(b Interval) Interval { return finite(addDown(a.Lo, b.Lo), AddUp(a.Hi, b.Hi)) }

// Sub encloses a − b.
func (a Interval) Sub(b Interval) Interval { return a.Add(b.Neg()) }

// Mul encloses a·b.
func (a Interval) Mul(b Interval) Interval {
	if a.Hi <= 0 {
		a, b = a.Neg(), b.Neg()
	}
	switch {
	case a.Lo >= 0 && b.Lo >= 0:
		return finite(mulDown(a.Lo, b.Lo), MulUp(a.Hi, b.Hi))
	case a.Lo >= 0 && b.Hi <= 0:
		return finite(mulDown(a.Hi, b.Lo), MulUp(a.Lo, b.Hi))
	case a.Lo >= 0:
		return finite(mulDown(a.Hi, b.Lo), MulUp(a.Hi, b.Hi))
	}
	// Here a straddles zero, so it scales each end of b both ways.
	return finite(min(mulDown(a.Lo, b.Hi), mulDown(a.Hi, b.Lo)), max(MulUp(a.Lo, b.Lo), MulUp(a.Hi, b.Hi)))
}

// Scale encloses a·x.
func (a Interval) Scale(x float64) Interval { return Point(x).Mul(a) }

// Inv encloses 1/a. It is undefined if a holds zero.
func (a Interval) Inv() Interval {
	if a.Lo > 0 || a.Hi < 0 {
		return finite(Down(1/a.Hi), Up(1/a.Lo))
	}
	return Undefined()
}

// Div encloses a/b. It is undefined if b holds zero.
func (a Interval) Div(b Interval) Interval { return a.Mul(b.Inv()) }

// Abs encloses |a|.
func (a Interval) Abs() Interval { return Interval{max(a.Lo, -a.Hi, 0), a.Mag()} }

// Sign encloses the slopes of the absolute value on a: all of [−1, 1] at zero.
func (a Interval) Sign() Interval {
	switch {
	case a.Lo > 0:
		return Point(1)
	case a.Hi < 0:
		return Point(-1)
	case a.Defined():
		return Interval{-1, 1}
	}
	return a
}

// Square encloses a².
func (a Interval) Square() Interval {
	a = a.Abs()
	return finite(max(mulDown(a.Lo, a.Lo), 0), MulUp(a.Hi, a.Hi))
}

package interval

import "math"

const (
	// libraryError bounds the relative error of package math, whose functions
	// are not correctly rounded. They are good to an ulp or two; this allows 128.
	libraryError = 0x1p-45
	// libraryFloor covers results that underflow.
	libraryFloor = 0x1p-1000
	// largestAngle is the size up to which the reduction of an angle is trusted.
	largestAngle = 1 << 20
	// smallestLogarithm keeps subnormal numbers, which some ports of math.Log
	// mishandle, away from it.
	smallestLogarithm = 0x1p-1020
)

// Pi encloses π. The constant math.Pi rounds down.
func Pi() Interval { return Interval{math.Pi, Up(math.Pi)} }

// library encloses the true value of a function for which package math gave y.
func library(y float64) Interval {
	return Around(y, float64(math.Abs(y)*libraryError)+libraryFloor)
}

// rising encloses a rising function of package math that is exactly y0 at x0.
// So it is at least y0 above x0, and at most y0 below.
func (a Interval) rising(f func(float64) float64, x0, y0 float64) Interval {
	lo, hi := library(f(a.Lo)).Lo, library(f(a.Hi)).Hi
	if a.Lo >= x0 {
		lo = max(lo, y0)
	}
	if a.Hi <= x0 {
		hi = min(hi, y0)
	}
	return finite(lo, hi)
}

// Exp encloses eᵃ.
func (a Interval) Exp() Interval {
	y := a.rising(math.Exp, 0, 1)
	return Interval{max(y.Lo, 0), y.Hi}
}

// Log encloses the natural logarithm. It is undefined unless a is positive.
func (a Interval) Log() Interval {
	if a.Lo >= smallestLogarithm {
		return a.rising(math.Log, 1, 0)
	}
	return Undefined()
}

// Tanh encloses the hyperbolic tangent.
func (a Interval) Tanh() Interval {
	y := a.rising(math.Tanh, 0, 0)
	return Interval{max(y.Lo, -1), min(y.Hi, 1)}
}

// Atan encloses the arctangent.
func (a Interval) Atan() Interval { return a.rising(math.Atan, 0, 0) }

// Sqrt encloses the square root of those members of a that have one, because an
// enclosure of a sum of squares often dips below zero. It is undefined if none has.
func (a Interval) Sqrt() Interval {
	// IEEE 754 rounds square roots correctly.
	hi := math.Sqrt(a.Hi)
	if hi > 0 {
		hi = Up(hi)
	}
	return finite(max(Down(math.Sqrt(max(a.Lo, 0))), 0), hi)
}

// Pow encloses a^q. For a positive q it skips negative members, as
// [Interval.Sqrt] does; otherwise it is undefined unless a is positive.
func (a Interval) Pow(q Interval) Interval {
	switch {
	case q == Point(0.5):
		return a.Sqrt()
	case q == Point(-0.5):
		return a.Sqrt().Inv()
	case q.Lo > 0 && a.Lo < smallestLogarithm && a.Hi >= 0:
		return finite(0, Point(max(a.Hi, smallestLogarithm)).Pow(q).Hi)
	}
	return a.Log().Mul(q).Exp()
}

// Sin encloses the sine.
func (a Interval) Sin() Interval { return a.wave(math.Sin, 0.5) }

// Cos encloses the cosine.
func (a Interval) Cos() Interval { return a.wave(math.Cos, 0) }

// wave encloses the sine or cosine f, whose extremes (−1)ᵏ lie at (k + phase)π.
// Between them it is monotone, so only they and the ends of a matter.
func (a Interval) wave(f func(float64) float64, phase float64) Interval {
	if !a.Defined() {
		return Undefined()
	}
	if a.Mag() > largestAngle {
		return Interval{-1, 1}
	}
	// Near a zero of f, the error of reducing the angle is relative to the angle.
	at := func(x float64) Interval { return library(f(x)).Add(Around(0, math.Abs(x)*0x1p-50)) }
	y := at(a.Lo)
	if a.Lo < a.Hi {
		y = y.Hull(at(a.Hi))
	}
	turns := a.Div(Pi()).Sub(Point(phase))
	first, last := int(math.Ceil(turns.Lo)), int(math.Floor(turns.Hi))
	for k := first; k <= min(last, first+1); k++ {
		y = y.Hull(Point(float64(1 - 2*(k&1))))
	}
	return Interval{max(y.Lo, -1), min(y.Hi, 1)}
}

// Tan encloses the tangent. It is undefined if a may hold a pole.
func (a Interval) Tan() Interval {
	if !a.Cos().Inv().Defined() {
		return Undefined()
	}
	lo, hi := Point(a.Lo), Point(a.Hi)
	return finite(lo.Sin().Div(lo.Cos()).Lo, hi.Sin().Div(hi.Cos()).Hi)
}

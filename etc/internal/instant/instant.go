// Package instant owns the times of a simulation: when two are one, and the multiples of a period.
package instant

import "math"

// A Grid is the multiples of a period. It keeps a decimal period as a fraction,
// so that 35 periods of 0.01 s are 0.35 s and not 0.35000000000000003 s.
type Grid struct{ numerator, denominator float64 }

// NewGrid returns the multiples of a positive period.
func NewGrid(period float64) Grid {
	for scale := 1.0; scale <= 1e15; scale *= 10 {
		if whole := math.Round(period * scale); whole < 1e8 && SamePeriod(whole/scale, period) {
			return Grid{whole, scale}
		}
	}
	return Grid{period, 1}
}

// Time returns the n-th multiple.
func (g Grid) Time(n int) float64 { return float64(n) * g.numerator / g.denominator }

// Count returns the number of periods that have passed at time t.
func (g Grid) Count(t float64) int {
	n := int(math.Round(t / g.Time(1)))
	if Before(t, g.Time(n)) {
		n--
	}
	return n
}

// Same reports whether two times differ by no more than rounding. A scheduler
// takes a period to be whole ticks if it is within 10⁻¹² of them, so its ticks and
// the loop's checks drift apart by that share, and must still count as one time.
func Same(a, b float64) bool { return math.Abs(a-b) <= 2e-12*max(a, b) }

// SamePeriod is so much stricter than Same that the multiples of periods that
// pass it stay the same times.
func SamePeriod(a, b float64) bool { return math.Abs(a-b) <= 1e-13*max(a, b) }

// Before reports whether a time is earlier than another by more than rounding.
func Before(a, b float64) bool { return a < b && !Same(a, b) }

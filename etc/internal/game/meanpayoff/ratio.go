package meanpayoff

import (
	"cmp"
	"math/big"
	"math/bits"
	"strconv"
)

// A Ratio is a fraction in lowest terms, so == compares values. The zero value is 0.
type Ratio struct {
	num     int64
	denLess int64 // the denominator less one
}

// NewRatio returns num/den, for a total and a count. Like a division, it panics
// if the count is not positive.
func NewRatio(num, den int64) Ratio {
	if den <= 0 {
		panic("meanpayoff: the denominator is not positive")
	}
	a, b := magnitude(num), uint64(den)
	for b != 0 {
		a, b = b, a%b
	}
	return Ratio{num / int64(a), den/int64(a) - 1}
}

func magnitude(x int64) uint64 {
	if x < 0 {
		return -uint64(x)
	}
	return uint64(x)
}

// Num returns the numerator.
func (r Ratio) Num() int64 { return r.num }

// Den returns the denominator, which is positive.
func (r Ratio) Den() int64 { return r.denLess + 1 }

// Cmp returns −1, 0 or 1 as r is below, equal to or above s. It is exact for all ratios.
func (r Ratio) Cmp(s Ratio) int {
	if r.denLess == s.denLess || (r.num < 0) != (s.num < 0) {
		return cmp.Compare(r.num, s.num)
	}
	rHigh, rLow := bits.Mul64(magnitude(r.num), uint64(s.Den()))
	sHigh, sLow := bits.Mul64(magnitude(s.num), uint64(r.Den()))
	order := cmp.Or(cmp.Compare(rHigh, sHigh), cmp.Compare(rLow, sLow))
	if r.num < 0 {
		return -order
	}
	return order
}

// Rat returns r as a new big.Rat.
func (r Ratio) Rat() *big.Rat { return big.NewRat(r.num, r.Den()) }

// Float64 returns r, rounded.
func (r Ratio) Float64() float64 { return float64(r.num) / float64(r.Den()) }

// String returns "7/3", or "5" for a whole number.
func (r Ratio) String() string {
	if r.denLess == 0 {
		return strconv.FormatInt(r.num, 10)
	}
	return strconv.FormatInt(r.num, 10) + "/" + strconv.FormatInt(r.Den(), 10)
}

// excess returns weight − r, in units of 1/Den.
func (r Ratio) excess(weight int64) int64 { return weight*r.Den() - r.num }

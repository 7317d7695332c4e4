package ball

import (
	"math"
	"math/big"

	"gonum.org/v1/gonum/mat"
)

const (
	// precision is the number of bits of a Precise midpoint. It leaves a result
	// good to the last float64 bit after losing 200 bits to squarings,
	// cancellation and the growth of radii in long products.
	precision = 256
	// preciseEpsilon bounds the relative error of one operation at that precision.
	preciseEpsilon = 0x1p-255
	// lowestExponent is where midpoints are flushed to zero, into the radius:
	// math/big needs memory in proportion to the gap between two exponents.
	lowestExponent = -970
)

// A Precise is a ball with 256-bit midpoints, for exponentials and long
// products. Operations return new matrices.
type Precise struct {
	rows, cols int
	entries    []entry
}

type entry struct {
	mid  big.Float
	near float64 // mid, rounded
	rad  float64
}

func (e *entry) isZero() bool { return e.rad == 0 && e.mid.Sign() == 0 }

// settle completes an entry whose mid is set and is off by at most rad.
func (e *entry) settle(rad float64) {
	e.near, _ = e.mid.Float64()
	e.rad = Up(rad)
	switch {
	case math.IsInf(e.near, 0):
		e.mid.SetInt64(0)
		e.near, e.rad = 0, math.Inf(1)
	case e.mid.MantExp(nil) < lowestExponent:
		e.mid.SetInt64(0)
		e.near, e.rad = 0, Up(e.rad)
	}
}

func newPrecise(rows, cols int) Precise {
	return Precise{rows, cols, make([]entry, rows*cols)}
}

// NewPrecise returns the ball that holds only a, whose entries are finite.
func NewPrecise(a mat.Matrix) Precise {
	p := newPrecise(a.Dims())
	for k := range p.entries {
		e := &p.entries[k]
		e.near = a.At(k/p.cols, k%p.cols)
		e.mid.SetPrec(precision).SetFloat64(e.near)
	}
	return p
}

// Round returns a float64 ball that holds a.
func (a Precise) Round() Matrix {
	m := Zero(a.rows, a.cols)
	for k := range a.entries {
		if e := &a.entries[k]; !e.isZero() {
			m.Mid[k], m.Rad[k] = e.near, Up(e.rad+Epsilon*math.Abs(e.near))
		}
	}
	return m
}

// pick returns the matrix whose entry (i, j) is the entry of a at index from(i, j).
func (a Precise) pick(rows, cols int, from func(i, j int) int) Precise {
	c := newPrecise(rows, cols)
	for k := range c.entries {
		p, e := &a.entries[from(k/cols, k%cols)], &c.entries[k]
		e.mid.Copy(&p.mid)
		e.near, e.rad = p.near, p.rad
	}
	return c
}

// T returns the transpose.
func (a Precise) T() Precise {
	return a.pick(a.cols, a.rows, func(i, j int) int { return j*a.cols + i })
}

// Block returns the given number of rows and columns, starting at (row, col).
func (a Precise) Block(row, col, rows, cols int) Precise {
	return a.pick(rows, cols, func(i, j int) int { return (row+i)*a.cols + col + j })
}

// Mul returns the product ab.
func (a Precise) Mul(b Precise) Precise {
	c := newPrecise(a.rows, b.cols)
	var term, sum, next big.Float
	term.SetPrec(precision)
	for i := range a.rows {
		for j := range b.cols {
			total, spare := sum.SetPrec(precision).SetInt64(0), next.SetPrec(precision)
			var size, rad float64
			structural, exact := true, true
			for k := range a.cols {
				p, q := &a.entries[i*a.cols+k], &b.entries[k*b.cols+j]
				if p.isZero() || q.isZero() {
					continue
				}
				term.Mul(&p.mid, &q.mid)
				total, spare = spare.Add(total, &term), total
				structural = false
				exact = exact && p.rad == 0 && q.rad == 0 && term.Acc() == big.Exact && total.Acc() == big.Exact
				x, y := math.Abs(p.near), math.Abs(q.near)
				size += x * y
				rad += x*q.rad + p.rad*(y+q.rad)
			}
			if structural || exact && total.Sign() == 0 {
				continue
			}
			e := &c.entries[i*c.cols+j]
			e.mid.Set(total)
			e.settle(rad + float64(a.cols+1)*preciseEpsilon*size)
		}
	}
	return c
}

// Add returns a + b.
func (a Precise) Add(b Precise) Precise {
	c := newPrecise(a.rows, a.cols)
	for k := range c.entries {
		p, q, e := &a.entries[k], &b.entries[k], &c.entries[k]
		if !p.isZero() || !q.isZero() {
			e.mid.SetPrec(precision).Add(&p.mid, &q.mid)
			e.settle(p.rad + q.rad + preciseEpsilon*(math.Abs(p.near)+math.Abs(q.near)))
		}
	}
	return c
}

// times returns a multiplied by num/den, both positive.
func (a Precise) times(num, den float64) Precise {
	c := newPrecise(a.rows, a.cols)
	top, bottom := big.NewFloat(num), big.NewFloat(den)
	for k := range c.entries {
		if p, e := &a.entries[k], &c.entries[k]; !p.isZero() {
			e.mid.SetPrec(precision).Mul(&p.mid, top).Quo(&e.mid, bottom)
			e.settle(Up(Up(p.rad+2*preciseEpsilon*math.Abs(p.near))*num) / den)
		}
	}
	return c
}

// Scale returns a with entry (i, j) multiplied by 2 to the power(i, j).
func (a Precise) Scale(power func(i, j int) int) Precise {
	c := newPrecise(a.rows, a.cols)
	for k := range c.entries {
		if p, e := &a.entries[k], &c.entries[k]; !p.isZero() {
			shift := power(k/a.cols, k%a.cols)
			e.mid.SetMantExp(&p.mid, shift)
			e.settle(math.Ldexp(p.rad, shift))
		}
	}
	return c
}

// Normalize returns a positive multiple of a whose largest entry is near 1.
func (a Precise) Normalize() Precise {
	a, _ = a.Frexp()
	return a
}

// Frexp splits a into what Normalize returns and a power of 2.
func (a Precise) Frexp() (_ Precise, exponent int) {
	var largest float64
	for k := range a.entries {
		largest = max(largest, math.Abs(a.entries[k].near)+a.entries[k].rad)
	}
	_, e := math.Frexp(largest)
	if -32 < e && e < 32 {
		return a, 0
	}
	return a.Scale(func(_, _ int) int { return -e }), e
}

// Exp encloses the exponential of the square matrix a·t, for t > 0.
//
// It halves X = a·t until ‖X‖ ≤ 2⁻⁸, sums the Taylor series, and squares. Each
// omitted term is at most 2⁻⁸ times the one before, so the last term bounds
// their sum. An entry that is zero in the first n powers of X is zero in all of
// them, by Cayley and Hamilton, and gets no remainder.
func (a Precise) Exp(t float64) Precise {
	const terms = 24 // 2^(−8·24)/24! is below 2⁻²⁵⁶
	x := a.times(t, 1)
	_, halvings := math.Frexp(x.Round().Norm())
	halvings = max(0, halvings+8)
	x = x.Scale(func(_, _ int) int { return -halvings })

	term, series := x, x
	for j := 2; j <= max(terms, a.rows); j++ {
		term = term.Mul(x).times(1, float64(j))
		series = series.Add(term)
	}
	remainder := term.Round().Norm()
	if !(x.Round().Norm() <= 0x1p-7) { // the norm overflowed
		remainder = math.Inf(1)
	}
	for k := range series.entries {
		if e := &series.entries[k]; !e.isZero() {
			e.rad = Up(e.rad + remainder)
		}
	}
	power := series.Add(NewPrecise(Identity(a.rows).Dense()))
	for range halvings {
		power = power.Mul(power)
	}
	return power
}

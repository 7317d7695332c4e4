// Package ball computes with matrices that are known up to a proved error.
//
// A ball is a midpoint and a radius for each entry, and stands for every real
// matrix within those radii. Each operation returns a ball that holds the exact
// result for all members of its operands. Radii are sums of nonnegative terms,
// computed in floating point and then inflated by far more than that can lose,
// whether or not the compiler fuses a multiply and an add. Entries that are zero
// by structure stay exactly zero. After an overflow a ball holds NaN or
// infinity, and every proof from it fails.
package ball

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// Epsilon bounds the relative error of one float64 operation, twice over.
	Epsilon = 0x1p-52
	// Tiny bounds the absolute error of underflow in any one sum of products.
	Tiny = 0x1p-960
)

// Up returns a bound on the exact value of r, a sum of up to a million
// nonnegative products computed in floating point.
func Up(r float64) float64 { return r*(1+0x1p-30) + Tiny }

// A Matrix is a ball with float64 midpoints, stored by rows. Operations return
// new matrices.
type Matrix struct {
	Rows, Cols int
	Mid, Rad   []float64
}

// Zero returns the exact zero matrix.
func Zero(rows, cols int) Matrix {
	size := rows * cols
	data := make([]float64, 2*size)
	return Matrix{rows, cols, data[:size:size], data[size:]}
}

// Identity returns the exact identity matrix.
func Identity(n int) Matrix {
	m := Zero(n, n)
	for i := range n {
		m.Mid[i*n+i] = 1
	}
	return m
}

// Exact returns the ball that holds only a.
func Exact(a mat.Matrix) Matrix {
	m := Zero(a.Dims())
	m.Dense().Copy(a)
	return m
}

// Column returns the ball that holds only the column vector x.
func Column(x []float64) Matrix {
	m := Zero(len(x), 1)
	copy(m.Mid, x)
	return m
}

// Dense returns a view of the midpoint.
func (a Matrix) Dense() *mat.Dense { return mat.NewDense(a.Rows, a.Cols, a.Mid) }

func (a Matrix) isZero(i int) bool { return a.Mid[i] == 0 && a.Rad[i] == 0 }

// pick returns the matrix whose entry (i, j) is the entry of a at index from(i, j).
func (a Matrix) pick(rows, cols int, from func(i, j int) int) Matrix {
	c := Zero(rows, cols)
	for i := range rows {
		for j := range cols {
			k := from(i, j)
			c.Mid[i*cols+j], c.Rad[i*cols+j] = a.Mid[k], a.Rad[k]
		}
	}
	return c
}

// T returns the transpose.
func (a Matrix) T() Matrix {
	return a.pick(a.Cols, a.Rows, func(i, j int) int { return j*a.Cols + i })
}

// Block returns the given number of rows and columns, starting at (row, col).
func (a Matrix) Block(row, col, rows, cols int) Matrix {
	return a.pick(rows, cols, func(i, j int) int { return (row+i)*a.Cols + col + j })
}

// Stack returns a above b.
func (a Matrix) Stack(b Matrix) Matrix {
	return Matrix{a.Rows + b.Rows, a.Cols, slices.Concat(a.Mid, b.Mid), slices.Concat(a.Rad, b.Rad)}
}

// Mul returns the product ab.
func (a Matrix) Mul(b Matrix) Matrix {
	c := Zero(a.Rows, b.Cols)
	rounding := float64(a.Cols+1) * Epsilon / 2
	for i := range a.Rows {
		for j := range b.Cols {
			var mid, size, rad float64
			structural := true
			for k := range a.Cols {
				p, q := i*a.Cols+k, k*b.Cols+j
				if a.isZero(p) || b.isZero(q) {
					continue
				}
				structural = false
				x, y := math.Abs(a.Mid[p]), math.Abs(b.Mid[q])
				mid += a.Mid[p] * b.Mid[q]
				size += x * y
				rad += x*b.Rad[q] + a.Rad[p]*(y+b.Rad[q])
			}
			if !structural {
				c.Mid[i*c.Cols+j], c.Rad[i*c.Cols+j] = mid, Up(rad+rounding*size)
			}
		}
	}
	return c
}

// Congruent returns pᵀap, the form a seen through the map p.
func (a Matrix) Congruent(p Matrix) Matrix { return p.T().Mul(a.Mul(p)) }

// Add returns a + b.
func (a Matrix) Add(b Matrix) Matrix { return a.Sub(b.Neg()) }

// Sub returns a − b.
func (a Matrix) Sub(b Matrix) Matrix {
	c := Zero(a.Rows, a.Cols)
	for i := range c.Mid {
		if !a.isZero(i) || !b.isZero(i) {
			c.Mid[i] = a.Mid[i] - b.Mid[i]
			c.Rad[i] = Up(a.Rad[i] + b.Rad[i] + Epsilon*math.Abs(c.Mid[i]))
		}
	}
	return c
}

// Neg returns −a.
func (a Matrix) Neg() Matrix {
	c := Matrix{a.Rows, a.Cols, make([]float64, len(a.Mid)), a.Rad}
	for i, x := range a.Mid {
		c.Mid[i] = -x
	}
	return c
}

// Widen returns a with each radius grown by the given share of its midpoint.
func (a Matrix) Widen(share float64) Matrix {
	c := Matrix{a.Rows, a.Cols, a.Mid, make([]float64, len(a.Rad))}
	for i, x := range a.Mid {
		if !a.isZero(i) {
			c.Rad[i] = Up(a.Rad[i] + share*math.Abs(x))
		}
	}
	return c
}

// Scale returns a with entry (i, j) multiplied by 2 to the power(i, j).
func (a Matrix) Scale(power func(i, j int) int) Matrix {
	c := Zero(a.Rows, a.Cols)
	for k := range c.Mid {
		if !a.isZero(k) {
			e := power(k/a.Cols, k%a.Cols)
			c.Mid[k], c.Rad[k] = math.Ldexp(a.Mid[k], e), Up(math.Ldexp(a.Rad[k], e))
		}
	}
	return c
}

// Normalize returns a positive multiple of a whose largest entry is near 1.
func (a Matrix) Normalize() Matrix {
	a, _ = a.Frexp()
	return a
}

// Frexp splits a into what Normalize returns and a power of 2.
func (a Matrix) Frexp() (_ Matrix, exponent int) {
	var largest float64
	for i, x := range a.Mid {
		largest = max(largest, math.Abs(x)+a.Rad[i])
	}
	_, e := math.Frexp(largest)
	return a.Scale(func(_, _ int) int { return -e }), e
}

// Times returns a multiplied by a number.
func (a Matrix) Times(factor float64) Matrix {
	c := Zero(a.Rows, a.Cols)
	for i, x := range a.Mid {
		if !a.isZero(i) {
			c.Mid[i] = factor * x
			c.Rad[i] = Up(math.Abs(factor)*a.Rad[i] + Epsilon*math.Abs(c.Mid[i]))
		}
	}
	return c
}

// Norm returns a bound on the Frobenius norm, and so on the spectral norm.
func (a Matrix) Norm() float64 {
	var sum float64
	for i, x := range a.Mid {
		size := math.Abs(x) + a.Rad[i]
		sum += size * size
	}
	return Up(math.Sqrt(Up(sum)))
}

// Finite reports whether nothing in a has overflowed.
func (a Matrix) Finite() bool {
	for i, x := range a.Mid {
		if !(math.Abs(x)+a.Rad[i] <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// Nonzero reports whether the ball leaves out the zero matrix.
func (a Matrix) Nonzero() bool {
	for i, x := range a.Mid {
		if math.Abs(x) > a.Rad[i] {
			return true
		}
	}
	return false
}

// Inverse proves that every member of a is invertible, and encloses the
// inverses. It reports false if it finds no proof.
//
// With R near the inverse and e = ‖I − Ra‖ < 1, the Neumann series gives
// ‖a⁻¹ − R‖ ≤ ‖R‖ e/(1 − e).
func (a Matrix) Inverse() (Matrix, bool) {
	var guess mat.Dense
	if !a.Finite() || guess.Inverse(a.Dense()) != nil {
		return Matrix{}, false
	}
	r := Exact(&guess)
	e := Identity(a.Rows).Sub(r.Mul(a)).Norm()
	if !(e < 0.5) {
		return Matrix{}, false
	}
	radius := Up(r.Norm() * e / (1 - e))
	for i := range r.Rad {
		r.Rad[i] = radius
	}
	return r, true
}

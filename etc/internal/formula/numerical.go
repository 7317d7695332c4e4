package formula

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/gain"
)

// The functions of this file work in floating point in every scope.

// numerical returns an item as floats, and counts the work of so many products of its size.
func (p *parser) numerical(it *item, products int) *mat.Dense {
	m := p.operand(it)
	n := max(m.rows, m.cols)
	if n > maxOrder {
		p.fail(it.from, "%s, but this takes at most %d rows and columns", p.sized(it), maxOrder)
	}
	p.roundings++
	p.spend(it.from, products*(1+n*n*n/flopsPerStep))
	return p.floats(it)
}

func (p *parser) square(it *item, products int) *mat.Dense {
	if m := p.operand(it); m.rows != m.cols {
		p.fail(it.from, "%s, but must be square", p.sized(it))
	}
	return p.numerical(it, products)
}

// result takes in what a numerical function returns.
func (c call) result(m *mat.Dense, err error) matrix {
	switch {
	case err != nil:
		c.fail(c.at, "in %s, %v", c.name, err)
	case !dense.Finite(m.RawMatrix().Data...):
		c.fail(c.at, "%s overflows; rescale its argument", c.name)
	}
	c.spend(c.at, len(m.RawMatrix().Data))
	return c.fromFloats(m)
}

// divisor is inverse for an operator, whose result could not be fixed in the text as a call's is.
func (p *parser) divisor(it *item) matrix {
	if p.graph != nil && p.operand(it).rows > maxSymbolicOrder {
		p.fail(it.from, "%s; here, write inv(…) for the inverse of a matrix above %d × %[2]d", p.sized(it), maxSymbolicOrder)
	}
	return p.inverse(it)
}

// inverse is exact for a small matrix in a scope of signals.
func (p *parser) inverse(it *item) matrix {
	m := p.operand(it)
	singular := func() {
		p.fail(it.from, "%q is singular, or too nearly so, and has no inverse", p.quote(it.from, it.to))
	}
	if p.graph != nil && m.rows == m.cols && m.rows <= maxSymbolicOrder {
		all := []int{0, 1, 2, 3}[:m.rows]
		determinant := p.minor(m, all, all)
		if p.isZero(determinant) {
			singular()
		}
		return p.build(it.from, m.rows, m.rows, func(i, j int) scalar {
			entry := p.div(p.minor(m, without(all, j), without(all, i)), determinant)
			if (i+j)%2 == 1 {
				return p.neg(entry)
			}
			return entry
		})
	}
	if m.varies() && m.rows == m.cols {
		p.fail(it.from, "%s, but a matrix of signals can be inverted only up to %d × %[2]d", p.sized(it), maxSymbolicOrder)
	}
	var inverse mat.Dense
	a := p.square(it, 4)
	// Bad scaling alone makes the condition large, so the test is one that ignores units:
	// the spectral radius of |A⁻¹||A| is at least its largest diagonal entry.
	if err := inverse.Inverse(a); err != nil {
		if condition, ok := err.(mat.Condition); !ok || math.IsInf(float64(condition), 0) {
			singular()
		}
	}
	for i := range m.rows {
		for j := range m.rows {
			if !(math.Abs(inverse.At(i, j)*a.At(j, i)) < 1e13) {
				singular()
			}
		}
	}
	return call{parser: p, name: "the inverse", at: it.from}.result(&inverse, nil)
}

func without(list []int, i int) []int { return slices.Concat(list[:i], list[i+1:]) }

// minor returns the determinant of some rows and columns.
func (p *parser) minor(m matrix, rows, cols []int) scalar {
	if len(rows) == 0 {
		return p.constant(1)
	}
	sum := p.constant(0)
	for k, j := range cols {
		term := p.mul(m.at(rows[0], j), p.minor(m, rows[1:], without(cols, k)))
		if k%2 == 1 {
			term = p.neg(term)
		}
		sum = p.add(sum, term)
	}
	return sum
}

func exponential(c call) matrix {
	a := c.square(c.arguments[0], 20)
	size := mat.Norm(a, 1)
	if !(size < 1e15) {
		c.fail(c.at, "expm overflows, or loses all digits; rescale its argument")
	}
	c.numerical(c.arguments[0], int(math.Log2(1+size))) // its squarings
	var e mat.Dense
	e.Exp(a)
	return c.result(&e, nil)
}

// eigenvalues returns them as a column, by rising real part.
func eigenvalues(c call) matrix {
	a := c.square(c.arguments[0], 30)
	var values []complex128
	var gap mat.Dense
	if gap.Sub(a, a.T()); mat.Norm(&gap, 1) <= 1e-14*mat.Norm(a, 1) { // rounding must not make them complex
		var eigen mat.EigenSym
		if eigen.Factorize(mat.NewSymDense(a.RawMatrix().Rows, a.RawMatrix().Data), false) {
			for _, x := range eigen.Values(nil) {
				values = append(values, complex(x, 0))
			}
		}
	} else if eigen := new(mat.Eigen); eigen.Factorize(a, mat.EigenNone) {
		values = eigen.Values(nil)
	}
	if values == nil || slices.ContainsFunc(values, func(z complex128) bool { return !dense.Finite(real(z), imag(z)) }) {
		c.fail(c.at, "the eigenvalues were not found; rescale the matrix")
	}
	slices.SortStableFunc(values, func(a, b complex128) int { return cmp.Compare(real(a), real(b)) })
	return c.build(c.at, len(values), 1, func(i, _ int) scalar {
		if imag(values[i]) == 0 {
			return c.constant(real(values[i]))
		} else if c.graph != nil {
			c.fail(c.at, "%s", complexHere)
		}
		return scalar{number: values[i]}
	})
}

func inducedNorm(c call, order float64) matrix {
	a := c.numerical(c.arguments[0], 30)
	size := math.Inf(1)
	if svd := new(mat.SVD); order != 2 {
		size = mat.Norm(a, order)
	} else if svd.Factorize(a, mat.SVDNone) {
		size = svd.Values(nil)[0]
	}
	return c.result(mat.NewDense(1, 1, []float64{size}), nil)
}

// designProducts is about the work of a design, in products of matrices of its size.
const designProducts = 400

// designed returns the arguments of a design, up to the given number.
func (c call) designed(count int) (m [5]mat.Matrix) {
	c.spend(c.at, designProducts)
	for i, it := range c.arguments[:count] {
		products := 1
		if i == 0 && c.argument(0).rows <= gain.MaxStates {
			products = designProducts
		}
		m[i] = c.numerical(it, products)
	}
	return m
}

func regulator(c call) matrix {
	m, design := c.designed(len(c.arguments)), gain.LQR
	if c.name == "dlqr" {
		design = gain.DLQR
	}
	return c.result(design(m[0], m[1], m[2], m[3], m[4]))
}

func lyapunov(c call) matrix {
	m := c.designed(2)
	return c.result(gain.Lyap(m[0], m[1]))
}

func place(c call) matrix {
	m := c.designed(2)
	var poles []complex128
	for _, a := range c.vector(2) {
		if a.node.Varies() {
			c.floats(c.arguments[2])
		}
		poles = append(poles, c.rounded(a))
	}
	return c.result(gain.Place(m[0], m[1], poles))
}

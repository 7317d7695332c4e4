package formula

import (
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
)

// A matrix is a value of the language, by rows. It is never empty, and never changed
// once it is made. Its numbers are finite.
type matrix struct {
	rows, cols int
	entries    []scalar
}

func single(a scalar) matrix { return matrix{1, 1, []scalar{a}} }

func (m matrix) isScalar() bool { return len(m.entries) == 1 }
func (m matrix) isVector() bool { return m.rows == 1 || m.cols == 1 }

func (m matrix) at(i, j int) scalar { return m.entries[i*m.cols+j] }

func (m matrix) varies() bool {
	return slices.ContainsFunc(m.entries, func(a scalar) bool { return a.node.Varies() })
}

func (m matrix) paste(top, left int, block matrix) {
	for i := range block.rows {
		copy(m.entries[(top+i)*m.cols+left:], block.entries[i*block.cols:(i+1)*block.cols])
	}
}

// spend counts steps before they are taken.
func (p *parser) spend(at, steps int) {
	p.work += steps
	if total := p.work; total > maxWork || p.graph != nil && total+p.graph.Work > maxWork {
		p.fail(at, "the work passes the limit of %d steps here; compute this elsewhere, and give the result", maxWork)
	}
}

// blank returns a matrix whose entries are still to be set.
func (p *parser) blank(at, rows, cols int) matrix {
	if rows > MaxEntries || cols > MaxEntries || rows*cols > MaxEntries {
		p.fail(at, "this matrix would be %d × %d, but may have at most %d entries", rows, cols, MaxEntries)
	}
	p.spend(at, rows*cols)
	return matrix{rows, cols, make([]scalar, rows*cols)}
}

// build makes a matrix entry by entry.
func (p *parser) build(at, rows, cols int, entry func(i, j int) scalar) matrix {
	m := p.blank(at, rows, cols)
	for k := range m.entries {
		m.entries[k] = entry(k/cols, k%cols)
		if p.spend(at, 0); !(cmplx.Abs(m.entries[k].number) <= math.MaxFloat64) {
			p.fail(at, "this has no value in floating point: it is undefined, or overflows")
		}
	}
	return m
}

func (p *parser) each(at int, m matrix, f func(scalar) scalar) matrix {
	return p.build(at, m.rows, m.cols, func(i, j int) scalar { return f(m.at(i, j)) })
}

func (p *parser) transposed(at int, m matrix) matrix {
	return p.build(at, m.cols, m.rows, func(i, j int) scalar {
		a := m.at(j, i)
		return scalar{a.node, complex(real(a.number), 0-imag(a.number))}
	})
}

func (p *parser) diagonal(at, rows, cols int, entry func(i int) scalar) matrix {
	zero := p.constant(0)
	return p.build(at, rows, cols, func(i, j int) scalar {
		if i != j {
			return zero
		}
		return entry(i)
	})
}

func (p *parser) identity(at, rows, cols int) matrix {
	return p.diagonal(at, rows, cols, func(int) scalar { return p.constant(1) })
}

// pairwise combines two matrices of one size, or a number with each entry of a matrix.
func (p *parser) pairwise(mark token, left, right *item, f func(a, b scalar) scalar) matrix {
	a, b := p.operand(left), p.operand(right)
	switch {
	case a.isScalar():
		return p.each(mark.at, b, func(y scalar) scalar { return f(a.entries[0], y) })
	case b.isScalar():
		return p.each(mark.at, a, func(x scalar) scalar { return f(x, b.entries[0]) })
	case a.rows != b.rows || a.cols != b.cols:
		p.fail(mark.at, "%s and %s, but %s needs one size%s", p.sized(left), p.sized(right), mark.text, transposeHint(a.rows == b.cols && a.cols == b.rows, "one"))
	}
	return p.build(mark.at, a.rows, a.cols, func(i, j int) scalar { return f(a.at(i, j), b.at(i, j)) })
}

func transposeHint(helps bool, which string) string {
	if !helps {
		return ""
	}
	return "; transpose " + which + " with '"
}

func (p *parser) multiply(mark token, left, right *item) matrix {
	a, b := p.operand(left), p.operand(right)
	divide := func(x, y scalar) scalar {
		if p.isZero(y) {
			p.fail(mark.at, "division by zero: the quotient has no value")
		}
		q := p.div(x, y)
		if p.isZero(q) && !p.isZero(x) {
			p.fail(mark.at, "the quotient has no value in floating point: it is too small")
		}
		return q
	}
	switch {
	case mark.is(".*"), mark.is("*") && (a.isScalar() || b.isScalar()):
		return p.pairwise(mark, left, right, p.mul)
	case mark.is("./"), mark.is("/") && b.isScalar():
		return p.pairwise(mark, left, right, divide)
	case mark.is(`\`) && a.isScalar():
		return p.pairwise(mark, right, left, divide)
	case a.cols != b.rows:
		hint := transposeHint(b.isVector() && a.cols == b.cols, "the second")
		if a.isVector() && a.rows == b.rows {
			hint = transposeHint(true, "the first")
		}
		p.fail(mark.at, "%s and %s, but %s needs as many columns in the first as rows in the second%s", p.sized(left), p.sized(right), mark.text, hint)
	case mark.is("/"):
		b = p.divisor(right)
	case mark.is(`\`):
		a = p.divisor(left)
	}
	return p.matrixProduct(mark.at, a, b)
}

// matrixProduct multiplies matrices whose sizes fit.
func (p *parser) matrixProduct(at int, a, b matrix) matrix {
	steps := a.rows * a.cols * b.cols
	if p.graph == nil {
		steps /= flopsPerStep
	}
	p.spend(at, steps)
	return p.build(at, a.rows, b.cols, func(i, j int) scalar {
		sum := p.mul(a.at(i, 0), b.at(0, j))
		for k := 1; k < a.cols; k++ {
			sum = p.add(sum, p.mul(a.at(i, k), b.at(k, j)))
		}
		return sum
	})
}

func (p *parser) raise(mark token, base, exponent *item) matrix {
	power := func(x, y scalar) scalar {
		if y.node != nil && y.node.Rational() != nil && new(big.Rat).Abs(y.node.Rational()).Cmp(big.NewRat(expr.MaxExponent, 1)) > 0 {
			p.fail(mark.at, "an exponent can be at most %d in size", expr.MaxExponent)
		}
		return p.pow(x, y)
	}
	m := p.operand(base)
	if mark.is(".^") || m.isScalar() && p.operand(exponent).isScalar() {
		return p.pairwise(mark, base, exponent, power)
	}
	n, whole := p.whole(exponent)
	if m.rows != m.cols || !whole || n < -expr.MaxExponent || n > expr.MaxExponent {
		p.fail(mark.at, "%s, but ^ needs a square matrix and a whole exponent of at most %d; write .^ for each entry, or norm(…)^2", p.sized(base), expr.MaxExponent)
	}
	if n < 0 {
		m, n = p.divisor(base), -n
	}
	result := p.identity(mark.at, m.rows, m.rows)
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result = p.matrixProduct(mark.at, result, m)
		}
		if n > 1 {
			m = p.matrixProduct(mark.at, m, m)
		}
	}
	return result
}

// whole returns the value of an item if that is a whole number of modest size.
func (p *parser) whole(it *item) (int, bool) {
	m := p.operand(it)
	if !m.isScalar() || m.varies() {
		return 0, false
	}
	z := p.rounded(m.entries[0])
	if x := real(z); imag(z) == 0 && x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32 {
		return int(x), true
	}
	return 0, false
}

// floats returns the value of an item that must be real, and use no signal.
func (p *parser) floats(it *item) *mat.Dense {
	m := p.value(it)
	if it.kind == inequality || m.varies() {
		p.fail(it.from, "%q depends on the loop's signals, but only numbers can stand here", p.quote(it.from, it.to))
	}
	data := make([]float64, len(m.entries))
	for k, a := range m.entries {
		z := p.rounded(a)
		switch data[k] = real(z); {
		case imag(z) != 0:
			p.fail(it.from, "%q is not real: %s", p.quote(it.from, it.to), complexHere)
		case !(math.Abs(data[k]) <= math.MaxFloat64):
			p.fail(it.from, "%q has no value in floating point: it is undefined, or overflows", p.quote(it.from, it.to))
		}
		p.spend(it.from, 0)
	}
	return mat.NewDense(m.rows, m.cols, data)
}

// fromFloats takes in a finite matrix.
func (s *Scope) fromFloats(d mat.Matrix) matrix {
	rows, cols := d.Dims()
	m := matrix{rows, cols, make([]scalar, rows*cols)}
	for k := range m.entries {
		m.entries[k] = s.constant(d.At(k/cols, k%cols))
	}
	return m
}

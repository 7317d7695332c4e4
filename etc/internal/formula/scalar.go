package formula

import (
	"math"
	"math/cmplx"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// A scalar is a node in a scope of signals, and a number in any other. A number is complex
// for the sake of poles; real ones round as floats do.
type scalar struct {
	node   *expr.Node
	number complex128
}

func (s *Scope) constant(x float64) scalar {
	if s.graph == nil {
		return realScalar(x)
	}
	return scalar{node: s.graph.Decimal(x)}
}

func (s *Scope) pi() scalar {
	if s.graph == nil {
		return s.constant(math.Pi)
	}
	return scalar{node: s.graph.Pi()}
}

// rounded returns the value of a scalar that uses no signal.
func (s *Scope) rounded(a scalar) complex128 {
	if s.graph == nil {
		return a.number
	}
	return complex(s.graph.Float(a.node), 0)
}

func (s *Scope) isZero(a scalar) bool {
	if s.graph == nil {
		return a.number == 0
	}
	return a.node.Rational() != nil && a.node.Rational().Sign() == 0
}

func isReal(a, b scalar) bool { return imag(a.number) == 0 && imag(b.number) == 0 }

func realScalar(x float64) scalar { return scalar{number: complex(x, 0)} }

func (s *Scope) add(a, b scalar) scalar {
	if s.graph != nil {
		return scalar{node: s.graph.Add(a.node, b.node)}
	}
	return scalar{number: a.number + b.number}
}

func (s *Scope) sub(a, b scalar) scalar {
	if s.graph != nil {
		return scalar{node: s.graph.Sub(a.node, b.node)}
	}
	return scalar{number: a.number - b.number}
}

func (s *Scope) neg(a scalar) scalar {
	if s.graph != nil {
		return scalar{node: s.graph.Neg(a.node)}
	}
	return scalar{number: complex(-real(a.number), 0-imag(a.number))} // a real number stays above the cut of sqrt
}

func (s *Scope) mul(a, b scalar) scalar {
	switch {
	case s.graph != nil:
		return scalar{node: s.graph.Mul(a.node, b.node)}
	case isReal(a, b):
		return realScalar(real(a.number) * real(b.number))
	}
	return scalar{number: a.number * b.number}
}

func (s *Scope) div(a, b scalar) scalar {
	switch {
	case s.graph != nil:
		return scalar{node: s.graph.Div(a.node, b.node)}
	case isReal(a, b):
		return realScalar(real(a.number) / real(b.number))
	}
	return scalar{number: a.number / b.number}
}

func (s *Scope) pow(a, b scalar) scalar {
	switch x, y := real(a.number), real(b.number); {
	case s.graph != nil:
		return scalar{node: s.graph.Pow(a.node, b.node)}
	case isReal(a, b) && x == 10 && y == math.Trunc(y) && math.Abs(y) < 300:
		exact, _ := strconv.ParseFloat("1e"+strconv.Itoa(int(y)), 64)
		return realScalar(exact)
	case isReal(a, b):
		return realScalar(math.Pow(x, y))
	case a.number == 0:
		return realScalar(math.NaN())
	}
	return scalar{number: cmplx.Pow(a.number, b.number)}
}

func (s *Scope) abs(a scalar) scalar {
	switch {
	case s.graph == nil:
		return realScalar(cmplx.Abs(a.number))
	case s.NeverNegative != nil && a.node.Varies():
		return s.root(s.mul(a, a))
	}
	return scalar{node: s.graph.Abs(a.node)}
}

func (s *Scope) sqrt(a scalar) scalar {
	switch {
	case s.graph == nil && isReal(a, a) && real(a.number) >= 0:
		return realScalar(math.Sqrt(real(a.number)))
	case s.graph == nil:
		return scalar{number: cmplx.Sqrt(a.number)}
	case s.NeverNegative != nil && a.node.Varies() && s.NeverNegative(a.node):
		return s.root(a)
	}
	return scalar{node: s.graph.Sqrt(a.node)}
}

// root is sqrt for a sum of squares.
func (s *Scope) root(a scalar) scalar {
	if s.graph == nil {
		return s.sqrt(a)
	}
	s.norms = true
	return scalar{node: s.graph.Root(a.node)}
}

// onReals applies f to a real number. Any other has no value.
func onReals(a scalar, f func(float64) float64) scalar {
	if !isReal(a, a) {
		return realScalar(math.NaN())
	}
	return realScalar(f(real(a.number)))
}

func (s *Scope) sign(a scalar) scalar {
	if s.graph != nil {
		return scalar{node: s.graph.Sign(a.node)}
	}
	return onReals(a, expr.Sign)
}

func (s *Scope) apply(f interval.Function, a scalar) scalar {
	switch {
	case s.graph != nil:
		return scalar{node: s.graph.Apply(f, a.node)}
	case f == interval.Exp && !isReal(a, a): // the poles of a sampled plant
		return scalar{number: cmplx.Exp(a.number)}
	}
	return onReals(a, func(x float64) float64 { return expr.ApplyFloat(f, x, 0) })
}

func (s *Scope) half(a scalar) scalar { return s.mul(s.constant(0.5), a) }

func (s *Scope) greatest(a, b scalar) scalar {
	switch {
	case s.graph != nil:
		return s.half(s.add(s.add(a, b), scalar{node: s.graph.Abs(s.sub(a, b).node)}))
	case isReal(a, b):
		return realScalar(max(real(a.number), real(b.number)))
	}
	return realScalar(math.NaN())
}

func (s *Scope) least(a, b scalar) scalar { return s.neg(s.greatest(s.neg(a), s.neg(b))) }

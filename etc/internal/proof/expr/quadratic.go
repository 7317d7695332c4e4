package expr

import (
	"errors"
	"maps"
	"math/big"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// The reasons why an expression is not quadratic.
var (
	ErrDegree    = errors.New("it has a term above the second degree")
	ErrQuotient  = errors.New("it divides by a variable")
	ErrFunction  = errors.New("it takes a root or a function of a variable")
	ErrUndefined = errors.New("one of its numbers is undefined or overflows")
	ErrWork      = errors.New("it is too long")
)

// A Monomial is the product of two variables, the lower one first.
type Monomial [2]int

// One stands in a monomial for a factor of 1.
const One = -1

// A Polynomial holds coefficients that are not zero, and are never changed.
type Polynomial map[Monomial]*big.Rat

// Quadratic expands n into a polynomial of up to the second degree, in rational arithmetic. Only a number
// that is not rational, such as π, is rounded to a float first. It gives up once the
// graph's Work has reached the limit.
func (g *Graph) Quadratic(n *Node, limit int) (Polynomial, error) {
	return expansion{g, limit, map[*Node]Polynomial{}}.of(n)
}

type expansion struct {
	g     *Graph
	limit int
	done  map[*Node]Polynomial
}

func (x expansion) of(n *Node) (p Polynomial, err error) {
	if p, ok := x.done[n]; ok {
		return p, nil
	}
	switch {
	case !n.varies:
		p, err = x.constant(n)
	case n.op == opVar:
		p = Polynomial{{One, n.index}: big.NewRat(1, 1)}
	case n.op == opAdd || n.op == opSub || n.op == opMul:
		p, err = x.combine(n.op, n.a, n.b)
	case n.op == opNeg:
		p, err = x.combine(opMul, x.g.Int(-1), n.a)
	case n.op == opSquare:
		p, err = x.combine(opMul, n.a, n.a)
	case n.op == opApply && n.fn == interval.Inv:
		err = ErrQuotient
	default:
		err = ErrFunction
	}
	if err == nil && x.g.Work > x.limit {
		return nil, ErrWork
	}
	x.done[n] = p
	return p, err
}

func (x expansion) constant(n *Node) (Polynomial, error) {
	value := n.value
	if value == nil {
		if value = new(big.Rat).SetFloat64(x.g.Float(n)); value == nil {
			return nil, ErrUndefined
		}
	}
	p := Polynomial{}
	x.add(p, Monomial{One, One}, value)
	return p, nil
}

func (x expansion) combine(o op, left, right *Node) (Polynomial, error) {
	a, err := x.of(left)
	if err != nil {
		return nil, err
	}
	b, err := x.of(right)
	switch {
	case err != nil:
		return nil, err
	case o == opMul:
		return x.product(a, b)
	case o == opAdd && len(a) < len(b):
		a, b = b, a
	}
	sum := maps.Clone(a)
	x.g.Work += len(a) / 16
	for m, c := range b {
		if o == opSub {
			c = new(big.Rat).Neg(c)
		}
		x.add(sum, m, c)
	}
	return sum, nil
}

func (x expansion) product(a, b Polynomial) (Polynomial, error) {
	p := Polynomial{}
	for m, c := range a {
		for n, d := range b {
			var both Monomial
			switch {
			case m[1] == One:
				both = n
			case n[1] == One:
				both = m
			case m[0] != One || n[0] != One:
				return nil, ErrDegree
			default:
				both = Monomial{min(m[1], n[1]), max(m[1], n[1])}
			}
			if x.add(p, both, new(big.Rat).Mul(c, d)); x.g.Work > x.limit {
				return nil, ErrWork
			}
		}
	}
	return p, nil
}

func (x expansion) add(p Polynomial, m Monomial, c *big.Rat) {
	if p[m] != nil {
		c = new(big.Rat).Add(p[m], c)
	}
	x.g.Work++
	x.g.charge(c)
	if p[m] = c; c.Sign() == 0 {
		delete(p, m)
	}
}

// Float returns the value of a node that does not vary. It is NaN or infinite if undefined.
func (g *Graph) Float(n *Node) float64 {
	m := Compile(0, 0, 0, n).Floats()
	m.Run()
	g.Work += m.program.Len()
	return *m.Out(0)
}

package expr

import (
	"math/big"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// maxOrder caps the power of the radius that is factored out, against overflow
// in towers of powers. Any higher power stays in the rest.
const maxOrder = 1 << 12

// A Radial writes an expression, with some variables z replaced by r·z, as
// Centre + r^Order·Rest for all r > 0. Centre uses neither r nor those variables.
// Rest can be enclosed down to r = 0, where the expression itself says nothing
// about directions.
type Radial struct {
	Centre *Node
	Order  int
	Rest   *Node
}

// Vanishes reports whether the expression is proved zero at the origin.
func (x Radial) Vanishes() bool { return x.Centre.zero() && (x.Order > 0 || x.Rest.zero()) }

// Constant reports whether the expression is its Centre.
func (x Radial) Constant() bool { return x.Rest.zero() }

// A Factoring takes the radius out of expressions.
type Factoring struct {
	g      *Graph
	radius *Node
	scaled int
	done   map[*Node]Radial
}

// Factoring scales the first so many variables by the given variable.
func (g *Graph) Factoring(scaled int, radius *Node) *Factoring {
	return &Factoring{g, radius, scaled, map[*Node]Radial{}}
}

// Of factors an expression, or a derivative of one.
func (f *Factoring) Of(n *Node) Radial {
	x, ok := f.done[n]
	if !ok {
		if x = f.factor(n); x.Order > maxOrder {
			x = Radial{x.Centre, maxOrder, f.Over(x, maxOrder)}
		}
		f.done[n] = x
	}
	return x
}

// Over returns the varying part of x divided by rᵏ, for k up to its order.
func (f *Factoring) Over(x Radial, k int) *Node {
	if x.Constant() {
		return x.Rest
	}
	return f.g.Mul(f.g.power(f.radius, x.Order-k), x.Rest)
}

// Signed returns an expression with the same sign as x for all r > 0.
func (f *Factoring) Signed(x Radial) *Node {
	if x.Centre.zero() {
		return x.Rest
	}
	return f.whole(x)
}

func (f *Factoring) whole(x Radial) *Node { return f.g.Add(x.Centre, f.Over(x, 0)) }

func (f *Factoring) factor(n *Node) Radial {
	g, zero := f.g, f.g.Int(0)
	switch n.op {
	case opVar:
		if n.index < f.scaled {
			return Radial{zero, 1, n}
		}
	case opAdd:
		return f.add(f.Of(n.a), f.Of(n.b))
	case opSub:
		return f.add(f.Of(n.a), f.neg(f.Of(n.b)))
	case opNeg:
		return f.neg(f.Of(n.a))
	case opMul:
		return f.mul(f.Of(n.a), f.Of(n.b))
	case opSquare:
		return f.mul(f.Of(n.a), f.Of(n.a))
	case opAbs:
		a := f.Of(n.a)
		if a.Centre.zero() {
			return Radial{zero, a.Order, g.Abs(a.Rest)}
		}
		return Radial{g.Abs(a.Centre), a.Order, g.Mul(a.Rest, g.slope(a.Centre, f.Over(a, 0)))}
	case opSign:
		a := f.Of(n.a)
		if a.Constant() {
			return Radial{g.Sign(a.Centre), 0, zero}
		}
		return Radial{zero, 0, g.Sign(f.Signed(a))}
	case opSlope: // of a derivative, so b is zero
		return Radial{zero, 0, g.slope(f.Signed(f.Of(n.a)), zero)}
	case opApply:
		return f.apply(n, f.Of(n.a))
	}
	return Radial{n, 0, zero}
}

func (f *Factoring) neg(a Radial) Radial { return Radial{f.g.Neg(a.Centre), a.Order, f.g.Neg(a.Rest)} }

func (f *Factoring) add(a, b Radial) Radial {
	order := min(a.Order, b.Order)
	if a.Constant() {
		order = b.Order
	} else if b.Constant() {
		order = a.Order
	}
	return Radial{f.g.Add(a.Centre, b.Centre), order, f.g.Add(f.Over(a, order), f.Over(b, order))}
}

func (f *Factoring) mul(a, b Radial) Radial {
	g, zero := f.g, f.g.Int(0)
	product := Radial{g.Mul(a.Centre, b.Centre), a.Order + b.Order, g.Mul(a.Rest, b.Rest)}
	product = f.add(product, Radial{zero, a.Order, g.Mul(a.Rest, b.Centre)})
	return f.add(product, Radial{zero, b.Order, g.Mul(a.Centre, b.Rest)})
}

func (f *Factoring) apply(n *Node, a Radial) Radial {
	g, zero := f.g, f.g.Int(0)
	centre := g.apply(n.fn, a.Centre, n.q)
	switch {
	case a.Constant():
		return Radial{centre, 0, zero}
	case n.fn == interval.Pow && a.Centre.zero() && n.q.value.Sign() > 0:
		// (rᵐh)^q is r^⌊mq⌋ times the rest.
		order := new(big.Rat).Mul(n.q.value, big.NewRat(int64(a.Order), 1))
		whole := new(big.Int).Quo(order.Num(), order.Denom())
		left := g.pow(f.radius, order.Sub(order, new(big.Rat).SetInt(whole)))
		return Radial{zero, int(whole.Int64()), g.Mul(left, g.apply(n.fn, a.Rest, n.q))}
	case a.Order == 0 || a.Centre.zero() && (n.fn == interval.Inv || n.fn == interval.Pow || n.fn == interval.Log):
		return Radial{zero, 0, g.apply(n.fn, f.whole(a), n.q)}
	case n.fn == interval.Inv: // 1/(c + v) − 1/c = −v/(c·(c + v))
		return Radial{centre, a.Order, g.Neg(g.Mul(g.Mul(a.Rest, centre), g.power(f.whole(a), -1)))}
	}
	k := 1
	if n.fn == interval.Cos && (a.Centre.zero() || a.Centre.op == opPi) {
		k = 2 // the first derivative is zero
	}
	quotient := g.node(shape{op: opQuotient, fn: n.fn, a: a.Centre, b: f.Over(a, 0), q: n.q, index: k})
	return Radial{centre, k * a.Order, g.Mul(g.power(a.Rest, k), quotient)}
}

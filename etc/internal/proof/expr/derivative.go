package expr

import (
	"math/big"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// Derivative returns the partial derivative in the variable i of an
// expression. At a kink of the absolute value it is the set of all slopes, so on
// any box where its interval is defined, it bounds the difference quotients.
func (g *Graph) Derivative(root *Node, i int) *Node {
	d := map[*Node]*Node{}
	walk([]*Node{root}, func(n *Node) {
		da, db := d[n.a], d[n.b]
		switch n.op {
		case opVar:
			if d[n] = g.Int(0); n.index == i {
				d[n] = g.Int(1)
			}
		case opAdd:
			d[n] = g.Add(da, db)
		case opSub:
			d[n] = g.Sub(da, db)
		case opMul:
			d[n] = g.Add(g.Mul(da, n.b), g.Mul(n.a, db))
		case opNeg:
			d[n] = g.Neg(da)
		case opSquare:
			d[n] = g.Mul(g.Mul(g.Int(2), n.a), da)
		case opAbs:
			d[n] = g.Mul(g.slope(n.a, g.Int(0)), da)
		case opSign: // 0, but through 1/a undefined on any box that may hold the jump
			d[n] = g.Mul(g.Div(g.Sub(g.Int(1), g.Mul(n, n)), n.a), da)
		case opApply:
			d[n] = g.Mul(g.outerDerivative(n), da)
		default:
			d[n] = g.Int(0)
		}
	})
	return d[root]
}

func (g *Graph) slope(a, b *Node) *Node { return g.node(shape{op: opSlope, a: a, b: b}) }

// outerDerivative returns f′(a) for n = f(a).
func (g *Graph) outerDerivative(n *Node) *Node {
	one := g.Int(1)
	switch n.fn {
	case interval.Sin:
		return g.apply(interval.Cos, n.a, nil)
	case interval.Cos:
		return g.Neg(g.apply(interval.Sin, n.a, nil))
	case interval.Tan:
		return g.Add(one, g.Mul(n, n))
	case interval.Exp:
		return n
	case interval.Log:
		return g.power(n.a, -1)
	case interval.Tanh:
		return g.Sub(one, g.Mul(n, n))
	case interval.Atan:
		return g.power(g.Add(one, g.Mul(n.a, n.a)), -1)
	case interval.Inv:
		return g.Neg(g.Mul(n, n))
	}
	return g.Mul(n.q, g.pow(n.a, new(big.Rat).Sub(n.q.value, one.value)))
}

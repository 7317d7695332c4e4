package expr

import "github.com/etcetera-go/etcetera/etc/internal/proof/interval"

// Root returns the square root of an a that the caller knows is never negative, as
// in a norm. Unlike with [Graph.Sqrt], its square is a again.
func (g *Graph) Root(a *Node) *Node {
	if !a.varies {
		return g.Sqrt(a)
	}
	var root *Node
	if a.op == opSquare {
		root = g.Abs(a.a)
	} else {
		root = g.Sqrt(a)
	}
	root.rooted, g.squares[root] = true, a
	return root
}

// square returns n², without the roots among the factors of n.
func (g *Graph) square(n *Node) *Node {
	s := g.squares[n]
	switch {
	case s != nil:
	case n.op == opMul && (n.rooted || !n.varies):
		s = g.Mul(g.square(n.a), g.square(n.b))
	case n.op == opNeg || n.op == opAbs:
		s = g.square(n.a)
	case n.op == opApply && n.fn == interval.Pow && n.q.is("1/2") && n.a.op == opConst && n.a.value.Sign() > 0:
		s = n.a
	default:
		s = g.Mul(n, n)
	}
	g.squares[n] = s
	return s
}

// Squared returns an expression that has the sign of n wherever n is defined, and no
// quotient or [Graph.Root] at its top: for a, b ≥ 0, a/b − c has the sign of a − cb,
// and √a − √b that of a − b. If it finds none, it returns n.
func (g *Graph) Squared(n *Node) *Node {
	top, bottom := g.fraction(n)
	if !neverNegative(bottom) {
		return n
	}
	terms, ok := g.terms(top)
	if !ok {
		return n
	}
	roots, others := 0, 0
	for _, t := range terms {
		if t.base.rooted && t.base.op != opMul || t.base.op == opAbs {
			roots++
		} else if t.base.varies {
			others++
		}
	}
	if roots == 0 {
		return top
	}
	if others > 0 {
		return n
	}
	sum, rising, falling := g.Int(0), 0, 0
	for _, t := range terms {
		square := g.Mul(g.square(t.factor), g.square(t.base))
		switch factor := enclose(t.factor); {
		case t.factor.zero():
		case factor.Lo > 0:
			sum, rising = g.Add(sum, square), rising+1
		case factor.Hi < 0:
			sum, falling = g.Sub(sum, square), falling+1
		default:
			return n
		}
	}
	if rising > 0 && falling > 0 && rising+falling > 2 {
		return n
	}
	return sum
}

// enclose returns the value of a node that does not vary.
func enclose(n *Node) interval.Interval {
	m := Compile(0, 0, 0, n).Intervals()
	m.Run()
	return *m.Out(0)
}

// fraction writes n over a common denominator.
func (g *Graph) fraction(root *Node) (top, bottom *Node) {
	one, parts := g.Int(1), map[*Node][2]*Node{}
	walk([]*Node{root}, func(n *Node) {
		a, b := parts[n.a], parts[n.b]
		switch parts[n] = [2]*Node{n, one}; {
		case n.varies && n.op == opApply && n.fn == interval.Inv:
			parts[n] = [2]*Node{a[1], a[0]}
		case n.a == nil || a[1] == one && (n.b == nil || b[1] == one):
		case n.op == opNeg:
			parts[n] = [2]*Node{g.Neg(a[0]), a[1]}
		case n.op == opSquare:
			parts[n] = [2]*Node{g.Mul(a[0], a[0]), g.Mul(a[1], a[1])}
		case n.op == opMul:
			parts[n] = [2]*Node{g.Mul(a[0], b[0]), g.Mul(a[1], b[1])}
		case n.op == opAdd || n.op == opSub:
			if n.op == opSub {
				b[0] = g.Neg(b[0])
			}
			if parts[n] = [2]*Node{g.Add(a[0], b[0]), a[1]}; a[1] != b[1] {
				parts[n] = [2]*Node{g.Add(g.Mul(a[0], b[1]), g.Mul(b[0], a[1])), g.Mul(a[1], b[1])}
			}
		}
	})
	return parts[root][0], parts[root][1]
}

// neverNegative recognises sums and products of squares, roots and positive numbers.
func neverNegative(root *Node) bool {
	known := map[*Node]bool{}
	walk([]*Node{root}, func(n *Node) {
		switch n.op {
		case opConst:
			known[n] = n.value.Sign() >= 0
		case opAdd, opMul:
			known[n] = known[n.a] && known[n.b]
		case opApply:
			known[n] = n.fn == interval.Pow || n.fn == interval.Exp
		default:
			known[n] = n.op == opSquare || n.op == opAbs || n.op == opPi
		}
	})
	return known[root]
}

// A term is a factor that does not vary, times a base that is 1 or varies.
type term struct{ factor, base *Node }

// maxTermVisits is past the sums of any norm's trigger, and ends the unfolding of
// shared parts.
const maxTermVisits = 1 << 15

// terms writes root as a sum, with each base once.
func (g *Graph) terms(root *Node) (terms []term, ok bool) {
	place, visits := map[*Node]int{}, 0
	var collect func(factor, n *Node)
	collect = func(factor, n *Node) {
		if !n.varies {
			factor, n = g.Mul(factor, n), g.Int(1)
		}
		switch visits++; {
		case visits > maxTermVisits:
		case n.op == opAdd:
			collect(factor, n.a)
			collect(factor, n.b)
		case n.op == opSub:
			collect(factor, n.a)
			collect(g.Neg(factor), n.b)
		case n.op == opNeg:
			collect(g.Neg(factor), n.a)
		case n.op == opMul && !n.a.varies:
			collect(g.Mul(factor, n.a), n.b)
		case n.op == opMul && !n.b.varies:
			collect(g.Mul(factor, n.b), n.a)
		case place[n] > 0:
			terms[place[n]-1].factor = g.Add(terms[place[n]-1].factor, factor)
		default:
			terms = append(terms, term{factor, n})
			place[n] = len(terms)
		}
	}
	collect(g.Int(1), root)
	return terms, visits <= maxTermVisits
}

// Package expr owns expressions in a loop's variables: it differentiates them,
// factors out their behaviour at the origin, reduces them to quadratic forms, and
// compiles them for floats, intervals and Taylor models.
//
// Numbers are exact: the text 0.1 is one tenth, and constants fold in rational
// arithmetic. So no step here rounds.
package expr

import (
	"math/big"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// maxConstantBits stops constants from folding once they are this long, so that
// towers of powers cannot exhaust memory. They are then evaluated like the rest.
const maxConstantBits = 1 << 13

type op uint8

const (
	opConst op = iota
	opPi
	opVar
	opAdd
	opSub
	opMul
	opNeg
	opSquare
	opAbs
	opSign
	opSlope    // a slope of the absolute value between a and a + b
	opApply    // fn(a), with the exponent q if fn is Pow
	opQuotient // (fn(a + b) − fn(a))/b^index, with the exponent q
)

// A Node is an expression. Nodes that are built alike in one [Graph] are equal.
type Node struct {
	shape
	id    int
	value *big.Rat // of a constant
	// varies marks a node that uses a variable, and rooted a [Graph.Root] or a product
	// that has one as a factor.
	varies, rooted bool
}

// Varies reports whether n uses a variable.
func (n *Node) Varies() bool { return n != nil && n.varies }

// Rational returns the value of a number, which must not be changed, or else nil.
func (n *Node) Rational() *big.Rat { return n.value }

type shape struct {
	op      op
	fn      interval.Function
	a, b, q *Node
	index   int    // of a variable
	number  string // of a constant
}

// A Graph makes nodes, sharing and simplifying them. It is not safe for
// concurrent use.
type Graph struct {
	// Work counts what was asked of the graph, in about the time of one small node.
	Work    int
	nodes   map[shape]*Node
	squares map[*Node]*Node // without their roots
}

// NewGraph returns an empty graph.
func NewGraph() *Graph { return &Graph{nodes: map[shape]*Node{}, squares: map[*Node]*Node{}} }

func (g *Graph) node(s shape) *Node {
	n := g.nodes[s]
	if g.Work++; n == nil {
		n = &Node{shape: s, id: len(g.nodes), varies: s.op == opVar || s.a.Varies() || s.b.Varies()}
		n.rooted = s.op == opMul && (s.a.rooted || s.b.rooted)
		g.nodes[s] = n
	}
	return n
}

// Const returns a number.
func (g *Graph) Const(x *big.Rat) *Node {
	n := g.node(shape{op: opConst, number: x.RatString()})
	n.value = x
	g.charge(x)
	return n
}

// charge counts the work of reducing a fraction, which grows with the square of its length.
func (g *Graph) charge(x *big.Rat) {
	bits := x.Num().BitLen() + x.Denom().BitLen()
	g.Work += bits/128 + bits*bits>>20
}

// Decimal returns a finite x as the shortest decimal that prints it, so that it means the
// same as that number written out.
func (g *Graph) Decimal(x float64) *Node {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return g.Const(exact)
}

// Pi returns π.
func (g *Graph) Pi() *Node { return g.node(shape{op: opPi}) }

// Int returns a whole number.
func (g *Graph) Int(x int) *Node { return g.Const(big.NewRat(int64(x), 1)) }

// Var returns the i-th input of a program.
func (g *Graph) Var(i int) *Node { return g.node(shape{op: opVar, index: i}) }

func (n *Node) is(number string) bool { return n.number == number }

func (n *Node) zero() bool { return n.is("0") }

func foldable(a, b *Node) bool {
	bits := func(x *big.Rat) int { return x.Num().BitLen() + x.Denom().BitLen() }
	return a.op == opConst && b.op == opConst && bits(a.value)+bits(b.value) <= maxConstantBits
}

// commuting orders the operands, so that a + b and b + a are one node.
func (g *Graph) commuting(o op, a, b *Node) *Node {
	if a.id > b.id {
		a, b = b, a
	}
	return g.node(shape{op: o, a: a, b: b})
}

// Add returns a + b.
func (g *Graph) Add(a, b *Node) *Node {
	switch {
	case foldable(a, b):
		return g.Const(new(big.Rat).Add(a.value, b.value))
	case a.zero():
		return b
	case b.zero():
		return a
	case b.op == opNeg:
		return g.Sub(a, b.a)
	case a.op == opNeg:
		return g.Sub(b, a.a)
	}
	return g.commuting(opAdd, a, b)
}

// Sub returns a − b.
func (g *Graph) Sub(a, b *Node) *Node {
	switch {
	case a == b:
		return g.Int(0)
	case a.zero() || b.op == opConst || b.op == opNeg:
		return g.Add(a, g.Neg(b))
	case a.op == opAdd && a.a == b:
		return a.b
	case a.op == opAdd && a.b == b:
		return a.a
	}
	return g.node(shape{op: opSub, a: a, b: b})
}

// Neg returns −a.
func (g *Graph) Neg(a *Node) *Node {
	switch a.op {
	case opConst:
		return g.Const(new(big.Rat).Neg(a.value))
	case opNeg:
		return a.a
	}
	return g.node(shape{op: opNeg, a: a})
}

// Mul returns a·b.
func (g *Graph) Mul(a, b *Node) *Node {
	switch {
	case foldable(a, b):
		return g.Const(new(big.Rat).Mul(a.value, b.value))
	case a.zero() || b.is("1"):
		return a
	case b.zero() || a.is("1"):
		return b
	case a.op == opNeg:
		return g.Neg(g.Mul(a.a, b))
	case b.op == opNeg:
		return g.Neg(g.Mul(a, b.a))
	case a == b && a.rooted:
		return g.square(a)
	case a == b:
		return g.node(shape{op: opSquare, a: a})
	case b.rooted && a.op == opMul && a.a == b:
		return g.Mul(a.b, g.square(b))
	case b.rooted && a.op == opMul && a.b == b:
		return g.Mul(a.a, g.square(b))
	}
	return g.commuting(opMul, a, b)
}

// Div returns a/b.
func (g *Graph) Div(a, b *Node) *Node { return g.Mul(a, g.power(b, -1)) }

// MaxExponent is a power past which floats overflow for any base above 2.
const MaxExponent = 1024

// Pow returns a^b. If b is a number, it is at most MaxExponent in size.
func (g *Graph) Pow(a, b *Node) *Node {
	if b.op != opConst {
		return g.Apply(interval.Exp, g.Mul(b, g.Apply(interval.Log, a)))
	}
	return g.pow(a, b.value)
}

// Sqrt returns the square root of a.
func (g *Graph) Sqrt(a *Node) *Node { return g.pow(a, big.NewRat(1, 2)) }

// Apply returns f(a), for any function but Pow.
func (g *Graph) Apply(f interval.Function, a *Node) *Node { return g.apply(f, a, nil) }

// Sign returns −1, 0 or 1.
func (g *Graph) Sign(a *Node) *Node {
	if a.op == opConst {
		return g.Int(a.value.Sign())
	}
	return g.node(shape{op: opSign, a: a})
}

// power returns aⁿ.
func (g *Graph) power(a *Node, n int) *Node {
	switch {
	case n < 0:
		return g.apply(interval.Inv, g.power(a, -n), nil)
	case n == 0:
		return g.Int(1)
	case n%2 == 1:
		return g.Mul(g.power(a, n-1), a)
	}
	half := g.power(a, n/2)
	return g.Mul(half, half)
}

// pow returns a^q for a rational q whose whole values are at most MaxExponent.
func (g *Graph) pow(a *Node, q *big.Rat) *Node {
	if q.IsInt() {
		return g.power(a, int(q.Num().Int64()))
	}
	return g.apply(interval.Pow, a, g.Const(q))
}

// Abs returns |a|.
func (g *Graph) Abs(a *Node) *Node {
	if a.op == opConst {
		return g.Const(new(big.Rat).Abs(a.value))
	}
	return g.node(shape{op: opAbs, a: a})
}

// apply returns f(a), where q is the exponent of Pow and otherwise nil. It knows
// the rational values that decide whether a loop rests at the origin.
func (g *Graph) apply(f interval.Function, a, q *Node) *Node {
	switch {
	case f == interval.Inv && a.op == opConst && !a.zero():
		return g.Const(new(big.Rat).Inv(a.value))
	case f == interval.Pow && (a.is("1") || a.zero() && q.value.Sign() > 0):
		return a
	case f == interval.Pow && a.op == opConst && q.value.Denom().Cmp(big.NewInt(2)) == 0 && exactRoot(a.value) != nil:
		return g.power(g.Const(exactRoot(a.value)), int(q.value.Num().Int64()))
	case f == interval.Log && a.is("1"), f == interval.Sin && a.op == opPi:
		return g.Int(0)
	case f == interval.Cos && a.op == opPi:
		return g.Int(-1)
	case a.zero() && (f == interval.Cos || f == interval.Exp):
		return g.Int(1)
	case a.zero() && (f == interval.Sin || f == interval.Tan || f == interval.Tanh || f == interval.Atan):
		return a
	}
	return g.node(shape{op: opApply, fn: f, a: a, q: q})
}

// exactRoot returns the square root of a positive x if that is rational, or else nil.
func exactRoot(x *big.Rat) *big.Rat {
	if x.Sign() <= 0 {
		return nil
	}
	root := new(big.Rat).SetFrac(new(big.Int).Sqrt(x.Num()), new(big.Int).Sqrt(x.Denom()))
	if new(big.Rat).Mul(root, root).Cmp(x) != 0 {
		return nil
	}
	return root
}

// Uses reports whether any of the nodes depends on the variable i.
func Uses(i int, nodes ...*Node) bool {
	found := false
	walk(nodes, func(n *Node) { found = found || n.op == opVar && n.index == i })
	return found
}

// Jumps reports whether any of the nodes takes the sign of something that depends on a
// variable from the given one on.
func Jumps(from int, nodes ...*Node) bool {
	found, moves := false, map[*Node]bool{}
	walk(nodes, func(n *Node) {
		moves[n] = n.op == opVar && n.index >= from || moves[n.a] || moves[n.b]
		found = found || n.op == opSign && moves[n]
	})
	return found
}

// walk visits each node below the roots once, operands first.
func walk(roots []*Node, visit func(*Node)) {
	seen := map[*Node]bool{nil: true}
	var descend func(*Node)
	descend = func(n *Node) {
		if !seen[n] {
			seen[n] = true
			descend(n.a)
			descend(n.b)
			visit(n)
		}
	}
	for _, n := range roots {
		descend(n)
	}
}

package formula

import (
	"math"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
)

// A function takes from fewest to most arguments.
type function struct {
	fewest, most int
	evaluate     func(call) matrix
}

// A call is a function with its arguments.
type call struct {
	*parser
	name      string
	at        int
	arguments []*item
	// python is set after np. and its like, where some functions mean something else.
	python bool
}

func (c call) argument(i int) matrix { return c.operand(c.arguments[i]) }

// functionList is what messages offer, without the other spellings.
const functionList = "sin cos tan sinh cosh tanh atan exp log log10 sqrt abs sign sat min max sum dot norm " +
	"eye zeros ones diag blkdiag kron transpose inv expm eig lqr dlqr place lyap"

func functionNamed(name string) (f function, ok bool) {
	entrywise := func(g func(*Scope, scalar) scalar) function {
		return function{1, 1, func(c call) matrix {
			return c.each(c.at, c.argument(0), func(a scalar) scalar { return g(c.Scope, a) })
		}}
	}
	smooth := func(g interval.Function) function {
		return entrywise(func(s *Scope, a scalar) scalar { return s.apply(g, a) })
	}
	switch name {
	case "sin":
		f = smooth(interval.Sin)
	case "cos":
		f = smooth(interval.Cos)
	case "tan":
		f = smooth(interval.Tan)
	case "tanh":
		f = smooth(interval.Tanh)
	case "atan", "arctan":
		f = smooth(interval.Atan)
	case "exp":
		f = smooth(interval.Exp)
	case "log", "ln":
		f = smooth(interval.Log)
	case "log10":
		f = entrywise((*Scope).log10)
	case "sinh":
		f = entrywise(func(s *Scope, a scalar) scalar { return s.mul(s.apply(interval.Tanh, a), s.cosh(a)) })
	case "cosh":
		f = entrywise((*Scope).cosh)
	case "sqrt":
		f = entrywise((*Scope).sqrt)
	case "abs", "Abs":
		f = entrywise((*Scope).abs)
	case "sign":
		f = entrywise((*Scope).sign)
	case "sat", "clip":
		f = function{1, 3, saturate}
	case "min", "max", "Min", "Max", "minimum", "maximum":
		f = function{1, 2, extreme}
	case "sum":
		f = function{1, 1, func(c call) matrix { return c.fold(c.vector(0), c.add) }}
	case "dot":
		f = function{2, 2, dot}
	case "norm":
		f = function{1, 2, norm}
	case "Rational":
		f = function{2, 2, func(c call) matrix {
			return c.multiply(token{kind: markToken, text: "./", at: c.at}, c.arguments[0], c.arguments[1])
		}}
	case "eye", "identity", "zeros", "ones":
		f = function{1, 2, filled}
	case "diag":
		f = function{1, 1, diag}
	case "blkdiag", "block_diag":
		f = function{1, MaxEntries, blockDiagonal}
	case "kron":
		f = function{2, 2, kronecker}
	case "transpose":
		f = function{1, 1, func(c call) matrix { return c.transposed(c.at, c.argument(0)) }}
	case "inv":
		f = function{1, 1, func(c call) matrix { return c.inverse(c.arguments[0]) }}
	case "expm":
		f = function{1, 1, exponential}
	case "eig":
		f = function{1, 1, eigenvalues}
	case "lqr", "dlqr":
		f = function{4, 5, regulator}
	case "place":
		f = function{3, 3, place}
	case "lyap":
		f = function{2, 2, lyapunov}
	}
	return f, f.evaluate != nil
}

// Reserved reports whether a name can be no parameter: that of π, or of an elementary
// function. Any other function gives way to a parameter.
func Reserved(name string) bool {
	return slices.Contains(strings.Fields("pi π sin cos tan tanh atan arctan exp log ln sqrt abs Abs"), name)
}

func (p *parser) call(name token, short string, f function) *item {
	c := call{parser: p, name: short, at: name.at, python: short != name.text}
	designs := len(p.designs)
	c.arguments = p.arguments(")", short == "norm")
	switch n := len(c.arguments); {
	case n == 2 && f.most == 1 && commaInNumber(p.text, c.arguments[1].from-1) && p.text[c.arguments[1].from-1] == ',':
		p.fail(c.arguments[0].from, "%s", DecimalComma(p.text[c.arguments[0].from:c.arguments[1].to]))
	case n < f.fewest || n > f.most:
		p.fail(c.at, "%s does not take %d arguments; write %s", short, n, usage(short))
	}
	for _, it := range c.arguments {
		if it.kind == tuple { // here it can be nothing but a list
			it.kind = bracketed
		}
	}
	return c.item(f.evaluate, designs)
}

// item evaluates the call. If that rounds, it replaces the designs among its arguments,
// which follow the given number of others.
func (c call) item(evaluate func(call) matrix, designs int) *item {
	before := c.roundings
	it := c.made(c.at, evaluate(c))
	if c.roundings > before {
		c.designs = append(c.designs[:designs], it)
	}
	return it
}

func usage(name string) string {
	switch name {
	case "lqr", "dlqr":
		return name + "(A, B, Q, R)"
	case "place":
		return "place(A, B, [-1 -2])"
	case "lyap":
		return "lyap(A, Q)"
	case "diag":
		return "diag([1 2])"
	case "kron", "dot", "blkdiag", "min", "max", "Rational":
		return name + "(a, b)"
	}
	return name + "(…) with one"
}

func (s *Scope) cosh(a scalar) scalar {
	return s.half(s.add(s.apply(interval.Exp, a), s.apply(interval.Exp, s.neg(a))))
}

func (s *Scope) log10(a scalar) scalar {
	if s.graph == nil {
		return onReals(a, math.Log10)
	}
	return s.div(s.apply(interval.Log, a), s.apply(interval.Log, s.constant(10)))
}

// vector returns the entries of an argument that must be a row or a column.
func (c call) vector(i int) []scalar {
	if !c.argument(i).isVector() {
		c.fail(c.arguments[i].from, "%s, but %s takes a row or a column", c.sized(c.arguments[i]), c.name)
	}
	return c.argument(i).entries
}

func (c call) fold(list []scalar, f func(a, b scalar) scalar) matrix {
	c.spend(c.at, len(list))
	return c.build(c.at, 1, 1, func(int, int) scalar {
		result := list[0]
		for _, a := range list[1:] {
			result = f(result, a)
		}
		return result
	})
}

func (c call) mark() token { return token{kind: markToken, text: c.name, at: c.at} }

func extreme(c call) matrix {
	pick := c.greatest
	if strings.EqualFold(c.name[:3], "min") {
		pick = c.least
	}
	switch {
	case len(c.arguments) == 1:
		return c.fold(c.vector(0), pick)
	case c.python && (c.name == "min" || c.name == "max"):
		c.fail(c.at, "NumPy's %s takes an axis second; write %[1]s(a, b) without the module", c.name)
	}
	return c.pairwise(c.mark(), c.arguments[0], c.arguments[1], pick)
}

// saturate is sat(v) at ±1, sat(v, limit) or sat(v, lower, upper).
func saturate(c call) matrix {
	v, upper := c.argument(0), single(c.constant(1))
	if n := len(c.arguments); n > 1 {
		upper = c.argument(n - 1)
	}
	lower := c.each(c.at, upper, c.neg)
	if len(c.arguments) == 3 {
		lower = c.argument(1)
	}
	for _, limit := range []matrix{lower, upper} {
		if limit.varies() || !limit.isScalar() && !(v.isVector() && limit.isVector() && len(limit.entries) == len(v.entries)) {
			c.fail(c.at, "a limit of %s is one number, or a number for each entry", c.name)
		}
	}
	return c.build(c.at, v.rows, v.cols, func(i, j int) scalar {
		k := i*v.cols + j
		a, low, high := v.entries[k], lower.entries[k%len(lower.entries)], upper.entries[k%len(upper.entries)]
		if !(real(c.rounded(low)) <= real(c.rounded(high))) {
			c.fail(c.at, "the lower limit of %s is above the upper one", c.name)
		}
		if c.graph == nil {
			return c.least(c.greatest(a, low), high)
		}
		distance := func(b scalar) scalar { return scalar{node: c.graph.Abs(c.sub(a, b).node)} }
		return c.half(c.add(c.sub(distance(low), distance(high)), c.add(low, high)))
	})
}

func dot(c call) matrix {
	if c.python && !(c.argument(0).isVector() && c.argument(1).isVector()) {
		return c.multiply(token{kind: markToken, text: "*", at: c.at}, c.arguments[0], c.arguments[1])
	}
	a, b := c.vector(0), c.vector(1)
	if len(a) != len(b) {
		c.fail(c.at, "%s and %s, but dot needs one length", c.sized(c.arguments[0]), c.sized(c.arguments[1]))
	}
	return c.matrixProduct(c.at, matrix{1, len(a), a}, matrix{len(b), 1, b})
}

func norm(c call) matrix {
	m, order := c.argument(0), 2.0
	if len(c.arguments) == 2 {
		n, _ := c.whole(c.arguments[1])
		if order = float64(n); c.arguments[1].kind == infinity {
			order = math.Inf(1)
		} else if n != 1 && n != 2 {
			c.fail(c.arguments[1].from, "the order of a norm is 1, 2 or inf")
		}
	}
	switch {
	case !m.isVector() && !(c.python && len(c.arguments) == 1): // NumPy's is then that of all entries
		return inducedNorm(c, order)
	case order == 1:
		return c.fold(c.each(c.at, m, c.abs).entries, c.add)
	case order > 2:
		return c.fold(c.each(c.at, m, c.abs).entries, c.greatest)
	case c.graph == nil:
		return c.fold(c.each(c.at, m, c.abs).entries, func(a, b scalar) scalar { return realScalar(math.Hypot(real(a.number), real(b.number))) })
	}
	squares := c.each(c.at, m, func(a scalar) scalar { return c.mul(a, a) })
	return c.each(c.at, c.fold(squares.entries, c.add), c.root)
}

// filled is eye, zeros and ones. One size makes a square, but for NumPy a flat list.
func filled(c call) matrix {
	sizes := c.arguments
	if first := sizes[0]; len(sizes) == 1 && first.isList() && len(first.items) > 0 && len(first.items) <= 2 {
		sizes = first.items
	}
	var size []int
	for _, it := range sizes {
		n, whole := c.whole(it)
		if !whole || n < 1 {
			c.fail(it.from, "%q is no size; write a whole number from 1 on", c.quote(it.from, it.to))
		}
		size = append(size, n)
	}
	rows, cols := size[0], size[len(size)-1]
	if c.name != "zeros" && c.name != "ones" {
		return c.identity(c.at, rows, cols)
	}
	if c.python && len(size) == 1 && c.text[c.at] == 'n' { // np or numpy, and not SymPy
		rows = 1
	}
	entry := c.constant(0)
	if c.name == "ones" {
		entry = c.constant(1)
	}
	return c.build(c.at, rows, cols, func(int, int) scalar { return entry })
}

func diag(c call) matrix {
	m := c.argument(0)
	if n := len(m.entries); m.isVector() {
		return c.diagonal(c.at, n, n, func(i int) scalar { return m.entries[i] })
	}
	return c.build(c.at, min(m.rows, m.cols), 1, func(i, _ int) scalar { return m.at(i, i) })
}

func blockDiagonal(c call) matrix {
	rows, cols, zero := 0, 0, c.constant(0)
	for i := range c.arguments {
		rows, cols = rows+c.argument(i).rows, cols+c.argument(i).cols
	}
	m, top, left := c.build(c.at, rows, cols, func(int, int) scalar { return zero }), 0, 0
	for i := range c.arguments {
		block := c.argument(i)
		m.paste(top, left, block)
		top, left = top+block.rows, left+block.cols
	}
	return m
}

func kronecker(c call) matrix {
	a, b := c.argument(0), c.argument(1)
	return c.build(c.at, a.rows*b.rows, a.cols*b.cols, func(i, j int) scalar {
		return c.mul(a.at(i/b.rows, j/b.cols), b.at(i%b.rows, j%b.cols))
	})
}

package petc

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
)

// A written trigger is an inequality as the user gave it, with the values of its parameters.
type written struct {
	text       string
	parameters map[string]*mat.Dense
}

// When fires when an inequality holds strictly, such as "norm(e) > sigma*norm(x)". It must
// reduce to a quadratic form in the state x, the held state xh, the error e = xh − x and
// the input u = K·xh. It may also use the parameters, the names of the states, and the
// loop's A, B, K and P.
func When(inequality string, parameters map[string]mat.Matrix) Trigger {
	w := &written{inequality, map[string]*mat.Dense{}}
	for name := range formula.Names(inequality) {
		if m, given := parameters[name]; given {
			w.parameters[name], _ = dense.Copy(m).(*mat.Dense)
		}
	}
	return Trigger{kind: quadraticTrigger, written: w}
}

// String gives the formula, and the values of those parameters that are numbers.
func (w *written) String() string {
	var values []string
	for _, name := range slices.Sorted(maps.Keys(w.parameters)) {
		if m := w.parameters[name]; m != nil && len(m.RawMatrix().Data) == 1 {
			values = append(values, name+" = "+formula.Write(m, 6))
		}
	}
	if len(values) == 0 {
		return w.text
	}
	return w.text + " (" + strings.Join(values, ", ") + ")"
}

// maxExpansion bounds the work of multiplying a trigger out, to a few seconds. It is
// enough for a Lyapunov trigger of 32 states and inputs.
const maxExpansion = 4_000_000

// reduce returns the Q of a written trigger. Each entry is the float nearest to the exact
// one, so a formula gives the same loop as its matrix typed out. rounded tells that the
// formula calls a function such as lyap, which another machine may round in another way.
func (l *Loop) reduce(w *written) (q *mat.Dense, rounded bool, err error) {
	for _, name := range slices.Sorted(maps.Keys(w.parameters)) {
		if m := w.parameters[name]; m == nil || !dense.Finite(m.RawMatrix().Data...) {
			return nil, false, badinput.Fieldf("trigger", "the trigger's parameter %s is missing, or not finite", formula.Excerpt(name))
		}
	}
	g := expr.NewGraph()
	scope := l.signals(g, w.parameters)
	scope.NeverNegative = func(n *expr.Node) bool {
		p, err := g.Quadratic(n, maxExpansion)
		return err == nil && semidefinite(p, 2*l.Dim())
	}
	condition, err := scope.Condition(w.text)
	switch {
	case err != nil:
		return nil, false, badinput.Fieldf("trigger", "in the trigger, %w", l.advise(err))
	case len(condition.Entries) > 1:
		return nil, false, badinput.Fieldf("trigger", "the trigger is %d × %d, but must be one inequality, such as norm(e) > 0.1*norm(x)", condition.Rows, condition.Cols)
	case condition.Joined:
		return nil, false, notQuadratic(`it joins inequalities by "or" or "and"`)
	case !condition.Entries[0].Varies():
		return nil, false, badinput.Fieldf("trigger", "the trigger does not depend on the state; write one such as norm(e) > 0.1*norm(x), or sample by a clock")
	}
	p, err := g.Quadratic(condition.Entries[0], maxExpansion)
	switch {
	case errors.Is(err, expr.ErrWork):
		return nil, false, badinput.Fieldf("trigger", "multiplying the trigger out passes the limit of %d steps; define its matrices beforehand", maxExpansion)
	case errors.Is(err, expr.ErrUndefined), err != nil && undefinedAtAPoint(condition.Entries[0], 2*l.Dim()):
		return nil, false, badinput.Fieldf("trigger", "a number in the trigger is undefined, or overflows")
	case errors.Is(err, expr.ErrConstant):
		return nil, false, notQuadratic("it has an absolute threshold")
	case errors.Is(err, expr.ErrFunction):
		return nil, false, notQuadratic("it has a sum with a norm in it, such as a threshold, a norm other than the Euclidean, or another function of the state")
	case err != nil:
		return nil, false, notQuadratic(err.Error())
	}
	return formOf(p, 2*l.Dim()), condition.Rounded, nil
}

// undefinedAtAPoint tries one state without zeros or symmetry, where only a bad number fails.
func undefinedAtAPoint(n *expr.Node, variables int) bool {
	machine := expr.Compile(variables, 0, 0, n).Floats()
	for i := range machine.In {
		machine.In[i] = math.Sqrt(float64(2 + i))
	}
	machine.Run()
	return math.IsNaN(*machine.Out(0))
}

func notQuadratic(reason string) error {
	return badinput.Fieldf("trigger", "the trigger is no quadratic form, since %s. A linear loop takes one such as norm(e) > 0.1*norm(x) or e'*P*e > x'*Q*x. "+
		`For any other, write the dynamics as A*x + B*u with a box of states, and no checking period: that loop is nonlinear, and watched continuously`, reason)
}

// signals returns the scope of a trigger, whose variables are x and then xh.
func (l *Loop) signals(g *expr.Graph, parameters map[string]*mat.Dense) *formula.Scope {
	n, scope := l.Dim(), formula.NewSignalScope(g, parameters)
	scope.DeclareColumn("x", n, g.Var)
	scope.DeclareColumn("xh", n, func(i int) *expr.Node { return g.Var(n + i) })
	scope.DeclareColumn("e", n, func(i int) *expr.Node { return g.Sub(g.Var(n+i), g.Var(i)) })
	scope.DeclareColumn("u", l.Inputs(), func(i int) *expr.Node {
		sum := g.Int(0)
		for j := range n {
			sum = g.Add(sum, g.Mul(g.Decimal(l.k.At(i, j)), g.Var(n+j)))
		}
		return sum
	})
	for i, name := range l.names {
		scope.Declare(name, g.Var(i))
	}
	scope.Offer("A", l.a)
	scope.Offer("B", l.b)
	scope.Offer("K", l.k)
	if l.lyapunov != nil {
		scope.Offer("P", l.lyapunov)
	}
	return scope
}

// advise adds to the mistake of an unknown symbol why the loop does not have it.
func (l *Loop) advise(err error) error {
	mistake, ok := errors.AsType[*formula.Error](err)
	if !ok || mistake.Symbol == "" {
		return err
	}
	switch column := strings.TrimRight(mistake.Symbol, "0123456789"); {
	case column == "u":
		mistake.Reason += fmt.Sprintf("; the inputs run from u1 to u%d", l.Inputs())
	case formula.IsSignal(column):
		mistake.Reason += fmt.Sprintf("; the states run from %s1 to %[1]s%d", column, l.Dim())
	case column == "y" || column == "yh":
		mistake.Reason += "; the loop has no outputs, so write C*x and C*xh"
	case mistake.Symbol == "t" || mistake.Symbol == "tau":
		mistake.Reason += "; a trigger cannot depend on time"
	case mistake.Symbol == "eta" || column == "xc":
		mistake.Reason += "; neither the trigger nor the controller has a state of its own"
	case !strings.Contains(mistake.Reason, "did you mean") && !strings.Contains(mistake.Reason, "unknown function"):
		mistake.Reason += "; define it as a parameter, or use x, xh, e and u"
	}
	return err
}

// formOf returns the symmetric matrix of a quadratic form in n variables.
func formOf(p expr.Polynomial, n int) *mat.Dense {
	q := mat.NewDense(n, n, nil)
	for m, c := range p {
		if m[0] != m[1] {
			c = new(big.Rat).Quo(c, big.NewRat(2, 1))
		}
		x, _ := c.Float64()
		q.Set(m[0], m[1], x)
		q.Set(m[1], m[0], x)
	}
	return q
}

// semidefinite reports whether a form is never negative, to within the rounding that a
// computed weight such as C'*C has. Its root then counts as a norm.
func semidefinite(p expr.Polynomial, n int) bool {
	_, err := dense.Weight("", formOf(p, n), n, "")
	return err == nil
}

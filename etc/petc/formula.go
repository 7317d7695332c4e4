package petc

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A written trigger is an inequality as the user gave it, with the values of its parameters.
type written struct {
	text       string
	derivative string // of eta, or empty
	parameters map[string]*mat.Dense
}

// When fires when an inequality holds strictly, such as "norm(e) > sigma*norm(x)", or several
// that are joined by "or" and "and". They may use the state x, the held state xh, the error
// e = xh − x, the output y, the held output yh, the input u that was last sent, the
// controller's state xc, and the seconds tau since the last sample and t since the start. They
// may also use the parameters, the names of the states, and the loop's A, B, C, K and P.
//
// Several triggers that each send their own measurements are written as "x1 when abs(e1) > 0.1,
// [x2 x3] when norm([e2 e3]) > 0.1". Each has its own tau, dwell time and heartbeat.
//
// Every such loop can be simulated. Proofs need each inequality to be quadratic.
func When(inequality string, parameters map[string]mat.Matrix) Trigger {
	return Dynamic(inequality, "", parameters)
}

// Dynamic is [When] for a trigger with a state eta of its own, which starts at 0 and has the
// given derivative. Both formulas may use eta. Commas part the derivatives of eta1, eta2, ….
func Dynamic(inequality, derivative string, parameters map[string]mat.Matrix) Trigger {
	w := &written{inequality, derivative, map[string]*mat.Dense{}}
	for name := range formula.Names(inequality + "\n" + derivative) {
		if m, given := parameters[name]; given {
			w.parameters[name], _ = dense.Copy(m).(*mat.Dense)
		}
	}
	return Trigger{kind: quadraticTrigger, written: w}
}

// String gives the formula, and the values of those parameters that are numbers.
func (w *written) String() string {
	text := w.text
	if w.derivative != "" {
		text += ", where eta changes by " + w.derivative
	}
	var values []string
	for _, name := range slices.Sorted(maps.Keys(w.parameters)) {
		if m := w.parameters[name]; m != nil && len(m.RawMatrix().Data) == 1 {
			values = append(values, name+" = "+formula.Write(m, 6))
		}
	}
	if len(values) == 0 {
		return text
	}
	return text + " (" + strings.Join(values, ", ") + ")"
}

// checkParameters requires each to have a finite value. w may be nil.
func (w *written) checkParameters() error {
	for _, name := range slices.Sorted(maps.Keys(orZero(w).parameters)) {
		if m := w.parameters[name]; m == nil || !dense.Finite(m.RawMatrix().Data...) {
			return badinput.Fieldf("trigger", "the trigger's parameter %s is missing, or not finite", formula.Excerpt(name))
		}
	}
	return nil
}

// A reading is a written trigger as expressions. Their variables are the trigger's, and then
// eta, tau and t.
type reading struct {
	g                     *expr.Graph
	condition, derivative formula.Equation // the latter has no entries without eta
}

// The variables that follow the trigger's own in a reading.
const (
	etaVariable = iota
	tauVariable
	timeVariable
)

// read parses the written trigger. With a check above 0, tau is the time of that check.
func (l *Loop) read(check int) (r reading, err error) {
	w := l.trigger.written
	if err := w.checkParameters(); err != nil {
		return r, err
	}
	r.g = expr.NewGraph()
	scope := l.scope(r.g)
	if check > 0 {
		scope.Declare("tau", r.g.Mul(r.g.Int(check), r.g.Decimal(l.period)))
	}
	scope.NeverNegative = func(n *expr.Node) bool {
		p, err := r.g.Quadratic(n, maxExpansion)
		return err == nil && semidefinite(p, l.variables()+timeVariable+2)
	}
	switch r.condition, err = scope.Condition(w.text); {
	case err != nil:
		return r, badinput.Fieldf("trigger", "in the trigger, %w", l.advise(err))
	case len(r.condition.Entries) > 1:
		return r, badinput.Fieldf("trigger", "the trigger is %d × %d, but must be one inequality, such as norm(e) > 0.1*norm(x)", r.condition.Rows, r.condition.Cols)
	case !r.condition.Entries[0].Varies() && check == 0:
		return r, badinput.Fieldf("trigger", "the trigger does not depend on the state; write one such as norm(e) > 0.1*norm(x), or sample by a clock")
	case w.derivative == "":
		return r, nil
	}
	if r.derivative, err = scope.Equation(w.derivative); err != nil {
		return r, badinput.Fieldf("trigger dynamics", "in the derivative of eta, %w", l.advise(err))
	} else if len(r.derivative.Entries) != 1 {
		return r, badinput.Fieldf("trigger dynamics", "the derivative of eta is %d × %d, but must be one number", r.derivative.Rows, r.derivative.Cols)
	}
	return r, nil
}

// scope returns that of the written trigger.
func (l *Loop) scope(g *expr.Graph) *formula.Scope {
	n, whole, scope := l.n, l.whole(), formula.NewSignalScope(g, l.trigger.written.parameters)
	from := func(first int) func(int) *expr.Node { return func(i int) *expr.Node { return g.Var(first + i) } }
	times := func(m *mat.Dense, row int, v func(int) *expr.Node) *expr.Node {
		sum := g.Int(0)
		for j := 0; m != nil && j < m.RawMatrix().Cols; j++ {
			sum = g.Add(sum, g.Mul(g.Decimal(m.At(row, j)), v(j)))
		}
		return sum
	}
	c, cc := l.outputMatrix(), l.parts.Cc.matrix()
	output := func(state, noise int) func(int) *expr.Node {
		return func(i int) *expr.Node {
			if l.noises == 0 {
				return times(c, i, from(state))
			}
			return g.Add(times(c, i, from(state)), g.Var(noise+i))
		}
	}
	held := output(whole, 2*whole+l.noises)
	scope.DeclareColumn("x", n, from(0))
	scope.DeclareColumn("xh", n, from(whole))
	scope.DeclareColumn("e", n, func(i int) *expr.Node { return g.Sub(g.Var(whole+i), g.Var(i)) })
	scope.DeclareColumn("xc", l.controller, from(n))
	scope.DeclareColumn("y", l.outputs, output(0, 2*whole))
	scope.DeclareColumn("yh", l.outputs, held)
	scope.DeclareColumn("u", l.inputs, func(i int) *expr.Node {
		if l.parts.Observer != nil {
			return times(l.k, i, from(whole+n))
		}
		return g.Add(times(cc, i, from(whole+n)), times(l.k, i, held))
	})
	scope.Declare("tau", g.Var(l.variables()+tauVariable))
	scope.Declare("t", g.Var(l.variables()+timeVariable))
	if l.trigger.written.derivative != "" {
		scope.Declare("eta", g.Var(l.variables()+etaVariable))
	}
	for i, name := range l.names {
		scope.Declare(name, g.Var(i))
	}
	for name, m := range map[string]*mat.Dense{"A": l.a, "B": l.b, "C": l.parts.C.matrix(), "K": l.k, "P": l.lyapunov} {
		if m != nil {
			scope.Offer(name, m)
		}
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
		mistake.Reason += fmt.Sprintf("; the inputs run from u1 to u%d", l.inputs)
	case formula.IsSignal(column):
		mistake.Reason += fmt.Sprintf("; the states run from %s1 to %[1]s%d", column, l.n)
	case column == "y" || column == "yh":
		mistake.Reason += fmt.Sprintf("; the outputs run from %s1 to %[1]s%d", column, l.outputs)
	case column == "xc":
		mistake.Reason += fmt.Sprintf("; the controller has %s of its own", wording.Count(l.controller, "state"))
	case mistake.Symbol == "eta":
		mistake.Reason += "; give its derivative, as the trigger's dynamics"
	case !strings.Contains(mistake.Reason, "did you mean") && !strings.Contains(mistake.Reason, "unknown function"):
		mistake.Reason += "; define it as a parameter, or use x, xh, e and u"
	}
	return err
}

// formOf returns the symmetric matrix of a polynomial in n variables, of which the last is the
// constant 1 if the polynomial needs one. Each entry is the float nearest to the exact one, so
// a formula gives the same loop as its matrix typed out.
func formOf(p expr.Polynomial, n int) *mat.Dense {
	q := mat.NewDense(n, n, nil)
	for m, c := range p {
		if m[0] != m[1] {
			c = new(big.Rat).Quo(c, big.NewRat(2, 1))
		}
		x, _ := c.Float64()
		q.Set((m[0]+n)%n, (m[1]+n)%n, x)
		q.Set((m[1]+n)%n, (m[0]+n)%n, x)
	}
	return q
}

// semidefinite reports whether a form is never negative, to within the rounding that a
// computed weight such as C'*C has. Its root then counts as a norm.
func semidefinite(p expr.Polynomial, n int) bool {
	_, err := dense.Weight("", formOf(p, n), n, "")
	return err == nil
}

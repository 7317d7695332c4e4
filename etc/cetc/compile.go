package cetc

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/lazy"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// validate checks all but the expressions.
func (s System) validate() error {
	n := max(len(s.Dynamics), len(s.States))
	switch {
	case len(s.Dynamics) == 0:
		return badinput.Fieldf("dynamics", "the dynamics are missing: they need one expression for each of 1 to %d states", maxStates)
	case n > maxStates:
		return badinput.Fieldf("dynamics", "the dynamics need one expression for each of 1 to %d states, but have %d", maxStates, n)
	case len(s.Controller) > maxSignals:
		return tooManyInputs(len(s.Controller))
	case len(s.Disturbances) > maxSignals:
		return badinput.Fieldf("disturbances", "there can be at most %d disturbances, but there are %d", maxSignals, len(s.Disturbances))
	case len(s.Parameters)+len(s.Matrices) > maxParameters:
		return badinput.Fieldf("parameters", "there can be at most %d parameters, but there are %d", maxParameters, len(s.Parameters)+len(s.Matrices))
	case s.Period != 0 && !(s.Period >= smallest && s.Period <= largest):
		return badinput.Fieldf("clock", "the period of a clock must be positive, from %g to %g s, but is %v", smallest, largest, s.Period)
	case s.Period != 0 && (s.Trigger != "" || s.Heartbeat != s.Period):
		return badinput.Fieldf("clock", "a loop that samples by a clock can have no trigger, and no heartbeat other than its period %v", s.Period)
	case s.Period == 0 && strings.TrimSpace(s.Trigger) == "":
		return badinput.Fieldf("trigger", "the loop needs a trigger, such as e1^2 >= 0.01^2")
	case len(s.States) == 0:
		return badinput.Fieldf("states", "the box of states is missing: give an interval for each state")
	case len(s.States) != n:
		return s.miscounted(n)
	case !(s.Heartbeat >= smallest && s.Heartbeat <= largest):
		return badinput.Fieldf("heartbeat", "the heartbeat must be positive, from %g to %g s, but is %v", smallest, largest, s.Heartbeat)
	}
	for i, side := range s.States {
		if !(side[0] >= -largest && side[1] <= largest && side[1]-side[0] >= smallest) {
			return badinput.Fieldf("states", "the interval of x%d must rise by %g or more, within ±%g, but is %v", i+1, smallest, largest, side)
		}
	}
	for i, side := range s.Disturbances {
		if !(side[0] >= -largest && side[1] <= largest && side[0] <= side[1]) {
			return badinput.Fieldf("disturbances", "the interval of d%d must have its lower end first, within ±%g, but is %v", i+1, largest, side)
		}
	}
	return cmp.Or(s.validateNames(), s.validateParts())
}

func tooManyInputs(count int) error {
	return badinput.Fieldf("controller", "the controller can have at most %d inputs, but has %d", maxSignals, count)
}

func (s System) miscounted(expressions int) error {
	return badinput.Fieldf("states", "the box of states has %s, but the dynamics have %s", wording.Count(len(s.States), "interval"), wording.Count(expressions, "expression"))
}

// numberedSignal matches the names that no parameter can take from their signal.
var numberedSignal = lazy.Regexp(`^([xeud][1-9]\d*|w1)$`)

func (s System) validateNames() error {
	names := slices.Concat(slices.Collect(maps.Keys(s.Parameters)), slices.Collect(maps.Keys(s.Matrices)))
	slices.Sort(names)
	for i, name := range names {
		rows, isMatrix := s.Matrices[name]
		switch {
		case !formula.IsName(name) || formula.Reserved(name) || numberedSignal().MatchString(name):
			return badinput.Fieldf("parameters", "%q cannot name a parameter: use a word that is not a variable, a function or pi", name)
		case i > 0 && name == names[i-1]:
			return badinput.Fieldf("parameters", "%s names both a number and a matrix", name)
		case !dense.Finite(s.Parameters[name]):
			return badinput.Fieldf("parameters", "the parameter %s is %v", name, s.Parameters[name])
		case isMatrix && (dense.FromRows(rows) == nil || len(rows)*len(rows[0]) > formula.MaxEntries || !dense.Finite(slices.Concat(rows...)...)):
			return badinput.Fieldf("parameters", "the matrix %s needs rows of one length, and 1 to %d finite numbers", name, formula.MaxEntries)
		}
	}
	if err := formula.CheckStateNames(s.StateNames, len(s.States), func(name string) bool { return slices.Contains(names, name) }); err != nil {
		return badinput.Fieldf("names", "%w", err)
	}
	return nil
}

// neverFires is the trigger of a clock, which samples at its heartbeat.
const neverFires = "-1"

// A compiler turns the texts of a system into expressions in the held state p and
// the displacement y, so that x = p + y and e = −y.
type compiler struct {
	System
	graph  *expr.Graph
	layout flow.Layout
	scope  *formula.Scope
	inputs []*expr.Node
}

// compile takes over s, and fixes the numerical functions in its texts.
func compile(s System) (*Loop, error) {
	c := &compiler{System: s, graph: expr.NewGraph(), layout: flow.Layout{States: len(s.States), Disturbances: len(s.Disturbances)}}
	g, n := c.graph, len(s.States)
	held := func(i int) *expr.Node { return g.Var(c.layout.Held(i)) }
	moved := func(i int) *expr.Node { return g.Var(c.layout.Moved(i)) }

	c.declareConstants()
	c.declareState(held)
	c.scope.DeclareColumn("xh", n, held)
	c.scope.DeclareColumn("yh", n, held)
	var err error
	if c.inputs, err = c.parse("controller", c.input, c.Controller); err != nil {
		return nil, err
	} else if len(c.inputs) > maxSignals {
		return nil, tooManyInputs(len(c.inputs))
	}
	c.declareState(func(i int) *expr.Node { return g.Add(held(i), moved(i)) })
	c.scope.DeclareColumn("e", n, func(i int) *expr.Node { return g.Neg(moved(i)) })
	c.scope.DeclareColumn("u", len(c.inputs), func(i int) *expr.Node { return c.inputs[i] })
	condition := []string{cmp.Or(s.Trigger, neverFires)}
	trigger, err := c.parse("trigger", c.scope.Condition, condition)
	if err != nil {
		return nil, err
	} else if len(trigger) > 1 {
		return nil, badinput.Fieldf("trigger", "the trigger has %d entries, but must be one inequality, such as norm(e) >= 0.01", len(trigger))
	} else if s.Trigger != "" {
		c.Trigger = condition[0]
	}
	c.scope.DeclareColumn("d", len(s.Disturbances), func(i int) *expr.Node { return g.Var(c.layout.Disturbance(i)) })
	c.scope.ForgetUses()
	field, err := c.parse("dynamics", c.scope.Equation, c.Dynamics)
	if err != nil {
		return nil, err
	}
	if err := c.checkField(field); err != nil {
		return nil, err
	}
	for i, e := 0, s.upright(s.E); i < n && e != nil; i++ {
		for j, factor := range e.RawRowView(i) {
			field[i] = g.Add(field[i], g.Mul(g.Decimal(factor), g.Var(c.layout.Disturbance(j))))
		}
	}
	if size := c.layout.Compile(append(trigger, field...)...).Len(); size > maxOperations {
		return nil, badinput.Fieldf("dynamics", "the equations take %d operations, but can take at most %d", size, maxOperations)
	}
	return &Loop{system: c.System, flow: flow.NewSystem(g, field, trigger[0], s.States.intervals(), s.Disturbances.intervals()),
		control: c.layout.Compile(c.inputs...), field: c.layout.Compile(field...), trigger: c.layout.Compile(trigger...), inputs: len(c.inputs)}, nil
}

func (c *compiler) declareConstants() {
	one := c.graph.Int(1)
	c.scope = formula.NewSignalScope(c.graph, c.parameters())
	c.scope.Declare("w1", one)
}

func (c *compiler) declareState(part func(i int) *expr.Node) {
	c.scope.DeclareColumn("y", len(c.States), part)
	c.scope.DeclareColumn("x", len(c.States), part)
	for i, name := range c.StateNames {
		c.scope.Declare(name, part(i))
	}
}

// input reads one text of the controller. A matrix of numbers is a gain, unless the
// dynamics take an input for each of its numbers. So is one number in square brackets.
func (c *compiler) input(text string) (formula.Equation, error) {
	if c.scope.HasSignals(text) {
		return c.scope.Equation(text)
	}
	gain, err := c.scope.Gain(text)
	n := len(c.States)
	switch {
	case err != nil, gain.Cols == 1 && (n > 1 || !strings.ContainsAny(text, "[") && !gain.Rounded):
		return gain, err
	case gain.Rows == 1 && gain.Cols > 1 && len(c.Controller) == 1 && c.namesInput(gain.Cols):
		return gain, nil
	case gain.Cols != n:
		return gain, fmt.Errorf("the gain is %d × %d, but must be %[1]d × %[3]d, with a column for each state", gain.Rows, gain.Cols, n)
	}
	inputs := make([]*expr.Node, gain.Rows)
	for i := range inputs {
		inputs[i] = c.graph.Int(0)
		for j, k := range gain.Entries[i*n : (i+1)*n] {
			inputs[i] = c.graph.Add(inputs[i], c.graph.Mul(k, c.graph.Var(c.layout.Held(j))))
		}
	}
	gain.Entries, gain.Cols = inputs, 1
	return gain, nil
}

// namesInput reports whether the dynamics name the input of the given number.
func (c *compiler) namesInput(number int) bool {
	return slices.ContainsFunc(c.Dynamics, func(text string) bool {
		return slices.Contains(slices.Collect(formula.Names(text)), "u"+strconv.Itoa(number))
	})
}

// parse reads the expressions of one field, which must be defined on the boxes
// just after a sample. It replaces each text by its fixed form.
func (c *compiler) parse(field string, read func(string) (formula.Equation, error), texts []string) (nodes []*expr.Node, err error) {
	n := c.layout.States
	box := slices.Concat(c.States.intervals(), make(paving.Box, n), c.Disturbances.intervals())
	for i, text := range texts {
		e, err := read(text)
		switch {
		case err != nil:
			return nil, badinput.Fieldf(field, "in the %s, %w", field, c.advise(field, err))
		case e.Rows > 1 && e.Cols > 1:
			return nil, badinput.Fieldf(field, "in the %s, %.80q is %d × %d, but must be a row or a column", field, text, e.Rows, e.Cols)
		case len(nodes)+len(e.Entries) > maxSignals+1:
			return nil, badinput.Fieldf(field, "in the %s, there are more than %d expressions", field, maxSignals)
		case e.Rounded: // what is proved is what a saved text gives
			if e, err = read(e.Fixed); err != nil {
				return nil, badinput.Fieldf(field, "in the %s, define the results of numerical functions as parameters: %v", field, err)
			}
			texts[i] = e.Fixed
		}
		for _, node := range e.Entries {
			if at := expr.UndefinedOn(node, box); at != nil {
				where := "x = " + approximately(at[:n], c.States)
				if len(c.Disturbances) > 0 && field == "dynamics" {
					where += ", d = " + approximately(at[2*n:], c.Disturbances)
				}
				return nil, badinput.Fieldf(field, "in the %s, %.80q is undefined or overflows near %s, which is within the box", field, text, where)
			}
		}
		nodes = append(nodes, e.Entries...)
	}
	return nodes, nil
}

// approximately prints a point of a box without the noise of bisection.
func approximately(x []float64, b Box) string {
	for i, c := range x {
		if near := 1e-9 * (b[i][1] - b[i][0]); -near < c && c < near {
			x[i] = 0
		}
	}
	return fmt.Sprintf("%.5g", x)
}

// advise adds to the mistake of an unknown symbol why the loop does not have it.
func (c *compiler) advise(field string, err error) error {
	if mistake, ok := errors.AsType[*formula.Error](err); ok && mistake.Symbol != "" {
		mistake.Reason += c.advice(field, mistake.Symbol)
	}
	return err
}

func (c *compiler) advice(field, symbol string) string {
	switch column := strings.TrimRight(symbol, "0123456789"); {
	case symbol == "tau":
		return "; only the trigger knows the time since the last sample"
	case symbol == "eta":
		return "; give its derivative, as the trigger's dynamics"
	case !formula.IsSignal(column) && column != "d":
		return "; the symbols are x1…, e1…, u1…, d1… and the parameters"
	case field == "controller" && column[0] != 'x':
		return "; the controller sees only the held state, written x1…"
	case column == "u":
		return fmt.Sprintf("; the controller gives %s", wording.Count(len(c.inputs), "input"))
	case column != "d":
		return fmt.Sprintf("; the dynamics have %s, numbered from 1", wording.Count(len(c.States), "state"))
	case field == "trigger":
		return "; the trigger cannot measure a disturbance"
	case len(c.Disturbances) == 0:
		return "; a disturbance needs a box of disturbances"
	}
	return fmt.Sprintf("; the box of disturbances has %s", wording.Count(len(c.Disturbances), "interval"))
}

// checkField refuses dynamics of the wrong length, that jump, or that never mention an
// input or a disturbance.
func (c *compiler) checkField(field []*expr.Node) error {
	if len(field) != len(c.States) {
		return c.miscounted(len(field))
	}
	if expr.Jumps(c.layout.Moved(0), field...) {
		return badinput.Fieldf("dynamics", "the dynamics jump between two samples, so the loop may have no run; use sign only in the controller or the trigger, and here a steep tanh or sat")
	}
	for _, list := range []struct {
		field, letter, has, noun string
		count                    int
	}{
		{"controller", "u", "the controller gives", "input", len(c.inputs)},
		{"disturbances", "d", "the box of disturbances has", "interval", len(c.Disturbances)},
	} {
		for i := range list.count {
			if symbol := list.letter + strconv.Itoa(i+1); !c.scope.Used(symbol) && (list.letter == "u" || len(c.E) == 0) {
				return badinput.Fieldf(list.field, "%s %s, but the dynamics do not use %s", list.has, wording.Count(list.count, list.noun), symbol)
			}
		}
	}
	return nil
}

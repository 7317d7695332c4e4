package cetc

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

var variablePattern = regexp.MustCompile(`^([xeud]\d+|w1)$`)

// validate checks all but the expressions.
func (s System) validate() error {
	n := len(s.Dynamics)
	switch {
	case n == 0 || n > maxStates:
		return badinput.Fieldf("dynamics", "the dynamics need one expression for each of 1 to %d states, but have %d", maxStates, n)
	case len(s.Controller) > maxSignals:
		return badinput.Fieldf("controller", "the controller can have at most %d inputs, but has %d", maxSignals, len(s.Controller))
	case len(s.Disturbances) > maxSignals:
		return badinput.Fieldf("disturbances", "there can be at most %d disturbances, but there are %d", maxSignals, len(s.Disturbances))
	case len(s.Parameters) > maxParameters:
		return badinput.Fieldf("parameters", "there can be at most %d parameters, but there are %d", maxParameters, len(s.Parameters))
	case s.Period != 0 && !(s.Period >= smallest && s.Period <= largest):
		return badinput.Fieldf("clock", "the period of a clock must be positive, from %g to %g s, but is %v", smallest, largest, s.Period)
	case s.Period != 0 && (s.Trigger != "" || s.Heartbeat != s.Period):
		return badinput.Fieldf("clock", "a loop that samples by a clock can have no trigger, and no heartbeat other than its period %v", s.Period)
	case s.Period == 0 && strings.TrimSpace(s.Trigger) == "":
		return badinput.Fieldf("trigger", "the loop needs a trigger, such as e1^2 >= 0.01^2")
	case len(s.States) != n:
		return badinput.Fieldf("states", "the box of states has %s, but the dynamics have %s", wording.Count(len(s.States), "interval"), wording.Count(n, "expression"))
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
	for _, name := range slices.Sorted(maps.Keys(s.Parameters)) {
		if !expr.IsName(name) || expr.Reserved(name) || variablePattern.MatchString(name) {
			return badinput.Fieldf("parameters", "%q cannot name a parameter: use a word that is not a variable, a function or pi", name)
		}
		if !dense.Finite(s.Parameters[name]) {
			return badinput.Fieldf("parameters", "the parameter %s is %v", name, s.Parameters[name])
		}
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
	scope  expr.Scope
}

func compile(s System) (*Loop, error) {
	c := compiler{s, expr.NewGraph(), flow.Layout{States: len(s.States), Disturbances: len(s.Disturbances)}, expr.Scope{}}
	g, n := c.graph, len(s.States)
	held := func(i int) *expr.Node { return g.Var(c.layout.Held(i)) }
	moved := func(i int) *expr.Node { return g.Var(c.layout.Moved(i)) }

	c.declareConstants()
	c.declare("x", n, held)
	inputs, err := c.parse("controller", g.Parse, s.Controller...)
	if err != nil {
		return nil, err
	}
	c.declare("x", n, func(i int) *expr.Node { return g.Add(held(i), moved(i)) })
	c.declare("e", n, func(i int) *expr.Node { return g.Neg(moved(i)) })
	c.declare("u", len(inputs), func(i int) *expr.Node { return inputs[i] })
	trigger, err := c.parse("trigger", g.ParseCondition, cmp.Or(s.Trigger, neverFires))
	if err != nil {
		return nil, err
	}
	c.declare("d", len(s.Disturbances), func(i int) *expr.Node { return g.Var(c.layout.Disturbance(i)) })
	field, err := c.parse("dynamics", g.Parse, s.Dynamics...)
	if err != nil {
		return nil, err
	}
	if err := c.checkAllUsed(); err != nil {
		return nil, err
	}
	if size := c.layout.Compile(append(trigger, field...)...).Len(); size > maxOperations {
		return nil, badinput.Fieldf("dynamics", "the equations take %d operations, but can take at most %d", size, maxOperations)
	}
	return &Loop{system: s, flow: flow.NewSystem(g, field, trigger[0], s.States.intervals(), s.Disturbances.intervals()), control: c.layout.Compile(inputs...)}, nil
}

// declareConstants takes each parameter as the shortest decimal that prints it,
// so that it means the same as that number written in an expression.
func (c compiler) declareConstants() {
	c.scope["w1"] = c.graph.Int(1)
	for _, name := range slices.Sorted(maps.Keys(c.Parameters)) {
		value, _ := new(big.Rat).SetString(strconv.FormatFloat(c.Parameters[name], 'g', -1, 64))
		c.scope[name] = c.graph.Const(value)
	}
}

func (c compiler) declare(letter string, count int, meaning func(i int) *expr.Node) {
	for i := range count {
		c.scope[letter+strconv.Itoa(i+1)] = meaning(i)
	}
}

// parse reads the expressions of one field, which must be defined on the boxes
// just after a sample.
func (c compiler) parse(field string, read func(string, expr.Scope) (*expr.Node, error), texts ...string) ([]*expr.Node, error) {
	n := c.layout.States
	box := slices.Concat(c.States.intervals(), make(paving.Box, n), c.Disturbances.intervals())
	nodes := make([]*expr.Node, len(texts))
	for i, text := range texts {
		var err error
		if nodes[i], err = read(text, c.scope); err != nil {
			return nil, badinput.Fieldf(field, "in the %s, %w%s", field, err, c.advice(field, err))
		}
		if at := expr.UndefinedOn(nodes[i], box); at != nil {
			where := "x = " + approximately(at[:n], c.States)
			if len(c.Disturbances) > 0 && field == "dynamics" {
				where += ", d = " + approximately(at[2*n:], c.Disturbances)
			}
			return nil, badinput.Fieldf(field, "in the %s, %.80q is undefined or overflows near %s, which is within the box", field, text, where)
		}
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

// advice says why a symbol is unknown.
func (c compiler) advice(field string, err error) string {
	var mistake *expr.Error
	if !errors.As(err, &mistake) || mistake.Symbol == "" {
		return ""
	}
	letter := mistake.Symbol[0]
	switch {
	case !variablePattern.MatchString(mistake.Symbol):
		return "; the symbols are x1…, e1…, u1…, d1… and the parameters"
	case field == "controller" && letter != 'x':
		return "; the controller sees only the held state, written x1…"
	case letter == 'x' || letter == 'e':
		return fmt.Sprintf("; the dynamics have %s, numbered from 1", wording.Count(len(c.Dynamics), "state"))
	case letter == 'u':
		return fmt.Sprintf("; the controller gives %s", wording.Count(len(c.Controller), "input"))
	case field == "trigger":
		return "; the trigger cannot measure a disturbance"
	case len(c.Disturbances) == 0:
		return "; a disturbance needs a box of disturbances"
	}
	return fmt.Sprintf("; the box of disturbances has %s", wording.Count(len(c.Disturbances), "interval"))
}

// checkAllUsed refuses inputs and disturbances that the dynamics never mention.
func (c compiler) checkAllUsed() error {
	for _, list := range []struct {
		field, letter, has, noun string
		count                    int
	}{
		{"controller", "u", "the controller gives", "input", len(c.Controller)},
		{"disturbances", "d", "the box of disturbances has", "interval", len(c.Disturbances)},
	} {
		for i := range list.count {
			symbol := list.letter + strconv.Itoa(i+1)
			if !slices.ContainsFunc(c.Dynamics, func(text string) bool { return expr.Mentions(text, symbol) }) {
				return badinput.Fieldf(list.field, "%s %s, but the dynamics do not use %s", list.has, wording.Count(list.count, list.noun), symbol)
			}
		}
	}
	return nil
}

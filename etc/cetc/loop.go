package cetc

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
	"github.com/etcetera-go/etcetera/etc/internal/proof/expr"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Box has the lower and the upper end of each coordinate.
type Box [][2]float64

// String writes the box as in an input file.
func (b Box) String() string {
	sides := make([]string, len(b))
	for i, side := range b {
		sides[i] = fmt.Sprintf("[%.6g %.6g]", side[0], side[1])
	}
	return strings.Join(sides, ", ")
}

func (b Box) intervals() paving.Box {
	sides := make(paving.Box, len(b))
	for i, side := range b {
		sides[i] = interval.Interval{Lo: side[0], Hi: side[1]}
	}
	return sides
}

func boxOf(sides paving.Box) Box {
	b := make(Box, len(sides))
	for i, side := range sides {
		b[i] = [2]float64{side.Lo + 0, side.Hi + 0} // adding 0 turns −0 into 0
	}
	return b
}

// A System describes a loop, in the language of input files. The symbols are the columns
// x, u and d of the states, inputs and disturbances, the held state xh and the error
// e = xh − x, their parts x1, u1, …, the names of the states, and the parameters. The
// symbol w1 is 1. An expression that is a row or a column stands for its entries.
type System struct {
	// Dynamics gives the derivative of each state.
	Dynamics []string `json:"dynamics"`
	// Controller gives each input, in x1…, which here are the held state. A matrix of
	// numbers with a column for each state is a gain K, and gives K*x.
	Controller []string `json:"controller,omitempty"`
	// Trigger is an inequality, several joined by "or" and "and", or an expression that
	// fires at ≥ 0. It cannot use the disturbances.
	Trigger string `json:"trigger"`
	// Parameters gives numbers a name.
	Parameters map[string]float64 `json:"parameters,omitempty"`
	// States is the box that a model covers.
	States Box `json:"states"`
	// Disturbances is the box within which d1… vary in time.
	Disturbances Box `json:"disturbances,omitempty"`
	// Heartbeat is the longest time between two samples, 0.1 s by default.
	Heartbeat float64 `json:"heartbeat"`
	// Period, unless it is 0, makes the loop sample by a clock, every so many seconds.
	// It then has no Trigger, and its Heartbeat is that Period. It can be simulated,
	// but has no traffic model.
	Period float64 `json:"period,omitempty"`
	// StateCost and InputCost are the rows of the Q and R of the cost, the integral of
	// xᵀQx + uᵀRu. They are symmetric and positive semidefinite, to within rounding.
	// One that is missing is the identity.
	StateCost [][]float64 `json:"state_cost,omitempty"`
	InputCost [][]float64 `json:"input_cost,omitempty"`
	// Matrices gives matrices a name. Each is a list of rows.
	Matrices map[string][][]float64 `json:"matrices,omitempty"`
	// StateNames is optional, and names each state for expressions, figures and tables.
	StateNames []string `json:"state_names,omitempty"`
	// E adds Ed to the dynamics.
	E [][]float64 `json:"E,omitempty"`

	// A loop with any of the fields below can only be simulated. So can one that uses the time t,
	// or whose Trigger uses tau or is several, as in "x1 when …, x2 when …". All mean what they do
	// for a linear loop.

	// CheckPeriod is the time between two checks of the trigger, and Discrete makes Dynamics give
	// the state at the next one.
	CheckPeriod float64 `json:"check_period,omitempty"`
	Discrete    bool    `json:"discrete,omitempty"`
	// Output gives each measurement y1…, which the Controller then has in place of the state. A
	// matrix of numbers is a C, and gives C*x.
	Output []string `json:"output,omitempty"`
	// Ac, Bc, Cc and Dc are a controller with a state, in place of Controller.
	Ac [][]float64 `json:"Ac,omitempty"`
	Bc [][]float64 `json:"Bc,omitempty"`
	Cc [][]float64 `json:"Cc,omitempty"`
	Dc [][]float64 `json:"Dc,omitempty"`
	// Observer is the gain of an estimate, which is then the x of the Controller.
	Observer [][]float64 `json:"observer,omitempty"`
	Delay    float64     `json:"delay,omitempty"`
	Dwell    float64     `json:"dwell,omitempty"`
	// TriggerDynamics gives the derivatives of eta1….
	TriggerDynamics []string `json:"trigger_dynamics,omitempty"`
	Noise           Box      `json:"noise,omitempty"`
	// Reference gives r1… as expressions in t. A gain acts on its signal less r.
	Reference []string `json:"reference,omitempty"`
}

// The default heartbeat is in seconds, or with a CheckPeriod in checks.
const defaultHeartbeat, defaultChecks = 0.1, 100

func (s System) clone() System {
	s.Dynamics, s.Controller, s.Parameters = slices.Clone(s.Dynamics), slices.Clone(s.Controller), maps.Clone(s.Parameters)
	s.States, s.Disturbances = slices.Clone(s.States), slices.Clone(s.Disturbances)
	for _, rows := range []*[][]float64{&s.StateCost, &s.InputCost, &s.E, &s.Ac, &s.Bc, &s.Cc, &s.Dc, &s.Observer} {
		*rows = cloneRows(*rows)
	}
	for _, texts := range []*[]string{&s.Output, &s.TriggerDynamics, &s.Reference} {
		*texts = append([]string(nil), *texts...)
	}
	s.Noise = slices.Clone(s.Noise)
	s.Matrices, s.StateNames = maps.Clone(s.Matrices), slices.Clone(s.StateNames)
	for name, rows := range s.Matrices {
		s.Matrices[name] = cloneRows(rows)
	}
	return s
}

// A Loop is a checked and compiled [System]. It is immutable, and safe for
// concurrent use.
type Loop struct {
	system                  System
	flow                    *flow.System
	control, field, trigger *expr.Program
	inputs                  int
	// general stands in place of the flow and the programs if no proof takes the loop.
	general *hybrid.System
	// stateCost and inputCost are Q and R, or nil for the identity.
	stateCost, inputCost *mat.Dense
}

var errNoLoop = badinput.Errorf("the loop is empty: make one with NewLoop")

// NewLoop checks and compiles a system.
func NewLoop(s System) (*Loop, error) {
	s.Heartbeat = cmp.Or(s.Heartbeat, s.Period, defaultChecks*s.CheckPeriod, defaultHeartbeat)
	if err := s.validate(); err != nil {
		return nil, err
	}
	compile := compile
	if _, feature := s.obstacle(); feature != "" {
		compile = compileGeneral
	}
	l, err := compile(s.clone())
	if err != nil {
		return nil, err
	}
	if err := l.setCost(); err != nil {
		return nil, err
	}
	return l, nil
}

// valid reports whether the loop has a flow, and refusal says why not.
func (l *Loop) valid() bool { return l != nil && l.flow != nil }

func (l *Loop) refusal() error { return cmp.Or(l.Unproved(), errNoLoop) }

func (l *Loop) described() System {
	if l == nil {
		return System{}
	}
	return l.system
}

// System returns the description of the loop, with its heartbeat filled in, and with the
// result in place of each call of a numerical function such as lqr.
func (l *Loop) System() System { return l.described().clone() }

// Dim returns the number of states.
func (l *Loop) Dim() int { return len(l.described().States) }

// Inputs returns the number of inputs.
func (l *Loop) Inputs() int {
	if l == nil {
		return 0
	}
	return l.inputs
}

// StateNames returns the names of the states, or nil if they have none.
func (l *Loop) StateNames() []string { return slices.Clone(l.described().StateNames) }

// Heartbeat returns the longest time between two samples, in seconds.
func (l *Loop) Heartbeat() float64 { return l.described().Heartbeat }

// States returns the box of states.
func (l *Loop) States() Box { return slices.Clone(l.described().States) }

// Disturbances returns the box of disturbances, which is empty if there are none.
func (l *Loop) Disturbances() Box { return slices.Clone(l.described().Disturbances) }

// Degree returns α if the loop is found to be homogeneous of that degree. Then,
// below the heartbeat, the state λx samples λ^α times as soon as x.
func (l *Loop) Degree() (int, bool) {
	if !l.valid() {
		return 0, false
	}
	degree, ok := l.flow.Degree()
	return max(degree, 0), ok
}

// Rests reports whether x is the origin of a loop that stays there under every
// disturbance, with its trigger exactly at zero. That state is in no region, and
// samples at the heartbeat.
func (l *Loop) Rests(x []float64) bool {
	return l.valid() && l.flow.Singular() && len(x) == l.Dim() && !slices.ContainsFunc(x, func(c float64) bool { return c != 0 })
}

// checkStates requires a valid loop, and vectors that can be its states.
func (l *Loop) checkStates(states ...[]float64) error {
	if !l.valid() {
		return l.refusal()
	}
	for _, x := range states {
		if len(x) != l.Dim() {
			return badinput.Errorf("the state has %s, but the loop has %s", wording.Count(len(x), "number"), wording.Count(l.Dim(), "state"))
		}
		if !dense.Finite(x...) {
			return badinput.Errorf("the state %v is not finite", x)
		}
	}
	return nil
}

// Control returns the inputs for a held state.
func (l *Loop) Control(held []float64) ([]float64, error) {
	if err := l.checkStates(held); err != nil {
		return nil, err
	}
	machine := l.control.Floats()
	copy(machine.In, held)
	machine.Run()
	u := make([]float64, l.Inputs())
	for i := range u {
		u[i] = *machine.Out(i)
	}
	if !dense.Finite(u...) {
		return nil, badinput.Errorf("the controller is undefined, or overflows, at %v", held)
	}
	return u, nil
}

// Trigger returns the value of the trigger at the state x. It fires at ≥ 0.
func (l *Loop) Trigger(x, held []float64) (float64, error) {
	if err := l.checkStates(x, held); err != nil {
		return 0, err
	}
	value := l.flow.NewSimulator().Trigger(x, held)
	if !dense.Finite(value) {
		return 0, badinput.Errorf("the trigger is undefined, or overflows, at %v with %v held", x, held)
	}
	return value, nil
}

// String summarises the loop.
func (l *Loop) String() string {
	if l.Dim() == 0 {
		return "empty nonlinear loop"
	}
	parts := []string{wording.Count(l.Dim(), "state"), wording.Count(l.Inputs(), "input")}
	if n := len(l.system.Disturbances); n > 0 {
		parts = append(parts, wording.Count(n, "disturbance"))
	}
	if degree, ok := l.Degree(); ok {
		parts = append(parts, fmt.Sprintf("homogeneous of degree %d", degree))
	}
	if _, feature := l.system.obstacle(); feature != "" {
		return fmt.Sprintf("nonlinear loop with %s: %s, heartbeat %g s", feature, strings.Join(parts, ", "), l.Heartbeat())
	}
	if l.system.Period > 0 {
		return fmt.Sprintf("nonlinear loop: %s, samples every %g s", strings.Join(parts, ", "), l.system.Period)
	}
	return fmt.Sprintf("nonlinear CETC loop: %s, heartbeat %g s", strings.Join(parts, ", "), l.Heartbeat())
}

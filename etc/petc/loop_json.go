package petc

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

const loopKind = "petc_loop"

// rows is a matrix in JSON.
type rows [][]float64

func rowsOf(m *mat.Dense) rows {
	if m == nil {
		return nil
	}
	r := make(rows, m.RawMatrix().Rows)
	for i := range r {
		r[i] = m.RawRowView(i)
	}
	return r
}

// matrix returns nil if the rows are missing or differ in length.
func (r rows) matrix() *mat.Dense { return dense.FromRows(r) }

type savedLoop struct {
	saved.Header
	A           rows            `json:"A"`
	B           rows            `json:"B"`
	K           rows            `json:"K"`
	Period      float64         `json:"h"`
	MaxChecks   int             `json:"kmax"`
	Trigger     savedTrigger    `json:"trigger"`
	Lyapunov    rows            `json:"lyapunov,omitempty"`
	Dissipation rows            `json:"dissipation,omitempty"`
	Derived     derived         `json:"derived,omitzero"`
	StateCost   rows            `json:"state_cost,omitempty"`
	InputCost   rows            `json:"input_cost,omitempty"`
	StateNames  []string        `json:"state_names,omitempty"`
	Heartbeat   heartbeatOrigin `json:"heartbeat_origin,omitempty"`
	// Longest is the heartbeat in seconds of a loop with no checks.
	Longest float64 `json:"heartbeat,omitempty"`
	// Unseen tells that the states which the trigger never sees are divided out.
	Unseen bool `json:"unseen,omitempty"`
	parts
}

// A savedTrigger of a plain loop holds its matrices as they were computed, so that a loaded
// loop is the same to the last bit on every machine. Any other is worked out again.
type savedTrigger struct {
	Kind       triggerKind     `json:"kind"`
	Parameter  float64         `json:"parameter,omitempty"`
	Predictive bool            `json:"predictive,omitempty"`
	Given      rows            `json:"given,omitempty"` // a quadratic trigger, unless Q has it
	Formula    string          `json:"formula,omitempty"`
	Derivative string          `json:"eta,omitempty"`
	Parameters map[string]rows `json:"parameters,omitempty"` // of the formula
	Q          []rows          `json:"Q,omitempty"`
}

// MarshalJSON saves the loop.
func (l *Loop) MarshalJSON() ([]byte, error) {
	if !l.valid() {
		return nil, errNoLoop
	}
	t := savedTrigger{Kind: l.trigger.kind, Parameter: l.trigger.parameter, Predictive: l.trigger.predictive}
	if w := l.trigger.written; w != nil {
		t.Formula, t.Derivative, t.Parameters = w.text, w.derivative, map[string]rows{}
		for name, m := range w.parameters {
			t.Parameters[name] = rowsOf(m)
		}
		if t.Predictive && l.plain() {
			t.Given = rowsOf(formOf(l.conditions.Leaf, 2*l.n))
		}
	} else if t.Kind == quadraticTrigger && (t.Predictive || !l.plain()) {
		t.Given = rowsOf(mat.DenseCopyOf(l.trigger.q))
	}
	for i := 0; i < len(l.q) && l.plain(); i++ {
		t.Q = append(t.Q, rowsOf(l.q[i].Leaf))
	}
	doc := savedLoop{saved.NewHeader(loopKind), rowsOf(l.a), rowsOf(l.b), rowsOf(l.k), l.period, l.kmax, t, rowsOf(l.lyapunov), rowsOf(l.dissipation),
		l.derived, rowsOf(l.stateCost), rowsOf(l.inputCost), l.names, l.origin, 0, l.unseen != nil, l.parts}
	if l.period == 0 {
		doc.Longest = l.heartbeat
	}
	return json.Marshal(doc)
}

// Equal reports whether two loops have the same plant, controller, times, trigger and cost.
func (l *Loop) Equal(other *Loop) bool {
	if !l.valid() || !other.valid() {
		return false
	}
	same := func(a, b *mat.Dense) bool { return mat.Equal(a, b) }
	matrices := func(l *Loop) []*mat.Dense {
		q, r := l.weights()
		return []*mat.Dense{l.a, l.b, l.k, q, r}
	}
	return l.period == other.period && l.heartbeat == other.heartbeat && reflect.DeepEqual(l.parts, other.parts) &&
		slices.EqualFunc(matrices(l), matrices(other), same) &&
		slices.EqualFunc(l.q, other.q, func(a, b logic.Tree[*mat.Dense]) bool { return logic.Equal(a, b, same) }) &&
		(l.q != nil && l.memory == nil && other.memory == nil || reflect.DeepEqual(l.trigger, other.trigger))
}

// UnmarshalJSON loads a saved loop.
func (l *Loop) UnmarshalJSON(data []byte) error {
	var doc savedLoop
	if err := saved.Decode(data, loopKind, &doc); err != nil {
		return err
	}
	t := doc.Trigger
	trigger := Trigger{kind: t.Kind, parameter: t.Parameter, predictive: t.Predictive}
	switch {
	case len(t.Q) > 1 && len(t.Q) != doc.MaxChecks:
		return badinput.Errorf("the saved trigger has %d matrices, but needs one, or one for each check", len(t.Q))
	case (doc.Period == 0) == (doc.Longest == 0) || (doc.Period == 0) != (doc.MaxChecks == 0) || !slices.Contains([]heartbeatOrigin{"", idleHeartbeat, defaultHeartbeat}, doc.Heartbeat):
		return badinput.Errorf(`the saved loop needs "h" and "kmax", or else "heartbeat", and a known "heartbeat_origin"`)
	case t.Formula != "" && t.Kind == quadraticTrigger:
		trigger.written = &written{t.Formula, t.Derivative, map[string]*mat.Dense{}}
		for name, m := range t.Parameters {
			trigger.written.parameters[name] = m.matrix()
		}
	case t.Formula != "":
		return badinput.Errorf(`the saved loop was edited: a trigger of the kind %q has no "formula"`, t.Kind)
	case t.Kind == quadraticTrigger:
		if trigger.q = t.Given.matrix(); !t.Predictive && len(t.Q) > 0 {
			trigger.q = t.Q[0].matrix()
		}
	}
	q, r := doc.StateCost.matrix(), doc.InputCost.matrix()
	if q == nil && doc.StateCost != nil || r == nil && doc.InputCost != nil {
		return badinput.Errorf("a saved weight of the cost is not a matrix")
	}
	s := System{A: doc.A.matrix(), B: doc.B.matrix(), K: doc.K.matrix(), Period: doc.Period, Heartbeat: float64(doc.MaxChecks)*doc.Period + doc.Longest,
		Trigger: trigger, StateCost: q, InputCost: r, StateNames: strings.Join(doc.StateNames, ", ")}
	doc.fill(&s)
	loaded, err := newPlant(s)
	if err != nil {
		return err
	}
	if err := loaded.restore(doc); err != nil {
		return err
	}
	*l = *loaded
	return nil
}

// restore completes a plant with the matrices that were saved beside it.
func (l *Loop) restore(doc savedLoop) (err error) {
	if l.derived, l.origin = doc.Derived, doc.Heartbeat; doc.Lyapunov != nil || doc.Dissipation != nil {
		l.lyapunov, l.dissipation = doc.Lyapunov.matrix(), doc.Dissipation.matrix()
		for _, m := range []*mat.Dense{l.lyapunov, l.dissipation} {
			if err := checkMatrix("lyapunov", "a matrix of the Lyapunov function", m, l.n, l.n); err != nil {
				return err
			}
		}
	}
	edited := func(reason error) error {
		return badinput.Errorf("the saved loop was edited: %w. Change it in its input file", reason)
	}
	if err := l.checkLyapunov(); err != nil {
		return edited(err)
	}
	if err := l.setTrigger(); err != nil {
		return err
	}
	if l.q, err = l.triggerMatrices(); err != nil {
		return err
	}
	if l.plain() || doc.Trigger.Q != nil {
		if err := l.takeMatrices(doc.Trigger); err != nil {
			return edited(err)
		}
	}
	return l.lift(doc.Unseen)
}

// differ reports whether two matrices do by more than rounding on another machine explains.
func differ(a, b *mat.Dense, size float64) bool {
	var gap mat.Dense
	gap.Sub(a, b)
	return !(mat.Norm(&gap, 1) <= 1e-11*size)
}

// checkLyapunov requires a saved matrix that follows from the others to do so.
func (l *Loop) checkLyapunov() error {
	switch {
	case l.lyapunov == nil && l.trigger.needsLyapunov():
		return errors.New(`its trigger needs a "lyapunov"`)
	case l.lyapunov != nil && (!l.parts.stateFeedback() || l.derived != derived{} &&
		differ(dissipationOf(l.closedLoop(), l.lyapunov), l.dissipation, (mat.Norm(l.a, 1)+mat.Norm(l.b, 1)*mat.Norm(l.k, 1))*mat.Norm(l.lyapunov, 1))):
		return errors.New("its Lyapunov function is that of another plant or gain")
	}
	return nil
}

// takeMatrices replaces the trigger's by those that were saved, if they are the same but for
// rounding. A formula must give its matrix to the last digits, unless it calls a numerical function.
func (l *Loop) takeMatrices(t savedTrigger) error {
	fits := l.plain() && len(t.Q) == len(l.q)
	for i := 0; i < len(t.Q) && fits; i++ {
		q := t.Q[i].matrix()
		if err := checkMatrix("trigger", "the trigger's Q", q, 2*l.n, 2*l.n); err != nil {
			return err
		}
		fits, l.q[i].Leaf = !differ(q, l.q[i].Leaf, 100*mat.Norm(q, 1)), q
	}
	if fits && l.trigger.written != nil && !l.rounded {
		given := t.Q[0]
		if t.Predictive {
			given = t.Given
		}
		fits = slices.EqualFunc(slices.Concat(given...), formOf(l.conditions.Leaf, 2*l.n).RawMatrix().Data, func(a, b float64) bool { return math.Abs(a-b) <= 1e-15*math.Abs(b) })
	}
	if !fits {
		return fmt.Errorf(`its "Q" is not that of the trigger %.200v`, l.trigger)
	}
	return nil
}

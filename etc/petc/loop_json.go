package petc

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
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
}

// A savedTrigger holds its matrices as they were computed, so that a loaded loop
// is the same to the last bit on every machine.
type savedTrigger struct {
	Kind       triggerKind     `json:"kind"`
	Parameter  float64         `json:"parameter,omitempty"`
	Predictive bool            `json:"predictive,omitempty"`
	Given      rows            `json:"given,omitempty"` // a quadratic trigger before prediction
	Formula    string          `json:"formula,omitempty"`
	Parameters map[string]rows `json:"parameters,omitempty"` // of the formula
	Q          []rows          `json:"Q"`
}

// MarshalJSON saves the loop.
func (l *Loop) MarshalJSON() ([]byte, error) {
	if !l.valid() {
		return nil, errNoLoop
	}
	t := savedTrigger{Kind: l.trigger.kind, Parameter: l.trigger.parameter, Predictive: l.trigger.predictive}
	if t.Kind == quadraticTrigger && t.Predictive {
		t.Given = rowsOf(mat.DenseCopyOf(l.trigger.q))
	}
	if w := l.trigger.written; w != nil {
		t.Formula, t.Parameters = w.text, map[string]rows{}
		for name, m := range w.parameters {
			t.Parameters[name] = rowsOf(m)
		}
	}
	for _, q := range l.q {
		t.Q = append(t.Q, rowsOf(q))
	}
	return json.Marshal(savedLoop{saved.NewHeader(loopKind), rowsOf(l.a), rowsOf(l.b), rowsOf(l.k),
		l.period, l.kmax, t, rowsOf(l.lyapunov), rowsOf(l.dissipation), l.derived, rowsOf(l.stateCost), rowsOf(l.inputCost), l.names, l.heartbeat})
}

// Equal reports whether two loops have the same plant, gain, times, trigger matrices and cost.
func (l *Loop) Equal(other *Loop) bool {
	matrices := func(l *Loop) []*mat.Dense {
		q, r := l.weights()
		return append([]*mat.Dense{l.a, l.b, l.k, q, r}, l.q...)
	}
	return l.valid() && other.valid() && l.period == other.period && l.kmax == other.kmax &&
		slices.EqualFunc(matrices(l), matrices(other), func(a, b *mat.Dense) bool { return mat.Equal(a, b) })
}

// UnmarshalJSON loads a saved loop.
func (l *Loop) UnmarshalJSON(data []byte) error {
	var doc savedLoop
	if err := saved.Decode(data, loopKind, &doc); err != nil {
		return err
	}
	t := doc.Trigger
	if len(t.Q) == 0 || len(t.Q) != 1 && len(t.Q) != doc.MaxChecks {
		return badinput.Errorf("the saved trigger has %d matrices, but needs one, or one for each check", len(t.Q))
	}
	trigger := Trigger{kind: t.Kind, parameter: t.Parameter, predictive: t.Predictive}
	if t.Kind == quadraticTrigger {
		if trigger.q = t.Q[0].matrix(); t.Predictive {
			trigger.q = t.Given.matrix()
		}
	}
	if t.Formula != "" {
		trigger.written = &written{t.Formula, map[string]*mat.Dense{}}
		for name, m := range t.Parameters {
			trigger.written.parameters[name] = m.matrix()
		}
	}
	if doc.MaxChecks == 0 || !slices.Contains([]heartbeatOrigin{"", idleHeartbeat, defaultHeartbeat}, doc.Heartbeat) {
		return badinput.Errorf(`the saved loop's "kmax" is missing, or its "heartbeat_origin" is unknown`)
	}
	q, r := doc.StateCost.matrix(), doc.InputCost.matrix()
	if q == nil && doc.StateCost != nil || r == nil && doc.InputCost != nil {
		return badinput.Errorf("a saved weight of the cost is not a matrix")
	}
	loaded, err := newPlant(System{A: doc.A.matrix(), B: doc.B.matrix(), K: doc.K.matrix(),
		Period: doc.Period, Heartbeat: float64(doc.MaxChecks) * doc.Period, Trigger: trigger, StateCost: q, InputCost: r, StateNames: doc.StateNames})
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
func (l *Loop) restore(doc savedLoop) error {
	n := l.Dim()
	if err := l.trigger.validate(n); err != nil {
		return err
	}
	for _, q := range doc.Trigger.Q {
		l.q = append(l.q, q.matrix())
		if err := checkMatrix("trigger", "the trigger's Q", l.q[len(l.q)-1], 2*n, 2*n); err != nil {
			return err
		}
	}
	if doc.Lyapunov != nil || doc.Dissipation != nil {
		l.lyapunov, l.dissipation = doc.Lyapunov.matrix(), doc.Dissipation.matrix()
		for _, m := range []*mat.Dense{l.lyapunov, l.dissipation} {
			if err := checkMatrix("lyapunov", "a matrix of the Lyapunov function", m, n, n); err != nil {
				return err
			}
		}
	}
	l.derived, l.heartbeat = doc.Derived, doc.Heartbeat
	if err := l.lift(); err != nil {
		return err
	}
	if err := l.checkDerived(); err != nil {
		return badinput.Errorf("the saved loop was edited: %w. Change it in its input file", err)
	}
	return nil
}

// checkDerived requires the saved matrices that follow from others to do so, to within
// what rounding on another machine explains.
func (l *Loop) checkDerived() error {
	differ := func(a, b *mat.Dense, size float64) bool {
		var gap mat.Dense
		gap.Sub(a, b)
		return mat.Norm(&gap, 1) > 1e-11*size
	}
	if l.lyapunov == nil && l.trigger.needsLyapunov() {
		return errors.New(`its trigger needs a "lyapunov"`)
	}
	if closed := l.closedLoop(); l.lyapunov != nil && l.derived != (derived{}) &&
		differ(dissipationOf(closed, l.lyapunov), l.dissipation, (mat.Norm(l.a, 1)+mat.Norm(l.b, 1)*mat.Norm(l.k, 1))*mat.Norm(l.lyapunov, 1)) {
		return errors.New("its Lyapunov function is that of another plant or gain")
	}
	if !slices.EqualFunc(l.triggerMatrices(), l.q, func(a, b *mat.Dense) bool { return !differ(a, b, 100*mat.Norm(b, 1)) }) {
		return fmt.Errorf(`its "Q" is not that of the trigger %v`, l.trigger)
	}
	return l.checkFormula()
}

// checkFormula requires the saved formula to give the saved matrix: entry by entry to the
// last digits, unless it calls a numerical function.
func (l *Loop) checkFormula() error {
	if l.trigger.written == nil {
		return nil
	}
	q, rounded, err := l.reduce(l.trigger.written)
	if err != nil {
		return err
	}
	fits := l.trigger.kind == quadraticTrigger
	for k, x := range q.RawMatrix().Data {
		slack := 1e-15 * math.Abs(x)
		if rounded {
			slack = 1e-10 * mat.Norm(q, 1)
		}
		n := q.RawMatrix().Cols
		fits = fits && dense.Finite(x) && math.Abs(x-l.trigger.q.At(k/n, k%n)) <= slack
	}
	if !fits {
		return fmt.Errorf(`its "Q" is not that of the formula %.200v`, l.trigger)
	}
	return nil
}

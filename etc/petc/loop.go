package petc

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A System describes the loop ẋ = Ax + BKx̂, in which x̂ is the state at the last
// sample. All other fields but the trigger are optional, and they combine. Systems can be
// compared with ==, so their lists are texts or matrices.
type System struct {
	// A row of one number for each state is taken as the column B of one input.
	A, B, K mat.Matrix
	// Period is the time h between two checks of the trigger, in seconds. If it is 0, the
	// trigger is watched continuously.
	Period float64
	// Heartbeat is the longest time between two samples, a multiple of any Period. If it is 0,
	// the loop gets one that is proved never to act, or else a default and a warning.
	Heartbeat float64
	Trigger   Trigger
	// Lyapunov is the P of V(x) = xᵀPx, and Dissipation the Q of dV/dt = −xᵀQx
	// under continuous feedback. Both are optional: either follows from the
	// other, and a trigger that needs them takes Q = I if both are missing.
	Lyapunov, Dissipation mat.Matrix
	// StateCost and InputCost are the Q and R of the cost, the integral of
	// xᵀQx + uᵀRu. They are symmetric and positive semidefinite, to within rounding.
	// One that is missing is the identity.
	StateCost, InputCost mat.Matrix
	// StateNames names each state for triggers, figures and tables, as in "angle, speed".
	StateNames string

	// Discrete makes Ax + Bu + Ed the state at the next check, and not its derivative.
	Discrete bool
	// C gives the output y = Cx. A sample then sends y, which is held as ŷ, and u = Ky.
	C mat.Matrix
	// Ac, Bc and Cc give the controller a state, with xc ← Ac·xc + Bc·ŷ at every check.
	// A sample then sends u = Cc·xc + K·y, so K is the controller's Dc.
	Ac, Bc, Cc mat.Matrix
	// Observer is the gain L of an estimate xc, which follows A·xc + Bu + L(ŷ − C·xc) as the
	// plant follows Ax + Bu. A sample then sends u = K·xc.
	Observer mat.Matrix
	// Delay is the seconds from a sample until its input acts. Until the first does, the input
	// is 0. Dwell is the seconds after a sample for which the trigger is ignored.
	Delay, Dwell float64
	// Disturbances has a row [low high] for each entry of d, which varies in time within it, in
	// ẋ = Ax + Bu + Ed. E is the identity if it is missing.
	E, Disturbances mat.Matrix
	// Noise has such a row for the error of each measurement: of each output, or without C of
	// each state. The state that a trigger sees, or a model locates, is then the measured one.
	Noise mat.Matrix
	// Reference has an expression in t for each entry of the signal that K multiplies, which the
	// controller then sees less this r. A written trigger may use r, and rh as it was last sampled.
	// Commas part the expressions. Such a loop can only be simulated.
	Reference string
}

// A Loop is a checked [System], made by [NewLoop]. It never changes.
type Loop struct {
	a, b, k *mat.Dense
	parts   parts
	sizes
	period, heartbeat     float64         // in seconds
	least, greatest       float64         // the inter-sample times, if the search for a heartbeat found them
	kmax                  int             // 0 without a period
	origin                heartbeatOrigin // empty if the heartbeat was given
	names                 []string        // of the plant's states, or nil
	trigger               Trigger
	lyapunov, dissipation *mat.Dense // both may be nil
	stateCost, inputCost  *mat.Dense // nil unless given
	derived               derived

	reduction
	// affine is set if a threshold, a disturbance or noise gives every vector a constant.
	affine bool
	// q has the trigger's forms at each check, or once for all. It is nil if there is a reason
	// why the loop is unproved.
	q        []logic.Tree[*mat.Dense]
	unproved error

	machine  *machine
	flows    []ball.Matrix  // M(k) of the whole state
	scale    []int          // the exponents of its balanced units
	unseen   *unseen        // or nil
	dynamics *cone.Dynamics // nil unless the loop is exact
	known    *known
}

// derived tells which Lyapunov matrices the user left out. They belong to one gain.
type derived struct {
	Lyapunov    bool `json:"lyapunov,omitempty"`
	Dissipation bool `json:"dissipation,omitempty"`
}

var errNoLoop = badinput.Errorf("there is no loop: make one with NewLoop")

// NewLoop checks a system and encloses its flow.
func NewLoop(s System) (*Loop, error) {
	l, err := newPlant(s)
	if err != nil {
		return nil, err
	}
	if err := l.setLyapunov(s.Lyapunov, s.Dissipation); err != nil {
		return nil, err
	}
	if err := l.setTrigger(); err != nil {
		return nil, err
	}
	if l.heartbeat == 0 {
		if l.chooseHeartbeat(); l.period > 0 {
			l.heartbeat = float64(l.kmax) * l.period
		}
	}
	if l.dynamics != nil && len(l.flows) == l.kmax { // the search for a heartbeat ended on this one
		return l, nil
	}
	if err := l.build(); err != nil {
		return nil, err
	}
	return l, nil
}

// build works out the trigger's matrices up to the heartbeat, and lifts the loop.
func (l *Loop) build() (err error) {
	if l.q, err = l.triggerMatrices(); err != nil {
		return err
	}
	return l.lift(true)
}

// newPlant checks and copies the matrices and the times. Without a heartbeat, that and kmax are 0.
func newPlant(s System) (*Loop, error) {
	if dense.Missing(s.A) {
		return nil, badinput.Fieldf("A", "A is missing")
	}
	n, inputs := s.likelySize()
	if max(n, inputs) > maxStates {
		return nil, badinput.Fieldf("A", "the loop has %s and %s; the limit is %d of each", wording.Count(n, "state"), wording.Count(inputs, "input"), maxStates)
	}
	s.B = dense.Upright(s.B, n)
	for _, err := range []error{
		checkMatrix("A", "A", s.A, n, n),
		checkMatrix("B", "B", s.B, n, inputs),
	} {
		if err != nil {
			return nil, err
		}
	}
	taken := func(name string) bool { return s.Trigger.written != nil && s.Trigger.written.parameters[name] != nil }
	names := formula.SplitNames(s.StateNames)
	if err := formula.CheckStateNames(names, n, taken); err != nil {
		return nil, badinput.Fieldf("names", "%w", err)
	}
	kmax, err := s.maxChecks()
	if err != nil {
		return nil, err
	}
	l := &Loop{a: mat.DenseCopyOf(s.A), b: mat.DenseCopyOf(s.B), sizes: sizes{n: n, inputs: inputs}, period: s.Period, heartbeat: s.Heartbeat, kmax: kmax, names: names, trigger: s.Trigger}
	if l.period > 0 {
		l.heartbeat = float64(kmax) * l.period
	}
	if err := l.setParts(s); err != nil {
		return nil, err
	}
	l.affine = l.parts.disturbed()
	if err := l.setCost(s.StateCost, s.InputCost); err != nil {
		return nil, err
	}
	return l, l.checkHorizon("heartbeat", kmax)
}

// likelySize returns the states and inputs that most of A, B and K agree on, so that an
// error blames the matrix that is at fault.
func (s System) likelySize() (n, inputs int) {
	n, _ = dims(s.A)
	bRows, bCols := dims(s.B)
	kRows, kCols := dims(s.K)
	if !dense.Missing(s.C) { // the gain then says nothing of the states
		kCols = n
	}
	if bRows == kCols && bCols == kRows && bRows > 0 && n <= maxStates && (bCols != n || bRows == n) {
		return bRows, bCols
	}
	switch {
	case bRows == n:
		return n, bCols
	case bCols == n:
		return n, bRows
	case kCols == n:
		return n, kRows
	}
	return n, max(bCols, 1)
}

// maxChecks returns kmax, which is 1 for a clock and 0 without checks or a heartbeat.
func (s System) maxChecks() (int, error) {
	switch {
	case s.Trigger.kind != clockTrigger && s.Period == 0:
		if !(s.Heartbeat >= 0 && s.Heartbeat < 1e100) {
			return 0, badinput.Fieldf("heartbeat", "the heartbeat must be a positive number of seconds, not %v", s.Heartbeat)
		}
		return 0, nil
	case s.Trigger.kind != clockTrigger && s.Heartbeat == 0:
		_, err := heartbeatChecks(s.Period, s.Period)
		return 0, err
	case s.Trigger.kind != clockTrigger:
		return heartbeatChecks(s.Period, s.Heartbeat)
	case !(s.Period > 0 && s.Period < math.Inf(1)):
		return 0, badinput.Fieldf("clock", "the period of a clock must be a positive number of seconds, not %v", s.Period)
	case s.Heartbeat != 0 && (s.Discrete || !dense.Missing(s.Ac)):
		return heartbeatChecks(s.Period, s.Heartbeat)
	case s.Heartbeat != 0 && s.Heartbeat != s.Period:
		return 0, badinput.Fieldf("heartbeat", "a clock samples at every check, so its heartbeat %v cannot differ from its period %v", s.Heartbeat, s.Period)
	}
	return 1, nil
}

// heartbeatChecks returns kmax. The quotient is rounded, since 0.29/0.01 falls
// just short of 29 in floating point.
func heartbeatChecks(h, heartbeat float64) (int, error) {
	if !(h > 0 && h < math.Inf(1)) {
		return 0, badinput.Fieldf("period", "the checking period must be a positive number of seconds, not %v", h)
	}
	if !(heartbeat > 0) {
		return 0, badinput.Fieldf("heartbeat", "the heartbeat must be a positive number of seconds, not %v", heartbeat)
	}
	ratio := heartbeat / h
	checks := math.Round(ratio)
	switch {
	case checks > maxChecks:
		return 0, badinput.Fieldf("heartbeat", "the heartbeat is %.9g checks long; the limit is %d", checks, maxChecks)
	case ratio < 1-1e-9:
		return 0, badinput.Fieldf("heartbeat", "the heartbeat %v is shorter than the checking period %v", heartbeat, h)
	case math.Abs(ratio-checks) > 1e-9*checks:
		return 0, badinput.Fieldf("heartbeat", "the heartbeat %v is no multiple of the checking period %v: use %.12g or %.12g",
			heartbeat, h, math.Floor(ratio)*h, math.Ceil(ratio)*h)
	}
	return int(checks), nil
}

// checkHorizon refuses to enclose the flow over too many checks.
func (l *Loop) checkHorizon(field string, checks int) error {
	size := l.whole() + l.inputs
	if limit := min(maxChecks, maxFlowWork/(size*size*size)); checks > limit {
		return badinput.Fieldf(field, "%d checks are too many; the limit for a loop of this size is %d", checks, limit)
	}
	return nil
}

// orZero lets the accessors of a nil result return zero values.
func orZero[T any](p *T) *T {
	if p == nil {
		return new(T)
	}
	return p
}

func (l *Loop) valid() bool { return l != nil && l.flows != nil }

// Dim returns the length of the whole state: the plant's, then the controller's or the
// observer's, and then, with a delay, the earlier input that still acts.
func (l *Loop) Dim() int { return orZero(l).whole() }

// Inputs returns the number of inputs.
func (l *Loop) Inputs() int { return orZero(l).inputs }

// StateNames returns the names of the states, or nil if they have none.
func (l *Loop) StateNames() []string { return slices.Clone(orZero(l).names) }

// Heartbeat returns the longest time between two samples, in seconds.
func (l *Loop) Heartbeat() float64 { return orZero(l).heartbeat }

// Period returns the time h between two checks, in seconds. It is 0 if the trigger is watched
// continuously.
func (l *Loop) Period() float64 { return orZero(l).period }

// MaxChecks returns kmax, the heartbeat in checks.
func (l *Loop) MaxChecks() int { return orZero(l).kmax }

// Trigger returns the trigger.
func (l *Loop) Trigger() Trigger { return orZero(l).trigger }

// System returns the description that the loop was made from.
func (l *Loop) System() System {
	l = orZero(l)
	s := System{A: dense.Copy(l.a), B: dense.Copy(l.b), K: dense.Copy(l.k), Period: l.period, Heartbeat: l.heartbeat, Trigger: l.trigger}
	s.StateCost, s.InputCost, s.StateNames = dense.Copy(l.stateCost), dense.Copy(l.inputCost), strings.Join(l.names, ", ")
	if l.parts.fill(&s); l.origin != "" {
		s.Heartbeat = 0
	}
	if !l.derived.Lyapunov {
		s.Lyapunov = dense.Copy(l.lyapunov)
	}
	if !l.derived.Dissipation {
		s.Dissipation = dense.Copy(l.dissipation)
	}
	return s
}

// A returns a copy of the state matrix.
func (l *Loop) A() *mat.Dense { return copyOf(orZero(l).a) }

// B returns a copy of the input matrix.
func (l *Loop) B() *mat.Dense { return copyOf(orZero(l).b) }

// K returns a copy of the gain.
func (l *Loop) K() *mat.Dense { return copyOf(orZero(l).k) }

// Lyapunov returns a copy of P, given or solved for, or nil if the loop has none.
func (l *Loop) Lyapunov() *mat.Dense { return copyOf(orZero(l).lyapunov) }

// Q returns a copy of the trigger's matrix at check k, counted from 1. It is nil if there is
// no such check, or if the loop has more than state feedback and one form in x and x̂.
func (l *Loop) Q(k int) *mat.Dense {
	if k < 1 || k > l.MaxChecks() || !l.plain() {
		return nil
	}
	return copyOf(l.qAt(k).Leaf)
}

// plain reports whether the loop is of the paper's kind.
func (l *Loop) plain() bool {
	return l.exact() && l.parts.stateFeedback() && l.parts.Dwell == 0 && !l.affine && !l.timed && !l.conditions.Joined()
}

func (l *Loop) qAt(k int) logic.Tree[*mat.Dense] { return l.q[min(k, len(l.q))-1] }

func copyOf(m *mat.Dense) *mat.Dense {
	if m == nil {
		return nil
	}
	return mat.DenseCopyOf(m)
}

// Warnings lists what looks wrong with the loop, though it can be analysed.
func (l *Loop) Warnings() []string {
	if !l.valid() {
		return nil
	}
	var warnings []string
	if radius := l.quickestGrowth(); radius > 1+neutralGrowth && (radius > 1+driftGrowth || l.parts.stateFeedback() && l.equilibrium() == nil) {
		when := "even if sampled at every check"
		if l.trigger.kind == clockTrigger {
			when = fmt.Sprintf("when sampled every %v s", l.heartbeat)
		}
		warnings = append(warnings, fmt.Sprintf("the loop is unstable %s: M(h) has spectral radius %.6g (the input is u = +Kx̂)", when, radius))
	}
	if l.q != nil && !l.q[0].Holds(func(q *mat.Dense) bool { return nearlySymmetric(q) }) {
		warnings = append(warnings, "the trigger's Q is not symmetric; only its symmetric part has any effect")
	}
	if l.tie > 0 && strings.ContainsAny(l.trigger.written.text, "=≥≤⩾⩽") {
		warnings = append(warnings, fmt.Sprintf("an inequality in tau has equal sides at check %d, where it is taken not to hold, even with >= or <=: move its bound between two checks", l.tie))
	}
	if l.lyapunov != nil && !positiveDefinite(dissipationOf(l.closedLoop(), l.lyapunov)) {
		warnings = append(warnings, "xᵀPx does not decrease everywhere under continuous feedback: check P")
	}
	return slices.Concat(warnings, l.freshWarnings(), l.unseen.warnings(), l.heartbeatWarnings())
}

// quickestGrowth returns the spectral radius of M at the soonest check, or 0 if there is none.
func (l *Loop) quickestGrowth() float64 {
	if l.period == 0 || l.soonest() > l.kmax {
		return 0
	}
	if l.trigger.kind == clockTrigger {
		return spectralRadius(l.flow(l.kmax))
	}
	return spectralRadius(l.flow(l.soonest()))
}

// String describes the loop in one line.
func (l *Loop) String() string {
	if !l.valid() {
		return "no loop"
	}
	facts := []string{"linear loop: " + wording.Count(l.n, "state"), wording.Count(l.inputs, "input")}
	note := func(has bool, fact string) {
		if has {
			facts = append(facts, fact)
		}
	}
	note(l.parts.Discrete, "discrete time")
	note(l.parts.C != nil, wording.Count(l.outputs, "output"))
	note(l.parts.Ac != nil, "a controller of "+wording.Count(l.controller, "state"))
	note(l.parts.Observer != nil, "an observer")
	note(l.parts.Disturbances != nil, wording.Count(len(l.parts.Disturbances), "disturbance"))
	note(l.parts.Noise != nil, "noise")
	note(l.parts.Reference != nil, "a reference signal")
	note(l.parts.Delay > 0, fmt.Sprintf("delay %v s", l.parts.Delay))
	note(l.parts.Dwell > 0, fmt.Sprintf("dwell time %v s", l.parts.Dwell))
	clock := l.trigger.kind == clockTrigger
	note(clock, fmt.Sprintf("samples every %v s", l.heartbeat))
	note(l.period == 0, fmt.Sprintf("watched continuously, heartbeat %v s", l.heartbeat))
	note(l.period > 0 && !clock, fmt.Sprintf("h = %v s, heartbeat %s", l.period, wording.Count(l.kmax, "check")))
	split := hybrid.Split(orZero(l.trigger.written).text)
	note(split, fmt.Sprint("sends ", l.trigger))
	note(!clock && !split, fmt.Sprint("samples when ", l.trigger))
	return strings.Join(facts, ", ")
}

// validTimes reports whether each of some sampling times is a check of the loop.
func (l *Loop) validTimes(times []int) bool {
	return !slices.ContainsFunc(times, func(k int) bool { return k < 1 || k > l.kmax })
}

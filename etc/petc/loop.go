package petc

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A System describes the loop ẋ = Ax + BKx̂, in which x̂ is the state at the last
// sample.
type System struct {
	// A row of one number for each state is taken as the column B of one input.
	A, B, K mat.Matrix
	// Period is the time h between two checks of the trigger, in seconds.
	Period float64
	// Heartbeat is the longest time between two samples, a multiple of Period. If it is 0,
	// the loop gets one that is proved never to act, or else 100 checks and a warning.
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
	// StateNames is optional, and names each state for triggers, figures and tables.
	StateNames []string
}

// A Loop is a checked [System], made by [NewLoop]. It never changes.
type Loop struct {
	a, b, k               *mat.Dense
	period                float64
	kmax                  int
	heartbeat             heartbeatOrigin // empty if it was given
	names                 []string        // of the states, or nil
	trigger               Trigger
	lyapunov, dissipation *mat.Dense // both may be nil
	stateCost, inputCost  *mat.Dense // nil unless given
	derived               derived
	q                     []*mat.Dense // the trigger at each check, or one for all
	scale                 []int        // the exponents of the balanced units
	dynamics              *cone.Dynamics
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
	if l.trigger.written != nil {
		if l.trigger.q, _, err = l.reduce(l.trigger.written); err != nil {
			return nil, err
		}
	}
	if err := l.trigger.validate(l.Dim()); err != nil {
		return nil, err
	}
	if l.kmax == 0 && l.chooseHeartbeat() {
		return l, nil
	}
	l.q = l.triggerMatrices()
	if err := l.lift(); err != nil {
		return nil, err
	}
	return l, nil
}

// newPlant checks and copies the matrices and the times. Without a heartbeat, kmax is 0.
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
		checkMatrix("K", "the gain K", s.K, inputs, n),
	} {
		if err != nil {
			return nil, err
		}
	}
	taken := func(name string) bool { return s.Trigger.written != nil && s.Trigger.written.parameters[name] != nil }
	if err := formula.CheckStateNames(s.StateNames, n, taken); err != nil {
		return nil, badinput.Fieldf("names", "%w", err)
	}
	kmax, err := s.maxChecks()
	if err != nil {
		return nil, err
	}
	l := &Loop{a: mat.DenseCopyOf(s.A), b: mat.DenseCopyOf(s.B), k: mat.DenseCopyOf(s.K), period: s.Period, kmax: kmax, trigger: s.Trigger}
	l.names = slices.Clone(s.StateNames)
	if err := l.setCost(s.StateCost, s.InputCost); err != nil {
		return nil, err
	}
	return l, l.checkHorizon("heartbeat", kmax)
}

// likelySize returns the states and inputs that most of A, B and K agree on, so that an
// error blames the matrix that is at fault.
func (s System) likelySize() (n, inputs int) {
	dims := func(m mat.Matrix) (rows, cols int) {
		if dense.Missing(m) {
			return 0, 0
		}
		return m.Dims()
	}
	n, _ = dims(s.A)
	bRows, bCols := dims(s.B)
	kRows, kCols := dims(s.K)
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

// maxChecks returns kmax, which is 1 for a clock.
func (s System) maxChecks() (int, error) {
	switch {
	case s.Trigger.kind != clockTrigger && s.Period == 0:
		return 0, badinput.Fieldf("period", "the checking period is missing: set the time between two checks of the trigger")
	case s.Trigger.kind != clockTrigger && s.Heartbeat == 0:
		_, err := heartbeatChecks(s.Period, s.Period)
		return 0, err
	case s.Trigger.kind != clockTrigger:
		return heartbeatChecks(s.Period, s.Heartbeat)
	case !(s.Period > 0 && s.Period < math.Inf(1)):
		return 0, badinput.Fieldf("clock", "the period of a clock must be a positive number of seconds, not %v", s.Period)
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
	size := l.Dim() + l.Inputs()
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

func (l *Loop) valid() bool { return l != nil && l.dynamics != nil }

// Dim returns the number of states.
func (l *Loop) Dim() int {
	if l == nil || l.a == nil {
		return 0
	}
	return l.a.RawMatrix().Rows
}

// Inputs returns the number of inputs.
func (l *Loop) Inputs() int {
	if l.Dim() == 0 {
		return 0
	}
	return l.b.RawMatrix().Cols
}

// StateNames returns the names of the states, or nil if they have none.
func (l *Loop) StateNames() []string { return slices.Clone(orZero(l).names) }

// Period returns the time h between two checks, in seconds.
func (l *Loop) Period() float64 { return orZero(l).period }

// MaxChecks returns kmax, the heartbeat in checks.
func (l *Loop) MaxChecks() int { return orZero(l).kmax }

// Trigger returns the trigger.
func (l *Loop) Trigger() Trigger { return orZero(l).trigger }

// System returns the description that the loop was made from.
func (l *Loop) System() System {
	l = orZero(l)
	s := System{A: dense.Copy(l.a), B: dense.Copy(l.b), K: dense.Copy(l.k), Period: l.period, Heartbeat: float64(l.kmax) * l.period, Trigger: l.trigger}
	s.StateCost, s.InputCost, s.StateNames = dense.Copy(l.stateCost), dense.Copy(l.inputCost), l.StateNames()
	if l.heartbeat != "" {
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

// Q returns a copy of the trigger's matrix at check k, counted from 1, or nil if
// there is no such check.
func (l *Loop) Q(k int) *mat.Dense {
	if k < 1 || k > l.MaxChecks() {
		return nil
	}
	return copyOf(l.qAt(k))
}

func (l *Loop) qAt(k int) *mat.Dense { return l.q[min(k, len(l.q))-1] }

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
	if radius := spectralRadius(l.dynamics.Flow(1)); radius > 1+neutralGrowth && (radius > 1+driftGrowth || l.equilibrium() == nil) {
		when := "even if sampled at every check"
		if l.trigger.kind == clockTrigger {
			when = fmt.Sprintf("when sampled every %v s", l.period)
		}
		warnings = append(warnings, fmt.Sprintf("the loop is unstable %s: M(h) has spectral radius %.6g (the input is u = +Kx̂)", when, radius))
	}
	if !nearlySymmetric(l.q[0]) {
		warnings = append(warnings, "the trigger's Q is not symmetric; only its symmetric part has any effect")
	}
	if l.lyapunov != nil && !positiveDefinite(dissipationOf(l.closedLoop(), l.lyapunov)) {
		warnings = append(warnings, "xᵀPx does not decrease everywhere under continuous feedback: check P")
	}
	return slices.Concat(warnings, l.freshWarnings(), l.heartbeatWarnings())
}

// String describes the loop in one line.
func (l *Loop) String() string {
	if !l.valid() {
		return "no loop"
	}
	plant := fmt.Sprintf("linear loop: %s, %s", wording.Count(l.Dim(), "state"), wording.Count(l.Inputs(), "input"))
	if l.trigger.kind == clockTrigger {
		return fmt.Sprintf("%s, samples every %v s", plant, l.period)
	}
	return fmt.Sprintf("%s, h = %v s, heartbeat %s, samples when %v", plant, l.period, wording.Count(l.kmax, "check"), l.trigger)
}

// validTimes reports whether each of some sampling times is a check of the loop.
func (l *Loop) validTimes(times []int) bool {
	return !slices.ContainsFunc(times, func(k int) bool { return k < 1 || k > l.kmax })
}

package petc

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

// A Trigger is the condition under which a loop samples. In its formulas x is
// the current state, x̂ the held one, and V(x) = xᵀPx the Lyapunov function of
// the [System].
type Trigger struct {
	kind       triggerKind
	q          mat.Matrix
	written    *written // a formula in place of q
	parameter  float64
	predictive bool
}

type triggerKind string

const (
	quadraticTrigger  triggerKind = "quadratic"
	relativeTrigger   triggerKind = "relative_error"
	derivativeTrigger triggerKind = "lyapunov_derivative"
	decayTrigger      triggerKind = "lyapunov_decay"
	clockTrigger      triggerKind = "clock"
)

// Quadratic fires when [x; x̂]ᵀ Q [x; x̂] > 0.
func Quadratic(Q mat.Matrix) Trigger { return Trigger{kind: quadraticTrigger, q: dense.Copy(Q)} }

// RelativeError fires when ‖x̂ − x‖ > sigma·‖x‖. The paper's σ = 0.05 weighs the
// squared norms, so it is RelativeError(math.Sqrt(0.05)).
func RelativeError(sigma float64) Trigger { return Trigger{kind: relativeTrigger, parameter: sigma} }

// LyapunovDerivative fires when dV/dt > −rho·xᵀQx under the held input, where Q
// is the system's Dissipation. rho lies between 0 and 1.
func LyapunovDerivative(rho float64) Trigger {
	return Trigger{kind: derivativeTrigger, parameter: rho}
}

// LyapunovDecay fires when V(x) > exp(−rate·t)·V(x̂), t seconds after the last
// sample. It is the relaxed trigger: V may rise while it stays under that curve.
func LyapunovDecay(rate float64) Trigger { return Trigger{kind: decayTrigger, parameter: rate} }

// Clock never fires, so that its loop samples once every Period. The Heartbeat of
// the [System] is then that Period, and may be left out. A discrete plant, or a controller with
// a state, may instead step several times in one Heartbeat, and then samples once in each.
func Clock() Trigger { return Trigger{kind: clockTrigger} }

// Predictive returns the trigger that fires one check sooner: when t would fire
// at the next check, were the input held until then.
func (t Trigger) Predictive() Trigger {
	t.predictive = t.kind != clockTrigger
	return t
}

// String states the condition. A matrix is written out in x and the error e = x̂ − x.
func (t Trigger) String() string {
	var text string
	switch t.kind {
	case quadraticTrigger:
		if text = inErrors(t.q); t.written != nil {
			text = t.written.String()
		}
	case relativeTrigger:
		text = fmt.Sprintf("‖e‖ > %.4g‖x‖", t.parameter)
	case derivativeTrigger:
		text = fmt.Sprintf("dV/dt > −%.4g xᵀQx", t.parameter)
	case decayTrigger:
		text = fmt.Sprintf("V(x) > exp(−%.4g t) V(x̂)", t.parameter)
	case clockTrigger:
		text = "the clock ticks"
	default:
		return "no trigger"
	}
	if t.predictive {
		text += " at the next check"
	}
	return text
}

func (t Trigger) needsLyapunov() bool { return t.kind == derivativeTrigger || t.kind == decayTrigger }

func (t Trigger) validate(n int) error {
	p := t.parameter
	switch t.kind {
	case quadraticTrigger:
		if t.written != nil {
			return nil
		}
		err := checkMatrix("trigger", "the trigger's Q", t.q, 2*n, 2*n)
		if err != nil && !dense.Missing(t.q) {
			if rows, cols := t.q.Dims(); rows != 2*n || cols != 2*n {
				return badinput.Fieldf("trigger", "%w, since it weighs [x; xh]; or write an inequality, such as norm(e) > 0.1*norm(x)", err)
			}
		}
		return err
	case relativeTrigger:
		if !(p >= 0 && p < 1e100) {
			return badinput.Fieldf("trigger", "the relative error sigma must be a number from 0 up, not %v", p)
		}
	case derivativeTrigger:
		if !(p >= 0 && p <= 1) {
			return badinput.Fieldf("trigger", "rho must lie between 0 and 1, not %v", p)
		}
	case decayTrigger:
		if !(p >= 0 && p < math.Inf(1)) {
			return badinput.Fieldf("trigger", "the decay rate must be a number from 0 up, not %v", p)
		}
	case clockTrigger:
	default:
		return badinput.Fieldf("trigger", "the loop has no trigger")
	}
	return nil
}

// setTrigger checks the trigger against the loop, and reduces its formula.
func (l *Loop) setTrigger() error {
	if err := l.trigger.validate(l.n); err != nil {
		return err
	}
	var err error
	if l.refuse(l.onlySimulated()); l.unproved != nil {
		if err = l.trigger.written.checkParameters(); err == nil {
			_, err = hybrid.Compile(l.description())
		}
	} else if l.trigger.written != nil {
		err = l.reduce()
	}
	if err != nil {
		return err
	}
	switch {
	case l.trigger.predictive && (!l.parts.stateFeedback() || l.period == 0 || l.affine || l.unproved != nil):
		return badinput.Fieldf("trigger", "a predictive trigger needs periodic checks, state feedback with no delay, and a quadratic form with no threshold or disturbance")
	case l.trigger.kind == decayTrigger && l.period == 0:
		return badinput.Fieldf("period", "the checking period is missing, which the trigger %v needs", l.trigger)
	case l.trigger.predictive:
		l.polynomials = nil
	case l.parts.Delay > 0 && l.period == 0:
		l.refuse(unprovable("delay", "it has a delay and no periodic checks"))
	case l.parts.Noise != nil && l.period == 0:
		l.refuse(unprovable("noise", "it has noise and no periodic checks"))
	case l.parts.Delay > l.heartbeat*(1+sameTime) && l.heartbeat > 0:
		l.refuse(unprovable("delay", "its delay is longer than its heartbeat"))
	case l.parts.disturbed() && l.period > 0 && !l.dwells():
		l.refuse(unprovable("delay", "a disturbance or noise may bring on a sample before the delay has passed; give it a dwell time of at least %v s", l.parts.Delay))
	}
	return nil
}

// triggerMatrices returns the forms of each check up to the heartbeat, or just those of one
// if all are the same.
func (l *Loop) triggerMatrices() (list []logic.Tree[*mat.Dense], err error) {
	ahead := 0
	if l.trigger.predictive {
		ahead = 1
	}
	switch {
	case l.trigger.written != nil:
		list, err = l.writtenMatrices(ahead)
	case l.unproved == nil:
		for k := 1; k == 1 || k <= l.kmax && l.trigger.kind == decayTrigger; k++ {
			list = append(list, logic.Leaf(l.embedded(l.namedTrigger(k+ahead))))
		}
	}
	if ahead > 0 {
		step := l.holdStep()
		for i := range list {
			list[i] = logic.Map(list[i], func(q *mat.Dense) *mat.Dense {
				var later mat.Dense
				later.Product(step.T(), q, step)
				return &later
			})
		}
	}
	return list, err
}

// embedded returns a form in x and x̂ as one in all of the trigger's variables.
func (l *Loop) embedded(q *mat.Dense) *mat.Dense {
	size := l.variables() + l.ones()
	all, at := mat.NewDense(size, size, nil), func(i int) int { return i%l.n + i/l.n*l.whole() }
	for i := range 2 * l.n {
		for j := range 2 * l.n {
			all.Set(at(i), at(j), q.At(i, j))
		}
	}
	return all
}

// holdStep returns the map of [x; x̂] over one check of a loop under state feedback.
func (l *Loop) holdStep() *mat.Dense {
	n, hold := l.n, ball.NewPrecise(l.heldField()).Exp(l.period).Round()
	var forced mat.Dense
	forced.Mul(hold.Block(0, n, n, l.inputs).Dense(), l.k)
	return blocks(hold.Block(0, 0, n, n).Dense(), &forced, mat.NewDense(n, n, nil), identity(n))
}

// namedTrigger returns the Q over x and x̂ at check k, without prediction.
func (l *Loop) namedTrigger(k int) *mat.Dense {
	n, p := l.n, l.trigger.parameter
	zero := mat.NewDense(n, n, nil)
	switch l.trigger.kind {
	case clockTrigger:
		return mat.NewDense(2*n, 2*n, nil)
	case relativeTrigger:
		minus := scaled(-1, identity(n))
		return blocks(scaled(1-p*p, identity(n)), minus, minus, identity(n))
	case derivativeTrigger:
		var own, cross mat.Dense
		own.Sub(scaled(p, l.dissipation), dissipationOf(l.a, l.lyapunov))
		cross.Product(l.lyapunov, l.b, l.k)
		return blocks(&own, &cross, cross.T(), zero)
	case decayTrigger:
		return blocks(l.lyapunov, zero, zero, scaled(-math.Exp(-p*float64(k)*l.period), l.lyapunov))
	}
	return mat.DenseCopyOf(l.trigger.q)
}

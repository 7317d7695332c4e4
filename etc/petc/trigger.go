package petc

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
)

// A Trigger is the condition under which a loop samples. In its formulas x is
// the current state, x̂ the held one, and V(x) = xᵀPx the Lyapunov function of
// the [System].
type Trigger struct {
	kind       triggerKind
	q          mat.Matrix
	written    *written // the formula of q, if it has one; a loop fills q in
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
// the [System] is then that Period, and may be left out.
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

// triggerMatrices returns the Q of each check up to the heartbeat, or just one
// if all are the same.
func (l *Loop) triggerMatrices() []*mat.Dense {
	count := 1
	if l.trigger.kind == decayTrigger {
		count = l.kmax
	}
	var ahead *mat.Dense // [x; x̂] one check later
	if l.trigger.predictive {
		ahead = l.holdStep()
	}
	matrices := make([]*mat.Dense, count)
	for i := range matrices {
		if ahead == nil {
			matrices[i] = l.plainTrigger(i + 1)
		} else {
			matrices[i] = new(mat.Dense)
			matrices[i].Product(ahead.T(), l.plainTrigger(i+2), ahead)
		}
	}
	return matrices
}

// plainTrigger returns Q at check k, without prediction.
func (l *Loop) plainTrigger(k int) *mat.Dense {
	n, p := l.Dim(), l.trigger.parameter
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

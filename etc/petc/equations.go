package petc

import (
	"maps"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
)

// Equations returns the loop as the general simulator of package sim takes it. They hold nothing
// of the lift but the states that the trigger never sees.
func (l *Loop) Equations() (*hybrid.System, error) {
	if !l.valid() {
		return nil, errNoLoop
	}
	d := l.description()
	d.Quadratic = l.q != nil
	d.Homogeneous = (l.q != nil || l.polynomials != nil) && !l.affine && d.Eta == nil && d.Reference == nil
	if l.unseen != nil {
		d.Seen = func(x []float64) []float64 {
			frame := l.frame(false)
			return frame.Out(frame.In(x))
		}
	}
	return hybrid.Compile(d)
}

func (l *Loop) description() hybrid.Description {
	p, t := l.parts, l.trigger
	d := hybrid.Description{States: l.n, A: l.a, B: l.b, E: p.E.matrix(), Discrete: p.Discrete, C: p.C.matrix(),
		K: l.k, Ac: p.Ac.matrix(), Bc: p.Bc.matrix(), Cc: p.Cc.matrix(), Observer: p.Observer.matrix(), Reference: p.Reference,
		Strict: true, Predictive: t.predictive, Period: l.period, Heartbeat: l.heartbeat, Delay: p.Delay, Dwell: p.Dwell,
		Disturbances: p.Disturbances, Noise: p.Noise, StateCost: l.stateCost, InputCost: l.inputCost}
	number := mat.NewDense(1, 1, []float64{t.parameter})
	switch {
	case t.written != nil:
		d.Trigger, d.Parameters, d.Names = t.written.text, t.written.parameters, l.names
		d.Offers = map[string]*mat.Dense{"A": l.a, "B": l.b, "C": d.C, "K": l.k, "P": l.lyapunov}
		maps.DeleteFunc(d.Offers, func(_ string, m *mat.Dense) bool { return m == nil })
		if t.written.derivative != "" {
			d.Eta = hybrid.Clauses(t.written.derivative)
		}
	case t.kind == relativeTrigger:
		d.Trigger, d.Parameters = "norm(e) > sigma*norm(x)", map[string]*mat.Dense{"sigma": number}
	case t.kind == decayTrigger:
		d.Trigger, d.Parameters = "x'*P*x > exp(-rate*tau)*xh'*P*xh", map[string]*mat.Dense{"P": l.lyapunov, "rate": number}
	case t.kind != clockTrigger:
		d.Trigger, d.Parameters = "[x; xh]'*Q*[x; xh] > 0", map[string]*mat.Dense{"Q": l.namedTrigger(1)}
	}
	return d
}

// onlySimulated returns the reason to refuse a loop whose trigger the proofs cannot even read.
func (l *Loop) onlySimulated() error {
	switch w := l.trigger.written; {
	case l.parts.Reference != nil:
		return unprovable("reference signal", "it follows a reference signal")
	case w != nil && hybrid.Split(w.text):
		return unprovable("trigger", "it has triggers that each send their own part")
	case w != nil && len(hybrid.Clauses(w.derivative)) > 1:
		return unprovable("trigger dynamics", "its trigger has several states")
	}
	return nil
}

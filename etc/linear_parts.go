package etc

import (
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
	"github.com/etcetera-go/etcetera/etc/internal/formula"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// Discrete makes Ax + Bu the state at the next check, and not its derivative.
func (l LinearLoop) Discrete() LinearLoop {
	return l.with(nil, func(p *linearParts) { p.system.Discrete = true })
}

// Output makes a sample send y = Cx, and not the state. The controller then sees the held output yh.
func (l LinearLoop) Output(C mat.Matrix) LinearLoop {
	return l.withMatrix(C, func(p *linearParts, m mat.Matrix) { p.system.C = m })
}

// Controller sets, in place of a Gain, a controller with a state: xc ← Ac·xc + Bc·yh at every
// check, and a sample sends u = Cc·xc + Dc·y.
func (l LinearLoop) Controller(Ac, Bc, Cc, Dc mat.Matrix) LinearLoop {
	if dense.Missing(Ac) {
		l.job = l.fail(badinput.Errorf("the controller's Ac is missing; a controller without a state is a Gain"))
	}
	return l.Gain(Dc).
		withMatrix(Ac, func(p *linearParts, m mat.Matrix) { p.system.Ac = m }).
		withMatrix(Bc, func(p *linearParts, m mat.Matrix) { p.system.Bc = m }).
		withMatrix(Cc, func(p *linearParts, m mat.Matrix) { p.system.Cc = m })
}

// Observer makes the Gain act on an estimate xc, which follows A·xc + Bu + L(yh − C·xc).
func (l LinearLoop) Observer(L mat.Matrix) LinearLoop {
	return l.withMatrix(L, func(p *linearParts, m mat.Matrix) { p.system.Observer = m })
}

// Delay sets the seconds from a sample until its input acts. Until the first does, the input is 0.
func (l LinearLoop) Delay(seconds float64) LinearLoop {
	return l.with(nil, func(p *linearParts) { p.system.Delay = seconds })
}

// Dwell sets the seconds after a sample for which the trigger is ignored.
func (l LinearLoop) Dwell(seconds float64) LinearLoop {
	return l.with(nil, func(p *linearParts) { p.system.Dwell = seconds })
}

// TriggerDynamics gives the inequality of TriggerWhen a state eta, which starts at 0 and has
// the given derivative. Commas part those of eta1, eta2, ….
func (l LinearLoop) TriggerDynamics(derivative string) LinearLoop {
	list, err := inputfile.Expressions(derivative)
	return l.with(err, func(p *linearParts) { p.eta = list })
}

// Reference sets a signal r, with an expression in t for each entry of what the controller sees.
// The controller then sees that less r, as in u = K(y − r). Such a loop can only be simulated.
func (l LinearLoop) Reference(signals ...string) LinearLoop {
	list, err := inputfile.Expressions(strings.Join(signals, ", "))
	return l.with(err, func(p *linearParts) { p.reference = list })
}

// DisturbanceInput sets the E of ẋ = Ax + Bu + Ed. It is the identity by default.
func (l LinearLoop) DisturbanceInput(E mat.Matrix) LinearLoop {
	return l.withMatrix(E, func(p *linearParts, m mat.Matrix) { p.system.E = m })
}

// Disturbances sets the box within which d varies in time, such as "[-0.1 0.1]".
func (l LinearLoop) Disturbances(box string) LinearLoop {
	return l.following(l.recipe.thenBox(box, func(p *linearParts, sides [][2]float64) { p.system.Disturbances = dense.FromBox(sides) }))
}

// Noise sets an interval for the error of each measurement: of each output, or without an
// Output of each state.
func (l LinearLoop) Noise(box string) LinearLoop {
	return l.following(l.recipe.thenBox(box, func(p *linearParts, sides [][2]float64) { p.system.Noise = dense.FromBox(sides) }))
}

// Within returns the same loop for the nonlinear engine, which takes any trigger of TriggerWhen
// that is watched continuously, within a box of states such as "[-2 2], [-2 2]".
func (l LinearLoop) Within(box string) NonlinearLoop {
	return l.asNonlinear().Within(box)
}

// asNonlinear returns the loop as expressions, still without a box.
func (l LinearLoop) asNonlinear() NonlinearLoop {
	r := recipe[nonlinearParts]{definitions: l.recipe.definitions}.then(func(p *nonlinearParts, scope *formula.Scope) error {
		linear, err := l.recipe.take(scope, (*linearParts).offer, (*linearParts).finish)
		if err == nil {
			p.system, err = linear.expressions(scope)
		}
		return err
	})
	return NonlinearLoop{job: l.job, unsampled: l.unsampled}.following(r, nil)
}

// expressions writes the parts as a nonlinear system has them.
func (p linearParts) expressions(scope *formula.Scope) (cetc.System, error) {
	s := p.system
	if _, err := petc.NewLoop(s); err != nil {
		return cetc.System{}, err
	}
	names := formula.SplitNames(s.StateNames)
	inequality, err := inputfile.Inequality(p.trigger.text, scope, names)
	if err != nil || inequality == "" || p.trigger.predictive {
		return cetc.System{}, badinput.Fieldf("trigger", "within a box the trigger must be an inequality, such as norm(e) > 0.1*norm(x) + 0.01")
	}
	n, _ := s.A.Dims()
	times := func(m mat.Matrix, signal string) string { return "(+" + formula.Write(m, -1) + ")*" + signal }
	system := cetc.System{Dynamics: []string{times(s.A, "x") + " + " + times(dense.Upright(s.B, n), "u")}, E: rowsOf(s.E),
		Trigger: inequality, TriggerDynamics: p.eta, Reference: p.reference, Observer: rowsOf(s.Observer),
		Discrete: s.Discrete, CheckPeriod: s.Period, Heartbeat: s.Heartbeat, Delay: s.Delay, Dwell: s.Dwell, Disturbances: dense.Box(s.Disturbances), Noise: dense.Box(s.Noise),
		StateNames: names, StateCost: rowsOf(s.StateCost), InputCost: rowsOf(s.InputCost)}
	if s.E == nil && s.Disturbances != nil {
		system.Dynamics[0] += " + d"
	}
	if s.C != nil {
		system.Output = []string{times(s.C, "x")}
	}
	if s.Ac != nil {
		system.Ac, system.Bc, system.Cc, system.Dc = rowsOf(s.Ac), rowsOf(s.Bc), rowsOf(s.Cc), rowsOf(s.K)
	} else {
		system.Controller = []string{"[" + strings.Trim(formula.Write(s.K, -1), "[]") + "]"}
	}
	return system, nil
}

package etc

import (
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/inputfile"
)

func (l NonlinearLoop) withMatrix(m mat.Matrix, set func(*cetc.System, [][]float64)) NonlinearLoop {
	return l.following(l.recipe.thenMatrix(m, func(p *nonlinearParts, m mat.Matrix) { set(&p.system, rowsOf(m)) }))
}

// DisturbanceInput adds Ed to the dynamics.
func (l NonlinearLoop) DisturbanceInput(E mat.Matrix) NonlinearLoop {
	return l.withMatrix(E, func(s *cetc.System, rows [][]float64) { s.E = rows })
}

// CheckEvery sets the time between two checks of the trigger, in seconds. The heartbeat is then
// 100 checks by default. Like the calls that follow, it gives a loop that can only be simulated.
func (l NonlinearLoop) CheckEvery(h float64) NonlinearLoop {
	return l.withSystem(refuseZero("checking period", h), func(s *cetc.System) { s.CheckPeriod = h })
}

// Discrete makes the dynamics give the state at the next check, and not its derivative.
func (l NonlinearLoop) Discrete() NonlinearLoop {
	return l.withSystem(nil, func(s *cetc.System) { s.Discrete = true })
}

// Output makes a sample send some expressions in the state, or a matrix times it. The controller
// then sees y1…, which are the held outputs.
func (l NonlinearLoop) Output(outputs ...string) NonlinearLoop {
	return l.withExpressions(outputs, inputfile.Controller, func(s *cetc.System, list []string) { s.Output = list })
}

// Controller is [LinearLoop.Controller], in place of Control.
func (l NonlinearLoop) Controller(Ac, Bc, Cc, Dc mat.Matrix) NonlinearLoop {
	if dense.Missing(Ac) {
		l.job = l.fail(badinput.Errorf("the controller's Ac is missing; Control sets a controller without a state"))
	}
	return l.withMatrix(Ac, func(s *cetc.System, rows [][]float64) { s.Ac, s.Controller = rows, nil }).
		withMatrix(Bc, func(s *cetc.System, rows [][]float64) { s.Bc = rows }).
		withMatrix(Cc, func(s *cetc.System, rows [][]float64) { s.Cc = rows }).
		withMatrix(Dc, func(s *cetc.System, rows [][]float64) { s.Dc = rows })
}

// Observer makes the x1… of Control an estimate xc. That follows the plant's dynamics, with no
// disturbance, plus L times the held output less its own.
func (l NonlinearLoop) Observer(L mat.Matrix) NonlinearLoop {
	return l.withMatrix(L, func(s *cetc.System, rows [][]float64) { s.Observer = rows })
}

// Delay is [LinearLoop.Delay].
func (l NonlinearLoop) Delay(seconds float64) NonlinearLoop {
	return l.withSystem(nil, func(s *cetc.System) { s.Delay = seconds })
}

// Dwell is [LinearLoop.Dwell].
func (l NonlinearLoop) Dwell(seconds float64) NonlinearLoop {
	return l.withSystem(nil, func(s *cetc.System) { s.Dwell = seconds })
}

// TriggerDynamics is [LinearLoop.TriggerDynamics].
func (l NonlinearLoop) TriggerDynamics(derivative string) NonlinearLoop {
	return l.withExpressions([]string{derivative}, inputfile.Expressions, func(s *cetc.System, list []string) { s.TriggerDynamics = list })
}

// Noise is [LinearLoop.Noise].
func (l NonlinearLoop) Noise(box string) NonlinearLoop {
	return l.following(l.recipe.thenBox(box, func(p *nonlinearParts, sides [][2]float64) { p.system.Noise = sides }))
}

// Reference is [LinearLoop.Reference]. The expressions of Control and of the dynamics may use r too.
func (l NonlinearLoop) Reference(signals ...string) NonlinearLoop {
	return l.withExpressions(signals, inputfile.Expressions, func(s *cetc.System, list []string) { s.Reference = list })
}

package cetc

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
)

// Unproved returns the reason why no proof takes the loop, or nil. It can be simulated in any
// case, by package sim.
func (l *Loop) Unproved() error {
	if field, feature := l.described().obstacle(); feature != "" {
		return badinput.Fieldf(field, "no proof takes this loop, since it is nonlinear and has %s. Such proofs take state feedback "+
			"with disturbances, under one trigger that is watched continuously. It can still be simulated", feature)
	}
	return nil
}

// Equations returns the loop as the general simulator of package sim takes it, or nil if
// [Loop.Simulate] can run it.
func (l *Loop) Equations() *hybrid.System { return cmp.Or(l, &Loop{}).general }

// obstacle returns the first feature that the validated flow lacks, with the field that has it.
func (s System) obstacle() (field, feature string) {
	timed := func(name string, texts ...string) bool {
		_, number := s.Parameters[name]
		return !number && s.Matrices[name] == nil && !slices.Contains(s.StateNames, name) && hybrid.Mentions(name, texts...)
	}
	for _, o := range []struct {
		has            bool
		field, feature string
	}{
		{s.Discrete, "time", "discrete time"},
		{len(s.Output) > 0, "output", "an output"},
		{s.hasController(), "controller", "a controller with a state"},
		{len(s.Observer) > 0, "observer", "an observer"},
		{s.Delay > 0, "delay", "a delay"},
		{s.CheckPeriod > 0, "period", "periodic checks"},
		{s.Dwell > 0, "dwell", "a dwell time"},
		{len(s.TriggerDynamics) > 0, "trigger dynamics", "a dynamic trigger"},
		{len(s.Noise) > 0, "noise", "measurement noise"},
		{len(s.Reference) > 0, "reference signal", "a reference signal"},
		{hybrid.Split(s.Trigger), "trigger", "triggers that each send their own part"},
		{timed("t", s.Trigger) || timed("tau", s.Trigger), "trigger", "a trigger that depends on time"},
		{timed("t", s.Controller...), "controller", "a controller that depends on time"},
		{timed("t", s.Dynamics...), "dynamics", "dynamics that depend on time"},
	} {
		if o.has {
			return o.field, o.feature
		}
	}
	return "", ""
}

func (s System) hasController() bool { return len(s.Ac)+len(s.Bc)+len(s.Cc)+len(s.Dc) > 0 }

// validateParts checks the times, the matrices and the noise that only simulation takes.
func (s System) validateParts() error {
	h := s.CheckPeriod
	whole := func(t float64) bool { return math.Abs(math.Round(t/h)*h-t) <= 1e-9*t }
	switch {
	case h != 0 && !(h >= smallest && h <= largest):
		return badinput.Fieldf("period", "the checking period must be positive, from %g to %g s, but is %v", smallest, largest, h)
	case !(s.Delay >= 0 && s.Delay <= largest):
		return badinput.Fieldf("delay", "the delay must be a number of seconds from 0 up, not %v", s.Delay)
	case !(s.Dwell >= 0 && s.Dwell <= s.Heartbeat):
		return badinput.Fieldf("dwell", "the dwell time must lie between 0 and the heartbeat %v, but is %v", s.Heartbeat, s.Dwell)
	case h+s.Period == 0 && (s.Discrete || s.hasController()):
		return badinput.Fieldf("period", "the checking period is missing: a discrete plant or a controller with a state steps at each check")
	case h > 0 && (!whole(s.Heartbeat) || s.Heartbeat > maxChecks*h):
		return badinput.Fieldf("heartbeat", "the heartbeat %v must be a multiple of the checking period %v, of at most %d checks", s.Heartbeat, h, maxChecks)
	case s.hasController() && (len(s.Observer) > 0 || len(s.Controller) > 0):
		return badinput.Fieldf("controller", "a controller with a state takes the place of an observer, and of expressions for the inputs")
	}
	if h = cmp.Or(h, s.Period); s.Discrete && (!whole(s.Delay) || s.Delay > maxChecks*h) {
		return badinput.Fieldf("delay", "the delay %v of a discrete plant must be a multiple of its period %v, of at most %d checks", s.Delay, h, maxChecks)
	}
	for _, m := range []struct {
		field, name string
		rows        [][]float64
		needed      bool
	}{
		{"controller", "the controller's Ac", s.Ac, s.hasController()}, {"controller", "the controller's Bc", s.Bc, s.hasController()},
		{"controller", "the controller's Cc", s.Cc, s.hasController()}, {"controller", "the controller's Dc", s.Dc, s.hasController()},
		{"observer", "the observer's gain L", s.Observer, len(s.Observer) > 0}, {"E", "the disturbance input E", s.E, len(s.E) > 0},
	} {
		if m.needed && (dense.FromRows(m.rows) == nil || max(len(m.rows), len(m.rows[0])) > maxSignals || !dense.Finite(slices.Concat(m.rows...)...)) {
			return badinput.Fieldf(m.field, "%s needs 1 to %d rows of one length, with finite numbers", m.name, maxSignals)
		}
	}
	if e := s.upright(s.E); e != nil && (e.RawMatrix().Rows != len(s.States) || e.RawMatrix().Cols != len(s.Disturbances)) {
		return badinput.Fieldf("E", "the disturbance input E is %d × %d, but needs a row for each of %d states, and a column for each of %d intervals in the box of disturbances",
			len(s.E), len(s.E[0]), len(s.States), len(s.Disturbances))
	}
	for i, side := range s.Noise {
		if !(side[0] >= -largest && side[1] <= largest && side[0] <= side[1]) {
			return badinput.Fieldf("noise", "interval %d of the noise must have its lower end first, within ±%g, but is %v", i+1, largest, side)
		}
	}
	return nil
}

// upright returns a matrix with a row for each state, of which one column may be given as a row.
func (s System) upright(rows [][]float64) *mat.Dense {
	m, _ := dense.Upright(dense.FromRows(rows), len(s.States)).(*mat.Dense)
	return m
}

func (s System) parameters() map[string]*mat.Dense {
	parameters := map[string]*mat.Dense{}
	for name, x := range s.Parameters {
		parameters[name] = mat.NewDense(1, 1, []float64{x})
	}
	for name, rows := range s.Matrices {
		parameters[name] = dense.FromRows(rows)
	}
	return parameters
}

// compileGeneral is compile for a loop with an obstacle.
func compileGeneral(s System) (*Loop, error) {
	general, err := hybrid.Compile(hybrid.Description{States: len(s.States), Names: s.StateNames, Parameters: s.parameters(),
		Dynamics: s.Dynamics, E: s.upright(s.E), Discrete: s.Discrete, Output: s.Output, Controller: s.Controller, Reference: s.Reference,
		K: dense.FromRows(s.Dc), Ac: dense.FromRows(s.Ac), Bc: dense.FromRows(s.Bc), Cc: dense.FromRows(s.Cc), Observer: s.upright(s.Observer),
		Trigger: s.Trigger, Eta: s.TriggerDynamics, Period: cmp.Or(s.CheckPeriod, s.Period), Heartbeat: s.Heartbeat, Delay: s.Delay, Dwell: s.Dwell,
		Disturbances: s.Disturbances, Noise: s.Noise, StateCost: dense.FromRows(s.StateCost), InputCost: dense.FromRows(s.InputCost)})
	if err != nil {
		return nil, err
	}
	return &Loop{system: s, general: general, inputs: general.Inputs()}, nil
}

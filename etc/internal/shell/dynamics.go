package shell

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
	"github.com/etcetera-go/etcetera/etc/internal/proof/quadratic"
)

// Dynamics holds what may happen from a sample to the next. Its states have units in which
// the disturbances and thresholds matter at a radius of about 1.
type Dynamics struct {
	n      int // of z
	affine bool
	// times has that of each check, and of the end of the wait. alarms has one for each check,
	// or nil where the trigger is ignored.
	times  []float64
	alarms []*Alarm
	steps  []step // in the order of time
	// lead has the spans before the first step, in which no sample comes. Only their plant is set.
	lead  []step
	watch *Watch // nil for periodic checks

	solvers sync.Pool
}

// A step is a span of time in which a sample may come, after some checks have passed.
type step struct {
	from, to float64
	passed   int
	// alarm is raised if the trigger fires in the span. It is nil if the trigger cannot, or if
	// the step is forced, as at the heartbeat.
	alarm  *Alarm
	forced bool
	// next is the sampled state, and plant that of the plant at any time since the step before.
	next, plant Image
}

// A Check is one of a periodic trigger, or the heartbeat.
type Check struct {
	// Trigger has symmetric forms of the Signals, whose last is 1. It is nil where the trigger is ignored.
	Trigger *logic.Tree[ball.Matrix]
	Signals Image
	// Next is the state that a sample takes. It has no Map if none may come so soon.
	Next Image
	// Plant is the plant's state at all times since the check before.
	Plant Image
}

// Periodic returns the dynamics of some checks, the last of which is the heartbeat. Its states
// are affine, and its times count checks.
func Periodic(checks []Check) *Dynamics {
	d := &Dynamics{n: checks[0].Signals.Map.Cols, affine: true}
	for i, c := range checks {
		s := step{from: float64(i + 1), to: float64(i + 1), passed: i, forced: i == len(checks)-1, next: c.Next, plant: c.Plant}
		if !s.forced {
			if c.Trigger != nil {
				s.alarm = new(logic.Map(*c.Trigger, c.Signals.condition))
			}
			d.alarms = append(d.alarms, s.alarm)
		}
		d.times, d.steps = append(d.times, s.to), append(d.steps, s)
	}
	return d
}

// Scale returns about the size of ξ at which thresholds and disturbances weigh as much as the
// state does. It is 1 if they have no weight.
func (d *Dynamics) Scale() float64 {
	logs, count, m := 0.0, 0.0, d.n-1
	note := func(radius float64) {
		if radius > 1e-120 && radius < 1e120 {
			logs, count = logs+math.Log(radius), count+1
		}
	}
	// A bound on the norm is never 0, so it would give a weight to what has none.
	size := func(m ball.Matrix) float64 { return floats.Norm(m.Mid, 2) }
	for _, a := range d.alarms {
		for r := range orNone(a).Leaves() {
			if r.N.Rows > 0 && d.affine && !r.decided {
				own := size(r.N.Block(0, 0, m, m))
				note(max(math.Sqrt((size(r.N.Block(m, m, 1, 1))+r.High-r.Low)/own), size(r.N.Block(0, m, m, 1))/own))
			}
		}
	}
	if last := d.steps[len(d.steps)-1].next; count == 0 && d.affine {
		note((size(last.Spread) + size(last.Map.Block(0, m, m, 1))) / size(last.Map.Block(0, 0, m, m)))
	}
	return math.Exp(logs / max(count, 1))
}

func orNone(a *Alarm) Alarm {
	if a == nil {
		return Alarm{}
	}
	return *a
}

// Alarms returns that of each check before the heartbeat, or nil where the trigger is ignored.
func (d *Dynamics) Alarms() []*Alarm { return d.alarms }

// First returns the check, from 1, of the first alarm of z, in floating point.
func (d *Dynamics) First(z []float64) int {
	raised := func(r Reading) bool { return !(r.Most(z) <= 0) } // an overflow raises it
	for i, a := range d.alarms {
		if a != nil && a.Holds(raised) {
			return i + 1
		}
	}
	return len(d.times)
}

// refutes proves that no state satisfies some forms.
func (d *Dynamics) refutes(ctx context.Context, forms ...[]*quadratic.Form) bool {
	return ctx.Err() == nil && d.decide(ctx, slices.Concat(forms...), 0).Empty
}

// refutesQuickly is refutes for a few forms. It seeks no witness, unless it has to choose between
// joined conditions.
func (d *Dynamics) refutesQuickly(ctx context.Context, forms []*quadratic.Form) bool {
	if last := d.alarms; ctx.Err() != nil || len(last) > 0 && orNone(last[len(last)-1]).Joined() {
		return d.refutes(ctx, forms)
	}
	solver := d.solver()
	defer d.solvers.Put(solver)
	return solver.Refute(forms)
}

func (d *Dynamics) decide(ctx context.Context, forms []*quadratic.Form, splits int) quadratic.Answer {
	solver := d.solver()
	defer d.solvers.Put(solver)
	return solver.Decide(ctx, forms, nil, splits)
}

// solver returns one that no other goroutine has until it is put back.
func (d *Dynamics) solver() *quadratic.Solver {
	if solver, ok := d.solvers.Get().(*quadratic.Solver); ok {
		return solver
	}
	return quadratic.NewSolver(d.n)
}

// conditions turns each alarm into a form, and keeps nil.
func conditions(alarms []*Alarm, of func(Alarm) condition) []*quadratic.Form {
	forms := make([]*quadratic.Form, len(alarms))
	for i, a := range alarms {
		if a != nil {
			forms[i] = formOf(of(*a))
		}
	}
	return forms
}

// few picks the conditions of passed checks that usually matter: the last, and so many others
// evenly spread. It leaves out those that are nil.
func few(passed []*quadratic.Form, others int) (key []*quadratic.Form) {
	for i, f := range passed {
		if f != nil && (len(passed)-1-i)%(len(passed)/(others+1)+1) == 0 {
			key = append(key, f)
		}
	}
	return key
}

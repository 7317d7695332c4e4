package cetc

import (
	"cmp"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
)

// A Signal gives the disturbances at a time. It is called at times in any order,
// and may jump, but a pulse shorter than about a fiftieth of a run can go unseen.
type Signal func(t float64) []float64

// A Run says how to simulate from one sample to the next.
type Run struct {
	// Start is the time of the sample on the clock of the Disturbance.
	Start float64
	// Disturbance must stay within its box. If nil, it is the middle of the box.
	Disturbance Signal
	// From is the state at the start. If nil, it is the held state.
	From []float64
	// For, if positive, makes the run last exactly so long, whatever the trigger
	// and the heartbeat say.
	For float64
}

// A Trajectory is a simulated run with the input held. Its times count from its start.
type Trajectory struct {
	// Duration is the length of the run. It is zero if the trigger holds at once.
	Duration float64
	// End is the state at the end.
	End []float64
	// Fired tells whether the trigger reached zero, and FiredAt when it first did.
	Fired   bool
	FiredAt float64

	loop *Loop
	held []float64
	path *flow.Path // nil at rest
}

// At returns the state at a time, which is clamped to the run.
func (t *Trajectory) At(time float64) []float64 {
	switch {
	case t == nil:
		return nil
	case t.path == nil:
		return slices.Clone(t.End)
	}
	return t.path.At(time)
}

// Simulate runs the loop from a held state, which may lie outside the box, until
// its trigger fires or its heartbeat is due. It integrates to a relative error of
// about 10⁻¹⁰, and also finds a trigger that crosses zero and comes back.
func (l *Loop) Simulate(held []float64, run Run) (*Trajectory, error) {
	return l.simulate(held, run, nil)
}

// simulate fails once halt is closed.
func (l *Loop) simulate(held []float64, run Run, halt <-chan struct{}) (*Trajectory, error) {
	if run.From == nil {
		run.From = held
	}
	if err := l.checkStates(held, run.From); err != nil {
		return nil, err
	}
	if !dense.Finite(run.Start) || !(run.For >= 0 && run.For <= largest) {
		return nil, badinput.Errorf("a run needs a finite start and a length that is not negative, but has %v and %v", run.Start, run.For)
	}
	until := cmp.Or(run.For, l.Heartbeat())
	if l.Rests(held) && l.Rests(run.From) {
		return &Trajectory{Duration: until, End: slices.Clone(held), loop: l, held: slices.Clone(held)}, nil
	}
	var mistake error
	path, err := l.flow.NewSimulator().Simulate(flow.Run{
		Held: held, From: run.From, Signal: l.signal(run, &mistake), Until: until, Forced: run.For > 0, Halt: halt,
	})
	switch {
	case mistake != nil:
		return nil, mistake
	case err != nil:
		return nil, badinput.Errorf("%.6g s after the sample at %v, %w", path.Duration, held, err)
	}
	return &Trajectory{path.Duration, path.At(path.Duration), path.Fired, path.FiredAt, l, slices.Clone(held), path}, nil
}

// signal adapts the disturbance of a run, and stores its first mistake.
func (l *Loop) signal(run Run, mistake *error) func(t float64, d []float64) {
	box := l.system.Disturbances.intervals()
	if run.Disturbance == nil {
		return constantly(middle(box))
	}
	return func(t float64, d []float64) {
		if *mistake != nil {
			return
		}
		switch value := run.Disturbance(run.Start + t); {
		case len(value) != len(box):
			*mistake = badinput.Errorf("the disturbance signal gives %d numbers, but the loop needs %d", len(value), len(box))
		case !box.Has(value):
			*mistake = badinput.Errorf("at %.6g s the disturbance is %v, outside its box %v", run.Start+t, value, l.system.Disturbances)
		default:
			copy(d, value)
		}
	}
}

// constantly returns the signal that stays at one value, or nil for no disturbances.
func constantly(value []float64) func(t float64, d []float64) {
	if len(value) == 0 {
		return nil
	}
	return func(_ float64, d []float64) { copy(d, value) }
}

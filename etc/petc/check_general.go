package petc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
)

// A trial tests a model of any loop against the general simulator.
type trial struct {
	*Model
	origin *hybrid.Run
	random *rand.Rand
	// times has the checks at which each region of cones has edges.
	times [][]int
	// noise seeds that of the present run.
	noise uint64
}

// slack is the share of a time or a state by which a simulation may be off.
const slack = 1e-7

// errNoVerdict ends a run that is too close to a boundary to judge, or that cannot be simulated.
var errNoVerdict = errors.New("no verdict")

func (m *Model) newTrial(ctx context.Context, random *rand.Rand) (*trial, error) {
	system, err := m.loop.Equations()
	if err != nil {
		return nil, err
	}
	t := &trial{Model: m, random: random}
	extremes := func(check, measurement int) float64 {
		return math.Round(hybrid.Uniform(t.noise, 0)(check, measurement))
	}
	if t.origin, err = system.Start(nil, hybrid.Surroundings{Noise: extremes, Halt: ctx.Done()}); err == nil && m.bounded == nil {
		t.times, err = m.loop.times(m.options, m.cones)
	}
	return t, err
}

func (t *trial) replays(witness []float64, from []int, after int, to []int) bool {
	run, err := t.origin.Restart(witness)
	if err != nil || !t.follows(run.Clone(), from) {
		return false
	}
	return to == nil || run.Advance(float64(after)*t.loop.period) == nil && run.Sample(nil) == nil && t.follows(run, to)
}

// follows reports whether no check of an undisturbed run clearly contradicts a word.
func (t *trial) follows(run *hybrid.Run, word []int) bool {
	for _, deadline := range word {
		for k := 1; k <= deadline; k++ {
			due, err := run.Watch(run.Time() + t.loop.period)
			if err != nil {
				return true
			} else if (due != nil) != (k == deadline) && !run.Doubtful() {
				return false
			}
		}
		if run.Sample(nil) != nil {
			return true
		}
	}
	return true
}

// start returns a state of any size at which the loop may start: no input acts yet.
func (t *trial) start() []float64 {
	l := t.loop
	x, size := make([]float64, l.n+l.controller), 1.0
	if l.affine {
		size = math.Ldexp(math.Pow(10, 5*t.random.Float64()-3), -l.scale[l.whole()])
	}
	for i := range x {
		x[i] = math.Ldexp(size*t.random.NormFloat64(), l.scale[i])
	}
	return x
}

func (t *trial) run(r *Replay) error {
	t.noise = t.random.Uint64()
	run, err := t.origin.Restart(t.start())
	for range checkedSteps {
		if err == nil {
			if err = t.step(run); err == nil {
				r.Steps++
			}
		}
	}
	if errors.Is(err, errNoVerdict) {
		r.Skipped++
		return nil
	}
	return err
}

// step takes a run to its next sample, which may be early or late, and tests it against the model.
func (t *trial) step(run *hybrid.Run) error {
	x, began := run.Measured(), run.Time()
	from, err := t.Locate(x)
	if err != nil || from < 0 {
		return cmp.Or(err, errNoVerdict)
	}
	if word := t.regions[from].Word; t.bounded == nil && !t.follows(run.Clone(), word) {
		return fmt.Errorf("the state %v lies in the region %v, but does not have its deadlines", x, t.Name(from))
	}
	if err := t.wait(run, from); err != nil {
		return fmt.Errorf("from the state %v, %w", x, err)
	}
	if run.Sample(nil) != nil {
		return errNoVerdict
	}
	after := 0
	if h := t.loop.period; h > 0 {
		after = int(math.Round((run.Time() - began) / h))
	}
	next, successors := run.Measured(), t.Successors(from, after)
	to, err := t.Locate(next)
	if err == nil && slices.Contains(successors, to) {
		return nil
	} else if err == nil && to < 0 || t.borders(next, x, successors) {
		return errNoVerdict
	}
	return cmp.Or(err, fmt.Errorf("a run went from %v in the region %v to %v in the region %v, within %.6g s, but the model has no such edge",
		x, t.Name(from), next, t.Name(to), run.Time()-began))
}

// borders reports whether the errors of a step from some state may have kept it out of some regions.
func (t *trial) borders(x, from []float64, regions []int) bool {
	for range 32 {
		near := slices.Clone(x)
		for i := range near {
			near[i] += slack * (math.Abs(x[i]) + math.Abs(from[i])) * t.random.NormFloat64()
		}
		if region, err := t.Locate(near); err == nil && slices.Contains(regions, region) {
			return true
		}
	}
	return !(floats.Norm(x, 2) < 1e150)
}

// wait advances a run to a random time at which its region has edges. In a model with bounds the
// disturbances switch between their extremes, and the trigger must fire within those bounds.
func (t *trial) wait(run *hybrid.Run, region int) error {
	l, began := t.loop, run.Time()
	if t.bounded == nil {
		if times := t.times[region]; len(times) == 0 || run.Advance(began+float64(times[t.random.IntN(len(times))])*l.period) != nil {
			return errNoVerdict
		}
		return nil
	}
	lower, upper := t.Bounds(region)
	end, stretch := math.Inf(1), cmp.Or(l.period, upper/8)
	switch {
	case t.random.IntN(2) == 0:
	case l.period == 0:
		end = began + lower + t.random.Float64()*(upper-lower)
	case !t.options.NaturalOnly: // past the earliest deadline only the trigger samples
		end = began + l.period*float64(l.soonest()+t.random.IntN(max(t.regions[region].Deadline()-l.soonest(), 0)+1))
	}
	// The worst disturbance seldom switches, and it may do so between two checks.
	switches := 3 * t.random.Float64() * stretch / upper
	if t.disturb(run); l.parts.Disturbances != nil && !l.parts.Discrete {
		stretch /= 2
	}
	for doubted := false; ; {
		due, err := run.Watch(min(run.Time()+stretch, end))
		waited := run.Time() - began
		switch {
		case err != nil:
			return errNoVerdict
		case due != nil && waited < lower*(1-slack), waited > upper*(1+slack):
			if doubted || run.Doubtful() && l.period > 0 {
				return errNoVerdict
			}
			return fmt.Errorf("a run waited %.9g s for its trigger, but the region %v has the bounds %.9g and %.9g s", waited, t.Name(region), lower, upper)
		case due != nil || run.Time() >= end*(1-1e-11):
			return nil
		}
		doubted = doubted || l.period > 0 && waited > upper*(1-slack) && run.Doubtful()
		if t.random.Float64() < switches {
			t.disturb(run)
		}
	}
}

// disturb puts the disturbances at a random corner of their box.
func (t *trial) disturb(run *hybrid.Run) {
	var d []float64
	for _, side := range run.Disturbances {
		d = append(d, side[t.random.IntN(2)])
	}
	run.Disturb(d)
}

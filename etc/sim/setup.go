package sim

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/dense"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// A Plant is a *petc.Loop or a *cetc.Loop, or a traffic model, which stands for
// its loop.
type Plant interface {
	// Dim returns the number of states.
	Dim() int
}

// A Loop is one loop of a run.
type Loop struct {
	// Name is "loop 1", "loop 2" and so on if it is empty.
	Name string
	// Plant need not be the loop that a scheduler or a strategy was made for, if it
	// has that loop's size and period. The run then shows what the mismatch does.
	Plant Plant
	// Start is the plant's state at the phase, with the rest 0, or the whole state: the plant's, the
	// controller's or the observer's, and then, with a delay, the input that acts.
	Start []float64
	// Phase is the time at which the loop starts with a fresh sample, and from which its checks
	// are counted. Under a scheduler, 0 means the scheduler's.
	Phase float64
	// Hold, unless it is 0, takes the place of the options' for this loop.
	Hold float64
	// Disturbance drives a loop that has a box of them. If it is nil, each stays at
	// the centre of its box.
	Disturbance cetc.Signal
	// Strategy, if it is set, chooses the samples of a linear loop.
	Strategy *petc.Strategy
}

// Options describe a run. Times are in seconds, and only Until must be set.
type Options struct {
	// Until is the length of the run.
	Until float64
	// Scheduler, if it is set, chooses all samples, by Policy.
	Scheduler *sched.Scheduler
	Policy    sched.Policy
	// Hold is how long a transmission holds its channel. 0 means the scheduler's,
	// or else the common tick of linear loops and clocks. Nonlinear loops with a
	// trigger that share a channel without a scheduler need it.
	Hold float64
	// Channels is the number of transmissions that may overlap. 0 means the
	// scheduler's, or else 1.
	Channels int
	// OnCollision is Ignore if empty.
	OnCollision Arbitration
	// Loss is the probability that a transmission does not arrive, though it takes its channel.
	// Seed decides which do not, and the noise of each measurement, which is uniform in its interval.
	Loss float64
	Seed uint64
	// Step is the time between the recorded points of a loop that is nonlinear or has no checks. It has no
	// bearing on accuracy. 0 means Until/2000.
	Step float64
}

func (o Options) step() float64 { return cmp.Or(o.Step, o.Until/defaultPoints) }

func (o Options) check() error {
	if !(o.Until > 0) || math.IsInf(o.Until, 0) {
		return badinput.Fieldf("until", "a run must last a positive number of seconds, not %v", o.Until)
	}
	if !(o.Hold >= 0) || math.IsInf(o.Hold, 0) {
		return badinput.Fieldf("hold", "the holding time must be a positive number of seconds, not %v", o.Hold)
	}
	if !(o.step() > 0) || math.IsInf(o.Step, 0) {
		return badinput.Fieldf("step", "the step must be a positive number of seconds, not %v", o.step())
	}
	if o.Channels < 0 {
		return badinput.Fieldf("channels", "there must be at least 1 channel, not %d", o.Channels)
	}
	if !(o.Loss >= 0 && o.Loss < 1) {
		return badinput.Fieldf("loss", "the loss is a probability from 0 up to, but not, 1; it cannot be %v", o.Loss)
	}
	if !slices.Contains([]Arbitration{"", Ignore, Queue, Drop}, o.OnCollision) {
		return badinput.Fieldf("on-collision", "a collision can ignore, queue or drop a sample, not %q", o.OnCollision)
	}
	return nil
}

// Validate returns the mistake for which [Run] would refuse the loops and options.
// It is quick, so it can come before the work of finding a scheduler.
func Validate(loops []Loop, options Options) error {
	_, err := prepare(loops, options)
	return err
}

// Settle returns the loops and the options as [Run] takes them. Each loop then has its name, its
// bare plant, its phase and its holding time, and the options have their other defaults.
func Settle(loops []Loop, options Options) ([]Loop, Options, error) {
	loops, err := prepare(loops, options)
	if err == nil {
		options.Channels, err = channelRules(loops, options)
	}
	options.Step, options.OnCollision = options.step(), cmp.Or(options.OnCollision, Ignore)
	return loops, options, err
}

// prepare checks a run, and returns its loops with a name and a bare plant.
func prepare(given []Loop, options Options) ([]Loop, error) {
	if len(given) == 0 || len(given) > maxLoops {
		return nil, badinput.Errorf("a run has 1 to %d loops, not %d", maxLoops, len(given))
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	loops, points := make([]Loop, len(given)), 0.0
	for i, l := range given {
		l.Name, l.Plant = cmp.Or(l.Name, fmt.Sprint("loop ", i+1)), bare(l.Plant)
		if err := l.check(); err != nil {
			return nil, err
		}
		loops[i] = l
		points += l.leastPoints(options)
	}
	if points > maxPoints {
		return nil, badinput.Fieldf("until", "a run of %v s would record over %.3g points, but the limit is %s: "+
			"simulate for under %.3g s", options.Until, points, wording.Count(maxPoints, "point"), options.Until*maxPoints/points)
	}
	if options.Scheduler != nil {
		return loops, checkScheduler(loops, options)
	}
	return loops, nil
}

// bare returns the *petc.Loop or *cetc.Loop that a plant stands for, or nil.
func bare(plant Plant) Plant {
	switch p := plant.(type) {
	case *petc.Model:
		if p != nil {
			return bare(p.Loop())
		}
	case *cetc.Model:
		if p != nil {
			return bare(p.Loop())
		}
	case *petc.Loop:
		if p != nil && p.Dim() > 0 {
			return p
		}
	case *cetc.Loop:
		if p != nil && p.Dim() > 0 {
			return p
		}
	}
	return nil
}

func (l Loop) check() error {
	plant, whole, disturbances := sizes(l.Plant)
	switch {
	case l.Plant == nil:
		return badinput.Errorf("%s needs a plant: a linear or nonlinear loop, or its traffic model", l.Name)
	case len(l.Start) != plant && plant == whole:
		return badinput.Fieldf("x0", "%s has %s, but its starting state has %s", l.Name, wording.Count(plant, "state"), wording.Count(len(l.Start), "number"))
	case len(l.Start) != plant && len(l.Start) != whole:
		return badinput.Fieldf("x0", "%s starts from %s for its plant, or %d for its whole state, but not from %d", l.Name, wording.Count(plant, "number"), whole, len(l.Start))
	case !dense.Finite(l.Start...):
		return badinput.Fieldf("x0", "the starting state %v of %s is not finite", l.Start, l.Name)
	case !(l.Phase >= 0 && l.Phase < math.Inf(1)):
		return badinput.Fieldf("phases", "the phase of %s must be a number of seconds from 0 up, not %v", l.Name, l.Phase)
	case !(l.Hold >= 0 && l.Hold < math.Inf(1)):
		return badinput.Fieldf("holds", "the holding time of %s must be a positive number of seconds, not %v", l.Name, l.Hold)
	case l.Strategy != nil && !alike(l.Plant, bare(l.Strategy.Loop())):
		return badinput.Fieldf("strategy", "a strategy needs a linear loop of the size and period that it was made for, "+
			"which %s is not", l.Name)
	}
	if l.Disturbance != nil && disturbances == 0 {
		return badinput.Fieldf("disturbance", "%s has no disturbance for a signal to drive", l.Name)
	}
	return nil
}

// sizes counts the states of a bare plant, those of its whole loop, and its disturbances.
func sizes(plant Plant) (states, whole, disturbances int) {
	switch p := plant.(type) {
	case *petc.Loop:
		return p.A().RawMatrix().Rows, p.Dim(), len(dense.Box(p.System().Disturbances))
	case *cetc.Loop:
		if whole = p.Dim(); p.Equations() != nil {
			whole = p.Equations().Dim()
		}
		return p.Dim(), whole, len(p.Disturbances())
	}
	return 0, 0, 0
}

// alike reports whether what was made for one plant can be applied to the other.
func alike(a, b Plant) bool {
	return b != nil && a.Dim() == b.Dim() && instant.SamePeriod(period(a), period(b))
}

// mismatches warns of plants that differ from those that their samples are chosen for.
func mismatches(loops []Loop, options Options) (warnings []string) {
	for i, l := range loops {
		if l.Strategy != nil && !same(l.Plant, l.Strategy.Loop()) {
			warnings = append(warnings, l.Name+" is not the loop that the strategy was made for, so its guarantees do not hold")
		}
		if s := options.Scheduler; s != nil && !same(l.Plant, bare(s.Models()[i])) {
			warnings = append(warnings, l.Name+" is not the loop that the scheduler was made for, so its guarantees do not hold")
		}
	}
	return warnings
}

// same reports whether two plants that are alike are one loop, to within rounding.
func same(a, b Plant) bool {
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	if first, nonlinear := a.(*cetc.Loop); nonlinear {
		s, t := first.System(), b.(*cetc.Loop).System()
		s.StateCost, s.InputCost = t.StateCost, t.InputCost // they change no sample
		return saved.Digest(s) == saved.Digest(t)
	}
	first, second := a.(*petc.Loop), b.(*petc.Loop)
	if first.Q(1) == nil || second.Q(1) == nil {
		s, t := first.System(), second.System()
		s.StateCost, s.InputCost = t.StateCost, t.InputCost
		reweighed, err := petc.NewLoop(s)
		return first.Equal(second) || err == nil && reweighed.Equal(second)
	}
	equal := func(a, b *mat.Dense) bool { return mat.EqualApprox(a, b, 1e-12) }
	for k := 1; k <= first.MaxChecks() && k <= second.MaxChecks(); k++ {
		if !equal(first.Q(k), second.Q(k)) {
			return false
		}
	}
	return first.MaxChecks() == second.MaxChecks() && equal(first.A(), second.A()) && equal(first.B(), second.B()) && equal(first.K(), second.K())
}

// period returns the time between a plant's checks, which is 0 if it has none.
func period(plant Plant) float64 {
	if loop, ok := plant.(*petc.Loop); ok {
		return loop.Period()
	} else if loop, ok := plant.(*cetc.Loop); ok {
		return loop.System().CheckPeriod
	}
	return 0
}

// recordingStep returns the time between the loop's recorded points, besides its samples.
func (l Loop) recordingStep(options Options) float64 {
	if loop, nonlinear := l.Plant.(*cetc.Loop); nonlinear && !loop.System().Discrete {
		return options.step()
	}
	return cmp.Or(period(l.Plant), options.step())
}

// leastPoints returns a number of points that the loop's trace will have at least.
func (l Loop) leastPoints(options Options) float64 {
	heartbeat := l.Plant.(interface{ Heartbeat() float64 }).Heartbeat()
	return options.Until / min(l.recordingStep(options), cmp.Or(period(l.Plant), heartbeat))
}

// checkScheduler also gives the loops its phases.
func checkScheduler(loops []Loop, options Options) error {
	models, phases := options.Scheduler.Models(), options.Scheduler.Phases()
	if len(models) != len(loops) {
		return badinput.Errorf("the scheduler is for %s, but the run has %d", wording.Count(len(models), "loop"), len(loops))
	}
	for i, l := range loops {
		if l.Strategy != nil {
			return badinput.Fieldf("strategy", "%s cannot follow both a sampling strategy and a scheduler", l.Name)
		}
		if !alike(l.Plant, bare(models[i])) {
			return badinput.Errorf("%s differs in kind, size or period from the scheduler's loop %d", l.Name, i+1)
		}
		if loops[i].Phase = phases[i]; l.Phase != 0 && !instant.Same(l.Phase, phases[i]) {
			return badinput.Fieldf("phases", "%s has the phase %v s, but the scheduler was made for %v s", l.Name, l.Phase, phases[i])
		}
	}
	if ticks := options.Until / options.Scheduler.Tick(); ticks > maxTicks {
		return badinput.Fieldf("until", "a run of %v s takes %.3g ticks of the scheduler, but the limit is %s",
			options.Until, ticks, wording.Count(maxTicks, "tick"))
	}
	return nil
}

// channelRules gives each loop its holding time, and returns the number of channels.
func channelRules(loops []Loop, options Options) (channels int, err error) {
	if s := options.Scheduler; s != nil {
		for i, ticks := range s.Holds() {
			loops[i].Hold = cmp.Or(loops[i].Hold, options.Hold, instant.NewGrid(s.Tick()).Time(ticks))
		}
		return cmp.Or(options.Channels, s.Channels()), nil
	}
	hold := options.Hold
	if hold == 0 && slices.ContainsFunc(loops, func(l Loop) bool { return l.Hold == 0 }) {
		if hold, err = defaultHold(loops, options); err != nil {
			return 0, err
		}
	}
	for i := range loops {
		loops[i].Hold = cmp.Or(loops[i].Hold, hold)
	}
	return max(options.Channels, 1), nil
}

// defaultHold returns the tick that a scheduler would have.
func defaultHold(loops []Loop, options Options) (float64, error) {
	var periods, phases []float64
	for _, l := range loops {
		if loop, nonlinear := l.Plant.(*cetc.Loop); nonlinear {
			periods = append(periods, cmp.Or(period(loop), loop.System().Period))
		} else {
			periods = append(periods, period(l.Plant))
		}
		if l.Phase > 0 {
			phases = append(phases, l.Phase)
		}
	}
	switch {
	case len(loops) == 1 && periods[0] == 0 && options.Loss > 0:
		return 0, badinput.Fieldf("hold", "a loop with no checks sends a lost sample again after one holding time, so it needs one")
	case len(loops) == 1:
		return periods[0], nil
	case slices.Contains(periods, 0):
		return 0, badinput.Fieldf("hold", "a loop with no checks samples at any time, so counting its collisions needs a holding time")
	}
	hold, err := sched.CommonTick(append(periods, phases...)...)
	if err != nil && phases != nil {
		return 0, badinput.Fieldf("hold", "the periods and the phases have no usable common tick, so counting collisions needs a holding time")
	}
	return hold, err
}

package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A plant is a loop while it runs. It stands at its last sample.
type plant interface {
	// due returns the time of the next sample if no scheduler steps in.
	due() (float64, error)
	// checkAfter returns its first check after a time, or 0 if it has no checks.
	checkAfter(t float64) (float64, error)
	// sample runs on to time t and samples. finish runs on to t and stops.
	sample(t float64) error
	finish(t float64) error
	// measured returns the last sample, as a scheduler needs it.
	measured() []float64
	// cost returns the cost of the run, once it is finished.
	cost() float64
	trace() *Trace
}

// A halt is a reason to end a run early and keep what it has.
type halt string

func (h halt) Error() string { return string(h) }

// progressSteps is the number of steps in which a run reports its progress.
const progressSteps = 100

type runner struct {
	options Options
	bus
	now      float64
	warnings []string
	stage    *progress.Stage
	reported int
}

// Run simulates loops from time 0.
//
// It ends early, with the run so far and a warning, when a loop is Zeno, a linear
// loop diverges, the points reach their limit, or ctx passes its deadline. A
// nonlinear state that blows up is an error, and so is a cancelled ctx.
func Run(ctx context.Context, loops []Loop, options Options) (*Result, error) {
	if ctx == nil {
		return nil, badinput.Errorf("the context is nil")
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	loops, options, err := Settle(loops, options)
	if err != nil {
		return nil, err
	}
	result := &Result{Until: options.Until, Scheduled: options.Scheduler != nil, OnCollision: options.OnCollision, Channels: options.Channels}
	for _, l := range loops {
		result.Hold = max(result.Hold, l.Hold)
	}
	r := &runner{options: options, bus: bus{channels: result.Channels, arbitration: result.OnCollision, loss: options.Loss}, warnings: mismatches(loops, options), stage: progress.Start(ctx, "simulating", progressSteps)}
	defer r.stage.Finish()
	if err := r.start(ctx, loops); err != nil {
		return nil, err
	}
	if err := r.run(ctx); err != nil {
		reason, halted := errors.AsType[halt](err)
		if interrupted := parallel.Interrupted(ctx); reason == errOutOfTime && interrupted != nil {
			return nil, interrupted
		} else if !halted {
			return nil, err
		}
		result.Until = r.now
		r.warnings = append(r.warnings, fmt.Sprintf("the run ends at %.6g s instead of %v s: %s", r.now, options.Until, reason))
	}
	if result.Loops, err = r.finish(result.Until); err != nil {
		return nil, err
	}
	result.Collisions = r.collisions
	result.Warnings = r.warnings
	return result, nil
}

func (r *runner) start(ctx context.Context, loops []Loop) error {
	for i, l := range loops {
		s := &station{phase: l.Phase, hold: l.Hold, losses: rand.New(rand.NewPCG(r.options.Seed, uint64(i)))}
		system, err := equations(l.Plant)
		if err != nil {
			return fmt.Errorf("%s: %w", l.Name, err)
		}
		linear, isLinear := l.Plant.(*petc.Loop)
		switch {
		case system != nil:
			s.plant, err = newGeneralPlant(ctx, l, i, system, r.options)
		case isLinear:
			s.plant, err = newLinearPlant(l, linear)
		default:
			s.plant, err = newNonlinearPlant(l, l.Plant.(*cetc.Loop), r.options)
		}
		if r.options.Scheduler == nil { // a scheduler has its loops' warnings
			for _, warning := range linear.Warnings() {
				r.warnings = append(r.warnings, l.Name+": "+warning)
			}
		}
		if err != nil {
			return s.blame(err)
		}
		s.trace().StateNames = l.Plant.(interface{ StateNames() []string }).StateNames()
		r.stations = append(r.stations, s)
	}
	return nil
}

func (r *runner) run(ctx context.Context) error {
	if r.options.Scheduler == nil {
		t, err := newTriggers(r.stations)
		if err != nil {
			return err
		}
		return r.drive(ctx, t)
	}
	d, err := newDispatcher(r.stations, r.options)
	if err != nil {
		return err
	}
	defer func() { r.warnings = append(r.warnings, d.stepper.Warnings()...) }()
	return r.drive(ctx, d)
}

// drive takes all samples in the order of time, so that all loops have come equally far if the
// run ends early.
func (r *runner) drive(ctx context.Context, by sampler) error {
	sample := func(loop int) error { return r.stations[loop].blame(r.stations[loop].sample(by.clock(loop, r.now))) }
	for {
		next := min(by.next(), r.nextGrant())
		if math.IsInf(next, 1) || instant.Before(r.options.Until, next) {
			return nil
		}
		if err := r.advance(ctx, next); err != nil {
			return err
		}
		requests := by.requests(next)
		arrived, err := r.serve(next, requests, sample)
		if err == nil {
			err = by.served(next, requests, arrived)
		}
		if err != nil {
			return err
		}
	}
}

// advance moves the run's time on to t, unless the run has to end.
func (r *runner) advance(ctx context.Context, t float64) error {
	if t == r.now {
		return nil
	}
	if err := parallel.Interrupted(ctx); err != nil {
		return err
	}
	if ctx.Err() != nil {
		return errOutOfTime
	}
	points := 0
	for _, s := range r.stations {
		points += len(s.lost) + len(s.dropped) + len(s.trace().Times)
	}
	if points > maxPoints {
		return halt("it has reached the limit of " + wording.Count(maxPoints, "point"))
	}
	r.now = t
	if done := int(progressSteps * t / r.options.Until); done > r.reported {
		r.stage.Add(done - r.reported)
		r.reported = done
	}
	return nil
}

func (r *runner) finish(t float64) ([]Trace, error) {
	traces := make([]Trace, len(r.stations))
	for i, s := range r.stations {
		if instant.Before(s.phase, t) {
			if err := s.finish(t - s.phase); err != nil {
				return nil, s.blame(err)
			}
		}
		s.trace().Cost = s.cost()
		if traces[i] = s.report(t); math.IsInf(traces[i].Cost, 1) {
			r.warnings = append(r.warnings, fmt.Sprintf("the cost of %s overflows: it is too large for a float", traces[i].Name))
		}
		if traces[i].Left {
			r.warnings = append(r.warnings, fmt.Sprintf("%s is outside its box at %.6g s, where its traffic model proves nothing",
				traces[i].Name, traces[i].LeftAt))
		}
	}
	return traces, nil
}

// blame adds to an error, if there is one, the loop and the time at which it came up.
func (s *station) blame(err error) error {
	if err == nil {
		return nil
	}
	trace, t := s.trace(), 0.0
	if n := len(trace.Samples); n > 0 {
		t = trace.Samples[n-1].Time
	}
	return fmt.Errorf("%s, after its sample at %.6g s: %w", trace.Name, s.onBus(t), err)
}

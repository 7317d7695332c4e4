package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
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
	options  Options
	plants   []plant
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
	loops, err := prepare(loops, options)
	if err != nil {
		return nil, err
	}
	result := &Result{Until: options.Until, Scheduled: options.Scheduler != nil}
	if result.Hold, result.Channels, err = channelRules(loops, options); err != nil {
		return nil, err
	}
	r := &runner{options: options, warnings: mismatches(loops, options), stage: progress.Start(ctx, "simulating", progressSteps)}
	defer r.stage.Finish()
	if err := r.start(loops); err != nil {
		return nil, err
	}
	drive := r.runFreely
	if result.Scheduled {
		drive = r.runScheduled
	}
	if err := drive(ctx); err != nil {
		reason, halted := errors.AsType[halt](err)
		if !halted {
			return nil, err
		}
		result.Until = r.now
		r.warnings = append(r.warnings, fmt.Sprintf("the run ends at %.6g s instead of %v s: %s", r.now, options.Until, reason))
	}
	if result.Loops, err = r.finish(result.Until); err != nil {
		return nil, err
	}
	result.Collisions = collide(result.Loops, result.Hold, result.Channels)
	result.Warnings = r.warnings
	return result, nil
}

func (r *runner) start(loops []Loop) error {
	for _, l := range loops {
		var p plant
		var err error
		if linear, ok := l.Plant.(*petc.Loop); ok {
			p, err = newLinearPlant(l, linear)
			if r.options.Scheduler == nil { // a scheduler has its loops' warnings
				for _, warning := range linear.Warnings() {
					r.warnings = append(r.warnings, l.Name+": "+warning)
				}
			}
		} else {
			p, err = newNonlinearPlant(l, l.Plant.(*cetc.Loop), r.options)
		}
		if err != nil {
			return blame(p, err)
		}
		p.trace().StateNames = l.Plant.(interface{ StateNames() []string }).StateNames()
		r.plants = append(r.plants, p)
	}
	return nil
}

// runFreely takes the loops' own samples in the order of time, so that all loops
// have come equally far if the run ends early.
func (r *runner) runFreely(ctx context.Context) (err error) {
	due := make([]float64, len(r.plants))
	for i, p := range r.plants {
		if due[i], err = p.due(); err != nil {
			return blame(p, err)
		}
	}
	for {
		next := slices.Min(due)
		if math.IsInf(next, 1) || before(r.options.Until, next) {
			return nil
		}
		if err := r.advance(ctx, next); err != nil {
			return err
		}
		i := slices.Index(due, next)
		if err = r.plants[i].sample(next); err == nil {
			due[i], err = r.plants[i].due()
		}
		if err != nil {
			return blame(r.plants[i], err)
		}
	}
}

// runScheduled samples a loop only when the scheduler says so.
func (r *runner) runScheduled(ctx context.Context) error {
	states := make([][]float64, len(r.plants))
	for i, p := range r.plants {
		states[i] = p.trace().States[0] // as the user gave it, since an error names it
	}
	stepper, err := r.options.Scheduler.Start(states, r.options.Policy)
	if err != nil {
		return err
	}
	defer func() { r.warnings = append(r.warnings, stepper.Warnings()...) }()
	ticks := newGrid(r.options.Scheduler.Tick())
	for n := range ticks.count(r.options.Until) {
		if err := r.advance(ctx, ticks.time(n+1)); err != nil {
			return err
		}
		for _, i := range stepper.Next() {
			if err := r.plants[i].sample(r.now); err != nil {
				return blame(r.plants[i], err)
			}
			states[i] = r.plants[i].measured()
		}
		if _, err := stepper.Step(states); err != nil {
			return fmt.Errorf("at %.6g s: %w", r.now, err)
		}
	}
	return nil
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
		return halt("the time limit has passed")
	}
	points := 0
	for _, p := range r.plants {
		points += len(p.trace().Times)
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
	traces := make([]Trace, len(r.plants))
	for i, p := range r.plants {
		if err := p.finish(t); err != nil {
			return nil, blame(p, err)
		}
		traces[i] = *p.trace()
		if traces[i].Cost = p.cost(); math.IsInf(traces[i].Cost, 1) {
			r.warnings = append(r.warnings, fmt.Sprintf("the cost of %s overflows: it is too large for a float", traces[i].Name))
		}
		if traces[i].Left {
			r.warnings = append(r.warnings, fmt.Sprintf("%s is outside its box at %.6g s, where its traffic model proves nothing",
				traces[i].Name, traces[i].LeftAt))
		}
	}
	return traces, nil
}

// blame adds to an error the loop and the time at which it came up.
func blame(p plant, err error) error {
	trace, t := p.trace(), 0.0
	if n := len(trace.Samples); n > 0 {
		t = trace.Samples[n-1].Time
	}
	return fmt.Errorf("%s, after its sample at %.6g s: %w", trace.Name, t, err)
}

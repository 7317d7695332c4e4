package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/hybrid"
	"github.com/etcetera-go/etcetera/etc/internal/instant"
	"github.com/etcetera-go/etcetera/etc/petc"
)

// A generalPlant runs any loop from its equations. The other plants are quicker at the loops that
// they take.
type generalPlant struct {
	recorder
	system   *hybrid.System
	course   *hybrid.Course
	strategy *petc.Strategy
	// dim is that of the states of its traffic model, and box that of a nonlinear loop.
	dim int
	box cetc.Box
	// steps are the times that are recorded besides the samples and the arrivals of their inputs.
	checks, steps  instant.Grid
	sampled, until float64
}

// equations returns those of a plant that needs the general simulator, or else nil.
func equations(plant Plant) (*hybrid.System, error) {
	loop, linear := plant.(*petc.Loop)
	if !linear {
		return plant.(*cetc.Loop).Equations(), nil
	}
	if loop.Q(1) != nil && !hasUnseen(loop) {
		return nil, nil
	}
	return loop.Equations()
}

func hasUnseen(loop *petc.Loop) bool {
	ones := slices.Repeat([]float64{1}, loop.Dim())
	seen, _ := loop.Seen(ones)
	return !slices.Equal(seen, ones)
}

func newGeneralPlant(ctx context.Context, l Loop, index int, system *hybrid.System, options Options) (*generalPlant, error) {
	p := &generalPlant{system: system, strategy: l.Strategy, dim: l.Plant.Dim(), until: options.Until - l.Phase,
		checks: instant.NewGrid(system.Period), steps: instant.NewGrid(l.recordingStep(options))}
	if loop, nonlinear := l.Plant.(*cetc.Loop); nonlinear {
		p.box = loop.States()
	}
	if p.Name = l.Name; system.Triggers() > 1 {
		p.Triggers = system.Triggers()
	}
	var err error
	p.course, err = system.NewCourse(l.Start, hybrid.Surroundings{Start: l.Phase, Disturbance: l.Disturbance,
		Noise: hybrid.Uniform(options.Seed, uint64(index)), Step: options.Until / defaultPoints, Halt: ctx.Done()})
	if err == nil {
		p.held = p.course.Shown.Held()
		p.record(0)
	}
	return p, err
}

func (p *generalPlant) measured() []float64 { return p.course.Measured()[:p.dim] }

func (p *generalPlant) cost() float64 { return p.course.Shown.Cost() }

// deadline returns the time at which a trigger or a heartbeat is first due, or +Inf if that is after t.
func (p *generalPlant) deadline(t float64) (float64, error) {
	due, err := p.course.Due(t)
	if errors.Is(err, hybrid.ErrHalted) {
		return 0, errOutOfTime
	} else if err != nil && p.box == nil && norm(p.held) > math.Sqrt(divergence) { // its squares overflow before the next sample
		return 0, diverges(p.Name)
	}
	return due, err
}

func (p *generalPlant) due() (float64, error) {
	if p.strategy != nil {
		after, err := p.strategy.After(p.measured())
		return p.checks.Time(p.checks.Count(p.sampled) + after), err
	}
	due, err := p.deadline(p.until)
	if err == nil && p.system.Period == 0 && due < math.Inf(1) {
		err = p.checkZeno(p.sampled, due, p.until)
	}
	return due, err
}

func (p *generalPlant) checkAfter(t float64) (float64, error) {
	if p.system.Period == 0 {
		return 0, nil
	}
	return p.checks.Time(p.checks.Count(t) + 1), nil
}

func (p *generalPlant) sample(t float64) error {
	if p.system.Period > 0 && instant.Same(t, p.checks.Time(p.checks.Count(t))) {
		t = p.checks.Time(p.checks.Count(t))
	}
	deadline, err := p.deadline(t)
	if err == nil {
		err = p.follow(t)
	}
	if err != nil {
		return err
	}
	served, err := p.course.Sample(t)
	if err != nil {
		return err
	}
	p.sampled, p.held = t, p.course.Shown.Held()
	p.record(t)
	sample := Sample{Time: t, Kind: p.judge(t, deadline), State: p.States[len(p.States)-1]}
	if p.Triggers > 0 {
		sample.Triggers = served
	}
	if p.Samples = append(p.Samples, sample); p.box == nil && norm(sample.State) > divergence {
		return diverges(p.Name)
	}
	return nil
}

func (p *generalPlant) finish(t float64) error {
	if !instant.Before(p.Times[len(p.Times)-1], t) {
		return nil
	}
	deadline, err := p.deadline(t)
	if err == nil {
		p.judge(t, deadline)
	} else if _, halted := errors.AsType[halt](err); !halted {
		return err
	}
	if err := p.follow(t); err != nil {
		return err
	}
	p.record(t)
	return nil
}

// follow takes the true run on to time t, and records the points before that.
func (p *generalPlant) follow(t float64) error {
	for run := p.course.Shown; ; {
		next := min(p.steps.Time(p.steps.Count(run.Time())+1), run.Arrival())
		if !instant.Before(next, t) {
			return run.Advance(t)
		}
		if err := run.Advance(next); err != nil {
			return err
		}
		p.record(next)
	}
}

// record adds the point at which the true run stands.
func (p *generalPlant) record(t float64) {
	run, signal := p.course.Shown, 0
	if input := run.Input(); !slices.Equal(input, p.input) || p.input == nil {
		p.input = input
	}
	x := run.State()
	if p.point(t, x); !p.Left && !inside(p.box, x) {
		p.Left, p.LeftAt = true, t
	}
	run.Signals(func(name string, part int, value float64) {
		if signal == len(p.Signals) {
			p.Signals = append(p.Signals, Signal{Name: name + strconv.Itoa(part)})
		}
		p.Signals[signal].Values = append(p.Signals[signal].Values, value)
		signal++
	})
}

const errOutOfTime = halt("the time limit has passed")

func diverges(name string) error {
	return halt(fmt.Sprintf("%s diverges: its state is beyond %g", name, divergence))
}

// checkZeno ends a run of some length if the samples of a trigger with no checks pile up.
func (r *recorder) checkZeno(sampled, due, until float64) error {
	if n := len(r.Samples); instant.Before(sampled, due) && (n < zenoSamples || due-r.Samples[n-zenoSamples].Time >= zenoShare*until) {
		return nil
	}
	return halt(fmt.Sprintf("the next sample of %s is only %.3g s away, at |x| = %.3g, which looks like Zeno behaviour", r.Name, due-sampled, norm(r.held)))
}

package etc

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/etcetera-go/etcetera/etc/cetc"
	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
	"github.com/etcetera-go/etcetera/etc/sim"
)

// A networkUse holds what only a network's Simulate, OMNeT and UPPAAL read.
type networkUse struct {
	names        []string
	unscheduled  bool
	scheduler    *sched.Scheduler
	policy       sched.Policy
	disturbances map[int]cetc.Signal
	bitRate      float64
	onCollision  sim.Arbitration
	loss         float64
	seed         uint64
	earlyWindow  float64
	// earlyInARow is nil if there is no limit.
	earlyInARow *int
}

// name returns the name of a loop, which is empty if it has none.
func (u networkUse) name(loop int) string {
	if u.names == nil {
		return ""
	}
	return u.names[loop]
}

// Names gives each loop the name that it has in Simulate and UPPAAL.
func (n NetworkOfLoops) Names(names ...string) NetworkOfLoops {
	n.use.names = slices.Clone(names)
	return n.requireEach(len(names), "names", "name")
}

// WithoutScheduler lets every loop sample only by its own trigger, in Simulate and
// UPPAAL.
func (n NetworkOfLoops) WithoutScheduler() NetworkOfLoops {
	n.use.unscheduled, n.use.scheduler = true, nil
	return n
}

// Under makes Simulate use the given scheduler instead of finding one.
func (n NetworkOfLoops) Under(scheduler *sched.Scheduler) NetworkOfLoops {
	n.use.unscheduled, n.use.scheduler = false, scheduler
	return n.require(scheduler != nil, "scheduler", "the scheduler is nil")
}

// Policy sets how Simulate picks among the scheduler's safe actions. By default it
// samples as late as possible.
func (n NetworkOfLoops) Policy(policy sched.Policy) NetworkOfLoops {
	n.use.policy = policy
	return n
}

// OnCollision sets what Simulate does with a sample that finds no free channel: "ignore" sends
// it all the same, as by default, "queue" lets it wait, with the first loop first, and "drop"
// does not send it.
func (n NetworkOfLoops) OnCollision(arbitration sim.Arbitration) NetworkOfLoops {
	n.use.onCollision = arbitration
	return n
}

// Loss makes Simulate lose each transmission with some probability. Equal seeds give equal runs.
func (n NetworkOfLoops) Loss(probability float64, seed uint64) NetworkOfLoops {
	n.use.loss, n.use.seed = probability, seed
	return n
}

// Seed decides the noise and the losses of Simulate.
func (n NetworkOfLoops) Seed(seed uint64) NetworkOfLoops {
	n.use.seed = seed
	return n
}

// Disturb gives Simulate the disturbances of a loop at each time. Loops
// are counted from 0.
func (n NetworkOfLoops) Disturb(loop int, signal cetc.Signal) NetworkOfLoops {
	signals := map[int]cetc.Signal{}
	maps.Copy(signals, n.use.disturbances)
	signals[loop], n.use.disturbances = signal, signals
	return n.require(0 <= loop && loop < len(n.loops), "disturbance",
		"there is no loop %d to disturb: they are counted from 0 to %d", loop, len(n.loops)-1)
}

// Simulate runs the loops for some seconds, each from its state in x0 at its phase. Two or more
// loops get the scheduler of Schedule; see WithoutScheduler and Under for other
// runs. If Schedule finds none for this start, the loops sample by their own
// triggers: the result's Scheduled is then false, and its first warning says why.
//
// A Timeout holds for both steps together. The scheduler gets three quarters of it
// at most.
func (n NetworkOfLoops) Simulate(x0 [][]float64, until float64) (*sim.Result, error) {
	return run(n.job, func(ctx context.Context) (*sim.Result, error) {
		planning, cancel := parallel.Share(ctx, 0.75)
		defer cancel()
		plan, err := n.planSimulation(planning, x0, until)
		if err != nil {
			return nil, err
		}
		result, err := sim.Run(ctx, plan.loops, plan.options)
		if err == nil {
			result.Warnings = slices.Concat(plan.warnings, result.Warnings)
		}
		return result, err
	})
}

// A simulation is a run that is ready to start.
type simulation struct {
	loops    []sim.Loop
	options  sim.Options
	warnings []string
}

func (n NetworkOfLoops) planSimulation(ctx context.Context, x0 [][]float64, until float64) (s simulation, err error) {
	if s.loops, err = n.simulatedLoops(x0); err != nil {
		return s, err
	}
	s.options = sim.Options{Until: until, Scheduler: n.use.scheduler, Policy: n.use.policy,
		Hold: n.options.Hold, Channels: n.options.Channels, OnCollision: n.use.onCollision, Loss: n.use.loss, Seed: n.use.seed}
	if err := sim.Validate(s.loops, s.options); err != nil {
		return s, err
	}
	switch unproved := firstUnproved(s.loops); {
	case n.use.scheduler != nil:
		s.warnings = n.use.scheduler.Warnings()
	case n.use.unscheduled && n.options.Stagger && len(s.loops) > 1:
		err = n.staggerAlone(ctx, &s)
	case n.use.unscheduled || len(s.loops) == 1:
		s.options.Hold, err = n.unscheduledHold(ctx, s.loops)
	case unproved != nil:
		s.warnings = []string{fmt.Sprint("the run has no scheduler: ", unproved)}
		s.options.Hold, err = n.unscheduledHold(ctx, s.loops)
	default:
		var answer *sched.Result
		if answer, err = n.schedule(ctx); err == nil {
			s.adopt(answer, x0)
		}
	}
	return s, err
}

// firstUnproved returns the reason why the first loop that no proof takes has no model, or nil.
func firstUnproved(loops []sim.Loop) error {
	for i, l := range loops {
		if p, ok := l.Plant.(interface{ Unproved() error }); ok && p.Unproved() != nil {
			return fmt.Errorf("%s: %w", cmp.Or(l.Name, fmt.Sprint("loop ", i+1)), p.Unproved())
		}
	}
	return nil
}

// adopt takes the scheduler of an answer if it has one for the start x0, and
// otherwise only the holding time and the phases that the answer is about.
func (s *simulation) adopt(answer *sched.Result, x0 [][]float64) {
	var obstacle string
	switch {
	case answer.Scheduler == nil:
		obstacle = fmt.Sprintf("the network is %v: %s", answer.Verdict, answer.Reason)
	case answer.Verdict != sched.Schedulable:
		whole := slices.Clone(x0)
		for i, model := range answer.Scheduler.Models() {
			whole[i] = slices.Concat(x0[i], make([]float64, max(model.Dim()-len(x0[i]), 0)))
		}
		if _, err := answer.Scheduler.Start(whole, s.options.Policy); err != nil {
			obstacle = err.Error()
		}
	}
	if obstacle == "" {
		s.options.Scheduler, s.warnings = answer.Scheduler, answer.Warnings
		return
	}
	s.adoptTiming(answer)
	s.warnings = append([]string{"the run has no scheduler, since " + obstacle}, answer.Warnings...)
}

func (s *simulation) adoptTiming(answer *sched.Result) {
	s.options.Hold = cmp.Or(s.options.Hold, answer.Tick)
	for i, phase := range answer.Phases {
		s.loops[i].Phase = phase
	}
}

// staggerAlone gives loops that have no scheduler the phases of a reservation scheduler, so that
// the two runs compare.
func (n NetworkOfLoops) staggerAlone(ctx context.Context, s *simulation) error {
	answer, err := n.Method(sched.Reservation).schedule(ctx)
	if err == nil {
		s.adoptTiming(answer)
	}
	return err
}

func (n NetworkOfLoops) simulatedLoops(x0 [][]float64) ([]sim.Loop, error) {
	if len(x0) != len(n.loops) {
		return nil, badinput.Fieldf("x0", "the network has %s, but x0 has %s",
			wording.Count(len(n.loops), "loop"), wording.Count(len(x0), "starting state"))
	}
	loops := make([]sim.Loop, len(n.loops))
	for i, loop := range n.loops {
		plant, err := simulatedPlant(loop)
		if err != nil {
			return nil, fmt.Errorf("loop %d: %w", i+1, err)
		}
		loops[i] = sim.Loop{Name: n.use.name(i), Plant: plant, Start: x0[i], Disturbance: n.use.disturbances[i]}
	}
	for i, hold := range n.each().Holds {
		loops[i].Hold = hold
	}
	for i, phase := range n.each().Phases {
		loops[i].Phase = phase
	}
	return loops, nil
}

// unscheduledHold returns the holding time that a scheduler would assume, or 0 to leave
// it to the simulator. That finds the tick of loops with checks and of clocks, and asks for a
// holding time where a loop that has no model meets one that has no checks.
func (n NetworkOfLoops) unscheduledHold(ctx context.Context, loops []sim.Loop) (float64, error) {
	watched, modelled := false, firstUnproved(loops) == nil
	for _, l := range loops {
		switch p := l.Plant.(type) {
		case *cetc.Loop:
			watched, modelled = true, modelled && p.System().Period == 0
		case *cetc.Model:
			watched = true
		case *petc.Loop:
			watched = watched || p.Period() == 0
		case *petc.Model:
			watched = watched || p.Loop().Period() == 0
		}
	}
	if hold := cmp.Or(n.options.Hold, n.options.Tick); hold > 0 || n.each().Holds != nil || len(loops) == 1 || !watched || !modelled {
		return hold, nil
	}
	models, err := n.models(ctx)
	if err != nil {
		return 0, err
	}
	return sched.Tick(models, n.options)
}

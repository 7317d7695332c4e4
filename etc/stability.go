package etc

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/petc"
	"github.com/etcetera-go/etcetera/etc/sched"
)

// SampledEarly makes Stability and Tune answer for any samples up to the deadline, in
// place of the trigger's alone.
func (l LinearLoop) SampledEarly() LinearLoop {
	l.sampling = petc.Sampling{Early: true}
	return l
}

// SampledLate is SampledEarly that also allows some late checks in a row, each of which is
// earned back by repay timely ones.
func (l LinearLoop) SampledLate(checks, repay int) LinearLoop {
	if l.sampling = (petc.Sampling{Early: true, Late: checks, Repay: repay}); checks < 1 || repay < 1 {
		l.job = l.fail(badinput.Fieldf("late", "the late checks and their repayment must be 1 or more, not %d and %d", checks, repay))
	}
	return l
}

// LeastRate sets the decay rate, in 1/s, that Optimize and Tune must prove. By default they
// must prove only stability.
func (l LinearLoop) LeastRate(rate float64) LinearLoop {
	l.rate = rate
	return l
}

func (l LinearLoop) aim() petc.Aim { return petc.Aim{Rate: l.rate, Budget: l.budget, Cost: true} }

// Stability proves the loop stable or unstable under its trigger, with bounds on its decay
// rate and on its cost. "Unstable" and "undecided" are verdicts, not errors.
func (l LinearLoop) Stability() (*petc.Stability, error) {
	q := linearQuestion{Ask: "stability", Budget: l.budget, Sampling: l.sampling, Rate: l.rate}
	return askLinear(l, q, func(ctx context.Context, loop *petc.Loop) (*petc.Stability, error) {
		return petc.Certify(ctx, loop, l.sampling, l.aim())
	})
}

// StabilityUnder is Stability with the samples that a strategy for this loop chooses.
func (l LinearLoop) StabilityUnder(strategy *petc.Strategy) (*petc.Stability, error) {
	loop, err := l.Loop()
	if err != nil {
		return nil, err
	} else if !loop.Equal(strategy.Loop()) {
		return nil, badinput.Errorf("the strategy was not made for this loop, or for other weights of its cost")
	}
	q := linearQuestion{Ask: "stability under a strategy", Budget: l.budget, Sampling: strategy.Stability().Sampling, Rate: l.rate}
	return askLinear(l, q, func(ctx context.Context, _ *petc.Loop) (*petc.Stability, error) {
		return strategy.Stability().Tighten(ctx, l.aim())
	})
}

// StabilityScheduled is Stability with the samples that a scheduler allows. If that has
// several copies of this loop, the answer is for the one with the lowest bound.
func (l LinearLoop) StabilityScheduled(scheduler *sched.Scheduler) (*petc.Stability, error) {
	loop, err := l.Loop()
	if err != nil {
		return nil, err
	}
	return run(l.job, func(ctx context.Context) (worst *petc.Stability, _ error) {
		verdicts := scheduler.Stability()
		for i, quick := range verdicts {
			if quick == nil || !loop.Equal(quick.Loop) || slices.Index(verdicts, quick) < i {
				continue
			}
			found, err := scheduler.Certify(ctx, i, l.aim())
			if err != nil {
				return nil, err
			} else if worst == nil || found.RateLower < worst.RateLower {
				worst = found
			}
		}
		if worst == nil {
			return nil, badinput.Errorf("the scheduler was not made for this loop, or for other weights of its cost")
		}
		return worst, nil
	})
}

// Tune returns the largest value of a named parameter, from low to high, up to which the
// loop is proved stable, or to decay at its LeastRate. vary returns the loop for one value,
// given l; nil stands for Set. Stability is not monotone, so only the value itself is claimed.
func (l LinearLoop) Tune(parameter string, low, high float64, vary func(l LinearLoop, value float64) LinearLoop) (*petc.Tuning, error) {
	l, vary = l.varying(parameter, vary)
	j := l.job
	j.blame = nil // each loop blames its own file, if it still has one
	return run(j, func(ctx context.Context) (*petc.Tuning, error) {
		return petc.Tune(ctx, parameter, low, high, func(value float64) (*petc.Loop, error) { return vary(l, value).Loop() }, l.sampling, l.aim())
	})
}

// CompareClock holds the trigger against a clock that samples as often, by decay rate and
// cost, and finds the largest stable period of any clock.
func (l LinearLoop) CompareClock() (*petc.Comparison, error) {
	return askLinear(l, linearQuestion{Ask: "clock", Budget: l.budget}, func(ctx context.Context, loop *petc.Loop) (*petc.Comparison, error) {
		return petc.CompareClock(ctx, loop, l.budget)
	})
}

// LoadStability reads a result that [Save] wrote, and checks its certificates and its run.
func LoadStability(path string) (*petc.Stability, error) { return loadSaved[petc.Stability](path) }

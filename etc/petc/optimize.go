package petc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// Optimize finds a strategy of early samples that raises the average inter-sample time,
// and verifies its SAIST on the real loop, within the budget.
//
// It solves a mean-payoff game on the model, in which the strategy picks each sampling time
// up to the deadline, the latest of equally good ones, and its opponent picks the next
// region. If the result is not proved stable, it plays again on the [SafeSamples]. The
// trigger itself is returned, with a warning, unless the strategy is proved to be no worse:
// in its SAIST, and in being stable where the trigger is. Any stable strategy beats a trigger that is unstable.
func Optimize(ctx context.Context, model *Model, budget Budget) (*Strategy, error) {
	return OptimizeAtRate(ctx, model, budget, 0)
}

// OptimizeAtRate is [Optimize] among the strategies that are proved to decay faster than a
// rate, in 1/s, unless that is 0. The result samples more often than the trigger if the
// rate needs that. It is an error if no strategy is proved to reach the rate.
func OptimizeAtRate(ctx context.Context, model *Model, budget Budget, rate float64) (*Strategy, error) {
	o := optimizer{model, budget, Aim{Rate: rate, Gap: glance.Gap, Budget: cmp.Or(budget, 1) * glance.Budget}}
	if !model.valid() {
		return nil, errNoModel
	}
	if err := cmp.Or(model.loop.needsExact("a strategy"), budget.validate(), o.aim.validate()); err != nil {
		return nil, err
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	third, cancel := parallel.Share(ctx, 1.0/3)
	defer cancel()
	s, stability, err := o.play(ctx, third)
	if err != nil {
		return nil, err
	}
	if s.earlyRules() == 0 {
		return o.verified(ctx, s, stability)
	}
	own, err := Certify(third, model.loop, Sampling{}, o.aim)
	switch {
	case err != nil:
		return nil, err
	case !o.meets(stability) && (o.meets(own) || rate == 0 && stability.Verdict() == Unstable):
		return o.trigger(ctx, nil, own, "no strategy of early samples is proved "+o.demand())
	case rate > 0 && !o.meets(own):
		return o.verified(ctx, s, stability)
	case own.Verdict() == Unstable && o.meets(stability):
		s.warnings = append(s.warnings, "the loop is unstable under its trigger, so this stable strategy may sample more often")
		return o.verified(ctx, s, stability)
	}
	half, cancel := parallel.Share(ctx, 0.5)
	defer cancel()
	if s, err = o.verified(half, s, stability); err != nil {
		return nil, err
	}
	beaten := func(upper *big.Rat) bool { return upper.Cmp(s.saist.Lower) <= 0 }
	saist, err := model.loop.average(ctx, cone.Strategy{}, budget, cone.Goal{Enough: func(b cone.Bounds) bool { return beaten(b.Upper) }})
	if err != nil || beaten(saist.Upper) {
		return s, err
	}
	return o.trigger(ctx, saist, own, fmt.Sprintf("the SAIST of the best strategy on this model, %s, is not proved to reach the trigger's", s.saist.checks()))
}

// An optimizer holds what is asked of a strategy.
type optimizer struct {
	model  *Model
	budget Budget
	aim    Aim
}

func (o optimizer) meets(s *Stability) bool { return s.lower() > o.aim.Rate }

func (o optimizer) demand() string {
	if o.aim.Rate > 0 {
		return fmt.Sprintf("to decay at %v/s", o.aim.Rate)
	}
	return "stable"
}

func (o optimizer) solve(ctx context.Context, allowed Sampling) (*Strategy, error) {
	rules, err := solveSamplingGame(ctx, o.model, allowed)
	return newStrategy(o.model.loop, rules, slices.Clip(o.model.warnings)), err
}

// play returns the best strategy that meets the aim, or else the best of all. The proofs
// of stability run under their own context.
func (o optimizer) play(ctx, proofs context.Context) (*Strategy, *Stability, error) {
	best, err := o.solve(ctx, Sampling{Early: true})
	if err != nil {
		return nil, nil, err
	}
	stability, err := best.judge(proofs, nil, o.aim, true)
	if err != nil || o.meets(stability) {
		return best, stability, err
	}
	safe, err := SafeSamples(proofs, o.model.loop, Sampling{Early: true}, Aim{o.aim.Rate, 1, o.budget, false})
	if err != nil || !o.meets(safe) {
		return best, stability, err
	}
	s, err := o.solve(ctx, safe.Sampling)
	if errors.Is(err, errNoSample) {
		return best, stability, nil
	} else if err != nil {
		return nil, nil, err
	}
	if safe.Sampling.Choices != nil {
		s.warnings = append(s.warnings, "the best strategy on this model is not proved "+o.demand()+", so this one keeps to safe samples")
	}
	stability, err = s.judge(proofs, safe, o.aim, true)
	return s, stability, err
}

// judge bounds the rate under a strategy. It starts from the certificate of a sampling that
// allows all its rules, or else of any early samples, since that needs no deep regions.
func (s *Strategy) judge(ctx context.Context, wider *Stability, aim Aim, whole bool) (_ *Stability, err error) {
	if s.earlyRules() == 0 {
		return Certify(ctx, s.loop, Sampling{}, aim)
	}
	if wider == nil {
		if wider, err = Certify(ctx, s.loop, Sampling{Early: true}, aim); err != nil {
			return nil, err
		}
	}
	start := &Stability{CostUpper: math.Inf(1), Sampling: s.sampling(), Loop: s.loop, seen: wider.seen, certificate: wider.certificate}
	if wider.lower() > aim.Rate { // the question is settled, so it gets no extra work
		aim.Rate, aim.Budget = 0, aim.Budget/4
	}
	return start.tighten(ctx, aim, whole)
}

// verified completes a strategy with its SAIST.
func (o optimizer) verified(ctx context.Context, s *Strategy, stability *Stability) (*Strategy, error) {
	if o.aim.Rate > 0 && !o.meets(stability) {
		return nil, badinput.Fieldf("rate", "no strategy is proved %s: ask for a lower rate", o.demand())
	}
	policy := s.policy
	if policy.Whole = true; s.earlyRules() == 0 {
		policy = cone.Strategy{}
	}
	saist, err := s.loop.average(ctx, policy, o.budget, cone.Goal{})
	if err != nil {
		return nil, err
	}
	s.saist = saist.judged(stability)
	s.guarantee(s.saist)
	return s, nil
}

// trigger returns the strategy that samples at every deadline, and says why. Its SAIST
// may be nil.
func (o optimizer) trigger(ctx context.Context, saist *Average, stability *Stability, why string) (*Strategy, error) {
	s, err := o.solve(ctx, Sampling{})
	if err != nil {
		return nil, err
	}
	if s.warnings = append(s.warnings, why+", so this one keeps to the trigger; a greater depth may find a better one"); saist == nil {
		return o.verified(ctx, s, stability)
	}
	s.saist = saist.judged(stability)
	s.guarantee(s.saist)
	return s, nil
}

package sched

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
	"github.com/etcetera-go/etcetera/etc/petc"
)

const (
	// proofGrace is the time past a deadline for the verdicts on a scheduler.
	proofGrace = 250 * time.Millisecond
	// proofBudget keeps each of those verdicts to about a second.
	proofBudget = 0.1
)

const keepsToPlan = " keeps to a cyclic plan, and so loses its trigger's saving: only that was proved stable"

var verdictOnly = petc.Aim{Gap: 1, Budget: proofBudget}

// stabilised judges the scheduler of a result. If a linear loop is not proved stable, it
// returns the result on the safe samples instead, provided that this wins as many starts.
func (open *Result) stabilised(ctx context.Context) (*Result, error) {
	proofs, cancel := parallel.Extend(ctx, proofGrace)
	defer cancel()
	s := open.Scheduler
	if s.planned() {
		if err := s.judge(proofs, nil); err != nil || s.doubts() == nil {
			return open, err
		}
	}
	safe, limited := map[source]*petc.Stability{}, false
	for _, w := range s.network.kinds() {
		if linear, ok := w.source.(linearSource); ok {
			found, err := petc.SafeSamples(proofs, linear.Loop(), s.anySamples(), verdictOnly)
			if err != nil {
				return nil, err
			}
			safe[linear], limited = found, limited || found.Sampling.Choices != nil
		}
	}
	known, r := func(loop int) *petc.Stability { return safe[s.network.loops[loop].source] }, open
	if limited {
		switch kept, err := s.onSafeSamples(ctx, known); {
		case err != nil:
			return nil, err
		case kept != nil:
			if r, limited = kept, false; r.Verdict != Schedulable { // only the first game shows that a start loses on all samples
				r.Verdict, r.LosingStart, r.Reason = open.Verdict, open.LosingStart, open.Reason
			}
		}
	}
	if err := r.Scheduler.judge(proofs, known); err != nil {
		return nil, err
	}
	if r.Scheduler.rules != nil && !r.Scheduler.planned() {
		fixed, err := r.Scheduler.fixingDoubts(proofs)
		if err != nil {
			return nil, err
		}
		if r.Scheduler, r.on = fixed, fixed.network; fixed.planned() {
			r.Method, r.Warnings = Cyclic, append(r.Warnings, "every loop"+keepsToPlan)
		}
	}
	if limited && slices.ContainsFunc(r.Scheduler.stability, doubtful) {
		r.Warnings = append(r.Warnings, "no scheduler that keeps to the samples proved stable was found to win as many starts")
	}
	return r, nil
}

func doubtful(s *petc.Stability) bool {
	return s != nil && s.Verdict() != petc.Stable && s.ToNeutral == 0
}

// onSafeSamples solves the network again on each loop's safe samples. It returns nil if
// that wins fewer starts than s.
func (s *Scheduler) onSafeSamples(ctx context.Context, safe func(loop int) *petc.Stability) (r *Result, err error) {
	restricted := map[*traffic]*traffic{}
	n := s.network.remade(func(loop int, w *WaitTrigger) {
		if linear, ok := w.source.(linearSource); ok && restricted[w.traffic] == nil {
			restricted[w.traffic] = w.traffic.keptTo(safe(loop).Sampling.Choices, linear.Regions())
		}
		w.traffic = cmp.Or(restricted[w.traffic], w.traffic)
	})
	switch {
	case s.rules != nil && !s.planned() && s.winsEveryStart():
		r = n.reserved(ctx, Reservation)
	case n.phased() && s.rules == nil:
		r, err = n.played(ctx, Refined, fullWork(ctx))
	default:
		r, err = n.solve(ctx)
	}
	if err != nil { // out of time or memory, since the whole network was solved
		return nil, parallel.Interrupted(ctx)
	}
	if r.Scheduler == nil || r.Scheduler.countStarts().Cmp(s.countStarts()) < 0 {
		return nil, nil
	}
	return r, nil
}

// fixingDoubts returns a reservation scheduler in which each loop that is not proved stable keeps
// to the slots of a cyclic plan, if it is proved stable on those.
func (s *Scheduler) fixingDoubts(ctx context.Context) (*Scheduler, error) {
	if !slices.ContainsFunc(s.stability, func(s *petc.Stability) bool { return doubtful(s) && s.Neutral == nil }) || ctx.Err() != nil {
		return s, nil
	}
	rules := *s.rules
	rules.Loops = slices.Clone(rules.Loops)
	for i := range rules.Loops {
		rules.Loops[i].Fixed = doubtful(s.stability[i])
	}
	if !rules.Find(ctx, s.network.staggers()) {
		return s, nil
	}
	fixed := s.network.scheduler(&rules)
	if err := fixed.judge(ctx, func(loop int) *petc.Stability { return s.stability[loop] }); err != nil {
		return nil, err
	}
	gained := false
	for i := range rules.Loops {
		l := &rules.Loops[i]
		if l.Fixed = l.Fixed && !doubtful(fixed.stability[i]); !l.Fixed {
			fixed.stability[i] = s.stability[i]
		}
		gained = gained || l.Fixed
	}
	if !gained {
		return s, nil
	}
	known := slices.Clone(fixed.stability) // a run that s takes need not be one of this scheduler
	return fixed, fixed.judge(ctx, func(loop int) *petc.Stability { return known[loop] })
}

// keptTo returns the traffic without the sampling times that some choices, if there are any,
// do not allow.
func (t *traffic) keptTo(choices []petc.Choice, regions []petc.Region) *traffic {
	if choices == nil {
		return t
	}
	kept, allowed := *t, petc.Sampling{Choices: choices}
	kept.safe, kept.whole, kept.next = choices, t, make([][][]int, len(t.next))
	for region, times := range t.next {
		for i, targets := range times {
			if allowed.Allows(regions[region], i+1) {
				kept.next[region] = append(append(kept.next[region], make([][]int, i-len(kept.next[region]))...), targets)
			}
		}
	}
	return &kept
}

// anySamples returns all that a scheduler of this kind may do to a linear loop.
func (s *Scheduler) anySamples() petc.Sampling {
	if o := s.network.options; o.Late > 0 && (s.rules == nil || s.planned()) {
		return petc.Sampling{Early: true, Late: o.Late, Repay: o.Repay}
	}
	return petc.Sampling{Early: true}
}

// sampling returns one that has all runs of a linear loop under the scheduler. It may leave
// out the time to the first sample, which changes no rate.
func (s *Scheduler) sampling(loop int) petc.Sampling {
	switch t := s.network.loops[loop].traffic; {
	case s.rules != nil && s.rules.Loops[loop].Fixed:
		_, ticks := s.rules.Plan.Repeat(loop)
		gaps := s.rules.Plan.Gaps(loop, 0)[1 : len(ticks)+1]
		for i := range gaps {
			gaps[i] /= t.check
		}
		return petc.Sampling{Plan: gaps}
	case t.safe != nil:
		return petc.Sampling{Choices: t.safe}
	}
	return s.anySamples()
}

// judge finds the stability of each linear loop. It takes one that is known, if that is
// for the same loop and sampling. known may be nil.
func (s *Scheduler) judge(ctx context.Context, known func(loop int) *petc.Stability) (err error) {
	type question struct {
		source source
		plan   string
	}
	// Under the most permissive scheduler a loop can take the runs of one that is like it. Under
	// any other, one is sought for the first copy alone.
	type copies struct {
		question
		like *WaitTrigger // nil if no run is sought
	}
	bounds, answers := map[question]*petc.Stability{}, map[copies]*petc.Stability{}
	s.stability = make([]*petc.Stability, len(s.network.loops))
	for i, w := range s.network.loops {
		linear, ok := w.source.(linearSource)
		if !ok {
			continue
		}
		sampling := s.sampling(i)
		q := question{linear, fmt.Sprint(sampling.Plan)}
		found, first := bounds[q], bounds[q] == nil
		if first && known != nil {
			found = known(i)
		}
		if found == nil || first && (!found.Loop.Equal(linear.Loop()) || !reflect.DeepEqual(found.Sampling, sampling)) {
			if found, err = petc.Certify(ctx, linear.Loop(), sampling, verdictOnly); err != nil {
				return err
			}
		}
		bounds[q] = found
		group := copies{question: q}
		var takes func(times, regions []int) bool
		if doubtful(found) && sampling.Plan == nil && (s.rules == nil || first) {
			takes, group.like = s.taker(ctx, i), w
		}
		if answers[group] == nil {
			if answers[group], err = found.Narrowed(ctx, linear.Model, takes); err != nil {
				return err
			}
		}
		s.stability[i] = answers[group]
	}
	return nil
}

// Stability returns a quick verdict on each loop under the scheduler. That of a loop which
// is not linear is nil, whose verdict is undecided.
func (s *Scheduler) Stability() []*petc.Stability {
	if !s.valid() {
		return nil
	}
	return slices.Clone(s.stability)
}

// Certify tightens the bounds on one linear loop under the scheduler.
func (s *Scheduler) Certify(ctx context.Context, loop int, aim petc.Aim) (*petc.Stability, error) {
	if loop < 0 || loop >= len(s.net().loops) || s.stability[loop] == nil {
		return nil, badinput.Errorf("the scheduler has no linear loop with the index %d that checks periodically", loop)
	}
	most, cancel := parallel.Share(ctx, 0.8)
	defer cancel()
	found, err := s.stability[loop].Tighten(most, aim)
	if err != nil {
		return nil, err
	}
	return found.Narrowed(ctx, s.network.loops[loop].source.(linearSource).Model, s.taker(ctx, loop))
}

// doubts warns of each linear loop that is not proved stable, or only on a plan, and of a late table.
func (s *Scheduler) doubts() (warnings []string) {
	n := s.net()
	sources := n.sources()
	if s.valid() && s.rules != nil && !s.planned() {
		if fixed := n.numbers(func(i int) bool { return s.rules.Loops[i].Fixed }); fixed != nil {
			warnings = append(warnings, nameLoops(fixed)+keepsToPlan)
		}
	}
	for i, w := range n.loops {
		switch found := s.stability[i]; {
		case found == nil && n.options.Late > 0 && w.traffic.mayBeLate && slices.Index(sources, w.source) == i && s.rules == nil:
			warnings = append(warnings, nameLoops(n.numbers(func(j int) bool { return sources[j] == w.source }))+": late samples are allowed, and the stability of a table cannot be analysed")
		case doubtful(found) && slices.Index(s.stability, found) == i:
			warnings = append(warnings, fmt.Sprintf("%s may diverge; %s",
				nameLoops(n.numbers(func(j int) bool { return s.stability[j] == found })), found.Headline()))
		}
	}
	return warnings
}

// summarise states the verdicts on all loops in one line.
func summarise(verdicts []*petc.Stability) string {
	kinds := [...]string{"unstable under the scheduler", "not proved stable under the scheduler", "proved stable under the scheduler", "proved to settle at an equilibrium under the scheduler", "not analysed for stability"}
	var loops [len(kinds)][]int
	for i, s := range verdicts {
		kind := slices.Index([]petc.Verdict{petc.Unstable, petc.Undecided, petc.Stable}, s.Verdict())
		if s == nil {
			kind = len(kinds) - 1
		} else if s.ToNeutral > 0 {
			kind = len(kinds) - 2
		}
		loops[kind] = append(loops[kind], i+1)
	}
	var parts []string
	for kind, numbers := range loops {
		switch {
		case len(numbers) == len(verdicts) && verdicts[0] == nil:
			return "stability is not analysed, as no loop is linear with periodic checks"
		case len(numbers) == len(verdicts):
			return "every loop is " + kinds[kind]
		case len(numbers) == 1:
			parts = append(parts, fmt.Sprintf("loop %d is %s", numbers[0], kinds[kind]))
		case len(numbers) > maxNamed:
			parts = append(parts, fmt.Sprintf("%s are %s", wording.Count(len(numbers), "loop"), kinds[kind]))
		case len(numbers) > 1:
			parts = append(parts, fmt.Sprintf("loops %s are %s", wording.Ranges(numbers, 3, "-"), kinds[kind]))
		}
	}
	return strings.Join(parts, "; ")
}

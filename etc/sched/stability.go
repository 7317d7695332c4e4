package sched

import (
	"context"
	"fmt"
	"math/big"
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

var verdictOnly = petc.Aim{Gap: 1, Budget: proofBudget}

// stabilised judges the scheduler of a result. If a linear loop is not proved stable, it
// returns the result on the safe samples instead, provided that this wins as many starts.
func (n *network) stabilised(ctx context.Context, open *Result) (*Result, error) {
	proofs, cancel := parallel.Extend(ctx, proofGrace)
	defer cancel()
	if s := open.Scheduler; s.plan != nil {
		if err := s.judge(proofs, nil); err != nil || s.doubts() == nil {
			return open, err
		}
	}
	safe, limited := map[source]*petc.Stability{}, false
	for _, w := range n.distinct() {
		if linear, ok := w.source.(linearSource); ok {
			found, err := petc.SafeSamples(proofs, linear.Loop(), n.anySamples(), verdictOnly)
			if err != nil {
				return nil, err
			}
			safe[linear], limited = found, limited || found.Sampling.Choices != nil
		}
	}
	known := func(loop int) *petc.Stability { return safe[n.loops[loop].source] }
	if limited {
		switch r, err := open.Scheduler.onSafeSamples(ctx, known); {
		case err != nil:
			return nil, err
		case r != nil:
			if r.Verdict != Schedulable { // only the first game shows that a start loses on all samples
				r.Verdict, r.LosingStart, r.Reason = open.Verdict, open.LosingStart, open.Reason
			}
			return r, r.Scheduler.judge(proofs, known)
		}
	}
	err := open.Scheduler.judge(proofs, known)
	if limited {
		open.Warnings = append(open.Warnings, "no scheduler that keeps to the samples proved stable was found to win as many starts")
	}
	return open, err
}

// onSafeSamples solves the network again on each loop's safe samples. It returns nil if
// that wins fewer starts than s.
func (s *Scheduler) onSafeSamples(ctx context.Context, safe func(loop int) *petc.Stability) (*Result, error) {
	n, err := assemble(ctx, s.Models(), s.network.options, func(loop int, from source, o Options) (*traffic, error) {
		t := *s.network.loops[loop].traffic
		if linear, ok := from.(linearSource); ok {
			t.keepTo(safe(loop).Sampling.Choices, linear.Regions())
		}
		return &t, nil
	})
	if err != nil { // out of time or memory, since the whole network was made
		return nil, parallel.Interrupted(ctx)
	}
	r, err := n.solve(ctx)
	if err != nil || r.Scheduler == nil || r.Scheduler.countStarts().Cmp(s.countStarts()) < 0 {
		return nil, err
	}
	return r, nil
}

func (s *Scheduler) countStarts() *big.Int {
	if s.plan != nil {
		return s.plan.countStarts()
	}
	return s.network.countStarts(s.winning)
}

// keepTo drops the sampling times that some choices, if there are any, do not allow.
func (t *traffic) keepTo(choices []petc.Choice, regions []petc.Region) {
	if choices == nil {
		return
	}
	all, allowed := t.next, petc.Sampling{Choices: choices}
	t.safe, t.next = choices, make([][][]int, len(all))
	for region, times := range all {
		for i, targets := range times {
			if allowed.Allows(regions[region], i+1) {
				t.next[region] = append(append(t.next[region], make([][]int, i-len(t.next[region]))...), targets)
			}
		}
	}
}

// anySamples returns all that a scheduler may do to a linear loop.
func (n *network) anySamples() petc.Sampling {
	if n.options.Late > 0 {
		return petc.Sampling{Early: true, Late: n.options.Late, Repay: n.options.Repay}
	}
	return petc.Sampling{Early: true}
}

// sampling returns one that has all runs of a linear loop under the scheduler. That of a
// plan leaves out the time to the first sample, which changes no rate.
func (s *Scheduler) sampling(loop int) petc.Sampling {
	switch t := s.network.loops[loop].traffic; {
	case s.plan != nil:
		gaps, period := s.plan.Gaps(loop)[1:], 1
		for len(gaps)%period != 0 || !slices.Equal(gaps[period:], gaps[:len(gaps)-period]) {
			period++
		}
		for i := range gaps {
			gaps[i] /= t.check
		}
		return petc.Sampling{Plan: gaps[:period]}
	case t.safe != nil:
		return petc.Sampling{Choices: t.safe}
	}
	return s.network.anySamples()
}

// judge finds the stability of each linear loop. It takes one that is known, if that is
// for the same loop and sampling. known may be nil.
func (s *Scheduler) judge(ctx context.Context, known func(loop int) *petc.Stability) (err error) {
	type question struct {
		source   source
		sampling string
	}
	answers := map[question]*petc.Stability{}
	s.stability = make([]*petc.Stability, len(s.network.loops))
	for i, w := range s.network.loops {
		linear, ok := w.source.(linearSource)
		if !ok {
			continue
		}
		sampling := s.sampling(i)
		q := question{linear, fmt.Sprint(sampling.Plan)}
		if answers[q] == nil {
			var found *petc.Stability
			if known != nil {
				found = known(i)
			}
			if found == nil || !found.Loop.Equal(linear.Loop()) || !reflect.DeepEqual(found.Sampling, sampling) {
				if found, err = petc.Certify(ctx, linear.Loop(), sampling, verdictOnly); err != nil {
					return err
				}
			}
			var takes func(times, regions []int) bool
			if found.Verdict() != petc.Stable {
				takes = s.taker(ctx, i)
			}
			if answers[q], err = found.Narrowed(ctx, linear.Model, takes); err != nil {
				return err
			}
		}
		s.stability[i] = answers[q]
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
	if s.WaitTrigger(loop) == nil || s.stability[loop] == nil {
		return nil, badinput.Errorf("the scheduler has no linear loop with the index %d", loop)
	}
	most, cancel := parallel.Share(ctx, 0.8)
	defer cancel()
	found, err := s.stability[loop].Tighten(most, aim)
	if err != nil {
		return nil, err
	}
	return found.Narrowed(ctx, s.network.loops[loop].source.(linearSource).Model, s.taker(ctx, loop))
}

// doubts warns of each linear loop that is not proved stable, and of a late table.
func (s *Scheduler) doubts() (warnings []string) {
	n := s.net()
	for i, w := range n.loops {
		switch found := s.stability[i]; {
		case found == nil && n.options.Late > 0 && w.traffic.mayBeLate && slices.Index(n.loops, w) == i:
			warnings = append(warnings, nameLoops(n.numbers(func(j int) bool { return n.loops[j] == w }))+": late samples are allowed, and the stability of a table cannot be analysed")
		case found != nil && found.Verdict() != petc.Stable && slices.Index(s.stability, found) == i:
			warnings = append(warnings, fmt.Sprintf("%s may diverge; %s",
				nameLoops(n.numbers(func(j int) bool { return s.stability[j] == found })), found.Headline()))
		}
	}
	return warnings
}

// summarise states the verdicts on all loops in one line.
func summarise(verdicts []*petc.Stability) string {
	kinds := [...]string{"unstable under the scheduler", "not proved stable under the scheduler", "proved stable under the scheduler", "not analysed for stability"}
	var loops [len(kinds)][]int
	for i, s := range verdicts {
		kind := slices.Index([]petc.Verdict{petc.Unstable, petc.Undecided, petc.Stable}, s.Verdict())
		if s == nil {
			kind = len(kinds) - 1
		}
		loops[kind] = append(loops[kind], i+1)
	}
	var parts []string
	for kind, numbers := range loops {
		switch {
		case len(numbers) == len(verdicts) && verdicts[0] == nil:
			return "stability is not analysed, as no loop has a linear model"
		case len(numbers) == len(verdicts):
			return "every loop is " + kinds[kind]
		case len(numbers) == 1:
			parts = append(parts, fmt.Sprintf("loop %d is %s", numbers[0], kinds[kind]))
		case len(numbers) > 1:
			parts = append(parts, fmt.Sprintf("loops %s are %s", wording.Ranges(numbers, 3, "-"), kinds[kind]))
		}
	}
	return strings.Join(parts, "; ")
}

package petc

import (
	"context"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Sampling says when a loop may be sampled, by someone who may pick the worst of those
// times. The zero value allows only the deadline: the trigger samples. Choices and Plan
// each stand alone.
type Sampling struct {
	// Early also allows every check before the deadline.
	Early bool `json:"early,omitempty"`
	// Late, above 0, implies Early and allows so many checks in a row past the deadline.
	// Each is earned back by Repay timely ones; 0 means 1.
	Late  int `json:"late,omitempty"`
	Repay int `json:"repay,omitempty"`
	// Choices lists the times of regions, in the order of their words. It is an error if
	// some state is proved to lie in none; any that may is sampled at its deadline.
	Choices []Choice `json:"choices,omitempty"`
	// Plan lists the checks from each sample to the next, whatever the state. It repeats for ever.
	Plan []int `json:"plan,omitempty"`
}

// A Choice allows the states whose next deadlines are Word a rising list of sampling
// times, in checks.
type Choice struct {
	Word  []int `json:"word"`
	After []int `json:"after"`
}

// Allows reports whether the states of a region may be sampled after some checks, while
// they owe no late ones. It allows nothing to a region that the choices split.
func (s Sampling) Allows(r Region, after int) bool {
	switch {
	case len(s.Plan) > 0:
		return slices.Contains(s.Plan, after)
	case s.Early || s.Late > 0:
		return 1 <= after && after <= r.Deadline()+s.Late
	}
	i, found := slices.BinarySearchFunc(s.Choices, r.Word, func(c Choice, word []int) int {
		return slices.Compare(c.Word, word[:min(len(word), len(c.Word))])
	})
	if !found {
		return after == r.Deadline() && (i == len(s.Choices) || !cone.StartsWith(s.Choices[i].Word, r.Word))
	}
	_, found = slices.BinarySearch(s.Choices[i].After, after)
	return found
}

// timesOf lists those that each region is allowed, up to the latest.
func (s Sampling) timesOf(regions []Region, latest int) [][]int {
	times := make([][]int, len(regions))
	for i, r := range regions {
		for after := 1; after <= latest; after++ {
			if s.Allows(r, after) {
				times[i] = append(times[i], after)
			}
		}
	}
	return times
}

// String says who samples.
func (s Sampling) String() string {
	switch {
	case len(s.Plan) > 0:
		return "a cyclic plan"
	case slices.ContainsFunc(s.Choices, func(c Choice) bool { return len(c.After) != 1 }):
		return "the samples allowed"
	case len(s.Choices) > 0:
		return "the strategy"
	case s.Late > 0:
		return fmt.Sprintf("early samples and up to %s in a row", wording.Count(s.Late, "late check"))
	case s.Early:
		return "any early samples"
	}
	return "its trigger"
}

// rising reports whether some times are checks, in order and with no repeat.
func rising(times []int) bool {
	for i, k := range times {
		if k < 1 || k > maxChecks || i > 0 && k <= times[i-1] {
			return false
		}
	}
	return len(times) > 0
}

// runsUnder checks a sampling, and returns it with dynamics that know all its times. Those of
// an affine loop are for the states far from the origin, and there are none without checks.
func (l *Loop) runsUnder(ctx context.Context, s Sampling) (*cone.Dynamics, cone.Sampling, error) {
	runs := cone.Sampling{Early: s.Early || s.Late > 0, Late: s.Late, Repay: max(s.Repay, 1)}
	if !l.valid() || l.unproved != nil {
		return nil, runs, l.needsExact("")
	}
	latest, regions := l.kmax+s.Late, make([]Region, len(s.Choices))
	switch {
	case s.Late < 0 || s.Late > maxChecks || s.Repay < 0 || s.Repay > maxChecks:
		return nil, runs, badinput.Fieldf("late", "the late checks and their repayment must lie between 0 and %d, not %d and %d", maxChecks, s.Late, s.Repay)
	case s.Late == 0 && s.Repay > 1:
		return nil, runs, badinput.Fieldf("repay", "a repayment is given, but no late checks are allowed: give both or neither")
	case len(s.Plan) > 0 && (runs.Early || len(s.Choices) > 0) || runs.Early && len(s.Choices) > 0:
		return nil, runs, badinput.Errorf("a sampling has a plan, or choices, or early and late samples, but not two of those")
	case len(s.Plan) > maxPlan || len(s.Plan) > 0 && (slices.Min(s.Plan) < 1 || slices.Max(s.Plan) > maxChecks):
		return nil, runs, badinput.Errorf("a plan has up to %d times, each of 1 to %d checks", maxPlan, maxChecks)
	case s.Late > 0 && (l.earlier > 0 || l.affine):
		return nil, runs, errLate
	case l.period == 0 && (runs.Early || len(s.Choices)+len(s.Plan) > 0):
		return nil, runs, l.needsExact("stability under other samples than the trigger's")
	case l.period == 0:
		return nil, runs, nil
	case len(s.Plan) > 0 && slices.Min(s.Plan) < l.soonest() || slices.ContainsFunc(s.Choices, func(c Choice) bool { return len(c.After) > 0 && c.After[0] < l.soonest() }):
		return nil, runs, badinput.Errorf("no sample may come before the delay has passed, at check %d", l.soonest())
	case len(s.Plan) > 0:
		runs.Plan, latest = s.Plan, slices.Max(s.Plan)
	}
	for i, c := range s.Choices {
		if regions[i].Word = c.Word; !rising(c.After) {
			return nil, runs, badinput.Errorf("the choice for the region %v needs rising times from 1 to %d checks", regions[i], maxChecks)
		}
		runs.Regions, runs.Times, latest = append(runs.Regions, cone.Region{Word: c.Word}), append(runs.Times, c.After), max(latest, slices.Max(c.After))
	}
	if len(regions) > 0 {
		if err := checkRegions(l, regions); err != nil {
			return nil, runs, err
		}
	}
	if l.earlier > 0 && slices.ContainsFunc(s.Choices, func(c Choice) bool { return slices.Max(c.After) > c.Word[0] }) {
		return nil, runs, errLate
	}
	dynamics := l.cones
	if l.affine || l.earlier > 0 && runs.Plan != nil {
		dynamics = func(_ context.Context, latest int) (*cone.Dynamics, error) {
			if err := l.checkHorizon("plan", latest); err != nil {
				return nil, err
			}
			return l.far(latest, 0)
		}
	}
	d, err := dynamics(ctx, latest)
	return d, runs, err
}

package petc

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Rule says when to sample the states of one region.
type Rule struct {
	Word []int
	// After is the sampling time in checks, at most the region's deadline.
	After int
	// Value is the average inter-sample time, in checks, that the strategy
	// guarantees on the traffic model from this region. The real loop may do better.
	Value *big.Rat
}

// A Strategy samples a loop early where that pays off later. It is made by
// [Optimize]. It never changes, and what it returns must not be changed either.
type Strategy struct {
	loop     *Loop
	rules    []Rule
	regions  []Region      // the rules' words
	policy   cone.Strategy // the rules
	saist    *Average
	warnings []string
}

var errNoStrategy = badinput.Errorf("there is no strategy: make one with Optimize")

// guarantee raises a lower bound to the game's own, which is the better one if the
// refinement had no time.
func (s *Strategy) guarantee(a *Average) {
	if worst := slices.MinFunc(s.rules, func(a, b Rule) int { return a.Value.Cmp(b.Value) }); worst.Value.Cmp(a.Lower) > 0 && worst.Value.Cmp(a.Upper) < 0 {
		a.Lower = worst.Value
	}
}

func newStrategy(loop *Loop, rules []Rule, warnings []string) *Strategy {
	s := &Strategy{loop: loop, rules: rules, warnings: warnings}
	for _, rule := range rules {
		s.regions = append(s.regions, Region{Word: rule.Word})
		s.policy.After = append(s.policy.After, rule.After)
	}
	s.policy.Regions = conesOf(s.regions)
	return s
}

func (s *Strategy) valid() bool { return s != nil && s.loop != nil }

// Loop returns the loop that the strategy samples.
func (s *Strategy) Loop() *Loop { return orZero(s).loop }

// Rules returns one rule for each region, in the order of their words.
func (s *Strategy) Rules() []Rule { return orZero(s).rules }

// SAIST returns the bounds that [Optimize] proved for the real loop under the
// strategy.
func (s *Strategy) SAIST() *Average { return orZero(s).saist }

// Stability returns a quick verdict under the strategy, which [Stability.Tighten] improves.
func (s *Strategy) Stability() *Stability { return orZero(s.SAIST()).Stability }

// Warnings lists those of the model that the strategy came from, and of its SAIST.
func (s *Strategy) Warnings() []string {
	if !s.valid() {
		return nil
	}
	return slices.Concat(s.saist.Warnings, s.warnings)
}

// After returns the number of checks from a sample of x to the next sample. It
// is proved not to lie past the deadline of x.
func (s *Strategy) After(x []float64) (int, error) {
	if !s.valid() {
		return 0, errNoStrategy
	}
	region, err := s.loop.locate(s.policy.Regions, x)
	switch {
	case err != nil:
		return 0, err
	case region < 0:
		return s.loop.kmax, nil
	}
	// Near a boundary, rounding may have put x on its later side.
	return min(s.rules[region].After, s.loop.dynamics.EarliestDeadline(x)), nil
}

// Verify bounds the SAIST of the real loop under the strategy anew, as [SAIST]
// does without one. It refuses a strategy that has no rule for some state.
func (s *Strategy) Verify(ctx context.Context, budget Budget) (*Average, error) {
	if !s.valid() {
		return nil, errNoStrategy
	}
	a, err := s.loop.average(ctx, s.policy, budget, cone.Goal{})
	if errors.As(err, new(cone.Contradiction)) {
		return nil, badinput.Errorf("the strategy has no rule for some states: %w", err)
	}
	return a.judged(s.Stability()), err
}

func (s *Strategy) earlyRules() (count int) {
	for _, rule := range s.rules {
		if rule.After < rule.Word[0] {
			count++
		}
	}
	return count
}

// sampling returns the rules as choices, unless they are the trigger's.
func (s *Strategy) sampling() (sampling Sampling) {
	if s.earlyRules() > 0 {
		for _, rule := range s.rules {
			sampling.Choices = append(sampling.Choices, Choice{rule.Word, []int{rule.After}})
		}
	}
	return sampling
}

// shownRules is the most rules that a summary lists.
const shownRules = 12

// String summarises the strategy and its SAIST, with the rules if they are few.
func (s *Strategy) String() string {
	if !s.valid() {
		return "no strategy"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "sampling strategy of depth %d: early in %d of %s\n%v",
		longestWord(s.regions), s.earlyRules(), wording.Count(len(s.rules), "region"), s.saist)
	if len(s.rules) <= shownRules {
		fmt.Fprintf(&b, "\n%8s %6s  %s", "region", "after", "game value")
		for i, rule := range s.rules {
			fmt.Fprintf(&b, "\n%8v %6d  %s", s.regions[i], rule.After, rule.Value.RatString())
		}
	}
	return b.String()
}

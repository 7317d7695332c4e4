package petc

import (
	"fmt"
	"math"
	"strings"

	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// Headline states the verdict and its bound in one line.
func (s *Stability) Headline() string {
	if !s.valid() {
		return "stability is not analysed"
	}
	under := s.Sampling.String()
	switch {
	case s.scheduled:
		under = "the scheduler"
	case s.Loop.trigger.kind == clockTrigger && under == Sampling{}.String():
		under = "its clock"
	}
	switch s.Verdict() {
	case Stable:
		if s.Loop.affine {
			return fmt.Sprintf("stable under %s: every run %s, and far from the origin decays at %s/s or faster", under, s.end(), wording.Floor(s.RateLower))
		}
		return fmt.Sprintf("stable under %s: every run decays at %s/s or faster", under, wording.Floor(s.RateLower))
	case Unstable:
		return fmt.Sprintf("unstable under %s: a run grows at %s/s or faster", under, wording.Floor(-s.RateUpper))
	}
	if s.ToNeutral > 0 {
		return fmt.Sprintf("neutral under %s: every run settles at an equilibrium, at %s/s or faster", under, wording.Floor(s.ToNeutral))
	}
	if s.Neutral != nil {
		return fmt.Sprintf("stability under %s is undecided: the loop has a neutral mode, which does not decay", under)
	}
	return fmt.Sprintf("stability under %s is undecided: the decay rate, in 1/s, is %s", under, s.rates())
}

func (s *Stability) end() string {
	if math.IsInf(s.Radius, 1) {
		return "ends in a bounded set"
	}
	return "ends within ‖x‖ ≤ " + wording.Ceil(s.Radius)
}

// bounds returns those on the rate, which are infinite for nil.
func (s *Stability) bounds() (lower, upper float64) {
	if s == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return s.RateLower, s.RateUpper
}

// rates writes both bounds.
func (s *Stability) rates() string {
	switch lower, upper := s.bounds(); {
	case math.IsInf(lower, 0) && math.IsInf(upper, 0):
		return "unknown"
	case math.IsInf(lower, 0):
		return "at most " + wording.Ceil(upper)
	case math.IsInf(upper, 0):
		return "at least " + wording.Floor(lower)
	default:
		return wording.Floor(lower) + " to " + wording.Ceil(upper)
	}
}

// String states the verdict, both bounds with the run that proves one, and the cost.
func (s *Stability) String() string {
	lines := []string{s.Headline()}
	if !s.valid() {
		return lines[0]
	}
	if s.Verdict() != Undecided || s.Neutral != nil {
		lines = append(lines, fmt.Sprintf("the decay rate, in 1/s, is %s", s.rates()))
	}
	if s.Cycle != nil {
		start := "the state"
		if s.Loop.affine {
			start = "far out along"
		}
		lines = append(lines, fmt.Sprintf("the worst run found repeats the %s from %s %.6g", cycleText(s.Cycle), start, s.State))
	}
	if s.CostUpper < math.Inf(1) {
		lines = append(lines, fmt.Sprintf("no run costs more than %s times what continuous feedback would", wording.Ceil(s.CostUpper)))
	}
	return strings.Join(lines, "\n")
}

package petc

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// A Comparison holds a trigger against a clock that samples as often. It is made by [CompareClock].
type Comparison struct {
	// Period is the trigger's mean inter-sample time in simulated runs, in seconds, and the
	// period of the clock.
	Period float64
	// Trigger and Clock have the proved rates and costs.
	Trigger, Clock *Stability
	// TriggerCost and ClockCost are mean costs of simulated runs, over those of continuous
	// feedback. They are estimates, and +Inf if some run did not die out.
	TriggerCost, ClockCost float64
	// LongestPeriod is the largest period of a clock, up to the first that fails, that is
	// proved stable. It is 0 if none is. Unbounded is set if none that was tried fails.
	LongestPeriod float64
	Unbounded     bool
}

// CompareClock compares a loop's trigger with a clock of the same traffic.
func CompareClock(ctx context.Context, loop *Loop, budget Budget) (*Comparison, error) {
	if loop.valid() && !(loop.exact() && loop.parts.stateFeedback() && !loop.affine) {
		return nil, cmp.Or(loop.needsExact("the comparison with a clock"), badinput.Errorf("the comparison with a clock takes state feedback with no delay or threshold: simulate both instead"))
	}
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	half, cancel := parallel.Share(ctx, 0.5)
	defer cancel()
	aim, c := Aim{Budget: budget, Cost: true}, new(Comparison)
	var err error
	if c.Trigger, err = Certify(half, loop, Sampling{}, aim); err != nil {
		return nil, err
	}
	floor := loop.continuousCost()
	starts := spreadStates(loop.Dim(), floor)
	c.Period, c.TriggerCost = loop.meanInterval(ctx, starts), loop.meanCostOver(ctx, starts, floor)
	clock, err := loop.clocked(c.Period)
	if err != nil {
		return nil, err
	}
	// A clock's proofs are short, and a comparison is nothing without them.
	last, cancel := parallel.Extend(ctx, checkGrace)
	defer cancel()
	if c.Clock, err = Certify(last, clock, Sampling{}, aim); err != nil {
		return nil, err
	}
	c.ClockCost = clock.meanCostOver(last, starts, floor)
	c.LongestPeriod, c.Unbounded = loop.longestPeriod(last)
	return c, parallel.Interrupted(ctx)
}

// checkGrace is the time past a deadline for the proofs about clocks.
const checkGrace = 250 * time.Millisecond

func (c *Comparison) valid() bool { return c != nil && c.Trigger.valid() && c.Clock.valid() }

// Warnings lists those of the trigger, and any others of the clock.
func (c *Comparison) Warnings() []string {
	if !c.valid() {
		return nil
	}
	warnings := slices.Clone(c.Trigger.Warnings)
	for _, w := range c.Clock.Warnings {
		if !slices.Contains(warnings, w) {
			warnings = append(warnings, "under the clock, "+w)
		}
	}
	return warnings
}

// String lays both out side by side, and says which wins.
func (c *Comparison) String() string {
	if !c.valid() {
		return "no comparison"
	}
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	number := func(x float64, write func(float64) string) string {
		if math.IsInf(x, 0) {
			return "-"
		}
		return write(x)
	}
	near := func(x float64) string { return fmt.Sprintf("%.4g", x) }
	fmt.Fprintf(table, "\ttrigger\tclock of %v s\n", c.Period)
	fmt.Fprintf(table, "samples a second\tabout %.4g\t%.4[1]g\n", 1/c.Period)
	fmt.Fprintf(table, "stability\t%s\t%s\n", c.Trigger.Verdict(), c.Clock.Verdict())
	fmt.Fprintf(table, "decay rate (1/s)\t%s\t%s\n", c.Trigger.rates(), c.Clock.rates())
	fmt.Fprintf(table, "cost over continuous, at most\t%s\t%s\n", number(c.Trigger.CostUpper, wording.Ceil), number(c.Clock.CostUpper, wording.Ceil))
	fmt.Fprintf(table, "the same, simulated mean\t%s\t%s\n", number(c.TriggerCost, near), number(c.ClockCost, near))
	table.Flush()
	fmt.Fprintf(&b, "%s; %s\n", winner(c.Trigger.RateLower > c.Clock.RateUpper, c.Clock.RateLower > c.Trigger.RateUpper, "decays faster", "neither is proved to decay faster"),
		winner(c.TriggerCost*(1+sameCost) < c.ClockCost, c.ClockCost*(1+sameCost) < c.TriggerCost, "costs less in simulation", "neither costs less in simulation"))
	switch {
	case c.LongestPeriod == 0:
		b.WriteString("no period of a clock is proved stable")
	case c.Unbounded:
		fmt.Fprintf(&b, "every clock that was tried is stable, up to a period of %v s", c.LongestPeriod)
	default:
		fmt.Fprintf(&b, "the largest stable period of a clock is %v s", c.LongestPeriod)
	}
	return b.String()
}

// sameCost is the share by which two simulated costs count as equal.
const sameCost = 1e-3

func winner(trigger, clock bool, wins, tie string) string {
	switch {
	case trigger:
		return "the trigger " + wins
	case clock:
		return "the clock " + wins
	}
	return tie
}

const comparisonKind = "comparison"

type savedComparison struct {
	saved.Header
	Period        float64    `json:"period"`
	LongestPeriod float64    `json:"longest_period"`
	Unbounded     bool       `json:"unbounded,omitempty"`
	TriggerCost   *float64   `json:"trigger_cost"`
	ClockCost     *float64   `json:"clock_cost"`
	Trigger       *Stability `json:"trigger"`
	Clock         *Stability `json:"clock"`
}

// MarshalJSON saves the comparison with both loops and their certificates.
func (c *Comparison) MarshalJSON() ([]byte, error) {
	if !c.valid() {
		return nil, badinput.Errorf("there is no comparison: make one with CompareClock")
	}
	return json.Marshal(savedComparison{saved.NewHeader(comparisonKind), c.Period, c.LongestPeriod, c.Unbounded, finite(c.TriggerCost), finite(c.ClockCost), c.Trigger, c.Clock})
}

// UnmarshalJSON loads a saved comparison, and checks all that is proved in it.
func (c *Comparison) UnmarshalJSON(data []byte) error {
	var doc savedComparison
	if err := saved.Decode(data, comparisonKind, &doc); err != nil {
		return err
	}
	loaded := Comparison{doc.Period, doc.Trigger, doc.Clock, orInfinity(doc.TriggerCost, 1), orInfinity(doc.ClockCost, 1), doc.LongestPeriod, doc.Unbounded}
	if c == nil || !loaded.valid() {
		return badinput.Errorf(`a saved comparison needs a "trigger" and a "clock"`)
	}
	if clock, err := doc.Trigger.Loop.clocked(doc.Period); err != nil || !doc.Trigger.Loop.parts.stateFeedback() || !clock.Equal(doc.Clock.Loop) {
		return saved.Foreign("comparison", errors.New("its clock has another plant, gain, cost or period"))
	}
	if doc.Trigger.onlyUnder(Sampling{}) == nil || doc.Clock.onlyUnder(Sampling{}) == nil {
		return saved.Foreign("comparison", errors.New("its bounds are for other samples than the trigger's and the clock's"))
	}
	if doc.LongestPeriod != 0 && !doc.Trigger.Loop.stableEvery(context.Background(), doc.LongestPeriod) {
		return saved.Foreign("comparison", fmt.Errorf("a clock of %v s is not proved stable", doc.LongestPeriod))
	}
	*c = loaded
	return nil
}

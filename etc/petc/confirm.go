package petc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/etcetera-go/etcetera/etc/internal/cone"
	"github.com/etcetera-go/etcetera/etc/internal/format/saved"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
)

// A saved result whose digest does not vouch for it is a claim. This file proves such
// claims again. What is proved stays, what is refuted is refused, and the rest is
// weakened to what can be proved, with a warning.

// refusal words the error of a proof about a saved result.
func refusal(result string, err error) error {
	if errors.As(err, new(cone.Contradiction)) {
		return saved.Foreign(result, err)
	}
	return err
}

// confirm proves a loaded model.
func (m *Model) confirm() error {
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	d, err := m.loop.cones(ctx, m.options.MaxAfter)
	if err != nil {
		return err
	}
	plan, _ := m.loop.plan(m.options) // without z3, the edges that it refuted come back as undecided
	graph, whole, err := cone.Confirm(ctx, d, cone.Claim{Regions: m.cones, Edges: func(from, after int) (edges []cone.Edge) {
		for _, e := range m.edgesOf(from, after) {
			edges = append(edges, cone.Edge(e))
		}
		return edges
	}}, plan)
	if err != nil {
		return refusal("model", err)
	}
	if graph.Warnings = m.warnings; !whole {
		graph.Warnings = append(graph.Warnings, saved.Weakened("model"))
	}
	*m = *newModel(m.loop, m.options, graph)
	return nil
}

// confirm proves the values, the SAIST and the stability of a loaded strategy.
func (s *Strategy) confirm() error {
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	d, err := s.loop.cones(ctx, 0)
	if err != nil {
		return err
	}
	values, err := cone.Guarantees(ctx, d, s.policy)
	if err != nil {
		return refusal("strategy", err)
	}
	whole := true
	for i, value := range values {
		if value != nil && value.Cmp(s.rules[i].Value) < 0 {
			s.rules[i].Value, whole = value, false
		}
	}
	proved, err := s.saist.proveAgain(ctx, s.policy, s.guarantee)
	if err != nil {
		return err
	}
	if !proved.meets(s.saist) {
		return saved.Foreign("strategy", proved.against(s.saist))
	}
	if !whole || !proved.within(s.saist) {
		s.warnings = append(s.warnings, saved.Weakened("strategy"))
	}
	stability := s.Stability()
	if stability != nil {
		stability.Sampling = s.sampling()
	}
	if !stability.holds(ctx) {
		if stability, err = s.judge(ctx, nil, glance, false); err != nil {
			return err
		}
	}
	s.saist = proved.judged(stability)
	return nil
}

// holds reports whether a claim, which may be nil, passes its checks.
func (s *Stability) holds(ctx context.Context) bool {
	if s == nil {
		return false
	}
	return s.check(ctx) == nil
}

// confirm proves a loaded average that came without a strategy. It drops a verdict on
// stability that fails its checks, or is for other samples than the bounds. Unless the file
// is known to be edited, those may be a strategy's, which was not saved with it.
func (a *Average) confirm(edited bool) (*Average, error) {
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	if !a.Stability.holds(ctx) {
		a.Stability = nil
	}
	proved, err := a.proveAgain(ctx, cone.Strategy{}, func(*Average) {})
	switch proved.judged(a.Stability.onlyUnder(Sampling{})); {
	case err != nil || proved.within(a):
		return proved, err
	case !edited && !a.Largest && a.replays():
		return a.confirmUnderLostStrategy(ctx)
	case !proved.meets(a):
		return nil, saved.Foreign("average", proved.against(a))
	}
	proved.Warnings = append(proved.Warnings, saved.Weakened("average"))
	return proved, nil
}

// lostDepth is the depth up to which the lost strategy of a planar loop is sought. With
// more states only depth 1 is, since deeper models take minutes.
const lostDepth = 4

// confirmUnderLostStrategy proves an average under the optimal strategy of some depth.
// Failing that, it returns the bounds that hold under every strategy.
func (a *Average) confirmUnderLostStrategy(ctx context.Context) (*Average, error) {
	const unproved = "the saved average is not proved for this loop under its trigger"
	for depth := 1; depth == 1 || depth <= lostDepth && a.Loop.Dim() == 2; depth++ {
		proved, err := a.proveUnderOptimum(ctx, depth)
		if errors.Is(err, cone.ErrTooManyEdges) {
			break
		} else if err != nil {
			return nil, err
		}
		if proved.within(a) {
			proved.Warnings = append(proved.Warnings, fmt.Sprintf("%s, but under its optimal strategy of depth %d", unproved, depth))
			return proved, nil
		}
	}
	warning := fmt.Sprintf("%s, nor under a strategy that could be found again, so its claim of %s to %s checks is dropped: compute it again",
		unproved, a.Lower.RatString(), a.Upper.RatString())
	return &Average{Lower: big.NewRat(1, 1), Upper: big.NewRat(int64(a.Loop.kmax), 1), Warnings: append(a.Loop.Warnings(), warning), Loop: a.Loop}, nil
}

// proveUnderOptimum is proveAgain under the strategy that [Optimize] finds at a depth.
func (a *Average) proveUnderOptimum(ctx context.Context, depth int) (*Average, error) {
	m, err := Build(ctx, a.Loop, Options{Depth: depth, EarlyOnly: true})
	if err != nil {
		return nil, err
	}
	rules, err := solveSamplingGame(ctx, m, Sampling{Early: true})
	if err != nil {
		return nil, err
	}
	s := newStrategy(a.Loop, rules, nil)
	s.policy.Whole = true
	proved, err := a.proveAgain(ctx, s.policy, s.guarantee)
	return proved.judged(a.Stability.onlyUnder(s.sampling())), err
}

// proveAgain refines until the claim a is settled, or has had more than its own number
// of regions. It returns a itself if that is proved, and otherwise what is. improve
// may tighten the bounds of each round.
func (a *Average) proveAgain(ctx context.Context, s cone.Strategy, improve func(*Average)) (*Average, error) {
	settled := func(b cone.Bounds) bool {
		found := &Average{Lower: b.Lower, Upper: b.Upper}
		improve(found)
		return found.within(a) && (a.Cycle == nil || b.Cycle != nil) || !found.meets(a) || b.Pieces/2 > a.Regions+100
	}
	b, err := a.Loop.extreme(ctx, s, cone.Goal{Largest: a.Largest, Budget: math.Inf(1), Enough: settled})
	if err != nil {
		return nil, err
	}
	b.Stop = cmp.Or(b.Stop, "the budget ran out")
	found := a.Loop.newAverage(b, a.Largest)
	if improve(found); found.within(a) && (a.Cycle == nil || found.hasRunOf(a)) {
		return a, nil
	}
	return found, nil
}

func (a *Average) hasRunOf(b *Average) bool {
	return slices.Equal(a.Cycle, b.Cycle) && floats.EqualApprox(a.State, b.State, 1e-9) && a.Attracting == b.Attracting
}

func (a *Average) within(b *Average) bool {
	return a.Lower.Cmp(b.Lower) >= 0 && a.Upper.Cmp(b.Upper) <= 0
}
func (a *Average) meets(b *Average) bool {
	return a.Lower.Cmp(b.Upper) <= 0 && b.Lower.Cmp(a.Upper) <= 0
}

// against words how a differs from a claim.
func (a *Average) against(claim *Average) error {
	return fmt.Errorf("the average lies between %s and %s checks, not between %s and %s",
		a.Lower.RatString(), a.Upper.RatString(), claim.Lower.RatString(), claim.Upper.RatString())
}

// replays reports whether the cycle, if there is one, is a run from the state that is
// never late. It follows a few turns in floating point: a long or repelling cycle
// drifts away by rounding, so the test ends once an error could have grown a millionfold.
func (a *Average) replays() bool {
	d, n := a.Loop.dynamics, a.Loop.Dim()
	if !a.Loop.plain() { // only the first release lost strategies
		return false
	} else if a.Cycle == nil {
		return true
	}
	x, spread := mat.NewVecDense(n, slices.Clone(a.State)), identity(n)
	for _, k := range slices.Repeat(a.Cycle, 1+100/len(a.Cycle)) {
		if !(x.Norm(2) > 0) || d.Deadline(x.RawVector().Data) < k {
			return false
		}
		x.MulVec(a.Loop.flow(k), mat.VecDenseCopyOf(x))
		spread.Mul(scaled(1/x.Norm(2), a.Loop.flow(k)), mat.DenseCopyOf(spread))
		if x.ScaleVec(1/x.Norm(2), x); !(mat.Norm(spread, 2) < 1e6) {
			break
		}
	}
	return true
}

package petc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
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
	d, err := m.loop.upTo(m.options.MaxAfter)
	if err != nil {
		return err
	}
	plan, _ := m.options.plan() // without z3, the edges that it refuted come back as undecided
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

// confirm proves the values and the SAIST of a loaded strategy.
func (s *Strategy) confirm() error {
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	values, err := cone.Guarantees(ctx, s.loop.dynamics, s.policy)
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
	s.saist = proved
	return nil
}

// confirmAlone proves a loaded average that came without a strategy. It may still be
// that under one, which was not saved with it. Unless the file is known to be edited,
// such an average stays if its cycle is a run of the loop, with a warning.
func (a *Average) confirmAlone(edited bool) (*Average, error) {
	ctx, stop := interrupt.Watch(context.Background())
	defer stop()
	proved, err := a.proveAgain(ctx, cone.Strategy{}, func(*Average) {})
	switch {
	case err != nil || proved.within(a):
		return proved, err
	case !edited && !a.Largest && a.replays():
		a.Warnings = append(a.Warnings, "the saved average is not proved for this loop under its trigger; if it was found under a strategy, load that strategy to have it proved")
		return a, nil
	case !proved.meets(a):
		return nil, saved.Foreign("average", proved.against(a))
	}
	proved.Warnings = append(proved.Warnings, saved.Weakened("average"))
	return proved, nil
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
	b, err := cone.Extreme(ctx, a.Loop.dynamics, s, cone.Goal{Largest: a.Largest, Budget: math.Inf(1), Enough: settled})
	if err != nil {
		return nil, err
	}
	b.Stop = cmp.Or(b.Stop, "the budget ran out")
	found := a.Loop.newAverage(b, a.Largest)
	if improve(found); found.within(a) && (a.Cycle == nil || slices.Equal(found.Cycle, a.Cycle) && floats.EqualApprox(found.State, a.State, 1e-9)) {
		return a, nil
	}
	return found, nil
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
	if a.Cycle == nil {
		return true
	}
	x, spread := mat.NewVecDense(n, slices.Clone(a.State)), identity(n)
	for _, k := range slices.Repeat(a.Cycle, 1+100/len(a.Cycle)) {
		if !(x.Norm(2) > 0) || d.Deadline(x.RawVector().Data) < k {
			return false
		}
		x.MulVec(d.Flow(k), mat.VecDenseCopyOf(x))
		spread.Mul(scaled(1/x.Norm(2), d.Flow(k)), mat.DenseCopyOf(spread))
		if x.ScaleVec(1/x.Norm(2), x); !(mat.Norm(spread, 2) < 1e6) {
			break
		}
	}
	return true
}

package cone

import (
	"cmp"
	"context"
	"math/big"
)

// A Goal says which average is sought, and for how long.
type Goal struct {
	// Largest asks for the largest average in place of the smallest.
	Largest bool
	// Budget multiplies the work that is allowed. 1 is a few seconds.
	Budget float64
	// Enough, unless it is nil, may end the refinement after any round.
	Enough func(Bounds) bool
}

// Bounds enclose the extreme long-run average of the times between samples, in
// checks, over all starting states.
type Bounds struct {
	Lower, Upper *big.Rat
	// Cycle lists the times of a proved periodic run from State, if one is known whose
	// average is the inner bound.
	Cycle      []int
	State      []float64
	Attracting bool
	// Simulated is the extreme average of a few simulated runs, or 0.
	Simulated float64
	// Pieces is the size of the last graph.
	Pieces int
	// Stop says why the refinement ended without meeting bounds and a cycle.
	Stop string
}

// Extreme bounds the smallest or the largest average under a strategy.
//
// The extreme cycle of a graph of all runs is the outer bound. A periodic run is an
// inner bound, and so is the opposite extreme among the cycles that some real state
// can reach. The pieces on those cycles are split until the bounds meet, or until
// the budget, the precision or the time of ctx runs out.
func Extreme(ctx context.Context, d *Dynamics, s Strategy, goal Goal) (Bounds, error) {
	g := refiningGeometry(d)
	p, err := d.policy(ctx, g, s)
	if err != nil {
		return Bounds{}, err
	}
	r, err := newRefinement(ctx, g, p)
	if err != nil {
		return Bounds{}, err
	}
	b, err := r.bracket(ctx, goal)
	if err != nil {
		return Bounds{}, err
	}
	return b.bounds(), nil
}

func (b *bracket) bounds() Bounds {
	a := Bounds{Lower: b.outer, Upper: new(big.Rat).Set(b.inner), Pieces: len(b.pieces), Stop: b.stop}
	if b.goal == largest {
		a.Lower, a.Upper = a.Upper, a.Lower
	}
	if b.attained() {
		a.Cycle, a.State, a.Attracting = b.orbit.times, b.outward(b.orbit.state), b.orbit.attracting
	}
	if b.simulated != nil {
		a.Simulated, _ = b.simulated.Float64()
	}
	return a
}

// Guarantees returns, for each region of a strategy, a lower bound on the average of
// the runs from it: the cheapest cycle that it reaches. It is nil if there is none.
func Guarantees(ctx context.Context, d *Dynamics, s Strategy) ([]*big.Rat, error) {
	g := d.geometry(Effort{})
	p, err := d.policy(ctx, g, s)
	if err != nil {
		return nil, err
	}
	r, err := newRefinement(ctx, g, p)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	graph, _ := r.graph()
	found, err := extremeCycles(ctx, graph, smallest)
	if err != nil {
		return nil, err
	}
	values := make([]*big.Rat, len(s.Regions))
	for i, region := range s.Regions {
		if j, exists := findWord(p.regions, region.Word); exists {
			if mean, ok := found.Mean(j); ok {
				values[i] = mean.Rat()
			}
		}
	}
	return values, nil
}

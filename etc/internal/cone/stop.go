package cone

import (
	"context"
	"math/big"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/meanpayoff"
)

// refineToMean serves StopAtMean and RefineCycle. It returns the
// best lower bound on the SAIST that the default budget gives. For RefineCycle it
// also returns the words of the refined regions, cut to the depth.
func (m *Graph) refineToMean(ctx context.Context, g geometry, d *Dynamics, plain []*cell, plan Plan) (*big.Rat, [][]int, error) {
	r, err := newRefinement(ctx, g, naturalPolicy(g, d, plain))
	if err != nil {
		return nil, nil, err
	}
	b, err := r.bracket(ctx, Goal{Budget: 1})
	if err != nil {
		return nil, nil, err
	}
	if b.outer.Cmp(b.inner) != 0 {
		m.warn("the SAIST is only known to lie between %s and %s checks: %s", b.outer.RatString(), b.inner.RatString(), b.stop)
	}
	if !plan.RefineCycle {
		return b.outer, nil, nil
	}
	if b.mayRest { // the pieces need not cover the states that reach the origin
		m.warn("all regions are deepened, not only the cheapest cycle's, because some states may reach the origin")
		return b.outer, nil, nil
	}
	var words [][]int
	for _, p := range r.pieces {
		word := p.cell.word()
		words = append(words, word[:min(plan.Depth, len(word))])
	}
	slices.SortFunc(words, slices.Compare)
	if words = slices.CompactFunc(words, slices.Equal); len(words) > MaxRegions {
		return nil, nil, errTooManyRegions
	}
	return b.outer, words, nil
}

// reachesMean reports whether no cycle of natural edges between the cells of
// level has a mean below the goal. Those edges are the words of longer.
func reachesMean(ctx context.Context, level, longer []*cell, goal *big.Rat) bool {
	index := make(map[*cell]int, len(level))
	for i, c := range level {
		index[c] = i
	}
	graph := make(meanpayoff.Graph, len(level))
	for from, c := range level {
		for _, edge := range continuing(longer, c) {
			if to, ok := index[edge.tail]; ok {
				graph[from] = append(graph[from], meanpayoff.Edge{To: to, Weight: c.deadline})
			}
		}
	}
	found, err := extremeCycles(ctx, graph, smallest)
	if err != nil {
		return true // the caller sees the interrupt
	}
	_, mean := found.best(smallest, anyState)
	return mean == nil || mean.Cmp(goal) >= 0
}

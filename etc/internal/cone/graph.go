package cone

import (
	"context"
	"math/big"

	"github.com/etcetera-go/etcetera/etc/internal/game/meanpayoff"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// graph returns the pieces and their edges, weighted by sampling time, and counts
// the edges.
func (r *refinement) graph() (g meanpayoff.Graph, edges int) {
	for _, p := range r.pieces {
		edges += len(p.out)
	}
	g, all := make(meanpayoff.Graph, len(r.pieces)), make([]meanpayoff.Edge, 0, edges)
	for i, p := range r.pieces {
		for _, l := range p.out {
			all = append(all, meanpayoff.Edge{To: l.to.index, Weight: r.after[p.region]})
		}
		g[i] = all[len(all)-len(p.out):]
	}
	return g, edges
}

// cycles holds the extreme cycle that each state of a graph can reach.
type cycles struct {
	*meanpayoff.Cycles
	states int
}

// extremeCycles finishes even past the deadline of ctx, since without it there
// is no bound to return.
func extremeCycles(ctx context.Context, g meanpayoff.Graph, goal extreme) (cycles, error) {
	ctx, cancel := parallel.WithoutDeadline(ctx)
	defer cancel()
	find := meanpayoff.MinCycles
	if goal == largest {
		find = meanpayoff.MaxCycles
	}
	found, err := find(ctx, g)
	return cycles{found, len(g)}, err
}

// best returns the allowed state whose cycle is nearest the goal, and that
// cycle's mean. The mean is nil if no allowed state reaches a cycle.
func (c cycles) best(goal extreme, allowed func(state int) bool) (int, *big.Rat) {
	best, bestMean := -1, meanpayoff.Ratio{}
	for state := range c.states {
		if mean, ok := c.Mean(state); ok && allowed(state) && (best < 0 || mean.Cmp(bestMean)*int(goal) < 0) {
			best, bestMean = state, mean
		}
	}
	if best < 0 {
		return -1, nil
	}
	return best, bestMean.Rat()
}

func anyState(int) bool { return true }

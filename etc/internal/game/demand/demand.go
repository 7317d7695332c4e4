// Package demand owns what one loop can be made to ask of a channel, however it is
// scheduled. The opponent picks where each loop's samples land, and can do so for
// every loop apart. So these bounds hold for all loops of a network at once, and
// can prove it overloaded without any product of their states.
package demand

import (
	"context"
	"math/big"
	"slices"
	"sort"

	"github.com/etcetera-go/etcetera/etc/internal/game/meanpayoff"
	"github.com/etcetera-go/etcetera/etc/internal/game/safety"
)

// maxWork bounds the edges that a search for a trap visits, to a few tenths of a second.
// Past it the answer is looser, and still true.
const maxWork = 100_000_000

// A Graph is a loop seen from sample to sample. Its nodes are the T states.
type Graph struct {
	actions meanpayoff.Game // weighted by their gaps in ticks, in ascending order
	starts  int             // the first nodes
	size    int             // nodes and edges
}

// NewGraph returns the graph of a loop.
func NewGraph(l *safety.Loop) Graph {
	g := Graph{starts: len(l.Starts)}
	var states []int
	nodes := slices.Repeat([]int{-1}, len(l.Wait))
	nodesOf := func(list []int) []int {
		found := make([]int, len(list))
		for i, s := range list {
			if nodes[s] < 0 {
				nodes[s], states = len(states), append(states, s)
			}
			found[i] = nodes[s]
		}
		g.size += len(found)
		return found
	}
	nodesOf(l.Starts)
	for node := 0; node < len(states); node++ {
		var actions []meanpayoff.Action
		for s, gap := states[node], 1; s != safety.None; s, gap = l.Wait[s], gap+1 {
			if len(l.Trigger[s]) > 0 {
				actions = append(actions, meanpayoff.Action{Weight: gap, Successors: nodesOf(l.Trigger[s])})
			}
		}
		g.actions = append(g.actions, actions)
	}
	return g
}

// MeanGap returns the longest long-run mean of the ticks between samples that a
// scheduler can be sure of, from the best state. It is the exact value of a
// mean-payoff game, and 0 if the opponent can always reach a dead end.
func (g Graph) MeanGap(ctx context.Context) (*big.Rat, error) {
	game := slices.Clone(g.actions)
	for node, actions := range game {
		if len(actions) == 0 {
			game[node] = []meanpayoff.Action{{Successors: []int{node}}} // time stops
		}
	}
	solution, err := meanpayoff.Solve(ctx, game)
	if err != nil {
		return nil, err
	}
	return slices.MaxFunc(solution.Values, meanpayoff.Ratio.Cmp).Rat(), nil
}

// LongestGap returns a number of ticks such that, from any state, the opponent can
// drive the loop into regions that allow no longer gap, and keep it there.
func (g Graph) LongestGap() int {
	return g.shortest(func(trap []bool, work *int) bool { return g.settle(trap, true, work) && !slices.Contains(trap, false) })
}

// WorstStart returns a region and a number of ticks such that, from the start in
// that region, the opponent can keep the loop in regions that allow no longer gap.
func (g Graph) WorstStart() (region, gap int) {
	gap = g.shortest(func(trap []bool, _ *int) bool {
		first := slices.Index(trap[:g.starts], true)
		if first >= 0 {
			region = first
		}
		return first >= 0
	})
	return region, gap
}

// shortest returns the shortest gap whose trap is proved to suffice, and tries no
// longer one after that. The trap of a gap is the largest set of nodes that allow
// no longer gap and that the opponent can stay in. The longest gap needs no proof.
func (g Graph) shortest(suffices func(trap []bool, work *int) bool) int {
	longest := make([]int, len(g.actions))
	for node, actions := range g.actions {
		if len(actions) > 0 {
			longest[node] = actions[len(actions)-1].Weight
		}
	}
	gaps, work := slices.Compact(slices.Sorted(slices.Values(longest))), maxWork
	return gaps[sort.Search(len(gaps)-1, func(i int) bool {
		trap := make([]bool, len(longest))
		for node, gap := range longest {
			trap[node] = gap <= gaps[i]
		}
		return g.settle(trap, false, &work) && suffices(trap, &work)
	})]
}

// settle adds to a set the nodes from which the opponent can reach it, or else
// removes those at which it cannot stay in it. It reports whether the work sufficed.
func (g Graph) settle(inside []bool, add bool, work *int) bool {
	for moved := true; moved; {
		if *work -= g.size; *work < 0 {
			return false
		}
		moved = false
		for node := range inside {
			if inside[node] != add && g.forces(node, inside) == add {
				inside[node], moved = add, true
			}
		}
	}
	return true
}

// forces reports whether every action of a node may land inside a set.
func (g Graph) forces(node int, inside []bool) bool {
	for _, a := range g.actions[node] {
		if !slices.ContainsFunc(a.Successors, func(to int) bool { return inside[to] }) {
			return false
		}
	}
	return true
}

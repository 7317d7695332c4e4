package meanpayoff

import (
	"context"
	"slices"
)

// An Edge leads to a state, at a weight.
type Edge struct{ To, Weight int }

// A Graph lists the edges out of each state.
type Graph [][]Edge

// A Step of a cycle takes the edge graph[State][Edge].
type Step struct{ State, Edge int }

// Cycles holds, for each state of a graph, an extreme cycle among those it can reach.
type Cycles struct {
	means   []Ratio
	edge    []int32 // the index of the edge to follow, or −1 where every path ends
	next    []int32
	extreme int // a state with the extreme mean of all, or −1
}

// MinCycles finds the smallest cycle mean that each state can reach. If ctx ends
// first, also by its deadline, it returns the error of ctx.
func MinCycles(ctx context.Context, g Graph) (*Cycles, error) { return extremeCycles(ctx, g, 1) }

// MaxCycles is [MinCycles] for the largest mean.
func MaxCycles(ctx context.Context, g Graph) (*Cycles, error) { return extremeCycles(ctx, g, -1) }

// Mean returns the extreme mean for a state, or false if it has no infinite path.
func (c *Cycles) Mean(state int) (Ratio, bool) {
	if state < 0 || state >= len(c.edge) || c.edge[state] < 0 {
		return Ratio{}, false
	}
	return c.means[state], true
}

// Cycle returns a simple cycle of that mean which the state can reach, from its
// lowest state on. It returns nil if the state has no infinite path.
func (c *Cycles) Cycle(state int) []Step {
	if _, ok := c.Mean(state); !ok {
		return nil
	}
	slow, fast := c.next[state], c.next[c.next[state]]
	for slow != fast { // they meet on the cycle
		slow, fast = c.next[slow], c.next[c.next[fast]]
	}
	lowest, length := slow, 1
	for s := c.next[slow]; s != slow; s = c.next[s] {
		lowest, length = min(lowest, s), length+1
	}
	cycle := make([]Step, length)
	for i, s := 0, lowest; i < length; i, s = i+1, c.next[s] {
		cycle[i] = Step{int(s), int(c.edge[s])}
	}
	return cycle
}

// Extreme returns the first state whose mean is the extreme one of the whole
// graph, or false if the graph has no cycle.
func (c *Cycles) Extreme() (state int, ok bool) { return c.extreme, c.extreme >= 0 }

// extremeCycles minimises the weights times sign.
func extremeCycles(ctx context.Context, g Graph, sign int64) (*Cycles, error) {
	count := census{states: len(g)}
	for from, edges := range g {
		for _, e := range edges {
			if err := count.count(from, e.To, e.Weight); err != nil {
				return nil, err
			}
		}
	}
	if err := count.checkLimits(); err != nil {
		return nil, err
	}
	ends := g.deadEnds()
	s := newSolver(g.arena(count.edges, sign, ends))
	if err := s.minimise(ctx); err != nil {
		return nil, err
	}

	c := &Cycles{means: make([]Ratio, len(g)), edge: make([]int32, len(g)), next: make([]int32, len(g)), extreme: -1}
	for state, l := range s.labels {
		if c.edge[state] = -1; ends[state] {
			continue
		}
		c.means[state], c.next[state] = Ratio{sign * l.mean.num, l.mean.denLess}, s.next(int32(state))
		chosen := Edge{int(c.next[state]), int(sign * s.weight[s.edge[state]])}
		c.edge[state] = int32(slices.Index(g[state], chosen))
		if c.extreme < 0 || l.mean.Cmp(s.labels[c.extreme].mean) < 0 {
			c.extreme = state
		}
	}
	return c, nil
}

// arena lays out the graph without the edges to dead ends. Each dead end gets a
// loop instead, which no other state can reach.
func (g Graph) arena(edges int, sign int64, ends []bool) *arena {
	a := newArena(len(g), len(g), edges)
	for from, out := range g {
		for _, e := range out {
			if !ends[e.To] {
				a.addEdge(int32(e.To), sign*int64(e.Weight))
			}
		}
		if ends[from] {
			a.addEdge(int32(from), 0)
		}
		a.endAction()
		a.endState()
	}
	a.link()
	return a
}

// deadEnds marks the states from which every path ends.
func (g Graph) deadEnds() []bool {
	ends := make([]bool, len(g))
	var found []int
	for state, edges := range g {
		if len(edges) == 0 {
			found = append(found, state)
		}
	}
	if found == nil {
		return ends
	}
	sources, open := make([][]int, len(g)), make([]int, len(g))
	for from, edges := range g {
		open[from] = len(edges)
		for _, e := range edges {
			sources[e.To] = append(sources[e.To], from)
		}
	}
	for i := 0; i < len(found); i++ {
		ends[found[i]] = true
		for _, from := range sources[found[i]] {
			if open[from]--; open[from] == 0 {
				found = append(found, from)
			}
		}
	}
	return ends
}

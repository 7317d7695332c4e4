// Package ratio finds the cycle of a graph with the most growth for its time, and
// potentials that bound all others. It works in floating point and proves nothing.
package ratio

import (
	"context"
	"math"
	"slices"
)

// A Graph is built node by node, and move by move.
type Graph struct {
	Moves   []Move
	first   []int32 // node u has the moves from first[u] up to first[u+1]
	targets []int32
}

// A Move leads to any of some nodes.
type Move struct {
	growth, time float64
	label        int32
	first, end   int32 // in targets
}

// Reset empties the graph, and must be called before the first node.
func (g *Graph) Reset() {
	g.Moves, g.first, g.targets = g.Moves[:0], append(g.first[:0], 0), g.targets[:0]
}

// Add gives the present node a move, whose time is positive.
func (g *Graph) Add(label int, growth, time float64, targets []int32) {
	g.Moves = append(g.Moves, Move{growth, time, int32(label), int32(len(g.targets)), int32(len(g.targets) + len(targets))})
	g.targets = append(g.targets, targets...)
}

// EndNode goes on to the next node.
func (g *Graph) EndNode() { g.first = append(g.first, int32(len(g.Moves))) }

func (g *Graph) nodes() int { return len(g.first) - 1 }

// A Solution has potentials φ ≥ 0 with φ(from) ≥ growth + Rate·time + φ(to) on all moves.
type Solution struct {
	Rate       float64
	Potentials []float64
	// Cycle has the labels of the cycle that keeps Rate down, or is nil if none does.
	Cycle []int
	Node  int // one on that cycle
	// Work counts what was spent, in units of about a microsecond.
	Work float64

	cycleTime float64
	spare     float64 // the slack that the cycle has at Rate
}

// A choice is the move that a node takes, and where to. A node without one stops.
type choice struct{ move, to int32 }

var stop = choice{-1, -1}

// maxSweeps is far above the few dozen that a solution takes.
const maxSweeps = 2000

// Solve returns the highest rate up to a ceiling, less a share of it at most, or nil if ctx
// ends first. It seeks the heaviest paths by policy iteration. A cycle in the policy shows
// that the rate is too high, and lowers it.
func (g *Graph) Solve(ctx context.Context, ceiling, share float64) *Solution {
	s := &Solution{Rate: ceiling, Potentials: make([]float64, g.nodes())}
	policy := make([]choice, g.nodes())
	for u := range policy {
		policy[u] = stop
	}
	for range maxSweeps {
		if ctx.Err() != nil || math.IsNaN(s.Rate-s.Rate) {
			break
		}
		if s.Work += float64(len(g.Moves)+len(g.targets)) / 400; !g.improve(s, policy) {
			return s
		}
		for !g.evaluate(s, policy, share) {
		}
	}
	return nil
}

// improve lets each node take its best move, and reports whether any changed.
func (g *Graph) improve(s *Solution, policy []choice) (changed bool) {
	potentials := s.Potentials
	for u := range policy {
		best := potentials[u] + 1e-13*(1+potentials[u])
		for i := g.first[u]; i < g.first[u+1]; i++ {
			m := &g.Moves[i]
			weight := m.growth + s.Rate*m.time
			for _, to := range g.targets[m.first:m.end] {
				if value := weight + potentials[to]; value > best {
					best, potentials[u], policy[u], changed = value, value, choice{i, to}, true
				}
			}
		}
	}
	return changed
}

// evaluate sets the potentials of a policy. It cuts each cycle, lowers the rate below that
// cycle's, and then reports false.
func (g *Graph) evaluate(s *Solution, policy []choice, share float64) bool {
	const unseen, open, known = 0, 1, 2
	state, acyclic := make([]uint8, len(policy)), true
	var path []int32
	for start := range policy {
		u := int32(start)
		for path = path[:0]; u >= 0 && state[u] == unseen; u = policy[u].to {
			state[u], path = open, append(path, u)
		}
		if u >= 0 && state[u] == open {
			g.lower(s, policy, u, share)
			policy[u], acyclic = stop, false
		}
		for i := len(path) - 1; i >= 0; i-- {
			u, value := path[i], 0.0
			if c := policy[u]; c != stop {
				value = g.Moves[c.move].growth + s.Rate*g.Moves[c.move].time + s.Potentials[c.to]
			}
			if value < 0 && acyclic {
				policy[u], value = stop, 0
			}
			s.Potentials[u], state[u] = value, known
		}
	}
	return acyclic
}

// lower puts the rate below that of the policy's cycle through a node.
func (g *Graph) lower(s *Solution, policy []choice, node int32, share float64) {
	var growth, time float64
	var labels []int
	for u := node; labels == nil || u != node; u = policy[u].to {
		m := g.Moves[policy[u].move]
		growth, time, labels = growth+m.growth, time+m.time, append(labels, int(m.label))
	}
	rate := -growth / time
	if rate -= share*math.Abs(rate) + 1e-12/time; rate < s.Rate {
		s.Rate, s.Cycle, s.Node, s.cycleTime, s.spare = rate, labels, int(node), time, -(growth + rate*time)
	}
}

// nearShare of the way to a goal counts as near. More than that marks nodes for nothing.
const nearShare = 0.25

// Near marks the nodes that seem to lie on cycles with a rate below a goal.
func (g *Graph) Near(s *Solution, goal float64) []bool {
	slack := (min(goal, s.Rate+math.Abs(s.Rate)) - s.Rate) * s.cycleTime
	slack = max(slack*nearShare, 0) + 1e-12
	type edge struct{ from, to int32 }
	var tight []edge
	for u, potential := range s.Potentials {
		for _, m := range g.Moves[g.first[u]:g.first[u+1]] {
			for _, to := range g.targets[m.first:m.end] {
				if potential-(m.growth+s.Rate*m.time+s.Potentials[to]) <= slack+s.spare {
					tight = append(tight, edge{int32(u), to})
				}
			}
		}
	}
	// Edges off all cycles drop away from both ends.
	entered, left := make([]bool, g.nodes()), make([]bool, g.nodes())
	for before := -1; len(tight) != before; {
		before = len(tight)
		clear(entered)
		clear(left)
		for _, e := range tight {
			left[e.from], entered[e.to] = true, true
		}
		tight = slices.DeleteFunc(tight, func(e edge) bool { return !entered[e.from] || !left[e.to] })
	}
	return left
}

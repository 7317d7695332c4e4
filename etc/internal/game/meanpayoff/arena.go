package meanpayoff

import (
	"math"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
)

const (
	// maxScale bounds n²·W, for n states and weights up to W in size. A mean has a
	// denominator up to n, so one edge moves a potential by 2nW at most, and a round
	// of policy iteration by 10n such steps: below 2⁶¹. This allows a million states
	// with weights up to 72,000.
	maxScale = 1 << 56
	// maxPotential bounds what one round hands to the next, so that sums and
	// differences stay within int64.
	maxPotential = 1 << 60
	// maxEdges lets an int32 number the edges, which halves the memory.
	maxEdges = math.MaxInt32
)

// An arena is a game in flat arrays. A graph is a game with one action a state.
type arena struct {
	firstAction []int32 // state s has the actions from firstAction[s] up to firstAction[s+1]
	firstEdge   []int32 // likewise the edges of an action
	to          []int32
	weight      []int64

	firstSource []int32 // likewise the sources of a state
	sources     []int32 // the states with an edge to it, each once
}

func newArena(states, actions, edges int) *arena {
	return &arena{
		firstAction: make([]int32, 1, states+1),
		firstEdge:   make([]int32, 1, actions+1),
		to:          make([]int32, 0, edges),
		weight:      make([]int64, 0, edges),
	}
}

// An arena is built state by state, and action by action.
func (a *arena) addEdge(to int32, weight int64) {
	a.to, a.weight = append(a.to, to), append(a.weight, weight)
}
func (a *arena) endAction() { a.firstEdge = append(a.firstEdge, int32(len(a.to))) }
func (a *arena) endState()  { a.firstAction = append(a.firstAction, int32(len(a.firstEdge)-1)) }

func (a *arena) states() int32 { return int32(len(a.firstAction) - 1) }

// edges returns the range of an action's edges.
func (a *arena) edges(action int32) (first, end int32) {
	return a.firstEdge[action], a.firstEdge[action+1]
}

func (a *arena) sourcesOf(state int32) []int32 {
	return a.sources[a.firstSource[state]:a.firstSource[state+1]]
}

// link lists the sources of every state, once the arena is built.
func (a *arena) link() {
	n := a.states()
	latest := make([]int32, n) // the last source seen, plus one
	eachPair := func(visit func(from, to int32)) {
		clear(latest)
		for from := range n {
			for _, to := range a.to[a.firstEdge[a.firstAction[from]]:a.firstEdge[a.firstAction[from+1]]] {
				if latest[to] != from+1 {
					latest[to] = from + 1
					visit(from, to)
				}
			}
		}
	}
	a.firstSource = make([]int32, n+1)
	eachPair(func(_, to int32) { a.firstSource[to]++ })
	for s := range n {
		a.firstSource[s+1] += a.firstSource[s]
	}
	a.sources = make([]int32, a.firstSource[n])
	eachPair(func(from, to int32) {
		a.firstSource[to]--
		a.sources[a.firstSource[to]] = from
	})
}

// A census checks a graph or a game before it becomes an arena.
type census struct {
	states, edges int
	heaviest      uint64
}

func (c *census) count(from, to, weight int) error {
	if to < 0 || to >= c.states {
		return badinput.Errorf("state %d has an edge to %d, but the states run from 0 to %d", from, to, c.states-1)
	}
	c.edges++
	c.heaviest = max(c.heaviest, magnitude(int64(weight)))
	return nil
}

func (c *census) checkLimits() error {
	n := uint64(max(c.states, 1))
	if c.edges >= maxEdges || max(c.heaviest, 1) > maxScale/n/n {
		return badinput.Errorf("%d states and %d edges with weights up to %d are too many for exact cycle means", c.states, c.edges, c.heaviest)
	}
	return nil
}

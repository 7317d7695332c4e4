package meanpayoff

import (
	"context"
	"math"
)

// fractionBits keeps the halving of estimates fine enough, and within int64 under maxScale.
const fractionBits = 6

// guess starts both players from the choices that a short value iteration suggests.
// Any start is correct, but this one saves most rounds of a large game, and a sweep
// over plain numbers costs a small part of a round. Averaging with the old estimate
// keeps the sweeps from oscillating.
func (s *solver) guess(ctx context.Context) {
	n := s.states()
	estimate, next := make([]int64, n), make([]int64, n)
	for range int(math.Sqrt(float64(n))) * 3 / 4 {
		if ctx.Err() != nil {
			return
		}
		for state := range n {
			best := int64(math.MinInt64)
			for action := s.firstAction[state]; action < s.firstAction[state+1]; action++ {
				best = max(best, s.estimateOf(action, estimate))
			}
			next[state] = (estimate[state] + best) / 2
		}
		estimate, next = next, estimate
	}
	for state := range n {
		for action := s.firstAction[state]; action < s.firstAction[state+1]; action++ {
			if s.estimateOf(action, estimate) > s.estimateOf(s.action[state], estimate) {
				s.action[state] = action
			}
		}
		first, end := s.edges(s.action[state])
		s.edge[state] = first
		for e := first; e < end; e++ {
			if estimate[s.to[e]] < estimate[s.next(state)] {
				s.edge[state] = e
			}
		}
	}
}

// estimateOf returns an action's weight plus the lowest estimate of its successors.
func (s *solver) estimateOf(action int32, estimate []int64) int64 {
	first, end := s.edges(action)
	lowest := int64(math.MaxInt64)
	for _, to := range s.to[first:end] {
		lowest = min(lowest, estimate[to])
	}
	return s.weight[first]<<fractionBits + lowest
}

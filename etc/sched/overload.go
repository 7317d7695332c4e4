package sched

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/demand"
	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/game/safety"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// overloaded tries two proofs that every start loses. Neither looks at more than
// one loop's regions at a time.
func (n *network) overloaded(ctx context.Context) *Result {
	undecided := &Result{Verdict: Undecided, Method: Overload, Reason: "no overload was proved, which does not show that a scheduler exists"}
	graphs := map[*WaitTrigger]demand.Graph{}
	for _, w := range n.distinct() {
		if ctx.Err() != nil {
			return undecided
		}
		graphs[w] = demand.NewGraph(&w.moves)
	}
	r := &Result{Verdict: Unschedulable, Method: Overload, WinningStates: new(big.Int)}
	if r.Reason = n.exceedsChannels(ctx, graphs); r.Reason == "" {
		r.Reason, r.WinningStates = n.losesWhenTrapped(ctx, graphs)
	}
	if r.Reason == "" {
		return undecided
	}
	r.Reason, r.LosingStart = "no start wins, as "+r.Reason, make([]int, len(n.loops))
	return r
}

// exceedsChannels adds up, in exact fractions, the share of a channel that each loop
// can be made to take in the long run. If that is more than there is, no state wins,
// and it says why.
func (n *network) exceedsChannels(ctx context.Context, graphs map[*WaitTrigger]demand.Graph) string {
	load, gaps := new(big.Rat), map[*WaitTrigger]*big.Rat{}
	for i, w := range n.loops {
		if gaps[w] == nil {
			var err error
			if gaps[w], err = graphs[w].MeanGap(ctx); err != nil {
				return "" // out of time, or too large: nothing is proved
			}
		}
		if gaps[w].Sign() == 0 {
			return fmt.Sprintf("loop %d can always be driven to a region in which it cannot be sampled in time", i+1)
		}
		load.Add(load, new(big.Rat).Quo(big.NewRat(int64(n.hold), 1), gaps[w]))
	}
	if load.Cmp(big.NewRat(int64(n.options.Channels), 1)) <= 0 {
		return ""
	}
	digits := 3
	for load.FloatString(digits) == big.NewRat(int64(n.options.Channels), 1).FloatString(digits) {
		digits++
	}
	return fmt.Sprintf("the loops can be driven to need %s channels on average", load.FloatString(digits))
}

// losesWhenTrapped tries the deadlines to which the loops can be driven for good.
// If the start of their game loses, so does every state of it at a tick where all
// loops check, since the start is the freshest of these. Every real run comes to
// such a state, and then loses too. The count is 0 if even states that no run can
// reach are proved to lose.
func (n *network) losesWhenTrapped(ctx context.Context, graphs map[*WaitTrigger]demand.Graph) (reason string, winning *big.Int) {
	gaps := make([]int, len(n.loops))
	for i, w := range n.loops {
		if first := slices.Index(n.loops, w); first < i {
			gaps[i] = gaps[first]
		} else if ctx.Err() == nil {
			gaps[i] = graphs[w].LongestGap()
		} else {
			return "", nil
		}
	}
	lost, everywhere := n.cannotMeet(ctx, gaps)
	if !lost {
		return "", nil
	}
	if everywhere {
		winning = new(big.Int)
	}
	return fmt.Sprintf("the loops can be driven for good to deadlines of %s ticks, which no order of samples meets", wording.Join(gaps, ", ")), winning
}

// trappedStart returns a start from which the loops can be kept at deadlines that
// cannot all be met, or nil.
func (n *network) trappedStart(ctx context.Context) []int {
	start, gaps := make([]int, len(n.loops)), make([]int, len(n.loops))
	for i, w := range n.loops {
		if first := slices.Index(n.loops, w); first < i {
			start[i], gaps[i] = start[first], gaps[first]
		} else if ctx.Err() == nil {
			start[i], gaps[i] = demand.NewGraph(&w.moves).WorstStart()
		} else {
			return nil
		}
	}
	if lost, _ := n.cannotMeet(ctx, gaps); !lost {
		return nil
	}
	return start
}

// cannotMeet plays the game of loops with one region each, given its deadline in
// ticks. It reports whether the start is proved to lose, and whether all states are.
func (n *network) cannotMeet(ctx context.Context, deadlines []int) (start, everywhere bool) {
	if !n.playable() {
		return false, false
	}
	game, room := safety.Game{Channels: n.options.Channels}, n.stateRoom()
	for i, w := range n.loops {
		t := &traffic{check: w.traffic.check}
		t.addRegion("", deadlines[i]/t.check)
		for k := range t.deadlines[0] {
			t.addEdge(Edge{After: k + 1}, 0)
		}
		trapped, err := n.unfold(ctx, nil, t, room)
		if err != nil {
			return false, false // too large, or too late, to prove anything
		}
		game.Loops, room = append(game.Loops, &trapped.moves), room-len(trapped.states)
	}
	// A solver that stops short returns a superset, outside which states still lose.
	z, _ := safety.Refined(progress.With(ctx, nil), game, n.limits(trapWork))
	return z.Inside(game.Starts()) == nil, z.Root() == diagram.Empty
}

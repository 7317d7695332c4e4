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

// overloaded tries proofs that every start loses. None looks at more than one loop's
// regions at a time. Only the first, on the whole load, holds for loops with phases.
func (n *network) overloaded(ctx context.Context) (*Result, error) {
	var reason string
	var winning *big.Int
	if n.phased() {
		reason = n.exceedsChannelsAtAnyPhases(ctx)
	} else {
		var err error
		if n, err = n.unfolded(ctx); err != nil {
			return nil, err
		}
		reason, winning = n.overloadedInPhase(ctx)
	}
	if reason == "" {
		return n.result(Undecided, Overload, "no overload was proved, which does not show that a scheduler exists"), nil
	}
	r := n.result(Unschedulable, Overload, "no start wins, as "+reason)
	r.WinningStates, r.LosingStart = winning, make([]int, len(n.loops))
	return r, nil
}

func (n *network) overloadedInPhase(ctx context.Context) (reason string, winning *big.Int) {
	graphs := map[*WaitTrigger]demand.Graph{}
	for _, w := range n.distinct() {
		if ctx.Err() != nil {
			return "", nil
		}
		graphs[w] = demand.NewGraph(&w.moves)
	}
	gaps := map[*WaitTrigger]*big.Rat{}
	if reason = n.exceedsChannels(func(loop int) (hold, gap *big.Rat) {
		w := n.loops[loop]
		if gaps[w] == nil {
			gaps[w], _ = graphs[w].MeanGap(ctx) // nil if out of time, or too large
		}
		return big.NewRat(int64(w.hold), 1), gaps[w]
	}); reason != "" {
		return reason, new(big.Int)
	}
	if reason = n.exceedsSharedChecks(gaps); reason != "" {
		return reason, nil // a state that no run reaches may have the checks apart
	}
	return n.losesWhenTrapped(ctx, graphs)
}

// exceedsSharedChecks is [network.exceedsChannels] for the ticks of one loop's checks alone. The
// loops whose checks are all among those can send at no others, so to them each holding time lasts
// until the next such tick. It needs all phases to be 0.
func (n *network) exceedsSharedChecks(gaps map[*WaitTrigger]*big.Rat) string {
	for _, first := range firsts(n.loops, func(w *WaitTrigger) int { return w.traffic.check }) {
		stride := first.traffic.check
		if reason := n.exceedsChannels(func(loop int) (hold, gap *big.Rat) {
			w := n.loops[loop]
			if w.traffic.check%stride != 0 {
				return new(big.Rat), big.NewRat(1, 1)
			}
			return big.NewRat(int64((w.hold+stride-1)/stride*stride), 1), gaps[w]
		}); reason != "" {
			return fmt.Sprintf("%s at the checks that they share every %.6g s", reason, n.seconds(stride))
		}
	}
	return ""
}

// exceedsChannelsAtAnyPhases is [network.exceedsChannels] with holding times that are not
// rounded up, so it holds whatever the phases of the periodic loops are.
func (n *network) exceedsChannelsAtAnyPhases(ctx context.Context) string {
	gaps := map[*traffic]*big.Rat{}
	return n.exceedsChannels(func(loop int) (hold, gap *big.Rat) {
		w := n.loops[loop]
		if gaps[w.traffic] == nil {
			gaps[w.traffic] = n.meanGap(ctx, *w.traffic)
		}
		if _, whole := wholeTicks(n.holdSeconds(loop), n.options.Tick); whole {
			return big.NewRat(int64(w.hold), 1), gaps[w.traffic]
		}
		return new(big.Rat).SetFloat64(n.holdSeconds(loop) / n.options.Tick * (1 - timeMargin)), gaps[w.traffic]
	})
}

// meanGap bounds from above the mean ticks between samples that a scheduler can be sure of.
// It plays on checks, not on ticks, which only leaves the scheduler more choices.
func (n *network) meanGap(ctx context.Context, t traffic) *big.Rat {
	check, longest := big.NewRat(int64(t.check), 1), big.NewRat(int64((slices.Max(t.deadlines)+n.options.Late)*t.check), 1)
	t.check = 1
	w := &WaitTrigger{traffic: &t, hold: 1}
	if t.anywhere != nil || ctx.Err() != nil || n.unfold(ctx, w, n.stateRoom()) != nil {
		return longest
	}
	gap, err := demand.NewGraph(&w.moves).MeanGap(ctx)
	if err != nil {
		return longest
	}
	return gap.Mul(gap, check)
}

// exceedsChannels adds up, in exact fractions, the share of a channel that each loop
// can be made to take in the long run. If that is more than there is, no state wins,
// and it says why. A gap that is nil proves nothing.
func (n *network) exceedsChannels(ticksOf func(loop int) (hold, gap *big.Rat)) string {
	load := new(big.Rat)
	for i := range n.loops {
		hold, gap := ticksOf(i)
		if gap == nil {
			return ""
		} else if gap.Sign() == 0 {
			return fmt.Sprintf("loop %d can always be driven to a region in which it cannot be sampled in time", i+1)
		}
		load.Add(load, hold.Quo(hold, gap))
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
		trapped := &WaitTrigger{traffic: t, hold: w.hold}
		if n.unfold(ctx, trapped, room) != nil {
			return false, false // too large, or too late, to prove anything
		}
		game.Loops, room = append(game.Loops, &trapped.moves), room-len(trapped.states)
	}
	// A solver that stops short returns a superset, outside which states still lose.
	z, _ := safety.Refined(progress.With(ctx, nil), game, n.limits(trapWork))
	return z.Inside(game.Starts()) == nil, z.Root() == diagram.Empty
}

package sched

import (
	"context"
	"fmt"
	"slices"
)

// maxLassoSteps bounds the actions that the search for one run tries, to some 100 ms.
const maxLassoSteps = 200_000

// taker returns the test of whether a winning set lets a loop repeat some times for ever,
// from the given regions. It looks for a run of the network that comes back to an earlier
// position, while the other loops are at rest and followed as a [Stepper] does.
func (s *Scheduler) taker(ctx context.Context, loop int) func(times, regions []int) bool {
	return func(times, regions []int) bool {
		l := lasso{s, ctx, loop, times, regions, map[string]bool{}, maxLassoSteps}
		var start position
		for _, w := range s.network.loops {
			start.states = append(start.states, w.standIn(w.moves.Starts, atRest))
		}
		start.states[loop] = regions[0]
		return s.wins(start) && l.closes(start, 0)
	}
}

type lasso struct {
	*Scheduler
	ctx            context.Context
	loop           int
	times, regions []int
	onPath         map[string]bool // false once a position has been left for good
	steps          int
}

// closes searches depth first from a position, at a phase of the cycle.
func (l *lasso) closes(p position, phase int) bool {
	key := fmt.Sprint(phase, p.states)
	if onPath, seen := l.onPath[key]; seen {
		return onPath
	}
	l.onPath[key] = true
	own := l.network.loops[l.loop]
	due, then := own.states[p.states[l.loop]].Elapsed+1 == l.times[phase]*own.traffic.check, phase
	if due {
		then = (phase + 1) % len(l.times)
	}
	for action := range l.actions(p) {
		if l.steps--; l.steps < 0 || l.ctx.Err() != nil {
			break
		}
		if slices.Contains(action, l.loop) != due {
			continue
		}
		regions := slices.Repeat([]int{atRest}, len(p.states))
		regions[l.loop] = l.regions[then]
		next := l.network.advance(p, action, regions)
		if own.states[next.states[l.loop]].Region == l.regions[then] && l.closes(next, then) {
			return true
		}
	}
	l.onPath[key] = false
	return false
}

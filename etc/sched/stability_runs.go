package sched

import (
	"context"
	"fmt"
	"slices"
)

// maxLassoSteps bounds the actions that the search for one run tries, to some 100 ms.
const maxLassoSteps = 200_000

// taker returns the test of whether the scheduler lets a loop repeat some times for ever,
// from the given regions. It looks for a run of the network that comes back to an earlier
// position, while the other loops are at rest and followed as a [Stepper] does.
func (s *Scheduler) taker(ctx context.Context, loop int) func(times, regions []int) bool {
	return func(times, regions []int) bool {
		start := make(position, len(s.network.loops))
		for i := range start {
			start[i] = s.calmest(i)
		}
		if start[loop] = regions[0]; s.network.loops[loop].phase > 0 || !s.winsStart(start) {
			return false
		} else if s.rules != nil {
			return s.books(ctx, start, loop, times, regions)
		}
		l := lasso{s, ctx, loop, times, regions, map[string]bool{}, maxLassoSteps}
		return l.closes(start, 0)
	}
}

// books follows the one run of a reservation scheduler, for as long as it keeps to the times.
func (s *Scheduler) books(ctx context.Context, start []int, loop int, times, regions []int) bool {
	c, seen, place := s.rules.Start(start), map[string]bool{}, 0
	for steps := 0; steps < maxLassoSteps && ctx.Err() == nil; steps++ {
		if own := c.Entries[loop]; slices.Contains(c.Due(), loop) {
			if own.Booked-own.Last != times[place]*s.rules.Loops[loop].Check {
				return false
			}
			place, steps = (place+1)%len(times), steps+len(start)
			key := fmt.Sprint(place, c.Outlook())
			if seen[key] {
				return true
			}
			seen[key] = true
		}
		c.Advance(func(i int) int {
			if i == loop {
				return regions[place]
			}
			return start[i]
		})
	}
	return false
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
	key := fmt.Sprint(phase, p)
	if onPath, seen := l.onPath[key]; seen {
		return onPath
	}
	l.onPath[key] = true
	own := l.network.loops[l.loop]
	due, then := own.states[p[l.loop]].Elapsed+1 == l.times[phase]*own.traffic.check, phase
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
		regions := slices.Repeat([]int{atRest}, len(p))
		regions[l.loop] = l.regions[then]
		next := l.network.advance(p, action, regions)
		if own.states[next[l.loop]].Region == l.regions[then] && l.closes(next, then) {
			return true
		}
	}
	l.onPath[key] = false
	return false
}

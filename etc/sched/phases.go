package sched

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/badinput"
	"github.com/etcetera-go/etcetera/etc/internal/game/booking"
)

// phaseTicks returns the phase that the options give to a loop.
func phaseTicks(o Options, loop int, s source) (int, error) {
	seconds := o.phase(loop)
	period, _ := s.timing()
	ticks, whole := wholeTicks(seconds, o.Tick)
	switch check, _ := wholeTicks(period, o.Tick); {
	case seconds == 0:
		return 0, nil
	case period == 0:
		return 0, badinput.Fieldf("phases", "loop %d has no checks to shift, so its phase must be 0, not %v s", loop+1, seconds)
	case seconds >= period || ticks >= check:
		return 0, badinput.Fieldf("phases", "the phase of loop %d must be less than its checking period of %v s, not %v s", loop+1, period, seconds)
	case !whole:
		return 0, badinput.Fieldf("phases", "the phase of loop %d, %v s, is no whole number of ticks of %v s", loop+1, seconds, o.Tick)
	}
	return ticks, nil
}

// staggers reports whether phases are free, and can make a difference.
func (n *network) staggers() bool {
	return n.options.Stagger && phasesMatter(n.sources(), n.options.holds(), n.options.Tick)
}

// phasesMatter reports whether some phases may do better than none. They cannot if all checks
// are one tick apart and no holding time is rounded up: samples that do not overlap then still
// do not when each is moved back to its tick.
func phasesMatter(sources []source, holds []float64, tick float64) bool {
	rounded := !divides(tick, holds)
	return len(sources) > 1 && slices.ContainsFunc(sources, func(s source) bool {
		period, _ := s.timing()
		return period > 1.5*tick || period > 0 && rounded
	})
}

// phased reports whether some loop starts after time 0, or may be made to.
func (n *network) phased() bool {
	return n.staggers() || slices.ContainsFunc(n.loops, func(w *WaitTrigger) bool { return w.phase > 0 })
}

// spread returns the network with phases under which its loops meet seldom.
func (n *network) spread() *network {
	loops := n.rules(nil).Loops
	booking.Spread(loops)
	return n.withPhasesOf(loops)
}

// withPhasesOf returns the network with other phases. It is not unfolded if any differs.
func (n *network) withPhasesOf(loops []booking.Loop) *network {
	if slices.EqualFunc(n.loops, loops, func(w *WaitTrigger, l booking.Loop) bool { return w.phase == l.Phase }) {
		return n
	}
	return n.remade(func(loop int, w *WaitTrigger) { w.phase = loops[loop].Phase })
}

// phases returns those of the loops, in seconds.
func (n *network) phases() []float64 {
	seconds := make([]float64, len(n.loops))
	for i, w := range n.loops {
		seconds[i] = n.seconds(w.phase)
	}
	return seconds
}

// blind reports whether a loop starts after time 0, in one of several regions. A game must then
// serve them all alike, so its losses prove nothing about any one start.
func (n *network) blind() bool {
	return slices.ContainsFunc(n.loops, func(w *WaitTrigger) bool { return w.phase > 0 && len(w.traffic.deadlines) > 1 })
}

// withPhases is Auto for loops with phases that have no reservation scheduler and no overload. It
// tries a reservation for some starts, no phases if they are free, and the game if that is small.
// It returns the first that wins from every start, or else the one that wins the most.
func (n *network) withPhases(ctx context.Context) *Result {
	best := n.result(Undecided, Reservation, "no reservation scheduler and no overload was found")
	for _, attempt := range []func(context.Context) *Result{n.reservedForSome, n.aligned, n.playedWithPhases} {
		switch r := attempt(ctx); {
		case r == nil:
		case r.Verdict == Schedulable:
			return r
		case best.Scheduler == nil || r.Scheduler != nil && r.Scheduler.countStarts().Cmp(best.Scheduler.countStarts()) >= 0:
			best = r
		}
	}
	return best
}

// reservedForSome returns nil if it finds no scheduler.
func (n *network) reservedForSome(ctx context.Context) *Result {
	if detailed, err := n.detailed(ctx); err == nil { // or else a nonlinear loop must be covered whole
		n = detailed
	}
	some := n.partlyReserved(ctx)
	if some == nil {
		return nil
	}
	r := some.network.result(Undecided, Reservation, "it wins from at least "+n.shareOfStarts(some.countStarts())+", but no scheduler was found for all")
	if r.Scheduler = some; some.winsEveryStart() {
		r.adopt(some)
	}
	return r
}

// aligned solves the network with no phases, if those are free. It returns nil if it finds no scheduler.
func (n *network) aligned(ctx context.Context) *Result {
	o := n.asked
	if o.Stagger = false; len(n.loops) > optionalLoops {
		o.Method = Reservation
	}
	plain, err := newNetwork(ctx, n.models(), o)
	if err != nil || !n.staggers() {
		return nil
	}
	if r, err := plain.solve(ctx); err == nil && r.Scheduler != nil {
		return r
	}
	return nil
}

// playedWithPhases returns nil if the game is too large to try.
func (n *network) playedWithPhases(ctx context.Context) *Result {
	work := fullWork(ctx)
	if len(n.loops) > optionalLoops {
		return nil
	} else if n.staggers() { // the phases are only a guess
		work = optionalWork
	}
	r, err := n.played(ctx, Refined, work)
	if err != nil { // as when the tick is too short for a game
		r = n.result(Undecided, Refined, "the game was not played: "+err.Error())
	}
	if r.Verdict == Undecided && r.Scheduler == nil {
		r.Reason = "no reservation scheduler and no overload was found, and " + r.Reason
	}
	return r
}

// qualify adds to a verdict short of Schedulable what other phases might do to it.
func (n *network) qualify(ctx context.Context, r *Result) {
	switch {
	case r.Verdict == Schedulable || n.staggers() && r.Method == Overload:
	case n.staggers() && r.Verdict == Unschedulable:
		r.Verdict, r.Reason, r.WinningStates = Undecided, "no start wins with the phases that were tried, but others might do", nil
	case n.staggers() && r.LosingStart != nil:
		r.Reason += " with the phases that were tried"
	case !n.options.Stagger:
		r.Reason += n.ifStaggered(ctx)
	}
}

// ifStaggered says what staggering would do, unless that is proved to be nothing.
func (n *network) ifStaggered(ctx context.Context) string {
	const might = "; staggered phases (--stagger) might change that"
	o := n.asked
	o.Stagger, o.Each = true, &PerLoop{Holds: o.each().Holds}
	tick, err := tickOf(n.sources(), o)
	if err != nil || !phasesMatter(n.sources(), o.holds(), tick) {
		return ""
	}
	if ctx.Err() != nil {
		return might
	}
	switch free, err := newNetwork(ctx, n.models(), o); {
	case err != nil || free.exceedsChannelsAtAnyPhases(ctx) != "":
		return ""
	case free.reserved(ctx, Reservation).Verdict == Schedulable:
		return "; with staggered phases (--stagger) every start wins"
	}
	return might
}

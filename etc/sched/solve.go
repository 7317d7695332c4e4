package sched

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/diagram"
	"github.com/etcetera-go/etcetera/etc/internal/game/safety"
	"github.com/etcetera-go/etcetera/etc/internal/notebook/interrupt"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/wording"
)

// Solve decides whether loops can share their channels, and finds a scheduler.
//
// Where a linear loop is not proved stable under that scheduler, another is sought on the
// loops' [petc.SafeSamples]. If that wins fewer starts, the first is returned with a warning;
// in a reservation scheduler, the loop keeps to a cyclic plan if that is stable.
// Result.Stability has the verdicts.
//
// At the context's deadline or the memory limit it returns what is proved by then,
// which may be [Undecided]. Without a deadline, a game is given up after a fixed
// amount of work, about a minute. A cancelled context returns its error.
func Solve(ctx context.Context, models []Model, o Options) (*Result, error) {
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	n, err := newNetwork(ctx, models, o)
	if err != nil {
		return nil, err
	}
	r, err := n.solve(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		r, err = n.unstarted(), nil
	}
	if err == nil && r.Scheduler != nil {
		r, err = r.stabilised(ctx)
	}
	if err == nil {
		n.complete(ctx, r)
	}
	if err = cmp.Or(parallel.Interrupted(ctx), err); err != nil {
		return nil, err
	}
	return r, nil
}

// result begins one about this network.
func (n *network) result(verdict Verdict, method Method, reason string) *Result {
	return &Result{Verdict: verdict, Method: method, Reason: reason, on: n}
}

// complete adds what every result has. That may be about other phases than the network's.
func (n *network) complete(ctx context.Context, r *Result) {
	on := r.on
	if r.LosingStart != nil {
		r.Reason += "; " + on.nameStart(r.LosingStart) + " loses"
	}
	r.Tick, r.Phases, r.network, r.on = on.options.Tick, on.phases(), on.String(), nil
	r.Warnings, r.Stability = slices.Concat(on.warnings, r.Warnings, r.Scheduler.doubts()), r.Scheduler.Stability()
	r.Load = on.load(ctx, r.Scheduler)
	n.qualify(ctx, r)
}

func (n *network) solve(ctx context.Context) (*Result, error) {
	switch method := n.options.Method; method {
	case Auto:
		return n.auto(ctx)
	case Reservation, Cyclic:
		return n.reserved(ctx, method), nil
	case Overload:
		return n.overloaded(ctx)
	}
	return n.played(ctx, n.options.Method, fullWork(ctx))
}

// unstarted is the answer for a network whose wait-trigger models were not made in time.
func (n *network) unstarted() *Result {
	method := n.options.Method
	if method == Auto {
		method = Refined
	}
	return n.result(Undecided, method, "time ran out before the wait-trigger models were made")
}

// fullWork returns the work limit of a game that the verdict depends on.
func fullWork(ctx context.Context) int64 {
	if _, timed := ctx.Deadline(); timed {
		return 0 // none
	}
	return gameWork
}

func (n *network) auto(ctx context.Context) (*Result, error) {
	if r := n.reserved(ctx, Reservation); r.Verdict == Schedulable {
		if len(n.loops) > optionalLoops || n.phased() {
			return r, nil
		}
		return n.playedIfSmall(ctx, r)
	}
	load, err := n.overloaded(ctx)
	if err != nil || load.Verdict == Unschedulable {
		return load, err
	} else if n.phased() {
		return n.withPhases(ctx), nil
	}
	n = load.on // which may have been unfolded
	some := n.partlyReserved(ctx)
	if some != nil {
		if r, err := n.playedOrReserved(ctx, some, optionalWork); err != nil || r.Verdict != Undecided {
			return r, err
		}
	}
	return n.playedOrReserved(ctx, some, fullWork(ctx))
}

// playedIfSmall returns the most permissive scheduler if a little work finds it, and
// otherwise the reservation scheduler.
func (n *network) playedIfSmall(ctx context.Context, reserved *Result) (*Result, error) {
	if n, err := n.detailed(ctx); err == nil { // whose warnings are more precise
		reserved.adopt(n.scheduler(reserved.Scheduler.rules))
		if game, err := n.played(ctx, Refined, optionalWork); err == nil && game.Verdict == Schedulable {
			return game, nil
		}
	}
	if ctx.Err() != nil {
		reserved.Warnings = []string{"time ran out before the most permissive scheduler was found"}
	}
	return reserved, parallel.Interrupted(ctx)
}

// playedOrReserved plays the game. If that does not end, a start that loses and a
// scheduler for other starts still settle the verdict. That scheduler may be nil.
func (n *network) playedOrReserved(ctx context.Context, some *Scheduler, work int64) (*Result, error) {
	r, err := n.played(ctx, Refined, work)
	if err != nil || r.Verdict != Undecided {
		return r, err
	}
	if r.LosingStart == nil {
		r.LosingStart = n.trappedStart(ctx)
	}
	if some == nil {
		r.Reason = "no reservation scheduler and no overload was found, and " + r.Reason
		return r, nil
	}
	r.Method, r.Scheduler = Reservation, some
	switch wins := "it wins from at least " + n.shareOfStarts(some.countStarts()); {
	case some.winsEveryStart():
		r.adopt(some)
	case r.LosingStart != nil:
		r.Verdict, r.Reason = Partly, wins
	default:
		r.Reason = wins + ", but " + r.Reason
	}
	return r, nil
}

// played solves the game. A solver that stops short returns a superset of the
// winning set, which can prove that starts lose but not that they win.
func (n *network) played(ctx context.Context, method Method, work int64) (*Result, error) {
	r := n.result(Undecided, method, "")
	if !n.playable() {
		r.Reason = fmt.Sprintf("the game is too large: it takes up to %d loops, of which up to %s sets can sample together", maxGameLoops, wording.Grouped(fmt.Sprint(maxMoves)))
		return r, nil
	}
	n, err := n.unfolded(ctx)
	if err != nil {
		return nil, err
	}
	r.on = n
	solver := map[Method]func(context.Context, safety.Game, safety.Limits) (diagram.Set, error){
		Explicit: safety.Explicit, Symbolic: safety.Symbolic, Refined: safety.Refined}[method]
	z, stopped := solver(ctx, n.game, n.limits(work))
	if stopped == nil {
		r.WinningStates = n.countWinning(z)
	} else if r.Reason = n.whyStopped(stopped); r.Reason == "" {
		return nil, stopped
	}
	r.LosingStart = z.Outside(n.game.Starts())
	switch {
	case z.Inside(n.game.Starts()) == nil:
		r.Verdict, r.Reason = Unschedulable, "no start wins"
	case stopped != nil:
	case r.LosingStart == nil:
		r.Verdict, r.Reason, r.Scheduler = Schedulable, "every start wins", &Scheduler{network: n, winning: z}
	default:
		r.Verdict, r.Scheduler = Partly, &Scheduler{network: n, winning: z}
		r.Reason = "it wins from " + n.shareOfStarts(n.countStarts(z))
	}
	if n.blind() && r.LosingStart != nil {
		const lost = "no scheduler that does not see the first samples of the loops with a phase wins from every start"
		if r.LosingStart, r.WinningStates = nil, nil; r.Scheduler != nil {
			r.Verdict, r.Reason = Undecided, r.Reason+", but "+lost
		} else {
			r.Verdict, r.Reason = Undecided, lost
		}
	}
	return r, nil
}

// whyStopped explains a limit, and returns "" for any other error.
func (n *network) whyStopped(err error) string {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return "time ran out before the game was solved"
	case errors.Is(err, safety.ErrMemory) && n.spare < n.options.MemoryLimit:
		return fmt.Sprintf("the game needs more than the %d MiB of memory that this process can spare", n.spare>>20)
	case errors.Is(err, safety.ErrMemory):
		return fmt.Sprintf("the game needs more than its memory limit of %.4g MiB", float64(n.options.MemoryLimit)/(1<<20))
	case errors.Is(err, safety.ErrWork):
		return "the game was given up after the work allowed without a time limit (set one to let it run on)"
	}
	return ""
}

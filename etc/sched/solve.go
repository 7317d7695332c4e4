package sched

import (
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
// Where a linear loop is not proved stable under that scheduler, the game is played again
// on the loops' [petc.SafeSamples]. If that wins fewer starts, the first scheduler is
// returned with a warning. Result.Stability has the verdicts.
//
// At the context's deadline or the memory limit it returns what is proved by then,
// which may be [Undecided]. Without a deadline, a game is given up after a fixed
// amount of work, about a minute. A cancelled context returns its error.
func Solve(ctx context.Context, models []Model, o Options) (*Result, error) {
	ctx, stop := interrupt.Watch(ctx)
	defer stop()
	n, err := newNetwork(ctx, models, o)
	if errors.Is(err, context.DeadlineExceeded) {
		return unstarted(models, o)
	}
	if err != nil {
		return nil, err
	}
	r, err := n.solve(ctx)
	if err == nil && r.Scheduler != nil {
		r, err = n.stabilised(ctx, r)
	}
	if cancelled := parallel.Interrupted(ctx); cancelled != nil {
		return nil, cancelled
	}
	if err != nil {
		return nil, err
	}
	if r.LosingStart != nil {
		r.Reason += "; " + n.nameStart(r.LosingStart) + " loses"
	}
	r.Tick, r.network, r.Warnings = n.options.Tick, n.String(), slices.Concat(n.warnings, r.Warnings, r.Scheduler.doubts())
	r.Stability = r.Scheduler.Stability()
	return r, nil
}

func (n *network) solve(ctx context.Context) (*Result, error) {
	switch n.options.Method {
	case Auto:
		return n.auto(ctx)
	case Cyclic:
		return n.planned(), nil
	case Overload:
		return n.overloaded(ctx), nil
	}
	return n.played(ctx, n.options.Method, fullWork(ctx))
}

// unstarted is the answer for a network whose wait-trigger models were not made in time.
func unstarted(models []Model, o Options) (*Result, error) {
	tick, err := Tick(models, o)
	if err != nil {
		return nil, err
	}
	if o.Method == "" || o.Method == Auto {
		o.Method = Refined
	}
	return &Result{Verdict: Undecided, Method: o.Method, Tick: tick, Reason: "time ran out before the wait-trigger models were made"}, nil
}

// fullWork returns the work limit of a game that the verdict depends on.
func fullWork(ctx context.Context) int64 {
	if _, timed := ctx.Deadline(); timed {
		return 0 // none
	}
	return gameWork
}

func (n *network) auto(ctx context.Context) (*Result, error) {
	if plan := n.planned(); plan.Verdict == Schedulable {
		if len(n.loops) > optionalLoops {
			return plan, nil
		}
		game, err := n.played(ctx, Refined, optionalWork)
		if err != nil || game.Verdict == Schedulable {
			return game, err
		}
		if ctx.Err() != nil {
			plan.Warnings = []string{"time ran out before the most permissive scheduler was found"}
		}
		return plan, nil
	}
	if load := n.overloaded(ctx); load.Verdict == Unschedulable {
		return load, nil
	}
	p := n.partialPlan(ctx)
	if p != nil {
		if r, err := n.playedOrPlanned(ctx, p, optionalWork); err != nil || r.Verdict != Undecided {
			return r, err
		}
	}
	return n.playedOrPlanned(ctx, p, fullWork(ctx))
}

// playedOrPlanned plays the game. If that does not end, a start that loses and a
// plan for other starts still settle the verdict. The plan may be nil.
func (n *network) playedOrPlanned(ctx context.Context, p *plan, work int64) (*Result, error) {
	r, err := n.played(ctx, Refined, work)
	if err != nil || r.Verdict != Undecided {
		return r, err
	}
	if r.LosingStart == nil {
		r.LosingStart = n.trappedStart(ctx)
	}
	if p == nil {
		r.Reason = "no cyclic plan and no overload was found, and " + r.Reason
		return r, nil
	}
	r.Method, r.Scheduler = Cyclic, &Scheduler{network: n, plan: p}
	switch wins := "it wins from at least " + n.shareOfStarts(p.countStarts()); {
	case p.coversAll():
		r.Verdict, r.Reason = Schedulable, "every start wins"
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
	r := &Result{Verdict: Undecided, Method: method}
	if !n.playable() {
		r.Reason = fmt.Sprintf("the game is too large: it takes up to %d loops, of which up to %s sets can sample together", maxGameLoops, wording.Grouped(fmt.Sprint(maxMoves)))
		return r, nil
	}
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

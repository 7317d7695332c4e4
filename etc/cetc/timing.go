package cetc

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

// The timing bounds may take timingWork steps of a pipe, and timingWorkEach more
// for each region.
const timingWork, timingWorkEach = 200_000, 400

// boundTimes proves the bounds of all regions, whose seeds cover them. It works
// in rounds of growing length, so that a time-out leaves all regions about as good.
func (b *builder) boundTimes(ctx context.Context, seeds [][]seed) error {
	overtime, cancel := parallel.Extend(ctx, timingOvertime)
	defer cancel()
	ctx, release := beforeBlocks(ctx, len(seeds))
	defer release()
	searches := b.startSearches(ctx, seeds)
	bar := progress.Start(ctx, "timing bounds", len(searches))
	defer bar.Finish()
	open, left := searches, b.budget(timingWork+timingWorkEach*len(seeds))
	for quota := 1; len(open) > 0 && quota > 0; quota = min(16*quota, left/max(len(open), 1)) {
		spent := make([]int, len(open))
		err := parallel.For(len(open), func(i int) error {
			if ctx.Err() == nil {
				spent[i] = b.with(ctx, func(w *worker) { open[i].refine(ctx, w, quota) })
			}
			if open[i].done {
				bar.Add(1)
			}
			return parallel.Interrupted(ctx)
		})
		if err != nil {
			return err
		}
		var still []*extreme
		for i, e := range open {
			if left -= spent[i]; !e.done && ctx.Err() == nil {
				still = append(still, e)
			}
		}
		open = still
	}
	b.late = ctx.Err() != nil
	b.recordBounds(searches)
	if b.late {
		var unproved []int
		for i, r := range b.regions {
			if r.Zeno() && !searches[2*i].done || r.Upper == b.loop.Heartbeat() && !searches[2*i+1].done {
				unproved = append(unproved, i)
			}
		}
		b.shareBounds(overtime, unproved)
	}
	return parallel.For(len(b.regions), func(i int) error {
		if r := &b.regions[i]; overtime.Err() == nil {
			r.Shortest, r.Longest = b.simulateExtremes(overtime, b.loop.flow.NewSimulator(), searches[2*i].witness, searches[2*i+1].witness)
		}
		return parallel.Interrupted(ctx)
	})
}

// startSearches returns the search for the lower and then the upper bound of each region.
func (b *builder) startSearches(ctx context.Context, seeds [][]seed) (searches []*extreme) {
	for _, s := range seeds {
		searches = append(searches, b.newExtreme(1, s), b.newExtreme(-1, s))
	}
	for i, r := range b.claimed {
		searches[2*i].goal, searches[2*i+1].goal = r.Lower, -r.Upper
	}
	// If a loop is Zeno anywhere it is usually so at the origin, which splitting only nears.
	origin := paving.Piece{Box: make(paving.Box, b.loop.Dim())}
	if region := b.tree.Locate(origin.State()); region != paving.Outside && !b.loop.flow.Singular() {
		b.with(ctx, func(w *worker) { searches[2*region].probe(w, origin, 0) })
	}
	return searches
}

func (b *builder) recordBounds(searches []*extreme) {
	var unfinished, stuck, lost []int
	for i := range b.regions {
		lower, upper := searches[2*i], searches[2*i+1]
		b.regions[i].Lower, b.regions[i].Upper = min(lower.time(), upper.time()), upper.time()
		if lower.lost || upper.lost {
			lost = append(lost, i)
		}
		if !lower.done || !upper.done {
			unfinished = append(unfinished, i)
		} else if lower.stuck(b.prover) || upper.stuck(b.prover) {
			stuck = append(stuck, i)
		}
	}
	const wider = "%s, so the bounds of %s are sound but wider than the precision asked for"
	b.warn(unfinished, wider, ranOut(b.late))
	b.warn(stuck, wider, "splitting no longer helps")
	b.warn(lost, "%s, so the bounds of %s are sound but may be wide", lostRuns)
}

// stuck reports whether a finished search ended on a piece too small to split.
func (e *extreme) stuck(p *prover) bool { return !e.precise(p) && e.witness != nil }

// maxCorners bounds the corners that are tried, of a piece or of the disturbances.
const maxCorners = 16

// guideSteps bounds a run that only guides or measures the proofs. It is several
// times what a pipe can follow.
const guideSteps = 20_000

// simulateExtremes returns the shortest and the longest simulated inter-sample
// time of the states that are not nil, under constant disturbances at the middle
// and at corners of their box. Both are zero if no run succeeds before ctx ends.
func (p *prover) simulateExtremes(ctx context.Context, simulator *flow.Simulator, states ...[]float64) (shortest, longest float64) {
	box := paving.Piece{Box: p.loop.system.Disturbances.intervals()}
	disturbances := [][]float64{middle(box.Box)}
	for k := 0; p.loop.flow.Disturbed() && k < min(1<<min(len(box.Box), 8), maxCorners); k++ {
		disturbances = append(disturbances, middle(box.Point(corner(k, len(box.Box), 1)).Box))
	}
	shortest = math.Inf(1)
	for _, x := range states {
		for _, d := range disturbances {
			if x == nil || p.loop.Rests(x) {
				break
			}
			run := flow.Run{Held: x, From: x, Signal: constantly(d), Until: p.loop.Heartbeat(), Steps: guideSteps, Halt: ctx.Done()}
			if path, err := simulator.Simulate(run); err == nil {
				shortest, longest = min(shortest, path.Duration), max(longest, path.Duration)
			}
		}
	}
	return min(shortest, longest), longest
}

// corner returns the k-th of a fixed sequence of corners of [−size, size]ⁿ. Up to
// four dimensions it runs through all of them in turn.
func corner(k, n int, size float64) []float64 {
	bits := uint64(k)
	if n > 4 {
		bits = rand.NewPCG(bits, 1).Uint64()
	}
	c := make([]float64, n)
	for i := range c {
		c[i] = size * (float64(bits>>i&1)*2 - 1)
	}
	return c
}

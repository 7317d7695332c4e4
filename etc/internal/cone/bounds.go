package cone

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/game/meanpayoff"
	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
)

// An extreme says which average is sought. It is the sign that turns the search
// into a minimisation.
type extreme int

const (
	smallest extreme = 1
	largest  extreme = -1
)

// beats reports whether the mean a is strictly nearer the extreme than b.
func (e extreme) beats(a, b *big.Rat) bool { return a.Cmp(b)*int(e) < 0 }

const (
	// defaultWork is the work that a budget of 1 allows.
	defaultWork = 2.5e6
	// workPerEdge is the cost of an edge in one round's search for cycles.
	workPerEdge = 0.5
	// maxPieces keeps a refinement within about 1 GB whatever its budget.
	maxPieces = 500_000
)

// A bracket closes in on the extreme average from both sides.
type bracket struct {
	*refinement
	goal extreme
	// No run has an average beyond outer. Some run has one at inner or beyond.
	outer, inner *big.Rat
	simulated    *big.Rat        // the best average of a simulated run, or nil
	orbit        *orbit          // the best that is proved
	tried        map[string]bool // the cycles that have been put to the proof
	// mayRest is set if some run may reach the origin. It leaves the graph there,
	// and averages the heartbeat.
	mayRest bool
	// stop says why the bounds did not meet.
	stop string
}

func (r *refinement) bracket(ctx context.Context, wanted Goal) (*bracket, error) {
	goal := smallest
	if wanted.Largest {
		goal = largest
	}
	b := &bracket{refinement: r, goal: goal, tried: map[string]bool{}}
	b.mayRest = slices.ContainsFunc(slices.Compact(slices.Sorted(slices.Values(r.after))), func(k int) bool { return ctx.Err() != nil || !r.invertible(k) })
	first, last := slices.Min(r.after), slices.Max(r.after)
	if b.mayRest {
		last = r.kmax
	}
	b.outer, b.inner = big.NewRat(int64(first), 1), big.NewRat(int64(last), 1)
	if goal == largest {
		b.outer, b.inner = b.inner, b.outer
	}
	if !r.connected {
		b.stop = "time ran out"
	}
	for _, run := range r.simulate(ctx) {
		if cycle := repeated(run); cycle != nil {
			run = cycle
			b.try(ctx, cycle)
		}
		if mean := r.meanOf(run); b.simulated == nil || goal.beats(mean, b.simulated) {
			b.simulated = mean
		}
	}

	limit := wanted.Budget * defaultWork
	stage, shown := progress.Start(ctx, "refining", 100), 0
	defer stage.Finish()
	for b.stop == "" {
		cycles, err := b.round(ctx)
		if err != nil {
			return nil, err
		}
		if b.outer.Cmp(b.inner) == 0 && b.attained() || wanted.Enough != nil && wanted.Enough(b.bounds()) {
			break
		}
		b.refine(ctx, cycles, limit)
		percent := int(min(100, 100*r.work/limit))
		stage.Add(percent - shown)
		shown = percent
	}
	return b, parallel.Interrupted(ctx)
}

// attained reports whether the orbit's average is the inner bound.
func (b *bracket) attained() bool { return b.orbit != nil && b.orbit.mean.Cmp(b.inner) == 0 }

// refine splits the pieces on the cycles, or sets the reason for stopping.
func (b *bracket) refine(ctx context.Context, cycles [][]*piece, limit float64) {
	switch {
	case ctx.Err() != nil:
		b.stop = "time ran out"
	case b.work >= limit:
		b.stop = "the budget ran out"
	case len(b.pieces) > maxPieces:
		b.stop = fmt.Sprintf("the refinement reached its limit of %d regions", maxPieces)
	default:
		split := false
		for _, cycle := range cycles {
			split = b.splitAlong(ctx, cycle, limit) || split
		}
		if !split && ctx.Err() == nil {
			b.stop = "the precision ran out"
			if b.mayRest {
				b.stop += ", and some states may reach the origin, where the loop samples at its heartbeat"
			}
		}
	}
}

// round tightens both bounds from the graph as it is, and returns the cycles that
// keep them apart.
func (b *bracket) round(ctx context.Context) ([][]*piece, error) {
	graph, edges := b.graph()
	b.work += workPerEdge * float64(edges)
	near, err := extremeCycles(ctx, graph, b.goal)
	if err != nil {
		return nil, err
	}
	start, mean := near.best(b.goal, anyState)
	if mean == nil { // every run reaches the origin
		b.outer = big.NewRat(int64(b.kmax), 1)
		b.inner = b.outer
		return nil, nil
	}
	if !b.mayRest || b.goal == smallest {
		b.outer = mean
	}
	first := b.piecesOf(near.Cycle(start))
	b.try(ctx, regionsOf(first))
	if b.attained() && !b.frame.Affine || b.mayRest && b.goal == smallest { // with a threshold, the origin is an orbit
		return [][]*piece{first}, nil
	}

	// Without a periodic run, the inner bound is the worst cycle that a real state
	// can reach, for the best choice of that state.
	b.work += 2 * workPerEdge * float64(edges)
	far, err := extremeCycles(ctx, graph, -b.goal)
	if err != nil {
		return nil, err
	}
	witnesses := b.geometry.witnesses(b.allCells())
	if start, mean = far.best(b.goal, func(i int) bool { return witnesses[i] != nil }); mean == nil {
		return [][]*piece{first}, nil
	}
	if b.goal.beats(mean, b.inner) {
		b.inner = mean
	}
	second := b.piecesOf(far.Cycle(start))
	b.try(ctx, regionsOf(second))
	return [][]*piece{first, second}, nil
}

// try looks for a real orbit on a cycle of regions, if that would be news.
func (b *bracket) try(ctx context.Context, cycle []int) {
	if mean := b.meanOf(cycle); b.goal.beats(b.inner, mean) || b.attained() && !b.goal.beats(mean, b.inner) {
		return
	}
	cycle = canonical(cycle, b.timesOf)
	if key := fmt.Sprint(cycle); !b.tried[key] {
		b.tried[key] = true
		b.work += float64(len(cycle) * b.n * b.n * b.n / 4)
		if found := b.proveOrbit(ctx, cycle); found != nil {
			b.orbit, b.inner = found, found.mean
		}
	}
}

func (r *refinement) allCells() []*cell {
	cells := make([]*cell, len(r.pieces))
	for i, p := range r.pieces {
		cells[i] = p.cell
	}
	return cells
}

func (r *refinement) piecesOf(cycle []meanpayoff.Step) []*piece {
	pieces := make([]*piece, len(cycle))
	for i, step := range cycle {
		pieces[i] = r.pieces[step.State]
	}
	return pieces
}

func regionsOf(pieces []*piece) []int {
	regions := make([]int, len(pieces))
	for i, p := range pieces {
		regions[i] = p.region
	}
	return regions
}

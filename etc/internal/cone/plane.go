package cone

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
	"github.com/etcetera-go/etcetera/etc/internal/progress"
	"github.com/etcetera-go/etcetera/etc/internal/proof/arc"
	"github.com/etcetera-go/etcetera/etc/internal/proof/ball"
	"github.com/etcetera-go/etcetera/etc/internal/proof/logic"
)

// plane is the geometry of loops with two states. Each cell is enclosed by arcs
// of directions. Since the regions partition the states, a state that only one
// region's arcs hold is proved to lie in that region: that makes a witness.
type plane struct {
	*Dynamics
	// hidden is set if one state has no effect on the trigger, whose value is then
	// always zero on that state's axis. Arcs cannot refute the slivers that rounding
	// leaves around the axis; the relaxation can. Joined conditions often have such a state.
	hidden *cones
	joined bool
}

func newPlane(d *Dynamics) plane {
	joined := slices.ContainsFunc(d.checks, Check.Joined)
	for _, diagonal := range []int{0, 3} {
		sees := func(c Check) bool { return c.Leaf.Rad[diagonal] != 0 }
		if joined || !slices.ContainsFunc(d.checks, sees) {
			return plane{d, newCones(d, 0, nil), joined}
		}
	}
	return plane{d, nil, false}
}

// widestSliver is the width that rounding gives to a double root.
const widestSliver = 1e-6

// longestJoined is the length past which a thin cell of joined conditions is kept unasked. Refinement
// makes many, and the cases of their conditions would cost far more than its budget counts.
const longestJoined = 16

// confirm returns the cell with its arcs, or nil if it is empty.
func (p plane) confirm(ctx context.Context, c *cell, arcs arc.Set) *cell {
	if len(arcs) == 0 {
		return nil
	}
	if c.arcs = arcs; p.hidden != nil && arcs.Widest().Width() < widestSliver && (!p.joined || c.length <= longestJoined) {
		return p.hidden.settle(ctx, c, nil)
	}
	return c
}

func (plane) err() error { return nil }

func (plane) cost(*cell) float64 { return 1 }

// thinnestArc is the width below which a cell is mostly rounding margin.
const thinnestArc = 1e-12

func (plane) resolves(c *cell) bool { return c.arcs.Widest().Width() > thinnestArc }

func (p plane) deadlines(ctx context.Context) []*cell {
	var cells []*cell
	keep := func(k int, arcs arc.Set) {
		if c := p.confirm(ctx, plainCell(k), arcs); c != nil {
			cells = append(cells, c)
		}
	}
	waiting := arc.All()
	for i, check := range p.checks {
		if p.fires[i] != nil {
			keep(i+1, waiting.Intersect(arcsOf(check, true)))
			waiting = waiting.Intersect(arcsOf(check, false))
		}
	}
	keep(p.kmax, waiting)
	return cells
}

// arcsOf encloses the directions at which a check fires, or else those at which it does not.
func arcsOf(c Check, fires bool) arc.Set {
	return logic.Fold(c, func(n ball.Matrix) arc.Set {
		if !fires {
			n = n.Neg()
		}
		return arc.Nonnegative(n)
	}, func(all bool, parts []arc.Set) arc.Set {
		joined := parts[0]
		for _, part := range parts[1:] {
			if all == fires {
				joined = joined.Intersect(part)
			} else {
				joined = joined.Union(part)
			}
		}
		return joined
	})
}

func (p plane) join(ctx context.Context, head *cell, after int, tail *cell, _ []float64) *cell {
	arcs := tail.arcs.Preimage(p.steps[after-1], head.arcs)
	if tail.atRest {
		arcs = arc.Kernel(p.steps[after-1], head.arcs)
	}
	return p.confirm(ctx, joinedCell(head, after, tail), arcs)
}

func coverOf(cells []*cell) arc.Cover {
	sets := make([]arc.Set, len(cells))
	for i, c := range cells {
		sets[i] = c.arcs
	}
	return arc.NewCover(sets)
}

var planarIdentity = ball.Identity(2)

// lands proves that m takes z into the given part of the cover.
func lands(cover arc.Cover, m ball.Matrix, z [2]float64, part int) bool {
	around, ok := arc.Around(m, z)
	return ok && cover.Only(around, part)
}

// pick returns a state of the arcs that passes the proof, or nil. It tries the
// middle of the widest arc, and then points off centre in every arc.
func pick(arcs arc.Set, proved func(z [2]float64) bool) []float64 {
	if z := arcs.Widest().At(0.5); proved(z) {
		return z[:]
	}
	for _, a := range arcs {
		for _, share := range [...]float64{0.3, 0.8} {
			if z := a.At(share); proved(z) {
				return z[:]
			}
		}
	}
	return nil
}

func (p plane) witnesses(cells []*cell) [][]float64 {
	cover := coverOf(cells)
	found := make([][]float64, len(cells))
	for i, c := range cells {
		found[i] = pick(c.arcs, func(z [2]float64) bool { return lands(cover, planarIdentity, z, i) })
	}
	return found
}

func (p plane) edges(ctx context.Context, part partition, times [][]int) ([][]Edge, error) {
	cover := coverOf(part.cells)
	if p.estimateEdges(ctx, part, cover, times) > 1.25*MaxEdges {
		return nil, ErrTooManyEdges
	}
	stage := progress.Start(ctx, "edges", len(times))
	found := make([][]Edge, len(times))
	var count edgeCount
	err := parallel.For(len(times), func(from int) error {
		defer stage.Add(1)
		for _, after := range times[from] {
			before := len(found[from])
			found[from] = p.appendEdges(ctx, found[from], part, cover, from, after)
			if err := count.add(len(found[from]) - before); err != nil {
				return err
			}
		}
		return parallel.Interrupted(ctx)
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}

// estimateEdges counts the edges of one action in a hundred, so that a model far
// past the limit is refused before it fills the memory.
func (p plane) estimateEdges(ctx context.Context, part partition, cover arc.Cover, times [][]int) float64 {
	const stride = 101
	var edges []Edge
	count, next := 0, stride
	for from, list := range times {
		for ; next < len(list); next += stride {
			edges = p.appendEdges(ctx, edges[:0], part, cover, from, list[next])
			count += len(edges)
		}
		next -= len(list)
	}
	return stride * float64(count)
}

// appendEdges adds the edges of one region and sampling time. The image of the
// region names the candidates, and the preimage of each holds its witness. Once
// ctx has ended, all candidates are kept.
func (p plane) appendEdges(ctx context.Context, edges []Edge, part partition, cover arc.Cover, from, after int) []Edge {
	m, source := p.steps[after-1], part.cells[from].arcs
	targets, hurried := make([]int, 0, 16), ctx.Err() != nil
	for _, a := range source.Image(m, nil) {
		for to := range cover.Meeting(a) {
			targets = append(targets, to)
		}
	}
	slices.Sort(targets)
	for _, to := range slices.Compact(targets) {
		if !mayFollow(part.regions[from].Word, after, part.regions[to].Word) {
			continue
		}
		if hurried {
			edges = append(edges, Edge{From: from, After: after, To: to})
		} else if arcs := part.cells[to].arcs.Preimage(m, source); len(arcs) > 0 {
			z := pick(arcs, func(z [2]float64) bool { return lands(cover, planarIdentity, z, from) && lands(cover, m, z, to) })
			if z != nil || p.confirm(ctx, joinedCell(part.cells[from], after, part.cells[to]), arcs) != nil {
				edges = append(edges, Edge{from, after, to, p.outward(z)})
			}
		}
	}
	return edges
}

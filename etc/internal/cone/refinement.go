package cone

import (
	"context"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/parallel"
)

// A refinement is a graph that has every run of a loop under a policy, apart
// from those that reach the origin. Its nodes are pieces of the policy's regions.
// It gets tighter each time that a piece is split by where its states go next.
type refinement struct {
	policy
	geometry geometry
	pieces   []*piece
	// connected is false if time ran out before the pieces had their edges.
	connected bool
	// work counts what has been spent, in units of about a microsecond.
	work float64
}

type piece struct {
	cell   *cell
	region int // of the policy
	index  int // in refinement.pieces
	out    []link
	in     []*piece
}

// A link is an edge, with the cell of the states that follow it.
type link struct {
	to   *piece
	cell *cell
}

// refiningSplits is less than a model's effort: here an undecided edge is just
// split again later, when it matters.
const refiningSplits = 20

func refiningGeometry(d *Dynamics) geometry {
	if d.planar() {
		return newPlane(d)
	}
	return newCones(d, refiningSplits, nil)
}

func newRefinement(ctx context.Context, g geometry, p policy) (*refinement, error) {
	r := &refinement{policy: p, geometry: g}
	times := make([][]int, len(p.cells))
	for i, c := range p.cells {
		r.pieces = append(r.pieces, &piece{cell: c, region: i, index: i})
		times[i] = p.after[i : i+1]
	}
	var edges [][]Edge
	var err error
	if ctx.Err() == nil {
		edges, err = g.edges(ctx, p.partition, times)
	}
	if ctx.Err() != nil {
		return r, parallel.Interrupted(ctx)
	}
	if err != nil {
		return nil, err
	}
	var candidates []candidate
	for _, e := range slices.Concat(edges...) {
		c := candidate{from: r.pieces[e.From], to: r.pieces[e.To]}
		if e.Witness != nil {
			c.hint = p.inward(e.Witness)
		}
		candidates = append(candidates, c)
	}
	r.connect(ctx, candidates)
	r.work, r.connected = 0, true
	return r, nil
}

// A candidate is an edge that has yet to be decided.
type candidate struct {
	from, to *piece
	hint     []float64
}

// connect adds the candidates that are not refuted.
//
// A piece holds all states of its region that go to some set, and each of its
// successors lies within that set. So the states that follow an edge are all
// those of the region that go to the successor.
func (r *refinement) connect(ctx context.Context, candidates []candidate) {
	cells := make([]*cell, len(candidates))
	join := func(i int) {
		c := candidates[i]
		cells[i] = r.geometry.join(ctx, r.cells[c.from.region], r.after[c.from.region], c.to.cell, c.hint)
	}
	if _, planar := r.geometry.(plane); planar { // too quick to be worth a goroutine
		for i := range candidates {
			join(i)
		}
	} else {
		parallel.Each(len(candidates), join)
	}
	for i, c := range candidates {
		r.work += r.geometry.cost(c.to.cell)
		if cells[i] != nil {
			c.from.out = append(c.from.out, link{c.to, cells[i]})
			c.to.in = append(c.to.in, c.from)
		}
	}
}

// splittable reports whether splitting p can tighten the graph.
func (r *refinement) splittable(p *piece) bool { return len(p.out) > 1 && r.geometry.resolves(p.cell) }

// split replaces p by one piece for each of its edges.
func (r *refinement) split(ctx context.Context, p *piece) {
	parts := make([]*piece, len(p.out))
	sources := slices.Clone(p.in)
	for i, l := range p.out {
		parts[i] = &piece{cell: l.cell, region: p.region, index: p.index, out: []link{l}}
		l.to.in[slices.Index(l.to.in, p)] = parts[i]
		if l.to == p {
			sources[slices.Index(sources, p)] = parts[i]
		}
		if i > 0 {
			parts[i].index = len(r.pieces)
			r.pieces = append(r.pieces, nil)
		}
		r.pieces[parts[i].index] = parts[i]
	}
	var candidates []candidate
	for _, from := range sources {
		old := slices.IndexFunc(from.out, func(l link) bool { return l.to == p })
		for _, to := range parts {
			candidates = append(candidates, candidate{from, to, from.out[old].cell.witness})
		}
		from.out = slices.Delete(from.out, old, old+1)
	}
	r.connect(ctx, candidates)
}

// splitAlong splits the pieces of a cycle while the work stays below the limit,
// and reports whether it split any. It goes against the edges, so that each cut
// is carried to the piece before it.
func (r *refinement) splitAlong(ctx context.Context, cycle []*piece, limit float64) bool {
	split := false
	for _, p := range slices.Backward(cycle) {
		if r.work < limit && ctx.Err() == nil && r.pieces[p.index] == p && r.splittable(p) {
			r.split(ctx, p)
			split = true
		}
	}
	return split
}

package cetc

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/flow"
	"github.com/etcetera-go/etcetera/etc/internal/proof/interval"
	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

const (
	// finestShare is the width of a piece, for its range, below which it is not split.
	finestShare = 0x1p-36
	// negligible is a time, as a share of the heartbeat, that is as good as zero.
	negligible = 1e-10
)

// A seed is a piece with proved bounds on its inter-sample times.
type seed struct {
	piece        paving.Piece
	lower, upper float64
}

// An extreme is a best-first search for the shortest or the longest inter-sample
// time of a region. Times are multiplied by sign, so that it always minimises.
//
// Its pieces always cover the region, and each has a proved bound. So the least
// of those is a bound for the region, whenever the search stops. Probes of single
// states only tell it when further splitting would gain nothing.
type extreme struct {
	sign   float64 // 1 for the lower bound, −1 for the upper
	pieces pieceHeap
	bound  float64 // the least in pieces

	probed  float64   // the least bound of a single state
	witness []float64 // that state
	lost    bool      // whether its run was lost

	// goal is a bound that is enough. The search goes on while that seems within reach.
	goal float64

	visits int
	done   bool
}

type boundedPiece struct {
	paving.Piece
	bound  float64
	depth  int
	axis   int
	toward []float64 // the most promising corner; nil until the piece is enclosed
}

// pieceHeap puts the least bound first, and among equals the smallest piece.
type pieceHeap []boundedPiece

func (h pieceHeap) Len() int { return len(h) }
func (h pieceHeap) Less(i, j int) bool {
	return h[i].bound < h[j].bound || h[i].bound == h[j].bound && h[i].depth > h[j].depth
}
func (h pieceHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *pieceHeap) Push(x any)   { *h = append(*h, x.(boundedPiece)) }
func (h *pieceHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (p *prover) newExtreme(sign float64, seeds []seed) *extreme {
	e := &extreme{sign: sign, probed: math.Inf(1), goal: math.Inf(1)}
	for _, s := range seeds {
		bound := s.lower
		if sign < 0 {
			bound = -s.upper
		}
		for _, piece := range p.cover(p.decisive(sign, s.piece)) {
			e.pieces = append(e.pieces, boundedPiece{Piece: piece, bound: bound})
		}
	}
	heap.Init(&e.pieces)
	e.bound = e.pieces[0].bound
	return e
}

// decisive returns the part of a piece that has its extreme time. A polar piece is
// of a homogeneous loop, which samples no later further out along a ray.
func (p *prover) decisive(sign float64, piece paving.Piece) paving.Piece {
	if piece.Chart != paving.Polar || sign > 0 && !piece.Hull().Within(p.states) {
		return piece
	}
	box := slices.Clone(piece.Box)
	if sign > 0 {
		box[0].Lo = box[0].Hi
	} else {
		box[0].Hi = box[0].Lo
	}
	return piece.With(box)
}

// time returns the proved bound.
func (e *extreme) time() float64 { return math.Abs(e.bound) }

// precise reports whether the bound is as near to that of a single state as was asked.
func (e *extreme) precise(p *prover) bool {
	return e.witness != nil && e.probed-e.bound <= p.options.Precision*math.Abs(e.probed)+negligible*p.loop.Heartbeat()
}

// refine works until the bound is precise, or the worker has done so much work,
// or the context ends. It always encloses at least one piece.
func (e *extreme) refine(ctx context.Context, w *worker, work int) {
	for !e.done {
		e.visit(w, heap.Pop(&e.pieces).(boundedPiece))
		if len(e.pieces) > 0 { // otherwise the region has no state in the box
			e.bound = e.pieces[0].bound
		}
		if len(e.pieces) == 0 || e.bound >= e.goal || e.precise(w.prover) && e.probed < e.goal || e.pieces[0].axis == noAxis {
			e.done, e.pieces = true, nil
		}
		if w.pipe.Work >= work || ctx.Err() != nil {
			return
		}
	}
}

// visit replaces a piece by its enclosure, or by those of its halves.
func (e *extreme) visit(w *worker, piece boundedPiece) {
	parts := []paving.Piece{piece.Piece}
	if piece.toward != nil {
		halves := piece.Halves(piece.axis)
		parts = halves[:]
	}
	for _, part := range parts {
		if part.Chart == paving.Polar && part.Hull().Misses(w.states) {
			continue
		}
		child := boundedPiece{Piece: part, depth: piece.depth + 1}
		timing, bound := e.enclose(w, part, piece.bound)
		child.bound = max(piece.bound, bound)
		if child.axis, child.toward = w.advise(part, finestShare); timing.Lost {
			if axis, share := w.widest(part); share > finestShare {
				child.axis = axis
			}
		}
		heap.Push(&e.pieces, child)
	}
	if e.visits++; len(e.pieces) > 0 && e.pieces[0].toward != nil && (e.visits < 16 || e.visits%4 == 0 || e.pieces[0].axis == noAxis) {
		e.probeCorner(w, e.pieces[0])
	}
}

// enclose returns the timing of a piece and its bound, given a bound to expect.
func (e *extreme) enclose(w *worker, piece paving.Piece, expected float64) (flow.Timing, float64) {
	heartbeat := w.loop.Heartbeat()
	if e.sign < 0 {
		w.pipe.Start(piece, heartbeat, -1.0625*expected)
		timing := w.pipe.Timing(flow.Both)
		return timing, -timing.Upper
	}
	// Past the shortest time of a probe, a lower bound no longer matters.
	horizon := min(heartbeat, 1.0625*e.probed+negligible*heartbeat)
	w.pipe.Start(piece, horizon, horizon)
	timing := w.pipe.Timing(flow.LowerOnly)
	return timing, timing.Lower
}

// probeCorner probes the most promising corner of a piece, or else any in the box.
func (e *extreme) probeCorner(w *worker, piece boundedPiece) {
	toward := make([]float64, len(piece.toward))
	for i, t := range piece.toward {
		toward[i] = e.sign * t
	}
	for k := range maxCorners {
		if point, ok := w.inBox(piece.Point(toward), piece.Box[0].Lo); ok {
			e.probe(w, point, piece.bound)
			return
		}
		toward = corner(k, len(toward), 1)
	}
}

// inBox pulls a polar point back into the box, unless that takes it below a radius.
func (p *prover) inBox(point paving.Piece, least float64) (paving.Piece, bool) {
	if point.Chart != paving.Polar {
		return point, true
	}
	r := min(point.Box[0].Lo, point.Farthest(p.states))
	point.Box[0] = interval.Point(r)
	return point, r >= least
}

func (e *extreme) probe(w *worker, point paving.Piece, expected float64) {
	if timing, bound := e.enclose(w, point, expected); bound < e.probed && !w.pipe.Halted() {
		e.probed, e.witness, e.lost = bound, point.State(), timing.Lost
	}
}

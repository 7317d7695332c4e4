package cetc

import (
	"context"
	"maps"
	"slices"

	"github.com/etcetera-go/etcetera/etc/internal/proof/paving"
)

// A reachSearch finds the targets of one region: other regions, and the outside.
//
// It covers the region with pieces. It is done with a piece and a
// window when the enclosure touches only targets that are kept already, or when
// it keeps all that the enclosure touches. So whatever is not kept in the end is
// proved out of reach. Probes of single states keep real targets early, which
// needs no proof and saves splitting.
type reachSearch struct {
	*worker
	ctx    context.Context
	tree   *paving.Tree
	region int
	work   int
	probes int
	dived  int // the work spent on dives
	// waiting holds the pieces still to explore, by how often they were split.
	waiting [][]task
}

// A question is one window and the targets kept for it.
type question struct {
	Window
	kept   map[int]bool
	lost   bool // all targets are kept
	coarse bool
}

// run returns the answer for each window, or nil if it was halted. Lost runs can be
// in all regions.
func (s *reachSearch) run(hull paving.Piece, windows []Window, all []int) []Reach {
	questions := make([]*question, len(windows))
	for i, w := range windows {
		questions[i] = &question{Window: w, kept: map[int]bool{}}
	}
	s.waiting = [][]task{{{hull, questions}}}
	for depth := 0; depth < len(s.waiting); depth++ {
		for _, t := range s.waiting[depth] {
			before, deep := s.pipe.Work, 4*s.dived <= s.pipe.Work
			if s.explore(t, depth, deep); deep {
				s.dived += s.pipe.Work - before
			}
			if s.pipe.Halted() {
				return nil
			}
		}
		s.waiting[depth] = nil
	}
	results := make([]Reach, len(windows))
	for i, q := range questions {
		leaves := q.kept[paving.Outside]
		delete(q.kept, paving.Outside)
		results[i] = Reach{slices.Sorted(maps.Keys(q.kept)), leaves || q.lost, q.coarse || q.lost, q.lost && !q.coarse}
		if q.lost {
			results[i].Regions = all
		}
	}
	return results
}

// A task is a piece, and the questions that are open for it.
type task struct {
	piece paving.Piece
	open  []*question
}

// explore judges a piece, leaves its parts waiting, and reports whether it was in
// doubt. Taking the largest pieces first leaves only small ones if the work runs
// out. But a quarter of the work goes to dives, which follow one line of doubt all
// the way down. Those soon keep a target that no splitting refutes, as across an
// invariant border.
func (s *reachSearch) explore(t task, depth int, dive bool) bool {
	piece, ok := s.tree.Trim(t.piece, s.region)
	if !ok || len(t.open) == 0 {
		return false
	}
	parts := s.cover(piece)
	if parts[0].Chart == piece.Chart {
		if parts, t.open = s.judge(piece, t.open); len(t.open) == 0 {
			return false
		}
	}
	if depth++; depth == len(s.waiting) {
		s.waiting = append(s.waiting, nil)
	}
	for _, part := range parts {
		if dive {
			dive = !s.explore(task{part, t.open}, depth, true)
		} else {
			s.waiting[depth] = append(s.waiting[depth], task{part, t.open})
		}
	}
	return true
}

// judge returns the halves of a piece, and the questions that stay open for them.
func (s *reachSearch) judge(piece paving.Piece, open []*question) ([]paving.Piece, []*question) {
	axis, share := s.widest(piece)
	small, exhausted := share <= s.options.EdgePrecision, s.pipe.Work >= s.work || s.ctx.Err() != nil
	doubted := s.sweep(piece, open, small || exhausted)
	if small || exhausted {
		for _, q := range doubted {
			q.coarse = q.coarse || !small
		}
		return nil, nil
	}
	s.probe(piece, doubted)
	halves := piece.Halves(axis)
	return halves[:], doubted
}

// eagerProbes is the number of pieces after which only every fourth is probed.
const eagerProbes = 64

// probe keeps the targets of a state just inside a corner of the piece.
func (s *reachSearch) probe(piece paving.Piece, open []*question) {
	if len(open) == 0 {
		return
	}
	k := s.probes
	if s.probes++; k >= eagerProbes {
		if k%4 != 0 {
			return
		}
		k /= 4
	}
	point := piece.Point(corner(k, len(piece.Box), 1-0x1p-16))
	if s.tree.Locate(point.State()) == s.region {
		s.sweep(point, open, true)
	}
}

// sweep encloses the runs from a piece, and returns the questions for which they
// touch a target that was not kept. If keep is set, it keeps those targets.
func (s *reachSearch) sweep(piece paving.Piece, open []*question, keep bool) (doubted []*question) {
	open = slices.DeleteFunc(slices.Clone(open), func(q *question) bool { return q.lost })
	horizon := smallest
	for _, q := range open {
		horizon = max(horizon, q.To)
	}
	doubt := make([]bool, len(open))
	s.pipe.Start(piece, horizon, horizon)
	for waiting := len(open) > 0; waiting; {
		stepped := s.pipe.Step()
		waiting = false
		for i, q := range open {
			switch u0, u1, overlaps := s.pipe.Span(q.From, q.To); {
			case !stepped && (q.To > s.pipe.End() || s.pipe.End() == 0):
				doubt[i], q.lost = true, keep
			case !stepped || doubt[i] && !keep:
			default:
				doubt[i] = overlaps && s.touch(q, u0, u1, keep, maxTimeSplits) || doubt[i]
				waiting = waiting || q.To > s.pipe.End() && (keep || !doubt[i])
			}
		}
	}
	for i, q := range open {
		if doubt[i] {
			doubted = append(doubted, q)
		}
	}
	return doubted
}

// maxTimeSplits is how often the times of one step are halved, so that the box
// around a curved or slanted path does not touch regions that the path misses.
const maxTimeSplits = 10

// touch reports whether the current step, from u0 to u1, touches a target that
// was not kept. If keep is set, it keeps all such targets.
func (s *reachSearch) touch(q *question, u0, u1 float64, keep bool, splits int) bool {
	if s.pipe.Halted() {
		return true // the answers are dropped
	}
	image, long := s.pipe.Image(u0, u1)
	if s.tree.Touch(image, func(target int) bool { return q.kept[target] }) {
		return false
	}
	if long && splits > 0 {
		middle := (u0 + u1) / 2
		first := s.touch(q, u0, middle, keep, splits-1)
		return first && !keep || s.touch(q, middle, u1, keep, splits-1) || first
	}
	if keep {
		s.tree.Touch(image, func(target int) bool {
			q.kept[target] = true
			return true
		})
	}
	return true
}
